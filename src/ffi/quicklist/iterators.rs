//! Reading a quicklist.

// Some hosts have other functions in place of these.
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

/// Returns an iterator that starts at one end: `direction` is AL_START_HEAD or AL_START_TAIL.
/// The caller releases it with quicklistReleaseIterator, and until then edits only through it.
#[cfg(not(fact = "caller-owned-iterator"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistGetIterator(
    ql: *mut quicklist,
    direction: c_int,
) -> *mut quicklistIter {
    // SAFETY: condition 5.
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
    // SAFETY: condition 5.
    let mut list = unsafe { open(ql) };
    quicklistIter::at_index(&mut list, direction, idx).map_or(ptr::null_mut(), into_raw)
}

/// quicklistGetIteratorAtIdx with AL_START_TAIL, and then quicklistNext.
#[cfg(not(fact = "caller-owned-iterator"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistGetIteratorEntryAtIdx(
    ql: *mut quicklist,
    index: c_longlong,
    entry: *mut quicklistEntry,
) -> *mut quicklistIter {
    // SAFETY: conditions 4 and 5.
    unsafe {
        let iter = quicklistGetIteratorAtIdx(ql, AL_START_TAIL, index);
        let Some(mut own) = NonNull::new(iter) else { return iter };
        let stepped = own.as_mut().first_step(entry);
        stepped.inspect_err(|_| drop(Boxed::from_raw(own))).or_report::<Deque>();
        iter
    }
}

/// Sets `*entry` to the next value and returns 1, or returns 0 if there is none or `iter` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistNext(
    iter: *mut quicklistIter,
    entry: *mut quicklistEntry,
) -> c_int {
    // SAFETY: conditions 4 and 5.
    unsafe {
        if iter.as_mut().is_some_and(|iter| iter.usual_step(entry)) {
            return 1;
        }
        next_in_general(iter, entry)
    }
}

/// Out of line, so that a step within a node saves few registers.
///
/// # Safety
/// Conditions 4 and 5.
#[inline(never)]
unsafe extern "C" fn next_in_general(
    iter: *mut quicklistIter,
    entry: *mut quicklistEntry,
) -> c_int {
    // SAFETY: conditions 4 and 5.
    unsafe {
        let Some(iter) = iter.as_mut() else {
            entry.write(quicklistEntry::none(ptr::null()));
            return 0;
        };
        iter.step(entry).or_report::<Deque>().into()
    }
}

/// Turns the iterator, where it is, to AL_START_HEAD or AL_START_TAIL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistSetDirection(iter: *mut quicklistIter, direction: c_int) {
    // SAFETY: condition 5.
    unsafe { iterator(iter) }.state.turn(heading(direction));
}

/// Releases an iterator, or does nothing if `iter` is NULL.
#[cfg(not(fact = "caller-owned-iterator"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistReleaseIterator(iter: *mut quicklistIter) {
    let Some(mut iter) = NonNull::new(iter) else { return };
    // SAFETY: condition 5.
    unsafe {
        let settled = iter.as_mut().settle();
        drop(Boxed::from_raw(iter));
        settled.or_report::<Deque>();
    }
}

/// Returns 1 if `entry` reads as the `p2_len` bytes at `p2`, an integer being read in decimal.
#[cfg(not(any(fact = "cached-compare", fact = "ziplist-nodes")))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistCompare(
    entry: *mut quicklistEntry,
    p2: *mut c_uchar,
    p2_len: usize,
) -> c_int {
    // SAFETY: conditions 3, 4 and 5.
    unsafe { (*entry).reads_as(p2, p2_len) }
}

#[cfg(not(fact = "caller-owned-iterator"))]
#[inline(always)]
fn into_raw(iter: quicklistIter) -> *mut quicklistIter {
    Boxed::new(iter).ok_or_else(no_memory).or_report::<Deque>().into_raw().as_ptr()
}
