//! Turns a C program's own ziplist.c, listpack.c and quicklist.c into one archive that links in their place.
//!
//! `flags` sorts the arguments after `--`. `list_file` reads each file, and `allocator` and
//! `assert` find the names that it uses for those two. The proof then tests copies of the files,
//! which call the probe's allocator and assert instead. Finally `archive` compiles the real files,
//! with the `bindings` through which the library calls the program's own allocator and assert.

mod allocator;
mod archive;
mod assert;
mod bindings;
mod flags;
mod list_file;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use lexopt::prelude::*;

use self::allocator::Allocator;
use self::bindings::Bindings;
use self::flags::Flags;
use self::list_file::{Compiler, OwnFile};
use super::elf::Symbols;
use super::plan::{Format, Names, Plan, Wish};
use super::proof::{self, Compiled, Origin, Sources, influence};
use super::tools::{Run, Toolchains};
use crate::folder::Folder;
use crate::output::{say, some_of};
use crate::usage::Usage;
use crate::{Result, failure};

const USAGE: Usage = Usage("\
Usage: redis-patch/replace --output FILE.a [OPTION]... SOURCE.c... [-- FLAGS, SOURCES AND LIBRARIES]

Turns a C program's own ziplist.c, listpack.c or both into one archive that links in their place.
You can add quicklist.c, if you also name the ziplist.c or listpack.c that its nodes use. The
archive has the signatures and the behaviour of your files, and uses your allocator and your assert.
A function that this library lacks, or that answers differently, stays in C inside the archive. No
file of yours is changed.

  --output FILE.a   The archive to write. A failure leaves an earlier one as it was.
  -- ...            The compiler flags that you build those files with, and the sources or libraries
                    that they need in order to link. Those do not go into the archive.
  --allocator MALLOC,REALLOC,FREE[,USABLE_SIZE]
                    The names by which the files call your allocator. Give this only if those
                    names do not contain alloc, realloc and free.
  --target TRIPLE   Build for another processor, such as aarch64-unknown-linux-gnu.
                    CC, AR, NM and OBJCOPY override the tools that the triple implies.

Example: redis-patch/replace --output libziplist.a deps/ziplist.c deps/listpack.c -- -Ideps deps/util.c

Exits with 0 if the archive was written, 1 if it was not, and 2 for a wrong command line.
");

struct Arguments {
    output: PathBuf,
    files: Vec<PathBuf>,
    flags: Flags,
    allocator: Option<Allocator>,
    target: Option<String>,
}

impl Arguments {
    fn parse(mut words: impl Iterator<Item = OsString>) -> Result<Self, lexopt::Error> {
        let mut parser = lexopt::Parser::from_args(words.by_ref().take_while(|word| word != "--"));
        let mut output = None;
        let mut allocator = None;
        let mut target = None;
        let mut files = Vec::new();
        while let Some(argument) = parser.next()? {
            match argument {
                Long("output") | Short('o') => output = Some(PathBuf::from(parser.value()?)),
                Long("allocator") => allocator = Some(parser.value()?.parse()?),
                Long("target") => target = Some(parser.value()?.string()?),
                Long("help") | Short('h') => USAGE.show(),
                Value(file) => files.push(PathBuf::from(file)),
                Short(letter) => {
                    return Err(failure!(
                        "unknown option -{letter}: the compiler's flags go after --"
                    )
                    .into());
                }
                _ => return Err(argument.unexpected()),
            }
        }
        let output = output.filter(|path| path.extension().is_some_and(|it| it == "a"));
        let output = output.ok_or("name the archive to write, as in --output libziplist.a")?;
        if files.is_empty() {
            return Err("name your ziplist.c, your listpack.c or both".into());
        }
        let flags = Flags::sort(words, &files, &output)?;
        Ok(Self { output, files, flags, allocator, target })
    }
}

pub fn main(words: impl Iterator<Item = OsString>) -> ExitCode {
    let arguments = USAGE.unless_wrong(Arguments::parse(words));
    crate::run("replace", || replace(&arguments))
}

fn replace(arguments: &Arguments) -> Result<()> {
    let destination = archive::Destination::reserve(&arguments.output)?;
    let tools = Toolchains::choose(arguments.target.clone())?;
    let work = Folder::new()?;
    let compiler = Compiler::new(&tools, &work, &arguments.flags)?;
    let files = read_files(&arguments.files, &compiler)?;
    let bindings = Bindings::find(&files, arguments.allocator.as_ref(), &compiler)?;

    let mut plan = Plan::new(files.keys().copied(), Format::Listpack, false, Wish::No);
    let sources = Sources {
        origin: Origin::Program,
        folder: ".".into(),
        flags: compiler.flags_with_folders_of(files.values()),
        files: bindings.copies_for_probe(&files, &work)?,
        helpers: arguments.flags.sources.clone(),
        libraries: arguments.flags.libraries.clone(),
    };
    let compiled = Compiled::new(sources, &tools, &work, &mut plan)?;
    check_for_missing_symbols(&compiled, &plan)?;
    let library = proof::prove(&compiled, &mut plan, |_| {
        let host = compiled.object("host");
        tools.native.keep_global(["__zipHost*"], &compiled.joined_object(), &host)?;
        Ok(vec![host])
    })?;
    let library = proof::library_for_target(&compiled, library)?;
    let object = archive::link(&compiled, &plan, &files, &bindings, &arguments.flags, &library)?;
    destination.write(&object, &tools.target)?;

    let names = Vec::from_iter(arguments.files.iter().map(|it| it.display().to_string()));
    let output = arguments.output.display();
    say(&[format!("{output} holds {}. Link it in place of {}.", plan.banner(), names.join(", "))]);
    say(&Vec::from_iter(plan.report().iter().map(|line| format!("  {line}"))));
    Ok(())
}

fn read_files(paths: &[PathBuf], compiler: &Compiler) -> Result<BTreeMap<Format, OwnFile>> {
    let mut files = BTreeMap::<Format, OwnFile>::new();
    for path in paths {
        let file = OwnFile::read(path, compiler)?;
        if let Some(earlier) = files.insert(file.format, file) {
            let first = earlier.path.display();
            let second = path.display();
            return Err(failure!("{first} and {second} are both a {}.c: name one", earlier.format));
        }
    }
    if let Some(quicklist) = files.get(&Format::Quicklist) {
        let nodes = if quicklist.calls("ziplistNew") { Format::Ziplist } else { Format::Listpack };
        if !files.contains_key(&nodes) {
            let name = quicklist.path.display();
            return Err(failure!(
                "the nodes of {name} are {nodes}s, so name your {nodes}.c too, before the --"
            ));
        }
    }
    Ok(files)
}

/// Fails if the files' functions need a symbol that no source or library defines.
fn check_for_missing_symbols(compiled: &Compiled, plan: &Plan) -> Result<()> {
    let symbols = Symbols::of(&compiled.joined_object())?;
    let reached = plan.candidates().into_iter().flat_map(|it| symbols.reached_from(&it).undefined);
    let mut missing = Vec::new();
    for symbol in Names::from_iter(reached).into_iter().filter(|it| !influence::is_harmless(it)) {
        if !can_link(&symbol, compiled)? {
            missing.push(symbol);
        }
    }
    if missing.is_empty() {
        return Ok(());
    }
    Err(failure!(
        "your files use {}, which nothing here defines. After --, name each source or library that does, such as util.c for string2ll, or lzf_c.c and lzf_d.c for a quicklist",
        some_of(missing.into_iter())
    ))
}

/// Whether the libraries define a symbol. Its type is not known, so no C can refer to it, and the
/// linker is asked to trace it by name.
fn can_link(symbol: &str, compiled: &Compiled) -> Result<bool> {
    let source = compiled.work.write("empty.c", "int main(void) { return 0; }\n")?;
    let program: &Path = &compiled.path("empty");
    let mut cc = compiled.tools.native.cc();
    cc.arg(source).arg(format!("-Wl,--no-as-needed,-u,{symbol},--trace-symbol={symbol}"));
    cc.args(&compiled.sources.libraries).args(["-lm", "-o"]).arg(program);
    let (output, _) = cc.run_for(std::time::Duration::MAX)?;
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    match output.status.success() {
        true => Ok(said.contains("definition of")),
        false => Err(failure!("the libraries after -- do not link:\n{}", said.trim_end())),
    }
}
