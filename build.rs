//! Reads the description of the host, which is the program that the library is built for, and gives
//! the library a `cfg(fact = "...")` for each fact that holds there. src/facts.rs lists the facts.
//!
//! `ZIPLIST_HOST` names the description, a file that `redis-patch/apply` writes after it has probed
//! a source tree. Each line is `FACT = true` or `FACT = false`, and `#` starts a comment. With no
//! file, the host is Redis 7.0. A few facts can also be turned on by the cargo feature of the same
//! name.

#[path = "src/facts.rs"]
mod facts;

use std::collections::BTreeMap;
use std::{env, fs, process};

use facts::{FACTS, Fact};

/// `ZIPLIST_SOURCES` holds a digest of the sources, and naming it here makes cargo rebuild when it
/// changes. Cargo otherwise compares modification times, and the files of a newly unpacked tarball
/// are older than the last build.
const _: Option<&str> = option_env!("ZIPLIST_SOURCES");

fn names() -> Vec<&'static str> {
    FACTS.iter().map(|fact| fact.name).collect()
}

fn has_feature(fact: &str) -> bool {
    env::var_os(format!("CARGO_FEATURE_{}", fact.to_uppercase().replace('-', "_"))).is_some()
}

/// Parses a description of the host, and returns the names of the facts that it sets to true.
fn true_facts(description: &str) -> Result<Vec<String>, String> {
    let mut stated = BTreeMap::new();
    for (number, line) in (1..).zip(description.trim_start_matches('\u{feff}').lines()) {
        let line = line.split('#').next().unwrap_or_default().trim();
        if line.is_empty() {
            continue;
        }
        let (fact, value) = line.split_once('=').unwrap_or((line, ""));
        let fact = fact.trim();
        let fault = |why: &str| format!("line {number}: `{line}` {why}");
        if !Fact::is_in_table(fact) {
            return Err(fault(&format!("is none of {}", names().join(", "))));
        }
        let holds: bool = value.trim().parse().map_err(|_| fault("needs `= true` or `= false`"))?;
        if stated.insert(fact, holds) == Some(!holds) {
            return Err(fault("contradicts an earlier line"));
        } else if !holds && has_feature(fact) {
            return Err(fault("contradicts the cargo feature of that name"));
        }
    }
    stated.retain(|_, holds| *holds);
    for fact in FACTS.iter().filter(|fact| stated.contains_key(fact.name)) {
        if let Some(other) = fact.contradicted_by(|other| stated.contains_key(other)) {
            return Err(format!("{other} contradicts {}", fact.name));
        }
    }
    Ok(stated.into_keys().map(String::from).collect())
}

fn main() {
    println!("cargo::rerun-if-env-changed=ZIPLIST_HOST");
    println!("cargo::rustc-check-cfg=cfg(fact, values(\"{}\"))", names().join("\", \""));
    let mut stated = Vec::new();
    if let Some(path) = env::var_os("ZIPLIST_HOST").filter(|path| !path.is_empty()) {
        let name = path.to_string_lossy();
        println!("cargo::rerun-if-changed={name}");
        let text = fs::read_to_string(&path).map_err(|error| error.to_string());
        stated = text.and_then(|text| true_facts(&text)).unwrap_or_else(|fault| {
            eprintln!("ZIPLIST_HOST, {name}: {fault}");
            process::exit(1)
        });
    }
    for fact in names() {
        if stated.iter().any(|it| it == fact) || has_feature(fact) {
            println!("cargo::rustc-cfg=fact=\"{fact}\"");
        }
    }
}
