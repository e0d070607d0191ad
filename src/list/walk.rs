//! Moving through a list. Every step is in bounds and goes one way, so every walk ends.

use super::{Blob, Codec, Entry, MAX_SHORT, pass};
use crate::bytes::Source;
use crate::error::Result;

impl<F: Codec> Blob<'_, F> {
    pub fn first(self) -> Result<Option<Entry>> {
        self.entry_or_end(F::HEADER_LEN)
    }

    #[inline(always)]
    pub fn last(self) -> Result<Option<Entry>> {
        if self.is_empty() {
            return Ok(None);
        }
        F::last_offset(self.body())?.map(|at| self.entry(at)).transpose()
    }

    /// The last entry, if it can be read and ends where the list does.
    #[inline(always)]
    pub(super) fn last_if_sound(self) -> Option<Entry> {
        self.last().ok()?.filter(|last| last.end == self.end())
    }

    /// The entry after the one at `at`. The end marker has none.
    pub fn next(self, at: usize) -> Result<Option<Entry>> {
        if self.ends_at(at) {
            return Ok(None);
        }
        self.entry_or_end(pass::<F>(self.body(), at)?.end)
    }

    /// The entry before the one at `at`, or before the end marker.
    #[inline(always)]
    pub fn previous(self, at: usize) -> Result<Option<Entry>> {
        if self.ends_at(at) {
            return self.last();
        }
        if at == F::HEADER_LEN {
            return Ok(None);
        }
        self.entry(self.pass_back(at)?).map(Some)
    }

    /// Follows the link at `at`, for a walk that will go on from there.
    #[inline(always)]
    pub fn pass_back(self, at: usize) -> Result<usize> {
        let is_short = |size: &usize| (1..=MAX_SHORT.min(at - F::HEADER_LEN)).contains(size);
        if let Some(size) = F::short_link(self.body(), at).filter(is_short) {
            return Ok(at - size);
        }
        let previous = F::step_back(self.body(), at)?;
        self.body().look_ahead(previous, -1);
        Ok(previous)
    }

    /// Passes up to `limit` entries from `at`. Returns where it stopped and how many it passed.
    #[inline(always)]
    pub fn advance(self, mut at: usize, limit: usize) -> Result<(usize, usize)> {
        let mut left = limit;
        while left > 0 && !self.ends_at(at) {
            at = pass::<F>(self.body(), at)?.end;
            left -= 1;
        }
        Ok((at, limit - left))
    }

    /// The number of entries.
    pub fn count(self) -> Result<usize> {
        self.known_count().map_or_else(|| self.count_by_walk(), Ok)
    }

    #[cold]
    fn count_by_walk(self) -> Result<usize> {
        self.count_if_linked().map_or_else(|| Ok(self.advance(F::HEADER_LEN, usize::MAX)?.1), Ok)
    }
}
