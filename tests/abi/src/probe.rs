//! The text of redis-patch/probe/declarations.h: the functions of every host, each under its facts.

use std::fs;
use std::path::{Path, PathBuf};

use crate::facts::{Evidence, FACTS};
use crate::root;

/// cbindgen cannot write bit fields, so quicklist_structs.h has these.
const STRUCTS: [&str; 5] =
    ["quicklist", "quicklistNode", "quicklistBookmark", "quicklistIter", "quicklistEntry"];

pub fn path() -> PathBuf {
    root().join("redis-patch/probe/declarations.h")
}

pub fn generate() -> String {
    let behaviours = FACTS.iter().filter(|fact| fact.evidence == Evidence::Behaviour);
    let behaviours = String::from_iter(
        behaviours.map(|fact| format!(" \\\n    ASK({})", fact.name.replace('-', "_"))),
    );
    format!(
        "/* This library's functions as a tree gets them. ZIPLIST_<FACT> selects a host's signatures.\n \
         * Generated from src/ffi and src/facts.rs by `make headers`. */\n\n\
         #define ZIPLIST_REDIS_HOST\n#include \"ziplist.h\"\n#include \"quicklist_structs.h\"\n\n\
         #define EACH_BEHAVIOUR(ASK){behaviours}\n{}{}",
        declarations("listpack"),
        declarations("quicklist")
    )
}

fn declarations(format: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    copy_with_nothing_hidden(&root().join("src/ffi").join(format), folder.path());
    let mut config = cbindgen::Config::from_file(root().join("cbindgen.toml")).unwrap();
    (config.documentation, config.cpp_compat, config.autogen_warning) = (false, false, None);
    config.line_length = usize::MAX;
    config.export.exclude = STRUCTS.map(String::from).into();
    config.defines.extend(FACTS.iter().map(|fact| {
        (
            format!("fact = {}", fact.name),
            format!("ZIPLIST_{}", fact.name.to_uppercase().replace('-', "_")),
        )
    }));
    let builder =
        cbindgen::Builder::new().with_config(config).with_src(folder.path().join("mod.rs"));
    let mut text = Vec::new();
    builder.generate().unwrap().write(&mut text);
    let text = String::from_utf8(text).unwrap();
    // cbindgen gives each function a condition of its own.
    let (mut lines, mut condition) = (Vec::new(), "");
    for line in text.lines().filter(|line| !line.is_empty()) {
        if line == condition && lines.last() == Some(&"#endif") {
            lines.pop();
            continue;
        }
        condition = if line.starts_with("#if") { line } else { condition };
        lines.push(line);
    }
    format!("\n{}\n", lines.join("\n"))
}

/// The public headers leave out what only some hosts have. cbindgen does not read `cfg_attr`.
fn copy_with_nothing_hidden(from: &Path, to: &Path) {
    for file in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if file.path().is_dir() {
            let copy = to.join(file.file_name());
            fs::create_dir(&copy).unwrap();
            copy_with_nothing_hidden(&file.path(), &copy);
            continue;
        }
        let text = fs::read_to_string(file.path()).unwrap();
        let exports = |module: &str| has_exports(&from.join(module));
        let lines = Vec::from_iter(text.lines());
        let shown = lines.iter().enumerate().filter_map(|(at, &line)| {
            let module = lines[at..]
                .iter()
                .take(3)
                .find_map(|it| it.strip_prefix("mod ")?.strip_suffix(';'));
            let condition = line
                .trim()
                .strip_prefix("#[cfg_attr(")
                .and_then(|it| it.strip_suffix(", unsafe(no_mangle))]"));
            match condition {
                Some(condition) => Some(format!("#[cfg({condition})] #[unsafe(no_mangle)]\n")),
                None if line == "/// cbindgen:ignore" && module.is_some_and(exports) => None,
                None => Some(format!("{line}\n")),
            }
        });
        fs::write(to.join(file.file_name()), String::from_iter(shown)).unwrap();
    }
}

/// Whether a module exports a function. `module` is the path of its folder, or of its file with or
/// without the extension.
fn has_exports(module: &Path) -> bool {
    match fs::read_dir(module) {
        Ok(mut files) => files.any(|file| has_exports(&file.unwrap().path())),
        Err(_) => {
            fs::read_to_string(module.with_extension("rs")).is_ok_and(|it| it.contains("no_mangle"))
        }
    }
}
