//! Moving through a list. Every step is in bounds and goes one way, so every walk ends.

use super::{Blob, Codec, Entry, MAX_SHORT, pass};
use crate::bytes::Source;
use crate::error::{ErrorKind, Result};

/// Up to this many entries, `index` ignores the count and walks from the end that the caller
/// named. It then meets damage where the C does, which Redis's corrupt-dump suite expects.
const FEW_ENTRIES: usize = 10;

impl<F: Codec> Blob<'_, F> {
    #[inline(always)]
    pub fn first(self) -> Result<Option<Entry>> {
        self.entry_or_end(F::HEADER_LEN)
    }

    #[inline(always)]
    pub fn last(self) -> Result<Option<Entry>> {
        if self.is_empty() {
            return Ok(None);
        }
        let at = F::last_offset(self.body())?;
        let entry = self.entry(at)?;
        let is_refused = F::STEPS_BACK_MUST_MEET && entry.end != self.end();
        if is_refused { Err(F::wrong_last(self.body())) } else { Ok(Some(entry)) }
    }

    /// The entry after the one at `at`. The end marker has none.
    #[inline(always)]
    pub fn next(self, at: usize) -> Result<Option<Entry>> {
        if self.body().ends_at(at) {
            return Ok(None);
        }
        self.entry_or_end(pass::<F>(self.body(), at)?.end)
    }

    /// The entry before the one at `at`, or before the end marker.
    #[inline(always)]
    pub fn previous(self, at: usize) -> Result<Option<Entry>> {
        if self.body().ends_at(at) {
            return self.last();
        }
        if at == F::HEADER_LEN {
            return Ok(None);
        }
        let entry = self.entry(self.pass_back(at)?)?;
        let is_refused = F::STEPS_BACK_MUST_MEET && entry.end != at;
        if is_refused { Err(ErrorKind::WrongLink.at(at)) } else { Ok(Some(entry)) }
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
        while left > 0 && !self.body().ends_at(at) {
            at = pass::<F>(self.body(), at)?.end;
            left -= 1;
        }
        Ok((at, limit - left))
    }

    /// The number of entries.
    #[inline(always)]
    pub fn count(self) -> Result<usize> {
        self.known_count().map_or_else(|| self.count_by_walk(), Ok)
    }

    #[cold]
    fn count_by_walk(self) -> Result<usize> {
        Ok(self.advance(F::HEADER_LEN, usize::MAX)?.1)
    }

    /// The entry at `index`, where -1 is the last.
    #[inline(always)]
    pub fn index(self, index: isize) -> Result<Option<Entry>> {
        let from_tail = index < 0;
        let steps = if from_tail { !index } else { index } as usize;
        if steps == 0 {
            return if from_tail { self.last() } else { self.first() };
        }
        self.seek(from_tail, steps)
    }

    #[inline(always)]
    fn seek(self, mut from_tail: bool, mut steps: usize) -> Result<Option<Entry>> {
        if let Some(count) = self.known_count().filter(|&count| count > FEW_ENTRIES) {
            let Some(from_other_end) = (count - 1).checked_sub(steps) else { return Ok(None) };
            // A step forwards waits for two loads, and a step back for one.
            let (forwards, backwards) =
                if from_tail { (from_other_end, steps) } else { (steps, from_other_end) };
            if (backwards < 2 * forwards) != from_tail {
                (from_tail, steps) = (!from_tail, from_other_end);
            }
        }
        if !from_tail {
            return self.entry_or_end(self.advance(F::HEADER_LEN, steps)?.0);
        }
        let Some(Entry { mut at, .. }) = self.last()? else { return Ok(None) };
        for _ in 0..steps {
            if at == F::HEADER_LEN {
                return Ok(None);
            }
            at = self.pass_back(at)?;
        }
        self.entry(at).map(Some)
    }
}
