//! The tree's own C, compiled in a folder of ours, and what the compiler tells of it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Command;
use std::{fs, thread};

use super::c_text;
use super::elf::Symbols;
use super::plan::{Format, Plan};
use super::tools::{Run, Toolchains};
use super::tree::{self, Tree};
use crate::folder::Folder;
use crate::{Result, cannot, tell};

/// The tree's own generator could not be seeded alike for both sides.
pub const PROBES_RANDOM: &str = "-DthreadRandom=probe_thread_random";

pub struct Compiled<'a> {
    pub tree: &'a Tree,
    pub tools: &'a Toolchains,
    pub work: &'a Folder,
    flags: Vec<String>,
    /// The other files that the lists call, without their `.c`.
    pub helpers: Vec<&'static str>,
    pub symbols: BTreeMap<Format, Symbols>,
    /// The macros that tell host.c how this tree asserts and allocates.
    pub host_settings: String,
    /// The header that declares `threadRandom`, if any does.
    pub random_header: Option<String>,
}

impl<'a> Compiled<'a> {
    /// Compiles nothing yet.
    pub fn new(
        tree: &'a Tree,
        tools: &'a Toolchains,
        work: &'a Folder,
        plan: &mut Plan,
    ) -> Result<Self> {
        tell("Compiling the tree's own C");
        let has =
            |name: &str, extension: &str| tree.src.join(name).with_extension(extension).is_file();
        for format in plan.formats() {
            if !has(format.name(), "c") || !has(format.name(), "h") {
                plan.leave_out(format, &format!("this tree has no {format}.c and {format}.h"))?;
            }
        }
        let (flags, (helpers, symbols, host_settings)) =
            (flags_of(tree, work)?, Default::default());
        let declares_random = |path: &&PathBuf| {
            tree::name_of(path).ends_with(".h")
                && c_text::tokens(&tree.text(path)).contains(&"threadRandom")
        };
        let random_header = tree::entries(&tree.src)
            .iter()
            .find(declares_random)
            .map(|it| tree::name_of(it).into());
        Ok(Self { tree, tools, work, flags, helpers, symbols, host_settings, random_header })
    }

    /// The formats that are still wanted, and their helpers.
    pub fn compile_all(&mut self, plan: &mut Plan) -> Result<()> {
        let is_needed = |name: &&str| !name.starts_with("lzf") || plan.wants(Format::Quicklist);
        let helpers = ["util", "endianconv", "lzf_c", "lzf_d"].into_iter().filter(is_needed);
        self.helpers =
            helpers.filter(|name| self.tree.src.join(format!("{name}.c")).is_file()).collect();

        thread::scope(|scope| {
            let this = &*self;
            let jobs =
                this.units(plan).into_iter().map(|name| scope.spawn(move || this.compile(name)));
            jobs.collect::<Vec<_>>().into_iter().try_for_each(|job| job.join().expect("no panic"))
        })?;
        for format in plan.formats() {
            self.list_functions(format, plan)?;
        }
        self.host_settings = self.assert_settings()? + &self.allocator_settings()?;
        Ok(())
    }

    /// The compiler, as the tree would run it.
    pub fn cc(&self) -> Command {
        let mut command = self.tools.native.cc();
        command.current_dir(&self.tree.src).args(["-iquote", ".", "-w"]).args(&self.flags);
        command
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.work.path().join(name)
    }

    pub fn object(&self, name: &str) -> PathBuf {
        self.path(name).with_extension("o")
    }

    /// The formats that are still wanted, and their helpers.
    pub fn units(&self, plan: &Plan) -> Vec<&'static str> {
        plan.formats().into_iter().map(Format::name).chain(self.helpers.iter().copied()).collect()
    }

    fn compile(&self, name: &str) -> Result<()> {
        let mut cc = self.cc();
        cc.args([
            "-O1",
            "-fno-inline",
            "-fno-common",
            "-ffunction-sections",
            "-fdata-sections",
            "-MMD",
            "-c",
        ]);
        cc.args((name == Format::Listpack.name()).then_some(PROBES_RANDOM));
        cc.arg(format!("{name}.c")).arg("-o").arg(self.object(name));
        cc.succeed(&format!("the tree's {name}.c does not compile")).map(drop)
    }

    fn list_functions(&mut self, format: Format, plan: &mut Plan) -> Result<()> {
        let symbols = Symbols::of(&self.object(format.name()))?;
        let mut cc = self.cc();
        cc.args(["-E", "-P", "-include", "stddef.h", "-include", "stdint.h", "-x", "c"]);
        let header = cc
            .arg(format!("{format}.h"))
            .succeed(&format!("the tree's {format}.h does not compile"))?;
        let words = c_text::tokens(&header);
        let declared = symbols.functions.iter().filter(|name| words.contains(&name.as_str()));
        plan.declared.insert(format, declared.cloned().collect());
        self.symbols.insert(format, symbols);
        if plan.declared[&format].is_empty() {
            plan.leave_out(
                format,
                &format!("unknown {format}.h: it declares no function of {format}.c"),
            )?;
        }
        Ok(())
    }

    /// The object that `source` makes, if it compiles.
    fn trial(&self, source: &str) -> Result<Option<Symbols>> {
        let (source, object) = (self.work.write("trial.c", source)?, self.object("trial"));
        let outcome = self.cc().arg("-c").arg(source).arg("-o").arg(&object).attempt()?;
        outcome.ok().map(|_| Symbols::of(&object)).transpose()
    }

    /// Whether `zrealloc_usable` also tells the size of the old block.
    pub fn tells_old_size(&self) -> Result<bool> {
        let call = "void *trial(void) { return zrealloc_usable(0, 1, 0, 0); }";
        Ok(self.trial(&format!("#include <stddef.h>\n#include \"zmalloc.h\"\n{call}\n"))?.is_some())
    }

    fn assert_settings(&self) -> Result<String> {
        let files = tree::entries(&self.tree.src);
        let mut headers: Vec<_> = files
            .iter()
            .map(|path| tree::name_of(path))
            .filter(|name| name.ends_with("assert.h"))
            .collect();
        let ziplist = self.tree.text("ziplist.c");
        headers.sort_by_key(|header| !c_text::includes(&ziplist, header));
        for header in headers {
            let trial = self
                .trial(&format!("#include \"{header}\"\nvoid trial(int x) {{ assert(x); }}\n"))?;
            if let Some(function) =
                trial.iter().flat_map(|it| &it.undefined).find(|name| name.contains("Assert"))
            {
                return Ok(format!(
                    "#define ZIPLIST_RS_ASSERT_HEADER \"{header}\"\n#define ZIPLIST_RS_ASSERT {function}\n"
                ));
            }
        }
        let src = self.tree.src.display();
        Err(format!(
            "{src} has no header like redisassert.h that C can use; Redis 2.8 or later is needed"
        ))
    }

    fn allocator_settings(&self) -> Result<String> {
        let has_usable_size =
            c_text::tokens(&self.tree.text("zmalloc.h")).contains(&"zmalloc_usable_size");
        let usable = if has_usable_size { "#define ZIPLIST_RS_HAS_USABLE_SIZE\n" } else { "" };
        // KeyDB's allocator takes a class.
        for class in ["", ", MALLOC_SHARED"] {
            let call = format!("void *trial(void) {{ return zmalloc(1{class}); }}");
            if self
                .trial(&format!("#include <stddef.h>\n#include \"zmalloc.h\"\n{call}\n"))?
                .is_some()
            {
                return Ok(format!("#define ZIPLIST_RS_SIZE(size) size{class}\n{usable}"));
            }
        }
        Err(format!("cannot tell how to call the zmalloc of {}/zmalloc.h", self.tree.src.display()))
    }
}

/// The macros and include paths of the tree's Makefile. Reading a Makefile runs commands, so it
/// reads a copy. The probe has its own allocator and no self-test.
fn flags_of(tree: &Tree, work: &Folder) -> Result<Vec<String>> {
    let copy = work.path().join("copy/src");
    fs::create_dir_all(&copy).map_err(cannot("create", &copy))?;
    work.write("copy/src/Makefile", tree.text("Makefile"))?;
    work.write("copy/src/.make-settings", tree.text(".make-settings"))?;
    work.write(
        "copy/src/flags.mk",
        "ziplist-rs-flags:\n\t@printf '%s\\n' $(FINAL_CFLAGS) > flags\n",
    )?;
    let mut make = Command::new("make");
    make.current_dir(&copy).args([
        "-f",
        "Makefile",
        "-f",
        "flags.mk",
        "ziplist-rs-flags",
        "MALLOC=libc",
    ]);
    let _a_fork_may_need_no_flags = make.attempt()?;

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
    Ok(flags.lines().filter(is_wanted).map(String::from).collect())
}
