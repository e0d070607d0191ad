//! Counting, stepping, comparing and finding, which both formats export under their own names.

use core::ffi::c_uint;
use core::ptr;

use super::arguments::text;
use super::handle::Handle;
use super::unbounded::Unbounded;
use crate::host::OrReport;
use crate::list::{Blob, Buffer, Codec, UNKNOWN_COUNT, usual_next, usual_previous, write_count};
use crate::value::Value;

/// Runs `read` with the number of entries. Once that has succeeded, a saturated count is put
/// right if the true one fits the header, as Redis does whenever it counts.
pub fn with_count<F: Codec, T>(list: Handle<F>, read: impl FnOnce(Blob<F>, usize) -> T) -> T {
    let blob = list.blob();
    let count = blob.count().or_report::<F>();
    let needs_healing = blob.known_count().is_none() && count < UNKNOWN_COUNT;
    let answer = read(blob, count);
    if needs_healing {
        // SAFETY: the list has a header. Only that is borrowed, as `read` may have lent out the rest.
        let mut header = unsafe { Handle::<F>::of_size(list.start(), F::HEADER_LEN) };
        write_count::<F>(header.bytes_mut(), count);
    }
    answer
}

/// The entry after `cursor`, or before it.
///
/// # Safety
/// Condition 1.
#[inline(always)]
pub unsafe fn step<F: Codec, const FORWARDS: bool>(list: *mut u8, cursor: *mut u8) -> *mut u8 {
    /// Takes the step again, to see what stopped it: an end, or damage. Out of line, so that
    /// one that succeeds needs no stack frame.
    #[inline(never)]
    unsafe extern "C" fn explained<F: Codec, const FORWARDS: bool>(
        list: *mut u8,
        cursor: *mut u8,
    ) -> *mut u8 {
        // SAFETY: condition 1.
        let list = unsafe { Handle::<F>::new(list) };
        let at = list.offset_of(cursor);
        list.locate(|blob| if FORWARDS { blob.next(at) } else { blob.previous(at) })
    }

    let at = cursor.addr().wrapping_sub(list.addr());
    // SAFETY: condition 1.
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
        explained::<F, FORWARDS>(list, cursor)
    }
}

/// # Safety
/// Conditions 2 and 3.
#[inline(always)]
pub unsafe fn compare<F: Codec>(entry: *const u8, start: *const u8, len: u32) -> c_uint {
    // SAFETY: conditions 2 and 3.
    unsafe { test::<F>(entry, |value| value.reads_as(text::<F>(start, len))) }
}

/// 1 if there is a value at `entry`, and it `passes`.
///
/// # Safety
/// Condition 2.
#[inline(always)]
pub unsafe fn test<F: Codec>(entry: *const u8, passes: impl FnOnce(Value) -> bool) -> c_uint {
    if entry.is_null() {
        return 0;
    }
    // SAFETY: condition 2.
    let source = unsafe { Unbounded::at(entry) };
    F::read_then(source, 0, |_, value| Some(value)).is_some_and(passes).into()
}

/// # Safety
/// Conditions 1 and 3.
#[inline(always)]
pub unsafe fn find<F: Codec>(
    list: *mut u8,
    from: *const u8,
    (start, len): (*const u8, u32),
    skip: c_uint,
) -> *mut u8 {
    if from.is_null() {
        return ptr::null_mut();
    }
    // SAFETY: conditions 1 and 3.
    let (list, text) = unsafe { (Handle::<F>::new(list), text::<F>(start, len)) };
    let from = list.offset_of(from);
    let found = list.blob().find(from, text, skip as usize).or_report::<F>();
    found.map_or(ptr::null_mut(), |at| list.cursor_at(at))
}
