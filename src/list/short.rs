//! Steps over short entries, with no branch on their types. `None` says nothing about the list:
//! the caller falls back on the general step, which handles long entries, the ends and damage.

use super::{Blob, Codec, Entry, NOT_SHORT};

impl<F: Codec> Blob<'_, F> {
    /// What [`Self::next`] gives. `at` may be anything.
    pub fn short_next(self, at: usize) -> Option<usize> {
        // The link of this entry was checked when it was handed out, and is not followed.
        let size = F::short_size(self.body(), at).filter(|&size| size != NOT_SHORT.into())?;
        let next = Some(at + size).filter(|_| at >= F::HEADER_LEN)?;
        self.end_of_short(next).and(Some(next))
    }

    /// What [`Self::previous`] gives. `at` may be anything.
    pub fn short_previous(self, at: usize) -> Option<usize> {
        let previous = self.short_entry_before(at)?;
        // Its own link has just been followed, if that is at its end.
        let is_sound =
            F::LINK_BEFORE_BOUNDARY > 0 || self.short_entry_before(previous.at).is_some();
        is_sound.then_some(previous.at)
    }

    /// The entry at `at`, if it is short and its link agrees.
    pub fn short_entry_at(self, at: usize) -> Option<Entry> {
        self.end_of_short(at).map(|end| F::short_entry(self.body(), at, end))
    }

    /// The entry that ends at `end`, if it is short and its tag agrees.
    pub fn short_entry_before(self, end: usize) -> Option<Entry> {
        let at = self.start_of_short(end).filter(|&at| at >= F::HEADER_LEN)?;
        Some(F::short_entry(self.body(), at, end))
    }

    /// Where the short entry at `start` ends, if the link there agrees.
    fn end_of_short(self, start: usize) -> Option<usize> {
        let size = F::short_size(self.body(), start)?;
        (F::short_link(self.body(), start + size)? == size).then_some(start + size)
    }

    /// Where the short entry that ends at `end` starts, if its tag agrees.
    pub(super) fn start_of_short(self, end: usize) -> Option<usize> {
        let size = F::short_link(self.body(), end)?;
        let start = end.wrapping_sub(size);
        (F::short_size(self.body(), start)? == size).then_some(start)
    }
}
