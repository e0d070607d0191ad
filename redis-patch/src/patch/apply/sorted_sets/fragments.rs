//! Finds the code inside three functions of t_zset.c that the library can speed up: the delete and
//! insert that change a score, and the two loops that count a range.
//!
//! Those functions need a running server, so the probe cannot call them. Instead, the fragment must
//! match the known releases token for token, and the probe runs only that fragment. It is
//! recognised by a checksum, so that this project contains none of Redis's code.

use crate::CRC64;

pub struct Fragment {
    pub function: &'static str,
    /// What the report calls the fragment.
    pub description: &'static str,
    /// The reason that the report gives if the fragment is not found.
    pub if_missing: &'static str,
    /// The probe's function that runs the fragment.
    pub probed_by: &'static str,
    /// The fragment starts with the function's first statement that has this token.
    first_has: &'static str,
    /// The number of statements in the fragment.
    statements: usize,
    /// The checksum of the fragment's tokens, joined by spaces, for each known version of it.
    checksums: &'static [u64],
    /// The macro from sorted-sets.h that goes before the fragment, or at the start of its body if
    /// it is a loop.
    pub before: &'static str,
    /// The macro that goes after the fragment.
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
        // The second version reaches the list through a getter and a setter, as Valkey 9 does.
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
    /// Finds the fragment's tokens in its function's `body`. Returns `None` unless they match a
    /// known version.
    pub fn find_in<'a, 'b>(&self, body: &'a [&'b str]) -> Option<&'a [&'b str]> {
        let tokens = statements(body, self.first_has, self.statements)?;
        self.checksums.contains(&CRC64.checksum(tokens.join(" ").as_bytes())).then_some(tokens)
    }
}

/// Returns `count` statements, starting with the first that has `token`. A condition or a label
/// counts as part of the statement that it precedes, so a hook can never separate the two.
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
