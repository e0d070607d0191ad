//! Reaching an entry by its position, where 0 is the first and -1 the last.

use super::codec::{BY_BRANCHES, BY_TABLE};
use super::fast_path::FastPath;
use super::strategy::{LONG_ENTRY, MIN_LANE_ENTRIES, NEAR_LINKS, NEAR_STEPS};
use super::walk::Progress;
use super::ways::{ByLinks, ByTags, Way};
use super::{Blob, Codec, Entry, WINDOW};
use crate::error::Result;
use crate::source::{BACKWARDS, Source};

/// In a ziplist of up to this many entries, `index` starts from the same end as the C. It then
/// meets damage where the C does, which Redis's corrupt-dump tests expect.
const FEW_ENTRIES: usize = 10;

impl<F: Codec> Blob<'_, F> {
    /// Returns the entry at `index`, by a walk from the nearer end. It trusts the header's count to
    /// choose that end.
    #[inline(always)]
    pub fn index(self, index: isize) -> Result<Option<Entry>> {
        let prefers_nearer_end = true;
        self.checked(self.offset_of_index(index, prefers_nearer_end)?)
    }

    /// Returns the entry at `index`, by a walk from the end that the C starts at. For a ziplist,
    /// the sign of the index gives that end. For a listpack this is the same as [`Self::index`].
    #[inline(always)]
    pub fn index_as_in_c(self, index: isize) -> Result<Option<Entry>> {
        let prefers_nearer_end = false;
        self.checked(self.offset_of_index(index, prefers_nearer_end)?)
    }

    /// Returns the entry that `steps + 1` calls of [`Self::next`] would reach from `at`.
    pub fn later_entry(self, at: usize, steps: usize) -> Result<Option<Entry>> {
        let Some(next) = self.next(at)? else { return Ok(None) };
        self.checked(self.go_forwards(next.at, steps)?)
    }

    /// Returns the entry that `steps + 1` calls of [`Self::previous`] would reach from `at`.
    pub fn earlier_entry(self, at: usize, steps: usize) -> Result<Option<Entry>> {
        let Some(previous) = self.previous(at)? else { return Ok(None) };
        let Progress { at, left: steps } = self.shortcut::<ByLinks>(previous.at, steps);
        self.checked(self.retreat(at, steps)?)
    }

    #[inline(always)]
    fn checked(self, at: Option<usize>) -> Result<Option<Entry>> {
        let Some(at) = at else { return Ok(None) };
        self.linked_entry(at).map(Some)
    }

    /// Returns the offset of the entry at `index`, without checking that entry. The walk starts at
    /// the same end as the C's, unless `prefers_nearer_end` is set. Queues ask for the first and
    /// last entries all the time, so those cases are inlined.
    #[inline(always)]
    pub fn offset_of_index(self, index: isize, prefers_nearer_end: bool) -> Result<Option<usize>> {
        // `lpSeek` finds nothing if the count is 0, and starts from the head if the count is 1 or
        // 2.
        let count = if F::SEEKS_BY_COUNT { self.stored_count() } else { usize::MAX };
        match (index, count) {
            (0, 1..) | (-1, 1) => return Ok(self.unless_end(self.head())),
            (-1, 3..) => return self.offset_of_last(),
            // The index is small and in the first half, so the C also starts from the head.
            _ if (index as usize) < NEAR_STEPS && index as usize <= count / 2 && count > 2 => {
                return Ok(self.unless_end(self.advance(self.head(), index as usize)?.at));
            }
            _ if !F::SEEKS_BY_COUNT && (!index as usize) < NEAR_LINKS => {
                let Some(last) = self.last_to_step_from(!index as usize)? else { return Ok(None) };
                return self.retreat(last, !index as usize);
            }
            _ => {}
        }
        self.seek_by_walk(index, prefers_nearer_end && !F::SEEKS_BY_COUNT)
    }

    #[inline(never)]
    fn seek_by_walk(self, index: isize, prefers_nearer_end: bool) -> Result<Option<usize>> {
        match self.known_count() {
            Some(count) if F::SEEKS_BY_COUNT => return self.by_count(index, count),
            Some(count) if prefers_nearer_end && count > FEW_ENTRIES => {
                // The C may start from the other end, where a damaged list can give another answer.
                // So only a valid entry is accepted here, and anything else is left to the C's
                // route below.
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
        match is_from_tail {
            true => self.before_last(count - 1 - position),
            false => self.after_first(position),
        }
    }

    /// Passes as many as it can of the `left` entries from `at`, by counting in lanes.
    ///
    /// It estimates from the mean size of an entry how many bytes those entries take, and counts up
    /// to there. If that falls short, it estimates again from the entries that it has just counted.
    /// If it overshoots, it steps back.
    ///
    /// **The bound.** A count gives up once it has passed a quarter more entries than are left, and
    /// the second count that gives up ends the attempt. So it counts fewer than four entries for
    /// each one that the C passes.
    #[inline(never)]
    fn pass_by_lanes<W: Way>(self, mut at: usize, mut left: usize) -> Progress {
        let mut span = self.bytes_in(left);
        let mut may_try_again = true;
        while left >= MIN_LANE_ENTRIES && (2 * left..=LONG_ENTRY * left).contains(&span) {
            // A guess at a boundary needs a window of bytes, so the lanes stop short of either end.
            let room = if W::IS_FORWARDS { self.end() } else { F::HEADER_LEN }.abs_diff(at);
            span = span.min(room.saturating_sub(2 * WINDOW));
            let near = W::moved(at, span);
            if span < 2 * MIN_LANE_ENTRIES {
                break;
            }
            self.prefetch_between(at.min(near), at.max(near));
            let Some(cut) = self.guess_boundary(near, self.is_worth_searching_for_cuts(span))
            else {
                break;
            };
            match self.count_in_lanes::<W>(at.min(cut), at.max(cut), left + left / 4) {
                Some(count) if count >= left => {
                    let found = self.step_against::<W>(cut, count - left);
                    return found
                        .inspect(|_| FastPath::IndexByLanes.has_answered())
                        .map_or(Progress { at, left }, |at| Progress { at, left: 0 });
                }
                Some(count @ 1..) => {
                    left -= count;
                    span = (at.abs_diff(cut) as u64 * left as u64 / count as u64) as usize;
                    at = cut;
                }
                // The count gave up. The entries here may be far shorter than the mean, so try
                // once more over fewer bytes.
                _ if core::mem::take(&mut may_try_again) => span = (span / 4).max(2 * left),
                _ => break,
            }
        }
        Progress { at, left }
    }

    /// Goes back from `at` by `steps` entries, against the direction of `W`. Returns `None` unless
    /// each step is the exact reverse of one of `W`'s.
    #[inline(always)]
    fn step_against<W: Way>(self, mut at: usize, steps: usize) -> Option<usize> {
        let back = if W::IS_FORWARDS { ByLinks::step::<F> } else { ByTags::step::<F> };
        for _ in 0..steps {
            at = back(self.body(), at)
                .filter(|&before| W::step::<F>(self.body(), before) == Some(at))?;
        }
        Some(at)
    }

    /// Passes as many as it can of the `left` entries from `at`, by the stride and then in lanes.
    /// The caller walks the rest.
    #[inline(always)]
    fn shortcut<W: Way>(self, mut at: usize, mut left: usize) -> Progress {
        if let Some(sizes) =
            self.may_step_by_stride(left).then(|| self.stride_at::<W, 2>(at)).flatten()
        {
            Progress { at, left } = self.pass_by_stride::<W>(at, left, sizes);
            if left < 2 {
                FastPath::IndexByStride.has_answered();
            }
        }
        match self.known_count() {
            Some(count) if (Self::MIN_INDEX_FOR_LANES..count).contains(&left) => {
                self.pass_by_lanes::<W>(at, left)
            }
            _ => Progress { at, left },
        }
    }

    #[inline(always)]
    fn unless_end(self, at: usize) -> Option<usize> {
        Some(at).filter(|&at| !self.ends_at(at))
    }

    #[inline(never)]
    fn after_first(self, steps: usize) -> Result<Option<usize>> {
        self.go_forwards(F::HEADER_LEN, steps)
    }

    #[inline(always)]
    fn go_forwards(self, from: usize, steps: usize) -> Result<Option<usize>> {
        let Progress { at, left: steps } = self.shortcut::<ByTags>(from, steps);
        let at = self.past_metadata(at);
        let walked = match self.walks_by_branches() {
            true => self.advance_by::<BY_BRANCHES>(at, steps)?,
            false => self.advance_by::<BY_TABLE>(at, steps)?,
        };
        Ok(self.unless_end(walked.at))
    }

    #[inline(never)]
    fn before_last(self, steps: usize) -> Result<Option<usize>> {
        let Some(last) = self.last_to_step_from(steps)? else { return Ok(None) };
        let Progress { at, left: steps } = self.shortcut::<ByLinks>(last, steps);
        self.retreat(at, steps)
    }

    /// Returns the offset of the last entry, and checks that entry if a walk is to step back from
    /// it.
    #[inline(always)]
    fn last_to_step_from(self, steps: usize) -> Result<Option<usize>> {
        let last = self.offset_of_last()?;
        last.filter(|_| steps > 0).map(|last| self.linked_entry(last)).transpose()?;
        Ok(last)
    }

    /// Steps back from `at` by `steps` entries. Returns `None` if the list has too few.
    #[inline(always)]
    fn retreat(self, mut at: usize, steps: usize) -> Result<Option<usize>> {
        for _ in 0..steps {
            at = match F::step_back(self.body(), at) {
                Ok(previous) => {
                    if (128..512).contains(&(at - previous)) {
                        self.body().prefetch_past(previous, BACKWARDS);
                    }
                    let Some(previous) = self.before_metadata(previous)? else { return Ok(None) };
                    previous
                }
                Err(_) if F::opens_list(self.body(), at) => return Ok(None),
                Err(error) => return Err(error),
            };
        }
        Ok(Some(at))
    }
}
