//! Random picks from a ziplist of keys and values.

use core::ffi::{c_longlong, c_uchar, c_uint, c_ulong};

use super::Format;
use crate::ffi::picks::{self, PAIR};

/// One picked entry.
#[repr(C)]
pub struct ziplistEntry {
    /// A string, borrowed from the list, or NULL for an integer.
    pub sval: *mut c_uchar,
    /// The string's length.
    pub slen: c_uint,
    /// The integer.
    pub lval: c_longlong,
}

/// Picks one pair with rand(), from a list of `total_count` pairs, which must not be 0.
/// `val` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistRandomPair(
    zl: *mut c_uchar,
    total_count: c_ulong,
    key: *mut ziplistEntry,
    val: *mut ziplistEntry,
) {
    // SAFETY: conditions 1 and 4.
    unsafe { picks::pair::<Format, _>(zl, PAIR, total_count, [key, val]) }
}

/// Picks `count` pairs with rand(), repeats allowed, from a list that has at least one.
/// The caller's `keys` and `vals` have room for `count` each. `vals` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistRandomPairs(
    zl: *mut c_uchar,
    count: c_uint,
    keys: *mut ziplistEntry,
    vals: *mut ziplistEntry,
) {
    // SAFETY: conditions 1 and 4.
    unsafe { picks::pairs::<Format, _>(zl, PAIR, count, [keys, vals]) }
}

/// Picks up to `count` different pairs with rand(), in list order, and returns how many.
/// The caller's `keys` and `vals` have room for that many each. `vals` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistRandomPairsUnique(
    zl: *mut c_uchar,
    count: c_uint,
    keys: *mut ziplistEntry,
    vals: *mut ziplistEntry,
) -> c_uint {
    // SAFETY: conditions 1 and 4.
    unsafe { picks::distinct_pairs::<Format, _>(zl, PAIR, count, [keys, vals]) }
}
