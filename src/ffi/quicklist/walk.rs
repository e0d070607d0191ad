//! An iterator and an entry as C holds them, and the steps that every generation's functions share.

use core::ffi::{c_int, c_longlong, c_uchar};
use core::ptr::{self, NonNull};

use super::chain::{Linked, quicklist, quicklistNode};
use super::deque::{Cursor, Deque};
use super::direction::heading;
use super::format::Size;
#[cfg(fact = "caller-owned-iterator")]
use super::hidden_state::State;
#[cfg(not(fact = "caller-owned-iterator"))]
use super::shown_state::State;
use super::values::NO_NUMBER;
use crate::error::Result;
use crate::facts;
use crate::host::{OrReport, refuse};
use crate::quicklist::{Chain, Reading, miscounted};
use crate::value::Value;

#[repr(C)]
pub struct quicklistIter {
    list: NonNull<quicklist>,
    pub(super) state: State,
}

impl quicklistIter {
    pub(super) fn new(list: &Deque, cursor: Cursor) -> Self {
        Self { list: list.0.as_non_null(), state: State::new(cursor) }
    }

    pub(super) fn at_end(list: &Deque, direction: c_int) -> Self {
        Self::new(list, Cursor::from_end(list, heading(direction).opposite()))
    }

    #[inline(always)]
    pub(super) fn at_index(list: &mut Deque, direction: c_int, index: i64) -> Option<Self> {
        let (node, index) = list.locate(index)?;
        if facts::HAS_UNCHECKED_INDEX {
            list.decompress_for_use(node).or_report::<Deque>();
        } else if Linked::RULES.reads_in_place {
            list.place(node, index).or_report::<Deque>();
        }
        Some(Self::new(list, Cursor::new(Some(node), index, heading(direction))))
    }

    /// # Safety
    /// Condition 5.
    pub(super) unsafe fn list(&self) -> Deque {
        // SAFETY: condition 5.
        crate::quicklist::Deque(unsafe { Linked::new(self.list) })
    }

    /// Takes a step, if it is the usual one from an entry to the next. Returns whether it was.
    ///
    /// # Safety
    /// Conditions 4 and 5.
    #[inline(always)]
    pub(super) unsafe fn usual_step(&mut self, entry: *mut quicklistEntry) -> bool {
        // SAFETY: conditions 4 and 5.
        unsafe {
            let list = self.list();
            let Some(reading) = self.state.cursor().usual_step(&list) else { return false };
            let found = quicklistEntry::of(list.0.as_ptr(), reading);
            self.hand_out(found, entry);
        }
        true
    }

    /// Returns whether there was another value.
    ///
    /// # Safety
    /// Conditions 4 and 5.
    pub(super) unsafe fn step(&mut self, entry: *mut quicklistEntry) -> Result<bool> {
        // SAFETY: conditions 4 and 5.
        unsafe {
            let (mut list, cursor) = (self.list(), self.state.cursor());
            cursor.step(&mut list)?;
            if let Some(reading) = cursor.read(&list)? {
                let found = quicklistEntry::of(list.0.as_ptr(), reading);
                self.hand_out(found, entry);
                return Ok(true);
            }
            self.state.show(ptr::null_mut());
            entry.write(quicklistEntry::none(list.0.as_ptr()));
        }
        Ok(false)
    }

    /// [`Self::step`] to a value that the counts have promised.
    ///
    /// # Safety
    /// Conditions 4 and 5.
    pub(super) unsafe fn first_step(&mut self, entry: *mut quicklistEntry) -> Result<()> {
        // SAFETY: conditions 4 and 5.
        unsafe { self.step(entry) }?.then_some(()).ok_or_else(miscounted::<Linked>)
    }

    /// Leaves its node. The list of one that is on none may be gone, and is not opened.
    ///
    /// # Safety
    /// Condition 5.
    #[inline(always)]
    pub(super) unsafe fn settle(&mut self) -> Result<()> {
        if self.state.cursor().node.is_none() {
            return Ok(());
        }
        // SAFETY: condition 5.
        let mut list = unsafe { self.list() };
        self.state.cursor().settle(&mut list)
    }

    /// # Safety
    /// Condition 4.
    #[inline(always)]
    unsafe fn hand_out(&mut self, found: quicklistEntry, out: *mut quicklistEntry) {
        self.state.show(found.zi);
        let cursor = self.state.cursor();
        let node = cursor.node.map_or(ptr::null_mut(), NonNull::as_ptr);
        // SAFETY: condition 4.
        unsafe { out.write(quicklistEntry { node, offset: cursor.index() as c_int, ..found }) };
    }
}

#[repr(C)]
pub struct quicklistEntry {
    pub quicklist: *const quicklist,
    pub node: *mut quicklistNode,
    pub zi: *mut c_uchar,
    pub value: *mut c_uchar,
    pub longval: c_longlong,
    pub sz: Size,
    pub offset: c_int,
}

impl quicklistEntry {
    pub(super) fn none(list: *const quicklist) -> Self {
        let (node, zi) = (ptr::null_mut(), ptr::null_mut());
        let offset = -NO_NUMBER as c_int;
        Self { quicklist: list, node, zi, value: zi, longval: NO_NUMBER, sz: 0, offset }
    }

    /// Its `node` and `offset` are still to be set.
    #[inline(always)]
    pub(super) fn of(list: *const quicklist, reading: Reading) -> Self {
        let zi = reading.bytes.as_ptr().wrapping_add(reading.at).cast_mut();
        let blank = Self { zi, ..Self::none(list) };
        match reading.value {
            Value::Bytes(text) => {
                Self { value: text.as_ptr().cast_mut(), sz: text.len() as Size, ..blank }
            }
            Value::Int(longval) => Self { longval, ..blank },
        }
    }

    /// Whether it reads as the `len` bytes at `text`.
    ///
    /// # Safety
    /// Condition 3, and the entry's pointers still last.
    #[cfg(not(fact = "ziplist-nodes"))]
    #[inline(always)]
    pub(super) unsafe fn reads_as(&self, text: *const u8, len: usize) -> c_int {
        /// Out of line, so that strings of different lengths are told apart with no stack frame.
        #[inline(never)]
        unsafe extern "C" fn in_full(entry: &quicklistEntry, text: *const u8, len: usize) -> c_int {
            use crate::ffi::arguments::text_of_any_size;
            // SAFETY: the same conditions.
            unsafe {
                let value = match entry.value.is_null() {
                    true => Value::Int(entry.longval),
                    false => Value::Bytes(text_of_any_size::<Deque>(entry.value, entry.sz)),
                };
                value.reads_as(text_of_any_size::<Deque>(text, len)).into()
            }
        }

        if !self.value.is_null() && self.sz != len {
            return 0;
        }
        // SAFETY: the same conditions.
        unsafe { in_full(self, text, len) }
    }
}

/// # Safety
/// Condition 5.
pub unsafe fn iterator<'a>(iter: *mut quicklistIter) -> &'a mut quicklistIter {
    // SAFETY: condition 5.
    unsafe { iter.as_mut() }.unwrap_or_else(|| refuse::<Deque>("the iterator is NULL"))
}
