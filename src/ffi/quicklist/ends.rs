//! Adding and removing at a quicklist's ends.

#[cfg(not(fact = "ziplist-nodes"))]
use core::ffi::c_uchar;
use core::ffi::{c_int, c_longlong, c_void};
use core::ptr;

use super::block::Owned;
use super::chain::quicklist;
use super::deque::{Deque, open};
use super::format::{Format, Size};
use super::values::{NO_NUMBER, with_text};
use crate::error::Result;
use crate::ffi::arguments::write_if_wanted;
use crate::ffi::handle::Handle;
use crate::ffi::reading::with_count;
use crate::host::{OrReport, refuse};
use crate::quicklist::{Block, Chain, Side, no_memory};
use crate::value::Value;

/// For quicklistPush and quicklistPop: the first value.
pub const QUICKLIST_HEAD: c_int = 0;
/// The last value.
pub const QUICKLIST_TAIL: c_int = -1;

/// Adds a copy of the `sz` bytes at `value` as the first value. Returns 1 if that took a new node.
#[unsafe(no_mangle)]
#[inline(never)]
pub unsafe extern "C" fn quicklistPushHead(
    ql: *mut quicklist,
    value: *mut c_void,
    sz: usize,
) -> c_int {
    // SAFETY: conditions 3 and 5.
    unsafe { push(ql, Side::Head, value, sz) }
}

/// The same, as the last value.
#[unsafe(no_mangle)]
#[inline(never)]
pub unsafe extern "C" fn quicklistPushTail(
    ql: *mut quicklist,
    value: *mut c_void,
    sz: usize,
) -> c_int {
    // SAFETY: conditions 3 and 5.
    unsafe { push(ql, Side::Tail, value, sz) }
}

/// One of those two, `where` being QUICKLIST_HEAD or QUICKLIST_TAIL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistPush(
    ql: *mut quicklist,
    value: *mut c_void,
    sz: usize,
    r#where: c_int,
) {
    // SAFETY: conditions 3 and 5.
    unsafe {
        match side_of(r#where) {
            Some(Side::Head) => quicklistPushHead(ql, value, sz),
            Some(Side::Tail) => quicklistPushTail(ql, value, sz),
            None => 0,
        }
    };
}

/// Makes the listpack `zl` the last node, whatever its size, and takes it over even if the call
/// fails. Only a report of damage in `zl` itself leaves it with the caller.
#[cfg(not(fact = "ziplist-nodes"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistAppendListpack(ql: *mut quicklist, zl: *mut c_uchar) {
    // SAFETY: conditions 1 and 5.
    unsafe { append(ql, zl) }
}

/// Makes `data`, a block of `sz` bytes from the allocator, the last value, and takes it over
/// even if the call fails.
#[cfg(not(fact = "ziplist-nodes"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistAppendPlainNode(
    ql: *mut quicklist,
    data: *mut c_uchar,
    sz: usize,
) {
    if data.is_null() {
        refuse::<Deque>("a plain node cannot be NULL");
    }
    // SAFETY: condition 5, and the caller vouches for the block.
    unsafe { open(ql).append_plain(Owned::adopt(data, sz)) }.or_report::<Deque>();
}

/// Removes the value at one end and returns 1, or returns 0 if there is none. A string sets
/// `*data` to what `saver` makes of it, and `*sz`. An integer sets `*data` to NULL, and `*sval`.
/// Each of the three may be NULL if unwanted. `saver` must not use the quicklist, nor write to `data`.
#[cfg(not(fact = "ziplist-nodes"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistPopCustom(
    ql: *mut quicklist,
    r#where: c_int,
    data: *mut *mut c_uchar,
    sz: *mut usize,
    sval: *mut c_longlong,
    saver: Option<unsafe extern "C" fn(data: *mut c_uchar, sz: usize) -> *mut c_void>,
) -> c_int {
    // SAFETY: conditions 4 and 5, and the caller vouches for its callback.
    unsafe { pop(ql, r#where, (data, sz, sval), |text| save_by(saver, text)) }
}

/// quicklistPopCustom, where a string is copied into a block that the caller releases with lpFree.
#[cfg(not(fact = "ziplist-nodes"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistPop(
    ql: *mut quicklist,
    r#where: c_int,
    data: *mut *mut c_uchar,
    sz: *mut usize,
    slong: *mut c_longlong,
) -> c_int {
    // SAFETY: conditions 4 and 5.
    unsafe { pop(ql, r#where, (data, sz, slong), save_copy) }
}

/// Moves the last value to the front.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistRotate(ql: *mut quicklist) {
    // SAFETY: condition 5.
    unsafe { open(ql) }.rotate().or_report::<Deque>();
}

fn side_of(end: c_int) -> Option<Side> {
    match end {
        QUICKLIST_HEAD => Some(Side::Head),
        QUICKLIST_TAIL => Some(Side::Tail),
        _ => None,
    }
}

/// # Safety
/// Conditions 3 and 5.
#[inline(always)]
unsafe fn push(list: *mut quicklist, side: Side, value: *mut c_void, len: usize) -> c_int {
    // SAFETY: conditions 3 and 5.
    unsafe {
        let mut list = open(list);
        let is_near = list.0.end(side).is_some_and(|id| list.holds(id, value.addr()));
        with_text((value, len), is_near, |text| list.push(side, text)).or_report::<Deque>().into()
    }
}

/// # Safety
/// Conditions 1 and 5.
pub(super) unsafe fn append(list: *mut quicklist, node: *mut u8) {
    // SAFETY: conditions 1 and 5.
    unsafe {
        let mut list = open(list);
        let (size, count) =
            with_count(Handle::<Format>::new(node), |blob, count| (blob.size(), count));
        list.append_list(Owned::adopt(node, size), count).or_report::<Deque>();
    }
}

/// cbindgen:ignore
/// cbindgen:ignore
type Saver = Option<unsafe extern "C" fn(*mut u8, Size) -> *mut c_void>;

/// # Safety
/// `saver` only reads what it is given.
pub(super) unsafe fn save_by(saver: Saver, text: &[u8]) -> Result<*mut u8> {
    let Some(saver) = saver else { refuse::<Deque>("quicklistPopCustom needs a saver") };
    // SAFETY: the caller's condition.
    Ok(unsafe { saver(text.as_ptr().cast_mut(), text.len() as Size) }.cast())
}

pub(super) fn save_copy(text: &[u8]) -> Result<*mut u8> {
    Owned::copy_of(text).map(Owned::into_raw).ok_or_else(no_memory)
}

/// # Safety
/// Conditions 4 and 5.
pub(super) unsafe fn pop(
    list: *mut quicklist,
    end: c_int,
    (data, len, number): (*mut *mut u8, *mut Size, *mut c_longlong),
    save: impl FnOnce(&[u8]) -> Result<*mut u8>,
) -> c_int {
    let answer = |saved, size: usize, integer| {
        // SAFETY: condition 4.
        unsafe {
            write_if_wanted(data, saved);
            write_if_wanted(len, size as Size);
            write_if_wanted(number, integer);
        }
    };
    let take = |value: Value| {
        match value {
            Value::Bytes(text) if data.is_null() => answer(ptr::null_mut(), text.len(), NO_NUMBER),
            Value::Bytes(text) => answer(save(text)?, text.len(), NO_NUMBER),
            Value::Int(integer) => answer(ptr::null_mut(), 0, integer),
        }
        Ok(())
    };
    // SAFETY: condition 5.
    let mut list = unsafe { open(list) };
    let popped = side_of(end).and_then(|side| list.pop(side, take).or_report::<Deque>());
    if popped.is_none() && list.0.values() > 0 {
        answer(ptr::null_mut(), 0, NO_NUMBER);
    }
    popped.is_some().into()
}
