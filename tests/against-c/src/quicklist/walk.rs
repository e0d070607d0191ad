//! An iterator, used as a server of the host's generation uses it.

use std::ffi::{c_int, c_void};
use std::{mem, slice};

use super::api::{Entry, HAS_ZIPLIST_NODES};
use super::chain::Chain;
use crate::memory;

pub struct Walk<'a> {
    chain: &'a Chain,
    iter: *mut c_void,
    pub entry: Entry,
    /// Up to 6.2, a server frees its iterators and does not release them.
    pub is_released: bool,
}

impl Chain {
    fn walk_with(&self, iter: *mut c_void, entry: Entry) -> Walk<'_> {
        Walk { chain: self, iter, entry, is_released: true }
    }

    /// From `index`, or from an end.
    #[cfg(not(fact = "caller-owned-iterator"))]
    pub fn walk(&self, direction: c_int, index: Option<i64>) -> Walk<'_> {
        let iter = match index {
            Some(index) => unsafe { (self.api.iterator_at)(self.list, direction, index) },
            None => unsafe { (self.api.iterator)(self.list, direction) },
        };
        self.walk_with(iter, unsafe { mem::zeroed() })
    }

    #[cfg(fact = "caller-owned-iterator")]
    pub fn walk(&self, direction: c_int, index: Option<i64>) -> Walk<'_> {
        let iter = blank_iterator();
        match index {
            Some(index) => _ = unsafe { (self.api.iterator_at)(iter, self.list, direction, index) },
            None => unsafe { (self.api.iterator)(iter, self.list, direction) },
        }
        self.walk_with(iter, unsafe { mem::zeroed() })
    }

    /// A walk that stands on the value at `index`. With ziplist nodes, it has no iterator.
    pub fn at(&self, index: i64) -> Option<Walk<'_>> {
        let mut entry: Entry = unsafe { mem::zeroed() };
        #[cfg(fact = "ziplist-nodes")]
        let (iter, is_found) =
            (std::ptr::null_mut(), unsafe { (self.api.index)(self.list, index, &mut entry) } == 1);
        #[cfg(fact = "caller-owned-iterator")]
        let iter = blank_iterator();
        #[cfg(fact = "caller-owned-iterator")]
        let is_found = unsafe { (self.api.entry_at)(iter, self.list, index, &mut entry) } == 1;
        #[cfg(not(any(fact = "ziplist-nodes", fact = "caller-owned-iterator")))]
        let iter = unsafe { (self.api.entry_at)(self.list, index, &mut entry) };
        #[cfg(not(any(fact = "ziplist-nodes", fact = "caller-owned-iterator")))]
        let is_found = !iter.is_null();
        Some(self.walk_with(iter, entry)).filter(|_| is_found)
    }
}

#[cfg(fact = "caller-owned-iterator")]
fn blank_iterator() -> *mut c_void {
    unsafe { memory::watched_allocate(5 * size_of::<usize>()) }
}

impl Walk<'_> {
    pub fn value(&self) -> Vec<u8> {
        spelled(self.entry.value, self.entry.len as _, self.entry.number)
    }

    pub fn reads_as(&mut self, text: &[u8]) -> bool {
        let (compare, start, len) = (self.chain.api.compare, text.as_ptr(), text.len());
        #[cfg(fact = "ziplist-nodes")]
        let answer = unsafe { compare(self.entry.zi, start, len as c_int) };
        #[cfg(fact = "cached-compare")]
        let answer = unsafe { compare(&mut self.entry, start, len, &mut 0, &mut 0) };
        #[cfg(not(any(fact = "ziplist-nodes", fact = "cached-compare")))]
        let answer = unsafe { compare(&mut self.entry, start, len) };
        answer != 0
    }

    #[cfg(not(fact = "ziplist-nodes"))]
    pub fn turn(&mut self, direction: c_int) {
        unsafe { (self.chain.api.turn)(self.iter, direction) }
    }

    pub fn delete(&mut self) {
        unsafe { (self.chain.api.delete)(self.iter, &mut self.entry) }
    }

    pub fn insert(&mut self, is_after: bool, text: &[u8]) {
        let api = self.chain.api;
        let insert = if is_after { api.insert_after } else { api.insert_before };
        let first = if HAS_ZIPLIST_NODES { self.chain.list } else { self.iter };
        self.is_released = !HAS_ZIPLIST_NODES;
        unsafe { insert(first, &mut self.entry, text.as_ptr(), text.len()) }
    }

    #[cfg(not(fact = "ziplist-nodes"))]
    pub fn replace(&mut self, text: &[u8]) {
        unsafe { (self.chain.api.replace)(self.iter, &mut self.entry, text.as_ptr(), text.len()) }
    }
}

impl Iterator for Walk<'_> {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        (unsafe { (self.chain.api.next)(self.iter, &mut self.entry) } == 1).then(|| self.value())
    }
}

impl Drop for Walk<'_> {
    fn drop(&mut self) {
        #[cfg(fact = "caller-owned-iterator")]
        unsafe {
            (self.chain.api.reset_iterator)(self.iter)
        };
        #[cfg(not(fact = "caller-owned-iterator"))]
        if !HAS_ZIPLIST_NODES || self.is_released && !self.iter.is_null() {
            return unsafe { (self.chain.api.release_iterator)(self.iter) };
        }
        unsafe { memory::watched_release(self.iter) }
    }
}

pub(super) fn spelled(text: *const u8, len: usize, number: i64) -> Vec<u8> {
    match text.is_null() {
        true => number.to_string().into(),
        false => unsafe { slice::from_raw_parts(text, len) }.to_vec(),
    }
}
