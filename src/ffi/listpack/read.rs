//! Reading listpacks.

use core::ffi::{c_int, c_long, c_longlong, c_uchar, c_uint, c_ulong, c_void};
use core::ptr;

use super::{Format, Handle};
use crate::facts;
use crate::ffi::reading;
use crate::ffi::unbounded::with_value;
use crate::host::{self, OrReport, refuse};
use crate::list::repr::Printer;
use crate::list::{Codec, number_of_no_entry};
use crate::value::{MAX_DECIMAL_LEN, Value, format_decimal};

/// The size of lpGet's `intbuf`: the longest integer and a NUL.
pub const LP_INTBUF_SIZE: usize = 21;

/// Returns the first entry, or NULL if the list is empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpFirst(lp: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: condition 1.
    unsafe { Handle::new(lp) }.locate(|blob| blob.first())
}

/// Returns the last entry, or NULL if the list is empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpLast(lp: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: condition 1.
    unsafe { Handle::new(lp) }.locate(|blob| blob.last())
}

/// Returns the entry after `p`, or NULL if `p` is the last entry or the end marker.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpNext(lp: *mut c_uchar, p: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: condition 1.
    unsafe { reading::step::<Format, true>(lp, p) }
}

/// lpNext. `lpbytes` is what lpBytes returns, which this library has no need of.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpNextWithBytes(
    lp: *mut c_uchar,
    p: *mut c_uchar,
    lpbytes: usize,
) -> *mut c_uchar {
    let _ = lpbytes;
    // SAFETY: condition 1.
    unsafe { reading::step::<Format, true>(lp, p) }
}

/// Returns the entry before `p`, which may be the end marker, or NULL if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpPrev(lp: *mut c_uchar, p: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: condition 1.
    unsafe { reading::step::<Format, false>(lp, p) }
}

/// Returns the entry `n` places after `p`, or NULL if there is none. With an `n` of 0, or if `p` is
/// NULL, returns `p`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpNextN(lp: *mut c_uchar, p: *mut c_uchar, n: c_ulong) -> *mut c_uchar {
    if n == 0 || p.is_null() {
        return p;
    }
    // SAFETY: condition 1.
    let list = unsafe { Handle::new(lp) };
    list.locate(|blob| blob.later_entry(list.offset_of(p), n as usize - 1))
}

/// Returns the entry `n` places before `p`, which may be the end marker, or NULL if there is none.
/// With an `n` of 0, or if `p` is NULL, returns `p`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpPrevN(lp: *mut c_uchar, p: *mut c_uchar, n: c_ulong) -> *mut c_uchar {
    if n == 0 || p.is_null() {
        return p;
    }
    // SAFETY: condition 1.
    let list = unsafe { Handle::new(lp) };
    list.locate(|blob| blob.earlier_entry(list.offset_of(p), n as usize - 1))
}

/// Returns the entry at `index`, where 0 is the first and -1 the last, or NULL if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpSeek(lp: *mut c_uchar, index: c_long) -> *mut c_uchar {
    // SAFETY: condition 1.
    unsafe { Handle::new(lp) }.locate(|blob| blob.index(index as isize))
}

/// Reads the entry `p`. For a string, returns it, borrowed from the list and with no terminating
/// NUL, and sets `*count` to its length. For an integer, returns NULL and sets `*count` to it;
/// or, given an `intbuf` of LP_INTBUF_SIZE bytes, prints it there and returns that as a string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpGet(
    p: *mut c_uchar,
    count: *mut i64,
    intbuf: *mut c_uchar,
) -> *mut c_uchar {
    // SAFETY: conditions 2 and 4.
    unsafe {
        read(
            p,
            #[inline(always)]
            |value| {
                let (text, len_or_number) = match value {
                    Value::Bytes(text) => (p.with_addr(text.as_ptr().addr()), text.len() as i64),
                    Value::Int(number) if intbuf.is_null() => (ptr::null_mut(), number),
                    Value::Int(number) => return print(number, count, intbuf),
                };
                count.write(len_or_number);
                text
            },
        )
    }
}

/// Reads the entry `p`. For a string, returns it, borrowed from the list and with no terminating
/// NUL, and sets `*slen`. For an integer, returns NULL and sets `*lval`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpGetValue(
    p: *mut c_uchar,
    slen: *mut c_uint,
    lval: *mut c_longlong,
) -> *mut c_uchar {
    // SAFETY: conditions 2 and 4.
    unsafe {
        read(
            p,
            #[inline(always)]
            |value| match value {
                Value::Bytes(text) => {
                    slen.write(text.len() as c_uint);
                    p.with_addr(text.as_ptr().addr())
                }
                Value::Int(number) => {
                    lval.write(number);
                    ptr::null_mut()
                }
            },
        )
    }
}

/// If the entry `p` is stored as an integer, sets `*lval` and returns 1. Otherwise returns 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpGetIntegerValue(p: *mut c_uchar, lval: *mut c_longlong) -> c_int {
    // SAFETY: conditions 2 and 4.
    unsafe {
        read(
            p,
            #[inline(always)]
            |value| {
                let Value::Int(number) = value else { return 0 };
                lval.write(number);
                1
            },
        )
    }
}

/// Returns 1 if the entry `p` reads as the `slen` bytes at `s`, an integer being read in decimal.
/// Returns 0 if it does not, or if `p` is NULL or the end marker.
#[cfg(not(fact = "cached-listpack-compare"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpCompare(p: *mut c_uchar, s: *mut c_uchar, slen: u32) -> c_uint {
    // SAFETY: conditions 2 and 3.
    unsafe { reading::compare::<Format>(p, s, slen) }
}

/// Returns the first entry, from `p` on, that reads as the `slen` bytes at `s`, or NULL.
/// After each comparison `skip` entries are passed over, so 1 searches the keys of a hash.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpFind(
    lp: *mut c_uchar,
    p: *mut c_uchar,
    s: *mut c_uchar,
    slen: u32,
    skip: c_uint,
) -> *mut c_uchar {
    let from = if facts::FINDS_FROM_NULL { or_first(lp, p) } else { p };
    // SAFETY: conditions 1 and 3.
    unsafe { reading::find::<Format>(lp, from, (s, slen), skip) }
}

/// Sees an entry `p` of `lp`: a string as `s` and `slen`, or an integer as NULL and `slen`.
/// Returns 0 if it is the one that is wanted. It must not change the list.
pub type lpCmp = Option<
    unsafe extern "C" fn(
        lp: *const c_uchar,
        p: *mut c_uchar,
        user: *mut c_void,
        s: *mut c_uchar,
        slen: c_longlong,
    ) -> c_int,
>;

/// lpFind with `cmp` as the comparison. If `p` is NULL, it starts at the first entry.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpFindCb(
    lp: *mut c_uchar,
    p: *mut c_uchar,
    user: *mut c_void,
    cmp: lpCmp,
    skip: c_uint,
) -> *mut c_uchar {
    let Some(compare) = cmp else { refuse::<Format>("the comparison is NULL") };
    // SAFETY: condition 1.
    let list = unsafe { Handle::new(lp) };
    let is_wanted = |at, value: Value| {
        let (text, len) = match value {
            Value::Bytes(text) => (lp.with_addr(text.as_ptr().addr()), text.len() as c_longlong),
            Value::Int(number) => (ptr::null_mut(), number),
        };
        // SAFETY: the caller vouches for its callback.
        unsafe { compare(lp, list.cursor_at(at), user, text, len) == 0 }
    };
    let from = list.offset_of(or_first(lp, p));
    list.locate(|blob| blob.find_with(from, skip as usize, is_wanted))
}

fn or_first(list: *mut u8, cursor: *mut u8) -> *mut u8 {
    if cursor.is_null() { list.wrapping_add(Format::HEADER_LEN) } else { cursor }
}

/// Returns the number of entries. A header that says 65535 means "count them": that takes a
/// walk, and a smaller result is written back to the header.
#[cfg(not(fact = "listpack-for-streams"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpLength(lp: *mut c_uchar) -> c_ulong {
    // SAFETY: condition 1.
    reading::with_count(unsafe { Handle::new(lp) }, |_, count| count as _)
}

/// Prints the header and every entry to stdout, for debugging. Counts as lpLength does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpRepr(lp: *mut c_uchar) {
    // SAFETY: condition 1.
    reading::with_count(unsafe { Handle::new(lp) }, |blob, _| {
        crate::listpack::dump(blob, &mut Printer(host::print)).or_report::<Format>();
    });
}

/// # Safety
/// Condition 2.
#[inline(always)]
unsafe fn read<T>(entry: *const u8, then: impl Fn(Value) -> T + Copy) -> T {
    if entry.is_null() {
        refuse::<Format>("the entry pointer is NULL");
    }
    // SAFETY: condition 2.
    unsafe {
        with_value::<Format, T>(entry, then)
            .unwrap_or_else(|| then(Value::Int(number_of_no_entry(*entry))))
    }
}

/// # Safety
/// Condition 4; `out` has [`LP_INTBUF_SIZE`] bytes.
#[inline(never)]
unsafe extern "C" fn print(number: i64, len_out: *mut i64, out: *mut u8) -> *mut u8 {
    // SAFETY: condition 4. Zeroing the buffer initialises it, and leaves a NUL after the digits.
    unsafe {
        out.write_bytes(0, LP_INTBUF_SIZE);
        let len = format_decimal(number, &mut *out.cast::<[u8; MAX_DECIMAL_LEN]>()).len();
        len_out.write(len as i64);
    }
    out
}
