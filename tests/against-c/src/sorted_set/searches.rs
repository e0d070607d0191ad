//! The searches of a sorted set, ours and the C's. The C's are Redis 6.0.16's for a ziplist, and
//! 7.0.15's for a listpack.

use std::ffi::{c_int, c_long};
use std::ptr;

use ziplist::ffi::sorted_set::{self as ours, MemberBound, ScoreBound, ScoreReader};

use crate::Format;

type P = *mut u8;

/// What is asked about a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    First,
    Last,
    /// The last pair, and how many pairs it is from the first. It declines a range of one pair.
    Count,
}

#[derive(Clone, Debug)]
pub enum Query {
    Place(f64, Vec<u8>),
    ByScore {
        wanted: Wanted,
        range: [(f64, bool); 2],
    },
    /// Each end has an infinity of -1, 0 or 1, a text, and whether it is exclusive.
    ByMember {
        wanted: Wanted,
        range: [(c_int, Vec<u8>, bool); 2],
    },
    Rank(Vec<u8>),
    Find(Vec<u8>),
}

/// An entry's offset, and the offset of a score plus a rank or a count.
pub type Found = Option<(usize, usize)>;

pub struct Searches {
    place: unsafe extern "C" fn(P, ScoreReader, f64, *const u8, usize, *mut P) -> c_int,
    by_score: unsafe extern "C" fn(P, ScoreReader, &[ScoreBound; 2], c_int, *mut P) -> c_int,
    by_member: unsafe extern "C" fn(P, ScoreReader, &[MemberBound; 2], c_int, *mut P) -> c_int,
    rank: unsafe extern "C" fn(P, *const u8, usize, &mut c_long, *mut P) -> c_int,
    find: unsafe extern "C" fn(P, *const u8, usize, &mut P, *mut P) -> c_int,
    count_by_score: unsafe extern "C" fn(P, ScoreReader, &ScoreBound, &mut P, &mut P) -> usize,
    count_by_member: unsafe extern "C" fn(P, ScoreReader, &MemberBound, &mut P, &mut P) -> usize,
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
            #[link_name = concat!($prefix, "sorted_count_by_score")]
            fn count_by_score(_: P, _: ScoreReader, _: &ScoreBound, _: &mut P, _: &mut P) -> usize;
            #[link_name = concat!($prefix, "sorted_count_by_member")]
            fn count_by_member(
                _: P,
                _: ScoreReader,
                _: &MemberBound,
                _: &mut P,
                _: &mut P,
            ) -> usize;
            #[link_name = concat!($prefix, "zzlGetScore")]
            fn read_score(_: P) -> f64;
        }
        Searches {
            place,
            by_score,
            by_member,
            rank,
            find,
            count_by_score,
            count_by_member,
            read_score,
        }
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
                count_by_score: ours::ziplistSortedCountByScore,
                count_by_member: ours::ziplistSortedCountByMember,
                read_score,
            },
            Format::Listpack => Self {
                place: ours::lpSortedPlace,
                by_score: ours::lpSortedByScore,
                by_member: ours::lpSortedByMember,
                rank: ours::lpSortedRank,
                find: ours::lpSortedFind,
                count_by_score: ours::lpSortedCountByScore,
                count_by_member: ours::lpSortedCountByMember,
                read_score,
            },
        }
    }

    /// `None` if it declines.
    pub fn ask(&self, list: P, query: &Query) -> Option<Found> {
        let (mut found, mut score, mut rank, mut steps) = (ptr::null_mut(), list, 0, 0);
        let reader = self.read_score;
        let is_last = |wanted: &Wanted| c_int::from(*wanted == Wanted::Last);
        let has_answered = unsafe {
            match query {
                Query::Place(score, member) => {
                    (self.place)(list, reader, *score, member.as_ptr(), member.len(), &mut found)
                }
                Query::ByScore { wanted, range } => {
                    let range =
                        range.map(|(score, is)| ScoreBound { score, is_exclusive: is.into() });
                    let has_answered =
                        (self.by_score)(list, reader, &range, is_last(wanted), &mut found);
                    if *wanted == Wanted::Count && !found.is_null() {
                        steps =
                            (self.count_by_score)(list, reader, &range[1], &mut found, &mut score);
                        (steps > 0).then_some(())?;
                    }
                    has_answered
                }
                Query::ByMember { wanted, range } => {
                    let range = range.each_ref().map(|(infinity, text, is)| MemberBound {
                        text: text.as_ptr(),
                        len: text.len(),
                        infinity: *infinity,
                        is_exclusive: (*is).into(),
                    });
                    let has_answered =
                        (self.by_member)(list, reader, &range, is_last(wanted), &mut found);
                    if *wanted == Wanted::Count && !found.is_null() {
                        steps =
                            (self.count_by_member)(list, reader, &range[1], &mut found, &mut score);
                        (steps > 0).then_some(())?;
                    }
                    has_answered
                }
                Query::Rank(it) => (self.rank)(list, it.as_ptr(), it.len(), &mut rank, &mut found),
                Query::Find(it) => (self.find)(list, it.as_ptr(), it.len(), &mut score, &mut found),
            }
        };
        let offset = |entry: P| entry.addr().wrapping_sub(list.addr());
        let found =
            (!found.is_null()).then(|| (offset(found), rank as usize + steps + offset(score)));
        (has_answered != 0).then_some(found)
    }
}
