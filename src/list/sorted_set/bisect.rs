//! Finding where a sorted set's pairs stop being below something.
//!
//! Bisection goes by bytes, on boundaries that are guessed as the lanes guess them. It only
//! suggests where to start. A count from a known pair proves that a member starts there, and a walk
//! goes the rest of the way. So a wrong guess costs time, and never the answer.

use core::ops::RangeInclusive;

use super::pair::Pair;
use super::score::{ReadScore, estimate};
use super::{End, SortedSet};
use crate::hint::prefetch;
use crate::list::fast_path::FastPath;
use crate::list::strategy::BYTES_TO_WALK;
use crate::list::ways::{ByLinks, ByTags, Way};
use crate::list::{Codec, WINDOW};

/// Two offsets that the place lies between.
#[derive(Clone, Copy)]
struct Between {
    low: usize,
    high: usize,
}

impl<'a, F: Codec, R: ReadScore> SortedSet<'a, F, R> {
    /// The first pair that is not below, or else the list's end. The host's walk starts at `end`.
    #[inline(always)]
    pub(super) fn first_not_below(
        &self,
        end: End,
        is_below: impl Fn(&Pair) -> Option<bool>,
    ) -> Option<usize> {
        // Feeds and rate limiters append, and most ranges are open at one end.
        if is_below(&self.last)? {
            return Some(self.list.end());
        } else if !is_below(&self.first)? {
            return Some(F::HEADER_LEN);
        }
        let all = Between { low: self.first.end, high: self.last.at };
        let near = self.list.is_worth_bisecting().then(|| self.bisect(end, all, &is_below));
        let mut at = near.flatten().unwrap_or(if end == End::First { all.low } else { all.high });
        let start = at;
        loop {
            let pair = self.list.pair_at(at)?;
            self.list.prefetch_past_pair(&pair, true);
            if !is_below(&pair)? {
                break;
            }
            at = pair.end;
        }
        if at == start {
            while at > all.low {
                let pair = self.list.pair_before(at)?;
                self.list.prefetch_past_pair(&pair, false);
                if is_below(&pair)? {
                    break;
                }
                at = pair.at;
            }
        }
        Some(at)
    }

    /// A member that is proved to be one, and is likely to be just before the place.
    #[inline(always)]
    fn bisect(
        &self,
        end: End,
        mut known: Between,
        is_below: impl Fn(&Pair) -> Option<bool>,
    ) -> Option<usize> {
        let mut guessed = known;
        let mut scores = self.first.estimate..=self.last.estimate;
        while guessed.high > guessed.low + BYTES_TO_WALK {
            let quarter = (guessed.high - guessed.low) / 4;
            for next in [guessed.low + quarter, guessed.high - quarter] {
                prefetch(self.list.body(), next, 2);
            }
            let Some(at) = self.guess_before(guessed.low + 2 * quarter, guessed.high) else {
                break;
            };
            let likely = self.likely_pair(at, &scores);
            let pair = match likely {
                Some(pair) => pair,
                None => self.list.pair_at(self.prove(end, known, at)?)?,
            };
            let score = pair.estimate;
            // Each bound moves to `at` or beyond, so the loop ends whatever the bytes.
            if is_below(&pair)? {
                (guessed.low, scores) = (pair.end.min(guessed.high), score..=*scores.end());
                known.low = if likely.is_none() { pair.end } else { known.low };
            } else {
                (guessed.high, scores) = (at, *scores.start()..=score);
                known.high = if likely.is_none() { pair.at } else { known.high };
            }
        }
        self.prove(end, known, guessed.low).inspect(|_| FastPath::PlaceByBisection.has_answered())
    }

    /// An offset in `near..limit` at which an entry seems to start. A long member may fill
    /// several windows.
    #[inline(always)]
    fn guess_before(&self, mut near: usize, limit: usize) -> Option<usize> {
        while near < limit {
            match self.list.guess_boundary(near, true) {
                Some(at) => return (at < limit).then_some(at),
                None => near += 2 * WINDOW,
            }
        }
        None
    }

    /// The pair that has the entry at `at`, if only one of that entry and the next could be among
    /// `scores`. Otherwise it takes a count to tell which is a member.
    #[inline(always)]
    fn likely_pair(&self, at: usize, scores: &RangeInclusive<f64>) -> Option<Pair<'a>> {
        let is_likely = |pair: &Pair| scores.contains(&pair.estimate);
        let Some(pair) = self.list.pair_at(at).filter(is_likely) else {
            return self.list.pair_with_score_at(at).filter(is_likely);
        };
        estimate(pair.member).is_none_or(|it| !scores.contains(&it)).then_some(pair)
    }

    /// The member at `at` or one entry on, if a count from one of the `known` members lands on `at`.
    #[inline(never)]
    fn prove(&self, end: End, known: Between, at: usize) -> Option<usize> {
        let (list, at) = (self.list, at.min(known.high));
        let (before, after) = (at.checked_sub(known.low)?, known.high - at);
        // The host's walk from the head would stop at an early end marker.
        let may_stop = F::MAY_END_EARLY && end == End::First;
        let count = if list.is_proved_sooner_from_the_tail(before, after, may_stop)
            && !(may_stop && list.may_stop_between(known.low, at))
        {
            list.prefetch_between(at, known.high);
            list.count_between::<ByLinks>(at, known.high)?
        } else {
            list.prefetch_between(known.low, at);
            list.count_between::<ByTags>(known.low, at)?
        };
        if count % 2 == 0 { Some(at) } else { ByTags::step::<F>(list.body(), at) }
    }
}
