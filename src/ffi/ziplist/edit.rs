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
    // SAFETY: conditions 1 and 3.
    unsafe {
        let mut list = Handle::new(zl);
        if r#where == ZIPLIST_HEAD {
            return ziplistInsert(zl, list.cursor_at(Format::HEADER_LEN), s, slen);
        }
        let end = list.blob().end();
        list.edit_with_text((s, slen), |list, value| Format::insert(list, end, value))
            .or_report::<Format>();
        list.start()
    }
}

/// Adds a copy of the `slen` bytes at `s` before the entry `p`, or last if `p` is the end marker.
/// Returns the list. `zl` and every pointer into it are invalid afterwards.
#[unsafe(no_mangle)]
#[inline(never)]
pub unsafe extern "C" fn ziplistInsert(
    zl: *mut c_uchar,
    p: *mut c_uchar,
    s: *mut c_uchar,
    slen: c_uint,
) -> *mut c_uchar {
    // SAFETY: conditions 1 and 3.
    unsafe {
        let mut list = Handle::new(zl);
        let at = list.offset_of(p);
        list.edit_with_text((s, slen), |list, value| Format::insert(list, at, value))
            .or_report::<Format>();
        list.start()
    }
}

/// Puts a copy of the `slen` bytes at `s` in place of the entry `p`, or last if `p` is the end
/// marker. Returns the list. `zl` and every pointer into it are invalid afterwards, except that
/// if the new entry has the size of the old one, `zl` and `p` stay valid. Other entries then do
/// too, but only in a sound list: in a damaged one, entries can overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistReplace(
    zl: *mut c_uchar,
    p: *mut c_uchar,
    s: *mut c_uchar,
    slen: c_uint,
) -> *mut c_uchar {
    // SAFETY: conditions 1 and 3.
    unsafe {
        let mut list = Handle::new(zl);
        let at = list.offset_of(p);
        list.edit_with_text((s, slen), |list, value| Format::replace(list, at, value))
            .or_report::<Format>();
        list.start()
    }
}

/// Removes the entry `*p` and points `*p` at what follows: an entry or the end marker. On the end
/// marker, does nothing. Returns the list. `zl` and other pointers into it are invalid afterwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistDelete(zl: *mut c_uchar, p: *mut *mut c_uchar) -> *mut c_uchar {
    // SAFETY: conditions 1 and 4.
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
    // SAFETY: condition 1.
    let mut list = unsafe { Handle::new(zl) };
    Format::delete_range(&mut list, index as isize, num as usize).or_report::<Format>();
    list.start()
}

/// Returns a list of the entries of `*first` followed by those of `*second`. The argument with
/// more entries (`*first` on a tie) is set to the result; the other is freed and set to NULL.
/// Pointers into either are invalid afterwards.
/// Returns NULL, with nothing changed, if either is NULL or both are the same list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistMerge(
    first: *mut *mut c_uchar,
    second: *mut *mut c_uchar,
) -> *mut c_uchar {
    // SAFETY: conditions 1 and 4.
    unsafe { growing::merge::<Format>(first, second) }
}

/// Returns 1 if `zl`, which may be NULL, stays within 1 GiB after `add` more bytes, else 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistSafeToAdd(zl: *mut c_uchar, add: usize) -> c_int {
    // SAFETY: condition 1.
    unsafe { growing::is_safe_to_add::<Format>(zl, add) }
}
