//! Searching a packed sorted set by its order. The list holds *pairs* of a member and its score,
//! ordered by score and then by member.
//!
//! Any search may *decline*, and the host's own code then walks the list as usual. A search
//! declines on a NaN, on a damaged entry, and wherever a wrong header could make the host's walk
//! give another answer. Functions here that return an `Option` decline with `None`.
//!
//! An offset that a search returns is always that of a whole entry. If the set is in order, it is
//! the entry that the host's walk would find.

mod pair;
mod rank;
mod score;
mod search;

use core::cmp::Ordering;
use core::ops::Range;

use super::ways::ByTags;
use super::{Blob, Codec};
use crate::source::{BACKWARDS, FORWARDS};
use pair::{Pair, Pairs, Place};
pub use score::ReadScore;
use search::{Located, Search};

/// If the header's count is lower than this, `lpSeek` may walk to the first or last pair from the
/// opposite end, so the searches decline.
const FEWEST_ENTRIES: usize = 6;

/// The values of the argument `must_count` of [`Search::run`].
const WITH_COUNT: bool = true;
const OFFSET_ONLY: bool = false;

/// The result of a search for something that may not be in the set.
#[derive(Clone, Copy)]
pub enum Answer<T> {
    /// The search cannot be sure, so the host's own code must answer.
    Declined,
    Absent,
    Found(T),
}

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

/// The limit of a range by member, as in ZRANGEBYLEX: `-`, a string, or `+`.
#[derive(Clone, Copy, Debug)]
pub enum Member<'a> {
    BelowAll,
    Text(&'a [u8]),
    AboveAll,
}

/// How a pair moves when its score changes.
pub struct Move {
    /// The bytes that the pair occupies before the move.
    pub from: Range<usize>,
    /// The offset of the pair that will follow it, or of the end marker.
    pub to: usize,
}

/// The last pair in a range, found by counting from an earlier pair.
pub struct Counted {
    pub member_at: usize,
    pub score_at: usize,
    /// How many pairs further on it is than the pair where the count started.
    pub steps: usize,
}

pub struct SortedSet<'a, F, R> {
    pairs: Pairs<'a, F, R>,
    first: Pair<'a>,
    last: Pair<'a>,
}

impl<'a> Bound<f64> {
    fn place(self, end: End) -> Place<'a> {
        Place {
            score: Some(self.value),
            member: None,
            is_after_equal: self.is_exclusive == (end == End::First),
        }
    }
}

impl<'a> Bound<Member<'a>> {
    fn place(self, end: End) -> Place<'a> {
        Place {
            score: None,
            member: Some(self.value),
            is_after_equal: self.is_exclusive == (end == End::First),
        }
    }
}

/// Returns the place at which the host would insert this pair.
fn place_of(score: f64, member: &[u8]) -> Place<'_> {
    Place { score: Some(score), member: Some(Member::Text(member)), is_after_equal: true }
}

impl<'a, F: Codec, R: ReadScore> SortedSet<'a, F, R> {
    #[inline(always)]
    pub fn new(list: Blob<'a, F>, read_score: R) -> Option<Self> {
        if list.known_count().is_some_and(|count| count < FEWEST_ENTRIES || count % 2 == 1) {
            return None;
        }
        let pairs = Pairs::new(list, read_score);
        let last_score = F::last_offset(list.body()).ok()??;
        let last = pairs.with_score_at(last_score).filter(|last| last.end == list.end())?;
        Some(Self { first: pairs.at(F::HEADER_LEN)?, last, pairs })
    }

    /// Finds the first pair that sorts after this score and member. A new pair is inserted before
    /// it.
    pub fn place_for(&self, score: f64, member: &[u8]) -> Answer<usize> {
        match self.find(End::First, &place_of(score, member)) {
            None => Answer::Declined,
            Some(at) if at == self.last.end => Answer::Absent,
            Some(at) => self.hand_out(at),
        }
    }

    /// Works out where the pair at `at` must move if its score becomes `score`. The search starts
    /// from that pair, since the host has already walked to it.
    pub fn move_for(&self, at: usize, score: f64, member: &[u8]) -> Option<Move> {
        // The host's insert would recompute a saturated count and a move would not, so decline.
        self.pairs.list.known_count()?;
        let own = self.pairs.at(at)?;
        let place = place_of(score, member);
        let goes_up = self.pairs.is_before(&own, &place)?;
        let (far, beyond) =
            if goes_up { (&self.last, self.last.end) } else { (&self.first, self.first.at) };
        let to = match self.pairs.is_before(far, &place)? == goes_up {
            true => beyond,
            false => self.search(&place, &own, far, OFFSET_ONLY)?.at,
        };
        // Decline unless a valid pair follows. If an early end marker follows, the host's insert
        // would append after that marker.
        if to == own.at && own.end != self.last.end {
            self.pairs.at(own.end)?;
        }
        let is_outside = to <= own.at || (own.end..=self.last.end).contains(&to);
        (is_outside && self.pairs.list.entry_or_end(to).is_ok())
            .then_some(Move { from: own.at..own.end, to })
    }

    /// Finds the first or the last pair in a range of scores.
    pub fn range_by_score(&self, end: End, [min, max]: [Bound<f64>; 2]) -> Answer<usize> {
        match min.value.partial_cmp(&max.value) {
            None => Answer::Declined,
            Some(Ordering::Greater) => Answer::Absent,
            Some(_) => self.end_of_range(end, &min.place(End::First), &max.place(End::Last)),
        }
    }

    /// Finds the first or the last pair in a range of members.
    pub fn range_by_member(&self, end: End, [min, max]: [Bound<Member>; 2]) -> Answer<usize> {
        if !self.has_one_score() {
            return Answer::Declined;
        }
        self.end_of_range(end, &min.place(End::First), &max.place(End::Last))
    }

    /// Counts from the pair at `at` to the last whose score is within `max`.
    pub fn count_by_score(&self, at: usize, max: Bound<f64>) -> Option<Counted> {
        self.count_to(at, &max.place(End::Last))
    }

    /// Counts from the pair at `at` to the last whose member is within `max`.
    pub fn count_by_member(&self, at: usize, max: Bound<Member>) -> Option<Counted> {
        self.has_one_score().then(|| self.count_to(at, &max.place(End::Last)))?
    }

    /// Whether all scores are equal. Only then are the members in order across the whole set.
    fn has_one_score(&self) -> bool {
        self.first.score == self.last.score
    }

    #[inline(never)]
    fn count_to(&self, at: usize, place: &Place) -> Option<Counted> {
        let list = self.pairs.list;
        let start = self.pairs.at(at)?;
        self.pairs.is_before(&start, place)?.then_some(())?;
        let (last, steps) = if self.pairs.is_before(&self.last, place)? {
            // The range reaches the last pair, so the host's loop would walk all the way too.
            list.prefetch_between(at, self.last.at);
            let entries =
                list.count_between::<ByTags>(at, self.last.at).filter(|it| it % 2 == 0)?;
            (self.last, entries / 2)
        } else {
            let Located { at: end, pairs_between: steps } = (at < self.last.at)
                .then(|| self.search(place, &start, &self.last, WITH_COUNT))??;
            (self.pairs.before(end)?, steps)
        };
        list.entry(last.at).and(list.entry(last.score_at)).ok()?;
        Some(Counted { member_at: last.at, score_at: last.score_at, steps })
    }

    #[inline(never)]
    fn end_of_range(&self, end: End, start: &Place, finish: &Place) -> Answer<usize> {
        let Some(at) = self.find(end, if end == End::First { start } else { finish }) else {
            return Answer::Declined;
        };
        let pair = match end {
            End::First if at == self.last.end => return Answer::Absent,
            End::Last if at == self.first.at => return Answer::Absent,
            End::First if at == self.first.at => Some(self.first),
            End::Last if at == self.last.end => Some(self.last),
            End::First => self.pairs.at(at),
            End::Last => self.pairs.before(at),
        };
        let Some(pair) = pair else { return Answer::Declined };
        // Redis's commands assert that the pair they get is in the range, so test this very pair
        // against the range's other limit.
        let is_inside = match end {
            End::First => self.pairs.is_before(&pair, finish),
            End::Last => self.pairs.is_before(&pair, start).map(|is_before| !is_before),
        };
        match is_inside {
            None => Answer::Declined,
            Some(false) => Answer::Absent,
            Some(true) => self.hand_out(pair.at),
        }
    }

    /// Returns the offset of the first pair after `place`, or of the end marker if there is none.
    /// `end` is the end at which the host's walk would start.
    #[inline(always)]
    fn find(&self, end: End, place: &Place) -> Option<usize> {
        // Try the two ends first: feeds and rate limiters append, and most ranges are open at one
        // end.
        if self.pairs.is_before(&self.last, place)? {
            return Some(self.last.end);
        } else if !self.pairs.is_before(&self.first, place)? {
            return Some(self.first.at);
        }
        let (near, far) =
            if end == End::First { (&self.first, &self.last) } else { (&self.last, &self.first) };
        Some(self.search(place, near, far, OFFSET_ONLY)?.at)
    }

    /// Calls [`Search::run`] in the direction from `near` to `far`.
    #[inline(always)]
    fn search(&self, place: &Place, near: &Pair, far: &Pair, must_count: bool) -> Option<Located> {
        match near.at < far.at {
            true => Search::<F, R, FORWARDS>::run(&self.pairs, place, near, far, must_count),
            false => Search::<F, R, BACKWARDS>::run(&self.pairs, place, near, far, must_count),
        }
    }

    /// Checks the entry at `at` before it is given to the host, and declines if it is damaged.
    #[inline(always)]
    fn hand_out(&self, at: usize) -> Answer<usize> {
        self.pairs.list.entry(at).map_or(Answer::Declined, |entry| Answer::Found(entry.at))
    }
}
