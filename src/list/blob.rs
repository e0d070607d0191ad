//! [`Blob`]: a view of one list's bytes, with the reading of its header and of single entries.

use core::marker::PhantomData;

use super::{Codec, END_MARKER, Entry, ends_at};
use crate::error::{ErrorKind, Result};
use crate::source::Source;
use crate::value::Value;

/// The header's count saturates at this value, which means that only a walk can tell the real
/// count.
pub const UNKNOWN_COUNT: usize = u16::MAX as usize;

/// A list in format `F`, which is known to be long enough for a header and an end marker. Nothing
/// else about it is trusted.
#[derive(Clone, Copy)]
pub struct Blob<'a, F> {
    body: &'a [u8],
    format: PhantomData<F>,
}

impl<'a, F: Codec> Blob<'a, F> {
    /// Wraps `bytes`, and checks only that they are long enough for a header and an end marker.
    #[inline(always)]
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        if bytes.len() <= F::HEADER_LEN {
            return Err(ErrorKind::TooShort.at(0));
        }
        Ok(Self { body: &bytes[..bytes.len() - 1], format: PhantomData })
    }

    /// Wraps `bytes` after shallow validation, which checks all that needs no entry to be read.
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

    /// Returns the *body*: every byte before the final end marker, including the header.
    pub fn body(self) -> &'a [u8] {
        self.body
    }

    /// Returns [`Self::body`] in a form that shows the compiler that its length fits 32 bits. In a
    /// long loop, the compiler can then drop its checks for an offset that overflows.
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

    /// Returns the count in the header, which may be [`UNKNOWN_COUNT`].
    pub fn stored_count(self) -> usize {
        u16::from_le_bytes([self.body[F::COUNT_AT], self.body[F::COUNT_AT + 1]]).into()
    }

    #[inline(always)]
    pub fn known_count(self) -> Option<usize> {
        Some(self.stored_count()).filter(|&count| count != UNKNOWN_COUNT)
    }

    /// Returns the count to store after an edit. As in the C, a saturated count stays saturated,
    /// and a count that was wrongly too low wraps round.
    #[inline(always)]
    pub fn count_after(self, removed: usize, added: usize) -> usize {
        let kept = |count: usize| count.wrapping_sub(removed) & UNKNOWN_COUNT;
        self.known_count().map_or(UNKNOWN_COUNT, kept) + added
    }

    /// Whether a walk that expects an entry at `at` has reached the end of the list.
    pub fn ends_at(self, at: usize) -> bool {
        ends_at::<F>(self.body, at)
    }

    /// Returns the offset at which to insert a new first entry. If a listpack starts with an early
    /// end marker, the C appends instead, so this is then the end of the list.
    pub fn front(self) -> usize {
        let head = self.head();
        if self.ends_at(head) { self.end() } else { head }
    }

    /// The fast path of [`Self::entry`], which calls no function. Returns `None` if the entry is
    /// damaged, or if its link does not have a usual spelling.
    #[inline(always)]
    pub fn usual_entry(self, at: usize) -> Option<Entry> {
        F::decode_then(
            self.body,
            at,
            #[inline(always)]
            |entry| F::has_usual_link(self.body, &entry).then_some(entry),
        )
    }

    /// Decodes the entry at `at`, and checks it well enough that a pointer to it can be given to a
    /// caller.
    #[inline(always)]
    pub fn entry(self, at: usize) -> Result<Entry> {
        self.usual_entry(at).map_or_else(|| self.unusual_entry(at), Ok)
    }

    /// Like [`Self::entry`], but returns `None` at an end marker.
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

    /// Like [`Self::entry`], for an offset that was reached by following a link backwards. If a
    /// listpack has an early end marker there, the C treats it as an entry, and so does this. That
    /// entry has no payload, and its value is [`number_for_invalid_tag`].
    #[inline(always)]
    pub fn linked_entry(self, at: usize) -> Result<Entry> {
        match self.entry(at) {
            Err(_) if F::takes_marker_for_entry(self.body, at) => {
                let tag = END_MARKER;
                let end = at + 1;
                Ok(Entry { at, tag, payload: end, payload_end: end, end, is_long: false })
            }
            entry => entry,
        }
    }

    /// Returns [`Self::linked_entry`] and its value, and usually decodes the entry only once.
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
            .unwrap_or(Value::Int(number_for_invalid_tag(entry.tag)))
    }
}

/// Returns the integer that Redis's `lpGet` gives for a tag that is no valid encoding. Redis's
/// validation of streams relies on getting such a number for the end marker.
pub fn number_for_invalid_tag(tag: u8) -> i64 {
    12_345_678_900_000_000 + i64::from(tag)
}

/// Stores `size` in the header, and writes the end marker as the last of that many bytes.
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
