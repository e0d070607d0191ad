//! Searching a sorted set by its order: pairs of member and score, by score and then by member.
//!
//! Each search may *decline*, by returning `None`, and the host's own walk then answers. It does so
//! on a NaN, on damage, and wherever the header could send that walk another way. An answer is the
//! offset of a whole entry. It is the one that the host's walk finds, if the set is in order.

mod bisect;
mod pair;
mod rank;
mod score;

use core::cmp::Ordering;

use super::{Blob, Codec};
use crate::value::MAX_DECIMAL_LEN;
use pair::Pair;
pub use score::ReadScore;

/// With a lower count, `lpSeek` may not reach the first and last pairs from their own ends.
const FEWEST_ENTRIES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    First,
    Last,
}

/// One end of a range.
#[derive(Clone, Copy, Debug)]
pub struct Bound<T> {
    pub value: T,
    pub is_exclusive: bool,
}

/// What a range by member can be bounded by.
#[derive(Clone, Copy, Debug)]
pub enum Member<'a> {
    BelowAll,
    Text(&'a [u8]),
    AboveAll,
}

pub struct SortedSet<'a, F, R> {
    list: Blob<'a, F>,
    first: Pair<'a>,
    last: Pair<'a>,
    read_score: R,
}

impl<'a, F: Codec, R: ReadScore> SortedSet<'a, F, R> {
    #[inline(always)]
    pub fn new(list: Blob<'a, F>, read_score: R) -> Option<Self> {
        if list.known_count().is_some_and(|count| count < FEWEST_ENTRIES || count % 2 == 1) {
            return None;
        }
        let last_score = F::last_offset(list.body()).ok()??;
        let last = list.pair_with_score_at(last_score).filter(|last| last.end == list.end())?;
        Some(Self { list, first: list.pair_at(F::HEADER_LEN)?, last, read_score })
    }

    /// The first pair above this one, if there is any.
    pub fn place_for(&self, score: f64, member: &[u8]) -> Option<Option<usize>> {
        let at = self.first_not_below(End::First, |pair| {
            let order = self.compare_score(pair, score)?;
            Some(order.then_with(|| compare_member(pair, Member::Text(member))).is_le())
        })?;
        if at == self.list.end() { Some(None) } else { self.hand_out(at) }
    }

    /// The first or last pair in a range of scores, if there is any.
    pub fn range_by_score(&self, end: End, [min, max]: [Bound<f64>; 2]) -> Option<Option<usize>> {
        match min.value.partial_cmp(&max.value)? {
            Ordering::Greater => Some(None),
            _ => self.end_of_range(end, [min, max], |pair, score| self.compare_score(pair, score)),
        }
    }

    /// The same for a range of members, which are in order only if all scores are equal.
    pub fn range_by_member(&self, end: End, range: [Bound<Member>; 2]) -> Option<Option<usize>> {
        if self.first.score != self.last.score {
            return None;
        }
        self.end_of_range(end, range, |pair, member| Some(compare_member(pair, member)))
    }

    #[inline(always)]
    fn end_of_range<T: Copy>(
        &self,
        end: End,
        [min, max]: [Bound<T>; 2],
        compare: impl Fn(&Pair, T) -> Option<Ordering>,
    ) -> Option<Option<usize>> {
        let is_below = |pair: &Pair, bound: T, or_equal: bool| {
            compare(pair, bound).map(|order| order.is_lt() | (or_equal & order.is_eq()))
        };
        let (bound, or_equal) = match end {
            End::First => (min.value, min.is_exclusive),
            End::Last => (max.value, !max.is_exclusive),
        };
        let at = self.first_not_below(end, |pair| is_below(pair, bound, or_equal))?;
        let pair = match end {
            End::First if at == self.list.end() => return Some(None),
            End::Last if at == F::HEADER_LEN => return Some(None),
            End::First => self.list.pair_at(at)?,
            End::Last if at == self.list.end() => self.last,
            End::Last => self.list.pair_before(at)?,
        };
        // Commands assert that the pair is in their range, so this is asked of that very pair.
        let is_inside = match end {
            End::First => is_below(&pair, max.value, !max.is_exclusive)?,
            End::Last => !is_below(&pair, min.value, min.is_exclusive)?,
        };
        if is_inside { self.hand_out(pair.at) } else { Some(None) }
    }

    #[inline(always)]
    fn hand_out(&self, at: usize) -> Option<Option<usize>> {
        self.list.entry(at).ok().map(|entry| Some(entry.at))
    }

    #[inline(always)]
    fn compare_score(&self, pair: &Pair, score: f64) -> Option<Ordering> {
        score::compare((pair.score, pair.estimate), score, || (self.read_score)(pair.score_at))
    }
}

/// By bytes, and then by length. An integer is compared as its digits.
#[inline(always)]
fn compare_member(pair: &Pair, other: Member) -> Ordering {
    match other {
        Member::BelowAll => Ordering::Greater,
        Member::Text(text) => pair.member.text(&mut [0; MAX_DECIMAL_LEN]).cmp(text),
        Member::AboveAll => Ordering::Less,
    }
}
