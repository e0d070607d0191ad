//! Describes a tree's own C for the proof: its files, their helpers and its Makefile's flags.

use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use super::tree::Tree;
use crate::folder::Folder;
use crate::patch::plan::{Format, Plan};
use crate::patch::proof::{ListFile, Origin, Sources};
use crate::patch::tools::Run;
use crate::{Result, cannot};

/// The files that the lists call, in one release or another.
const HELPERS: [&str; 4] = ["util.c", "endianconv.c", "lzf_c.c", "lzf_d.c"];

/// Describes the tree's C, and removes from `plan` each format that the tree lacks.
pub fn of(tree: &Tree, work: &Folder, plan: &mut Plan) -> Result<Sources> {
    let has = |file: &str| tree.src.join(file).is_file();
    for format in plan.formats() {
        if !has(&format!("{format}.c")) || !has(&format!("{format}.h")) {
            plan.leave_out(format, &format!("this tree has no {format}.c and {format}.h"))?;
        }
    }
    let list_file = |format: Format| {
        let headers =
            ["stddef.h", "stdint.h", "stdio.h", &format!("{format}.h")].map(PathBuf::from);
        (format, ListFile { path: format!("{format}.c").into(), declarations: headers.into() })
    };
    let is_needed = |file: &&str| !file.starts_with("lzf") || plan.wants(Format::Quicklist);
    Ok(Sources {
        origin: Origin::Tree,
        folder: tree.src.clone(),
        flags: flags_of(tree, work)?,
        files: plan.formats().into_iter().map(list_file).collect(),
        helpers: HELPERS
            .into_iter()
            .filter(|it| has(it) && is_needed(it))
            .map(Into::into)
            .collect(),
        libraries: Vec::new(),
    })
}

/// Returns the macros and include paths from the tree's Makefile. make runs commands as it reads a
/// Makefile, so it is given a copy. Flags that choose an allocator or enable self-tests are
/// dropped, because the probe has its own allocator and runs no self-test.
fn flags_of(tree: &Tree, work: &Folder) -> Result<Vec<OsString>> {
    let copy = work.path().join("copy/src");
    fs::create_dir_all(&copy).map_err(cannot("create", &copy))?;
    work.write("copy/src/Makefile", tree.text("Makefile"))?;
    work.write("copy/src/.make-settings", tree.text(".make-settings"))?;
    work.write(
        "copy/src/flags.mk",
        "ziplist-rs-flags:\n\t@printf '%s\\n' $(FINAL_CFLAGS) > flags\n",
    )?;
    let mut make = Command::new("make");
    make.current_dir(&copy).args(["-f", "Makefile", "-f", "flags.mk"]);
    let _a_fork_may_need_no_flags = make.args(["ziplist-rs-flags", "MALLOC=libc"]).attempt()?;

    let is_wanted = |flag: &&str| {
        let opens_with = |starts: &[&str]| starts.iter().any(|start| flag.starts_with(start));
        let is_ruled_out = opens_with(&["-DUSE_"]) && flag.contains("MALLOC")
            || opens_with(&["-D"]) && flag.ends_with("_TEST")
            || opens_with(&["-D_FORTIFY", "-U_FORTIFY"]);
        let is_about_the_source =
            opens_with(&["-D", "-U", "-I", "-std=", "-fsigned-char", "-funsigned-char"]);
        is_about_the_source && flag.len() > 2 && !is_ruled_out
    };
    let flags = fs::read_to_string(copy.join("flags")).unwrap_or_default();
    Ok(["-iquote", "."]
        .into_iter()
        .chain(flags.lines().filter(is_wanted))
        .map(Into::into)
        .collect())
}
