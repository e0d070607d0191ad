//! Second names for the two functions whose signatures differ between Redis 6.0, 6.2 and 7.0. Each
//! name says which signature it has. include/ziplist.h links to these names, so a program fails to
//! link with a library that was built for another signature.

use core::ffi::{c_int, c_uchar, c_uint, c_void};

use super::{ziplistFind, ziplistValidateEntryCB, ziplistValidateIntegrity};

#[cfg(not(fact = "find-without-list"))]
#[unsafe(no_mangle)]
unsafe extern "C" fn ziplistFind_with_list(
    zl: *mut c_uchar,
    p: *mut c_uchar,
    vstr: *mut c_uchar,
    vlen: c_uint,
    skip: c_uint,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list` and `readable-value`.
    unsafe { ziplistFind(zl, p, vstr, vlen, skip) }
}

#[cfg(fact = "find-without-list")]
#[unsafe(no_mangle)]
unsafe extern "C" fn ziplistFind_without_list(
    p: *mut c_uchar,
    vstr: *mut c_uchar,
    vlen: c_uint,
    skip: c_uint,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `checked-entry` and `readable-value`, and that `p` is the first
    // entry or its list is sound.
    unsafe { ziplistFind(p, vstr, vlen, skip) }
}

#[cfg_attr(
    not(fact = "callback-without-count"),
    unsafe(export_name = "ziplistValidateIntegrity_with_count")
)]
#[cfg_attr(
    fact = "callback-without-count",
    unsafe(export_name = "ziplistValidateIntegrity_without_count")
)]
unsafe extern "C" fn validate(
    zl: *mut c_uchar,
    size: usize,
    deep: c_int,
    entry_cb: ziplistValidateEntryCB,
    cb_userdata: *mut c_void,
) -> c_int {
    // SAFETY: the caller guarantees that `size` bytes are readable, and that its callback is safe
    // to call.
    unsafe { ziplistValidateIntegrity(zl, size, deep, entry_cb, cb_userdata) }
}
