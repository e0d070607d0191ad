//! The searches that a tree's t_zset.c is given. redis-patch/tree/sorted-sets.h declares them, and
//! only a build for a server exports them.
//!
//! A search returns 0 if it declines. Otherwise it returns 1, and has written an entry, or NULL for none.

use core::ffi::{c_int, c_long};
use core::ptr;

use super::arguments::text_of_any_size;
use super::handle::Handle;
use crate::list::sorted_set::{Bound, Counted, End, Member, Move, ReadScore, SortedSet};
use crate::list::{Codec, Edit};
use crate::listpack::ListpackFormat;
use crate::value::Value;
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

/// A score as the tree's own code spells it: as text, or else as a whole number.
#[repr(C)]
pub struct NewScore {
    pub score: f64,
    pub text: *const u8,
    pub len: usize,
    pub number: i64,
}

impl ScoreBound {
    fn bound(&self) -> Bound<f64> {
        Bound { value: self.score, is_exclusive: self.is_exclusive != 0 }
    }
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

/// Moves `cursors`, a member and its score, on to the pair that `count` finds from there. Returns by
/// how many pairs, which is 0 if it declines.
///
/// # Safety
/// Condition 1.
#[inline(always)]
unsafe fn skip<F: Codec>(
    list: *mut u8,
    (member, score): (&mut *mut u8, &mut *mut u8),
    count: impl FnOnce(&Handle<F>, usize) -> Option<Counted>,
) -> usize {
    // SAFETY: condition 1.
    let list = unsafe { Handle::<F>::new(list) };
    let Some(last) = count(&list, list.offset_of(*member)) else { return 0 };
    (*member, *score) = (list.cursor_at(last.member_at), list.cursor_at(last.score_at));
    last.steps
}

/// # Safety
/// Conditions 1, 3 and 5.
#[inline(always)]
unsafe fn move_member<F: Edit>(
    list: *mut u8,
    reader: ScoreReader,
    entry: *mut u8,
    member: &[u8],
    new: &NewScore,
) -> Option<*mut u8> {
    // SAFETY: condition 1.
    let mut list = unsafe { Handle::<F>::new(list) };
    if list.holds(member.as_ptr()) || list.holds(new.text) {
        return None;
    }
    let score = match new.text.is_null() {
        true => Value::Int(new.number),
        // SAFETY: condition 3. It lies outside the list, so it outlasts the edit.
        false => Value::Bytes(unsafe { text_of_any_size::<F>(new.text, new.len) }),
    };
    // SAFETY: conditions 1 and 5. The set is gone before the list changes.
    let Move { from, to } =
        unsafe { sorted_set(&list, reader) }?.move_for(list.offset_of(entry), new.score, member)?;
    F::move_pair(&mut list, from, to, [Value::Bytes(member), score]).map(|()| list.start())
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
    ($format:ty, $place:ident, $by_score:ident, $by_member:ident, $rank:ident, $find:ident, $move:ident, $count_by_score:ident, $count_by_member:ident) => {
        /// Gives the member at `entry` a new score, and moves it to its new place. Returns the list,
        /// or NULL if it declines.
        #[cfg_attr(feature = "redis-host", unsafe(no_mangle))]
        pub unsafe extern "C" fn $move(
            list: *mut u8,
            reader: ScoreReader,
            entry: *mut u8,
            member: *const u8,
            len: usize,
            score: &NewScore,
        ) -> *mut u8 {
            // SAFETY: conditions 1, 3 and 5.
            unsafe {
                let member = text_of_any_size::<$format>(member, len);
                move_member::<$format>(list, reader, entry, member, score)
                    .unwrap_or(ptr::null_mut())
            }
        }

        /// Moves on from a pair to the last whose score is within `max`, and returns by how many pairs.
        #[cfg_attr(feature = "redis-host", unsafe(no_mangle))]
        pub unsafe extern "C" fn $count_by_score(
            list: *mut u8,
            reader: ScoreReader,
            max: &ScoreBound,
            member: &mut *mut u8,
            score: &mut *mut u8,
        ) -> usize {
            // SAFETY: conditions 1 and 5.
            unsafe {
                skip::<$format>(list, (member, score), |it, at| {
                    sorted_set(it, reader)?.count_by_score(at, max.bound())
                })
            }
        }

        /// The same, to the last pair whose member is within `max`.
        #[cfg_attr(feature = "redis-host", unsafe(no_mangle))]
        pub unsafe extern "C" fn $count_by_member(
            list: *mut u8,
            reader: ScoreReader,
            max: &MemberBound,
            member: &mut *mut u8,
            score: &mut *mut u8,
        ) -> usize {
            // SAFETY: conditions 1, 3 and 5.
            unsafe {
                skip::<$format>(list, (member, score), |it, at| {
                    sorted_set(it, reader)?.count_by_member(at, member_bound::<$format>(max))
                })
            }
        }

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
            let range = [range[0].bound(), range[1].bound()];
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

        /// Finds a member, and writes the address of its score to `score`.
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
    lpSortedFind,
    lpSortedMove,
    lpSortedCountByScore,
    lpSortedCountByMember
);
export!(
    ZiplistFormat,
    ziplistSortedPlace,
    ziplistSortedByScore,
    ziplistSortedByMember,
    ziplistSortedRank,
    ziplistSortedFind,
    ziplistSortedMove,
    ziplistSortedCountByScore,
    ziplistSortedCountByMember
);
