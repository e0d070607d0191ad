//! Reaching an entry by its position, where 0 is the first and -1 the last.

use super::ways::{ByLinks, ByTags, Way};
use super::{Blob, Codec, Entry};
use crate::error::Result;
use crate::source::Source;

/// Up to this many entries, `index` takes no shortcut. It then meets damage where the C does,
/// which Redis's corrupt-dump suite expects.
const FEW_ENTRIES: usize = 10;
/// Nearer than this to an end, plain steps arrive before the lanes are set up.
const MIN_LANE_DISTANCE: usize = 32;

impl<F: Codec> Blob<'_, F> {
    /// The entry at `index`, from the nearer end. This trusts the header's count.
    #[inline(always)]
    pub fn index(self, index: isize) -> Result<Option<Entry>> {
        self.checked(self.offset_of_index(index, true)?)
    }

    /// The entry at `index`, from the end that the C starts at, whatever the header says.
    #[inline(always)]
    pub fn index_as_in_c(self, index: isize) -> Result<Option<Entry>> {
        self.checked(self.offset_of_index(index, false)?)
    }

    #[inline(always)]
    fn checked(self, at: Option<usize>) -> Result<Option<Entry>> {
        let Some(at) = at else { return Ok(None) };
        self.linked_entry(at).map(Some)
    }

    /// Where the entry at `index` should be, unchecked. Unless it `may_turn`, the walk starts where
    /// the C's does. The two ends, which queues ask for, take no call.
    #[inline(always)]
    pub fn offset_of_index(self, index: isize, may_turn: bool) -> Result<Option<usize>> {
        // With a count of 0 the C finds nothing, and up to 2 it starts from the head.
        let count = if F::SEEKS_BY_COUNT { self.stored_count() } else { usize::MAX };
        match (index, count) {
            (0, 1..) | (-1, 1) => return self.after_first(0),
            (-1, 3..) => return self.before_last(0),
            _ => {}
        }
        self.seek_inside(index, may_turn && !F::SEEKS_BY_COUNT)
    }

    #[inline(never)]
    fn seek_inside(self, index: isize, may_turn: bool) -> Result<Option<usize>> {
        match self.known_count() {
            Some(count) if F::SEEKS_BY_COUNT => return self.by_count(index, count),
            Some(count) if may_turn && count > FEW_ENTRIES => {
                // The C does not come this way, so only its own way can say that there is no entry.
                let turned = self.by_count(index, count).ok().flatten();
                if turned.is_some_and(|at| self.usual_entry(at).is_some()) {
                    return Ok(turned);
                }
            }
            _ => {}
        }
        if index < 0 { self.before_last(!index as usize) } else { self.after_first(index as usize) }
    }

    #[inline(always)]
    fn by_count(self, index: isize, count: usize) -> Result<Option<usize>> {
        let position = if index < 0 { count.wrapping_add_signed(index) } else { index as usize };
        if position >= count {
            return Ok(None);
        }
        let is_from_tail = position > count / 2;
        if !F::SEEKS_BY_COUNT && (is_from_tail || index < 0) && self.last_if_sound().is_none() {
            return Ok(None);
        }
        let is_far =
            position.min(count - position) >= MIN_LANE_DISTANCE && self.suits_lanes(self.end());
        match is_far.then(|| self.by_lanes(position, count)).flatten() {
            None if is_from_tail => self.before_last(count - 1 - position),
            None => self.after_first(position),
            at => Ok(at),
        }
    }

    /// Guesses where the entry is, counts from there to the nearer end, and steps to put it right.
    #[inline(never)]
    fn by_lanes(self, position: usize, count: usize) -> Option<usize> {
        let share = (self.end() - F::HEADER_LEN) as u64 * position as u64 / count as u64;
        let (near, is_from_tail) = (F::HEADER_LEN + share as usize, position > count / 2);
        if is_from_tail {
            self.prefetch_between(near, self.end())
        } else {
            self.prefetch_between(0, near)
        }
        let mut at = self.guess_boundary(near)?;
        let reached = if is_from_tail {
            let last = F::last_offset(self.body()).ok()?.filter(|&last| at <= last)?;
            (count - 1).checked_sub(self.count_in_lanes::<ByLinks>(at, last)?)?
        } else {
            self.count_in_lanes::<ByTags>(F::HEADER_LEN, at)?
        };
        for _ in position..reached {
            let before = ByLinks::step::<F>(self.body(), at)?;
            at = Some(before)
                .filter(|&before| ByTags::step::<F>(self.body(), before) == Some(at))?;
        }
        for _ in reached..position {
            at = ByTags::step::<F>(self.body(), at)?;
        }
        Some(at).filter(|&at| !self.ends_at(at))
    }

    #[inline(always)]
    fn after_first(self, steps: usize) -> Result<Option<usize>> {
        Ok(Some(self.advance(F::HEADER_LEN, steps)?.0).filter(|&at| !self.ends_at(at)))
    }

    #[inline(always)]
    fn before_last(self, steps: usize) -> Result<Option<usize>> {
        let last = if self.is_empty() { None } else { F::last_offset(self.body())? };
        let Some(mut at) = last else { return Ok(None) };
        if steps > 0 {
            self.linked_entry(at)?;
        }
        for _ in 0..steps {
            at = match F::step_back(self.body(), at) {
                Ok(previous) => {
                    if (128..512).contains(&(at - previous)) {
                        self.body().prefetch_past(previous, false);
                    }
                    previous
                }
                Err(_) if self.opens_list(at) => return Ok(None),
                Err(error) => return Err(error),
            };
        }
        Ok(Some(at))
    }

    /// The C takes a prevlen of 0 for the first entry's, wherever it stands.
    #[cold]
    fn opens_list(self, at: usize) -> bool {
        at == F::HEADER_LEN || F::LINK_BEFORE_BOUNDARY == 0 && self.body().get(at) == Some(&0)
    }
}
