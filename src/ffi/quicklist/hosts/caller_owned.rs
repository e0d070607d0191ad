//! The iterator functions of hosts in which the caller provides the iterator's memory.

use core::ffi::{c_int, c_longlong};

use crate::ffi::quicklist::chain::quicklist;
use crate::ffi::quicklist::deque::{Cursor, Deque, open};
use crate::ffi::quicklist::direction::{AL_START_TAIL, heading};
use crate::ffi::quicklist::walk::{iterator, quicklistEntry, quicklistIter};
use crate::host::OrReport;

const _: () = assert!(size_of::<quicklistIter>() <= 5 * size_of::<usize>());

#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistInitIterator(
    iter: *mut quicklistIter,
    list: *mut quicklist,
    direction: c_int,
) {
    // SAFETY: the caller guarantees `valid-pointers` and `live-quicklist`. What `iter` held is not
    // read.
    unsafe { iter.write(quicklistIter::at_end(&open(list), direction)) }
}

/// Returns 0 if there is no value at `index`, and then initialises the iterator as one that has
/// ended.
#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistInitIteratorAtIdx(
    iter: *mut quicklistIter,
    list: *mut quicklist,
    direction: c_int,
    index: c_longlong,
) -> c_int {
    // SAFETY: the caller guarantees `live-quicklist`.
    let mut list = unsafe { open(list) };
    let found = quicklistIter::at_index(&mut list, direction, index);
    let is_found = found.is_some();
    let ended = || quicklistIter::new(&list, Cursor::new(None, 0, heading(direction)));
    // SAFETY: the caller guarantees `valid-pointers`. What `iter` held is not read.
    unsafe { iter.write(found.unwrap_or_else(ended)) };
    is_found.into()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistInitIteratorEntryAtIdx(
    iter: *mut quicklistIter,
    list: *mut quicklist,
    index: c_longlong,
    entry: *mut quicklistEntry,
) -> c_int {
    // SAFETY: the caller guarantees `valid-pointers` and `live-quicklist`.
    unsafe {
        let is_found = quicklistInitIteratorAtIdx(iter, list, AL_START_TAIL, index);
        if is_found == 1 {
            (*iter).first_step(entry).or_report::<Deque>();
        }
        is_found
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistResetIterator(iter: *mut quicklistIter) {
    // SAFETY: the caller guarantees `live-quicklist`.
    let settled = unsafe { iterator(iter).settle() };
    // SAFETY: the caller guarantees `live-quicklist`.
    let iter = unsafe { &mut *iter };
    iter.state.close();
    settled.or_report::<Deque>();
}
