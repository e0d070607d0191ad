//! Reading listpacks.

use core::ffi::{c_int, c_long, c_longlong, c_uchar, c_uint, c_ulong, c_void};
use core::ptr;

use super::{Format, Handle};
use crate::facts;
use crate::ffi::reading;
use crate::ffi::unbounded::with_value;
use crate::host::{self, OrReport, refuse};
use crate::list::repr::Printer;
use crate::list::{Codec, number_for_invalid_tag};
use crate::source::{BACKWARDS, FORWARDS};
use crate::value::{MAX_DECIMAL_LEN, Value, format_decimal};

/// The size of lpGet's `intbuf`: the longest integer and a NUL.
pub const LP_INTBUF_SIZE: usize = 21;

/// Returns the first entry, or NULL if the list is empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpFirst(lp: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    unsafe { Handle::new(lp) }.locate(|blob| blob.first())
}

/// Returns the last entry, or NULL if the list is empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpLast(lp: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    unsafe { Handle::new(lp) }.locate(|blob| blob.last())
}

/// Returns the entry after `p`, or NULL if `p` is the last entry or the end marker.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpNext(lp: *mut c_uchar, p: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    unsafe { reading::step::<Format, FORWARDS>(lp, p) }
}

/// The same as lpNext. Redis passes the list's size in `lpbytes`, which this library ignores.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpNextWithBytes(
    lp: *mut c_uchar,
    p: *mut c_uchar,
    lpbytes: usize,
) -> *mut c_uchar {
    let _ = lpbytes;
    // SAFETY: the caller guarantees `valid-list`.
    unsafe { reading::step::<Format, FORWARDS>(lp, p) }
}

/// Returns the entry before `p`, which may be the end marker, or NULL if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpPrev(lp: *mut c_uchar, p: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    unsafe { reading::step::<Format, BACKWARDS>(lp, p) }
}

/// Returns the entry `n` places after `p`, or NULL if there is none. With an `n` of 0, or if `p` is
/// NULL, returns `p`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpNextN(lp: *mut c_uchar, p: *mut c_uchar, n: c_ulong) -> *mut c_uchar {
    if n == 0 || p.is_null() {
        return p;
    }
    // SAFETY: the caller guarantees `valid-list`.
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
    // SAFETY: the caller guarantees `valid-list`.
    let list = unsafe { Handle::new(lp) };
    list.locate(|blob| blob.earlier_entry(list.offset_of(p), n as usize - 1))
}

/// Returns the entry at `index`, where 0 is the first and -1 the last, or NULL if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpSeek(lp: *mut c_uchar, index: c_long) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    unsafe { Handle::new(lp) }.locate(|blob| blob.index(index as isize))
}

/// Reads the entry `p`. For a string, returns a pointer into the list, with no terminating NUL, and
/// sets `*count` to its length. For an integer, returns NULL and sets `*count` to its value. But if
/// `intbuf` is not NULL, an integer is printed into it and returned as a string would be. `intbuf`
/// must then have LP_INTBUF_SIZE bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpGet(
    p: *mut c_uchar,
    count: *mut i64,
    intbuf: *mut c_uchar,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `checked-entry` and `valid-pointers`.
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

/// Reads the entry `p`. For a string, returns a pointer into the list, with no terminating NUL, and
/// sets `*slen` to its length. For an integer, returns NULL and sets `*lval`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpGetValue(
    p: *mut c_uchar,
    slen: *mut c_uint,
    lval: *mut c_longlong,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `checked-entry` and `valid-pointers`.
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
    // SAFETY: the caller guarantees `checked-entry` and `valid-pointers`.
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

/// Returns 1 if the entry `p` equals the `slen` bytes at `s`. An integer equals its decimal digits.
/// Returns 0 if it differs, or if `p` is NULL or the end marker.
#[cfg(not(fact = "cached-listpack-compare"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpCompare(p: *mut c_uchar, s: *mut c_uchar, slen: u32) -> c_uint {
    // SAFETY: the caller guarantees `checked-entry` and `readable-value`.
    unsafe { reading::compare::<Format>(p, s, slen) }
}

/// Returns the first entry, from `p` on, that equals the `slen` bytes at `s`, or NULL if there is
/// none. It skips `skip` entries after each comparison, so a `skip` of 1 searches the keys of a
/// hash.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpFind(
    lp: *mut c_uchar,
    p: *mut c_uchar,
    s: *mut c_uchar,
    slen: u32,
    skip: c_uint,
) -> *mut c_uchar {
    let from = if facts::FINDS_FROM_NULL { or_first(lp, p) } else { p };
    // SAFETY: the caller guarantees `valid-list` and `readable-value`.
    unsafe { reading::find::<Format>(lp, from, s, slen, skip) }
}

/// The comparison for lpFindCb. It is called with an entry `p` of `lp`. For a string, `s` and
/// `slen` are its bytes and length. For an integer, `s` is NULL and `slen` is its value. It returns
/// 0 for the wanted entry, and must not change the list.
pub type lpCmp = Option<
    unsafe extern "C" fn(
        lp: *const c_uchar,
        p: *mut c_uchar,
        user: *mut c_void,
        s: *mut c_uchar,
        slen: c_longlong,
    ) -> c_int,
>;

/// Like lpFind, but calls `cmp`, with `user`, to compare each entry. If `p` is NULL, it starts at
/// the first entry.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpFindCb(
    lp: *mut c_uchar,
    p: *mut c_uchar,
    user: *mut c_void,
    cmp: lpCmp,
    skip: c_uint,
) -> *mut c_uchar {
    let Some(compare) = cmp else { refuse::<Format>("the comparison is NULL") };
    // SAFETY: the caller guarantees `valid-list`.
    let list = unsafe { Handle::new(lp) };
    let is_wanted = |at, value: Value| {
        let (text, len) = match value {
            Value::Bytes(text) => (lp.with_addr(text.as_ptr().addr()), text.len() as c_longlong),
            Value::Int(number) => (ptr::null_mut(), number),
        };
        // SAFETY: the caller guarantees that its callback is safe to call.
        unsafe { compare(lp, list.cursor_at(at), user, text, len) == 0 }
    };
    let from = list.offset_of(or_first(lp, p));
    list.locate(|blob| blob.find_with(from, skip as usize, is_wanted))
}

fn or_first(list: *mut u8, cursor: *mut u8) -> *mut u8 {
    if cursor.is_null() { list.wrapping_add(Format::HEADER_LEN) } else { cursor }
}

/// Returns the number of entries. If the header's count is 65535, which means "unknown", this walks
/// the list, and writes a smaller result back to the header.
#[cfg(not(fact = "listpack-for-streams"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpLength(lp: *mut c_uchar) -> c_ulong {
    // SAFETY: the caller guarantees `valid-list`.
    reading::with_count(unsafe { Handle::new(lp) }, |_, count| count as _)
}

/// Prints the header and every entry to stdout, for debugging. Like lpLength, it may update the
/// header's count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpRepr(lp: *mut c_uchar) {
    // SAFETY: the caller guarantees `valid-list`.
    reading::with_count(unsafe { Handle::new(lp) }, |blob, _| {
        crate::listpack::dump(blob, &mut Printer(host::print)).or_report::<Format>();
    });
}

/// # Safety
/// The caller guarantees `checked-entry`.
#[inline(always)]
unsafe fn read<T>(entry: *const u8, then: impl Fn(Value) -> T + Copy) -> T {
    if entry.is_null() {
        refuse::<Format>("the entry pointer is NULL");
    }
    // SAFETY: the caller guarantees `checked-entry`.
    unsafe {
        with_value::<Format, T>(entry, then)
            .unwrap_or_else(|| then(Value::Int(number_for_invalid_tag(*entry))))
    }
}

/// # Safety
/// The caller guarantees `valid-pointers`, and that `out` has [`LP_INTBUF_SIZE`] bytes.
#[inline(never)]
unsafe extern "C" fn print(number: i64, len_out: *mut i64, out: *mut u8) -> *mut u8 {
    // SAFETY: the caller guarantees `valid-pointers`. Zeroing the buffer initialises it, and leaves
    // a NUL after the digits.
    unsafe {
        out.write_bytes(0, LP_INTBUF_SIZE);
        let len = format_decimal(number, &mut *out.cast::<[u8; MAX_DECIMAL_LEN]>()).len();
        len_out.write(len as i64);
    }
    out
}
