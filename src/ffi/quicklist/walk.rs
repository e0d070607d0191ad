//! The iterator and entry structs that C holds, and the iteration code that all hosts' functions
//! share.

use core::ffi::{c_int, c_longlong, c_uchar};
use core::ptr::{self, NonNull};

use super::chain::{Linked, quicklist, quicklistNode};
use super::deque::{Cursor, Deque};
use super::direction::heading;
use super::format::Size;
#[cfg(fact = "caller-owned-iterator")]
use super::hosts::caller_owned_state::State;
#[cfg(not(fact = "caller-owned-iterator"))]
use super::iterator_state::State;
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
        Self { list: list.chain.as_non_null(), state: State::new(cursor) }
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
    /// The caller guarantees `live-quicklist`.
    pub(super) unsafe fn list(&self) -> Deque {
        // SAFETY: the caller guarantees `live-quicklist`.
        crate::quicklist::Deque { chain: unsafe { Linked::new(self.list) } }
    }

    /// The fast path of [`Self::step`], from one entry to the next in the same node. Returns false,
    /// with nothing changed, in any other case.
    ///
    /// # Safety
    /// The caller guarantees `valid-pointers` and `live-quicklist`.
    #[inline(always)]
    pub(super) unsafe fn usual_step(&mut self, entry: *mut quicklistEntry) -> bool {
        // SAFETY: the caller guarantees `valid-pointers` and `live-quicklist`.
        unsafe {
            let list = self.list();
            let Some(reading) = self.state.cursor().usual_step(&list) else { return false };
            let found = quicklistEntry::of(list.chain.as_ptr(), reading);
            self.hand_out(found, entry);
        }
        true
    }

    /// Moves to the next value and stores it in `*entry`. Returns whether there was one.
    ///
    /// # Safety
    /// The caller guarantees `valid-pointers` and `live-quicklist`.
    pub(super) unsafe fn step(&mut self, entry: *mut quicklistEntry) -> Result<bool> {
        // SAFETY: the caller guarantees `valid-pointers` and `live-quicklist`.
        unsafe {
            let mut list = self.list();
            let cursor = self.state.cursor();
            cursor.step(&mut list)?;
            if let Some(reading) = cursor.read(&list)? {
                let found = quicklistEntry::of(list.chain.as_ptr(), reading);
                self.hand_out(found, entry);
                return Ok(true);
            }
            self.state.show(ptr::null_mut());
            entry.write(quicklistEntry::none(list.chain.as_ptr()));
        }
        Ok(false)
    }

    /// Like [`Self::step`], for a value that must exist according to the counts. If it is missing,
    /// that is an error.
    ///
    /// # Safety
    /// The caller guarantees `valid-pointers` and `live-quicklist`.
    pub(super) unsafe fn first_step(&mut self, entry: *mut quicklistEntry) -> Result<()> {
        // SAFETY: the caller guarantees `valid-pointers` and `live-quicklist`.
        unsafe { self.step(entry) }?.then_some(()).ok_or_else(miscounted::<Linked>)
    }

    /// Settles the iterator's node before the iterator is released. If it is on no node, its list
    /// may already be freed, so the list is not touched.
    ///
    /// # Safety
    /// The caller guarantees `live-quicklist`.
    #[inline(always)]
    pub(super) unsafe fn settle(&mut self) -> Result<()> {
        if self.state.cursor().node.is_none() {
            return Ok(());
        }
        // SAFETY: the caller guarantees `live-quicklist`.
        let mut list = unsafe { self.list() };
        self.state.cursor().settle(&mut list)
    }

    /// # Safety
    /// The caller guarantees `valid-pointers`.
    #[inline(always)]
    unsafe fn hand_out(&mut self, found: quicklistEntry, out: *mut quicklistEntry) {
        self.state.show(found.zi);
        let cursor = self.state.cursor();
        let node = cursor.node.map_or(ptr::null_mut(), NonNull::as_ptr);
        // SAFETY: the caller guarantees `valid-pointers`.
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
        let node = ptr::null_mut();
        let zi = ptr::null_mut();
        let offset = -NO_NUMBER as c_int;
        Self { quicklist: list, node, zi, value: zi, longval: NO_NUMBER, sz: 0, offset }
    }

    /// Makes the entry for a value that has been read. The caller must still set `node` and
    /// `offset`.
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

    /// Returns 1 if the entry's value equals the `len` bytes at `text`, and otherwise 0.
    ///
    /// # Safety
    /// The caller guarantees `readable-value`, and `live-quicklist` for this entry.
    #[cfg(not(fact = "ziplist-nodes"))]
    #[inline(always)]
    pub(super) unsafe fn reads_as(&self, text: *const u8, len: usize) -> c_int {
        /// Does the full comparison. It is never inlined, so that the caller can reject strings of
        /// different lengths without a stack frame.
        #[inline(never)]
        unsafe extern "C" fn in_full(entry: &quicklistEntry, text: *const u8, len: usize) -> c_int {
            use crate::ffi::arguments::text_of_any_size;
            // SAFETY: the caller guarantees `readable-value`, and `live-quicklist` for the entry.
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
        // SAFETY: the caller guarantees `readable-value`, and `live-quicklist` for this entry.
        unsafe { in_full(self, text, len) }
    }
}

/// # Safety
/// The caller guarantees `live-quicklist`.
pub unsafe fn iterator<'a>(iter: *mut quicklistIter) -> &'a mut quicklistIter {
    // SAFETY: the caller guarantees `live-quicklist`.
    unsafe { iter.as_mut() }.unwrap_or_else(|| refuse::<Deque>("the iterator is NULL"))
}
