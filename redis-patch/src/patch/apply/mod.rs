//! Puts the library into a Redis or Valkey source tree, or takes it out.
//!
//! `sources` describes the `tree`'s own C for the proof, and `host` finds its allocator and assert.
//! `sorted_sets` proves the searches of t_zset.c. `stage` gathers the files, and only then does
//! `install` touch the tree. `status` reads what an earlier run left.

mod host;
mod install;
mod sorted_sets;
mod sources;
mod stage;
mod status;
mod tree;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use self::host::Host;
pub(super) use self::sorted_sets::fragments;
use self::tree::Tree;
use super::plan::{Format, Plan, Wish};
use super::proof::{self, Compiled};
use super::tools::Toolchains;
use crate::banner::Banner;
use crate::folder::Folder;
use crate::output::say;
use crate::usage::Usage;
use crate::{Result, failure, tell, with_command_names};
use lexopt::prelude::*;

const USAGE: Usage = Usage(
    "\
Usage: redis-patch/apply [--all | --listpack | --quicklist] [--sorted-sets] [--require-all]
                         [--target TRIPLE] TREE
       redis-patch/apply --revert TREE
       redis-patch/apply --status TREE|PROGRAM

Puts this library into the source tree of Redis, Valkey or a fork. It first runs the tree's own
C beside the library, and replaces only the functions that answer the same. It adds
src/GNUmakefile and src/ziplist-rs/, and edits nothing. Then run make in the tree's src/, with
your usual flags: that needs neither Rust nor this checkout.

  --all            Replace as much of ziplist.c, listpack.c and quicklist.c as this tree allows,
                   and use the library's faster searches in packed sorted sets.
  --listpack       Replace ziplist.c and listpack.c.
  --quicklist      Replace those two and quicklist.c.
                   With none of these three options, only ziplist.c is replaced.
  --sorted-sets    Use the faster searches in sorted sets, and fail unless all of them can be used.
                   Without --listpack or --quicklist, this implies --all.
  --require-all    Fail, and change nothing, if any function would stay in C. This covers all three
                   files, or with --listpack only ziplist.c and listpack.c.
  --target TRIPLE  Build for another processor, such as aarch64-unknown-linux-gnu.
                   CC, NM and OBJCOPY override the tools that the triple implies.
  --revert         Remove the library. The tree's next make links the C again.
  --status         Say whether a tree, a server or another program uses this library, and what
                   is replaced. Exits with 0 if the library is used, 1 if not, and 2 on an error.
  --help           Show this text.
",
);

#[derive(Default)]
struct Arguments {
    all: bool,
    listpack: bool,
    quicklist: bool,
    sorted_sets: bool,
    require_all: bool,
    revert: bool,
    status: bool,
    target: Option<String>,
    path: PathBuf,
}

impl Arguments {
    fn parse(words: impl Iterator<Item = OsString>) -> Result<Self, lexopt::Error> {
        let mut parser = lexopt::Parser::from_args(words);
        let mut this = Self::default();
        let mut paths = Vec::new();
        while let Some(argument) = parser.next()? {
            match argument {
                Long("all") => this.all = true,
                Long("listpack") => this.listpack = true,
                Long("quicklist") => this.quicklist = true,
                Long("sorted-sets") => this.sorted_sets = true,
                Long("require-all") => this.require_all = true,
                Long("revert") => this.revert = true,
                Long("status") => this.status = true,
                Long("target") => this.target = Some(parser.value()?.string()?),
                Long("help") | Short('h') => USAGE.show(),
                Value(path) => paths.push(PathBuf::from(path)),
                _ => return Err(argument.unexpected()),
            }
        }
        if this.status && this.revert {
            return Err("give only one of --revert and --status".into());
        }
        [this.path] = paths.try_into().map_err(|_| "name one Redis tree")?;
        Ok(this)
    }

    fn wants_all(&self) -> bool {
        self.all || self.sorted_sets && !self.listpack && !self.quicklist
    }

    fn plan(&self) -> Plan {
        let required = if self.quicklist || self.require_all && (self.all || !self.listpack) {
            Format::Quicklist
        } else if self.listpack {
            Format::Listpack
        } else {
            Format::Ziplist
        };
        let searches = match (self.sorted_sets, self.all) {
            (true, _) => Wish::Required,
            (false, true) => Wish::IfPossible,
            (false, false) => Wish::No,
        };
        let wanted = Format::ALL.into_iter().filter(|&it| self.wants_all() || it <= required);
        Plan::new(wanted, required, self.require_all, searches)
    }
}

pub fn main(words: impl Iterator<Item = OsString>) -> ExitCode {
    let arguments = USAGE.unless_wrong(Arguments::parse(words));
    let path = &arguments.path;
    if arguments.status {
        return match status::show(path) {
            Ok(is_used) => u8::from(!is_used).into(),
            Err(error) => {
                tell(format_args!("apply: {}", with_command_names(&error.to_string())));
                2.into()
            }
        };
    }
    let act = || if arguments.revert { take_out(path) } else { put_in(&arguments) };
    let status = crate::run("apply", act);
    if status != ExitCode::SUCCESS {
        crate::process::pass_on_interrupt();
    }
    status
}

fn put_in(arguments: &Arguments) -> Result<()> {
    let Arguments { path, target, .. } = arguments;
    let wants_all = arguments.wants_all();
    let mut plan = arguments.plan();
    let tree = Tree::find(path)?;
    let change = install::Change::begin(&tree)?;
    if tree.has_foreign_makefile() {
        let src = tree.src.display();
        return Err(failure!(
            "{src} has a GNUmakefile or makefile of its own, which the GNUmakefile that apply adds would override"
        ));
    }
    if tree.src.join(tree::FOLDER).exists() && !tree.has_our_folder() {
        return Err(failure!(
            "{} has a ziplist-rs of its own, which apply would overwrite. Move it out of the way",
            tree.src.display()
        ));
    }
    let earlier = Banner::find(&tree.settings());
    let had_searches = tree.src.join(tree::FOLDER).join(sorted_sets::FILE).exists();
    let mut prepare_and_install = || {
        let tools = Toolchains::choose(target.clone())?;
        let work = Folder::new()?;
        let sources = sources::of(&tree, &work, &mut plan)?;
        let compiled = Compiled::new(sources, &tools, &work, &mut plan)?;
        let host = Host::of(&tree, &compiled)?;
        let library =
            proof::prove(&compiled, &mut plan, |plan| host.objects_for_probe(&compiled, plan))?;
        sorted_sets::prove(&compiled, &mut plan, &library)?;
        let library = proof::library_for_target(&compiled, library)?;
        change.install(&stage::gather(&tree, &host, &compiled, &plan, &library)?)
    };
    prepare_and_install().map_err(|cause| {
        if change.is_half_done() { cause } else { failure!("{cause}\nNothing was changed.") }
    })?;

    say(&[format!("{} now uses {}. Run make in its src/ next.", path.display(), plan.banner())]);
    say(&crate::banner::report_in(&tree.settings()));
    if let Some(command) = tree.cmake_command() {
        say(&["Or, to build with CMake:".into(), command]);
    }
    if !wants_all && !plan.wants(Format::Listpack) && tree.src.join("listpack.c").exists() {
        say(&["Only ziplist.c was asked for. With --all, the server gains more speed.".into()]);
    }
    let had =
        |format: &Format| earlier.as_ref().is_some_and(|it| it.formats.contains(format.name()));
    for format in Format::ALL.into_iter().filter(had).filter(|&format| !plan.wants(format)) {
        tell(format_args!(
            "Warning: this drops the {format}, which an earlier apply had put in. It is the tree's C again."
        ));
        if !wants_all {
            tell(format_args!("To keep it, run apply again with --{format} or --all."));
        }
    }
    if had_searches && plan.our_searches().is_empty() {
        tell("Warning: this drops the searches of sorted sets, which an earlier apply had put in.");
        if !plan.wants_searches() {
            tell("To keep them, run apply again with --sorted-sets or --all.");
        }
    }
    Ok(())
}

fn take_out(path: &Path) -> Result<()> {
    let tree = Tree::find(path)?;
    if !install::has_anything_of_ours(&tree) {
        say(&[format!("{} does not use ziplist-rs: nothing to revert.", path.display())]);
        return Ok(());
    }
    install::Change::begin(&tree)?.revert()?;
    say(&[format!("{} is back on its own C. Run make in its src/ next.", path.display())]);
    if let Some(variable) = tree.cmake_variable() {
        say(&[format!("In a CMake build folder that had the hook, run: cmake -U {variable} .")]);
    }
    Ok(())
}
