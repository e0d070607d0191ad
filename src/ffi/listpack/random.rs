//! Random picks from a listpack.

use core::ffi::{c_int, c_longlong, c_uchar, c_uint};
use core::ptr;

use super::{Format, Handle};
use crate::ffi::picks;
use crate::ffi::reading::with_count;
use crate::host::{HostRandom, OrReport, refuse};

/// One picked entry.
#[repr(C)]
pub struct listpackEntry {
    /// A string, borrowed from the list, or NULL for an integer.
    pub sval: *mut c_uchar,
    /// The string's length.
    pub slen: u32,
    /// The integer.
    pub lval: c_longlong,
}

/// Picks one pair with rand(), from a list of `total_count` pairs, which must not be 0.
/// `val` may be NULL.
#[cfg(not(fact = "tuple-length"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpRandomPair(
    lp: *mut c_uchar,
    total_count: core::ffi::c_ulong,
    key: *mut listpackEntry,
    val: *mut listpackEntry,
) {
    // SAFETY: conditions 1 and 4.
    unsafe { picks::pair::<Format, _>(lp, picks::PAIR, total_count, [key, val]) }
}

/// Picks `count` pairs with rand(), repeats allowed, from a list that has at least one.
/// The caller's `keys` and `vals` have room for `count` each. `vals` may be NULL.
#[cfg(not(fact = "tuple-length"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpRandomPairs(
    lp: *mut c_uchar,
    count: c_uint,
    keys: *mut listpackEntry,
    vals: *mut listpackEntry,
) {
    // SAFETY: conditions 1 and 4.
    unsafe { picks::pairs::<Format, _>(lp, picks::PAIR, count, [keys, vals]) }
}

/// Picks up to `count` different pairs with rand(), in list order, and returns how many.
/// The caller's `keys` and `vals` have room for that many each. `vals` may be NULL.
#[cfg(not(fact = "tuple-length"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpRandomPairsUnique(
    lp: *mut c_uchar,
    count: c_uint,
    keys: *mut listpackEntry,
    vals: *mut listpackEntry,
) -> c_uint {
    // SAFETY: conditions 1 and 4.
    unsafe { picks::distinct_pairs::<Format, _>(lp, picks::PAIR, count, [keys, vals]) }
}

/// Picks `count` single entries with rand(), repeats allowed, from a list that is not empty.
/// The caller's `entries` has room for `count`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpRandomEntries(
    lp: *mut c_uchar,
    count: c_uint,
    entries: *mut listpackEntry,
) {
    // SAFETY: conditions 1 and 4.
    unsafe { picks::entries::<Format, _>(lp, count, entries) }
}

/// One step of picking `remaining` different entries with rand(), from `p` on, where `*index` is
/// the position of `p`. With `even_only`, only keys are picked. Returns the pick and sets `*index`
/// to its position, or returns NULL. The next step starts one entry further on.
#[cfg(not(fact = "tuple-length"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpNextRandom(
    lp: *mut c_uchar,
    p: *mut c_uchar,
    index: *mut c_uint,
    remaining: c_uint,
    even_only: c_int,
) -> *mut c_uchar {
    // SAFETY: conditions 1 and 4.
    unsafe { next_random(lp, p, index, remaining, if even_only == 0 { 1 } else { picks::PAIR }) }
}

/// # Safety
/// Conditions 1 and 4.
pub(super) unsafe fn next_random(
    lp: *mut u8,
    p: *mut u8,
    index: *mut c_uint,
    remaining: c_uint,
    tuple: usize,
) -> *mut u8 {
    // SAFETY: conditions 1 and 4.
    let (list, index) = unsafe { (Handle::new(lp), &mut *index) };
    let from = (!p.is_null()).then(|| (list.offset_of(p), *index as usize));
    let pick = with_count(list, |blob, count| {
        blob.next_random(from?, count, remaining as usize, tuple, &mut HostRandom::of::<Format>())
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
