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

/// The integer that a value spells, by way of the caller's cache. `*state` is 0 until the value has
/// been parsed, and then 1 if `*number` holds it, or -1.
///
/// # Safety
/// Conditions 3 and 4.
#[cfg(any(fact = "cached-compare", fact = "cached-listpack-compare"))]
#[inline(always)]
pub unsafe fn cached_number<P: Part>(
    (start, len): (*mut u8, usize),
    number: *mut i64,
    state: *mut core::ffi::c_int,
) -> Option<i64> {
    // SAFETY: conditions 3 and 4.
    unsafe {
        if *state == 0 {
            cold_path();
            let parsed = crate::value::parse_decimal(text_of_any_size::<P>(start, len));
            *state = if parsed.inspect(|&parsed| *number = parsed).is_some() { 1 } else { -1 };
        }
        (*state == 1).then(|| *number)
    }
}
