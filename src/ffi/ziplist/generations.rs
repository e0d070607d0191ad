//! The second names of the functions whose signatures differ between generations. include/ziplist.h
//! calls these, so it does not link with a library of another generation.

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
    // SAFETY: the same conditions.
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
    // SAFETY: the same conditions.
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
    // SAFETY: the same conditions.
    unsafe { ziplistValidateIntegrity(zl, size, deep, entry_cb, cb_userdata) }
}
