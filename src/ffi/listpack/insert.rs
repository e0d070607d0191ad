//! Adding and replacing listpack entries.

use core::ffi::{c_int, c_longlong, c_uchar};
use core::ptr;

use super::{Format, Handle};
use crate::error::Result;
use crate::ffi::arguments::write_if_wanted;
use crate::host::OrReport;
use crate::list::Edit;
use crate::list::metadata::decode_stored;
use crate::value::Value;

/// The values of `where` in lpInsertString and lpInsertInteger. This one inserts before the given
/// entry.
pub const LP_BEFORE: c_int = 0;
/// Inserts after the given entry.
pub const LP_AFTER: c_int = 1;
/// Replaces the given entry.
pub const LP_REPLACE: c_int = 2;

/// Inserts a copy of the `slen` bytes at `s` before the entry `p` (LP_BEFORE), after it (LP_AFTER)
/// or in its place (LP_REPLACE). If `p` is the end marker, appends. Unless `newp` is NULL, sets
/// `*newp` to the new entry. If `s` is NULL, this acts as lpDelete.
/// Returns the list. `lp` and other pointers into it are invalid afterwards.
#[unsafe(no_mangle)]
#[inline(never)]
pub unsafe extern "C" fn lpInsertString(
    lp: *mut c_uchar,
    s: *mut c_uchar,
    slen: u32,
    p: *mut c_uchar,
    r#where: c_int,
    newp: *mut *mut c_uchar,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`, `readable-value` and `valid-pointers`.
    unsafe {
        if s.is_null() {
            return super::lpDelete(lp, p, newp);
        }
        let mut list = Handle::new(lp);
        let at = destination(&list, p, r#where);
        let result = list.edit_with_text(s, slen, |list, value| put(list, at, r#where, value));
        finish_insert(list, result.map(|()| at), newp)
    }
}

/// Like lpInsertString, but inserts the integer `lval`.
#[unsafe(no_mangle)]
#[inline(never)]
pub unsafe extern "C" fn lpInsertInteger(
    lp: *mut c_uchar,
    lval: c_longlong,
    p: *mut c_uchar,
    r#where: c_int,
    newp: *mut *mut c_uchar,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    let mut list = unsafe { Handle::new(lp) };
    let at = destination(&list, p, r#where);
    let result = put(&mut list, at, r#where, Value::Int(lval));
    // SAFETY: the caller guarantees `valid-pointers`.
    unsafe { finish_insert(list, result.map(|()| at), newp) }
}

/// Adds a copy of the `slen` bytes at `s` as the first entry. As in Redis, a NULL `s` removes
/// the first entry instead.
/// Returns the list. `lp` and every pointer into it are invalid afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpPrepend(lp: *mut c_uchar, s: *mut c_uchar, slen: u32) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list` and `readable-value`.
    unsafe { lpInsertString(lp, s, slen, front(Handle::new(lp)), LP_BEFORE, ptr::null_mut()) }
}

/// Like lpPrepend, but adds the integer `lval`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpPrependInteger(lp: *mut c_uchar, lval: c_longlong) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    unsafe { lpInsertInteger(lp, lval, front(Handle::new(lp)), LP_BEFORE, ptr::null_mut()) }
}

/// Adds a copy of the `slen` bytes at `s` as the last entry.
/// Returns the list. `lp` and every pointer into it are invalid afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpAppend(lp: *mut c_uchar, s: *mut c_uchar, slen: u32) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list` and `readable-value`.
    unsafe {
        let mut list = Handle::new(lp);
        let end = list.blob().end();
        let result = list.edit_with_text(s, slen, |list, value| Format::insert(list, end, value));
        finish_insert(list, result.map(|()| end), ptr::null_mut())
    }
}

/// Like lpAppend, but adds the integer `lval`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpAppendInteger(lp: *mut c_uchar, lval: c_longlong) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    let mut list = unsafe { Handle::new(lp) };
    let end = list.blob().end();
    let result = Format::insert(&mut list, end, Value::Int(lval));
    // SAFETY: the out-parameter is NULL, which is allowed.
    unsafe { finish_insert(list, result.map(|()| end), ptr::null_mut()) }
}

/// Replaces the entry `*p` with a copy of the `slen` bytes at `s`, and sets `*p` to the new entry.
/// If `s` is NULL, this acts as lpDelete.
/// Returns the list. `lp` and other pointers into it are invalid afterwards, unless the list is
/// valid and the new entry has the same size as the old one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpReplace(
    lp: *mut c_uchar,
    p: *mut *mut c_uchar,
    s: *mut c_uchar,
    slen: u32,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`, `readable-value` and `valid-pointers`.
    unsafe { lpInsertString(lp, s, slen, p.read(), LP_REPLACE, p) }
}

/// Like lpReplace, but stores the integer `lval`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpReplaceInteger(
    lp: *mut c_uchar,
    p: *mut *mut c_uchar,
    lval: c_longlong,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
    unsafe { lpInsertInteger(lp, lval, p.read(), LP_REPLACE, p) }
}

/// Gives C the result of an insert. Returns the list, and points `*cursor` at the new entry, whose
/// offset is in `written`. Returns NULL if the list would be too large or there was no memory.
///
/// # Safety
/// The caller guarantees `valid-pointers` for `cursor`, which may be NULL.
pub(super) unsafe fn finish_insert(
    list: Handle,
    written: Result<usize>,
    cursor: *mut *mut u8,
) -> *mut u8 {
    let Some(at) = written.or_decline::<Format>() else { return ptr::null_mut() };
    // SAFETY: the caller guarantees `valid-pointers`.
    unsafe { write_if_wanted(cursor, list.cursor_at(at)) };
    list.start()
}

fn front(list: Handle) -> *mut u8 {
    list.cursor_at(list.blob().front())
}

/// Returns the offset at which the new entry will start.
#[inline(always)]
pub(super) fn destination(list: &Handle, cursor: *const u8, placement: c_int) -> usize {
    let at = list.offset_of(cursor);
    if placement != LP_AFTER || list.blob().ends_at(at) {
        return at;
    }
    decode_stored::<Format>(list.blob().body(), at).or_report::<Format>().end
}

#[inline(always)]
fn put(list: &mut Handle, at: usize, placement: c_int, value: Value) -> Result<()> {
    if placement == LP_REPLACE {
        Format::replace(list, at, value)
    } else {
        Format::insert(list, at, value)
    }
}
