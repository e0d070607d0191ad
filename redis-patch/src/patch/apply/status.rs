//! `apply --status`: says whether a tree or a program uses this library, and for which functions.

use std::io::ErrorKind::{NotFound, PermissionDenied};
use std::path::Path;
use std::process::Command;

use super::tree::{FOLDER, Tree};
use crate::banner::{self, Banner};
use crate::output::say;
use crate::patch::tools::{Run, entries, name_of, read};
use crate::{Result, VERSION, cannot, failure};

const ELF_MAGIC: &[u8] = b"\x7fELF";

/// Returns whether the tree, program or archive at `path` uses this library.
pub fn show(path: &Path) -> Result<bool> {
    let name = path.display();
    let kind = path.metadata().map_err(|error| match error.kind() {
        NotFound => failure!("{name} does not exist"),
        PermissionDenied => failure!("{name} is not readable: run this as its owner, or as root"),
        _ => cannot("read", path)(error),
    })?;
    if path.join("exe").is_symlink() {
        return Err(failure!("{name} is a process: name {name}/exe"));
    }
    if kind.is_file() {
        let bytes = read(path)?;
        if !bytes.starts_with(ELF_MAGIC) && !bytes.starts_with(b"!<arch>") {
            return Err(failure!(
                "{name} is neither a Redis tree nor a built server, program or archive"
            ));
        }
        let is_used = describe_program(&name.to_string(), &bytes);
        say(&banner::report_in(&bytes));
        return Ok(is_used);
    }
    let tree = Tree::find(path)?;
    let is_used = describe_tree(&name.to_string(), &tree)?;
    let cmake_folders = entries(tree.top()).into_iter().map(|folder| folder.join("bin"));
    for file in
        [tree.src.clone()].into_iter().chain(cmake_folders).flat_map(|folder| entries(&folder))
    {
        let is_built = name_of(&file).ends_with("-server") && !file.is_symlink();
        if let Some(bytes) = is_built.then(|| server_at(&file).ok()?).flatten() {
            let name =
                file.strip_prefix(&tree.src).or(file.strip_prefix(tree.top())).unwrap_or(&file);
            describe_program(&format!("Its last build, {},", name.display()), &bytes);
        }
    }
    Ok(is_used)
}

fn server_at(path: &Path) -> Result<Option<Vec<u8>>> {
    Ok(Some(read(path)?).filter(|bytes| bytes.starts_with(ELF_MAGIC) && banner::is_server(bytes)))
}

fn describe_program(name: &str, bytes: &[u8]) -> bool {
    let banner = Banner::find(bytes);
    say(&[match &banner {
        Some(banner) => format!("{name} uses {banner}."),
        None if banner::is_server(bytes) => format!("{name} does not use ziplist-rs."),
        // A program that links the plain library has no report.
        None => format!("{name} does not use ziplist-rs by way of apply or replace."),
    }]);
    banner.is_some()
}

fn describe_tree(name: &str, tree: &Tree) -> Result<bool> {
    let settings = tree.settings();
    let Some(banner) = Banner::find(&settings).filter(|_| tree.has_our_makefile()) else {
        say(&[format!("{name} does not use ziplist-rs.")]);
        return Ok(false);
    };
    let folder = tree.src.join(FOLDER);
    if let Some(changes) = changes_since_apply(&folder)? {
        say(&[format!("{name} does not use ziplist-rs, and does not build: {}", changes.trim())]);
        return Ok(false);
    }
    let cmake = tree.cmake_command();
    say(&[format!("{}{name} uses {banner}.", if cmake.is_some() { "With make, " } else { "" })]);
    say(&banner::report_in(&settings));
    if banner.version != VERSION {
        say(&[format!("This is version {VERSION}. Run apply again to put it into the tree.")]);
    } else if let Some(command) = cmake {
        say(&["A CMake build links the C, unless it is configured like this:".into(), command]);
    }
    Ok(true)
}

/// Runs the check that the tree's `make` runs, if our `folder` has one. Returns its message if a
/// file has changed since `apply` tested it.
fn changes_since_apply(folder: &Path) -> Result<Option<String>> {
    let script = folder.join("check-tree");
    if !script.exists() {
        return Ok(None);
    }
    Ok(Command::new("sh").args(["-c", "sh \"$0\" >&2"]).arg(script).attempt()?.err())
}
