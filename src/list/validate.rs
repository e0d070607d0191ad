//! Deep validation, and the two-ended walk that it shares with the search.

use super::{Blob, Codec, pass};
use crate::bytes::Source;
use crate::error::{ErrorKind, Result};

impl<F: Codec> Blob<'_, F> {
    /// Checks every entry, and returns their number.
    pub fn validate(self) -> Result<usize> {
        match self.count_if_sound() {
            Some(count) => Ok(count),
            // Only a walk from the head can name the first fault.
            None => self.validate_each(|_| true).map(Option::unwrap_or_default),
        }
    }

    /// Checks every entry in order, and shows each one's offset to `accept`. Returns their
    /// number, or `None` as soon as `accept` refuses one.
    #[inline(always)]
    pub fn validate_each(self, mut accept: impl FnMut(usize) -> bool) -> Result<Option<usize>> {
        let (mut at, mut previous, mut count) = (F::HEADER_LEN, None, 0);
        while let Some(entry) = self.entry_or_end(at)? {
            if !F::are_linked(self.body(), previous.unwrap_or(at), at) {
                return Err(ErrorKind::WrongLink.at(at));
            }
            if entry.is_long {
                self.body().look_ahead(entry.end, 1);
            }
            if !accept(at) {
                return Ok(None);
            }
            (at, previous, count) = (entry.end, Some(at), count + 1);
        }
        if at != self.end() {
            return Err(ErrorKind::EarlyEndMarker.at(at));
        }
        if previous.is_some() && F::last_offset(self.body()) != Ok(previous) {
            return Err(F::wrong_last(self.body()));
        }
        if !self.count_agrees(count) {
            return Err(ErrorKind::WrongCount.at(F::COUNT_AT));
        }
        Ok(Some(count))
    }

    fn count_agrees(self, count: usize) -> bool {
        self.known_count().is_none_or(|known| known == count)
    }

    #[inline(always)]
    fn count_if_sound(self) -> Option<usize> {
        let (first, last) = (self.first().ok()??, self.last_if_sound()?);
        let count = self.count_linked(first.at, last.at)? + 1;
        self.count_agrees(count).then_some(count)
    }

    /// The number of entries in `low..high`, if they tile it exactly and every link agrees.
    ///
    /// In a sound list, success shows that if either offset starts an entry, so does the other.
    /// A walk waits on one load after another, so this one works inwards from both ends.
    #[inline(never)]
    pub fn count_linked(self, mut low: usize, mut high: usize) -> Option<usize> {
        let body = self.body();
        let mut count = 0;
        while low < high {
            while let Some(rest) = self.pass_three_short(low, high) {
                (low, high) = rest;
                count += 3;
            }
            if low < high {
                let next = pass::<F>(body, low).ok()?.end;
                (F::step_back(body, next) == Ok(low)).then_some(())?;
                (low, count) = (next, count + 1);
            }
            if low < high {
                let previous = self.pass_back(high).ok()?;
                (F::decode(body, previous).ok()?.end == high).then_some(())?;
                (high, count) = (previous, count + 1);
            }
        }
        (low == high).then_some(count)
    }
}
