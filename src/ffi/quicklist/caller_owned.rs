//! Iterators in the caller's memory. They have the size of Redis's struct, of which a server reads
//! only `quicklist`, so the rest holds our cursor.

use core::ffi::{c_int, c_longlong};

use super::walk::{Cursor, heading, iterator};
use super::{AL_START_TAIL, Deque, open, quicklist, quicklistEntry, quicklistIter};
use crate::host::OrReport;
use crate::quicklist::Side;

const _: () = assert!(size_of::<quicklistIter>() <= 5 * size_of::<usize>());

#[cfg(target_pointer_width = "64")]
#[repr(transparent)]
pub struct State(Cursor);

#[cfg(target_pointer_width = "64")]
impl State {
    pub fn new(cursor: Cursor) -> Self {
        Self(cursor)
    }

    #[inline(always)]
    pub fn cursor(&mut self) -> &mut Cursor {
        &mut self.0
    }

    fn close(&mut self) {}
}

/// With 32 bits the cursor does not fit, and has a block of its own until the reset.
#[cfg(target_pointer_width = "32")]
pub struct State(Option<crate::host::Boxed<Cursor>>);

#[cfg(target_pointer_width = "32")]
impl State {
    pub fn new(cursor: Cursor) -> Self {
        Self(cursor.node.is_some().then(|| Self::boxed(cursor)))
    }

    pub fn cursor(&mut self) -> &mut Cursor {
        self.0.get_or_insert_with(|| Self::boxed(Cursor::new(None, 0, Side::Tail))).get_mut()
    }

    fn close(&mut self) {
        self.0 = None;
    }

    fn boxed(cursor: Cursor) -> crate::host::Boxed<Cursor> {
        crate::host::Boxed::new(cursor).ok_or_else(crate::quicklist::no_memory).or_report::<Deque>()
    }
}

impl State {
    pub fn turn(&mut self, heading: Side) {
        self.cursor().heading = heading;
    }

    #[inline(always)]
    pub fn show(&mut self, _entry: *mut u8) {}
}

#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistInitIterator(
    iter: *mut quicklistIter,
    list: *mut quicklist,
    direction: c_int,
) {
    // SAFETY: conditions 4 and 5. What `iter` held is not read.
    unsafe { iter.write(quicklistIter::at_end(&open(list), direction)) }
}

/// If there is no such value, the iterator has ended.
#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistInitIteratorAtIdx(
    iter: *mut quicklistIter,
    list: *mut quicklist,
    direction: c_int,
    index: c_longlong,
) -> c_int {
    // SAFETY: condition 5.
    let mut list = unsafe { open(list) };
    let found = quicklistIter::at_index(&mut list, direction, index);
    let is_found = found.is_some();
    let ended = || quicklistIter::new(&list, Cursor::new(None, 0, heading(direction)));
    // SAFETY: condition 4. What `iter` held is not read.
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
    // SAFETY: conditions 4 and 5.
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
    // SAFETY: condition 5.
    let (settled, iter) = unsafe { (iterator(iter).settle(), &mut *iter) };
    iter.state.close();
    settled.or_report::<Deque>();
}
