//! Reads the tree's t_zset.c, and makes a copy of it whose functions try the library first.

use std::ops::Range;

use super::fragments::{self, FRAGMENTS};
use crate::patch::c_text::{self, Definition};
use crate::patch::plan::{Format, Names};

/// A function of t_zset.c that searches a packed sorted set.
struct Search {
    function: &'static str,
    parameters: usize,
    /// The start of the call to its macro in sorted-sets.h. The function's parameters follow.
    opening: &'static str,
}

const SEARCHES: [Search; 8] = [
    Search { function: "zzlInsert", parameters: 3, opening: "INSERT(" },
    Search { function: "zzlFirstInRange", parameters: 2, opening: "BY_SCORE(0, " },
    Search { function: "zzlLastInRange", parameters: 2, opening: "BY_SCORE(1, " },
    Search { function: "zzlFirstInLexRange", parameters: 2, opening: "BY_MEMBER(0, " },
    Search { function: "zzlLastInLexRange", parameters: 2, opening: "BY_MEMBER(1, " },
    Search { function: "zsetRank", parameters: 3, opening: "RANK_ALONE(" },
    Search { function: "zsetRank", parameters: 4, opening: "RANK(" },
    Search { function: "zzlFind", parameters: 3, opening: "FIND(" },
];

/// The macro calls that are inserted into one function.
pub struct Hook {
    pub parameters: usize,
    /// The bytes of the tree's code that the hook surrounds. For a search, this is an empty range
    /// just after the function's opening brace.
    code: Range<usize>,
    /// The offset in the file at which `before` is inserted. `after` goes at the end of `code`.
    at: usize,
    before: String,
    after: &'static str,
}

pub struct Source {
    bytes: Vec<u8>,
    /// The source without its comments, with every offset unchanged.
    code: String,
}

impl Source {
    pub fn new(bytes: &[u8]) -> Self {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        Self { bytes: bytes.into(), code: c_text::without_comments(bytes) }
    }

    fn has_word(&self, word: &str) -> bool {
        c_text::tokens(&self.code).contains(&word)
    }

    pub fn format(&self) -> Format {
        if self.has_word("lpNext") { Format::Listpack } else { Format::Ziplist }
    }

    /// Returns the functions that the library could speed up. A `zzlFind` that calls `lpFind` or
    /// `ziplistFind` is left out, because it uses the library already.
    pub fn searches(&self) -> Names {
        let calls_find =
            |it: &Definition| it.body.iter().any(|it| ["lpFind", "ziplistFind"].contains(it));
        let is_served = c_text::definitions(&self.code, "zzlFind").iter().any(calls_find);
        let names =
            SEARCHES.iter().map(|it| it.function).chain(FRAGMENTS.iter().map(|it| it.function));
        let names = names.map(String::from);
        names.filter(|name| name != "zzlFind" || !is_served).collect()
    }

    /// Returns the hook for a function, or the reason why it cannot have one.
    pub fn hook(&self, function: &str) -> Result<Hook, &'static str> {
        let definitions = c_text::definitions(&self.code, function);
        let [Definition { parameters, body_at, body }] = &definitions[..] else {
            return Err("t_zset.c does not define it exactly once");
        };
        if let Some(fragment) = fragments::of(function) {
            let tokens = fragment.find_in(body).ok_or(fragment.if_missing)?;
            let offset = |token: &str| token.as_ptr().addr() - self.code.as_ptr().addr();
            let code = offset(tokens[0])..offset(tokens[tokens.len() - 1]) + 1;
            let at =
                tokens.iter().find(|&&it| it == "{").map_or(code.start, |brace| offset(brace) + 1);
            return Ok(Hook {
                parameters: 0,
                at,
                code,
                before: fragment.before.into(),
                after: fragment.after,
            });
        }
        let is_it = |it: &&Search| it.function == function && it.parameters == parameters.len();
        let Search { opening, .. } =
            SEARCHES.iter().find(is_it).ok_or("its parameters are not the usual ones")?;
        let before = format!(" ZIPLIST_RS_{opening}{});", parameters.join(", "));
        Ok(Hook {
            parameters: parameters.len(),
            code: *body_at..*body_at,
            at: *body_at,
            before,
            after: "",
        })
    }

    /// Returns the code that a hook surrounds, with the hook's macros inserted.
    pub fn with_hook(&self, hook: &Hook) -> Vec<u8> {
        let (first, rest) = self.bytes[hook.code.clone()].split_at(hook.at - hook.code.start);
        [first, hook.before.as_bytes(), rest, hook.after.as_bytes()].concat()
    }

    /// Returns a copy of the file with hooks in these functions. Every line keeps its number and
    /// file name, so that asserts and crash reports still point to the original.
    pub fn hooked(&self, functions: &Names) -> Vec<u8> {
        let prefix = self.format().prefix();
        let encoding = self.format().name().to_uppercase();
        let inserts = c_text::definitions(&self.code, "zzlInsertAt");
        let facts = [
            ("HAS_GETTER", self.has_word("objectGetVal")),
            ("HAS_DOUBLE2LL", inserts.iter().any(|it| it.body.contains(&"double2ll"))),
        ];
        let facts = facts
            .iter()
            .filter(|(_, holds)| *holds)
            .map(|(name, _)| format!("#define ZIPLIST_RS_{name}\n"));
        let facts = String::from_iter(facts);
        // In a ziplist, the entry after a longer member needs a five-byte prevlen.
        let longest_moved = if self.format() == Format::Ziplist { 250 } else { i32::MAX };
        let opening = format!(
            "/* A copy of ../t_zset.c, made by ziplist-rs. See sorted-sets.h. */\n\
             #define ZIPLIST_RS_SORTED(search) {prefix}Sorted##search\n\
             #define ZIPLIST_RS_PACKED OBJ_ENCODING_{encoding}\n\
             #define ZIPLIST_RS_LONGEST_MOVED {longest_moved}\n\
             {facts}#include \"sorted-sets.h\"\n#line 1 ZIPLIST_RS_T_ZSET\n"
        );
        let mut hooks = Vec::from_iter(functions.iter().filter_map(|name| self.hook(name).ok()));
        hooks.sort_by_key(|hook| hook.code.start);
        let mut copy = self.bytes.clone();
        for hook in hooks.iter().rev() {
            copy.splice(hook.code.clone(), self.with_hook(hook));
        }
        [opening.into_bytes(), copy].concat()
    }
}

#[test]
fn a_hook_follows_the_brace_of_the_one_definition() {
    let text = b"/* zzlInsert(a, b, c) { \xff */ char *zzlInsert(char *, sds, double);\r\n\
        static char *\nzzlInsert(char *set, // it's\n const sds name, double by)\n{ if (zzlFind(set, name, 0)) {} }\n\
        long zsetRank(robj *o, sds s) {}";
    let source = Source::new(text);
    let copy = source.hooked(&source.searches());
    let hook = b" ZIPLIST_RS_INSERT(set, name, by);";
    let at = text.windows(2).position(|it| it == b"\n{").unwrap() + 2;
    assert!(copy.ends_with(&[b"T_ZSET\n", &text[..at], hook, &text[at..]].concat()));
    assert_eq!(source.hook("zzlFind").err(), Some("t_zset.c does not define it exactly once"));
    assert_eq!(source.hook("zsetRank").err(), Some("its parameters are not the usual ones"));
}
