//! Finds which of the host's functions have the same types as the library's, and which facts their
//! types show.

use std::fmt::Write;

use super::compiled::Compiled;
use super::facts::{self, Evidence};
use crate::Result;
use crate::patch::c_text;
use crate::patch::elf::Symbols;
use crate::patch::plan::{Format, Names, Plan};
use crate::patch::tools::{Run, project_path};

/// The flags under which redis-patch/probe/declarations.h declares a host's signatures.
pub fn flags_for(facts: &[String]) -> Vec<String> {
    facts::compiler_flags(facts)
        .chain([format!("-I{}", project_path("include").display())])
        .collect()
}

pub fn compare(compiled: &Compiled, plan: &mut Plan) -> Result<()> {
    let mut best = Comparison::under(&plan.facts, compiled, plan)?;
    for fact in facts::shown_by(Evidence::Signature) {
        if !facts::is_possible(fact, &plan.facts) {
            continue;
        }
        let facts = [&plan.facts[..], &[fact.name.into()]].concat();
        let trial = Comparison::under(&facts, compiled, plan)?;
        if trial.same.len() > best.same.len() {
            best = trial;
            plan.facts = facts;
        }
    }
    for name in plan.candidates().difference(&best.same) {
        let is_shared = best.shared.contains(name);
        plan.keep(
            name,
            if is_shared { "its type is not ours" } else { "this library does not have it" },
        );
    }
    Ok(())
}

/// Returns the name that a declaration defines, if it is a typedef of a function pointer.
fn callback_in<'a>(declaration: &[&'a str]) -> Option<&'a str> {
    let pointer = declaration.windows(3).find(|it| it[..2] == ["(", "*"]);
    pointer.filter(|_| declaration[0] == "typedef").map(|it| it[2])
}

#[derive(Default)]
struct Comparison {
    /// The functions that both sides declare.
    shared: Names,
    /// The shared functions whose types are the same on both sides, ignoring `const`.
    same: Names,
}

impl Comparison {
    fn under(facts: &[String], compiled: &Compiled, plan: &Plan) -> Result<Self> {
        let mut cc = compiled.tools.native.cc();
        cc.arg("-E").args(flags_for(facts)).arg(project_path("redis-patch/probe/declarations.h"));
        let ours = cc.succeed("our headers do not compile")?;
        let is_ours =
            |file: &str| ["ziplist.h", "declarations.h"].iter().any(|end| file.ends_with(end));
        let ours = c_text::lines_from(&ours, is_ours).join("\n");
        let mut this = Self::default();
        for (&format, declared) in &plan.declared {
            let source = this.test_of_types(&c_text::tokens(&ours), declared);
            this.same.extend(functions_that_pass(&source, format, compiled)?);
        }
        Ok(this)
    }

    /// C that declares our functions, as `ours_NAME`, beside the host's, and calls `same_NAME` for each
    /// that has the same type. Structs are left to the host, since the probe shows whether they agree.
    fn test_of_types(&mut self, ours: &[&str], declared: &Names) -> String {
        let mut source = "#include <stddef.h>\n#include <stdint.h>\n".to_owned();
        let mut calls = String::new();
        let callbacks = Vec::from_iter(c_text::declarations(ours).filter_map(callback_in));
        for declaration in c_text::declarations(ours) {
            let name =
                declaration.windows(2).find(|pair| pair[1] == "(").map_or("", |pair| pair[0]);
            let is_callback = callback_in(declaration).is_some();
            // Only functions that the host also declares are included, because it may lack the
            // structs that the others need.
            if declared.contains(name) {
                self.shared.insert(name.into());
                let types = format!("__typeof__({name}), __typeof__(ours_{name})");
                writeln!(source, "void same_{name}(void);").unwrap();
                writeln!(calls, "if (__builtin_types_compatible_p({types})) same_{name}();")
                    .unwrap();
            } else if !is_callback {
                continue;
            }
            let renamed = declaration.iter().map(|&token| {
                let is_renamed = token == name && !is_callback || callbacks.contains(&token);
                format!("{}{token} ", if is_renamed { "ours_" } else { "" })
            });
            source.extend(renamed.chain(["\n".into()]));
        }
        format!("{source}void ziplist_rs_types(void) {{\n{calls}}}\n")
    }
}

/// Returns the functions whose types match. The compiler drops each call whose condition is false,
/// so the `same_NAME` calls that remain show up as undefined symbols.
fn functions_that_pass(source: &str, format: Format, compiled: &Compiled) -> Result<Names> {
    let source = compiled.work.write("types.c", source)?;
    let object = compiled.object("types");
    let mut cc = compiled.cc_with_declarations(format);
    cc.args(["-Dconst=", "-O0", "-c"]).arg(source).arg("-o").arg(&object);
    cc.succeed(&format!("{} {format}.h does not compile beside ours", compiled.sources.owner()))?;
    let undefined = Symbols::of(&object)?.undefined;
    Ok(undefined
        .iter()
        .filter_map(|symbol| symbol.strip_prefix("same_"))
        .map(String::from)
        .collect())
}
