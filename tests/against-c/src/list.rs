//! One list of one implementation, with the same methods for both formats.

use std::ffi::c_void;
use std::{ptr, slice};

use ziplist::ffi::listpack::{empty_list, lpFree};

use crate::library::{Callback, Library, Own};
use crate::memory;

/// A pointer to an entry or the end marker, or null.
pub type Cursor = *mut u8;

/// `ziplistEntry` and `listpackEntry`.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Slot {
    pub text: *mut u8,
    pub len: u32,
    pub number: i64,
}

impl Slot {
    /// Shows which fields a call leaves alone.
    pub const UNSET: Self = Self { text: ptr::null_mut(), len: 0x5555, number: 0x7777 };
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Read {
    Text(Vec<u8>),
    Int(i64),
}

impl Read {
    pub fn text(&self) -> Vec<u8> {
        match self {
            Self::Text(text) => text.clone(),
            Self::Int(number) => number.to_string().into(),
        }
    }
}

pub struct List {
    pub library: &'static Library,
    pub start: *mut u8,
}

/// Calls the first form on a ziplist and the second on a listpack.
macro_rules! either {
    ($list:expr, $zl:ident => $ziplist:expr, $lp:ident => $listpack:expr) => {
        match &$list.library.own {
            Own::Ziplist($zl) => unsafe { $ziplist },
            Own::Listpack($lp) => unsafe { $listpack },
        }
    };
}

impl List {
    #[inline(always)]
    pub fn new(library: &'static Library) -> Self {
        let mut list = Self { library, start: ptr::null_mut() };
        list.start = either!(list, zl => (zl.new)(), lp => (lp.new)(0));
        list
    }

    pub fn of(library: &'static Library, texts: &[impl AsRef<[u8]>]) -> Self {
        let mut list = Self::new(library);
        texts.iter().for_each(|text| list.push_back(text.as_ref()));
        list
    }

    #[inline(always)]
    pub fn from_bytes(library: &'static Library, bytes: &[u8]) -> Self {
        // A block of this size, from whichever allocator is in use.
        let start = empty_list(bytes.len());
        unsafe { start.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        Self { library, start }
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        unsafe {
            let size = u32::from_le_bytes(self.start.cast::<[u8; 4]>().read());
            slice::from_raw_parts(self.start, size as usize)
        }
    }

    #[inline(always)]
    pub fn head(&self) -> Cursor {
        self.at(self.library.format().header_len())
    }

    #[inline(always)]
    pub fn end(&self) -> Cursor {
        self.at(self.bytes().len() - 1)
    }

    #[inline(always)]
    pub fn at(&self, offset: usize) -> Cursor {
        self.start.wrapping_add(offset)
    }

    #[inline(always)]
    pub fn offset(&self, cursor: Cursor) -> Option<usize> {
        (!cursor.is_null()).then(|| cursor.addr().wrapping_sub(self.start.addr()))
    }

    /// The header's count, which is all that can be known without calling the library.
    pub fn stored_count(&self) -> usize {
        let header = &self.bytes()[..self.library.format().header_len()];
        u16::from_le_bytes(*header.last_chunk().unwrap()).into()
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        either!(self, zl => (zl.len)(self.start) as usize, lp => (lp.len)(self.start) as usize)
    }

    #[inline(always)]
    pub fn index(&self, index: i32) -> Cursor {
        either!(self, zl => (zl.index)(self.start, index), lp => (lp.seek)(self.start, index as _))
    }

    #[inline(always)]
    pub fn next(&self, cursor: Cursor) -> Cursor {
        unsafe { (self.library.next)(self.start, cursor) }
    }

    #[inline(always)]
    pub fn prev(&self, cursor: Cursor) -> Cursor {
        unsafe { (self.library.prev)(self.start, cursor) }
    }

    #[inline(always)]
    pub fn get(&self, cursor: Cursor) -> Slot {
        let mut slot = Slot::UNSET;
        either!(self,
            zl => _ = (zl.get)(cursor, &mut slot.text, &mut slot.len, &mut slot.number),
            lp => slot.text = (lp.get_value)(cursor, &mut slot.len, &mut slot.number));
        slot
    }

    pub fn read(&self, cursor: Cursor) -> Read {
        let Slot { text, len, number } = self.get(cursor);
        if text.is_null() {
            return Read::Int(number);
        }
        Read::Text(unsafe { slice::from_raw_parts(text, len as usize) }.to_vec())
    }

    pub fn forwards(&self) -> impl Iterator<Item = Cursor> {
        let some = |cursor: Cursor| (!cursor.is_null()).then_some(cursor);
        let first = either!(self, zl => (zl.index)(self.start, 0), lp => (lp.first)(self.start));
        std::iter::successors(some(first), move |&cursor| some(self.next(cursor)))
    }

    pub fn backwards(&self) -> impl Iterator<Item = Cursor> {
        let some = |cursor: Cursor| (!cursor.is_null()).then_some(cursor);
        let last = either!(self, zl => (zl.index)(self.start, -1), lp => (lp.last)(self.start));
        std::iter::successors(some(last), move |&cursor| some(self.prev(cursor)))
    }

    #[inline(always)]
    pub fn compare(&self, cursor: Cursor, text: &[u8]) -> bool {
        unsafe { (self.library.compare)(cursor, text.as_ptr(), text.len() as u32) != 0 }
    }

    /// With Redis 6.0, this is its only `ziplistFind`.
    #[inline(always)]
    pub fn find(&self, from: Cursor, text: &[u8], skip: u32) -> Cursor {
        match &self.library.newer {
            Some(newer) => unsafe {
                (newer.find)(self.start, from, text.as_ptr(), text.len() as u32, skip)
            },
            None => self.find_without_list(from, text, skip),
        }
    }

    #[inline(always)]
    pub fn find_without_list(&self, from: Cursor, text: &[u8], skip: u32) -> Cursor {
        let (start, len) = (text.as_ptr().cast_mut(), text.len() as u32);
        either!(self,
            zl => zl.find_without_list.expect("6.0's signature")(from, start, len, skip),
            _lp => (self.library.newer().find)(self.start, from, start, len, skip))
    }

    #[inline(always)]
    pub fn is_sound(&self) -> bool {
        self.library.validate(self.bytes(), true, None, ptr::null_mut())
    }

    /// Whether the next call could rely on the header, in a block from the watched allocator.
    pub fn has_sound_header(&self) -> bool {
        let block =
            unsafe { slice::from_raw_parts(self.start, memory::block_size(self.start.cast())) };
        let list = block.get(..self.bytes().len());
        list.is_some_and(|list| self.library.validate(list, false, None, ptr::null_mut()))
    }

    #[inline(always)]
    pub fn push_front(&mut self, text: &[u8]) {
        let (start, len) = (text.as_ptr(), text.len() as u32);
        self.start = either!(self, zl => (zl.push)(self.start, start, len, 0), lp => (lp.prepend)(self.start, start, len));
    }

    #[inline(always)]
    pub fn push_back(&mut self, text: &[u8]) {
        let (start, len) = (text.as_ptr(), text.len() as u32);
        self.start = either!(self, zl => (zl.push)(self.start, start, len, 1), lp => (lp.append)(self.start, start, len));
    }

    #[inline(always)]
    pub fn insert(&mut self, cursor: Cursor, text: &[u8]) {
        let (start, len) = (text.as_ptr(), text.len() as u32);
        self.start = either!(self,
            zl => (zl.insert)(self.start, cursor, start, len),
            lp => (lp.insert)(self.start, start, len, cursor, 0, ptr::null_mut()));
    }

    /// Redis 6.0 has no replace: its callers delete and then insert.
    #[inline(always)]
    pub fn replace(&mut self, mut cursor: Cursor, text: &[u8]) {
        let (start, len) = (text.as_ptr(), text.len() as u32);
        self.start = either!(self,
            zl => match zl.replace {
                Some(replace) => replace(self.start, cursor, start, len),
                None => (zl.insert)((zl.delete)(self.start, &mut cursor), cursor, start, len),
            },
            lp => (lp.replace)(self.start, &mut cursor, start, len));
    }

    /// Returns what the call makes of the cursor.
    #[inline(always)]
    pub fn delete(&mut self, mut cursor: Cursor) -> Cursor {
        self.start = either!(self, zl => (zl.delete)(self.start, &mut cursor), lp => (lp.delete)(self.start, cursor, &mut cursor));
        cursor
    }

    #[inline(always)]
    pub fn delete_range(&mut self, index: i32, count: u32) {
        self.start = either!(self,
            zl => (zl.delete_range)(self.start, index, count),
            lp => (lp.delete_range)(self.start, index as _, count as _));
    }

    /// Appends `other`. Returns whether the first argument was the one kept.
    #[inline(always)]
    pub fn merge(&mut self, other: &mut Self) -> bool {
        let merged = unsafe { (self.library.merge)(&mut self.start, &mut other.start) };
        let kept_first = other.start.is_null();
        let expected =
            if kept_first { [merged, ptr::null_mut()] } else { [ptr::null_mut(), merged] };
        assert_eq!([self.start, other.start], expected);
        (self.start, other.start) = (merged, ptr::null_mut());
        kept_first
    }

    pub fn is_safe_to_add(&self, added: usize) -> bool {
        unsafe { (self.library.safe_to_add)(self.start, added) != 0 }
    }
}

impl Drop for List {
    #[inline(always)]
    fn drop(&mut self) {
        unsafe { lpFree(self.start) };
    }
}

impl Library {
    #[inline(always)]
    pub fn validate(
        &self,
        bytes: &[u8],
        deep: bool,
        callback: Callback,
        data: *mut c_void,
    ) -> bool {
        unsafe {
            (self.newer().validate)(bytes.as_ptr(), bytes.len(), deep.into(), callback, data) != 0
        }
    }
}
