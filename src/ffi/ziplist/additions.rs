//! The functions of ziplist.h that Redis does not have.

use core::ffi::{c_char, c_uchar};

use super::Format;
use crate::ffi::validating;
use crate::host;

/// Not in Redis. Releases a list, or does nothing if `zl` is NULL. With the default allocator,
/// free(zl) does the same.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistFree(zl: *mut c_uchar) {
    if !zl.is_null() {
        // SAFETY: the caller guarantees `valid-list`.
        unsafe { host::release(zl) };
    }
}

/// Not in Redis. Validates the `size` bytes at `zl` deeply, and returns NULL if they are a valid
/// list. Otherwise returns a static string that describes the first fault. Unless `offset` is NULL,
/// it then sets `*offset` to where the faulty entry or header field starts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistDiagnose(
    zl: *const c_uchar,
    size: usize,
    offset: *mut usize,
) -> *const c_char {
    // SAFETY: the caller guarantees that `size` bytes are readable, and `valid-pointers`.
    unsafe { validating::diagnose::<Format>(zl, size, offset) }
}

/// Not in Redis. Returns this library's version, "MAJOR.MINOR.PATCH", as a static string.
#[unsafe(no_mangle)]
pub extern "C" fn ziplistVersion() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
