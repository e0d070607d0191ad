//! One decoded entry.

use super::STALL;
use crate::hint::keep_branch;
use crate::source::Source;
use crate::value::Value;

/// Where the parts of an entry are. It lies whole inside the source that it was decoded from.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub at: usize,
    pub tag: u8,
    pub payload: usize,
    pub payload_end: usize,
    pub end: usize,
    /// Whether its length takes more than the tag.
    pub is_long: bool,
}

impl Entry {
    pub fn size(&self) -> usize {
        self.end - self.at
    }

    /// For a walk that will go on past it.
    #[inline(always)]
    pub fn prefetch_past<'a>(&self, source: impl Source<'a>, is_forwards: bool) {
        // Beyond this size, most of what is fetched would be passed over.
        if self.is_long && self.size() < 512 {
            source.prefetch_past(self.at, is_forwards);
        }
    }

    /// What it holds, where `number` is what the decoder read, if anything.
    #[inline(always)]
    pub fn value<'a>(&self, source: impl Source<'a>, number: Option<i64>) -> Option<Value<'a>> {
        Some(match number {
            Some(number) => Value::Int(number),
            None => Value::Bytes(source.range(self.payload, self.payload_end)?),
        })
    }
}

/// An entry whose tag has been read, and who gets it and its number if it proves whole.
pub struct Opened<S, Then> {
    pub source: S,
    pub at: usize,
    pub tag_at: usize,
    pub tag: u8,
    pub then: Then,
}

impl<'a, S: Source<'a>, T, Then: Fn(Entry, Option<i64>) -> Option<T>> Opened<S, Then> {
    /// Whether a table's `size`, which counts one byte of link, is one that the source has room for.
    #[inline(always)]
    pub fn fits(&self, size: usize, link: usize) -> bool {
        if S::IS_BOUNDED {
            self.source.reaches(self.tag_at + size + link - 1)
        } else {
            size != STALL
        }
    }

    /// For the branch of an integer of one `width`.
    #[inline(always)]
    pub fn close_integer<const READS: bool>(self, width: usize, link: usize) -> Option<T> {
        keep_branch();
        if !self.source.reaches(self.tag_at + 1 + width + link) {
            return None;
        }
        let number = if READS { self.source.signed(self.tag_at + 1, width) } else { 0 };
        self.close(0, width, link, Some(number))
    }

    /// After the tag come `header` bytes, `len` of payload, and `link` of backlen.
    #[inline(always)]
    pub fn close(self, header: usize, len: usize, link: usize, number: Option<i64>) -> Option<T> {
        let Self { source, at, tag_at, tag, then } = self;
        let (payload, payload_end) = (tag_at + 1 + header, tag_at + 1 + header + len);
        let entry =
            Entry { at, tag, payload, payload_end, end: payload_end + link, is_long: header > 0 };
        if source.reaches(entry.end) { then(entry, number) } else { None }
    }
}
