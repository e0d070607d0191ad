//! Finds which of the library's layouts of the quicklist's structs the tree has, if any.

use std::process::Command;

use super::compiled::Compiled;
use super::facts::{Evidence, FACTS, compiler_flags, is_possible};
use crate::Result;
use crate::patch::c_text::{fields, tokens};
use crate::patch::tools::{Run, project_path};

const STRUCTS: [&str; 5] =
    ["quicklist", "quicklistNode", "quicklistBookmark", "quicklistIter", "quicklistEntry"];

/// These fields are ignored, because they move no other field: one takes a spare bit, and the other
/// two are names for the same field.
const OPTIONAL: [&str; 3] = ["dont_compress", "quicklist", "qlist"];

/// Returns the facts that select the tree's layout. The inner error says why no layout matches.
pub fn measure(compiled: &Compiled) -> Result<Result<Vec<String>, String>> {
    let their_cc = || with_header(compiled.cc(), "quicklist.h");
    let Some(their_fields) = field_names(their_cc())? else {
        return Ok(Err("its quicklist.h does not compile alone".into()));
    };
    let has = |field: &str| their_fields.iter().any(|name| name == field);
    let mut facts = Vec::new();
    for fact in FACTS {
        let is_shown = match fact.evidence {
            Evidence::Field(field) => has(field),
            Evidence::NoField(field) => !has(field),
            Evidence::Signature | Evidence::Behaviour => false,
        };
        if is_shown && is_possible(fact, &facts) {
            facts.push(fact.name.into());
        }
    }

    let our_cc = || {
        let mut cc = with_header(compiled.tools.native.cc(), "probe/declarations.h");
        cc.arg("-I").arg(project_path("include")).args(compiler_flags(&facts));
        cc
    };
    let compiler = &compiled.tools.native.compiler;
    let our_fields = field_names(our_cc())?;
    let ours = printed(our_cc(), compiled)?;
    let (our_fields, ours) =
        our_fields.zip(ours).ok_or(format!("{compiler} cannot build and run a program here"))?;
    let mut cc = their_cc();
    cc.args(compiler_flags(&facts));
    let theirs = printed(cc, compiled)?.unwrap_or_default();
    if ours == theirs {
        return Ok(Ok(facts));
    }

    let is_used =
        |name: &&String| !name.starts_with("quicklistBookmark.") || has("quicklist.bookmarks");
    let added = their_fields.iter().find(|name| !our_fields.contains(name));
    let missing = our_fields.iter().filter(is_used).find(|name| !has(name));
    let cause = match (added, missing) {
        (Some(field), _) => format!("it has a field {field}"),
        (None, Some(field)) => format!("it has no field {field}"),
        (None, None) => format!("it differs at {}", first_difference(&ours, &theirs)),
    };
    Ok(Err(format!("its struct layout is none of ours: {cause}")))
}

/// Names the field at which two outputs of layout.c differ. If a struct has grown, all of its lines
/// are longer, so a field that has really moved is preferred to the first line that differs.
fn first_difference<'a>(ours: &'a str, theirs: &str) -> &'a str {
    let mut differing = ours.lines().zip(theirs.lines()).filter(|(a, b)| a != b);
    let first = differing.clone().next();
    let moved = differing.find(|(a, b)| a.trim_end_matches(" 00") != b.trim_end_matches(" 00"));
    moved.or(first).and_then(|(line, _)| line.split(' ').next()).unwrap_or("a field's type")
}

fn with_header(mut cc: Command, header: &str) -> Command {
    cc.arg(format!("-DLAYOUT_HEADER=\"{header}\"")).arg(project_path("redis-patch/layout.c"));
    cc
}

/// Lists the fields of the quicklist's structs, each as `struct.field`. Returns `None` if the
/// header does not preprocess.
fn field_names(mut cc: Command) -> Result<Option<Vec<String>>> {
    let Ok(source) = cc.args(["-E", "-P"]).attempt()? else { return Ok(None) };
    let tokens = tokens(&source);
    let names = STRUCTS.into_iter().flat_map(|name| {
        let fields = fields(&tokens, name).into_iter().filter(|field| !OPTIONAL.contains(field));
        fields.map(move |field| format!("{name}.{field}"))
    });
    Ok(Some(names.collect()))
}

/// Builds and runs redis-patch/layout.c, and returns its output. Returns `None` if the header lacks
/// something that it uses.
fn printed(mut cc: Command, compiled: &Compiled) -> Result<Option<String>> {
    let program = compiled.path("layout");
    let built = cc.arg("-o").arg(&program).attempt()?;
    built.ok().map(|_| Command::new(program).succeed("layout.c does not run")).transpose()
}
