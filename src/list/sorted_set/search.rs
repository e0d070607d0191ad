//! Finding a place among a sorted set's pairs.
//!
//! A search starts where the host's walk would, at its *near* end, and walks a few pairs. Then it
//! probes by bytes, on boundaries that are guessed as the lanes guess them. That only suggests where
//! to go on. A count from a known pair proves that a member starts there, and a walk goes the rest
//! of the way. So a wrong guess costs time, and never the answer.
//!
//! **The bound.** After the first few, probes go at growing distances and then bisect, so their
//! number grows with the logarithm of the bytes before the place. No count goes over more than
//! [`STEPS_PER_PAIR`] entries for each pair that is proved to lie before the place, so a long one is
//! made in stages, with a comparison after each. Each further attempt comes after a walk four times
//! as long.

use super::pair::{Pair, Pairs, Place};
use super::score::ReadScore;
use crate::hint::prefetch;
use crate::list::fast_path::FastPath;
use crate::list::strategy::{
    BYTES_TO_WALK, FREE_MARKER_BYTES, MARKER_BYTES_PER_ENTRY, STEPS_PER_PAIR,
    is_nearer_to_the_far_end,
};
use crate::list::ways::{ByLinks, ByTags};
use crate::list::{Codec, WINDOW};

/// So many pairs are walked first. If their scores suggest that the place is near, up to so many more are.
const FIRST_PAIRS: usize = 2;
const NEAR_PAIRS: usize = 24;
/// So many probes go where the place would be if the scores were evenly spread.
const INTERPOLATIONS: usize = 4;
/// The next is at most this many bytes on, and each later one at most so many times as far.
const FIRST_REACH: usize = 384;
const GROWTH: usize = 8;
/// A count may assume that this many pairs lie before the place, besides those that are proved to.
const FREE_PAIRS: usize = 8;

/// Two boundaries between pairs that the place lies between, and estimates of the scores there.
#[derive(Clone, Copy)]
struct Bracket {
    near: usize,
    far: usize,
    near_score: f64,
    far_score: f64,
}

/// What the probes of one attempt suggest.
struct Guesses {
    bracket: Bracket,
    probes: usize,
    /// How many met no boundary. A search for one is costly, so after a miss they only glance.
    misses: usize,
    reach: usize,
    /// An entry of the last pair that seemed to lie before the place.
    last_passed: Option<usize>,
}

/// A search that goes `FORWARDS`, or else backwards.
pub struct Search<'s, 'a, F, R, const FORWARDS: bool> {
    pairs: &'s Pairs<'a, F, R>,
    place: &'s Place<'s>,
    known: Bracket,
    /// The entries from where the search started to `known.near`. After a count from the far end,
    /// there may be more.
    passed: usize,
    /// The same to `known.far`, if a count has shown it.
    to_far: Option<usize>,
    /// Whether `passed` must stay exact.
    must_count: bool,
    /// No end marker lies before this offset. Once one `may_stop` the host's walk, no more is scanned.
    scanned: usize,
    may_stop: bool,
}

impl Bracket {
    #[inline(always)]
    fn len(self) -> usize {
        self.near.abs_diff(self.far)
    }

    #[inline(always)]
    fn has_score_of(self, pair: &Pair) -> bool {
        (pair.estimate >= self.near_score) == (pair.estimate <= self.far_score)
            || pair.estimate == self.near_score
            || pair.estimate == self.far_score
    }

    /// How many bytes from the near end a score would be, if scores were evenly spread. `None` if
    /// the scores tell nothing, as when it equals one of these.
    #[inline(always)]
    fn distance_of(self, score: f64) -> Option<usize> {
        let share = (score - self.near_score) / (self.far_score - self.near_score);
        (share > 0.0 && share < 1.0).then(|| (share * self.len() as u32 as f64) as u32 as usize)
    }
}

impl<'s, 'a, F: Codec, R: ReadScore, const FORWARDS: bool> Search<'s, 'a, F, R, FORWARDS> {
    /// The place is known to lie between the pairs `near` and `far`. Returns its offset, and how many
    /// pairs lie between the near one and it. That number is exact only if it `must_count`.
    #[inline(never)]
    pub fn run(
        pairs: &'s Pairs<'a, F, R>,
        place: &'s Place<'s>,
        near: &Pair,
        far: &Pair,
        must_count: bool,
    ) -> Option<(usize, usize)> {
        let (near_score, far_score) = (near.estimate, far.estimate);
        let (near, far) = if FORWARDS { (near.end, far.at) } else { (near.at, far.end) };
        let known = Bracket { near, far, near_score, far_score };
        let mut this = Self {
            pairs,
            place,
            known,
            passed: 0,
            to_far: None,
            must_count,
            scanned: 0,
            may_stop: false,
        };
        let mut to_walk = if pairs.list.is_worth_bisecting() { FIRST_PAIRS } else { usize::MAX };
        while !this.walk(to_walk)? {
            let (covered, left) = (
                this.known.near_score - near_score,
                place.score.unwrap_or(near_score) - this.known.near_score,
            );
            if to_walk == FIRST_PAIRS
                && left.abs() * (FIRST_PAIRS as f64) < covered.abs() * NEAR_PAIRS as f64
            {
                to_walk = NEAR_PAIRS;
                continue;
            }
            // However far it comes, what it knows is true.
            let _is_whole = this.attempt();
            to_walk = to_walk.saturating_mul(4);
        }
        Some((this.known.near, this.passed / 2))
    }

    /// Compares up to `limit` pairs at the near end. Returns whether it has come to the place.
    #[inline(always)]
    fn walk(&mut self, limit: usize) -> Option<bool> {
        let (mut known, mut left) = (self.known, limit);
        while left > 0 && Self::is_before(known.near, known.far) {
            let pair =
                if FORWARDS { self.pairs.at(known.near) } else { self.pairs.before(known.near) }?;
            self.pairs.prefetch_past(&pair, FORWARDS);
            if !self.is_passed(&pair)? {
                break;
            }
            (known, left) = (Self::narrowed(known, &pair, true), left - 1);
        }
        (self.known, self.passed) = (known, self.passed + 2 * (limit - left));
        Some(left > 0)
    }

    /// Probes, and proves what the probes suggest.
    #[inline(never)]
    fn attempt(&mut self) -> Option<()> {
        let mut guesses = Guesses {
            bracket: self.known,
            probes: 0,
            misses: 0,
            reach: FIRST_REACH,
            last_passed: None,
        };
        while let Some(undecided) = self.probe(&mut guesses)? {
            self.prove(undecided)?;
            // What has been proved overrules what was guessed.
            let (guessed, known) = (&mut guesses.bracket, self.known);
            if !Self::is_before(known.near, guessed.near) {
                (guessed.near, guessed.near_score) = (known.near, known.near_score);
                guesses.reach = guesses.reach.saturating_mul(GROWTH);
            }
            if !Self::is_before(guessed.far, known.far) {
                (guessed.far, guessed.far_score) = (known.far, known.far_score);
            }
        }
        self.prove(guesses.last_passed?).inspect(|()| FastPath::PlaceByBisection.has_answered())
    }

    /// Narrows the guesses until the place seems to be a short walk on. It stops early, and returns
    /// the offset of an entry, if only a count can tell on which side of the place that lies.
    #[inline(always)]
    fn probe(&self, guesses: &mut Guesses) -> Option<Option<usize>> {
        while let Some(distance) = self.next_distance(guesses) {
            let bracket = guesses.bracket;
            let start = Self::moved(bracket.near, distance) - if FORWARDS { 0 } else { WINDOW / 4 };
            guesses.probes += 1;
            if distance == bracket.len() / 2 {
                // A bisection's next probe is one of these two.
                for next in [start.wrapping_sub(distance / 2), start + distance / 2] {
                    prefetch(self.pairs.list.body(), next, 2);
                }
            }
            let at = self
                .pairs
                .list
                .guess_boundary(start, guesses.misses == 0)
                .filter(|&at| at < bracket.near.max(bracket.far));
            let Some(at) = at else {
                // The members are long here. The search goes on up to them, and walks through them.
                guesses.misses += 1;
                guesses.bracket.far = Self::moved(bracket.near, distance);
                guesses.probes = guesses.probes.max(INTERPOLATIONS);
                continue;
            };
            // The entry there is a member or a score. Often only one of those gives a likely score.
            let is_likely = |pair: &Pair| bracket.has_score_of(pair);
            let as_member = self.pairs.at(at).filter(is_likely);
            let could_be_score =
                as_member.is_none_or(|pair| self.pairs.could_be_score(pair.member));
            let as_score =
                could_be_score.then(|| self.pairs.with_score_at(at).filter(is_likely)).flatten();
            let Some(pair) = as_member.or(as_score) else { return Some(Some(at)) };
            let is_passed = self.is_passed(&pair)?;
            let mut narrowed = Self::narrowed(bracket, &pair, is_passed);
            if let (Some(_), Some(other)) = (as_member, as_score) {
                if self.is_passed(&other)? != is_passed {
                    return Some(Some(at));
                }
                // Either may be the true score, so the one that narrows less is taken.
                if narrowed.has_score_of(&pair) && !narrowed.has_score_of(&other) {
                    let wider = Self::narrowed(bracket, &other, is_passed);
                    (narrowed.near_score, narrowed.far_score) = (wider.near_score, wider.far_score);
                }
            }
            // The bracket must shrink, whatever the bytes.
            if narrowed.len() >= bracket.len() {
                break;
            }
            guesses.bracket = narrowed;
            if is_passed {
                (guesses.last_passed, guesses.reach) =
                    (Some(at), guesses.reach.saturating_mul(GROWTH));
            }
        }
        Some(None)
    }

    /// How many bytes on the next probe goes. `None` if a walk would be quicker.
    #[inline(always)]
    fn next_distance(&self, guesses: &Guesses) -> Option<usize> {
        let bracket = guesses.bracket;
        let interpolated = self
            .place
            .score
            .filter(|_| guesses.probes < INTERPOLATIONS)
            .and_then(|it| bracket.distance_of(it));
        let is_open = Self::is_before(bracket.near, bracket.far) && bracket.len() > BYTES_TO_WALK;
        match interpolated {
            _ if !is_open => None,
            Some(distance) if distance <= BYTES_TO_WALK && guesses.last_passed.is_some() => None,
            // It aims a little short, since only a pair before the place can be walked on from.
            Some(distance) if distance > BYTES_TO_WALK => {
                Some(distance - BYTES_TO_WALK / 2 - distance / 64)
            }
            _ => Some((bracket.len() / 2).min(guesses.reach)),
        }
    }

    /// Counts and compares, until the pair with an entry at `target` is known to be on one side.
    #[inline(never)]
    fn prove(&mut self, target: usize) -> Option<()> {
        let list = self.pairs.list;
        while self.holds(target) {
            let Bracket { near, far, .. } = self.known;
            let limit = STEPS_PER_PAIR * (self.passed / 2 + FREE_PAIRS);
            let (near_bytes, far_bytes) = (near.abs_diff(target), far.abs_diff(target));
            let prefers_far = is_nearer_to_the_far_end(near_bytes, far_bytes)
                && (self.to_far.is_some() || !self.must_count);
            // The mean size of an entry is only a guess, so each count aims a little below its limit.
            let mut stage = list.bytes_in(limit - limit / 4);
            if prefers_far && (far_bytes > stage || !self.may_scan_to(target)) {
                // Just enough to be allowed to count from the far end.
                stage = stage.min(2 * WINDOW + (4 * far_bytes).max(near_bytes) / STEPS_PER_PAIR);
            } else if let Some((at, count)) =
                prefers_far.then(|| self.count_from_far(target, limit)).flatten()
            {
                return self.learn(at, count, self.to_far.and_then(|it| it.checked_sub(count)));
            }
            let goal = Self::moved(near, stage.min(near_bytes));
            let cut = if stage + 2 * WINDOW < near_bytes {
                list.guess_boundary(goal, false)
            } else {
                Some(target)
            };
            list.prefetch_between(near.min(goal), near.max(goal));
            let (at, count) = match FORWARDS {
                true => {
                    list.count_towards::<ByTags>(near, cut.unwrap_or(goal), cut.is_some(), limit)
                }
                false => {
                    list.count_towards::<ByLinks>(near, cut.unwrap_or(goal), cut.is_some(), limit)
                }
            }?;
            self.learn(at, count, Some(self.passed + count))?;
        }
        Some(())
    }

    /// Counts from the far end to `at`, or to a boundary just past it, unless it gives up at `limit`.
    /// Returns that boundary and the count.
    #[inline(always)]
    fn count_from_far(&mut self, at: usize, limit: usize) -> Option<(usize, usize)> {
        let (list, Bracket { near, far, .. }) = (self.pairs.list, self.known);
        list.prefetch_between(at.min(far), at.max(far));
        if !FORWARDS {
            return list.count_towards::<ByTags>(far, at, true, limit).filter(|it| it.0 >= at);
        }
        // The host's walk from the head would stop at an early end marker, so a scan looks for one.
        if self.must_scan_to(at) {
            (!self.may_stop).then_some(())?;
            self.may_stop = list.may_stop_between(near.max(self.scanned), at);
            (!self.may_stop).then(|| self.scanned = at)?;
        }
        // Links can lead astray in an odd list, so they must come exactly to a likely boundary.
        Some((at, list.count_at_most::<ByLinks>(at, far, limit)?))
    }

    /// Whether a count from the far end to `at` needs a scan for an end marker first.
    #[inline(always)]
    fn must_scan_to(&self, at: usize) -> bool {
        FORWARDS && F::MAY_END_EARLY && self.to_far.is_none() && at > self.scanned
    }

    /// Whether that scan, if there is one, is within the bound.
    #[inline(always)]
    fn may_scan_to(&self, at: usize) -> bool {
        !self.must_scan_to(at)
            || at - self.known.near <= FREE_MARKER_BYTES + MARKER_BYTES_PER_ENTRY * self.passed
    }

    /// Compares the pair that has an entry at `at`, which is `count` entries from a known pair's
    /// start. `index` is the number of entries from where the search started, if that is known.
    /// `None` unless that narrows what is known.
    #[inline(always)]
    fn learn(&mut self, at: usize, count: usize, index: Option<usize>) -> Option<()> {
        let is_score = count % 2 == 1;
        let pair = if is_score { self.pairs.with_score_at(at) } else { self.pairs.at(at) }?;
        let is_passed = self.is_passed(&pair)?;
        let narrowed = Self::narrowed(self.known, &pair, is_passed);
        if narrowed.len() >= self.known.len() || Self::is_before(narrowed.far, narrowed.near) {
            return None;
        }
        // The entries to the far side of that pair.
        let beyond = index.map(|it| {
            if FORWARDS { it + 2 - usize::from(is_score) } else { it + usize::from(is_score) }
        });
        match is_passed {
            true => self.passed = beyond.unwrap_or(self.passed),
            false => self.to_far = beyond.and_then(|it| it.checked_sub(2)),
        }
        self.known = narrowed;
        Some(())
    }

    /// Whether the entry at `at` is in a pair that is not yet known to be on either side.
    #[inline(always)]
    fn holds(&self, at: usize) -> bool {
        let Bracket { near, far, .. } = self.known;
        (if FORWARDS { near..far } else { far..near }).contains(&at)
    }

    /// Whether the host's walk would go on past a pair.
    #[inline(always)]
    fn is_passed(&self, pair: &Pair<'a>) -> Option<bool> {
        Some(self.pairs.is_before(pair, self.place)? == FORWARDS)
    }

    #[inline(always)]
    fn narrowed(bracket: Bracket, pair: &Pair, is_passed: bool) -> Bracket {
        let (near_side, far_side) =
            if FORWARDS { (pair.at, pair.end) } else { (pair.end, pair.at) };
        match is_passed {
            true => Bracket { near: far_side, near_score: pair.estimate, ..bracket },
            false => Bracket { far: near_side, far_score: pair.estimate, ..bracket },
        }
    }

    #[inline(always)]
    fn is_before(at: usize, other: usize) -> bool {
        if FORWARDS { at < other } else { at > other }
    }

    #[inline(always)]
    fn moved(at: usize, bytes: usize) -> usize {
        if FORWARDS { at + bytes } else { at - bytes }
    }
}
