//! Reaching an entry by its position, where 0 is the first and -1 the last.

use super::{Blob, Codec, Entry, MAX_SHORT};
use crate::bytes;
use crate::error::Result;

/// Up to this many entries, `index` takes no shortcut. It then meets damage where the C does,
/// which Redis's corrupt-dump suite expects.
const FEW_ENTRIES: usize = 10;
/// Nearer than this to an end, plain steps arrive before the lanes are set up.
const MIN_LANE_DISTANCE: usize = 48;

impl<F: Codec> Blob<'_, F> {
    /// The entry at `index`, from the nearer end. This trusts the header's count.
    #[inline(always)]
    pub fn index(self, index: isize) -> Result<Option<Entry>> {
        let may_turn = !F::SEEKS_BY_COUNT && !matches!(index, 0 | -1);
        let count = self.known_count().filter(|&count| may_turn && count > FEW_ENTRIES);
        if let Some(count) = count.filter(|_| index > 0 || self.last_if_sound().is_some()) {
            // The C does not come this way, so only its own way can say that there is no entry.
            if let Ok(Some(entry)) = self.by_count(index, count) {
                return Ok(Some(entry));
            }
        }
        self.index_as_in_c(index)
    }

    /// The entry at `index`, from the end that the C starts at, whatever the header says.
    #[inline(always)]
    pub fn index_as_in_c(self, index: isize) -> Result<Option<Entry>> {
        match self.known_count().filter(|_| F::SEEKS_BY_COUNT) {
            Some(count) => self.by_count(index, count),
            None if index < 0 => self.before(self.last()?, !index as usize),
            None => self.after_first(index as usize),
        }
    }

    #[inline(always)]
    fn by_count(self, index: isize, count: usize) -> Result<Option<Entry>> {
        let position = if index < 0 { count.wrapping_add_signed(index) } else { index as usize };
        if position >= count {
            return Ok(None);
        }
        let is_far =
            position.min(count - position) >= MIN_LANE_DISTANCE && self.suits_lanes(self.end());
        // Where the C sets no precedent: a step forwards waits for two loads, and one back for one.
        let pivot = count / if F::SEEKS_BY_COUNT { 2 } else { 3 };
        match is_far.then(|| self.by_lanes(position, count)).flatten() {
            Some(at) => self.entry_or_end(at),
            None if position <= pivot => self.after_first(position),
            None => self.before(self.last_by_count()?, count - 1 - position),
        }
    }

    fn last_by_count(self) -> Result<Option<Entry>> {
        if F::SEEKS_BY_COUNT { self.last() } else { Ok(self.last_if_sound()) }
    }

    /// Guesses where the entry is, counts from there to the nearer end, and steps to put it right.
    #[inline(never)]
    fn by_lanes(self, position: usize, count: usize) -> Option<usize> {
        let share = (self.end() - F::HEADER_LEN) as u64 * position as u64 / count as u64;
        let (near, is_from_tail) = (F::HEADER_LEN + share as usize, position > count / 2);
        let (head, tail) = self.body().split_at(near);
        bytes::look_over(if is_from_tail { tail } else { head });
        let (mut at, last) = (self.guess_boundary(near)?, self.last_by_count().ok()??.at);
        let (low, high) = if is_from_tail { (at, last) } else { (F::HEADER_LEN, at) };
        let between = self.count_linked(low, high)?;
        let reached = if is_from_tail { (count - 1).wrapping_sub(between) } else { between };
        if reached >= count {
            return None;
        }
        for _ in position..reached {
            at = self.pass_back(at).ok()?;
        }
        Some(self.advance(at, position.saturating_sub(reached)).ok()?.0)
    }

    #[inline(always)]
    fn after_first(self, steps: usize) -> Result<Option<Entry>> {
        self.entry_or_end(self.advance(F::HEADER_LEN, steps)?.0)
    }

    #[inline(always)]
    fn before(self, entry: Option<Entry>, steps: usize) -> Result<Option<Entry>> {
        let Some(Entry { mut at, .. }) = entry else { return Ok(None) };
        for _ in 0..steps {
            let room = at - F::HEADER_LEN;
            at = match F::short_link(self.body(), at) {
                Some(size @ 1..=MAX_SHORT) if size <= room => at - size,
                link if room == 0 || link == Some(0) => return Ok(None),
                _ => self.pass_back(at)?,
            };
        }
        self.entry(at).map(Some)
    }
}
