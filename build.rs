//! Reads the description of the host, and gives the library a `cfg(fact = "...")` for each fact.
//!
//! `ZIPLIST_HOST` names the file, which `redis-patch/apply` writes from what it probed. A line is
//! `FACT = true` or `FACT = false`, and `#` starts a comment. With no file, the host is Redis 7.0.
//! src/facts.rs says what each fact means.

use std::collections::BTreeMap;
use std::{env, fs, process};

/// Each of the first ten can also be stated by the cargo feature of the same name.
const FACTS: &str = "find-without-list callback-without-count narrow-backlen tuple-length \
    find-from-null always-deep strict-end exact-merge merge-after-replace large-by-fill \
    listpack-for-streams new-without-capacity cached-listpack-compare cached-compare alloc-size \
    caller-owned-iterator ziplist-nodes no-bookmarks wrapping-settings early-depth-pass \
    replace-by-delete lenient-end unchecked-index";

/// Pairs of facts that no host can have together.
const EXCLUSIVE: [[&str; 2]; 6] = [
    ["strict-end", "lenient-end"],
    ["find-without-list", "callback-without-count"],
    ["listpack-for-streams", "always-deep"],
    ["ziplist-nodes", "alloc-size"],
    ["ziplist-nodes", "cached-compare"],
    ["ziplist-nodes", "caller-owned-iterator"],
];

/// A digest of the sources. Cargo goes by dates, which in a tarball are older than the last build.
const _: Option<&str> = option_env!("ZIPLIST_SOURCES");

fn facts() -> Vec<&'static str> {
    FACTS.split_whitespace().collect()
}

fn has_feature(fact: &str) -> bool {
    env::var_os(format!("CARGO_FEATURE_{}", fact.to_uppercase().replace('-', "_"))).is_some()
}

fn true_facts(description: &str) -> Result<Vec<&'static str>, String> {
    let mut stated = BTreeMap::new();
    for (number, line) in (1..).zip(description.trim_start_matches('\u{feff}').lines()) {
        let line = line.split('#').next().unwrap_or_default().trim();
        if line.is_empty() {
            continue;
        }
        let (key, value) = line.split_once('=').unwrap_or((line, ""));
        let (key, fault) = (key.trim(), |why: &str| format!("line {number}: `{line}` {why}"));
        let known = facts().into_iter().find(|&fact| fact == key);
        let fact = known.ok_or_else(|| fault(&format!("is none of {}", facts().join(", "))))?;
        let holds: bool = value.trim().parse().map_err(|_| fault("needs `= true` or `= false`"))?;
        if stated.insert(fact, holds) == Some(!holds) {
            return Err(fault("contradicts an earlier line"));
        } else if !holds && has_feature(fact) {
            return Err(fault("contradicts the cargo feature of that name"));
        }
    }
    stated.retain(|_, holds| *holds);
    let holds = |fact: &&str| stated.contains_key(fact);
    if let Some([one, other]) = EXCLUSIVE.into_iter().find(|pair| pair.iter().all(holds)) {
        return Err(format!("{one} contradicts {other}"));
    }
    Ok(stated.into_keys().collect())
}

fn main() {
    println!("cargo::rerun-if-env-changed=ZIPLIST_HOST");
    println!("cargo::rustc-check-cfg=cfg(fact, values(\"{}\"))", facts().join("\", \""));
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
    for fact in facts().into_iter().filter(|fact| stated.contains(fact) || has_feature(fact)) {
        println!("cargo::rustc-cfg=fact=\"{fact}\"");
    }
}
