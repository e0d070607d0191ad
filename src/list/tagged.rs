//! Tagged entries, which a host may keep among the others. They are not counted, and a walk passes
//! over them.
//!
//! [`Codec::open`] takes one for damage. So each fast path gives up at the first that it meets, and
//! only the plain walks know of them. Where the format has none, all of this compiles to nothing.

use super::{Blob, Codec, Entry};
use crate::error::{ErrorKind, Result};
use crate::source::Source;

#[inline(always)]
pub fn is_tagged<'a, F: Codec>(source: impl Source<'a>, at: usize) -> bool {
    F::TAGGED.is_some() && source.byte(at) == F::TAGGED
}

/// The first offset from `at` at which no whole tagged entry starts.
#[inline(always)]
pub fn past_tagged<'a, F: Codec>(source: impl Source<'a>, at: usize) -> usize {
    #[inline(never)]
    fn walk<'a, F: Codec>(source: impl Source<'a>, mut at: usize) -> usize {
        while let Some(entry) = F::decode_tagged(source, at) {
            at = entry.end;
        }
        at
    }
    if is_tagged::<F>(source, at) { walk::<F>(source, at) } else { at }
}

/// The entry at `at`, tagged or not.
#[inline(always)]
pub fn decode_stored<'a, F: Codec>(source: impl Source<'a>, at: usize) -> Result<Entry> {
    F::decode_tagged(source, at).map_or_else(|| F::decode(source, at), Ok)
}

impl<F: Codec> Blob<'_, F> {
    #[inline(always)]
    pub fn is_tagged(self, at: usize) -> bool {
        is_tagged::<F>(self.body(), at)
    }

    #[inline(always)]
    pub fn past_tagged(self, at: usize) -> usize {
        past_tagged::<F>(self.body(), at)
    }

    /// Where the first entry that counts would start.
    #[inline(always)]
    pub fn head(self) -> usize {
        self.past_tagged(F::HEADER_LEN)
    }

    /// The last offset up to `at` that is not a tagged entry's, by the links.
    #[inline(always)]
    pub(super) fn before_tagged(self, mut at: usize) -> Result<Option<usize>> {
        while self.is_tagged(at) {
            if at == F::HEADER_LEN {
                return Ok(None);
            }
            at = F::step_back(self.body(), at)?;
        }
        Ok(Some(at))
    }

    /// Like [`Self::entry`], but it may be tagged.
    #[inline(always)]
    pub fn stored_entry(self, at: usize) -> Result<Entry> {
        match F::decode_tagged(self.body(), at) {
            Some(entry) if F::has_sound_link(self.body(), &entry) => Ok(entry),
            Some(_) => Err(ErrorKind::WrongLink.at(at)),
            None => self.entry(at),
        }
    }

    #[inline(always)]
    pub fn stored_or_end(self, at: usize) -> Result<Option<Entry>> {
        if self.ends_at(at) { Ok(None) } else { self.stored_entry(at).map(Some) }
    }
}
