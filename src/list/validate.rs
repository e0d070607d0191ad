//! Deep validation.

use super::codec::{BY_BRANCHES, WITHOUT_NUMBER};
use super::ways::{BothWays, Way};
use super::{Blob, Codec};
use crate::error::{ErrorKind, Result};
use crate::hint::cold_path;
use crate::source::FORWARDS;

impl<F: Codec> Blob<'_, F> {
    /// Checks every entry, and returns how many there are. A metadata entry is an error.
    pub fn validate(self) -> Result<usize> {
        match self.count_if_linked().filter(|&count| self.count_agrees(count)) {
            Some(count) => Ok(count),
            // The fast path cannot say why it failed. A walk from the head finds the first fault.
            None => {
                let allows_metadata = false;
                self.validate_each(allows_metadata, |_| true).map(Option::unwrap_or_default)
            }
        }
    }

    /// Checks every entry in order, and passes each one's offset to `accept`. Returns the number of
    /// entries, or `None` as soon as `accept` returns false.
    pub fn validate_each(
        self,
        allows_metadata: bool,
        mut accept: impl FnMut(usize) -> bool,
    ) -> Result<Option<usize>> {
        let mut at = F::HEADER_LEN;
        let mut previous = None;
        let mut count = 0;
        while let Some(end) = self.end_by_branches(at)? {
            if !F::are_linked(self.body(), previous.unwrap_or(at), at) {
                return Err(ErrorKind::WrongLink.at(at));
            }
            // One metadata entry may be the very first entry. Any other must come after an ordinary
            // entry.
            let is_metadata = self.is_metadata(at);
            if is_metadata && !(allows_metadata && (count > 0 || at == F::HEADER_LEN)) {
                return Err(ErrorKind::UnknownEncoding.at(at));
            }
            if !accept(at) {
                return Ok(None);
            }
            (at, previous, count) = (end, Some(at), count + usize::from(!is_metadata));
        }
        let ends_early = at != self.end();
        if ends_early && !F::IS_EARLY_END_SOUND {
            return Err(ErrorKind::EarlyEndMarker.at(at));
        }
        if !ends_early && previous.is_some() && F::last_offset(self.body()) != Ok(previous) {
            return Err(F::wrong_last(self.body()));
        }
        if !self.count_agrees(count) {
            return Err(ErrorKind::WrongCount.at(F::COUNT_AT));
        }
        Ok(Some(count))
    }

    /// Returns the end of the entry that [`Self::stored_or_end`] would give. It decodes by
    /// branches, so that the processor can run ahead to the next entry while the caller handles
    /// this one.
    #[inline(always)]
    fn end_by_branches(self, at: usize) -> Result<Option<usize>> {
        let usual = F::open::<_, WITHOUT_NUMBER, BY_BRANCHES>(
            self.bounded_body(),
            at,
            #[inline(always)]
            |entry, _| {
                entry.prefetch_past(self.body(), FORWARDS);
                F::has_usual_link(self.body(), &entry).then_some(entry.end)
            },
        );
        if usual.is_some() {
            return Ok(usual);
        }
        cold_path();
        Ok(self.stored_or_end(at)?.map(|entry| entry.end))
    }

    fn count_agrees(self, count: usize) -> bool {
        self.known_count().is_none_or(|known| known == count)
    }

    /// Counts the entries by the fast path. Returns `None` unless every tag agrees with its link,
    /// and the last entry ends at the end marker.
    #[inline(always)]
    pub(super) fn count_if_linked(self) -> Option<usize> {
        self.count_to_end(self.entry_or_end(F::HEADER_LEN).ok()??.at, usize::MAX)
    }

    /// Counts the entries from `at` to the end. Returns `None` unless a walk from the tail would
    /// meet the same entries, and may do so if there are more than about `limit`.
    #[inline(never)]
    pub(super) fn count_to_end(self, at: usize, limit: usize) -> Option<usize> {
        self.prefetch_between(at, self.end());
        let last = self.last_if_sound()?.at;
        if at == last {
            return Some(1);
        }
        // A lane that has reached its goal still reads the entry there and the link after it. So
        // the lanes stop at the second last entry, and the last two are checked here.
        let second_last = F::step_back(self.body(), last).ok()?;
        BothWays::step::<F>(self.body(), second_last).filter(|&end| end == last)?;
        Some(self.count_at_most::<BothWays>(at, second_last, limit)? + 2)
    }
}
