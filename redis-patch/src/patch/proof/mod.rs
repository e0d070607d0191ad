//! Decides which functions of someone's C this library may replace.
//!
//! 1. `compiled` builds the C that `sources` describes, and `layout` measures its quicklist's structs.
//! 2. `signatures` compares each function's type with ours.
//! 3. `influence` sets aside the functions that depend on more than their arguments.
//! 4. `probe` runs the same calls on the C, and on the library as it is built for the `facts` that
//!    these steps have shown. A function that answers differently stays in C.

pub mod compiled;
mod facts;
pub mod influence;
mod layout;
pub mod probe;
mod signatures;
mod sources;

use std::path::PathBuf;

pub use self::compiled::Compiled;
use self::probe::{Call, Probe};
pub use self::sources::{ListFile, Origin, Sources};
use crate::patch::elf::Symbols;
use crate::patch::plan::{Format, Names, Plan};
use crate::{Result, failure, tell};

/// Leaves in `plan` only what was proved. Returns the whole library, built for this machine.
///
/// Once the facts are known, `host_objects` gives the objects that bind the library in the probe.
pub fn prove(
    compiled: &Compiled,
    plan: &mut Plan,
    host_objects: impl FnOnce(&Plan) -> Result<Vec<PathBuf>>,
) -> Result<PathBuf> {
    tell("Testing how it behaves");
    let native = &compiled.tools.native;
    let owner = compiled.sources.owner();
    signatures::compare(compiled, plan)?;
    set_aside_the_influenced(compiled, plan)?;
    leave_out_a_partial_quicklist(compiled, plan)?;
    let functions = plan.candidates();
    if functions.is_empty() {
        return Err(failure!(
            "none of {owner} functions can be ours:\n{}",
            plan.report().join("\n")
        ));
    }
    Probe::prepare(compiled, plan)?;
    // The linker then drops the other functions, so what they call need not be defined.
    let their_object = compiled.object("theirs");
    native.keep_global(&functions, &compiled.joined_object(), &their_object)?;
    let theirs = Probe::link(compiled, owner, &[their_object])?;
    let their_calls = theirs.transcript(&functions)?;
    plan.facts.extend(theirs.facts()?);

    let facts =
        if plan.facts.is_empty() { String::new() } else { format!(" [{}]", plan.facts.join(", ")) };
    tell(format_args!("Compiling the library to match{facts}"));
    let description: String = plan.facts.iter().map(|fact| fact.clone() + " = true\n").collect();
    let host = compiled.work.write("host", description)?;
    let library = native.build_library(&host, &compiled.path("native"))?;

    tell(format_args!("Comparing the two on {} calls", their_calls.len()));
    let mut objects = vec![compiled.object("ours")];
    let wanted = plan.formats().into_iter().map(|format| format!("{}*", format.prefix()));
    native.keep_global(wanted, &library, &objects[0])?;
    objects.extend(host_objects(plan)?);
    let our_calls = Probe::link(compiled, "this library's", &objects)?.transcript(&functions)?;
    judge(&their_calls, &our_calls, &compiled.sources, plan)?;
    leave_out_a_partial_quicklist(compiled, plan)?;
    plan.check_requirement()?;
    Ok(library)
}

/// Returns the library that [`prove`] built, or builds it again if the target is another processor.
pub fn library_for_target(compiled: &Compiled, native_library: PathBuf) -> Result<PathBuf> {
    let target = &compiled.tools.target;
    if !compiled.tools.is_cross() {
        return Ok(native_library);
    }
    tell(format_args!("Compiling the library for {}", target.target));
    target.build_library(&compiled.path("host"), &compiled.path("target"))
}

fn set_aside_the_influenced(compiled: &Compiled, plan: &mut Plan) -> Result<()> {
    let symbols = Symbols::of(&compiled.joined_object())?;
    for function in plan.candidates() {
        if let Some(influence) = influence::on(&function, &symbols, &compiled.sources) {
            plan.keep(&function, &format!("it also uses {influence}"));
        }
    }
    Ok(())
}

fn judge(theirs: &[Call], ours: &[Call], sources: &Sources, plan: &mut Plan) -> Result<()> {
    let owner = sources.owner();
    for (index, Call { function, description, outcome }) in theirs.iter().enumerate() {
        if outcome == "excused" || ours.get(index).is_some_and(|ours| ours.outcome == *outcome) {
            continue;
        }
        if let Some(function) = function.strip_prefix("tags:") {
            let format =
                if function.starts_with("lp") { Format::Listpack } else { Format::Ziplist };
            return Err(failure!(
                "{owner} {format}.c has another {format} byte format: its {function} does not take {description} as we do. \
                 Leave that file in C"
            ));
        } else if outcome == "crashes" && !function.starts_with("quicklist") {
            // No Redis release crashes here, but an old copy in another program may have bugs that
            // Redis has since fixed.
            if sources.origin == Origin::Tree {
                return Err(failure!(
                    "the probe crashed in {owner} {function}, given {description}"
                ));
            }
            plan.keep(
                function,
                &format!("it crashes, and so cannot be compared, given {description}"),
            );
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

/// The quicklist is replaced completely or not at all, because its functions share their structs
/// and the state that they keep in them. The library's quicklist also calls the library's own lists
/// directly, so it cannot be used if it would bypass a list function that stays in C.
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
