//! A list's bytes and its header. Nothing past the header is trusted.

use core::marker::PhantomData;

use super::{Codec, END_MARKER, Entry, ends_at};
use crate::error::{ErrorKind, Result};
use crate::source::Source;
use crate::value::Value;

/// The header's count saturates here, and then only a walk can tell the real one.
pub const UNKNOWN_COUNT: usize = u16::MAX as usize;

#[derive(Clone, Copy)]
pub struct Blob<'a, F> {
    body: &'a [u8],
    format: PhantomData<F>,
}

impl<'a, F: Codec> Blob<'a, F> {
    /// Checks only that a header and an end marker have room.
    #[inline(always)]
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        if bytes.len() <= F::HEADER_LEN {
            return Err(ErrorKind::TooShort.at(0));
        }
        Ok(Self { body: &bytes[..bytes.len() - 1], format: PhantomData })
    }

    /// Shallow validation: what can be checked without reading an entry.
    pub fn with_sound_header(bytes: &'a [u8]) -> Result<Self> {
        let list = Self::new(bytes)?;
        if bytes.array(0).map(|size| u32::from_le_bytes(size) as usize) != Some(bytes.len()) {
            return Err(ErrorKind::WrongSize.at(0));
        }
        if bytes[list.end()] != END_MARKER {
            return Err(ErrorKind::NoEndMarker.at(list.end()));
        }
        F::check_header(list.body)?;
        Ok(list)
    }

    /// Everything before the end marker.
    pub fn body(self) -> &'a [u8] {
        self.body
    }

    /// The same, for a long loop. Knowing that no list exceeds 4 GiB, the compiler drops the
    /// tests for an offset that wraps round.
    #[inline(always)]
    pub(super) fn bounded_body(self) -> &'a [u8] {
        &self.body[..self.body.len() as u32 as usize]
    }

    /// The offset of the end marker.
    pub fn end(self) -> usize {
        self.body.len()
    }

    pub fn size(self) -> usize {
        self.body.len() + 1
    }

    pub fn is_empty(self) -> bool {
        self.end() == F::HEADER_LEN
    }

    /// The header's count as it stands, which may be [`UNKNOWN_COUNT`].
    pub fn stored_count(self) -> usize {
        u16::from_le_bytes([self.body[F::COUNT_AT], self.body[F::COUNT_AT + 1]]).into()
    }

    #[inline(always)]
    pub fn known_count(self) -> Option<usize> {
        Some(self.stored_count()).filter(|&count| count != UNKNOWN_COUNT)
    }

    /// The count to store after an edit. As in the C, one that was too low wraps round, and one
    /// that is saturated stays so.
    #[inline(always)]
    pub fn count_after(self, removed: usize, added: usize) -> usize {
        let kept = |count: usize| count.wrapping_sub(removed) & UNKNOWN_COUNT;
        self.known_count().map_or(UNKNOWN_COUNT, kept) + added
    }

    /// Whether an end marker stands at `at`, which is where an entry would start.
    pub fn ends_at(self, at: usize) -> bool {
        ends_at::<F>(self.body, at)
    }

    /// Where a new first entry goes. The C appends to a listpack that opens with an end marker.
    pub fn front(self) -> usize {
        let head = self.head();
        if self.ends_at(head) { self.end() } else { head }
    }

    /// [`Self::entry`], if that succeeds and the link is a usual one. It makes no call.
    #[inline(always)]
    pub fn usual_entry(self, at: usize) -> Option<Entry> {
        F::decode_then(
            self.body,
            at,
            #[inline(always)]
            |entry| F::has_usual_link(self.body, &entry).then_some(entry),
        )
    }

    /// The entry at `at`, checked well enough to hand to a caller.
    #[inline(always)]
    pub fn entry(self, at: usize) -> Result<Entry> {
        self.usual_entry(at).map_or_else(|| self.unusual_entry(at), Ok)
    }

    /// Like [`Self::entry`], but an end marker is `None`.
    #[inline(always)]
    pub fn entry_or_end(self, at: usize) -> Result<Option<Entry>> {
        if self.ends_at(at) { Ok(None) } else { self.entry(at).map(Some) }
    }

    #[cold]
    #[inline(never)]
    fn unusual_entry(self, at: usize) -> Result<Entry> {
        let entry = F::decode(self.body, at)?;
        if F::has_sound_link(self.body, &entry) {
            Ok(entry)
        } else {
            Err(ErrorKind::WrongLink.at(at))
        }
    }

    /// The entry that a link has led to. Like the C, this takes a listpack's early end marker for
    /// one, which is empty and reads as [`number_of_no_entry`].
    #[inline(always)]
    pub fn linked_entry(self, at: usize) -> Result<Entry> {
        match self.entry(at) {
            Err(_) if F::takes_marker_for_entry(self.body, at) => {
                let (tag, end) = (END_MARKER, at + 1);
                Ok(Entry { at, tag, payload: end, payload_end: end, end, is_long: false })
            }
            entry => entry,
        }
    }

    /// [`Self::linked_entry`] and its value, at one go.
    #[inline(always)]
    pub fn read(self, at: usize) -> Result<(Entry, Value<'a>)> {
        match F::read_then(
            self.body,
            at,
            #[inline(always)]
            |entry, value| F::has_usual_link(self.body, &entry).then_some((entry, value)),
        ) {
            Some(read) => Ok(read),
            None => self.unusual_read(at),
        }
    }

    #[cold]
    #[inline(never)]
    fn unusual_read(self, at: usize) -> Result<(Entry, Value<'a>)> {
        self.linked_entry(at).map(|entry| (entry, self.value(&entry)))
    }

    #[inline(always)]
    pub fn value(self, entry: &Entry) -> Value<'a> {
        F::read_then(self.body, entry.at, |_, value| Some(value))
            .unwrap_or(Value::Int(number_of_no_entry(entry.tag)))
    }
}

/// What Redis reads from a listpack's tag that opens no entry. Its stream validation counts on
/// getting a number for the end marker.
pub fn number_of_no_entry(tag: u8) -> i64 {
    12_345_678_900_000_000 + i64::from(tag)
}

/// Stores `size` in the header and closes the list there.
#[inline(always)]
pub fn write_size(bytes: &mut [u8], size: usize) {
    bytes[..4].copy_from_slice(&(size as u32).to_le_bytes());
    bytes[size - 1] = END_MARKER;
}

#[inline(always)]
pub fn write_count<F: Codec>(bytes: &mut [u8], count: usize) {
    let stored = count.min(UNKNOWN_COUNT) as u16;
    bytes[F::COUNT_AT..][..2].copy_from_slice(&stored.to_le_bytes());
}
