//! Adding and removing at a quicklist's ends.

#[cfg(not(fact = "ziplist-nodes"))]
use core::ffi::c_uchar;
use core::ffi::{c_int, c_longlong, c_void};
use core::ptr;

use super::block::Owned;
use super::chain::quicklist;
use super::deque::{Deque, open};
use super::format::{Format, Size};
use super::values::{NO_NUMBER, RawValue, with_text};
use crate::error::Result;
use crate::ffi::arguments::write_if_wanted;
use crate::ffi::handle::Handle;
use crate::ffi::reading::with_count;
use crate::host::{OrReport, refuse};
use crate::quicklist::{Block, Chain, Side, no_memory};
use crate::value::Value;

/// The values of `where` in quicklistPush and quicklistPop. This one is the front of the list.
pub const QUICKLIST_HEAD: c_int = 0;
/// The back of the list.
pub const QUICKLIST_TAIL: c_int = -1;

/// Adds a copy of the `sz` bytes at `value` at the front of the list. Returns 1 if that needed a
/// new node, and otherwise 0.
#[unsafe(no_mangle)]
#[inline(never)]
pub unsafe extern "C" fn quicklistPushHead(
    ql: *mut quicklist,
    value: *mut c_void,
    sz: usize,
) -> c_int {
    // SAFETY: the caller guarantees `readable-value` and `live-quicklist`.
    unsafe { push(ql, Side::Head, value, sz) }
}

/// Adds a copy of the `sz` bytes at `value` at the back of the list. Returns 1 if that needed a new
/// node, and otherwise 0.
#[unsafe(no_mangle)]
#[inline(never)]
pub unsafe extern "C" fn quicklistPushTail(
    ql: *mut quicklist,
    value: *mut c_void,
    sz: usize,
) -> c_int {
    // SAFETY: the caller guarantees `readable-value` and `live-quicklist`.
    unsafe { push(ql, Side::Tail, value, sz) }
}

/// Calls quicklistPushHead if `where` is QUICKLIST_HEAD, or quicklistPushTail if it is
/// QUICKLIST_TAIL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistPush(
    ql: *mut quicklist,
    value: *mut c_void,
    sz: usize,
    r#where: c_int,
) {
    // SAFETY: the caller guarantees `readable-value` and `live-quicklist`.
    unsafe {
        match side_of(r#where) {
            Some(Side::Head) => quicklistPushHead(ql, value, sz),
            Some(Side::Tail) => quicklistPushTail(ql, value, sz),
            None => 0,
        }
    };
}

/// Appends the listpack `zl` as a new last node, whatever its size. The quicklist takes ownership
/// of `zl` even if the call fails, unless the failure is that `zl` itself is damaged.
#[cfg(not(fact = "ziplist-nodes"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistAppendListpack(ql: *mut quicklist, zl: *mut c_uchar) {
    // SAFETY: the caller guarantees `valid-list` and `live-quicklist`.
    unsafe { append(ql, zl) }
}

/// Appends `data` as one value in a new plain node. `data` must be a block of `sz` bytes from the
/// library's allocator. The quicklist takes ownership of it even if the call fails.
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
    // SAFETY: the caller guarantees `live-quicklist`, and gives up `data`, a block of `sz` bytes
    // from the host.
    unsafe { open(ql).append_plain(Owned::adopt(data, sz)) }.or_report::<Deque>();
}

/// Removes the value at one end and returns 1, or returns 0 if the list is empty. For a string, it
/// calls `saver` with the bytes, and sets `*data` to the result and `*sz` to the length. For an
/// integer, it sets `*data` to NULL and `*sval` to the value. `data`, `sz` and `sval` may each be
/// NULL. `saver` must not use the quicklist, nor change the bytes that it is given.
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
    // SAFETY: the caller guarantees `valid-pointers` and `live-quicklist`, and that its callback is
    // safe to call.
    unsafe { pop(ql, r#where, data, sz, sval, |text| save_by(saver, text)) }
}

/// Like quicklistPopCustom, but copies a string into a new block, which the caller releases with
/// lpFree.
#[cfg(not(fact = "ziplist-nodes"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistPop(
    ql: *mut quicklist,
    r#where: c_int,
    data: *mut *mut c_uchar,
    sz: *mut usize,
    slong: *mut c_longlong,
) -> c_int {
    // SAFETY: the caller guarantees `valid-pointers` and `live-quicklist`.
    unsafe { pop(ql, r#where, data, sz, slong, save_copy) }
}

/// Moves the last value to the front.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistRotate(ql: *mut quicklist) {
    // SAFETY: the caller guarantees `live-quicklist`.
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
/// The caller guarantees `readable-value` and `live-quicklist`.
#[inline(always)]
unsafe fn push(list: *mut quicklist, side: Side, value: *mut c_void, len: usize) -> c_int {
    // SAFETY: the caller guarantees `readable-value` and `live-quicklist`.
    unsafe {
        let mut list = open(list);
        let may_be_moved = list.chain.end(side).is_some_and(|id| list.holds(id, value.addr()));
        with_text(RawValue { start: value, len }, may_be_moved, |text| list.push(side, text))
            .or_report::<Deque>()
            .into()
    }
}

/// # Safety
/// The caller guarantees `valid-list` and `live-quicklist`.
pub(super) unsafe fn append(list: *mut quicklist, node: *mut u8) {
    // SAFETY: the caller guarantees `valid-list` and `live-quicklist`.
    unsafe {
        let mut list = open(list);
        let (size, count) =
            with_count(Handle::<Format>::new(node), |blob, count| (blob.size(), count));
        list.append_list(Owned::adopt(node, size), count).or_report::<Deque>();
    }
}

/// cbindgen:ignore
type Saver = Option<unsafe extern "C" fn(*mut u8, Size) -> *mut c_void>;

/// # Safety
/// `saver` only reads what it is given.
pub(super) unsafe fn save_by(saver: Saver, text: &[u8]) -> Result<*mut u8> {
    let Some(saver) = saver else { refuse::<Deque>("quicklistPopCustom needs a saver") };
    // SAFETY: the caller guarantees that `saver` only reads the bytes that it is given.
    Ok(unsafe { saver(text.as_ptr().cast_mut(), text.len() as Size) }.cast())
}

pub(super) fn save_copy(text: &[u8]) -> Result<*mut u8> {
    Owned::copy_of(text).map(Owned::into_raw).ok_or_else(no_memory)
}

/// # Safety
/// The caller guarantees `valid-pointers` and `live-quicklist`.
pub(super) unsafe fn pop(
    list: *mut quicklist,
    end: c_int,
    data: *mut *mut u8,
    len: *mut Size,
    number: *mut c_longlong,
    save: impl FnOnce(&[u8]) -> Result<*mut u8>,
) -> c_int {
    let answer = |saved, size: usize, integer| {
        // SAFETY: the caller guarantees `valid-pointers`.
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
    // SAFETY: the caller guarantees `live-quicklist`.
    let mut list = unsafe { open(list) };
    let popped = side_of(end).and_then(|side| list.pop(side, take).or_report::<Deque>());
    if popped.is_none() && list.chain.values() > 0 {
        answer(ptr::null_mut(), 0, NO_NUMBER);
    }
    popped.is_some().into()
}
