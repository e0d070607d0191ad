//! Decides which of the tree's functions this library may replace.

use std::path::PathBuf;

use super::compiled::{Compiled, PROBES_RANDOM};
use super::elf::Symbols;
use super::plan::{Format, Names, Plan};
use super::probe::{Call, Probe};
use super::tools::{Run, Toolchains, project_path};
use super::tree::Tree;
use super::{influence, layout, signatures, sorted_sets, stage};
use crate::folder::Folder;
use crate::{Result, tell};

pub fn compile<'a>(
    tree: &'a Tree,
    tools: &'a Toolchains,
    work: &'a Folder,
    plan: &mut Plan,
) -> Result<Compiled<'a>> {
    let mut compiled = Compiled::new(tree, tools, work, plan)?;
    if plan.wants(Format::Quicklist) {
        match layout::measure(&compiled)? {
            Ok(facts) => plan.facts = facts,
            Err(difference) => plan.leave_out(Format::Quicklist, &difference)?,
        }
    }
    compiled.compile_all(plan).map(|()| compiled)
}

/// Leaves in `plan` only what was proved. Returns the whole library, built for the target.
pub fn prove(compiled: &Compiled, plan: &mut Plan) -> Result<PathBuf> {
    tell("Asking it how it behaves");
    signatures::compare(compiled, plan)?;
    let their_object = set_aside_the_influenced(compiled, plan)?;
    leave_out_a_partial_quicklist(compiled, plan)?;
    let functions = plan.candidates();
    if functions.is_empty() {
        return Err("none of this tree's functions is one of ours".into());
    }
    let (native, target) = (&compiled.tools.native, &compiled.tools.target);
    Probe::prepare(compiled, plan)?;
    // The link then drops the others, and needs nothing of what they call.
    native.objcopy(functions.iter().map(|name| format!("-G{name}")), &their_object)?;
    let theirs = Probe::link(compiled, "the tree's", &[their_object])?;
    let their_calls = theirs.transcript(&functions)?;
    plan.facts.extend(theirs.facts()?);

    let facts =
        if plan.facts.is_empty() { String::new() } else { format!(" [{}]", plan.facts.join(", ")) };
    tell(format_args!("Compiling the library for this host{facts}"));
    let description: String = plan.facts.iter().map(|fact| fact.clone() + " = true\n").collect();
    let host = compiled.work.write("host", description)?;
    let library = native.build_library(&host, &compiled.path("native"))?;

    tell(format_args!("Comparing the two on {} cases", their_calls.len()));
    let mut objects = vec![compiled.object("ours"), compile_host(compiled, plan)?];
    let wanted = plan.formats().into_iter().map(|format| format!("-G{}*", format.prefix()).into());
    native.objcopy(wanted.chain(["--wildcard".into(), library.clone()]), &objects[0])?;
    objects.extend(
        compiled
            .helpers
            .iter()
            .filter(|name| name.starts_with("lzf"))
            .map(|name| compiled.object(name)),
    );
    let our_calls = Probe::link(compiled, "this library's", &objects)?.transcript(&functions)?;
    judge(&their_calls, &our_calls, plan)?;
    leave_out_a_partial_quicklist(compiled, plan)?;
    plan.check_requirement()?;
    sorted_sets::prove(compiled, plan, &library)?;

    if target.target == native.target {
        return Ok(library);
    }
    tell(format_args!("Compiling the library for {}", target.target));
    target.build_library(&host, &compiled.path("target"))
}

/// Returns all of the tree's code as one object, bound to the probe.
fn set_aside_the_influenced(compiled: &Compiled, plan: &mut Plan) -> Result<PathBuf> {
    let (tools, object) = (&compiled.tools.native, compiled.object("tree"));
    let parts = compiled.units(plan).into_iter().map(|name| compiled.object(name));
    tools
        .cc()
        .args(["-r", "-nostdlib"])
        .args(parts)
        .arg("-o")
        .arg(&object)
        .succeed("the tree's objects do not link")?;
    influence::bind_to_probe(&object, compiled)?;
    let symbols = Symbols::of(&object)?;
    for function in plan.candidates() {
        if let Some(influence) = influence::on(&function, &symbols) {
            plan.keep(&function, &format!("it also uses {influence}"));
        }
    }
    Ok(object)
}

fn compile_host(compiled: &Compiled, plan: &Plan) -> Result<PathBuf> {
    let object = compiled.object("host");
    compiled.work.write("settings.h", stage::settings(compiled, plan))?;
    let mut cc = compiled.cc();
    cc.arg("-iquote")
        .arg(compiled.work.path())
        .args(["-c", PROBES_RANDOM])
        .arg(project_path("redis-patch/tree/host.c"));
    cc.arg("-o").arg(&object).succeed("host.c does not compile in this tree")?;
    influence::bind_to_probe(&object, compiled)?;
    Ok(object)
}

fn judge(theirs: &[Call], ours: &[Call], plan: &mut Plan) -> Result<()> {
    for (index, Call { function, description, outcome }) in theirs.iter().enumerate() {
        if outcome == "excused" || ours.get(index).is_some_and(|ours| ours.outcome == *outcome) {
            continue;
        }
        if let Some(function) = function.strip_prefix("tags:") {
            let format =
                if function.starts_with("lp") { Format::Listpack } else { Format::Ziplist };
            return Err(format!(
                "this tree has another {format} byte format: its {function} does not take {description} as we do"
            ));
        } else if outcome == "crashes" && !function.starts_with("quicklist") {
            return Err(format!("the probe crashed in the tree's {function}, given {description}"));
        }
        plan.keep(function, &format!("it answers differently, given {description}"));
    }
    let tested: Names = theirs.iter().map(|call| call.function.clone()).collect();
    for function in plan.candidates().difference(&tested) {
        plan.keep(function, "the probe has no test for it");
    }
    for format in plan.formats() {
        if plan.declared[&format].is_disjoint(&plan.candidates()) {
            plan.leave_out(format, "none of its functions behaves as ours does")?;
        }
    }
    Ok(())
}

/// The quicklist's functions share its structs and each other's notes, so it is all or nothing.
/// And ours calls our own lists, so it cannot follow what the tree has changed in those.
fn leave_out_a_partial_quicklist(compiled: &Compiled, plan: &mut Plan) -> Result<()> {
    let Some(own) = plan.declared.get(&Format::Quicklist) else { return Ok(()) };
    let called = &compiled.symbols[&Format::Quicklist].undefined;
    let reason = if let Some(name) = plan.kept.keys().find(|&name| called.contains(name)) {
        format!("it calls {name}, which stays in C")
    } else if let Some((name, reason)) = plan.kept.iter().find(|(name, _)| own.contains(*name)) {
        format!("its {name} is not ours ({reason})")
    } else if !plan.wants(Format::Listpack) && !plan.facts.iter().any(|it| it == "ziplist-nodes") {
        "its nodes are listpacks, which stay in C".into()
    } else {
        return Ok(());
    };
    plan.leave_out(Format::Quicklist, &reason)
}
