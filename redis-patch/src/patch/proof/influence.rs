//! Finds what a function depends on besides its arguments. The probe varies only the arguments, so
//! it cannot prove a function that depends on anything else.

use std::path::Path;

use super::{Compiled, Origin, Sources};
use crate::Result;
use crate::patch::elf::Symbols;

/// These symbols of the C library behave the same in the probe as in a server.
const HARMLESS: &str = "_exit abort bcmp fflush fprintf fputc fputs fwrite memchr memcmp memcpy memmove \
    memset perror printf putc putchar puts qsort rand snprintf stderr stdout strcasecmp strchr strcmp strcpy \
    strlen strncasecmp strncmp strncpy strnlen strrchr strstr strtod strtol strtold strtoll \
    strtoul strtoull strcat strcspn strerror strncat strpbrk strspn memmem memrchr";

/// The prefixes of symbols that come from the compiler, or from the C library's macros.
const FROM_THE_TOOLCHAIN: &str = "_GLOBAL_OFFSET_TABLE_ .TOC. _IO_putc __aeabi_ __cpu_ __ctype_ \
    __divdi3 __errno_location __moddi3 __stack_chk_ __udivdi3 __udivmoddi4 __umoddi3";

/// Redis's helpers that keep no state. They are allowed even if they come from a library, whose
/// code cannot be inspected.
const PURE_HELPERS: &str = "ll2string ull2string string2ll lzf_compress lzf_decompress memrev16 \
    memrev32 memrev64 intrev16 intrev32 intrev64";

/// The only variable of the host's C that this library has too.
const SHARED_VARIABLE: &str = "packed_threshold";

/// Returns the name of an outside function or a variable that `function` depends on, if there is
/// one.
pub fn on(function: &str, symbols: &Symbols, sources: &Sources) -> Option<String> {
    let is_linked_helper = |name: &str| {
        !sources.libraries.is_empty() && PURE_HELPERS.split_whitespace().any(|it| it == name)
    };
    let mut undefined = symbols.reached_from(function).undefined.into_iter();
    let variable = || variables(function, symbols).find(|name| name != SHARED_VARIABLE);
    undefined.find(|name| !is_harmless(name) && !is_linked_helper(name)).or_else(variable)
}

/// The object's own variables that `function` reaches.
pub fn variables(function: &str, symbols: &Symbols) -> impl Iterator<Item = String> {
    let sections = symbols.reached_from(function).variables;
    // A variable's section has a name such as .bss.counter, or .bss.counter.0 for a static in a
    // function.
    let names = sections.into_iter().filter_map(|section| {
        section.rsplit('.').find(|part| !part.starts_with(char::is_numeric)).map(String::from)
    });
    names.filter(|name| !["toc", "opd"].contains(&name.as_str()))
}

pub fn is_harmless(symbol: &str) -> bool {
    let fortified = symbol.strip_prefix("__").and_then(|name| name.strip_suffix("_chk"));
    let name = fortified.or(symbol.strip_prefix("__isoc23_")).unwrap_or(symbol);
    HARMLESS.split_whitespace().any(|harmless| harmless == name)
        || FROM_THE_TOOLCHAIN.split_whitespace().any(|start| symbol.starts_with(start))
        || symbol.starts_with("probe_")
}

/// Points an object at the probe's allocator and assert, whatever the host calls them.
pub fn bind_to_probe(object: &Path, compiled: &Compiled) -> Result<()> {
    // objcopy cannot rename two symbols to the same name in one run, so it runs once for each.
    for symbol in Symbols::of(object)?.undefined {
        let allocator =
            allocator_named(&symbol).filter(|_| compiled.sources.origin == Origin::Tree);
        let ours = match allocator {
            _ if is_failure(&symbol) => "stop",
            Some("reallocate_usable") if tells_old_size(compiled)? => "reallocate_both_usable",
            Some(ours) => ours,
            None => continue,
        };
        compiled.tools.native.objcopy([format!("--redefine-sym={symbol}=probe_{ours}")], object)?;
    }
    Ok(())
}

/// Whether the host's `zrealloc_usable` also reports the size of the old block.
fn tells_old_size(compiled: &Compiled) -> Result<bool> {
    let call = "void *trial(void) { return zrealloc_usable(0, 1, 0, 0); }";
    Ok(compiled.trial(&format!("#include <stddef.h>\n#include \"zmalloc.h\"\n{call}\n"))?.is_some())
}

fn is_failure(symbol: &str) -> bool {
    symbol == "__assert_fail"
        || symbol.starts_with('_') && ["Assert", "Panic"].iter().any(|word| symbol.contains(word))
}

/// Returns the probe's replacement for an allocator function such as `zmalloc` or `valkey_malloc`.
fn allocator_named(symbol: &str) -> Option<&'static str> {
    if symbol.ends_with("malloc_size") || symbol.ends_with("malloc_usable_size") {
        return Some("usable_size");
    }
    let forked = symbol.split_once('_').filter(|(fork, _)| !fork.is_empty()).map(|(_, name)| name);
    stand_in(symbol.strip_prefix('z').or(forked)?)
}

/// Maps an allocator function's name without its prefix, such as `malloc`, to the name of the
/// probe's replacement without its `probe_`.
pub fn stand_in(name: &str) -> Option<&'static str> {
    match name.strip_prefix("try").unwrap_or(name) {
        "malloc" => Some("allocate"),
        "malloc_usable" => Some("allocate_usable"),
        "realloc" => Some("reallocate"),
        "realloc_usable" => Some("reallocate_usable"),
        "free" | "free_with_size" => Some("release"),
        "free_usable" => Some("release_usable"),
        "strdup_usable" => Some("duplicate_usable"),
        "strdup" => Some("duplicate"),
        _ => None,
    }
}
