//! The sorted-set searches that `apply` adds to a tree's t_zset.c. redis-patch/tree/sorted-sets.h
//! declares them, and only a build for a server exports them.
//!
//! A search returns 0 if it declines, and the tree's own code must then find the answer. Otherwise
//! it returns 1, and sets `*found` to an entry, or to NULL if there is no such entry.

use core::ffi::{c_int, c_long};
use core::ptr;

use super::arguments::text_of_any_size;
use super::handle::Handle;
use crate::list::sorted_set::{Answer, Bound, Counted, End, Member, Move, ReadScore, SortedSet};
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
    /// -1 means a limit below all members, and 1 a limit above all members. `text` is used only if
    /// this is 0.
    pub infinity: c_int,
    pub is_exclusive: c_int,
}

/// A new score, and how the tree's own code would store it: as `text`, or as the integer `number`
/// if `text` is NULL.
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
/// The caller guarantees `valid-list` and `score-reader`, for as long as the result lives.
#[inline(always)]
unsafe fn sorted_set<F: Codec>(
    list: &Handle<F>,
    reader: ScoreReader,
) -> Option<SortedSet<'_, F, impl ReadScore>> {
    // SAFETY: the caller guarantees `score-reader`, and the search passes only whole entries that
    // it has decoded.
    SortedSet::new(list.blob(), move |at| unsafe { reader(list.cursor_at(at)) })
}

/// Runs `search`, and gives C its answer in the way that the module's comment describes.
///
/// # Safety
/// The caller guarantees `valid-list` and `valid-pointers`.
#[inline(always)]
unsafe fn answer<F: Codec>(
    list: *mut u8,
    found: *mut *mut u8,
    search: impl FnOnce(&Handle<F>) -> Answer<usize>,
) -> c_int {
    // SAFETY: the caller guarantees `valid-list`.
    let list = unsafe { Handle::<F>::new(list) };
    let entry = match search(&list) {
        Answer::Declined => return 0,
        Answer::Absent => ptr::null_mut(),
        Answer::Found(at) => list.cursor_at(at),
    };
    // SAFETY: the caller guarantees `valid-pointers`.
    unsafe { found.write(entry) };
    1
}

/// Moves the entry pointers `member` and `score` forwards to the pair that `count` finds. Returns
/// how many pairs they moved, which is 0 if `count` declines.
///
/// # Safety
/// The caller guarantees `valid-list`.
#[inline(always)]
unsafe fn skip<F: Codec>(
    list: *mut u8,
    member: &mut *mut u8,
    score: &mut *mut u8,
    count: impl FnOnce(&Handle<F>, usize) -> Option<Counted>,
) -> usize {
    // SAFETY: the caller guarantees `valid-list`.
    let list = unsafe { Handle::<F>::new(list) };
    let Some(last) = count(&list, list.offset_of(*member)) else { return 0 };
    (*member, *score) = (list.cursor_at(last.member_at), list.cursor_at(last.score_at));
    last.steps
}

/// # Safety
/// The caller guarantees `valid-list`, `readable-value` and `score-reader`.
#[inline(always)]
unsafe fn move_member<F: Edit>(
    list: *mut u8,
    reader: ScoreReader,
    entry: *mut u8,
    member: &[u8],
    new: &NewScore,
) -> Option<*mut u8> {
    // SAFETY: the caller guarantees `valid-list`.
    let mut list = unsafe { Handle::<F>::new(list) };
    if list.holds(member.as_ptr()) || list.holds(new.text) {
        return None;
    }
    let score = match new.text.is_null() {
        true => Value::Int(new.number),
        // SAFETY: the caller guarantees `readable-value`. The text lies outside the list, so the
        // edit does not move it.
        false => Value::Bytes(unsafe { text_of_any_size::<F>(new.text, new.len) }),
    };
    // SAFETY: the caller guarantees `valid-list` and `score-reader`. The `SortedSet` is dropped
    // before the list changes.
    let Move { from, to } =
        unsafe { sorted_set(&list, reader) }?.move_for(list.offset_of(entry), new.score, member)?;
    F::move_pair(&mut list, from, to, [Value::Bytes(member), score]).map(|()| list.start())
}

fn end(is_last: c_int) -> End {
    if is_last == 0 { End::First } else { End::Last }
}

/// # Safety
/// The caller guarantees `readable-value`.
unsafe fn member_bound<F: Codec>(bound: &MemberBound) -> Bound<Member<'_>> {
    let value = match bound.infinity {
        ..0 => Member::BelowAll,
        // SAFETY: the caller guarantees `readable-value`.
        0 => Member::Text(unsafe { text_of_any_size::<F>(bound.text, bound.len) }),
        1.. => Member::AboveAll,
    };
    Bound { value, is_exclusive: bound.is_exclusive != 0 }
}

macro_rules! export {
    ($format:ty, $place:ident, $by_score:ident, $by_member:ident, $rank:ident, $find:ident, $move:ident, $count_by_score:ident, $count_by_member:ident) => {
        /// Gives the member at `entry` a new score, and moves it to its new place. Returns the
        /// list, or NULL if it declines.
        #[cfg_attr(feature = "redis-host", unsafe(no_mangle))]
        pub unsafe extern "C" fn $move(
            list: *mut u8,
            reader: ScoreReader,
            entry: *mut u8,
            member: *const u8,
            len: usize,
            score: &NewScore,
        ) -> *mut u8 {
            // SAFETY: the caller guarantees `valid-list`, `readable-value` and `score-reader`.
            unsafe {
                let member = text_of_any_size::<$format>(member, len);
                move_member::<$format>(list, reader, entry, member, score)
                    .unwrap_or(ptr::null_mut())
            }
        }

        /// Moves `*member` and `*score` forwards to the last pair whose score is within `max`.
        /// Returns how many pairs they moved, which is 0 if it declines.
        #[cfg_attr(feature = "redis-host", unsafe(no_mangle))]
        pub unsafe extern "C" fn $count_by_score(
            list: *mut u8,
            reader: ScoreReader,
            max: &ScoreBound,
            member: &mut *mut u8,
            score: &mut *mut u8,
        ) -> usize {
            // SAFETY: the caller guarantees `valid-list` and `score-reader`.
            unsafe {
                skip::<$format>(list, member, score, |it, at| {
                    sorted_set(it, reader)?.count_by_score(at, max.bound())
                })
            }
        }

        /// Moves `*member` and `*score` forwards to the last pair whose member is within `max`.
        /// Returns how many pairs they moved, which is 0 if it declines.
        #[cfg_attr(feature = "redis-host", unsafe(no_mangle))]
        pub unsafe extern "C" fn $count_by_member(
            list: *mut u8,
            reader: ScoreReader,
            max: &MemberBound,
            member: &mut *mut u8,
            score: &mut *mut u8,
        ) -> usize {
            // SAFETY: the caller guarantees `valid-list`, `readable-value` and `score-reader`.
            unsafe {
                skip::<$format>(list, member, score, |it, at| {
                    sorted_set(it, reader)?.count_by_member(at, member_bound::<$format>(max))
                })
            }
        }

        /// Finds the first pair that sorts after this score and member.
        #[cfg_attr(feature = "redis-host", unsafe(no_mangle))]
        pub unsafe extern "C" fn $place(
            list: *mut u8,
            reader: ScoreReader,
            score: f64,
            member: *const u8,
            len: usize,
            found: *mut *mut u8,
        ) -> c_int {
            // SAFETY: the caller guarantees `valid-list`, `readable-value`, `valid-pointers` and
            // `score-reader`.
            unsafe {
                let member = text_of_any_size::<$format>(member, len);
                answer::<$format>(list, found, |it| {
                    let Some(set) = sorted_set(it, reader) else { return Answer::Declined };
                    set.place_for(score, member)
                })
            }
        }

        /// Finds the first pair in a range of scores, or the last if `is_last` is not 0.
        #[cfg_attr(feature = "redis-host", unsafe(no_mangle))]
        pub unsafe extern "C" fn $by_score(
            list: *mut u8,
            reader: ScoreReader,
            range: &[ScoreBound; 2],
            is_last: c_int,
            found: *mut *mut u8,
        ) -> c_int {
            let range = [range[0].bound(), range[1].bound()];
            // SAFETY: the caller guarantees `valid-list`, `valid-pointers` and `score-reader`.
            unsafe {
                answer::<$format>(list, found, |it| {
                    let Some(set) = sorted_set(it, reader) else { return Answer::Declined };
                    set.range_by_score(end(is_last), range)
                })
            }
        }

        /// Finds the first pair in a range of members, or the last if `is_last` is not 0.
        #[cfg_attr(feature = "redis-host", unsafe(no_mangle))]
        pub unsafe extern "C" fn $by_member(
            list: *mut u8,
            reader: ScoreReader,
            range: &[MemberBound; 2],
            is_last: c_int,
            found: *mut *mut u8,
        ) -> c_int {
            // SAFETY: the caller guarantees `valid-list`, `readable-value`, `valid-pointers` and
            // `score-reader`.
            unsafe {
                let range =
                    [member_bound::<$format>(&range[0]), member_bound::<$format>(&range[1])];
                answer::<$format>(list, found, |it| {
                    let Some(set) = sorted_set(it, reader) else { return Answer::Declined };
                    set.range_by_member(end(is_last), range)
                })
            }
        }

        /// Finds a member's score entry, and sets `*rank` to the number of pairs before that
        /// member.
        #[cfg_attr(feature = "redis-host", unsafe(no_mangle))]
        pub unsafe extern "C" fn $rank(
            list: *mut u8,
            member: *const u8,
            len: usize,
            rank: &mut c_long,
            found: *mut *mut u8,
        ) -> c_int {
            // SAFETY: the caller guarantees `valid-list`, `readable-value` and `valid-pointers`.
            unsafe {
                let member = text_of_any_size::<$format>(member, len);
                answer::<$format>(list, found, |it| match it.blob().rank_of(member) {
                    Answer::Declined => Answer::Declined,
                    Answer::Absent => Answer::Absent,
                    Answer::Found(ranked) => {
                        *rank = ranked.rank as c_long;
                        Answer::Found(ranked.score_at)
                    }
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
            // SAFETY: the caller guarantees `valid-list`, `readable-value` and `valid-pointers`.
            unsafe {
                let member = text_of_any_size::<$format>(member, len);
                answer::<$format>(list, found, |it| {
                    let at = match it.blob().find(<$format>::HEADER_LEN, member, 1) {
                        Err(_) => return Answer::Declined,
                        Ok(None) => return Answer::Absent,
                        Ok(Some(at)) => at,
                    };
                    let Ok(Some(next)) = it.blob().next(at) else { return Answer::Declined };
                    *score = it.cursor_at(next.at);
                    Answer::Found(at)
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
