//! Reading a quicklist.

use core::ffi::{c_int, c_long, c_longlong, c_uchar};
use core::ptr::{self, NonNull};

use super::chain::{Id, Linked};
use super::values::NO_NUMBER;
use super::{Deque, open, quicklist, quicklistNode};
use crate::error::{ErrorKind, Result};
use crate::ffi::arguments::text_of_any_size;
use crate::host::{Boxed, OrReport, refuse};
use crate::quicklist::{Cursor, Reading, Side, miscounted};
use crate::value::Value;

/// An iterator's direction: from the head towards the tail.
pub const AL_START_HEAD: c_int = 0;
/// From the tail towards the head.
pub const AL_START_TAIL: c_int = 1;

/// Redis's fields, which are kept up to date for C to read, and then the cursor that they show.
/// cbindgen:ignore
#[repr(C)]
pub struct quicklistIter {
    list: NonNull<quicklist>,
    current: Option<Id>,
    zi: *mut c_uchar,
    offset: c_long,
    direction: c_int,
    pub(super) cursor: Cursor<Linked>,
}

impl quicklistIter {
    fn new(list: &Deque, cursor: Cursor<Linked>) -> Self {
        let direction = if cursor.heading == Side::Tail { AL_START_HEAD } else { AL_START_TAIL };
        let (current, offset) = (cursor.node, cursor.index as c_long);
        Self { list: list.0.as_non_null(), current, zi: ptr::null_mut(), offset, direction, cursor }
    }

    /// # Safety
    /// Condition 5.
    pub(super) unsafe fn list(&self) -> Deque {
        // SAFETY: condition 5.
        crate::quicklist::Deque(unsafe { Linked::new(self.list) })
    }

    #[inline(always)]
    fn into_raw(self) -> *mut Self {
        let boxed = Boxed::new(self).ok_or_else(|| ErrorKind::OutOfMemory.at(0));
        boxed.or_report::<Deque>().into_raw().as_ptr()
    }

    pub(super) fn show(&mut self, entry: *mut u8) {
        (self.current, self.zi, self.offset) =
            (self.cursor.node, entry, self.cursor.index as c_long);
    }
}

/// cbindgen:ignore
#[repr(C)]
pub struct quicklistEntry {
    pub quicklist: *const quicklist,
    pub node: *mut quicklistNode,
    pub zi: *mut c_uchar,
    pub value: *mut c_uchar,
    pub longval: c_longlong,
    pub sz: usize,
    pub offset: c_int,
}

impl quicklistEntry {
    fn none(list: *const quicklist) -> Self {
        let (node, zi) = (ptr::null_mut(), ptr::null_mut());
        let offset = -NO_NUMBER as c_int;
        Self { quicklist: list, node, zi, value: zi, longval: NO_NUMBER, sz: 0, offset }
    }

    /// Its `node` and `offset` are still to be set.
    fn of(list: *const quicklist, reading: Reading) -> Self {
        let zi = reading.bytes.as_ptr().wrapping_add(reading.at).cast_mut();
        let blank = Self { zi, ..Self::none(list) };
        match reading.value {
            Value::Bytes(text) => Self { value: text.as_ptr().cast_mut(), sz: text.len(), ..blank },
            Value::Int(longval) => Self { longval, ..blank },
        }
    }
}

/// Returns an iterator that starts at one end: `direction` is AL_START_HEAD or AL_START_TAIL.
/// The caller releases it with quicklistReleaseIterator, and until then edits only through it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistGetIterator(
    ql: *mut quicklist,
    direction: c_int,
) -> *mut quicklistIter {
    // SAFETY: condition 5.
    let list = unsafe { open(ql) };
    quicklistIter::new(&list, Cursor::from_end(&list, heading(direction).opposite())).into_raw()
}

/// Returns an iterator whose first value is the one at `idx`, where 0 is the first and -1 the
/// last, or NULL if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistGetIteratorAtIdx(
    ql: *mut quicklist,
    direction: c_int,
    idx: c_longlong,
) -> *mut quicklistIter {
    // SAFETY: condition 5.
    let list = unsafe { open(ql) };
    let Some((node, index)) = list.locate(idx) else { return ptr::null_mut() };
    quicklistIter::new(&list, Cursor::new(Some(node), index, heading(direction))).into_raw()
}

/// quicklistGetIteratorAtIdx with AL_START_TAIL, and then quicklistNext.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistGetIteratorEntryAtIdx(
    ql: *mut quicklist,
    index: c_longlong,
    entry: *mut quicklistEntry,
) -> *mut quicklistIter {
    // SAFETY: conditions 4 and 5.
    unsafe {
        let iter = quicklistGetIteratorAtIdx(ql, AL_START_TAIL, index);
        let Some(mut own) = NonNull::new(iter) else { return iter };
        match try_next(own.as_mut(), entry) {
            Ok(1) => iter,
            failure => {
                drop(Boxed::from_raw(own));
                failure.and(Err(miscounted::<Linked>())).or_report::<Deque>()
            }
        }
    }
}

/// Sets `*entry` to the next value and returns 1, or returns 0 if there is none or `iter` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistNext(
    iter: *mut quicklistIter,
    entry: *mut quicklistEntry,
) -> c_int {
    // SAFETY: conditions 4 and 5.
    unsafe {
        if let Some(own) = iter.as_mut() {
            let list = own.list();
            if let Some(reading) = own.cursor.usual_step(&list) {
                return hand_out(quicklistEntry::of(own.list.as_ptr(), reading), own, entry);
            }
        }
        next_in_general(iter, entry)
    }
}

/// Out of line, so that a step within a node saves few registers.
///
/// # Safety
/// Conditions 4 and 5.
#[inline(never)]
unsafe extern "C" fn next_in_general(
    iter: *mut quicklistIter,
    entry: *mut quicklistEntry,
) -> c_int {
    // SAFETY: conditions 4 and 5.
    unsafe {
        let Some(iter) = iter.as_mut() else {
            entry.write(quicklistEntry::none(ptr::null()));
            return 0;
        };
        try_next(iter, entry).or_report::<Deque>()
    }
}

/// # Safety
/// Conditions 4 and 5.
unsafe fn try_next(iter: &mut quicklistIter, entry: *mut quicklistEntry) -> Result<c_int> {
    // SAFETY: conditions 4 and 5.
    unsafe {
        let mut list = iter.list();
        iter.cursor.step(&mut list)?;
        if let Some(reading) = iter.cursor.read(&list)? {
            return Ok(hand_out(quicklistEntry::of(iter.list.as_ptr(), reading), iter, entry));
        }
        iter.show(ptr::null_mut());
        entry.write(quicklistEntry::none(iter.list.as_ptr()));
        Ok(0)
    }
}

/// # Safety
/// Condition 4.
#[inline(always)]
unsafe fn hand_out(
    found: quicklistEntry,
    iter: &mut quicklistIter,
    out: *mut quicklistEntry,
) -> c_int {
    iter.show(found.zi);
    let node = iter.cursor.node.map_or(ptr::null_mut(), NonNull::as_ptr);
    // SAFETY: condition 4.
    unsafe { out.write(quicklistEntry { node, offset: iter.cursor.index as c_int, ..found }) };
    1
}

/// Turns the iterator, where it is, to AL_START_HEAD or AL_START_TAIL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistSetDirection(iter: *mut quicklistIter, direction: c_int) {
    // SAFETY: condition 5.
    let iter = unsafe { iterator(iter) };
    (iter.cursor.heading, iter.direction) = (heading(direction), direction);
}

/// Releases an iterator, or does nothing if `iter` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistReleaseIterator(iter: *mut quicklistIter) {
    let Some(mut iter) = NonNull::new(iter) else { return };
    // SAFETY: condition 5. The list of one that is on no node may be gone, and is not opened.
    unsafe {
        let own = iter.as_mut();
        let settled =
            if own.cursor.node.is_some() { own.cursor.settle(&mut own.list()) } else { Ok(()) };
        drop(Boxed::from_raw(iter));
        settled.or_report::<Deque>();
    }
}

/// Returns 1 if `entry` reads as the `p2_len` bytes at `p2`, an integer being read in decimal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistCompare(
    entry: *mut quicklistEntry,
    p2: *mut c_uchar,
    p2_len: usize,
) -> c_int {
    /// Out of line, so that strings of different lengths are told apart with no stack frame.
    #[inline(never)]
    unsafe extern "C" fn in_full(entry: &quicklistEntry, text: *const u8, len: usize) -> c_int {
        // SAFETY: condition 3, and the entry's pointers still last.
        unsafe {
            let value = match entry.value.is_null() {
                true => Value::Int(entry.longval),
                false => Value::Bytes(text_of_any_size::<Deque>(entry.value, entry.sz)),
            };
            value.reads_as(text_of_any_size::<Deque>(text, len)).into()
        }
    }

    // SAFETY: conditions 3 and 4.
    unsafe {
        let entry = &*entry;
        if !entry.value.is_null() && entry.sz != p2_len { 0 } else { in_full(entry, p2, p2_len) }
    }
}

/// # Safety
/// Condition 5.
pub(super) unsafe fn iterator<'a>(iter: *mut quicklistIter) -> &'a mut quicklistIter {
    // SAFETY: condition 5.
    unsafe { iter.as_mut() }.unwrap_or_else(|| refuse::<Deque>("the iterator is NULL"))
}

fn heading(direction: c_int) -> Side {
    match direction {
        AL_START_HEAD => Side::Tail,
        AL_START_TAIL => Side::Head,
        _ => refuse::<Deque>("an iterator goes AL_START_HEAD or AL_START_TAIL"),
    }
}
