//! Joins the library with what stays in C, and puts the archive in place.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, path};

use tempfile::TempDir;

use super::bindings::Bindings;
use super::flags::Flags;
use super::list_file::OwnFile;
use crate::patch::elf::Symbols;
use crate::patch::library;
use crate::patch::plan::{Format, Names, Plan};
use crate::patch::proof::Compiled;
use crate::patch::tools::{Run, Toolchain};
use crate::{Result, cannot, failure, process};

/// The program's own flags come after these, and so can override them.
const DEFAULT_FLAGS: [&str; 2] = ["-O2", "-fPIC"];

/// Links one object that defines exactly the symbols that the `files` define.
pub fn link(
    compiled: &Compiled,
    plan: &Plan,
    files: &BTreeMap<Format, OwnFile>,
    bindings: &Bindings,
    flags: &Flags,
    whole_library: &Path,
) -> Result<PathBuf> {
    let tools = &compiled.tools.target;
    let ours = plan.candidates();
    let weakening = compiled.work.write("weak.h", library::weakening_pragmas(&ours))?;
    let report = library::report_macros(compiled, plan);
    let mut objects = vec![library::cut(compiled, whole_library, &ours)?];
    let mut exported = Names::new();
    for (&format, file) in files {
        let macros = report.clone() + library::optional_bindings(plan, format);
        let source = compiled.work.write("bindings.c", bindings.text(format, &macros)?)?;
        let object = compiled.object(&format!("final-{format}"));
        let mut cc = tools.cc();
        cc.args(DEFAULT_FLAGS).args(flags.for_archive());
        cc.args(["-w", "-ffunction-sections", "-fdata-sections", "-c", "-include"]).arg(&weakening);
        cc.arg("-include").arg(&file.path).arg(source).arg("-o").arg(&object);
        cc.succeed(&format!("{} does not compile for {}", file.path.display(), tools.target))?;
        let Symbols { functions, data, .. } = Symbols::of(&object)?;
        exported.extend(functions.into_iter().chain(data));
        objects.push(object);
    }
    let joined = compiled.object("ziplist-rs");
    exported.retain(|name| !name.starts_with("__zipHost"));
    tools.join(&objects, &exported, &joined)?;
    // The bindings are made local, so that a program can link two such archives, each with its own
    // allocator.
    tools.objcopy(["--wildcard", "-L__zipHost*", "--strip-unneeded-symbol=__zipHost*"], &joined)?;
    Ok(joined)
}

/// The archive's path. The archive is built in a temporary folder beside that path, and then
/// renamed into place.
pub struct Destination {
    path: PathBuf,
    staging: TempDir,
}

impl Destination {
    /// Fails now if the archive could not be written later.
    pub fn reserve(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(failure!("cannot write {}: it is a folder", path.display()));
        }
        let folder = path::absolute(path).map_err(cannot("write", path))?.with_file_name("");
        let staging = TempDir::with_prefix_in(".ziplist-rs-", folder);
        let staging = staging.map_err(|error| cannot("write", path)(error.kind().into()))?;
        Ok(Self { path: path.into(), staging })
    }

    pub fn write(self, object: &Path, tools: &Toolchain) -> Result<()> {
        let staged = self.staging.path().join("archive.a");
        tools.archiver().arg("rcs").arg(&staged).arg(object).succeed("ar failed")?;
        process::stop_if_interrupted()?;
        fs::rename(&staged, &self.path).map_err(cannot("write", &self.path))
    }
}
