//! The searches that a tree's t_zset.c is given. redis-patch/tree/sorted-sets.h declares them, and
//! only a build for a server exports them.
//!
//! Each returns 0 if it declines. Otherwise it returns 1, and has written an entry, or NULL for none.

use core::ffi::{c_int, c_long};
use core::ptr;

use super::arguments::text_of_any_size;
use super::handle::Handle;
use crate::list::Codec;
use crate::list::sorted_set::{Bound, End, Member, ReadScore, SortedSet};
use crate::listpack::ListpackFormat;
use crate::ziplist::ZiplistFormat;

/// The tree's `zzlGetScore`.
pub type ScoreReader = unsafe extern "C" fn(*mut u8) -> f64;

#[repr(C)]
pub struct ScoreBound {
    pub score: f64,
    pub is_exclusive: c_int,
}

#[repr(C)]
pub struct MemberBound {
    pub text: *const u8,
    pub len: usize,
    /// -1 is below all members and 1 above all. The text is then ignored.
    pub infinity: c_int,
    pub is_exclusive: c_int,
}

/// # Safety
/// Conditions 1 and 5, for as long as the result lives.
#[inline(always)]
unsafe fn sorted_set<F: Codec>(
    list: &Handle<F>,
    reader: ScoreReader,
) -> Option<SortedSet<'_, F, impl ReadScore>> {
    // SAFETY: condition 5. The search asks only for entries that it has decoded.
    SortedSet::new(list.blob(), move |at| unsafe { reader(list.cursor_at(at)) })
}

/// # Safety
/// Conditions 1 and 4.
#[inline(always)]
unsafe fn answer<F: Codec>(
    list: *mut u8,
    found: *mut *mut u8,
    search: impl FnOnce(&Handle<F>) -> Option<Option<usize>>,
) -> c_int {
    // SAFETY: condition 1.
    let list = unsafe { Handle::<F>::new(list) };
    let Some(at) = search(&list) else { return 0 };
    // SAFETY: condition 4.
    unsafe { found.write(at.map_or(ptr::null_mut(), |at| list.cursor_at(at))) };
    1
}

fn end(is_last: c_int) -> End {
    if is_last == 0 { End::First } else { End::Last }
}

/// # Safety
/// Condition 3.
unsafe fn member_bound<F: Codec>(bound: &MemberBound) -> Bound<Member<'_>> {
    let value = match bound.infinity {
        ..0 => Member::BelowAll,
        // SAFETY: condition 3.
        0 => Member::Text(unsafe { text_of_any_size::<F>(bound.text, bound.len) }),
        1.. => Member::AboveAll,
    };
    Bound { value, is_exclusive: bound.is_exclusive != 0 }
}

macro_rules! export {
    ($format:ty, $place:ident, $by_score:ident, $by_member:ident, $rank:ident, $find:ident) => {
        /// The first pair above this score and member.
        #[cfg_attr(feature = "redis-host", unsafe(no_mangle))]
        pub unsafe extern "C" fn $place(
            list: *mut u8,
            reader: ScoreReader,
            score: f64,
            member: *const u8,
            len: usize,
            found: *mut *mut u8,
        ) -> c_int {
            // SAFETY: conditions 1, 3, 4 and 5.
            unsafe {
                let member = text_of_any_size::<$format>(member, len);
                answer::<$format>(list, found, |it| {
                    sorted_set(it, reader)?.place_for(score, member)
                })
            }
        }

        /// The first or the last pair from one score to another.
        #[cfg_attr(feature = "redis-host", unsafe(no_mangle))]
        pub unsafe extern "C" fn $by_score(
            list: *mut u8,
            reader: ScoreReader,
            range: &[ScoreBound; 2],
            is_last: c_int,
            found: *mut *mut u8,
        ) -> c_int {
            let bound =
                |it: &ScoreBound| Bound { value: it.score, is_exclusive: it.is_exclusive != 0 };
            let range = [bound(&range[0]), bound(&range[1])];
            // SAFETY: conditions 1, 4 and 5.
            unsafe {
                answer::<$format>(list, found, |it| {
                    sorted_set(it, reader)?.range_by_score(end(is_last), range)
                })
            }
        }

        /// The first or the last pair from one member to another.
        #[cfg_attr(feature = "redis-host", unsafe(no_mangle))]
        pub unsafe extern "C" fn $by_member(
            list: *mut u8,
            reader: ScoreReader,
            range: &[MemberBound; 2],
            is_last: c_int,
            found: *mut *mut u8,
        ) -> c_int {
            // SAFETY: conditions 1, 3, 4 and 5.
            unsafe {
                let range =
                    [member_bound::<$format>(&range[0]), member_bound::<$format>(&range[1])];
                answer::<$format>(list, found, |it| {
                    sorted_set(it, reader)?.range_by_member(end(is_last), range)
                })
            }
        }

        /// A member's score, and how many pairs come before it.
        #[cfg_attr(feature = "redis-host", unsafe(no_mangle))]
        pub unsafe extern "C" fn $rank(
            list: *mut u8,
            member: *const u8,
            len: usize,
            rank: &mut c_long,
            found: *mut *mut u8,
        ) -> c_int {
            // SAFETY: conditions 1, 3 and 4.
            unsafe {
                let member = text_of_any_size::<$format>(member, len);
                answer::<$format>(list, found, |it| {
                    let ranked = it.blob().rank_of(member)?;
                    Some(ranked.inspect(|it| *rank = it.rank as c_long).map(|it| it.score_at))
                })
            }
        }

        /// A member. Its score is written too.
        #[cfg_attr(feature = "redis-host", unsafe(no_mangle))]
        pub unsafe extern "C" fn $find(
            list: *mut u8,
            member: *const u8,
            len: usize,
            score: &mut *mut u8,
            found: *mut *mut u8,
        ) -> c_int {
            // SAFETY: conditions 1, 3 and 4.
            unsafe {
                let member = text_of_any_size::<$format>(member, len);
                answer::<$format>(list, found, |it| {
                    let Some(at) = it.blob().find(<$format>::HEADER_LEN, member, 1).ok()? else {
                        return Some(None);
                    };
                    *score = it.cursor_at(it.blob().next(at).ok()??.at);
                    Some(Some(at))
                })
            }
        }
    };
}

export!(
    ListpackFormat,
    lpSortedPlace,
    lpSortedByScore,
    lpSortedByMember,
    lpSortedRank,
    lpSortedFind
);
export!(
    ZiplistFormat,
    ziplistSortedPlace,
    ziplistSortedByScore,
    ziplistSortedByMember,
    ziplistSortedRank,
    ziplistSortedFind
);
