//! Moving through a list. Every step is in bounds and goes one way, so every walk ends.

use super::codec::{BY_TABLE, pass};
use super::metadata::decode_stored;
use super::{Blob, Codec, Entry};
use crate::error::Result;
use crate::hint::{cold_path, keep_branch};

/// Where a walk stopped, and how many entries it passed on the way.
#[derive(Clone, Copy)]
pub struct Walked {
    pub at: usize,
    pub entries: usize,
}

/// Where a fast path stopped on its way to an index, and how many entries are left to pass.
#[derive(Clone, Copy)]
pub struct Progress {
    pub at: usize,
    pub left: usize,
}

impl<F: Codec> Blob<'_, F> {
    #[inline(always)]
    pub fn first(self) -> Result<Option<Entry>> {
        self.entry_or_end(self.head())
    }

    #[inline(always)]
    pub fn last(self) -> Result<Option<Entry>> {
        self.offset_of_last()?.map(|at| self.linked_entry(at)).transpose()
    }

    #[inline(always)]
    pub(super) fn offset_of_last(self) -> Result<Option<usize>> {
        if self.is_empty() {
            return Ok(None);
        }
        F::last_offset(self.body())?.map_or(Ok(None), |at| self.before_metadata(at))
    }

    /// Returns the last entry, if it is valid and ends at the end marker.
    #[inline(always)]
    pub(super) fn last_if_sound(self) -> Option<Entry> {
        self.last().ok()?.filter(|last| last.end == self.end())
    }

    /// Returns the entry after the one at `at`, or `None` if `at` is the last entry or the end
    /// marker.
    #[inline(always)]
    pub fn next(self, at: usize) -> Result<Option<Entry>> {
        if self.ends_at(at) {
            return Ok(None);
        }
        self.entry_or_end(self.past_metadata(decode_stored::<F>(self.body(), at)?.end))
    }

    /// Returns the entry before the entry or end marker at `at`, or `None` if there is none.
    #[inline(always)]
    pub fn previous(self, at: usize) -> Result<Option<Entry>> {
        if F::steps_back_to_last(self.body(), at) {
            return self.last();
        }
        if at == F::HEADER_LEN {
            return Ok(None);
        }
        let before = self.before_metadata(F::step_back(self.body(), at)?)?;
        before.map(|at| self.linked_entry(at)).transpose()
    }

    /// Passes `limit` entries from `at`, or stops at the end of the list.
    #[inline(always)]
    pub fn advance(self, at: usize, limit: usize) -> Result<Walked> {
        self.advance_by::<BY_TABLE>(at, limit)
    }

    /// Like [`Self::advance`], but the caller chooses how entries are decoded: see [`Codec::open`].
    #[inline(always)]
    pub(super) fn advance_by<const BRANCHES: bool>(
        self,
        mut at: usize,
        limit: usize,
    ) -> Result<Walked> {
        let mut left = limit;
        while left > 0 {
            match self.step::<BRANCHES>(at) {
                Some(next) => (at, left) = (next, left - 1),
                None if self.ends_at(at) => break,
                None => return Err(F::fault(self.body(), at)),
            }
        }
        Ok(Walked { at, entries: limit - left })
    }

    /// Returns the offset after the entry at `at` and any metadata entries that follow it. As in
    /// the C, the entry at `at` may itself be a metadata entry.
    #[inline(always)]
    pub(super) fn step<const BRANCHES: bool>(self, at: usize) -> Option<usize> {
        let end = pass::<F, BRANCHES>(self.bounded_body(), at);
        let end = end.or_else(|| F::decode_metadata(self.body(), at).map(|entry| entry.end))?;
        Some(self.past_metadata(end))
    }

    /// Returns the number of entries. It takes the header's count, unless that is saturated.
    pub fn count(self) -> Result<usize> {
        self.known_count().map_or_else(|| self.count_by_walk(), Ok)
    }

    #[cold]
    fn count_by_walk(self) -> Result<usize> {
        self.count_if_linked()
            .map_or_else(|| Ok(self.advance(self.head(), usize::MAX)?.entries), Ok)
    }
}

/// The fast path of [`Blob::next`]. Returns the next entry's offset, or `None` if anything is
/// unusual, including the end of the list. It is safe for any `list` and `at`.
///
/// A server takes millions of steps a second, and its compiler could have inlined the C's. To keep
/// up, this and [`usual_previous`] build no error, call no function, and test nothing twice.
#[inline(always)]
pub fn usual_next<F: Codec>(list: &[u8], at: usize) -> Option<usize> {
    if at < F::HEADER_LEN {
        cold_path();
        return None;
    }
    keep_branch();
    let (_end_marker, body) = list.split_last()?;
    let next = F::decode_then(body, at, |entry| Some(entry.end))?;
    F::decode_then(
        body,
        next,
        #[inline(always)]
        |entry| (!F::CHECKS_STEPS || F::has_usual_link(body, &entry)).then_some(next),
    )
}

/// The fast path of [`Blob::previous`], on the same terms as [`usual_next`].
#[inline(always)]
pub fn usual_previous<F: Codec>(list: &[u8], at: usize) -> Option<usize> {
    if at <= F::HEADER_LEN {
        cold_path();
        return None;
    }
    keep_branch();
    list.get(at)?;
    let blob = Blob::<F>::new(list).ok()?;
    if let Some(start) = F::short_entry_before(list, at) {
        return Some(start);
    }
    let start = F::usual_step_back(blob.body(), at)?;
    F::decode_then(
        blob.body(),
        start,
        #[inline(always)]
        |entry| F::is_linked_from(blob.body(), at, &entry).then_some(start),
    )
}
