//! Making, sizing, joining and releasing listpacks.

use core::ffi::{c_int, c_longlong, c_uchar, c_ulong, c_void};
use core::ptr;

use super::{Format, Handle};
use crate::ffi::growing;
use crate::host::{self, OrReport};
use crate::list::{Buffer, Codec};
use crate::listpack::entry_size;
use crate::value::Value;

/// Returns an empty list in a block of at least `capacity` bytes. The caller owns it, and
/// releases it with lpFree. Returns NULL if there is no memory.
#[cfg(not(fact = "new-without-capacity"))]
#[unsafe(no_mangle)]
pub extern "C" fn lpNew(capacity: usize) -> *mut c_uchar {
    empty_list(capacity)
}

/// Implements `lpNew`, for both of its signatures.
pub fn empty_list(capacity: usize) -> *mut u8 {
    Handle::allocate(Format::EMPTY, capacity).or_decline::<Format>().unwrap_or(ptr::null_mut())
}

/// Returns a copy of the list, which the caller owns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpDup(lp: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    Handle::allocate(unsafe { Handle::new(lp) }.bytes(), 0).or_report::<Format>()
}

/// Releases a list, or does nothing if `lp` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpFree(lp: *mut c_uchar) {
    if !lp.is_null() {
        // SAFETY: the caller guarantees `valid-list`.
        unsafe { host::release(lp) };
    }
}

/// Like lpFree, but takes a `void *`, for use as a destructor. This is Redis's name for it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpFreeGeneric(lp: *mut c_void) {
    // SAFETY: the caller guarantees `valid-list`.
    unsafe { lpFree(lp.cast()) }
}

/// The same function as lpFreeGeneric, under Valkey's name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpFreeVoid(lp: *mut c_void) {
    // SAFETY: the caller guarantees `valid-list`.
    unsafe { lpFree(lp.cast()) }
}

/// Frees the list's spare capacity. Returns the list. `lp` and every pointer into it are invalid
/// afterwards. Returns NULL, with nothing changed, if the allocator refuses.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpShrinkToFit(lp: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    let mut list = unsafe { Handle::new(lp) };
    let size = list.blob().size();
    let fits = size == list.usable_size() || list.shrink_to_fit();
    // A program that has set a failure handler does not expect NULL, so it gets the unshrunk list.
    if fits || host::has_failure_handler() { list.start() } else { ptr::null_mut() }
}

/// Returns a list of the entries of `*first` followed by those of `*second`. Whichever of the two
/// has more bytes, or `*first` if they are equal, is set to the result. The other is freed and set
/// to NULL. Pointers into either are invalid afterwards.
/// Returns NULL, with nothing changed, if either is NULL or both are the same list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpMerge(
    first: *mut *mut c_uchar,
    second: *mut *mut c_uchar,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
    unsafe { growing::merge::<Format>(first, second) }
}

/// Returns the size of the list in bytes, without spare capacity.
#[cfg(not(fact = "listpack-for-streams"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpBytes(lp: *mut c_uchar) -> usize {
    // SAFETY: the caller guarantees `valid-list`.
    unsafe { Handle::new(lp) }.bytes().len()
}

/// Returns how many bytes `lval` takes as an entry.
#[unsafe(no_mangle)]
pub extern "C" fn lpEntrySizeInteger(lval: c_longlong) -> usize {
    entry_size(Value::Int(lval))
}

/// Returns the size of a list of `rep` copies of `lval`, or SIZE_MAX if that does not fit.
#[unsafe(no_mangle)]
pub extern "C" fn lpEstimateBytesRepeatedInteger(lval: c_longlong, rep: c_ulong) -> usize {
    entry_size(Value::Int(lval)).saturating_mul(rep as usize).saturating_add(Format::EMPTY.len())
}

/// Returns 1 if the list would still be within 1 GiB with `add` more bytes, and otherwise 0. `lp`
/// may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpSafeToAdd(lp: *mut c_uchar, add: usize) -> c_int {
    // SAFETY: the caller guarantees `valid-list`.
    unsafe { growing::is_safe_to_add::<Format>(lp, add) }
}
