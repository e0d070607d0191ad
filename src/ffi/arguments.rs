//! The values and out-parameters that C passes.

use core::slice;

use crate::error::Part;
use crate::hint::cold_path;
use crate::host::refuse;

/// # Safety
/// Condition 3.
pub unsafe fn text<'a, P: Part>(start: *const u8, len: u32) -> &'a [u8] {
    // SAFETY: condition 3.
    unsafe { text_of_any_size::<P>(start, len as usize) }
}

/// # Safety
/// Condition 3.
pub unsafe fn text_of_any_size<'a, P: Part>(start: *const u8, len: usize) -> &'a [u8] {
    if start.is_null() || len > isize::MAX as usize {
        cold_path();
        return if len == 0 { &[] } else { refuse::<P>("the value is NULL or too long") };
    }
    // SAFETY: condition 3.
    unsafe { slice::from_raw_parts(start, len) }
}

/// Writes an out-parameter that the caller may leave NULL.
///
/// # Safety
/// Condition 4.
pub unsafe fn write_if_wanted<T>(out: *mut T, value: T) {
    if !out.is_null() {
        // SAFETY: condition 4.
        unsafe { out.write(value) };
    }
}
