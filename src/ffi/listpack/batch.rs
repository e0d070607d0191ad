//! Adding several listpack entries in one move.

use core::ffi::{c_int, c_uchar, c_uint, c_ulong};
use core::mem::MaybeUninit;
use core::{ptr, slice};

use super::insert::{destination, finish_insert};
use super::{Format, Handle, LP_AFTER, LP_BEFORE, listpackEntry};
use crate::error::Result;
use crate::ffi::arguments::text;
use crate::ffi::handle::copy_out;
use crate::host::{OrReport, refuse};
use crate::list::{Buffer, Codec};
use crate::listpack::{insert_each, size_of_list};
use crate::value::Value;

/// Inserts the `len` values in `entries` before (LP_BEFORE) or after (LP_AFTER) the entry `p`.
/// `len` must be at least 1. Unless `newp` is NULL, sets `*newp` to the last new entry.
/// Returns the list. `lp` and other pointers into it are invalid afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpBatchInsert(
    lp: *mut c_uchar,
    p: *mut c_uchar,
    r#where: c_int,
    entries: *mut listpackEntry,
    len: c_uint,
    newp: *mut *mut c_uchar,
) -> *mut c_uchar {
    if r#where != LP_BEFORE && r#where != LP_AFTER {
        refuse::<Format>("a batch goes LP_BEFORE or LP_AFTER an entry");
    }
    // SAFETY: the caller guarantees `valid-list`, `readable-value` and `valid-pointers`.
    unsafe {
        let mut list = Handle::new(lp);
        let at = destination(&list, p, r#where);
        let last = insert(&mut list, at, entries, len as usize);
        finish_insert(list, last, newp)
    }
}

/// Appends the `len` values in `entries` to the list. `len` must be at least 1.
/// Returns the list. `lp` and every pointer into it are invalid afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpBatchAppend(
    lp: *mut c_uchar,
    entries: *mut listpackEntry,
    len: c_ulong,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`, `readable-value` and `valid-pointers`.
    unsafe {
        let mut list = Handle::new(lp);
        let end = list.blob().end();
        let last = insert(&mut list, end, entries, len as usize);
        finish_insert(list, last, ptr::null_mut())
    }
}

/// Returns a new list of the `len` values in `entries`, allocated at exactly its size. `len` must
/// be at least 1. The caller owns the list, and releases it with lpFree.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpNewWithEntries(
    entries: *mut listpackEntry,
    len: c_uint,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-pointers`.
    let entries = unsafe { batch(entries, len as usize) };
    // SAFETY: the caller guarantees `readable-value`.
    let values = entries.iter().map(|entry| unsafe { value_of(entry) });
    let filled = size_of_list(values.clone()).and_then(|size| {
        // SAFETY: the list is new, and from the host's allocator.
        let mut list = unsafe { Handle::new(Handle::allocate(Format::EMPTY, size)?) };
        match insert_each(&mut list, Format::HEADER_LEN, values) {
            Ok(_) => Ok(list.start()),
            Err(error) => {
                list.release();
                Err(error)
            }
        }
    });
    filled.or_decline::<Format>().unwrap_or(ptr::null_mut())
}

/// One item of a batch. It is partly uninitialised, because a caller sets only the fields that its
/// type of value uses.
/// cbindgen:ignore
type Entry = MaybeUninit<listpackEntry>;

/// # Safety
/// The caller guarantees `valid-pointers`.
unsafe fn batch<'a>(entries: *const listpackEntry, len: usize) -> &'a [Entry] {
    if entries.is_null() || len == 0 {
        refuse::<Format>("a batch needs at least one entry");
    }
    // SAFETY: the caller guarantees `valid-pointers`.
    unsafe { slice::from_raw_parts(entries.cast(), len) }
}

/// # Safety
/// The entry's `sval` is initialised. If that is NULL, so is `lval`. Otherwise so is `slen`, and
/// the caller guarantees `readable-value` for the string.
unsafe fn value_of(entry: &Entry) -> Value<'_> {
    let entry = entry.as_ptr();
    // SAFETY: only the fields that the caller has initialised are read, and it guarantees
    // `readable-value`.
    unsafe {
        match (*entry).sval {
            start if start.is_null() => Value::Int((*entry).lval),
            start => Value::Bytes(text::<Format>(start, (*entry).slen)),
        }
    }
}

/// Inserts a batch at offset `at`, and returns the offset of the last new entry.
///
/// # Safety
/// The caller guarantees `valid-pointers` for the array, and `readable-value` for each string in
/// it.
unsafe fn insert(
    list: &mut Handle,
    at: usize,
    entries: *const listpackEntry,
    len: usize,
) -> Result<usize> {
    // SAFETY: the caller guarantees `valid-pointers`.
    let entries = unsafe { batch(entries, len) };
    // SAFETY: by `valid-pointers` the item is readable, and a caller always sets `sval`.
    let start_of = |entry: &Entry| unsafe { (*entry.as_ptr()).sval };
    // A string that points into the list is read from a copy of the list, since the edit may move
    // it.
    let is_aliased = entries.iter().any(|entry| list.holds(start_of(entry)));
    let copy = if is_aliased { Some(copy_out(list.bytes())?) } else { None };
    let base = list.start().addr();
    let copy = copy.as_deref().unwrap_or_default();
    let values = entries.iter().map(|entry| {
        // SAFETY: the caller guarantees `readable-value`. No slice is made of a string in the list,
        // which the edit may move.
        unsafe {
            match copy.get(start_of(entry).addr().wrapping_sub(base)..) {
                Some(copied @ [_, ..]) => Value::Bytes(&copied[..(*entry.as_ptr()).slen as usize]),
                _ => value_of(entry),
            }
        }
    });
    insert_each(list, at, values)
}
