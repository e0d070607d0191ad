//! The text of the headers in include/.

#[path = "../../../src/facts.rs"]
mod facts;
mod probe;
mod second_names;

use std::path::{Path, PathBuf};

const ZIPLIST_PREAMBLE: &str = "\
/* A list of strings and integers packed into one block of memory, byte for byte as in Redis.
 *
 * A list is a pointer to that block, and an entry is a pointer into it. An edit may move the
 * block, so keep the pointer that it returns. A value passed in is copied, and may point anywhere,
 * even into the list. Text that is a 64-bit integer in plain decimal is stored as that integer.
 *
 * Check bytes from outside with ziplistValidateIntegrity. After that, no call goes outside the
 * block. A call that meets damage, runs out of memory or would grow the list past 4 GiB does not
 * return: see ziplistSetFailureHandler. Threads may share a list as long as none changes it;
 * ziplistLen and the random picks do change a header that says 65535 when there are fewer entries.
 *
 * Define ZIPLIST_FIND_WITHOUT_LIST for a library built with SIGNATURES=6.0, and
 * ZIPLIST_CALLBACK_WITHOUT_COUNT for SIGNATURES=6.2. pkg-config does that for you. */";

const WHY_SECOND_NAMES: &str = "\
/* The linker knows each function by a second name. So a module or a plugin calls this library, even
 * if the program that loads it has functions of its own under Redis's names. */";

const ZIPLIST_GENERATIONS: &str = "\
/* With these names, a library that was built with other SIGNATURES fails to link. */
#ifdef ZIPLIST_FIND_WITHOUT_LIST
#pragma redefine_extname ziplistFind ziplistFind_without_list
#else
#pragma redefine_extname ziplistFind ziplistFind_with_list
#endif
#ifdef ZIPLIST_CALLBACK_WITHOUT_COUNT
#pragma redefine_extname ziplistValidateIntegrity ziplistValidateIntegrity_without_count
#else
#pragma redefine_extname ziplistValidateIntegrity ziplistValidateIntegrity_with_count
#endif
";

const LISTPACK_PREAMBLE: &str = "\
/* The ziplist's successor, byte for byte as in Redis 7.
 *
 * What the top of ziplist.h says holds here too, with lpValidateIntegrity as the check. The
 * allocator and the failure handler that it sets serve both formats.
 *
 * As in Redis, a call that adds or replaces entries returns NULL if the list would pass 4 GiB or
 * memory runs out. The list and the caller's entry pointer are then unchanged. A program that has
 * set a failure handler gets a call to that instead. */";

const QUICKLIST_PREAMBLE: &str = "\
/* A deque of strings and integers: a chain of listpacks whose inner nodes may be compressed, with
 * the structs and the behaviour of Redis 7.0. Read the structs freely, and change them only
 * through these functions. A read may compress a node, so threads cannot share a quicklist.
 *
 * A value passed in is copied. The allocator and the failure handler of ziplist.h serve here too:
 * a call that meets damage or runs out of memory does not return. */";

/// cbindgen cannot write bit fields. tests/abi.rs holds these against Redis's and the library's.
const QUICKLIST_TYPES: &str = include_str!("quicklist-types.h");

const FORMATS: [&str; 3] = ["ziplist", "listpack", "quicklist"];

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn generate(format: &str) -> String {
    let mut config = cbindgen::Config::from_file(root().join("cbindgen.toml")).unwrap();
    let (preamble, after_includes) = match format {
        "ziplist" => (ZIPLIST_PREAMBLE, Some(version_macros())),
        "listpack" => (LISTPACK_PREAMBLE, None),
        _ => (QUICKLIST_PREAMBLE, Some(QUICKLIST_TYPES.into())),
    };
    (config.header, config.after_includes) = (Some(preamble.into()), after_includes);
    config.include_guard = Some(format!("{}_H", format.to_uppercase()));
    config.sys_includes = vec!["stddef.h".into(), "stdint.h".into()];
    let source = root().join(format!("src/ffi/{format}/mod.rs"));
    let mut text = Vec::new();
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(source)
        .generate()
        .unwrap()
        .write(&mut text);
    let text = String::from_utf8(text).unwrap();

    // These come last, so that a reader meets the functions first.
    let generations = if format == "ziplist" { ZIPLIST_GENERATIONS } else { "" };
    let pragmas = second_names::pragmas(format) + generations;
    let (declarations, end_of_guard) = text.split_at(text.rfind("#endif").unwrap());
    format!(
        "{declarations}#ifndef ZIPLIST_REDIS_HOST\n{WHY_SECOND_NAMES}\n{pragmas}#endif\n\n{end_of_guard}"
    )
}

fn version_macros() -> String {
    let manifest = std::fs::read_to_string(root().join("Cargo.toml")).unwrap();
    let version = manifest.lines().find_map(|line| line.strip_prefix("version = ")).unwrap();
    let numbers = ["MAJOR", "MINOR", "PATCH"].into_iter().zip(version.trim_matches('"').split('.'));
    let numbers =
        numbers.map(|(part, number)| format!("\n#define ZIPLIST_VERSION_{part} {number}"));
    format!(
        "\n// The version of this header. ziplistVersion returns the library's.\n#define ZIPLIST_VERSION {version}{}",
        String::from_iter(numbers)
    )
}

/// Every file that `make headers` writes, with its text.
pub fn generated_files() -> Vec<(PathBuf, String)> {
    let headers = FORMATS.map(|it| (root().join(format!("include/{it}.h")), generate(it)));
    let others =
        [(probe::path(), probe::generate()), (second_names::path(), second_names::generate())];
    headers.into_iter().chain(others).collect()
}
