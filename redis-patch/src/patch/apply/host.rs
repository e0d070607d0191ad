//! Finds out how a tree allocates and asserts, and writes that into the settings.h that host.c reads.

use std::path::PathBuf;

use super::tree::Tree;
use crate::patch::plan::{Format, Plan};
use crate::patch::proof::compiled::PROBES_RANDOM;
use crate::patch::proof::{Compiled, influence};
use crate::patch::tools::{Run, entries, name_of, project_path};
use crate::patch::{c_text, library};
use crate::{Result, failure};

pub struct Host {
    macros: String,
}

impl Host {
    pub fn of(tree: &Tree, compiled: &Compiled) -> Result<Self> {
        let macros = assert_macros(tree, compiled)? + &allocator_macros(tree, compiled)?;
        Ok(Self { macros: macros + &random_macro(tree) })
    }

    /// The text of settings.h.
    pub fn settings(&self, compiled: &Compiled, plan: &Plan) -> String {
        let optional = Format::ALL.map(|format| library::optional_bindings(plan, format));
        library::report_macros(compiled, plan) + &self.macros + &optional.concat()
    }

    /// Builds host.c and the tree's LZF compressor, bound to the probe's allocator and assert.
    pub fn objects_for_probe(&self, compiled: &Compiled, plan: &Plan) -> Result<Vec<PathBuf>> {
        let host = compiled.object("host");
        compiled.work.write("settings.h", self.settings(compiled, plan))?;
        let mut cc = compiled.cc();
        cc.arg("-iquote").arg(compiled.work.path()).args(["-c", PROBES_RANDOM]);
        cc.arg(project_path("redis-patch/tree/host.c")).arg("-o").arg(&host);
        cc.succeed("host.c does not compile in this tree")?;
        influence::bind_to_probe(&host, compiled)?;

        let compressor = compiled.object("compressor");
        compiled.tools.native.keep_global(["*lzf_*"], &compiled.joined_object(), &compressor)?;
        Ok(vec![host, compressor])
    }
}

fn headers_of(tree: &Tree) -> Vec<String> {
    let names = entries(&tree.src).into_iter().map(|path| name_of(&path).to_owned());
    names.filter(|name| name.ends_with(".h")).collect()
}

fn assert_macros(tree: &Tree, compiled: &Compiled) -> Result<String> {
    let mut headers = headers_of(tree);
    headers.retain(|name| name.ends_with("assert.h"));
    let ziplist = tree.text("ziplist.c");
    headers.sort_by_key(|header| !c_text::includes(&ziplist, header));
    for header in headers {
        let trial = compiled
            .trial(&format!("#include \"{header}\"\nvoid trial(int x) {{ assert(x); }}\n"))?;
        let mut called = trial.iter().flat_map(|it| &it.undefined);
        if let Some(function) = called.find(|name| name.contains("Assert")) {
            return Ok(format!(
                "#define ZIPLIST_RS_ASSERT_HEADER \"{header}\"\n#define ZIPLIST_RS_ASSERT {function}\n"
            ));
        }
    }
    let src = tree.src.display();
    Err(failure!(
        "{src} has no header like redisassert.h that C can use. This needs Redis 2.8 or later; for any other program, use redis-patch/replace"
    ))
}

fn allocator_macros(tree: &Tree, compiled: &Compiled) -> Result<String> {
    let has_usable_size = c_text::tokens(&tree.text("zmalloc.h")).contains(&"zmalloc_usable_size");
    let usable =
        if has_usable_size { "#define ZIPLIST_RS_USABLE_SIZE zmalloc_usable_size\n" } else { "" };
    // KeyDB's zmalloc takes a memory class as a second argument.
    for class in ["", ", MALLOC_SHARED"] {
        let call = format!("void *trial(void) {{ return zmalloc(1{class}); }}");
        let source = format!("#include <stddef.h>\n#include \"zmalloc.h\"\n{call}\n");
        if compiled.trial(&source)?.is_some() {
            return Ok(format!("#define ZIPLIST_RS_SIZE(size) size{class}\n{usable}"));
        }
    }
    Err(failure!("cannot tell how to call the zmalloc of {}/zmalloc.h", tree.src.display()))
}

/// Names the header that declares `threadRandom`, if any does.
fn random_macro(tree: &Tree) -> String {
    let declares_it = |name: &String| c_text::tokens(&tree.text(name)).contains(&"threadRandom");
    let header = headers_of(tree).into_iter().find(declares_it);
    header.map_or(String::new(), |name| format!("#define ZIPLIST_RS_RANDOM_HEADER \"{name}\"\n"))
}
