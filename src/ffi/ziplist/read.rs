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
use crate::value::Value;

/// Returns the entry at `index`, where 0 is the first and -1 the last, or NULL if there is none.
#[unsafe(no_mangle)]
#[inline(never)]
pub unsafe extern "C" fn ziplistIndex(zl: *mut c_uchar, index: c_int) -> *mut c_uchar {
    // SAFETY: condition 1.
    unsafe { Handle::new(zl) }.locate(|blob| blob.index(index as isize))
}

/// Returns the entry after `p`, or NULL if `p` is the last entry or the end marker.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistNext(zl: *mut c_uchar, p: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: condition 1.
    unsafe { reading::step::<Format, true>(zl, p) }
}

/// Returns the entry before `p`, which may be the end marker, or NULL if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistPrev(zl: *mut c_uchar, p: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: condition 1.
    unsafe { reading::step::<Format, false>(zl, p) }
}

/// Reads the entry `p` and returns 1, or returns 0 if `p` is NULL or the end marker.
/// A string sets `*sval` and `*slen`: it is borrowed from the list, and has no terminating NUL.
/// An integer sets `*sval` to NULL, and `*lval`. Each of the three may be NULL if unwanted.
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
    // SAFETY: conditions 2 and 4.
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

/// Returns 1 if the entry `p` reads as the `slen` bytes at `s`, an integer being read in decimal.
/// Returns 0 if it does not, or if `p` is NULL or the end marker.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistCompare(p: *mut c_uchar, s: *mut c_uchar, slen: c_uint) -> c_uint {
    // SAFETY: conditions 2 and 3.
    unsafe { reading::compare::<Format>(p, s, slen) }
}

/// Returns the first entry, from `p` on, that reads as the `vlen` bytes at `vstr`, or NULL.
/// After each comparison `skip` entries are passed over, so 1 searches the keys of a hash.
#[cfg(not(fact = "find-without-list"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistFind(
    zl: *mut c_uchar,
    p: *mut c_uchar,
    vstr: *mut c_uchar,
    vlen: c_uint,
    skip: c_uint,
) -> *mut c_uchar {
    // SAFETY: conditions 1 and 3.
    unsafe { reading::find::<Format>(zl, p, (vstr, vlen), skip) }
}

/// Returns the number of entries. A header that says 65535 means "count them": that takes a
/// walk, and a smaller result is written back to the header.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistLen(zl: *mut c_uchar) -> c_uint {
    // SAFETY: condition 1.
    reading::with_count(unsafe { Handle::new(zl) }, |_, count| count as c_uint)
}

/// Returns the size of the list in bytes. A copy of that many bytes is an equal list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistBlobLen(zl: *mut c_uchar) -> usize {
    // SAFETY: condition 1.
    unsafe { Handle::new(zl) }.bytes().len()
}

/// Prints the header and every entry to stdout, for debugging.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistRepr(zl: *mut c_uchar) {
    // SAFETY: condition 1.
    let list = unsafe { Handle::new(zl) };
    crate::ziplist::dump(list.blob(), &mut Printer(host::print)).or_report::<Format>();
}
