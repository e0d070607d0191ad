//! Reads one of the program's list files, and tests whether snippets of C compile at the end of it.
//!
//! Only the compiler knows what a name such as `zmalloc` or `assert` means in a file. So a trial
//! compiles the file with a few lines after it, which use that name.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::flags::Flags;
use crate::folder::Folder;
use crate::patch::c_text;
use crate::patch::elf::Symbols;
use crate::patch::plan::{Format, Names};
use crate::patch::tools::{Run, Toolchains, read};
use crate::{Result, failure};

/// These pragmas make it an error to call a function that the file does not declare, which C would
/// otherwise accept.
const STRICTLY: &str = "\
#pragma GCC diagnostic error \"-Wimplicit-function-declaration\"
#pragma GCC diagnostic error \"-Wint-conversion\"
";

pub struct OwnFile {
    pub path: PathBuf,
    pub format: Format,
    pub source: Vec<u8>,
    /// The source without its comments, with every offset unchanged.
    pub code: String,
    /// The functions and macros that the file calls, leaving out code that is not compiled, such as
    /// its self-test.
    pub called: Names,
    /// The functions and macros that the file calls to make an empty list.
    pub called_by_constructor: Vec<String>,
}

impl OwnFile {
    pub fn read(path: &Path, compiler: &Compiler) -> Result<Self> {
        let name = path.display();
        let source = read(path)?;
        compiler.cc().args(["-fsyntax-only", "-w", "-x", "c"]).arg(path).succeed(&format!(
            "{name} does not compile. After --, give the flags that you build it with, such as -I and -D"
        ))?;
        let code = c_text::without_comments(&source);
        let compiled_code = compiler.without_skipped_lines(path, &source, &code)?;
        let constructor = |format: Format| {
            let definition = c_text::definitions(&compiled_code, format.constructor()).pop()?;
            Some((format, c_text::called_names(&definition.body).map(String::from).collect()))
        };
        let mut formats = Format::ALL.into_iter().filter_map(constructor);
        let (Some((format, called_by_constructor)), None) = (formats.next(), formats.next()) else {
            return Err(failure!(
                "{name} is not a ziplist.c, a listpack.c or a quicklist.c, each of which defines one of ziplistNew, lpNew and quicklistCreate. Other sources go after --"
            ));
        };
        let called =
            c_text::called_names(&c_text::tokens(&compiled_code)).map(String::from).collect();
        Ok(Self { path: path.into(), format, source, code, called, called_by_constructor })
    }

    pub fn calls(&self, function: &str) -> bool {
        self.called.contains(function)
    }

    /// The called names that contain `word` in any case, shortest first.
    pub fn called_with<'a>(&'a self, word: &str) -> Vec<&'a str> {
        let names = self.called.iter().filter(|name| name.to_lowercase().contains(word));
        let mut names = Vec::from_iter(names.map(String::as_str));
        names.sort_by_key(|name| name.len());
        names
    }
}

/// Returns the file's folder, where its `#include "..."` lines look first.
fn folder_of(path: &Path) -> PathBuf {
    Path::new(".").join(path).with_file_name("")
}

/// The compiler for this machine, with the program's flags.
pub struct Compiler<'a> {
    tools: &'a Toolchains,
    work: &'a Folder,
    flags: Vec<OsString>,
}

impl<'a> Compiler<'a> {
    pub fn new(tools: &'a Toolchains, work: &'a Folder, flags: &Flags) -> Result<Self> {
        if flags.has("-m32") && !tools.is_cross() && cfg!(target_pointer_width = "64") {
            return Err("for -m32, also give --target i686-unknown-linux-gnu, before the --".into());
        }
        Ok(Self { tools, work, flags: flags.for_probe(tools.is_cross()) })
    }

    /// The flags for copies of the `files`, which must still find the headers beside the originals.
    pub fn flags_with_folders_of(&self, files: impl Iterator<Item = &'a OwnFile>) -> Vec<OsString> {
        let folders = files.flat_map(|file| ["-iquote".into(), folder_of(&file.path).into()]);
        folders.chain(self.flags.iter().cloned()).collect()
    }

    pub fn accepts(&self, file: &OwnFile, addition: &str) -> Result<bool> {
        Ok(self.after(file, addition)?.arg("-fsyntax-only").attempt()?.is_ok())
    }

    /// Whether `copy`, an altered text of the file, compiles.
    pub fn accepts_copy(&self, file: &OwnFile, copy: &[u8]) -> Result<bool> {
        Ok(self.on_copy(&file.path, copy)?.args(["-w", "-fsyntax-only"]).attempt()?.is_ok())
    }

    /// The symbols of the file with that addition, if it compiles.
    pub fn symbols(&self, file: &OwnFile, addition: &str) -> Result<Option<Symbols>> {
        let object = self.work.path().join("addition.o");
        let mut cc = self.after(file, addition)?;
        cc.args(["-O0", "-fno-common", "-ffunction-sections", "-fdata-sections", "-c", "-o"]);
        cc.arg(&object).attempt()?.ok().map(|_| Symbols::of(&object)).transpose()
    }

    /// What the preprocessor makes of `text`, at the end of the file.
    pub fn expand(&self, file: &OwnFile, text: &str) -> Result<Option<String>> {
        const START: &str = "ziplist_rs_expansion";
        let output =
            self.after(file, &format!("{START} {text}\n"))?.args(["-E", "-P"]).attempt()?;
        Ok(output.ok().and_then(|it| Some(it.rsplit_once(START)?.1.trim().replace('\n', " "))))
    }

    fn cc(&self) -> Command {
        let mut cc = self.tools.native.cc();
        cc.args(&self.flags);
        cc
    }

    fn after(&self, file: &OwnFile, addition: &str) -> Result<Command> {
        let mut cc = self.cc();
        cc.arg("-include").arg(&file.path);
        cc.arg(self.work.write("addition.c", format!("{STRICTLY}{addition}"))?);
        Ok(cc)
    }

    fn on_copy(&self, original: &Path, copy: &[u8]) -> Result<Command> {
        let mut cc = self.tools.native.cc();
        cc.arg("-iquote").arg(folder_of(original)).args(&self.flags);
        cc.arg(self.work.write("copy.c", copy)?);
        Ok(cc)
    }

    /// The lines of `code` that are compiled, and not skipped by an `#if`.
    fn without_skipped_lines(&self, path: &Path, source: &[u8], code: &str) -> Result<String> {
        // The copy is given a simple name, so that it can be found in the output without
        // unescaping.
        let mut cc = self.on_copy(path, &with_name(source, "own".as_ref()))?;
        let output = cc.arg("-E").succeed("the preprocessor failed")?;
        let compiled = c_text::compiled_lines(&output, "own");
        let lines = (1..).zip(code.split_inclusive('\n')).filter(|(it, _)| compiled.contains(it));
        Ok(lines.map(|(_, line)| line).collect())
    }
}

/// Adds a `#line`, so that compiler messages about `source` name this path. A byte order mark is
/// removed, because it is allowed only at the start of a file.
pub fn with_name(source: &[u8], path: &Path) -> Vec<u8> {
    let name = path.as_os_str().as_encoded_bytes().escape_ascii();
    let source = source.strip_prefix("\u{feff}".as_bytes()).unwrap_or(source);
    [format!("#line 1 \"{name}\"\n").as_bytes(), source, b"\n"].concat()
}
