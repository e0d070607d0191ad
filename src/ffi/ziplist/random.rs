//! Random picks from a ziplist of keys and values.

use core::ffi::{c_longlong, c_uchar, c_uint, c_ulong};

use super::Format;
use crate::ffi::picks::{self, PAIR};

/// One value: the result of a random pick.
#[repr(C)]
pub struct ziplistEntry {
    /// The string, which points into the list, or NULL for an integer.
    pub sval: *mut c_uchar,
    /// The string's length.
    pub slen: c_uint,
    /// The integer.
    pub lval: c_longlong,
}

/// Uses rand() to pick one key and its value from a list of `total_count` such pairs, and stores
/// them in `*key` and `*val`. `total_count` must not be 0. `val` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistRandomPair(
    zl: *mut c_uchar,
    total_count: c_ulong,
    key: *mut ziplistEntry,
    val: *mut ziplistEntry,
) {
    // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
    unsafe { picks::pair::<Format, _>(zl, PAIR, total_count, key, val) }
}

/// Uses rand() to pick `count` pairs of a key and its value, with repeats allowed. The list must
/// have at least one pair. `keys` and `vals` must each have room for `count` items, but `vals` may
/// be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistRandomPairs(
    zl: *mut c_uchar,
    count: c_uint,
    keys: *mut ziplistEntry,
    vals: *mut ziplistEntry,
) {
    // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
    unsafe { picks::pairs::<Format, _>(zl, PAIR, count, keys, vals) }
}

/// Uses rand() to pick up to `count` different pairs of a key and its value, in list order, and
/// returns how many it picked. `keys` and `vals` must each have room for that many items, but
/// `vals` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistRandomPairsUnique(
    zl: *mut c_uchar,
    count: c_uint,
    keys: *mut ziplistEntry,
    vals: *mut ziplistEntry,
) -> c_uint {
    // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
    unsafe { picks::distinct_pairs::<Format, _>(zl, PAIR, count, keys, vals) }
}
