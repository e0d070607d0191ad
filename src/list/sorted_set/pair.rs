//! A member and its score, read together.

use super::score::estimate;
use crate::list::{Blob, Codec};
use crate::source::Source;
use crate::value::Value;

/// Both entries lie whole inside the list, and the second holds a number.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub at: usize,
    pub member: Value<'a>,
    pub score_at: usize,
    pub score: Value<'a>,
    pub estimate: f64,
    pub end: usize,
}

impl<'a, F: Codec> Blob<'a, F> {
    #[inline(always)]
    pub(super) fn pair_at(self, at: usize) -> Option<Pair<'a>> {
        let (score_at, member) = self.end_and_value(at)?;
        let (end, score) = self.end_and_value(score_at)?;
        Some(Pair { at, member, score_at, score, estimate: estimate(score)?, end })
    }

    /// The pair that ends at `end`, if its links and its tags agree.
    #[inline(always)]
    pub(super) fn pair_before(self, end: usize) -> Option<Pair<'a>> {
        self.pair_with_score_at(F::step_back(self.body(), end).ok()?).filter(|pair| pair.end == end)
    }

    #[inline(always)]
    pub(super) fn pair_with_score_at(self, score_at: usize) -> Option<Pair<'a>> {
        let at = F::step_back(self.body(), score_at).ok()?;
        self.pair_at(at).filter(|pair| pair.score_at == score_at)
    }

    /// As `Entry::prefetch_past` does.
    #[inline(always)]
    pub(super) fn prefetch_past_pair(self, pair: &Pair, is_forwards: bool) {
        if (64..512).contains(&(pair.end - pair.at)) {
            self.body().prefetch_past(pair.at, is_forwards);
        }
    }

    #[inline(always)]
    fn end_and_value(self, at: usize) -> Option<(usize, Value<'a>)> {
        F::read_then(
            self.body(),
            at,
            #[inline(always)]
            |entry, value| Some((entry.end, value)),
        )
    }
}
