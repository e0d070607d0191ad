//! Random picks from a listpack.

use core::ffi::{c_int, c_longlong, c_uchar, c_uint};
use core::ptr;

use super::{Format, Handle};
use crate::ffi::picks;
use crate::ffi::reading::with_count;
use crate::host::{HostRandom, OrReport, refuse};

/// One value: the result of a random pick, or an item of a batch to insert.
#[repr(C)]
pub struct listpackEntry {
    /// The string, or NULL for an integer. After a pick, it points into the list.
    pub sval: *mut c_uchar,
    /// The string's length.
    pub slen: u32,
    /// The integer.
    pub lval: c_longlong,
}

/// Uses rand() to pick one key and its value from a list of `total_count` such pairs, and stores
/// them in `*key` and `*val`. `total_count` must not be 0. `val` may be NULL.
#[cfg(not(fact = "tuple-length"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpRandomPair(
    lp: *mut c_uchar,
    total_count: core::ffi::c_ulong,
    key: *mut listpackEntry,
    val: *mut listpackEntry,
) {
    // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
    unsafe { picks::pair::<Format, _>(lp, picks::PAIR, total_count, key, val) }
}

/// Uses rand() to pick `count` pairs of a key and its value, with repeats allowed. The list must
/// have at least one pair. `keys` and `vals` must each have room for `count` items, but `vals` may
/// be NULL.
#[cfg(not(fact = "tuple-length"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpRandomPairs(
    lp: *mut c_uchar,
    count: c_uint,
    keys: *mut listpackEntry,
    vals: *mut listpackEntry,
) {
    // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
    unsafe { picks::pairs::<Format, _>(lp, picks::PAIR, count, keys, vals) }
}

/// Uses rand() to pick up to `count` different pairs of a key and its value, in list order, and
/// returns how many it picked. `keys` and `vals` must each have room for that many items, but
/// `vals` may be NULL.
#[cfg(not(fact = "tuple-length"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpRandomPairsUnique(
    lp: *mut c_uchar,
    count: c_uint,
    keys: *mut listpackEntry,
    vals: *mut listpackEntry,
) -> c_uint {
    // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
    unsafe { picks::distinct_pairs::<Format, _>(lp, picks::PAIR, count, keys, vals) }
}

/// Uses rand() to pick `count` single entries, with repeats allowed. The list must not be empty.
/// `entries` must have room for `count` items.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpRandomEntries(
    lp: *mut c_uchar,
    count: c_uint,
    entries: *mut listpackEntry,
) {
    // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
    unsafe { picks::entries::<Format, _>(lp, count, entries) }
}

/// Uses rand() to pick the next of `remaining` different entries, from the entry `p` on. `*index`
/// must be the index of `p`. If `even_only` is not 0, only entries at even indices (keys) are
/// picked. Returns the picked entry and sets `*index` to its index, or returns NULL if there is
/// none. For the next pick, pass the entry and the index after those.
#[cfg(not(fact = "tuple-length"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpNextRandom(
    lp: *mut c_uchar,
    p: *mut c_uchar,
    index: *mut c_uint,
    remaining: c_uint,
    even_only: c_int,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
    unsafe { next_random(lp, p, index, remaining, if even_only == 0 { 1 } else { picks::PAIR }) }
}

/// # Safety
/// The caller guarantees `valid-list` and `valid-pointers`.
pub(super) unsafe fn next_random(
    lp: *mut u8,
    p: *mut u8,
    index: *mut c_uint,
    remaining: c_uint,
    tuple: usize,
) -> *mut u8 {
    // SAFETY: the caller guarantees `valid-list`.
    let list = unsafe { Handle::new(lp) };
    // SAFETY: the caller guarantees `valid-pointers`.
    let index = unsafe { &mut *index };
    let from = (!p.is_null()).then(|| (list.offset_of(p), *index as usize));
    let pick = with_count(list, |blob, count| {
        let (at, index) = from?;
        blob.next_random(
            at,
            index,
            count,
            remaining as usize,
            tuple,
            &mut HostRandom::of::<Format>(),
        )
        .or_report::<Format>()
    });
    let Some((entry, position)) = pick else { return ptr::null_mut() };
    *index = position as c_uint;
    lp.wrapping_add(entry.at)
}

pub(super) fn tuple_length(length: c_int, least: usize) -> usize {
    let length = usize::try_from(length).ok().filter(|&length| length >= least);
    length.unwrap_or_else(|| refuse::<Format>("the tuple length is too small"))
}
