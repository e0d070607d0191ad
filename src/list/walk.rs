//! Moving through a list. Every step is in bounds and goes one way, so every walk ends.

use super::codec::pass;
use super::tagged::decode_stored;
use super::{Blob, Codec, Entry};
use crate::error::Result;
use crate::hint::{cold_path, keep_branch};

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
        F::last_offset(self.body())?.map_or(Ok(None), |at| self.before_tagged(at))
    }

    /// The last entry, if it can be read and ends where the list does.
    #[inline(always)]
    pub(super) fn last_if_sound(self) -> Option<Entry> {
        self.last().ok()?.filter(|last| last.end == self.end())
    }

    /// The entry after the one at `at`. The end marker has none.
    #[inline(always)]
    pub fn next(self, at: usize) -> Result<Option<Entry>> {
        if self.ends_at(at) {
            return Ok(None);
        }
        self.entry_or_end(self.past_tagged(decode_stored::<F>(self.body(), at)?.end))
    }

    /// The entry before the one at `at`, or before the end marker.
    #[inline(always)]
    pub fn previous(self, at: usize) -> Result<Option<Entry>> {
        if F::steps_back_to_last(self.body(), at) {
            return self.last();
        }
        if at == F::HEADER_LEN {
            return Ok(None);
        }
        let before = self.before_tagged(F::step_back(self.body(), at)?)?;
        before.map(|at| self.linked_entry(at)).transpose()
    }

    /// Passes up to `limit` entries from `at`. Returns where it stopped and how many it passed.
    #[inline(always)]
    pub fn advance(self, at: usize, limit: usize) -> Result<(usize, usize)> {
        self.advance_by::<false>(at, limit)
    }

    /// The same, with a choice of [`Codec::open`]'s ways.
    #[inline(always)]
    pub(super) fn advance_by<const BRANCHES: bool>(
        self,
        mut at: usize,
        limit: usize,
    ) -> Result<(usize, usize)> {
        let mut left = limit;
        while left > 0 {
            match self.step::<BRANCHES>(at) {
                Some(next) => (at, left) = (next, left - 1),
                None if self.ends_at(at) => break,
                None => return Err(F::fault(self.body(), at)),
            }
        }
        Ok((at, limit - left))
    }

    /// Where the next entry that counts would start. As in the C, the one at `at` may be tagged.
    #[inline(always)]
    pub(super) fn step<const BRANCHES: bool>(self, at: usize) -> Option<usize> {
        let end = pass::<F, BRANCHES>(self.bounded_body(), at);
        let end = end.or_else(|| F::decode_tagged(self.body(), at).map(|entry| entry.end))?;
        Some(self.past_tagged(end))
    }

    /// The number of entries.
    pub fn count(self) -> Result<usize> {
        self.known_count().map_or_else(|| self.count_by_walk(), Ok)
    }

    #[cold]
    fn count_by_walk(self) -> Result<usize> {
        self.count_if_linked().map_or_else(|| Ok(self.advance(self.head(), usize::MAX)?.1), Ok)
    }
}

/// What [`Blob::next`] gives, or `None`, as at the end. `list` and `at` may be anything.
///
/// A server steps millions of times a second, where it could have inlined its own C. So this and
/// [`usual_previous`] name no cause, make no call, and test nothing twice.
#[inline(always)]
pub fn usual_next<F: Codec>(list: &[u8], at: usize) -> Option<usize> {
    if at < F::HEADER_LEN {
        cold_path();
        return None;
    }
    keep_branch();
    let body = list.split_last()?.1;
    let next = F::decode_then(body, at, |entry| Some(entry.end))?;
    F::decode_then(
        body,
        next,
        #[inline(always)]
        |entry| (!F::CHECKS_STEPS || F::has_usual_link(body, &entry)).then_some(next),
    )
}

/// The same for [`Blob::previous`].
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
