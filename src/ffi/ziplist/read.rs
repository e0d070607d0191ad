//! Reading ziplists.

use core::ffi::{c_int, c_longlong, c_uchar, c_uint};
use core::ptr;

use super::{Format, Handle};
use crate::ffi::arguments::write_if_wanted;
use crate::ffi::reading;
use crate::ffi::unbounded::with_value;
use crate::host::{self, OrReport};
use crate::list::Buffer;
use crate::list::repr::Printer;
use crate::source::{BACKWARDS, FORWARDS};
use crate::value::Value;

/// Returns the entry at `index`, where 0 is the first and -1 the last, or NULL if there is none.
#[unsafe(no_mangle)]
#[inline(never)]
pub unsafe extern "C" fn ziplistIndex(zl: *mut c_uchar, index: c_int) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    unsafe { Handle::new(zl) }.locate(|blob| blob.index(index as isize))
}

/// Returns the entry after `p`, or NULL if `p` is the last entry or the end marker.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistNext(zl: *mut c_uchar, p: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    unsafe { reading::step::<Format, FORWARDS>(zl, p) }
}

/// Returns the entry before `p`, which may be the end marker, or NULL if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistPrev(zl: *mut c_uchar, p: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    unsafe { reading::step::<Format, BACKWARDS>(zl, p) }
}

/// Reads the entry `p` and returns 1, or returns 0 if `p` is NULL or the end marker. For a string,
/// sets `*sval` to a pointer into the list, with no terminating NUL, and `*slen` to its length. For
/// an integer, sets `*sval` to NULL and `*lval` to its value. `sval`, `slen` and `lval` may each be
/// NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistGet(
    p: *mut c_uchar,
    sval: *mut *mut c_uchar,
    slen: *mut c_uint,
    lval: *mut c_longlong,
) -> c_uint {
    if p.is_null() {
        return 0;
    }
    // SAFETY: the caller guarantees `checked-entry` and `valid-pointers`.
    unsafe {
        let written = with_value::<Format, _>(
            p,
            #[inline(always)]
            |value| match value {
                Value::Bytes(_) if sval.is_null() => {}
                Value::Bytes(text) => {
                    sval.write(p.with_addr(text.as_ptr().addr()));
                    write_if_wanted(slen, text.len() as c_uint);
                }
                Value::Int(number) => {
                    write_if_wanted(sval, ptr::null_mut());
                    write_if_wanted(lval, number);
                }
            },
        );
        written.is_some().into()
    }
}

/// Returns 1 if the entry `p` equals the `slen` bytes at `s`. An integer equals its decimal digits.
/// Returns 0 if it differs, or if `p` is NULL or the end marker.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistCompare(p: *mut c_uchar, s: *mut c_uchar, slen: c_uint) -> c_uint {
    // SAFETY: the caller guarantees `checked-entry` and `readable-value`.
    unsafe { reading::compare::<Format>(p, s, slen) }
}

/// Returns the first entry, from `p` on, that equals the `vlen` bytes at `vstr`, or NULL if there
/// is none. It skips `skip` entries after each comparison, so a `skip` of 1 searches the keys of a
/// hash.
#[cfg(not(fact = "find-without-list"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistFind(
    zl: *mut c_uchar,
    p: *mut c_uchar,
    vstr: *mut c_uchar,
    vlen: c_uint,
    skip: c_uint,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list` and `readable-value`.
    unsafe { reading::find::<Format>(zl, p, vstr, vlen, skip) }
}

/// Returns the number of entries. If the header's count is 65535, which means "unknown", this walks
/// the list, and writes a smaller result back to the header.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistLen(zl: *mut c_uchar) -> c_uint {
    // SAFETY: the caller guarantees `valid-list`.
    reading::with_count(unsafe { Handle::new(zl) }, |_, count| count as c_uint)
}

/// Returns the size of the list in bytes. Copying that many bytes copies the list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistBlobLen(zl: *mut c_uchar) -> usize {
    // SAFETY: the caller guarantees `valid-list`.
    unsafe { Handle::new(zl) }.bytes().len()
}

/// Prints the header and every entry to stdout, for debugging.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistRepr(zl: *mut c_uchar) {
    // SAFETY: the caller guarantees `valid-list`.
    let list = unsafe { Handle::new(zl) };
    crate::ziplist::dump(list.blob(), &mut Printer(host::print)).or_report::<Format>();
}
