//! A member and its score, read together, and how such a pair compares with what is sought.

use core::cmp::Ordering;

use super::Member;
use super::score::{ReadScore, Scores};
use crate::list::codec::{BY_BRANCHES, WITH_NUMBER};
use crate::list::{Blob, Codec};
use crate::source::Source;
use crate::value::{MAX_DECIMAL_LEN, Value};

/// A member and its score. Both entries lie whole inside the list, and the second holds a number.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub at: usize,
    pub member: Value<'a>,
    pub score_at: usize,
    pub score: Value<'a>,
    /// The score's approximate value: see [`Scores::estimate`].
    pub estimate: f64,
    pub end: usize,
}

/// A position in a sorted set's order, which every pair is either before or after. A field that is
/// `None` is not compared.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub score: Option<f64>,
    pub member: Option<Member<'a>>,
    /// Whether a pair that compares equal counts as coming before the place.
    pub is_after_equal: bool,
}

/// Reads the pairs of one list.
pub struct Pairs<'a, F, R> {
    pub list: Blob<'a, F>,
    scores: Scores<'a, R>,
}

impl<'a, F: Codec, R: ReadScore> Pairs<'a, F, R> {
    #[inline(always)]
    pub fn new(list: Blob<'a, F>, read_score: R) -> Self {
        Self { list, scores: Scores::new(read_score) }
    }

    #[inline(always)]
    pub fn at(&self, at: usize) -> Option<Pair<'a>> {
        let (score_at, member) = self.end_and_value(at)?;
        let (end, score) = self.end_and_value(score_at)?;
        Some(Pair {
            at,
            member,
            score_at,
            score,
            estimate: self.scores.estimate(score, score_at)?,
            end,
        })
    }

    /// Reads the pair that ends at `end`, if its links and its tags agree.
    #[inline(always)]
    pub fn before(&self, end: usize) -> Option<Pair<'a>> {
        self.with_score_at(F::step_back(self.list.body(), end).ok()?).filter(|pair| pair.end == end)
    }

    #[inline(always)]
    pub fn with_score_at(&self, score_at: usize) -> Option<Pair<'a>> {
        let at = F::step_back(self.list.body(), score_at).ok()?;
        self.at(at).filter(|pair| pair.score_at == score_at)
    }

    /// Whether a value could be a score, judging by its first byte and its length.
    #[inline(always)]
    pub fn could_be_score(&self, stored: Value) -> bool {
        !matches!(stored, Value::Bytes(text) if !super::score::may_be_decimal(text))
    }

    /// Whether `pair` comes before `place`. Returns `None` if the place's score is a NaN.
    #[inline(always)]
    pub fn is_before(&self, pair: &Pair<'a>, place: &Place) -> Option<bool> {
        let mut order = match place.score {
            Some(score) => self.scores.compare(pair.score, pair.score_at, pair.estimate, score)?,
            None => Ordering::Equal,
        };
        if let (Ordering::Equal, Some(member)) = (order, place.member) {
            order = compare_member(pair.member, member);
        }
        Some(order.is_lt() | (order.is_eq() & place.is_after_equal))
    }

    /// Prefetches for a walk that will go on past `pair`, if the pair is long but not very long.
    #[inline(always)]
    pub fn prefetch_past(&self, pair: &Pair, is_forwards: bool) {
        if (64..512).contains(&(pair.end - pair.at)) {
            self.list.body().prefetch_past(pair.at, is_forwards);
        }
    }

    #[inline(always)]
    fn end_and_value(&self, at: usize) -> Option<(usize, Value<'a>)> {
        let body = self.list.bounded_body();
        F::open::<_, WITH_NUMBER, BY_BRANCHES>(
            body,
            at,
            #[inline(always)]
            |entry, number| Some((entry.end, entry.value(body, number)?)),
        )
    }
}

/// Compares members as Redis does: by bytes, and then by length. An integer is compared as its
/// digits.
#[inline(always)]
fn compare_member(stored: Value, other: Member) -> Ordering {
    match other {
        Member::BelowAll => Ordering::Greater,
        Member::Text(text) => stored.text(&mut [0; MAX_DECIMAL_LEN]).cmp(text),
        Member::AboveAll => Ordering::Less,
    }
}
