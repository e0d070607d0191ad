//! Reads Redis's own headers with bindgen, and writes one comparison for each thing they declare.

#[path = "../against-c/redis_source.rs"]
mod redis_source;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

const QUICKLIST_STRUCTS: [&str; 5] =
    ["quicklist", "quicklistNode", "quicklistBookmark", "quicklistIter", "quicklistEntry"];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=../../include/quicklist.h");
    let is_older = env::var_os("CARGO_FEATURE_FIND_WITHOUT_LIST").is_some();
    bind("ziplist", if is_older { "6.0.16" } else { "7.0.15" }, &["ziplistEntry"]);
    bind("listpack", "7.0.15", &["listpackEntry"]);
    for release in ["7.0.15", "8.0.2", "valkey-8.1.1"] {
        bind("quicklist", release, &QUICKLIST_STRUCTS);
        write(&format!("structs-{release}.rs"), &structs_in(&header("quicklist", release)));
    }
    write("structs-ours.rs", &structs_in(Path::new("../../include/quicklist.h")));
}

fn header(format: &str, release: &str) -> PathBuf {
    redis_source::redis_source(release).join(format!("{format}.h"))
}

fn write(name: &str, text: &str) {
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap()).join(name), text).unwrap();
}

fn reader(header: &Path) -> bindgen::Builder {
    bindgen::builder()
        .header(header.to_str().unwrap())
        .clang_args(["-include", "stddef.h"])
        .generate_comments(false)
        .formatter(bindgen::Formatter::None)
}

/// Each struct's fields, types, offsets and bits, as bindgen spells them.
fn structs_in(header: &Path) -> String {
    let one = |name| reader(header).allowlist_type(name).allowlist_recursively(false).generate();
    QUICKLIST_STRUCTS.map(|name| one(name).unwrap().to_string()).join("\n")
}

fn bind(format: &str, release: &str, structs: &[&str]) {
    let builder = reader(&header(format, release)).allowlist_file(format!(".*/{format}\\.h"));
    let everything = builder.clone().generate().unwrap().to_string();
    // Without their own structs, the functions refer to ours, and their types can be equal.
    let functions = builder.blocklist_type(structs.join("|")).generate().unwrap().to_string();

    let mut code = format!("pub mod types {{ {everything} }}\n");
    let ours = structs.join(",");
    writeln!(code, "pub mod functions {{ use ziplist::ffi::{format}::{{{ours}}}; {functions} }}")
        .unwrap();
    code += "pub fn both_sides() -> Vec<(&'static str, [*const (); 2])> { vec![\n";
    for declaration in functions.split("extern \"C\" { pub fn ").skip(1) {
        let (name, rest) = declaration.split_once('(').unwrap();
        let (name, arguments) = (name.trim(), "_,".repeat(count_arguments(rest)));
        // An array has one element type, so this compiles only if the signatures are the same.
        writeln!(
            code,
            "({name:?}, [functions::{name} as unsafe extern \"C\" fn({arguments}) -> _, \
             ziplist::ffi::{format}::{name}].map(|f| f as *const ())),"
        )
        .unwrap();
    }
    code += "] }\n";
    write(&format!("{format}{}.rs", if format == "quicklist" { release } else { "" }), &code);
}

/// `rest` follows the opening bracket. A callback, with arguments of its own, can only come last.
fn count_arguments(rest: &str) -> usize {
    rest.split(['(', ')']).next().unwrap().matches(" : ").count()
}
