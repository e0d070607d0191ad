//! Decides whether the C functions are exported.
//!
//! `cargo build` in this directory must give usable C libraries, yet a crate that depends on
//! this one must get no C symbols. A default feature cannot tell the two apart.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let built_for_itself = option_env!("CARGO_PRIMARY_PACKAGE").is_some();
    if built_for_itself || std::env::var_os("CARGO_FEATURE_C_API").is_some() {
        println!("cargo::rustc-cfg=c_api");
    }
}
