//! Whether the tree lays out the quicklist's structs as this library does.

use std::process::Command;

use super::c_text::{fields, tokens};
use super::tools::{Run, Toolchain, project_path};
use crate::Result;
use crate::folder::Folder;

/// What redis-patch/layout.c prints with some quicklist.h, and that header.
struct Layout {
    printed: String,
    source: String,
}

impl Layout {
    /// `cc` runs in the header's folder. `None` if the header lacks a field of ours.
    fn of(mut cc: Command, work: &Folder) -> Result<Option<Self>> {
        let program = work.path().join("layout");
        cc.args(["-iquote", "."]).arg(project_path("redis-patch/layout.c"));
        let mut preprocessor = Command::new(cc.get_program());
        preprocessor
            .args(cc.get_args())
            .arg("-E")
            .current_dir(cc.get_current_dir().unwrap_or(".".as_ref()));
        if cc.arg("-o").arg(&program).attempt()?.is_err() {
            return Ok(None);
        }
        let printed = Command::new(program).succeed("layout.c does not run")?;
        Ok(Some(Self { printed, source: preprocessor.succeed("layout.c does not compile")? }))
    }
}

/// Why the quicklist cannot be replaced, if it cannot.
pub fn difference(tree_cc: Command, tools: &Toolchain, work: &Folder) -> Result<Option<String>> {
    let mut our_cc = tools.cc();
    our_cc.current_dir(project_path("include"));
    let ours = Layout::of(our_cc, work)?;
    let ours = ours.ok_or(format!("{} cannot build and run a program here", tools.compiler))?;
    let Some(theirs) = Layout::of(tree_cc, work)? else {
        return Ok(Some("its structs have other fields than those of Redis 7.0 to 8.0".into()));
    };
    let mut differing = ours.printed.lines().zip(theirs.printed.lines()).filter(|(a, b)| a != b);
    let Some(first) = differing.clone().next() else { return Ok(None) };

    // In a struct that has grown, every line is longer. The cause is a new field, or one that moved.
    let name = first.0.split(['.', ' ']).next().unwrap_or_default();
    let known = fields(&tokens(&ours.source), name);
    let added =
        fields(&tokens(&theirs.source), name).into_iter().find(|field| !known.contains(field));
    let moved = differing.find(|(a, b)| a.trim_end_matches(" 00") != b.trim_end_matches(" 00"));
    let cause = match added {
        Some(field) => format!("it has a field {name}.{field}"),
        None => {
            format!("it differs at {}", moved.unwrap_or(first).0.split(' ').next().unwrap_or(name))
        }
    };
    Ok(Some(format!("its struct layout is not ours: {cause}")))
}
