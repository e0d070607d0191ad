//! Adding several listpack entries in one move.

use core::ffi::{c_int, c_uchar, c_uint, c_ulong};
use core::mem::MaybeUninit;
use core::{ptr, slice};

use super::insert::{conclude, destination};
use super::{Format, Handle, LP_AFTER, LP_BEFORE, listpackEntry};
use crate::error::Result;
use crate::ffi::arguments::text;
use crate::ffi::handle::copy_out;
use crate::host::{OrReport, refuse};
use crate::list::{Buffer, Codec};
use crate::listpack::{insert_each, size_of_list};
use crate::value::Value;

/// Puts the `len` values in `entries`, of which there is at least one, LP_BEFORE or LP_AFTER the
/// entry `p`. Sets `*newp`, unless `newp` is NULL, to the last new entry.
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
    // SAFETY: conditions 1, 3 and 4.
    unsafe {
        let mut list = Handle::new(lp);
        let at = destination(&list, p, r#where);
        let last = insert(&mut list, at, entries, len as usize);
        conclude(list, last, newp)
    }
}

/// lpBatchInsert at the end of the list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpBatchAppend(
    lp: *mut c_uchar,
    entries: *mut listpackEntry,
    len: c_ulong,
) -> *mut c_uchar {
    // SAFETY: conditions 1, 3 and 4.
    unsafe {
        let mut list = Handle::new(lp);
        let end = list.blob().end();
        let last = insert(&mut list, end, entries, len as usize);
        conclude(list, last, ptr::null_mut())
    }
}

/// Returns a list of the `len` values in `entries`, of which there is at least one, in a block of
/// exactly its size. The caller owns it, and releases it with lpFree.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpNewWithEntries(
    entries: *mut listpackEntry,
    len: c_uint,
) -> *mut c_uchar {
    // SAFETY: condition 4.
    let entries = unsafe { batch(entries, len as usize) };
    // SAFETY: condition 3.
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

/// A caller sets only the fields that an entry's type uses.
/// cbindgen:ignore
type Entry = MaybeUninit<listpackEntry>;

/// # Safety
/// Condition 4.
unsafe fn batch<'a>(entries: *const listpackEntry, len: usize) -> &'a [Entry] {
    if entries.is_null() || len == 0 {
        refuse::<Format>("a batch needs at least one entry");
    }
    // SAFETY: condition 4.
    unsafe { slice::from_raw_parts(entries.cast(), len) }
}

/// # Safety
/// The entry's `sval` is set. So is `lval` if that is NULL, and otherwise `slen`, under condition 3.
unsafe fn value_of(entry: &Entry) -> Value<'_> {
    let entry = entry.as_ptr();
    // SAFETY: the caller's conditions.
    unsafe {
        match (*entry).sval {
            start if start.is_null() => Value::Int((*entry).lval),
            start => Value::Bytes(text::<Format>(start, (*entry).slen)),
        }
    }
}

/// Returns where the last new entry starts.
///
/// # Safety
/// Condition 4 for the array, and 3 for each string in it.
unsafe fn insert(
    list: &mut Handle,
    at: usize,
    entries: *const listpackEntry,
    len: usize,
) -> Result<usize> {
    // SAFETY: condition 4.
    let entries = unsafe { batch(entries, len) };
    // SAFETY: the same condition; `sval` is always set.
    let start_of = |entry: &Entry| unsafe { (*entry.as_ptr()).sval };
    // Strings in the list itself are read from a copy of it.
    let is_aliased = entries.iter().any(|entry| list.holds(start_of(entry)));
    let copy = if is_aliased { Some(copy_out(list.bytes())?) } else { None };
    let (base, copy) = (list.start().addr(), copy.as_deref().unwrap_or_default());
    let values = entries.iter().map(|entry| {
        // SAFETY: condition 3. No slice is made of a string in the list, which the edit may move.
        unsafe {
            match copy.get(start_of(entry).addr().wrapping_sub(base)..) {
                Some(copied @ [_, ..]) => Value::Bytes(&copied[..(*entry.as_ptr()).slen as usize]),
                _ => value_of(entry),
            }
        }
    });
    insert_each(list, at, values)
}
