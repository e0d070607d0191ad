//! Adding several listpack entries in one move.

use core::ffi::{c_int, c_uchar, c_uint, c_ulong};
use core::mem::MaybeUninit;
use core::{ptr, slice};

use super::insert::{conclude, destination};
use super::{Format, Handle, LP_AFTER, LP_BEFORE, listpackEntry};
use crate::error::Result;
use crate::ffi::arguments::text;
use crate::ffi::handle::copy_out;
use crate::host::refuse;
use crate::list::Buffer;
use crate::listpack::insert_each;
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
    if entries.is_null() || len == 0 {
        refuse::<Format>("a batch needs at least one entry");
    }
    // SAFETY: condition 4. A caller sets only the fields that an entry's type uses.
    let entries =
        unsafe { slice::from_raw_parts(entries.cast::<MaybeUninit<listpackEntry>>(), len) };
    // SAFETY: the same condition; `sval` is always set.
    let start_of = |entry: &MaybeUninit<listpackEntry>| unsafe { (*entry.as_ptr()).sval };
    // Strings in the list itself are read from a copy of it.
    let is_aliased = entries.iter().any(|entry| list.holds(start_of(entry)));
    let copy = if is_aliased { Some(copy_out(list.bytes())?) } else { None };
    let (base, copy) = (list.start().addr(), copy.as_deref().unwrap_or_default());
    let values = entries.iter().map(|entry| {
        let start = start_of(entry);
        // SAFETY: condition 3, and `sval` says which other field is set.
        unsafe {
            if start.is_null() {
                return Value::Int((*entry.as_ptr()).lval);
            }
            let len = (*entry.as_ptr()).slen;
            match copy.get(start.addr().wrapping_sub(base)..) {
                Some(copied @ [_, ..]) => Value::Bytes(&copied[..len as usize]),
                _ => Value::Bytes(text::<Format>(start, len)),
            }
        }
    });
    insert_each(list, at, values)
}
