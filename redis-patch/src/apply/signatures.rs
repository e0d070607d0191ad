//! Which of the tree's functions have our types, and which facts those types show.

use std::fmt::Write;
use std::process::Command;

use super::c_text;
use super::compiled::Compiled;
use super::facts::{self, Evidence};
use super::plan::{Names, Plan};
use super::tools::{Run, project_path};
use crate::Result;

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
            (best, plan.facts) = (trial, facts);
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

/// The name that it gives to a pointer to a function.
fn callback_in<'a>(declaration: &[&'a str]) -> Option<&'a str> {
    let pointer = declaration.windows(3).find(|it| it[..2] == ["(", "*"]);
    pointer.filter(|_| declaration[0] == "typedef").map(|it| it[2])
}

struct Comparison {
    /// Both sides declare these.
    shared: Names,
    /// With one type, `const` aside.
    same: Names,
}

impl Comparison {
    /// Declares our functions, as ours_NAME, beside the tree's. Structs are left to the tree, since
    /// the transcripts show whether their layouts agree.
    fn under(facts: &[String], compiled: &Compiled, plan: &Plan) -> Result<Self> {
        let mut cc = compiled.tools.native.cc();
        cc.arg("-E").args(flags_for(facts)).arg(project_path("redis-patch/probe/declarations.h"));
        let ours = cc.succeed("our headers do not compile")?;
        let is_ours =
            |file: &str| ["ziplist.h", "declarations.h"].iter().any(|end| file.ends_with(end));
        let ours = c_text::lines_from(&ours, is_ours).join("\n");

        let mut source =
            "#include <stddef.h>\n#include <stdint.h>\n#include <stdio.h>\n#define const\n"
                .to_owned();
        source.extend(plan.formats().iter().map(|format| format!("#include \"{format}.h\"\n")));
        let (declared, mut shared, mut checks) = (plan.candidates(), Names::new(), String::new());
        let tokens = c_text::tokens(&ours);
        let callbacks = Vec::from_iter(c_text::declarations(&tokens).filter_map(callback_in));
        for declaration in c_text::declarations(&tokens) {
            let name =
                declaration.windows(2).find(|pair| pair[1] == "(").map_or("", |pair| pair[0]);
            let is_callback = callback_in(declaration).is_some();
            // Only what the tree declares too, since it may lack the structs that the rest need.
            if declared.contains(name) {
                shared.insert(name.into());
                let types = format!("__typeof__({name}), __typeof__(ours_{name})");
                writeln!(checks, "if (__builtin_types_compatible_p({types})) puts(\"{name}\");")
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
        let source = compiled
            .work
            .write("types.c", format!("{source}int main(void) {{\n{checks}return 0; }}\n"))?;
        let program = compiled.path("types");
        compiled
            .cc()
            .arg(source)
            .arg("-o")
            .arg(&program)
            .succeed("the tree's headers do not compile beside ours")?;
        let same = Command::new(program).succeed("the comparison of types does not run")?;
        Ok(Self { shared, same: same.lines().map(String::from).collect() })
    }
}
