//! Gathers what goes into the tree's src/ziplist-rs.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::host::Host;
use super::sorted_sets;
use super::tree::{Files, Tree};
use crate::patch::elf::Symbols;
use crate::patch::plan::{Format, Names, Plan};
use crate::patch::proof::Compiled;
use crate::patch::tools::{Run, Toolchain, name_of, project_file, read};
use crate::patch::{c_text, library};
use crate::{CRC64, Result, VERSION, tell};

/// These go into the tree as they are in redis-patch/tree.
const COPIED: [&str; 8] = [
    "anchor.h",
    "bindings.h",
    "check-tree",
    "empty.c",
    "hook.cmake",
    "host.c",
    "join",
    "link-parts",
];

/// Each of the tree's C and C++ files, with its text.
type Texts = Vec<(PathBuf, String)>;

pub fn gather(
    tree: &Tree,
    host: &Host,
    compiled: &Compiled,
    plan: &Plan,
    library: &Path,
) -> Result<Files> {
    let mut files = sorted_sets::files(compiled, plan)?;
    for name in COPIED {
        files.insert(name.into(), project_file(&format!("redis-patch/tree/{name}"))?);
    }
    let is_source = |path: &PathBuf| {
        [".c", ".h", ".cpp", ".hpp", ".cc"].iter().any(|end| name_of(path).ends_with(end))
    };
    let sources = tree.files().into_iter().filter(is_source);
    let sources: Texts = sources.map(|path| (path.clone(), tree.text(path))).collect();

    let mut private = String::new();
    let mut probed = Names::new();
    probed.extend(compiled.sources.helpers.iter().map(|path| name_of(path).into()));
    probed.extend(files.contains_key(sorted_sets::FILE).then(|| sorted_sets::FILE.into()));
    for format in plan.formats() {
        files.insert(format!("{format}.weak.h"), weakening_header(tree, compiled, format)?);
        private.extend(private_functions(compiled, plan, format, &sources).map(|name| name + "\n"));
        probed.extend(probed_files(tree, compiled, format, &sources)?);
    }
    let fingerprint =
        Command::new("cksum").args(probed).current_dir(&tree.src).succeed("cksum failed")?;
    files.insert("fingerprint".into(), fingerprint.into());
    files.insert("private".into(), private.into());
    files.insert("LICENSE".into(), project_file("LICENSE")?);
    let library = cut_library(compiled, plan, library)?;
    let mut settings = host.settings(compiled, plan);
    match identity(tree, &library) {
        Some(macros) => {
            settings += &macros;
            files.insert("identity.h".into(), project_file("redis-patch/tree/identity.h")?);
        }
        None => {
            tell("Note: this tree's release.c is unlike Redis's, so INFO will not name ziplist-rs.")
        }
    }
    files.insert("settings.h".into(), settings.into());
    files.insert("library.obj".into(), library);
    Ok(files)
}

/// Returns the macros with which host.c adds the library to the server's git hash and build id.
/// Each fork has its own names for those two functions, so they are looked up in release.c.
fn identity(tree: &Tree, library: &[u8]) -> Option<String> {
    let source = tree.text("release.c");
    let tokens = c_text::tokens(&source);
    let function = |result: &str, ending: &str| {
        let is_it = |it: &&[&str]| {
            it[0] == result && it[1].ends_with(ending) && it[2..] == ["(", "void", ")", "{"]
        };
        tokens.windows(6).find(is_it).map(|it| it[1])
    };
    let hash = function("*", "GitSHA1")?;
    let id = function("uint64_t", "BuildId")?;
    let checksum = CRC64.checksum(library);
    Some(format!(
        "#define ZIPLIST_RS_GIT_SHA1 {hash}\n#define ZIPLIST_RS_BUILD_ID {id}\n\
         #define ZIPLIST_RS_VERSION \"{VERSION}\"\n#define ZIPLIST_RS_CHECKSUM {checksum:#x}ull\n"
    ))
}

/// Returns the header that is included before FORMAT.c, and before a unit test that includes that
/// file. It makes the file's functions weak, so that the linker prefers the library's.
fn weakening_header(tree: &Tree, compiled: &Compiled, format: Format) -> Result<Vec<u8>> {
    let pragmas = library::weakening_pragmas(&compiled.symbols[&format].functions);
    let mut bytes = Vec::from(format!(
        "/* Added by ziplist-rs. The library's definitions take the place of these. */\n{pragmas}#include \"anchor.h\"\n"
    ));
    if tree.text(format!("{format}.c")).contains("\nstatic size_t packed_threshold") {
        bytes.extend(project_file("redis-patch/tree/share-threshold.h")?);
    }
    Ok(bytes)
}

fn is_part_of(format: Format, path: &Path) -> bool {
    path.file_stem().is_some_and(|stem| stem == format.name())
}

/// The functions of FORMAT.c that no other file can be calling.
fn private_functions(
    compiled: &Compiled,
    plan: &Plan,
    format: Format,
    sources: &Texts,
) -> impl Iterator<Item = String> {
    let mut names = &compiled.symbols[&format].functions - &plan.declared[&format];
    for (path, text) in sources {
        if !is_part_of(format, path) && !c_text::includes(text, &format!("{format}.c")) {
            names.retain(|name| !text.contains(&format!("{name}(")));
        }
    }
    names.into_iter()
}

/// Returns the files whose code was probed, so that check-tree can notice a later change. Headers
/// that the rest of the server also includes are not listed.
fn probed_files(
    tree: &Tree,
    compiled: &Compiled,
    format: Format,
    sources: &Texts,
) -> Result<Names> {
    let rule = String::from_utf8_lossy(&read(&compiled.path(&format!("{format}.d")))?).into_owned();
    let is_shared = |file: &str| {
        let mut others = sources
            .iter()
            .filter(|(path, _)| path.parent() == Some(&tree.src) && !is_part_of(format, path));
        others.any(|(_, text)| c_text::includes(text, name_of(file.as_ref())))
    };
    let files = rule.split_whitespace().map(|file| file.trim_start_matches("./"));
    let files = files.filter(|file| tree.src.join(file).is_file() && !is_shared(file));
    Ok(files.map(String::from).chain([format!("{format}.c"), format!("{format}.h")]).collect())
}

/// Cuts the library down to the proved functions. Functions that the tree lacks are kept too, as
/// weak symbols.
fn cut_library(compiled: &Compiled, plan: &Plan, whole: &Path) -> Result<Vec<u8>> {
    let tools = &compiled.tools.target;
    let mut additions = Symbols::of(whole)?.functions;
    additions.retain(|name| {
        plan.formats().iter().any(|format| name.starts_with(format.prefix()))
            && !compiled.symbols.values().any(|theirs| theirs.functions.contains(name))
            && !sorted_sets::is_unused(name, plan)
    });
    let object = library::cut(compiled, whole, &(&plan.candidates() | &additions))?;
    tools.objcopy(additions.iter().map(|name| format!("-W{name}")), &object)?;
    name_frames(compiled, tools, &object)?;
    read(&object)
}

/// A Redis crash report names only global symbols, and does not demangle them. So each internal
/// Rust function is made global, under a readable name such as ziplist::host::report::fail.
fn name_frames(compiled: &Compiled, tools: &Toolchain, object: &Path) -> Result<()> {
    let mut instances = HashMap::<String, u32>::new();
    let mut renames = String::new();
    for symbol in Names::from_iter(Symbols::of(object)?.local_functions) {
        let Ok(path) = rustc_demangle::try_demangle(&symbol) else { continue };
        let mut path = format!("{path:#}");
        if let (Some(start), Some(end)) = (path.find("<impl "), path.rfind(">::")) {
            path.replace_range(start..start.max(end + 3), "");
        }
        let words =
            path.split(|it| !c_text::is_word(it) && it != ':').filter(|word| word.len() > 1);
        let path = words.collect::<Vec<_>>().join("_").replace("_::", "::").replace("::::", "::");
        let name = format!("ziplist::{}", path.trim_start_matches("ziplist::"));
        // Instances of one generic function get a number each.
        let count = instances.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
        let number = if *count > 1 { format!(".{count}") } else { String::new() };
        renames += &format!("{symbol} {name}{number}\n");
    }
    let renames = compiled.work.write("frames", renames)?;
    tools.objcopy(["--redefine-syms".as_ref(), renames.as_os_str()], object)?;
    tools.objcopy(["--wildcard", "--globalize-symbol=ziplist::*"], object)
}
