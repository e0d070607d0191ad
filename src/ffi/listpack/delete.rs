//! Removing listpack entries.

use core::ffi::{c_long, c_uchar, c_ulong};
use core::{ptr, slice};

use super::{Format, Handle};
use crate::error::Result;
use crate::ffi::arguments::write_if_wanted;
use crate::host::{OrReport, refuse};
use crate::list::Edit;
use crate::listpack::{delete_each, delete_one};

/// Removes the entry `p`, or does nothing if `p` is the end marker. Unless `newp` is NULL, sets
/// `*newp` to the entry that followed `p`, or to NULL if there is none.
/// Returns the list. `lp` and other pointers into it are invalid afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpDelete(
    lp: *mut c_uchar,
    p: *mut c_uchar,
    newp: *mut *mut c_uchar,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
    unsafe { delete(Handle::new(lp), p, newp, delete_one) }
}

/// Removes up to `num` entries, starting with `*p`. Sets `*p` to the entry that followed them, or
/// to NULL if there is none.
/// Returns the list. `lp` and other pointers into it are invalid afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpDeleteRangeWithEntry(
    lp: *mut c_uchar,
    p: *mut *mut c_uchar,
    num: c_ulong,
) -> *mut c_uchar {
    let edit = |list: &mut Handle, at| Format::delete(list, at, num as usize);
    // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
    if num == 0 { lp } else { unsafe { delete(Handle::new(lp), p.read(), p, edit) } }
}

/// Removes up to `num` entries, from the one at `index` (-1 is the last) towards the tail.
/// Returns the list. `lp` and every pointer into it are invalid afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpDeleteRange(
    lp: *mut c_uchar,
    index: c_long,
    num: c_ulong,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    let mut list = unsafe { Handle::new(lp) };
    Format::delete_range(&mut list, index as isize, num as usize).or_report::<Format>();
    list.start()
}

/// Removes the `count` entries that `ps` points to. They must all be different, and in list order.
/// Returns the list. `lp` and every pointer into it are invalid afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpBatchDelete(
    lp: *mut c_uchar,
    ps: *mut *mut c_uchar,
    count: c_ulong,
) -> *mut c_uchar {
    if count == 0 {
        return lp;
    }
    // SAFETY: the caller guarantees `valid-list`.
    let mut list = unsafe { Handle::new(lp) };
    // SAFETY: the caller guarantees `valid-pointers`.
    let cursors = unsafe { slice::from_raw_parts(ps, count as _) };
    cursors.iter().for_each(|&cursor| _ = list.offset_of(cursor));
    let offsets = cursors.iter().map(|cursor| cursor.addr() - lp.addr());
    if !delete_each(&mut list, offsets).or_report::<Format>() {
        refuse::<Format>("lpBatchDelete needs different entries, in list order");
    }
    list.start()
}

/// # Safety
/// The caller guarantees `valid-pointers` for `next`, which may be NULL.
#[inline(always)]
unsafe fn delete(
    mut list: Handle,
    first: *const u8,
    next: *mut *mut u8,
    edit: impl FnOnce(&mut Handle, usize) -> Result<()>,
) -> *mut u8 {
    let at = list.offset_of(first);
    edit(&mut list, at).or_report::<Format>();
    let follower = if list.blob().ends_at(at) { ptr::null_mut() } else { list.cursor_at(at) };
    // SAFETY: the caller guarantees `valid-pointers`.
    unsafe { write_if_wanted(next, follower) };
    list.start()
}
