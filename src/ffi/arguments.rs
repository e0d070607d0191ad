//! Turns the values and out-parameters that C passes into Rust's types.

use core::slice;

use crate::error::Part;
use crate::hint::cold_path;
use crate::host::refuse;

/// # Safety
/// The caller guarantees `readable-value`.
pub unsafe fn text<'a, P: Part>(start: *const u8, len: u32) -> &'a [u8] {
    // SAFETY: the caller guarantees `readable-value`.
    unsafe { text_of_any_size::<P>(start, len as usize) }
}

/// # Safety
/// The caller guarantees `readable-value`.
pub unsafe fn text_of_any_size<'a, P: Part>(start: *const u8, len: usize) -> &'a [u8] {
    if start.is_null() || len > isize::MAX as usize {
        cold_path();
        return if len == 0 { &[] } else { refuse::<P>("the value is NULL or too long") };
    }
    // SAFETY: the caller guarantees `readable-value`.
    unsafe { slice::from_raw_parts(start, len) }
}

/// Writes an out-parameter that the caller may leave NULL.
///
/// # Safety
/// The caller guarantees `valid-pointers`.
pub unsafe fn write_if_wanted<T>(out: *mut T, value: T) {
    if !out.is_null() {
        // SAFETY: the caller guarantees `valid-pointers`.
        unsafe { out.write(value) };
    }
}

/// Returns the integer that a value spells, if any, and parses it only once for many comparisons.
/// The caller keeps the cache: `*state` is 0 until the value has been parsed, and then 1 if
/// `*number` holds the integer, or -1 if it is not one.
///
/// # Safety
/// The caller guarantees `readable-value` and `valid-pointers`.
#[cfg(any(fact = "cached-compare", fact = "cached-listpack-compare"))]
#[inline(always)]
pub unsafe fn cached_number<P: Part>(
    start: *mut u8,
    len: usize,
    number: *mut i64,
    state: *mut core::ffi::c_int,
) -> Option<i64> {
    // SAFETY: the caller guarantees `readable-value` and `valid-pointers`.
    unsafe {
        if *state == 0 {
            cold_path();
            let parsed = crate::value::parse_decimal(text_of_any_size::<P>(start, len));
            *state = if parsed.inspect(|&parsed| *number = parsed).is_some() { 1 } else { -1 };
        }
        (*state == 1).then(|| *number)
    }
}
