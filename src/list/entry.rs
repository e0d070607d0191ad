//! One decoded entry.

use super::NOT_IN_TABLE;
use crate::hint::keep_branch;
use crate::source::Source;
use crate::value::Value;

/// The offsets of an entry's parts. The whole entry lies inside the source that it was decoded
/// from.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub at: usize,
    pub tag: u8,
    pub payload: usize,
    pub payload_end: usize,
    pub end: usize,
    /// Whether it is a string whose length takes more bytes than the tag.
    pub is_long: bool,
}

impl Entry {
    pub fn size(&self) -> usize {
        self.end - self.at
    }

    /// Prefetches for a walk that will go on past this entry.
    #[inline(always)]
    pub fn prefetch_past<'a>(&self, source: impl Source<'a>, is_forwards: bool) {
        // Among larger entries, the walk would skip most of the bytes that are prefetched.
        if self.is_long && self.size() < 512 {
            source.prefetch_past(self.at, is_forwards);
        }
    }

    /// Returns the entry's value. `number` is the integer that the decoder read, or `None` for a
    /// string.
    #[inline(always)]
    pub fn value<'a>(&self, source: impl Source<'a>, number: Option<i64>) -> Option<Value<'a>> {
        Some(match number {
            Some(number) => Value::Int(number),
            None => Value::Bytes(source.range(self.payload, self.payload_end)?),
        })
    }
}

/// An entry that is half decoded: its tag has been read. Each format finishes the work with
/// [`Self::close`], which checks the bounds and calls `then`.
pub struct Opened<S, Then> {
    pub source: S,
    pub at: usize,
    pub tag_at: usize,
    pub tag: u8,
    pub then: Then,
}

impl<'a, S: Source<'a>, T, Then: Fn(Entry, Option<i64>) -> Option<T>> Opened<S, Then> {
    /// Whether `size`, from the table of sizes, is a real size and the entry fits in the source.
    /// `size` includes one byte of link. `link` is how many bytes of link follow the payload: 1 in
    /// a listpack, and 0 in a ziplist.
    #[inline(always)]
    pub fn fits(&self, size: usize, link: usize) -> bool {
        if S::IS_BOUNDED {
            self.source.reaches(self.tag_at + size + link - 1)
        } else {
            size != NOT_IN_TABLE
        }
    }

    /// Like [`Self::close`], for an integer of `width` bytes. Each width is a branch of its own.
    #[inline(always)]
    pub fn close_integer<const READS: bool>(self, width: usize, link: usize) -> Option<T> {
        keep_branch();
        if !self.source.reaches(self.tag_at + 1 + width + link) {
            return None;
        }
        let number = if READS { self.source.signed(self.tag_at + 1, width) } else { 0 };
        self.close(0, width, link, Some(number))
    }

    /// Passes the entry and `number` to `then`, if the entry lies inside the source. After its tag
    /// come `header` more bytes of length, `len` bytes of payload, and `link` bytes of backlen.
    #[inline(always)]
    pub fn close(self, header: usize, len: usize, link: usize, number: Option<i64>) -> Option<T> {
        let Self { source, at, tag_at, tag, then } = self;
        let payload = tag_at + 1 + header;
        let payload_end = tag_at + 1 + header + len;
        let entry =
            Entry { at, tag, payload, payload_end, end: payload_end + link, is_long: header > 0 };
        if source.reaches(entry.end) { then(entry, number) } else { None }
    }
}
