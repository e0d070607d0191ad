//! The text of src/ffi/second_names.rs, and the lines of the headers that use those names.

use std::fs;
use std::path::PathBuf;

use crate::{FORMATS, root};

/// Their signatures differ between generations, so src/ffi/ziplist/generations.rs names them.
const NAMED_BY_GENERATION: [&str; 2] = ["ziplistFind", "ziplistValidateIntegrity"];

const PREAMBLE: &str = r#"//! A second name, such as `lpNew_rs`, for each function in include/. The headers link to these.
//!
//! A Redis server exports `lpNew` and the rest, and the dynamic linker prefers a program's symbols
//! to a library's. So a module that linked to Redis's names would call the server's functions.
//!
//! Generated from the other files in this folder by `make headers`.

#![allow(unused_imports, unused_unsafe)]

use core::ffi::*;

use super::{listpack::*, quicklist::*, ziplist::*};

macro_rules! second_names {
    ($($(#[$condition:meta])* $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        $(#[$condition])*
        const _: () = {
            #[unsafe(export_name = concat!(stringify!($name), "_rs"))]
            unsafe extern "C" fn second_name($($argument: $type),*) $(-> $result)? {
                // SAFETY: the caller meets the conditions of the function that this one stands for.
                unsafe { $name($($argument),*) }
            }
        };
    )*};
}
"#;

/// Under these facts the structs are not those of quicklist.h, so that header must not link.
const HAS_OUR_STRUCTS: &str = r#"#[cfg(not(any(
    fact = "ziplist-nodes",
    fact = "alloc-size",
    fact = "no-bookmarks",
    fact = "caller-owned-iterator"
)))]
"#;

struct Function {
    name: String,
    /// Its `#[cfg]`, if it has one, its name and its types, on one line.
    signature: String,
}

pub fn path() -> PathBuf {
    root().join("src/ffi/second_names.rs")
}

pub fn generate() -> String {
    let block = |format| {
        let condition = if format == "quicklist" { HAS_OUR_STRUCTS } else { "" };
        let lines = functions(format).into_iter().map(|it| format!("    {};\n", it.signature));
        format!("\n{condition}second_names! {{\n{}}}\n", String::from_iter(lines))
    };
    PREAMBLE.to_owned() + &FORMATS.map(block).concat()
}

pub fn pragmas(format: &str) -> String {
    let pragma = |it: Function| format!("#pragma redefine_extname {0} {0}_rs\n", it.name);
    functions(format).into_iter().map(pragma).collect()
}

/// The exports of the modules that cbindgen reads for a header.
fn functions(format: &str) -> Vec<Function> {
    let read = |module: &str| {
        fs::read_to_string(root().join(format!("src/ffi/{format}/{module}.rs"))).unwrap()
    };
    let items = read("mod");
    let shown = items.split(';').filter(|item| !item.contains("cbindgen:ignore"));
    let modules = shown.filter_map(|item| item.lines().last()?.strip_prefix("mod "));
    let mut functions = Vec::from_iter(modules.flat_map(|module| exports_in(&read(module))));
    functions.retain(|function| !NAMED_BY_GENERATION.contains(&&*function.name));
    functions
}

fn exports_in(source: &str) -> Vec<Function> {
    let export = |(at, _)| {
        let condition = source[..at].lines().last().filter(|line| line.starts_with("#[cfg("));
        let signature = source[at..].split_once(" fn ").unwrap().1.split_once(" {").unwrap().0;
        let words = Vec::from_iter(condition.into_iter().chain(signature.split_whitespace()));
        Function {
            name: signature.split_once('(').unwrap().0.into(),
            signature: words.join(" ").replace("( ", "(").replace(", )", ")"),
        }
    };
    source.match_indices("#[unsafe(no_mangle)]").map(export).collect()
}
