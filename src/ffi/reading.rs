//! Counting, stepping, comparing and finding, which both formats export under their own names.

use core::ffi::c_uint;
use core::ptr;

use super::arguments::text;
use super::handle::Handle;
use super::unbounded::Unbounded;
use crate::host::OrReport;
use crate::list::{Blob, Buffer, Codec, UNKNOWN_COUNT, usual_next, usual_previous, write_count};
use crate::value::Value;

/// Calls `read` with the list and its number of entries. Afterwards, if the header's count is
/// saturated and the true count fits, it stores the true count, as Redis does whenever it counts.
pub fn with_count<F: Codec, T>(list: Handle<F>, read: impl FnOnce(Blob<F>, usize) -> T) -> T {
    let blob = list.blob();
    let count = blob.count().or_report::<F>();
    let must_store_count = blob.known_count().is_none() && count < UNKNOWN_COUNT;
    let answer = read(blob, count);
    if must_store_count {
        // SAFETY: `blob` has shown that the list has a header, and by `valid-list` it may be
        // written. Only the header is borrowed, because `read` may have given out pointers into the
        // rest.
        let mut header = unsafe { Handle::<F>::of_size(list.start(), F::HEADER_LEN) };
        write_count::<F>(header.bytes_mut(), count);
    }
    answer
}

/// Returns the entry after `cursor` if `FORWARDS` is set, and otherwise the one before it. Returns
/// NULL if there is none.
///
/// # Safety
/// The caller guarantees `valid-list`.
#[inline(always)]
pub unsafe fn step<F: Codec, const FORWARDS: bool>(list: *mut u8, cursor: *mut u8) -> *mut u8 {
    /// The slow path, which takes the step again and handles an end of the list, an unusual entry
    /// or damage. It is never inlined, so that the fast path needs no stack frame.
    #[inline(never)]
    unsafe extern "C" fn slow_step<F: Codec, const FORWARDS: bool>(
        list: *mut u8,
        cursor: *mut u8,
    ) -> *mut u8 {
        // SAFETY: the caller guarantees `valid-list`.
        let list = unsafe { Handle::<F>::new(list) };
        let at = list.offset_of(cursor);
        list.locate(|blob| if FORWARDS { blob.next(at) } else { blob.previous(at) })
    }

    let at = cursor.addr().wrapping_sub(list.addr());
    // SAFETY: the caller guarantees `valid-list`.
    unsafe {
        if let Some(handle) = Handle::<F>::try_new(list) {
            let step = if FORWARDS {
                usual_next::<F>(handle.bytes(), at)
            } else {
                usual_previous::<F>(handle.bytes(), at)
            };
            if let Some(at) = step {
                return list.wrapping_add(at);
            }
        }
        slow_step::<F, FORWARDS>(list, cursor)
    }
}

/// # Safety
/// The caller guarantees `checked-entry` and `readable-value`.
#[inline(always)]
pub unsafe fn compare<F: Codec>(entry: *const u8, start: *const u8, len: u32) -> c_uint {
    // SAFETY: the caller guarantees `checked-entry` and `readable-value`.
    unsafe { test::<F>(entry, |value| value.reads_as(text::<F>(start, len))) }
}

/// Returns 1 if `entry` holds a value for which `passes` is true, and otherwise 0.
///
/// # Safety
/// The caller guarantees `checked-entry`.
#[inline(always)]
pub unsafe fn test<F: Codec>(entry: *const u8, passes: impl FnOnce(Value) -> bool) -> c_uint {
    if entry.is_null() {
        return 0;
    }
    // SAFETY: the caller guarantees `checked-entry`.
    let source = unsafe { Unbounded::at(entry) };
    F::read_then(source, 0, |_, value| Some(value)).is_some_and(passes).into()
}

/// # Safety
/// The caller guarantees `valid-list` and `readable-value`.
#[inline(always)]
pub unsafe fn find<F: Codec>(
    list: *mut u8,
    from: *const u8,
    start: *const u8,
    len: u32,
    skip: c_uint,
) -> *mut u8 {
    if from.is_null() {
        return ptr::null_mut();
    }
    // SAFETY: the caller guarantees `valid-list`.
    let list = unsafe { Handle::<F>::new(list) };
    // SAFETY: the caller guarantees `readable-value`.
    let text = unsafe { text::<F>(start, len) };
    let from = list.offset_of(from);
    let found = list.blob().find(from, text, skip as usize).or_report::<F>();
    found.map_or(ptr::null_mut(), |at| list.cursor_at(at))
}
