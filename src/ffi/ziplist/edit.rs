//! Making and changing ziplists.

use core::ffi::{c_int, c_uchar, c_uint};

use super::{Format, Handle};
use crate::ffi::growing;
use crate::host::OrReport;
use crate::list::{Codec, Edit};

/// For ziplistPush: before the first entry.
pub const ZIPLIST_HEAD: c_int = 0;
/// For ziplistPush: after the last entry.
pub const ZIPLIST_TAIL: c_int = 1;

/// Returns an empty list. The caller owns it, and releases it with ziplistFree.
#[unsafe(no_mangle)]
pub extern "C" fn ziplistNew() -> *mut c_uchar {
    Handle::allocate(Format::EMPTY, 0).or_report::<Format>()
}

/// Adds a copy of the `slen` bytes at `s`, at ZIPLIST_HEAD or ZIPLIST_TAIL.
/// Returns the list. `zl` and every pointer into it are invalid afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistPush(
    zl: *mut c_uchar,
    s: *mut c_uchar,
    slen: c_uint,
    r#where: c_int,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list` and `readable-value`.
    unsafe {
        let mut list = Handle::new(zl);
        if r#where == ZIPLIST_HEAD {
            return ziplistInsert(zl, list.cursor_at(Format::HEADER_LEN), s, slen);
        }
        let end = list.blob().end();
        list.edit_with_text(s, slen, |list, value| Format::insert(list, end, value))
            .or_report::<Format>();
        list.start()
    }
}

/// Inserts a copy of the `slen` bytes at `s` before the entry `p`. If `p` is the end marker,
/// appends.
/// Returns the list. `zl` and every pointer into it are invalid afterwards.
#[unsafe(no_mangle)]
#[inline(never)]
pub unsafe extern "C" fn ziplistInsert(
    zl: *mut c_uchar,
    p: *mut c_uchar,
    s: *mut c_uchar,
    slen: c_uint,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list` and `readable-value`.
    unsafe {
        let mut list = Handle::new(zl);
        let at = list.offset_of(p);
        list.edit_with_text(s, slen, |list, value| Format::insert(list, at, value))
            .or_report::<Format>();
        list.start()
    }
}

/// Replaces the entry `p` with a copy of the `slen` bytes at `s`. If `p` is the end marker,
/// appends.
/// Returns the list. `zl` and every pointer into it are invalid afterwards, unless the new entry
/// has the same size as the old one. `zl` and `p` then stay valid. So do pointers to other entries,
/// but only in a valid list, since the entries of a damaged one can overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistReplace(
    zl: *mut c_uchar,
    p: *mut c_uchar,
    s: *mut c_uchar,
    slen: c_uint,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list` and `readable-value`.
    unsafe {
        let mut list = Handle::new(zl);
        let at = list.offset_of(p);
        list.edit_with_text(s, slen, |list, value| Format::replace(list, at, value))
            .or_report::<Format>();
        list.start()
    }
}

/// Removes the entry `*p`, and sets `*p` to the entry or end marker that followed it. Does nothing
/// if `*p` is the end marker.
/// Returns the list. `zl` and other pointers into it are invalid afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistDelete(zl: *mut c_uchar, p: *mut *mut c_uchar) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
    unsafe {
        let at = p.read().addr().wrapping_sub(zl.addr());
        let zl = super::__ziplistDelete(zl, p.read(), 1);
        p.write(zl.wrapping_add(at));
        zl
    }
}

/// Removes up to `num` entries, from the one at `index` (-1 is the last) towards the tail.
/// Returns the list. `zl` and every pointer into it are invalid afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistDeleteRange(
    zl: *mut c_uchar,
    index: c_int,
    num: c_uint,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    let mut list = unsafe { Handle::new(zl) };
    Format::delete_range(&mut list, index as isize, num as usize).or_report::<Format>();
    list.start()
}

/// Returns a list of the entries of `*first` followed by those of `*second`. Whichever of the two
/// has more entries, or `*first` if they are equal, is set to the result. The other is freed and
/// set to NULL. Pointers into either are invalid afterwards.
/// Returns NULL, with nothing changed, if either is NULL or both are the same list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistMerge(
    first: *mut *mut c_uchar,
    second: *mut *mut c_uchar,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
    unsafe { growing::merge::<Format>(first, second) }
}

/// Returns 1 if the list would still be within 1 GiB with `add` more bytes, and otherwise 0. `zl`
/// may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistSafeToAdd(zl: *mut c_uchar, add: usize) -> c_int {
    // SAFETY: the caller guarantees `valid-list`.
    unsafe { growing::is_safe_to_add::<Format>(zl, add) }
}
