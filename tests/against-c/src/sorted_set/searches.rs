//! The searches of a sorted set, ours and the C's. The C's are Redis 6.0.16's for a ziplist, and
//! 7.0.15's for a listpack.

use std::ffi::{c_int, c_long};
use std::ptr;

use ziplist::ffi::sorted_set::{self as ours, MemberBound, ScoreBound, ScoreReader};

use crate::Format;

type P = *mut u8;

#[derive(Clone, Debug)]
pub enum Query {
    Place(f64, Vec<u8>),
    ByScore {
        is_last: bool,
        range: [(f64, bool); 2],
    },
    /// Each end has an infinity of -1, 0 or 1, a text, and whether it is exclusive.
    ByMember {
        is_last: bool,
        range: [(c_int, Vec<u8>, bool); 2],
    },
    Rank(Vec<u8>),
    Find(Vec<u8>),
}

/// An entry's offset, and a rank or the offset of a score.
pub type Found = Option<(usize, usize)>;

pub struct Searches {
    place: unsafe extern "C" fn(P, ScoreReader, f64, *const u8, usize, *mut P) -> c_int,
    by_score: unsafe extern "C" fn(P, ScoreReader, &[ScoreBound; 2], c_int, *mut P) -> c_int,
    by_member: unsafe extern "C" fn(P, ScoreReader, &[MemberBound; 2], c_int, *mut P) -> c_int,
    rank: unsafe extern "C" fn(P, *const u8, usize, &mut c_long, *mut P) -> c_int,
    find: unsafe extern "C" fn(P, *const u8, usize, &mut P, *mut P) -> c_int,
    pub read_score: ScoreReader,
}

macro_rules! in_c {
    ($prefix:literal) => {{
        unsafe extern "C" {
            #[link_name = concat!($prefix, "sorted_place")]
            fn place(_: P, _: ScoreReader, _: f64, _: *const u8, _: usize, _: *mut P) -> c_int;
            #[link_name = concat!($prefix, "sorted_by_score")]
            fn by_score(_: P, _: ScoreReader, _: &[ScoreBound; 2], _: c_int, _: *mut P) -> c_int;
            #[link_name = concat!($prefix, "sorted_by_member")]
            fn by_member(_: P, _: ScoreReader, _: &[MemberBound; 2], _: c_int, _: *mut P) -> c_int;
            #[link_name = concat!($prefix, "sorted_rank")]
            fn rank(_: P, _: *const u8, _: usize, _: &mut c_long, _: *mut P) -> c_int;
            #[link_name = concat!($prefix, "sorted_find")]
            fn find(_: P, _: *const u8, _: usize, _: &mut P, _: *mut P) -> c_int;
            #[link_name = concat!($prefix, "zzlGetScore")]
            fn read_score(_: P) -> f64;
        }
        Searches { place, by_score, by_member, rank, find, read_score }
    }};
}

impl Searches {
    pub fn in_c(format: Format) -> Self {
        if format == Format::Ziplist { in_c!("c6_") } else { in_c!("c7_") }
    }

    pub fn ours(format: Format) -> Self {
        let read_score = Self::in_c(format).read_score;
        match format {
            Format::Ziplist => Self {
                place: ours::ziplistSortedPlace,
                by_score: ours::ziplistSortedByScore,
                by_member: ours::ziplistSortedByMember,
                rank: ours::ziplistSortedRank,
                find: ours::ziplistSortedFind,
                read_score,
            },
            Format::Listpack => Self {
                place: ours::lpSortedPlace,
                by_score: ours::lpSortedByScore,
                by_member: ours::lpSortedByMember,
                rank: ours::lpSortedRank,
                find: ours::lpSortedFind,
                read_score,
            },
        }
    }

    /// `None` if it declines.
    pub fn ask(&self, list: P, query: &Query) -> Option<Found> {
        let (mut found, mut score, mut rank) = (ptr::null_mut(), list, 0);
        let reader = self.read_score;
        let has_answered = unsafe {
            match query {
                Query::Place(score, member) => {
                    (self.place)(list, reader, *score, member.as_ptr(), member.len(), &mut found)
                }
                Query::ByScore { is_last, range } => {
                    let range =
                        range.map(|(score, is)| ScoreBound { score, is_exclusive: is.into() });
                    (self.by_score)(list, reader, &range, (*is_last).into(), &mut found)
                }
                Query::ByMember { is_last, range } => {
                    let range = range.each_ref().map(|(infinity, text, is)| MemberBound {
                        text: text.as_ptr(),
                        len: text.len(),
                        infinity: *infinity,
                        is_exclusive: (*is).into(),
                    });
                    (self.by_member)(list, reader, &range, (*is_last).into(), &mut found)
                }
                Query::Rank(it) => (self.rank)(list, it.as_ptr(), it.len(), &mut rank, &mut found),
                Query::Find(it) => (self.find)(list, it.as_ptr(), it.len(), &mut score, &mut found),
            }
        };
        let offset = |entry: P| entry.addr().wrapping_sub(list.addr());
        let found = (!found.is_null()).then(|| (offset(found), rank as usize + offset(score)));
        (has_answered != 0).then_some(found)
    }
}
