//! Builds and runs the driver in redis-patch/probe, once on the host's C and once on ours.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use super::compiled::Compiled;
use super::signatures;
use crate::patch::c_text;
use crate::patch::plan::{Names, Plan};
use crate::patch::tools::{Run, entries, name_of, project_path};
use crate::{Result, failure};

const TIMEOUT: Duration = Duration::from_secs(20);

/// One call that the probe made, which is one line of its transcript.
pub struct Call {
    pub function: String,
    pub description: String,
    pub outcome: String,
}

/// The probe's program, linked with either the host's C or the library. Linking another overwrites
/// it.
pub struct Probe {
    program: PathBuf,
    whose: &'static str,
}

impl Probe {
    /// Compiles the probe and writes its file of constants, which both sides share.
    pub fn prepare(compiled: &Compiled, plan: &Plan) -> Result<()> {
        let tools = &compiled.tools.native;
        let object = compiled.object("probe");
        let sources = entries(&project_path("redis-patch/probe")).into_iter();
        let mut cc = tools.cc();
        cc.args(["-std=gnu11", "-O1", "-r", "-nostdlib"]).args(signatures::flags_for(&plan.facts));
        cc.args(sources.filter(|path| name_of(path).ends_with(".c")));
        cc.arg("-o").arg(&object).succeed("the probe does not compile")?;
        // The probe refers to functions that either side may lack, so those references are made
        // weak. It calls only the functions that it is told to.
        tools.objcopy(["--wildcard", "-Wziplist[A-Z]*", "-Wlp[A-Z]*", "-Wquicklist*"], &object)?;
        compiled.work.write("constants", constants(compiled, plan)?).map(drop)
    }

    pub fn link(compiled: &Compiled, whose: &'static str, objects: &[PathBuf]) -> Result<Self> {
        let program = compiled.path("probe");
        let mut cc = compiled.tools.native.cc();
        cc.arg(compiled.object("probe")).args(objects).args(&compiled.sources.libraries);
        cc.args(["-Wl,--gc-sections", "-lm", "-o"]);
        cc.arg(&program).succeed(&format!("the probe does not link with {whose} code"))?;
        Ok(Self { program, whose })
    }

    pub fn facts(&self) -> Result<Vec<String>> {
        Ok(self.run(&["facts".into()].into())?.lines().map(|it| it.replace('_', "-")).collect())
    }

    /// Returns the transcript of the searches in t_zset.c, run with or without the library.
    pub fn searches(&self, functions: &Names, asks_library: bool) -> Result<Vec<Call>> {
        let option = if asks_library { "--asking" } else { "--walking" };
        // The set is sorted, and a dash sorts before any name, so the option comes first.
        self.transcript(&(functions | &[option.into()].into()))
    }

    pub fn transcript(&self, functions: &Names) -> Result<Vec<Call>> {
        let call = |line: &str| {
            let mut fields = line.split('\t').map(String::from);
            let [function, description, outcome] =
                std::array::from_fn(|_| fields.next().unwrap_or_default());
            Call { function, description, outcome }
        };
        Ok(self.run(functions)?.lines().map(call).collect())
    }

    fn run(&self, arguments: &Names) -> Result<String> {
        let mut probe = Command::new(&self.program);
        probe.current_dir(self.program.with_file_name("")).arg("constants").args(arguments);
        let (output, has_timed_out) = probe.run_for(TIMEOUT)?;
        let printed = String::from_utf8_lossy(&output.stdout).into_owned();
        if output.status.success() && !printed.ends_with('\t') {
            return Ok(printed);
        }
        let last =
            printed.lines().last().and_then(|line| line.split('\t').next()).unwrap_or("code");
        let place = format!("{} {}", self.whose, last.trim_start_matches("tags:"));
        Err(match has_timed_out {
            true => failure!("the probe hangs in {place}, and was stopped after {TIMEOUT:?}"),
            false => failure!("the probe crashed in {place} ({})", output.status),
        })
    }
}

/// Collects every number and short string in the host's files, because those hint at the code's
/// edge cases. There is one on each line, and a string keeps its opening quote to mark it as one.
fn constants(compiled: &Compiled, plan: &Plan) -> Result<String> {
    let mut constants = Names::new();
    for format in plan.formats() {
        let path = &compiled.sources.files[&format].path;
        let is_theirs = |file: &str| Path::new(file).file_stem() == path.file_stem();
        let source = compiled.cc().arg("-E").arg(path).succeed("the preprocessor failed")?;
        for line in c_text::lines_from(&source, is_theirs) {
            let tokens = c_text::tokens(line).into_iter();
            let tokens =
                tokens.take_while(|token| !token.ends_with("Assert") && !token.ends_with("Panic"));
            constants.extend(tokens.filter_map(constant).map(|text| format!("{text}\n")));
        }
    }
    Ok(constants.into_iter().collect())
}

fn constant(token: &str) -> Option<&str> {
    if let Some(text) = token.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        let is_plain = text.chars().all(|it| c_text::is_word(it) || ":.-".contains(it));
        return (is_plain && (1..=40).contains(&text.len())).then(|| &token[..=text.len()]);
    }
    token.starts_with(char::is_numeric).then(|| token.trim_end_matches(['u', 'U', 'l', 'L']))
}
