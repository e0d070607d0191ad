//! Reading a quicklist.

// Some hosts replace these functions with those in `hosts`, which leaves imports unused.
#![cfg_attr(
    any(fact = "caller-owned-iterator", fact = "cached-compare", fact = "ziplist-nodes"),
    allow(unused_imports)
)]

use core::ffi::{c_int, c_longlong, c_uchar};
use core::ptr::{self, NonNull};

use super::chain::quicklist;
use super::deque::{Deque, open};
use super::direction::{AL_START_TAIL, heading};
use super::walk::{iterator, quicklistEntry, quicklistIter};
use crate::host::{Boxed, OrReport};
use crate::quicklist::no_memory;

/// Returns an iterator that starts at one end. `direction` is AL_START_HEAD or AL_START_TAIL. The
/// caller releases it with quicklistReleaseIterator, and until then may edit the list only through
/// it.
#[cfg(not(fact = "caller-owned-iterator"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistGetIterator(
    ql: *mut quicklist,
    direction: c_int,
) -> *mut quicklistIter {
    // SAFETY: the caller guarantees `live-quicklist`.
    into_raw(quicklistIter::at_end(&unsafe { open(ql) }, direction))
}

/// Returns an iterator whose first value is the one at `idx`, where 0 is the first and -1 the
/// last, or NULL if there is none.
#[cfg(not(fact = "caller-owned-iterator"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistGetIteratorAtIdx(
    ql: *mut quicklist,
    direction: c_int,
    idx: c_longlong,
) -> *mut quicklistIter {
    // SAFETY: the caller guarantees `live-quicklist`.
    let mut list = unsafe { open(ql) };
    quicklistIter::at_index(&mut list, direction, idx).map_or(ptr::null_mut(), into_raw)
}

/// Calls quicklistGetIteratorAtIdx with AL_START_TAIL, and then quicklistNext, which stores the
/// value at `index` in `*entry`. Returns the iterator, or NULL if there is no such value.
#[cfg(not(fact = "caller-owned-iterator"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistGetIteratorEntryAtIdx(
    ql: *mut quicklist,
    index: c_longlong,
    entry: *mut quicklistEntry,
) -> *mut quicklistIter {
    // SAFETY: the caller guarantees `valid-pointers` and `live-quicklist`.
    unsafe {
        let iter = quicklistGetIteratorAtIdx(ql, AL_START_TAIL, index);
        let Some(mut own) = NonNull::new(iter) else { return iter };
        let stepped = own.as_mut().first_step(entry);
        stepped.inspect_err(|_| drop(Boxed::from_raw(own))).or_report::<Deque>();
        iter
    }
}

/// Stores the next value in `*entry` and returns 1. Returns 0 if there are no more values, or if
/// `iter` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistNext(
    iter: *mut quicklistIter,
    entry: *mut quicklistEntry,
) -> c_int {
    // SAFETY: the caller guarantees `valid-pointers` and `live-quicklist`.
    unsafe {
        if iter.as_mut().is_some_and(|iter| iter.usual_step(entry)) {
            return 1;
        }
        slow_next(iter, entry)
    }
}

/// The slow path of `quicklistNext`. It is never inlined, so that the fast path has few registers
/// to save.
///
/// # Safety
/// The caller guarantees `valid-pointers` and `live-quicklist`.
#[inline(never)]
unsafe extern "C" fn slow_next(iter: *mut quicklistIter, entry: *mut quicklistEntry) -> c_int {
    // SAFETY: the caller guarantees `valid-pointers` and `live-quicklist`.
    unsafe {
        let Some(iter) = iter.as_mut() else {
            entry.write(quicklistEntry::none(ptr::null()));
            return 0;
        };
        iter.step(entry).or_report::<Deque>().into()
    }
}

/// Sets the iterator's direction to AL_START_HEAD or AL_START_TAIL, without moving it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistSetDirection(iter: *mut quicklistIter, direction: c_int) {
    // SAFETY: the caller guarantees `live-quicklist`.
    unsafe { iterator(iter) }.state.turn(heading(direction));
}

/// Releases an iterator, or does nothing if `iter` is NULL.
#[cfg(not(fact = "caller-owned-iterator"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistReleaseIterator(iter: *mut quicklistIter) {
    let Some(mut iter) = NonNull::new(iter) else { return };
    // SAFETY: the caller guarantees `live-quicklist`.
    unsafe {
        let settled = iter.as_mut().settle();
        drop(Boxed::from_raw(iter));
        settled.or_report::<Deque>();
    }
}

/// Returns 1 if the value in `entry` equals the `p2_len` bytes at `p2`, and otherwise 0. An integer
/// equals its decimal digits.
#[cfg(not(any(fact = "cached-compare", fact = "ziplist-nodes")))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistCompare(
    entry: *mut quicklistEntry,
    p2: *mut c_uchar,
    p2_len: usize,
) -> c_int {
    // SAFETY: the caller guarantees `readable-value`, `valid-pointers` and `live-quicklist`.
    unsafe { (*entry).reads_as(p2, p2_len) }
}

#[cfg(not(fact = "caller-owned-iterator"))]
#[inline(always)]
fn into_raw(iter: quicklistIter) -> *mut quicklistIter {
    Boxed::new(iter).ok_or_else(no_memory).or_report::<Deque>().into_raw().as_ptr()
}
