//! The tree's t_zset.c, and the copy of it that asks the library first.

use super::super::c_text::{self, Definition};
use super::super::plan::{Format, Names};

/// A function, how many parameters it has, and how its macro in sorted-sets.h is called up to those.
const SEARCHES: [(&str, usize, &str); 8] = [
    ("zzlInsert", 3, "INSERT("),
    ("zzlFirstInRange", 2, "BY_SCORE(0, "),
    ("zzlLastInRange", 2, "BY_SCORE(1, "),
    ("zzlFirstInLexRange", 2, "BY_MEMBER(0, "),
    ("zzlLastInLexRange", 2, "BY_MEMBER(1, "),
    ("zsetRank", 3, "RANK_ALONE("),
    ("zsetRank", 4, "RANK("),
    ("zzlFind", 3, "FIND("),
];

/// What goes into one function.
pub struct Hook {
    pub parameters: usize,
    /// Just after its opening brace.
    at: usize,
    text: String,
}

pub struct Source {
    bytes: Vec<u8>,
    /// Without comments, and with each token at its own offset.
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

    /// The functions that could gain. A `zzlFind` that calls the list's own Find has that already.
    pub fn searches(&self) -> Names {
        let calls_find =
            |it: &Definition| it.body.iter().any(|it| ["lpFind", "ziplistFind"].contains(it));
        let is_served = c_text::definitions(&self.code, "zzlFind").iter().any(calls_find);
        let names = SEARCHES.iter().map(|(name, ..)| name.to_string());
        names.filter(|name| name != "zzlFind" || !is_served).collect()
    }

    /// Or why there can be none.
    pub fn hook(&self, function: &str) -> Result<Hook, &'static str> {
        let definitions = c_text::definitions(&self.code, function);
        let [Definition { parameters, body_at, .. }] = &definitions[..] else {
            return Err("t_zset.c does not define it exactly once");
        };
        let is_it = |it: &&(&str, usize, &str)| it.0 == function && it.1 == parameters.len();
        let (.., opening) =
            SEARCHES.iter().find(is_it).ok_or("its parameters are not the usual ones")?;
        let text = format!(" ZIPLIST_RS_{opening}{});", parameters.join(", "));
        Ok(Hook { parameters: parameters.len(), at: *body_at, text })
    }

    /// Every line keeps its number and its file's name.
    pub fn hooked(&self, functions: &Names) -> Vec<u8> {
        let (prefix, encoding) = (self.format().prefix(), self.format().name().to_uppercase());
        let getter =
            if self.has_word("objectGetVal") { "#define ZIPLIST_RS_HAS_GETTER\n" } else { "" };
        let opening = format!(
            "/* A copy of ../t_zset.c, made by ziplist-rs. See sorted-sets.h. */\n\
             #define ZIPLIST_RS_SORTED(search) {prefix}Sorted##search\n\
             #define ZIPLIST_RS_PACKED OBJ_ENCODING_{encoding}\n\
             {getter}#include \"sorted-sets.h\"\n#line 1 ZIPLIST_RS_T_ZSET\n"
        );
        let mut hooks = Vec::from_iter(functions.iter().filter_map(|name| self.hook(name).ok()));
        hooks.sort_by_key(|hook| hook.at);
        let mut copy = self.bytes.clone();
        for hook in hooks.iter().rev() {
            copy.splice(hook.at..hook.at, hook.text.bytes());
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
