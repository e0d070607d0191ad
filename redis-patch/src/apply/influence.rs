//! A function can be proved only if it depends on nothing but its arguments.

use std::path::Path;

use super::compiled::Compiled;
use super::elf::Symbols;
use crate::Result;

/// Of the C library, these answer alike in the probe and in a server.
const HARMLESS: &str = "_exit abort bcmp fprintf fputc fputs fwrite memchr memcmp memcpy memmove \
    memset perror printf putc putchar puts qsort rand snprintf stdout strcasecmp strchr strcmp strcpy \
    strlen strncasecmp strncmp strncpy strnlen strrchr strstr strtod strtol strtold strtoll \
    strtoul strtoull strcat strcspn strerror strncat strpbrk strspn memmem memrchr";

/// What a compiler or the C library's macros bring in.
const FROM_THE_TOOLCHAIN: &str = "_GLOBAL_OFFSET_TABLE_ .TOC. _IO_putc __aeabi_ __cpu_ __ctype_ \
    __divdi3 __errno_location __moddi3 __stack_chk_ __udivdi3 __udivmoddi4 __umoddi3";

/// The one variable that this library has too.
const SHARED_VARIABLE: &str = "packed_threshold";

/// Something that `function` reaches and the probe cannot vary: other code, or a variable.
pub fn on(function: &str, symbols: &Symbols) -> Option<String> {
    let [undefined, _] = symbols.reached_from(function);
    let variable = || variables(function, symbols).find(|name| name != SHARED_VARIABLE);
    undefined.into_iter().find(|name| !is_harmless(name)).or_else(variable)
}

/// Those of the object's own that `function` reaches.
pub fn variables(function: &str, symbols: &Symbols) -> impl Iterator<Item = String> {
    let [_, sections] = symbols.reached_from(function);
    // A section is named as in .bss.counter, or for a static in a function, .bss.counter.0.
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

/// Points an object at the probe's allocator and assert, whatever the tree calls them.
pub fn bind_to_probe(object: &Path, compiled: &Compiled) -> Result<()> {
    // objcopy gives a name to only one symbol at a time.
    for symbol in Symbols::of(object)?.undefined {
        let ours = match stand_in(&symbol) {
            Some("reallocate_usable") if compiled.tells_old_size()? => "reallocate_both_usable",
            Some(ours) => ours,
            None => continue,
        };
        compiled.tools.native.objcopy([format!("--redefine-sym={symbol}=probe_{ours}")], object)?;
    }
    Ok(())
}

fn stand_in(symbol: &str) -> Option<&'static str> {
    let is_failure =
        symbol.starts_with('_') && ["Assert", "Panic"].iter().any(|word| symbol.contains(word));
    if is_failure || symbol == "__assert_fail" {
        return Some("stop");
    } else if symbol.ends_with("malloc_size") || symbol.ends_with("malloc_usable_size") {
        return Some("usable_size");
    }
    // As in zmalloc, or valkey_malloc.
    let forked = symbol.split_once('_').filter(|(fork, _)| !fork.is_empty()).map(|(_, name)| name);
    let name = symbol.strip_prefix('z').or(forked)?;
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
