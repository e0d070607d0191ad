//! Decides which searches, moves and counts in the tree's t_zset.c may try this library first.

pub mod fragments;
mod source;

use std::path::{Path, PathBuf};
use std::process::Command;

use super::tree::Files;
use crate::patch::elf::Symbols;
use crate::patch::plan::{Format, Names, Plan};
use crate::patch::proof::compiled::Compiled;
use crate::patch::proof::influence;
use crate::patch::proof::probe::{Call, Probe};
use crate::patch::tools::{Run, project_file, project_path, read};
use crate::{Result, tell};
use source::Source;

pub const FILE: &str = "t_zset.c";
const HEADER: &str = "sorted-sets.h";

/// The files that t_zset.c needs for strings and doubles, in one release or another. A search that
/// calls anything else crashes in the probe, and so stays in C.
const HELPERS: [&str; 4] =
    ["sds", "fast_float_strtod", "valkey_strtod", "../deps/fpconv/fpconv_dtoa"];

/// Leaves in `plan` only the searches that were proved. `library` is the whole library, built for
/// this machine.
pub fn prove(compiled: &Compiled, plan: &mut Plan, library: &Path) -> Result<()> {
    if !plan.wants_searches() {
        return Ok(());
    }
    if let Err(reason) = compare(compiled, plan, library)? {
        plan.leave_out_searches(&reason)?;
    }
    plan.check_searches()
}

/// Returns the hooked copy of t_zset.c and its header, or no files if no search is replaced.
pub fn files(compiled: &Compiled, plan: &Plan) -> Result<Files> {
    if plan.our_searches().is_empty() {
        return Ok(Files::new());
    }
    let copy = source_of(compiled)?.hooked(&plan.our_searches());
    Ok([(FILE.into(), copy), (HEADER.into(), header()?)].into())
}

/// Whether a function of the library is a search that the tree has no use for.
pub fn is_unused(function: &str, plan: &Plan) -> bool {
    let is_for = |format: Format| function.starts_with(&format!("{}Sorted", format.prefix()));
    let used = plan.searched_format.filter(|_| !plan.our_searches().is_empty());
    Format::ALL.into_iter().any(|format| is_for(format) && used != Some(format))
}

fn source_of(compiled: &Compiled) -> Result<Source> {
    Ok(Source::new(&read(&compiled.sources.folder.join(FILE))?))
}

fn header() -> Result<Vec<u8>> {
    project_file(&format!("redis-patch/tree/{HEADER}"))
}

/// Runs each search with and without the library, and keeps in C those that differ. The inner error
/// says why no search at all can be replaced.
fn compare(compiled: &Compiled, plan: &mut Plan, library: &Path) -> Result<Result<(), String>> {
    if !compiled.sources.folder.join(FILE).is_file() {
        return Ok(Err(format!("this tree has no {FILE}")));
    }
    let source = source_of(compiled)?;
    if !plan.wants(source.format()) {
        return Ok(Err(format!("its sets are {}s, which stay in C", source.format())));
    }
    tell("Comparing the searches of sorted sets");
    plan.searches = source.searches();
    plan.searched_format = Some(source.format());
    for function in source.searches() {
        if let Err(reason) = source.hook(&function) {
            plan.keep(&function, reason);
        }
    }
    let object = match compile(compiled, &source, plan)? {
        Ok(object) => object,
        Err(reason) => return Ok(Err(reason)),
    };
    let symbols = Symbols::of(&object)?;
    for function in plan.our_searches() {
        let is_the_probes = |name: &String| name == "shared" || name.starts_with("probe_");
        let probed = fragments::of(&function).map_or(&*function, |it| it.probed_by);
        if let Some(name) = influence::variables(probed, &symbols).find(|it| !is_the_probes(it)) {
            plan.keep(&function, &format!("it also uses {name}"));
        }
    }
    let functions = plan.our_searches();
    let transcripts = link(compiled, object, library, source.format()).and_then(|probe| {
        Ok([probe.searches(&functions, false)?, probe.searches(&functions, true)?])
    });
    Ok(transcripts
        .map(|[theirs, ours]| judge(&theirs, &ours, plan))
        .map_err(|it| first_line(it.to_string())))
}

/// Compiles the hooked copy for the probe. A search whose hook does not compile stays in C.
fn compile(
    compiled: &Compiled,
    source: &Source,
    plan: &mut Plan,
) -> Result<Result<PathBuf, String>> {
    let object = compiled.object("t_zset");
    compiled.work.write(HEADER, header()?)?;
    let attempt = |functions: &Names| {
        compiled.work.write("hooked.c", source.hooked(functions))?;
        let mut cc =
            in_sections(compiled, &project_path("redis-patch/probe/in_tree/t_zset.c"), &object);
        for function in functions {
            let Ok(hook) = source.hook(function) else { continue };
            compiled.work.write(&format!("{function}.fragment"), source.with_hook(&hook))?;
            cc.arg(format!("-DPROBES_{function}={}", hook.parameters));
        }
        cc.arg(format!("-DPROBES_LISTPACKS={}", u8::from(source.format() == Format::Listpack)));
        cc.arg("-iquote").arg(compiled.work.path()).attempt()
    };
    if attempt(&plan.our_searches())?.is_ok() {
        return Ok(Ok(object));
    }
    if let Err(said) = attempt(&Names::new())? {
        return Ok(Err(format!("it does not compile in the probe: {}", first_line(said))));
    }
    for function in plan.our_searches() {
        if attempt(&[function.clone()].into())?.is_err() {
            plan.keep(&function, "its types are not the usual ones");
        }
    }
    Ok(attempt(&plan.our_searches())?.map(|_| object).map_err(first_line))
}

/// Compiles with a section for each function and variable. The code is position-independent, so
/// that an undefined symbol can be left null.
fn in_sections(compiled: &Compiled, source: &Path, object: &Path) -> Command {
    let mut cc = compiled.cc();
    cc.args(["-O0", "-fPIC", "-fno-common", "-ffunction-sections", "-fdata-sections", "-c"]);
    cc.arg(source).arg("-o").arg(object);
    cc
}

fn link(compiled: &Compiled, t_zset: PathBuf, library: &Path, format: Format) -> Result<Probe> {
    let tools = &compiled.tools.native;
    let ours = compiled.object("searches");
    tools.keep_global(["*Sorted*"], library, &ours)?;
    let mut objects = vec![t_zset, ours, compiled.object("host"), compiled.object(format.name())];
    objects.extend(compiled.helper_objects());
    for (index, helper) in HELPERS.iter().enumerate() {
        let file = format!("{helper}.c");
        let object = compiled.object(&format!("helper-{index}"));
        if compiled.sources.folder.join(&file).is_file() {
            in_sections(compiled, file.as_ref(), &object)
                .succeed(&format!("{file} does not compile"))?;
            objects.push(object);
        }
    }
    let joined = compiled.object("sorted-sets");
    let mut cc = tools.cc();
    cc.args(["-r", "-nostdlib"]).args(objects).arg("-o").arg(&joined);
    cc.succeed("it does not link with its helpers")?;
    influence::bind_to_probe(&joined, compiled)?;
    let rest = Symbols::of(&joined)?.undefined.into_iter().filter(|it| !influence::is_harmless(it));
    tools.objcopy(rest.map(|name| format!("-W{name}")), &joined)?;
    Probe::link(compiled, "the tree's", &[joined])
}

fn judge(theirs: &[Call], ours: &[Call], plan: &mut Plan) {
    for (index, Call { function, description, outcome }) in theirs.iter().enumerate() {
        if outcome == "crashes" {
            plan.keep(function, "it, or zzlInsert, needs more of the server than the probe has");
        } else if ours.get(index).is_none_or(|ours| ours.outcome != *outcome) || outcome == "stops"
        {
            plan.keep(function, &format!("it answers differently, given {description}"));
        }
    }
}

/// Returns the first line of a compiler's output that mentions an error, or else its first line.
fn first_line(said: String) -> String {
    said.lines()
        .find(|line| line.contains("error"))
        .or(said.lines().next())
        .unwrap_or_default()
        .into()
}
