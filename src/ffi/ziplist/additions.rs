//! The functions of ziplist.h that Redis does not have.

use core::ffi::{c_char, c_uchar};
use core::ptr;

use super::Format;
use crate::ffi::arguments::write_if_wanted;
use crate::ffi::validating;
use crate::host;

/// Not in Redis. Releases a list, or does nothing if `zl` is NULL. With the default allocator,
/// free(zl) does the same.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistFree(zl: *mut c_uchar) {
    if !zl.is_null() {
        // SAFETY: condition 1.
        unsafe { host::release(zl) };
    }
}

/// Not in Redis. Validates the `size` bytes at `zl` deeply. Returns NULL if they are sound.
/// Otherwise returns a static string that names the first fault, and sets `*offset`, unless
/// `offset` is NULL, to where the faulty entry or header field starts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistDiagnose(
    zl: *const c_uchar,
    size: usize,
    offset: *mut usize,
) -> *const c_char {
    // SAFETY: the caller vouches for `size` bytes.
    let opened = unsafe { validating::open::<Format>(zl, size) };
    let Err(error) = opened.and_then(|blob| blob.validate()) else { return ptr::null() };
    // SAFETY: condition 4.
    unsafe { write_if_wanted(offset, error.offset()) };
    error.kind().description().as_ptr()
}

/// Not in Redis. Returns this library's version, "MAJOR.MINOR.PATCH", as a static string.
#[unsafe(no_mangle)]
pub extern "C" fn ziplistVersion() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
