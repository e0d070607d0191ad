//! Edits at an iterator's entry, or at an index.

use core::ffi::{c_int, c_long, c_void};
use core::ptr::{self, NonNull};

use super::chain::{Id, quicklist};
use super::deque::{Cursor, Deque, open};
use super::format::Format;
use super::values::{RawValue, with_text};
use super::walk::{iterator, quicklistEntry, quicklistIter};
use crate::error::Result;
use crate::host::{OrReport, refuse};
use crate::list::Codec;
use crate::quicklist::{Chain, Node, Place, Side, Stored};

/// Inserts a copy of the `sz` bytes at `value` before `entry`, which must be the entry that `iter`
/// last returned. If `entry` holds no value, because the list is empty, the value is added at the
/// tail. Afterwards the iterator can only be released.
#[cfg(not(fact = "ziplist-nodes"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistInsertBefore(
    iter: *mut quicklistIter,
    entry: *mut quicklistEntry,
    value: *mut c_void,
    sz: usize,
) {
    // SAFETY: the caller guarantees `readable-value`, `valid-pointers` and `live-quicklist`.
    unsafe {
        edit_at(iter, entry, RawValue { start: value, len: sz }, |list, place, text| {
            insert(list, place, Side::Head, text)
        })
    }
}

/// Like quicklistInsertBefore, but inserts after `entry`.
#[cfg(not(fact = "ziplist-nodes"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistInsertAfter(
    iter: *mut quicklistIter,
    entry: *mut quicklistEntry,
    value: *mut c_void,
    sz: usize,
) {
    // SAFETY: the caller guarantees `readable-value`, `valid-pointers` and `live-quicklist`.
    unsafe {
        edit_at(iter, entry, RawValue { start: value, len: sz }, |list, place, text| {
            insert(list, place, Side::Tail, text)
        })
    }
}

/// Replaces `entry`, which must be the entry that `iter` last returned, with a copy of the `sz`
/// bytes at `data`. Afterwards the iterator can only be released.
#[cfg(not(fact = "ziplist-nodes"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistReplaceEntry(
    iter: *mut quicklistIter,
    entry: *mut quicklistEntry,
    data: *mut c_void,
    sz: usize,
) {
    // SAFETY: the caller guarantees `readable-value`, `valid-pointers` and `live-quicklist`.
    unsafe {
        if (*entry).node.is_null() {
            refuse::<Deque>(NO_VALUE);
        }
        edit_at(iter, entry, RawValue { start: data, len: sz }, |list, place, text| {
            place.map_or(Ok(()), |place| list.replace(place, text))
        });
    }
}

/// Puts a copy of the `sz` bytes at `data` in place of the value at `index`, where 0 is the first
/// and -1 the last, and returns 1. Returns 0 if there is no such value.
#[cfg(not(fact = "ziplist-nodes"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistReplaceAtIndex(
    ql: *mut quicklist,
    index: c_long,
    data: *mut c_void,
    sz: usize,
) -> c_int {
    // SAFETY: the caller guarantees `readable-value` and `live-quicklist`.
    unsafe { replace_at(ql, index, RawValue { start: data, len: sz }) }
}

/// Removes `entry`, which must be the entry that `iter` last returned. The iterator continues with
/// the value beyond it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistDelEntry(iter: *mut quicklistIter, entry: *mut quicklistEntry) {
    // SAFETY: the caller guarantees `live-quicklist`.
    let iter = unsafe { iterator(iter) };
    // SAFETY: the caller guarantees `valid-pointers`.
    let entry = unsafe { &mut *entry };
    // SAFETY: the caller guarantees `live-quicklist`.
    let mut list = unsafe { iter.list() };
    let cursor = iter.state.cursor();
    // SAFETY: the caller guarantees `live-quicklist`.
    let place = unsafe { place_in(&list, entry, Some(cursor)) };
    let place = place.unwrap_or_else(|| refuse::<Deque>(NO_VALUE));
    let removal = cursor.remove(&mut list, place);
    iter.state.show(ptr::null_mut());
    let is_node_gone = removal.or_report::<Deque>();
    let bytes = iter.state.cursor().bytes(&list).filter(|_| !is_node_gone);
    let rest = bytes.and_then(|bytes| bytes.get(place.at..));
    entry.zi =
        rest.filter(|rest| rest.len() > 1).map_or(ptr::null_mut(), |rest| rest.as_ptr().cast_mut());
}

/// Removes up to `count` values, from the one at index `start` (-1 is the last) towards the tail.
/// Returns 1 if it removed any, and otherwise 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistDelRange(
    ql: *mut quicklist,
    start: c_long,
    count: c_long,
) -> c_int {
    // SAFETY: the caller guarantees `live-quicklist`.
    let mut list = unsafe { open(ql) };
    (count > 0 && list.remove_range(start as _, count as usize).or_report::<Deque>()).into()
}

/// cbindgen:ignore
const NO_VALUE: &str = "the entry holds no value";

pub(super) fn insert(
    list: &mut Deque,
    place: Option<Place<Id>>,
    side: Side,
    text: &[u8],
) -> Result<()> {
    match place {
        Some(place) => list.insert(place, side, text),
        None => list.push(Side::Tail, text).map(drop),
    }
}

/// # Safety
/// The caller guarantees `readable-value` and `live-quicklist`.
#[inline(always)]
pub(super) unsafe fn replace_at(list: *mut quicklist, index: c_long, value: RawValue) -> c_int {
    // SAFETY: the caller guarantees `readable-value` and `live-quicklist`.
    unsafe {
        let mut list = open(list);
        let Some((node, index)) = list.locate(index as _) else { return 0 };
        let may_be_moved = points_into_or_beside(&list, node, value.start);
        with_text(value, may_be_moved, |text| list.replace_at(node, index, text))
            .or_report::<Deque>();
    }
    1
}

/// # Safety
/// The caller guarantees `readable-value`, `valid-pointers` and `live-quicklist`.
#[cfg(not(fact = "ziplist-nodes"))]
unsafe fn edit_at(
    iter: *mut quicklistIter,
    entry: *const quicklistEntry,
    value: RawValue,
    edit: impl FnOnce(&mut Deque, Option<Place<Id>>, &[u8]) -> Result<()>,
) {
    // SAFETY: the caller guarantees `readable-value`, `valid-pointers` and `live-quicklist`.
    unsafe {
        let iter = iterator(iter);
        let mut list = iter.list();
        let cursor = iter.state.cursor();
        let place = place_in(&list, &*entry, Some(cursor));
        let is_read =
            |bytes: &[u8]| bytes.as_ptr_range().contains(&value.start.cast_const().cast());
        let may_be_moved = cursor.bytes(&list).is_some_and(is_read)
            || place
                .map(|place| place.node)
                .or(list.chain.end(Side::Tail))
                .is_some_and(|node| points_into_or_beside(&list, node, value.start));
        let result = with_text(value, may_be_moved, |text| {
            cursor.edit_and_end(&mut list, |list| edit(list, place, text))
        });
        iter.state.show(ptr::null_mut());
        result.or_report::<Deque>();
    }
}

/// Returns the place of `entry`, or `None` if it holds no value. If `entry` came from `cursor`, it
/// may point into that cursor's copy of a compressed node.
///
/// # Safety
/// The caller guarantees `live-quicklist` for `entry`, whose node pointer is followed.
pub(super) unsafe fn place_in(
    list: &Deque,
    entry: &quicklistEntry,
    cursor: Option<&Cursor>,
) -> Option<Place<Id>> {
    let node = NonNull::new(entry.node)?;
    let index = entry.offset as isize;
    let bytes = match (cursor.filter(|it| it.node == Some(node)), list.chain.node(node).stored()) {
        (Some(cursor), _) => cursor.bytes(list).unwrap_or_default(),
        (None, Stored::Raw(bytes)) => bytes,
        (None, Stored::Compressed(_)) => &[],
    };
    let at = entry.zi.addr().wrapping_sub(bytes.as_ptr().addr());
    if list.chain.node(node).marks().is_plain {
        return Some(Place { node, index, at: 0 });
    }
    if !(Format::HEADER_LEN..bytes.len().saturating_sub(1)).contains(&at) {
        refuse::<Deque>("the entry is stale, or is not from this iterator");
    }
    Some(Place { node, index, at })
}

/// Whether `address` points into `node` or one of its neighbours. An edit of `node` could move
/// those bytes before it has copied a value from them.
pub(super) fn points_into_or_beside(list: &Deque, node: Id, address: *const c_void) -> bool {
    let neighbours = Side::BOTH.map(|side| list.chain.neighbour(node, side));
    neighbours.into_iter().flatten().chain([node]).any(|id| list.holds(id, address.addr()))
}
