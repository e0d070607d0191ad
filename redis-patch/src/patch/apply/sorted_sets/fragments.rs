//! The code inside three functions of t_zset.c that the library can do in less time: the delete and
//! insert that change a score, and the two loops that count a range.
//!
//! Those functions need a server, so the probe cannot call them. Instead, their code must be what it
//! is in every release, token for token, and the probe runs just that code. It is known here by a
//! checksum, so that no text of Redis's is in this project.

use crate::CRC64;

pub struct Fragment {
    pub function: &'static str,
    /// For the report.
    pub description: &'static str,
    pub if_missing: &'static str,
    /// The function of the probe that runs it.
    pub probed_by: &'static str,
    /// It starts with the first statement that has this token,
    first_has: &'static str,
    /// and is so many statements long.
    statements: usize,
    /// Of its tokens, joined by spaces, in each spelling that is known.
    checksums: &'static [u64],
    /// Macros of sorted-sets.h. The copy has this one before the fragment, or inside it if it is a loop,
    pub before: &'static str,
    /// and this one after it.
    pub after: &'static str,
}

pub const FRAGMENTS: [Fragment; 3] = [
    Fragment {
        function: "zsetAdd",
        description: "the move of a member whose score changes",
        if_missing: "its delete and insert are not the usual ones",
        probed_by: "tree_move",
        first_has: "zzlDelete",
        statements: 2,
        // The second spelling reaches the list by functions, as Valkey 9 does.
        checksums: &[0x08f7_4577_373c_8623, 0x1c0b_6313_a32e_eb03],
        before: "ZIPLIST_RS_MOVE(zobj, eptr, ele, score); ",
        after: " ZIPLIST_RS_MOVED;",
    },
    Fragment {
        function: "zcountCommand",
        description: "the count in ZCOUNT",
        if_missing: "its loop is not the usual one",
        probed_by: "tree_count_by_score",
        first_has: "while",
        statements: 1,
        checksums: &[0xd1d4_9c41_f9ca_ad3c],
        before: "ZIPLIST_RS_COUNT_BY_SCORE(zl, range, eptr, sptr, count); ",
        after: "",
    },
    Fragment {
        function: "zlexcountCommand",
        description: "the count in ZLEXCOUNT",
        if_missing: "its loop is not the usual one",
        probed_by: "tree_count_by_member",
        first_has: "while",
        statements: 1,
        checksums: &[0x531d_f4e7_1584_f7a5],
        before: "ZIPLIST_RS_COUNT_BY_MEMBER(zl, range, eptr, sptr, count); ",
        after: "",
    },
];

pub fn of(function: &str) -> Option<&'static Fragment> {
    FRAGMENTS.iter().find(|fragment| fragment.function == function)
}

impl Fragment {
    /// Its tokens among those of its function's `body`, if they are the known ones.
    pub fn find_in<'a, 'b>(&self, body: &'a [&'b str]) -> Option<&'a [&'b str]> {
        let tokens = statements(body, self.first_has, self.statements)?;
        self.checksums.contains(&CRC64.checksum(tokens.join(" ").as_bytes())).then_some(tokens)
    }
}

/// So many statements, from the one that has `token`. A condition or a label before it counts as
/// part of it, so a hook can never come between the two.
fn statements<'a, 'b>(body: &'a [&'b str], token: &str, count: usize) -> Option<&'a [&'b str]> {
    let at = body.iter().position(|&it| it == token)?;
    let start =
        body[..at].iter().rposition(|it| ["{", "}", ";"].contains(it)).map_or(0, |end| end + 1);
    let mut depth = 0;
    let mut ends = body[start..].iter().enumerate().filter(|&(_, &it)| {
        depth += i32::from(it == "{") - i32::from(it == "}");
        depth == 0 && [";", "}"].contains(&it)
    });
    Some(&body[start..][..=ends.nth(count - 1)?.0])
}

#[test]
fn a_statement_takes_in_its_condition_and_its_block() {
    let body = crate::patch::c_text::tokens(
        "a(); if (b) take(c); d = 1; while (e) { if (f) { g; } h; } i;",
    );
    let found = |token, count| statements(&body, token, count).map(|tokens| tokens.concat());
    assert_eq!(found("take", 2).as_deref(), Some("if(b)take(c);d=1;"));
    assert_eq!(found("while", 1).as_deref(), Some("while(e){if(f){g;}h;}"));
    assert_eq!(found("i", 2), None);
}
