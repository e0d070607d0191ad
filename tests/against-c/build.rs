//! Compiles Redis's ziplist.c, listpack.c and quicklist.c, and the searches of t_zset.c, unedited
//! and with a prefix on every symbol.

#[path = "redis_source.rs"]
mod redis_source;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// The functions of util.c that those files call. The rest of it would pull in half of Redis.
const UTILITIES: [&str; 4] = ["digits10", "ull2string", "ll2string", "string2ll"];

/// The searches of t_zset.c, after what each calls. Either release lacks one or two.
const SEARCHES: &str = "zslValueGteMin zslValueLteMax sdscmplex zslLexValueGteMin zslLexValueLteMax \
    zzlStrtod zzlGetScore ziplistGetObject lpGetObject zzlCompareElements zzlLength zzlNext \
    zzlIsInRange zzlFirstInRange zzlLastInRange zzlLexValueGteMin zzlLexValueLteMax zzlIsInLexRange \
    zzlFirstInLexRange zzlLastInLexRange zzlFind zzlInsert zsetRank";

fn main() {
    println!("cargo::rerun-if-changed=src/sorted_set/server.h");
    println!("cargo::rerun-if-changed=src/sorted_set/calls.c");
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=src/catch.c");
    println!("cargo::rerun-if-changed=src/host.h");
    println!("cargo::rerun-if-env-changed=ZIPLIST_CORPUS");
    println!("cargo::rustc-check-cfg=cfg(has_corpus)");
    if env::var_os("ZIPLIST_CORPUS").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=has_corpus");
    }
    let (old, new) = (redis_source::redis_source("6.0.16"), redis_source::redis_source("7.0.15"));

    compile("c6_", &old, &["ziplist.c"]);
    let files = ["ziplist.c", "listpack.c", "quicklist.c", "lzf_c.c", "lzf_d.c"];
    compile("c7_", &new, &files);
    compile("c8_", &redis_source::redis_source("8.0.2"), &["listpack.c"]);
    compile_host(&files);
    cc::Build::new().file("src/catch.c").warnings_into_errors(true).compile("catch");
}

/// If `ZIPLIST_HOST` describes a host to the library, the tests get the same facts, and
/// the C of `ZIPLIST_ORACLE`: a pinned release, or the full path of a tree.
fn compile_host(files: &[&str]) {
    println!("cargo::rerun-if-env-changed=ZIPLIST_HOST");
    println!("cargo::rerun-if-env-changed=ZIPLIST_ORACLE");
    println!("cargo::rustc-check-cfg=cfg(has_host)");
    println!("cargo::rustc-check-cfg=cfg(fact, values(any()))");
    let Some(host) = env::var_os("ZIPLIST_HOST").filter(|path| !path.is_empty()) else { return };
    println!("cargo::rustc-cfg=has_host");
    let description = fs::read_to_string(host).unwrap();
    for fact in description.lines().filter_map(|line| line.strip_suffix(" = true")) {
        println!("cargo::rustc-cfg=fact=\"{fact}\"");
    }
    let source = match env::var("ZIPLIST_ORACLE").expect("ZIPLIST_HOST needs ZIPLIST_ORACLE") {
        tree if tree.starts_with('/') => Path::new(&tree).join("src"),
        release => redis_source::redis_source(&release),
    };
    println!("cargo::rerun-if-changed={}", source.join("listpack.c").display());
    compile("host_", &source, files);
}

fn compile(prefix: &str, source: &Path, files: &[&str]) {
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap()).join(prefix);
    fs::create_dir_all(&out).unwrap();
    let mut util = fs::read_to_string(source.join("util.c")).unwrap();
    // Valkey 9 chooses between this and one for AVX-512 as it starts.
    util = util.replace("static int string2llScalar(", "int string2ll(");
    let header = source.join("util.h");
    let mut cut = format!("#include <limits.h>\n#include <string.h>\n#include {header:?}\n");
    cut.extend(UTILITIES.iter().filter_map(|name| definition(&util, name)));
    fs::write(out.join("util.c"), cut).unwrap();

    let mut paths: Vec<_> = files.iter().map(|file| source.join(file)).collect();
    paths.extend(
        [source.join("endianconv.c"), out.join("util.c")].into_iter().filter(|it| it.exists()),
    );
    if let Some((_, next)) =
        [("c6_", "ziplistNext"), ("c7_", "lpNext")].iter().find(|it| it.0 == prefix)
    {
        fs::write(out.join("t_zset.c"), searches(source).replace("NEXT_ENTRY", next)).unwrap();
        paths.push(out.join("t_zset.c"));
    }
    let mut build = cc::Build::new();
    build.flag(format!("-iquote{}", source.display()));
    for path in &paths {
        for name in functions_in(&fs::read_to_string(path).unwrap()) {
            build.define(name, &*format!("{prefix}{name}"));
        }
    }
    build.define("WATCHED", None);
    build.flags(["-include", "src/host.h", "-w"]).opt_level(2).debug(false).warnings(false);
    build.out_dir(out).files(paths).compile(prefix);
}

/// They come between a stand-in for the server and our calls of them.
fn searches(source: &Path) -> String {
    let t_zset = fs::read_to_string(source.join("t_zset.c")).unwrap();
    let searches = SEARCHES.split_whitespace().filter_map(|name| definition(&t_zset, name));
    let ours = |name| fs::read_to_string(Path::new("src/sorted_set").join(name)).unwrap();
    ours("server.h") + &String::from_iter(searches) + &ours("calls.c")
}

/// The name of the function whose definition opens on `line`.
fn function_at(line: &str) -> Option<&str> {
    let (head, _) = line.split_once('(')?;
    let is_name =
        |name: &&str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_code = line.starts_with(|c: char| c.is_ascii_lowercase()) && !head.contains("typedef");
    is_code.then(|| head.trim_end().rsplit([' ', '*']).next()).flatten().filter(is_name)
}

fn functions_in(source: &str) -> BTreeSet<&str> {
    let before_tests = source.rsplit_once("#ifdef REDIS_TEST").map_or(source, |(code, _)| code);
    before_tests.lines().filter_map(function_at).collect()
}

fn definition<'a>(source: &'a str, name: &str) -> Option<&'a str> {
    let line =
        source.lines().find(|line| function_at(line) == Some(name) && !line.ends_with(';'))?;
    let rest = &source[source.find(line)?..];
    let ends = ["\n}\n", "\n }\n"].iter().filter_map(|end| Some(rest.find(end)? + end.len()));
    Some(&rest[..ends.min()?])
}
