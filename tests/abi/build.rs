//! Reads Redis's own headers with bindgen, and writes one comparison for each thing they declare.

#[path = "../support/redis_source.rs"]
mod redis_source;

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_older = env::var_os("CARGO_FEATURE_FIND_WITHOUT_LIST").is_some();
    bind("ziplist", if is_older { "6.0.16" } else { "7.0.15" });
    bind("listpack", "7.0.15");
}

fn bind(format: &str, release: &str) {
    let header = redis_source::redis_source(release).join(format!("{format}.h"));
    let builder = bindgen::builder()
        .header(header.to_str().unwrap())
        .clang_args(["-include", "stddef.h"])
        .allowlist_file(format!(".*/{format}\\.h"))
        .formatter(bindgen::Formatter::None);
    let everything = builder.clone().generate().unwrap().to_string();
    // Without its own struct, the functions refer to ours, and their types can be equal.
    let functions = builder.blocklist_type(format!("{format}Entry")).generate().unwrap();

    let mut code = format!("pub mod types {{ {everything} }}\n");
    writeln!(
        code,
        "pub mod functions {{ use ziplist::ffi::{format}::{format}Entry; {functions} }}"
    )
    .unwrap();
    code += "pub fn both_sides() -> Vec<(&'static str, [*const (); 2])> { vec![\n";
    for declaration in everything.split("pub fn ").skip(1) {
        let (name, rest) = declaration.split_once('(').unwrap();
        let arguments = "_,".repeat(rest.split_once(')').unwrap().0.matches(" : ").count());
        let name = name.trim();
        // An array has one element type, so this compiles only if the signatures are the same.
        writeln!(
            code,
            "({name:?}, [functions::{name} as unsafe extern \"C\" fn({arguments}) -> _, \
             ziplist::ffi::{format}::{name}].map(|f| f as *const ())),"
        )
        .unwrap();
    }
    code += "] }\n";
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap()).join(format!("{format}.rs")), code)
        .unwrap();
}
