//! *Metadata entries*, which Valkey 9.2 keeps among a listpack's other entries to hold the expiry
//! times of a hash's fields. The header does not count them, and walks skip them.
//!
//! [`Codec::open`] treats one as a damaged entry. So every fast path gives up at the first that it
//! meets, and only the plain walks need to know about them. If the format has none in this host,
//! all of this compiles to nothing.

use super::{Blob, Codec, Entry};
use crate::error::{ErrorKind, Result};
use crate::source::Source;

#[inline(always)]
pub fn is_metadata<'a, F: Codec>(source: impl Source<'a>, at: usize) -> bool {
    F::METADATA.is_some() && source.byte(at) == F::METADATA
}

/// Skips any whole metadata entries that start at `at`, and returns the offset after them.
#[inline(always)]
pub fn past_metadata<'a, F: Codec>(source: impl Source<'a>, at: usize) -> usize {
    #[inline(never)]
    fn walk<'a, F: Codec>(source: impl Source<'a>, mut at: usize) -> usize {
        while let Some(entry) = F::decode_metadata(source, at) {
            at = entry.end;
        }
        at
    }
    if is_metadata::<F>(source, at) { walk::<F>(source, at) } else { at }
}

/// Decodes the entry at `at`, which may be a metadata entry.
#[inline(always)]
pub fn decode_stored<'a, F: Codec>(source: impl Source<'a>, at: usize) -> Result<Entry> {
    F::decode_metadata(source, at).map_or_else(|| F::decode(source, at), Ok)
}

impl<F: Codec> Blob<'_, F> {
    #[inline(always)]
    pub fn is_metadata(self, at: usize) -> bool {
        is_metadata::<F>(self.body(), at)
    }

    #[inline(always)]
    pub fn past_metadata(self, at: usize) -> usize {
        past_metadata::<F>(self.body(), at)
    }

    /// Returns the offset of the first entry that is not metadata, or of the end marker.
    #[inline(always)]
    pub fn head(self) -> usize {
        self.past_metadata(F::HEADER_LEN)
    }

    /// Steps back from `at` for as long as it is on a metadata entry. Returns `None` if only
    /// metadata entries come before.
    #[inline(always)]
    pub(super) fn before_metadata(self, mut at: usize) -> Result<Option<usize>> {
        while self.is_metadata(at) {
            if at == F::HEADER_LEN {
                return Ok(None);
            }
            at = F::step_back(self.body(), at)?;
        }
        Ok(Some(at))
    }

    /// Like [`Self::entry`], but also accepts a metadata entry.
    #[inline(always)]
    pub fn stored_entry(self, at: usize) -> Result<Entry> {
        match F::decode_metadata(self.body(), at) {
            Some(entry) if F::has_sound_link(self.body(), &entry) => Ok(entry),
            Some(_) => Err(ErrorKind::WrongLink.at(at)),
            None => self.entry(at),
        }
    }

    /// Like [`Self::entry_or_end`], but also accepts a metadata entry.
    #[inline(always)]
    pub fn stored_or_end(self, at: usize) -> Result<Option<Entry>> {
        if self.ends_at(at) { Ok(None) } else { self.stored_entry(at).map(Some) }
    }
}
