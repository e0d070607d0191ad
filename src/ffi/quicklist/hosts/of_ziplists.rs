//! The functions of hosts whose nodes are ziplists (Redis 6.2 and earlier), where those differ from
//! the ones in include/quicklist.h.

use core::ffi::{c_int, c_long, c_longlong, c_uint, c_void};

use crate::facts;
use crate::ffi::handle::Handle;
use crate::ffi::quicklist::chain::{Linked, quicklist};
use crate::ffi::quicklist::deque::{Deque, open};
use crate::ffi::quicklist::ends::{append, pop, save_by, save_copy};
use crate::ffi::quicklist::format::Format;
use crate::ffi::quicklist::lists::quicklistNew;
use crate::ffi::quicklist::middle::{insert, place_in, points_into_or_beside, replace_at};
use crate::ffi::quicklist::values::{RawValue, with_text};
use crate::ffi::quicklist::walk::quicklistEntry;
use crate::ffi::reading;
use crate::host::{OrReport, refuse};
use crate::quicklist::{Chain, Reading, Side, miscounted};
use crate::value::MAX_DECIMAL_LEN;

#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistAppendZiplist(list: *mut quicklist, ziplist: *mut u8) {
    // SAFETY: the caller guarantees `valid-list` and `live-quicklist`.
    unsafe { append(list, ziplist) }
}

/// Pushes each of the ziplist's values at the tail, and frees the ziplist.
#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistAppendValuesFromZiplist(
    list: *mut quicklist,
    ziplist: *mut u8,
) -> *mut quicklist {
    // SAFETY: the caller guarantees `live-quicklist`.
    let mut deque = unsafe { open(list) };
    // SAFETY: the caller guarantees `valid-list`.
    let source = unsafe { Handle::<Format>::new(ziplist) };
    let values = source.blob();
    let digits = &mut [0; MAX_DECIMAL_LEN];
    let mut next = values.first().or_report::<Format>();
    while let Some(entry) = next {
        deque.push(Side::Tail, values.value(&entry).text(digits)).or_report::<Deque>();
        next = values.next(entry.at).or_report::<Format>();
    }
    source.release();
    list
}

#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistCreateFromZiplist(
    fill: c_int,
    depth: c_int,
    ziplist: *mut u8,
) -> *mut quicklist {
    // SAFETY: the caller guarantees `valid-list`. The new quicklist has just been made, so it meets
    // `live-quicklist`.
    unsafe { quicklistAppendValuesFromZiplist(quicklistNew(fill, depth), ziplist) }
}

/// Stores the value at `index` in `*entry`. No iterator exists to own a decoded copy, so the node
/// is left raw, and marked to be recompressed.
#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistIndex(
    list: *const quicklist,
    index: c_longlong,
    entry: *mut quicklistEntry,
) -> c_int {
    // SAFETY: the caller guarantees `live-quicklist`.
    let mut deque = unsafe { open(list) };
    let found = deque.locate(index).map(|(node, index)| {
        let read = match deque.place(node, index) {
            Err(error) if facts::HAS_UNCHECKED_INDEX && error == miscounted::<Linked>() => {
                quicklistEntry::none(list)
            }
            place => {
                let place = place.or_report::<Deque>();
                let value = deque.value(place).or_report::<Deque>();
                quicklistEntry::of(list, Reading { value, bytes: deque.raw(node), at: place.at })
            }
        };
        quicklistEntry { node: node.as_ptr(), offset: index as c_int, ..read }
    });
    let is_found = found.is_some();
    // SAFETY: the caller guarantees `valid-pointers`.
    unsafe { entry.write(found.unwrap_or_else(|| quicklistEntry::none(list))) };
    is_found.into()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistInsertBefore(
    list: *mut quicklist,
    entry: *mut quicklistEntry,
    value: *mut c_void,
    len: usize,
) {
    // SAFETY: the caller guarantees `readable-value`, `valid-pointers` and `live-quicklist`.
    unsafe { insert_beside(list, &*entry, Side::Head, RawValue { start: value, len }) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistInsertAfter(
    list: *mut quicklist,
    entry: *mut quicklistEntry,
    value: *mut c_void,
    len: usize,
) {
    // SAFETY: the caller guarantees `readable-value`, `valid-pointers` and `live-quicklist`.
    unsafe { insert_beside(list, &*entry, Side::Tail, RawValue { start: value, len }) }
}

/// # Safety
/// The caller guarantees `readable-value` and `live-quicklist`.
unsafe fn insert_beside(list: *mut quicklist, entry: &quicklistEntry, side: Side, value: RawValue) {
    // SAFETY: the caller guarantees `readable-value` and `live-quicklist`.
    unsafe {
        let mut list = open(list);
        let place = place_in(&list, entry, None);
        let node = place.map(|place| place.node).or(list.chain.end(Side::Tail));
        let may_be_moved = node.is_some_and(|node| points_into_or_beside(&list, node, value.start));
        with_text(value, may_be_moved, |text| insert(&mut list, place, side, text))
            .or_report::<Deque>();
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistReplaceAtIndex(
    list: *mut quicklist,
    index: c_long,
    value: *mut c_void,
    len: c_int,
) -> c_int {
    let len = usize::try_from(len).unwrap_or_else(|_| refuse::<Deque>("the length is negative"));
    // SAFETY: the caller guarantees `readable-value` and `live-quicklist`.
    unsafe { replace_at(list, index, RawValue { start: value, len }) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistPopCustom(
    list: *mut quicklist,
    end: c_int,
    text: *mut *mut u8,
    len: *mut c_uint,
    number: *mut c_longlong,
    saver: Option<unsafe extern "C" fn(*mut u8, c_uint) -> *mut c_void>,
) -> c_int {
    // SAFETY: the caller guarantees `valid-pointers` and `live-quicklist`, and that its callback is
    // safe to call.
    unsafe { pop(list, end, text, len, number, |text| save_by(saver, text)) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistPop(
    list: *mut quicklist,
    end: c_int,
    text: *mut *mut u8,
    len: *mut c_uint,
    number: *mut c_longlong,
) -> c_int {
    // SAFETY: the caller guarantees `valid-pointers` and `live-quicklist`.
    unsafe { pop(list, end, text, len, number, save_copy) }
}

/// In these hosts, `entry` is a pointer to a ziplist entry: the `zi` field of a `quicklistEntry`.
#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistCompare(entry: *mut u8, text: *mut u8, len: c_int) -> c_int {
    // SAFETY: the caller guarantees `checked-entry` and `readable-value`.
    unsafe { reading::compare::<Format>(entry, text, len as c_uint) as c_int }
}
