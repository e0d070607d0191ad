//! Deep validation, and the two-ended walk that it shares with the search.

use super::{Blob, Codec};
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
            if previous.is_some_and(|previous| F::step_back(self.body(), at) != Ok(previous)) {
                return Err(ErrorKind::WrongLink.at(at));
            }
            if !accept(at) {
                return Ok(None);
            }
            (at, previous, count) = (entry.end, Some(at), count + 1);
        }
        if previous.is_some_and(|last| F::last_offset(self.body()) != Ok(last)) {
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
        let (first, last) = (self.first().ok()??, self.last().ok()??);
        let count = self.count_linked(first.at, last.at)? + 1;
        (last.end == self.end() && self.count_agrees(count)).then_some(count)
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
                let next = F::decode(body, low).ok()?.end;
                (F::step_back(body, next) == Ok(low)).then_some(())?;
                (low, count) = (next, count + 1);
            }
            if low < high {
                let previous = F::step_back(body, high).ok()?;
                (F::decode(body, previous).ok()?.end == high).then_some(())?;
                (high, count) = (previous, count + 1);
            }
        }
        (low == high).then_some(count)
    }

    /// Takes one short entry off the front and two off the back, with no branch on their types.
    /// A step forwards is two loads (tag, table) and a step back is one, so both take as long.
    #[inline(always)]
    fn pass_three_short(self, low: usize, high: usize) -> Option<(usize, usize)> {
        let body = self.body();
        let front = F::short_size(body, low)?;
        let outer = F::short_link(body, high)?;
        let middle = high.wrapping_sub(outer);
        let inner = F::short_link(body, middle)?;
        let (low, high) = (low + front, middle.wrapping_sub(inner));
        let agreed = F::short_link(body, low)? == front
            && F::short_size(body, middle)? == outer
            && F::short_size(body, high)? == inner;
        (agreed && low <= high).then_some((low, high))
    }
}
