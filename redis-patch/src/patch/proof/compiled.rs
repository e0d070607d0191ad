//! Compiles the host's C in a temporary folder, and lists the functions that it defines and
//! declares.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread;

use super::{Sources, influence, layout};
use crate::folder::Folder;
use crate::patch::c_text;
use crate::patch::elf::Symbols;
use crate::patch::plan::{Format, Plan};
use crate::patch::tools::{Run, Toolchains};
use crate::{Result, tell};

/// Makes the code use the probe's random numbers, because the host's generator cannot be given the
/// same seed on both sides.
pub const PROBES_RANDOM: &str = "-DthreadRandom=probe_thread_random";

/// With a section for each function and variable, `influence` can tell what each function reaches.
const IN_SECTIONS: [&str; 5] =
    ["-O1", "-fno-inline", "-fno-common", "-ffunction-sections", "-fdata-sections"];

pub struct Compiled<'a> {
    pub sources: Sources,
    pub tools: &'a Toolchains,
    pub work: &'a Folder,
    pub symbols: BTreeMap<Format, Symbols>,
}

impl<'a> Compiled<'a> {
    /// Compiles the formats that `plan` wants, and their helpers. Notes in `plan` which functions
    /// each format's header declares.
    pub fn new(
        sources: Sources,
        tools: &'a Toolchains,
        work: &'a Folder,
        plan: &mut Plan,
    ) -> Result<Self> {
        tell(format_args!("Compiling {} own C", sources.owner()));
        let mut this = Self { sources, tools, work, symbols: BTreeMap::new() };
        if plan.wants(Format::Quicklist) {
            match layout::measure(&this)? {
                Ok(facts) => plan.facts = facts,
                Err(difference) => plan.leave_out(Format::Quicklist, &difference)?,
            }
        }
        this.compile_all(plan)?;
        plan.formats().into_iter().try_for_each(|format| this.list_functions(format, plan))?;
        this.join(plan)?;
        Ok(this)
    }

    /// The compiler, with the flags that this C needs.
    pub fn cc(&self) -> Command {
        let mut command = self.tools.native.cc();
        command.current_dir(&self.sources.folder).arg("-w").args(&self.sources.flags);
        command
    }

    /// Like [`Self::cc`], but also includes the headers that declare a format's functions.
    pub fn cc_with_declarations(&self, format: Format) -> Command {
        let mut cc = self.cc();
        for file in &self.sources.files[&format].declarations {
            cc.arg("-include").arg(file);
        }
        cc
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.work.path().join(name)
    }

    pub fn object(&self, name: &str) -> PathBuf {
        self.path(name).with_extension("o")
    }

    pub fn helper_objects(&self) -> Vec<PathBuf> {
        Vec::from_iter(
            (0..self.sources.helpers.len()).map(|at| self.object(&format!("other-{at}"))),
        )
    }

    /// The formats and their helpers as one object, which is bound to the probe.
    pub fn joined_object(&self) -> PathBuf {
        self.object("joined")
    }

    /// Compiles a snippet of C, and returns its object's symbols. Returns `None` if it does not
    /// compile.
    pub fn trial(&self, source: &str) -> Result<Option<Symbols>> {
        let source = self.work.write("trial.c", source)?;
        let object = self.object("trial");
        let outcome = self.cc().arg("-c").arg(source).arg("-o").arg(&object).attempt()?;
        outcome.ok().map(|_| Symbols::of(&object)).transpose()
    }

    fn compile_all(&self, plan: &Plan) -> Result<()> {
        let list_file = |it: Format| (&self.sources.files[&it].path, self.object(it.name()));
        let helpers = self.sources.helpers.iter().zip(self.helper_objects());
        let files = Vec::from_iter(plan.formats().into_iter().map(list_file).chain(helpers));
        let processors = thread::available_parallelism().map_or(1, usize::from);
        thread::scope(|scope| {
            let compile_each = |share: &[(&PathBuf, PathBuf)]| {
                share.iter().try_for_each(|(source, object)| self.compile(source, object))
            };
            let shares = files.chunks(files.len().div_ceil(processors));
            let jobs = Vec::from_iter(shares.map(|share| scope.spawn(move || compile_each(share))));
            jobs.into_iter().try_for_each(|job| job.join().expect("compiling does not panic"))
        })
    }

    fn compile(&self, source: &Path, object: &Path) -> Result<()> {
        let mut cc = self.cc();
        cc.args(IN_SECTIONS).args(["-MMD", "-c"]);
        cc.args((object == self.object(Format::Listpack.name())).then_some(PROBES_RANDOM));
        cc.arg(source).arg("-o").arg(object);
        cc.succeed(&format!("{} {} does not compile", self.sources.owner(), source.display()))?;
        Ok(())
    }

    fn list_functions(&mut self, format: Format, plan: &mut Plan) -> Result<()> {
        let symbols = Symbols::of(&self.object(format.name()))?;
        let mut cc = self.cc_with_declarations(format);
        let failure = format!("{} {format}.h does not compile", self.sources.owner());
        let expanded = cc.args(["-E", "-x", "c", "/dev/null"]).succeed(&failure)?;
        let headers = c_text::lines_from(&expanded, |file| !file.ends_with(".c")).join("\n");
        let words = c_text::tokens(&headers);
        let declared = symbols.functions.iter().filter(|name| words.contains(&name.as_str()));
        plan.declared.insert(format, declared.cloned().collect());
        self.symbols.insert(format, symbols);
        if plan.declared[&format].is_empty() {
            plan.leave_out(format, &format!("no header declares any function of {format}.c"))?;
        }
        Ok(())
    }

    fn join(&self, plan: &Plan) -> Result<()> {
        let mut cc = self.tools.native.cc();
        cc.args(["-r", "-nostdlib"]).arg("-o").arg(self.joined_object());
        cc.args(plan.formats().into_iter().map(|format| self.object(format.name())));
        cc.args(self.helper_objects());
        cc.succeed(&format!("{} objects do not link", self.sources.owner()))?;
        influence::bind_to_probe(&self.joined_object(), self)
    }
}
