//! Finding a place among a sorted set's pairs.
//!
//! A search starts at the end where the host's walk would, called the *near* end, and walks a few
//! pairs. Then it *probes*: it jumps to a byte offset, guesses a boundary there as the lanes do,
//! and reads a score. A probe only suggests where the place is, since the boundary may be false. So
//! a count of entries from a known pair then *proves* that a pair starts there, and a walk goes the
//! rest of the way. A wrong guess costs time but cannot change the answer.
//!
//! **The bound.** After the first few, probes go at growing distances and then bisect, so their
//! number grows with the logarithm of the bytes before the place. A count may cover
//! [`STEPS_PER_PAIR`] entries for each pair that is proved to lie before the place. A long count is
//! therefore made in stages, with a comparison after each. If an attempt fails, the walk before the
//! next attempt is four times as long as the last.

use super::pair::{Pair, Pairs, Place};
use super::score::ReadScore;
use crate::hint::prefetch;
use crate::list::fast_path::FastPath;
use crate::list::lanes::{GOAL_IS_BOUNDARY, QUICK_GUESS_ONLY};
use crate::list::strategy::{
    BYTES_TO_WALK, FREE_MARKER_BYTES, MARKER_BYTES_PER_ENTRY, STEPS_PER_PAIR,
    is_nearer_to_the_far_end,
};
use crate::list::ways::{ByLinks, ByTags};
use crate::list::{Codec, WINDOW, Walked};

/// How many pairs are walked before any probe.
const FIRST_PAIRS: usize = 2;
/// How many more pairs are walked, if the first scores suggest that the place is that near.
const NEAR_PAIRS: usize = 24;
/// How many probes use interpolation: they go where the place would be if scores were evenly
/// spread.
const INTERPOLATIONS: usize = 4;
/// The furthest, in bytes, that the first probe without interpolation may jump.
const FIRST_REACH: usize = 384;
/// The factor by which that limit grows after each probe that falls short of the place.
const GROWTH: usize = 8;
/// When the limit of a count is worked out, this many pairs are added to those that are proved to
/// lie before the place.
const FREE_PAIRS: usize = 8;

/// The part of the list that contains the place: two boundaries between pairs, and estimates of the
/// scores at each.
#[derive(Clone, Copy)]
struct Bracket {
    near: usize,
    far: usize,
    near_score: f64,
    far_score: f64,
}

/// What the probes of one attempt suggest. None of it has been proved.
struct Guesses {
    bracket: Bracket,
    probes: usize,
    /// How many probes found no boundary. The slower search for a boundary is costly, so it is not
    /// used again after the first miss.
    misses: usize,
    /// The furthest, in bytes, that the next probe without interpolation may jump.
    reach: usize,
    /// The offset of an entry in the last pair that seemed to lie on the near side of the place.
    last_passed: Option<usize>,
}

/// Where a search found its place.
pub struct Located {
    /// The offset of the first pair after the place.
    pub at: usize,
    /// How many pairs lie between the place and the pair at which the search started.
    pub pairs_between: usize,
}

/// Why the probes stopped.
enum Probed {
    /// They have narrowed the bracket as far as they can.
    Finished,
    /// The entry at this offset could be a member or a score, and only a count can tell.
    NeedsCount(usize),
}

/// The state of one search, which goes from the head if `FORWARDS` is set, and otherwise from the
/// tail.
pub struct Search<'s, 'a, F, R, const FORWARDS: bool> {
    pairs: &'s Pairs<'a, F, R>,
    place: &'s Place<'s>,
    /// The part of the list that is proved to contain the place.
    known: Bracket,
    /// The number of entries from the start of the search to `known.near`. After a count from the
    /// far end, this may be too low.
    passed: usize,
    /// The number of entries from the start of the search to `known.far`, if a count has shown it.
    to_far: Option<usize>,
    /// Whether `passed` must stay exact.
    must_count: bool,
    /// The list has been scanned for an early end marker up to this offset, and has none.
    scanned: usize,
    /// Whether that scan has found a possible early end marker. If so, it is not tried again.
    may_stop: bool,
}

impl Bracket {
    #[inline(always)]
    fn len(self) -> usize {
        self.near.abs_diff(self.far)
    }

    /// Whether the score of `pair` lies between the scores at the two ends.
    #[inline(always)]
    fn has_score_of(self, pair: &Pair) -> bool {
        (pair.estimate >= self.near_score) == (pair.estimate <= self.far_score)
            || pair.estimate == self.near_score
            || pair.estimate == self.far_score
    }

    /// Estimates how many bytes from the near end `score` lies, assuming that scores are evenly
    /// spread. Returns `None` unless it is strictly between the scores at the two ends.
    #[inline(always)]
    fn distance_of(self, score: f64) -> Option<usize> {
        let share = (score - self.near_score) / (self.far_score - self.near_score);
        (share > 0.0 && share < 1.0).then(|| (share * self.len() as u32 as f64) as u32 as usize)
    }
}

impl<'s, 'a, F: Codec, R: ReadScore, const FORWARDS: bool> Search<'s, 'a, F, R, FORWARDS> {
    /// Finds `place`, which is known to lie between the pairs `near` and `far`. The number of pairs
    /// in the result is exact only if `must_count` is set.
    #[inline(never)]
    pub fn run(
        pairs: &'s Pairs<'a, F, R>,
        place: &'s Place<'s>,
        near: &Pair,
        far: &Pair,
        must_count: bool,
    ) -> Option<Located> {
        let near_score = near.estimate;
        let far_score = far.estimate;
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
            let covered = this.known.near_score - near_score;
            let left = place.score.unwrap_or(near_score) - this.known.near_score;
            if to_walk == FIRST_PAIRS
                && left.abs() * (FIRST_PAIRS as f64) < covered.abs() * NEAR_PAIRS as f64
            {
                to_walk = NEAR_PAIRS;
                continue;
            }
            // An attempt that fails midway has still recorded only proved facts, so the walk can go
            // on from them.
            let _is_whole = this.attempt();
            to_walk = to_walk.saturating_mul(4);
        }
        Some(Located { at: this.known.near, pairs_between: this.passed / 2 })
    }

    /// Walks over up to `limit` pairs from the near end of the known bracket. Returns whether it
    /// reached the place.
    #[inline(always)]
    fn walk(&mut self, limit: usize) -> Option<bool> {
        let mut known = self.known;
        let mut left = limit;
        while left > 0 && Self::is_before(known.near, known.far) {
            let pair =
                if FORWARDS { self.pairs.at(known.near) } else { self.pairs.before(known.near) }?;
            self.pairs.prefetch_past(&pair, FORWARDS);
            let is_passed = self.is_passed(&pair)?;
            if !is_passed {
                break;
            }
            (known, left) = (Self::narrowed(known, &pair, is_passed), left - 1);
        }
        (self.known, self.passed) = (known, self.passed + 2 * (limit - left));
        Some(left > 0)
    }

    /// Makes one attempt to narrow the known bracket: it probes, and then proves what the probes
    /// suggest.
    #[inline(never)]
    fn attempt(&mut self) -> Option<()> {
        let mut guesses = Guesses {
            bracket: self.known,
            probes: 0,
            misses: 0,
            reach: FIRST_REACH,
            last_passed: None,
        };
        while let Probed::NeedsCount(undecided) = self.probe(&mut guesses)? {
            self.prove(undecided)?;
            // What has been proved overrules what was guessed.
            let guessed = &mut guesses.bracket;
            let known = self.known;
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

    /// Probes until the place seems to be a short walk away, or until a probe needs a count to
    /// interpret it.
    #[inline(always)]
    fn probe(&self, guesses: &mut Guesses) -> Option<Probed> {
        while let Some(distance) = self.next_distance(guesses) {
            let bracket = guesses.bracket;
            let start = Self::moved(bracket.near, distance) - if FORWARDS { 0 } else { WINDOW / 4 };
            guesses.probes += 1;
            if distance == bracket.len() / 2 {
                // The next probe of a bisection will be at one of these two offsets, so prefetch
                // both.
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
                // No boundary was found, so the members here are probably long. Limit the probes to
                // the bytes before this point, and leave the long members to the walk.
                guesses.misses += 1;
                guesses.bracket.far = Self::moved(bracket.near, distance);
                guesses.probes = guesses.probes.max(INTERPOLATIONS);
                continue;
            };
            // The entry here may be a member or a score, so read the pair both ways. Often only one
            // reading gives a score that lies within the bracket.
            let is_likely = |pair: &Pair| bracket.has_score_of(pair);
            let as_member = self.pairs.at(at).filter(is_likely);
            let could_be_score =
                as_member.is_none_or(|pair| self.pairs.could_be_score(pair.member));
            let as_score =
                could_be_score.then(|| self.pairs.with_score_at(at).filter(is_likely)).flatten();
            let Some(pair) = as_member.or(as_score) else { return Some(Probed::NeedsCount(at)) };
            let is_passed = self.is_passed(&pair)?;
            let mut narrowed = Self::narrowed(bracket, &pair, is_passed);
            if let (Some(_), Some(other)) = (as_member, as_score) {
                if self.is_passed(&other)? != is_passed {
                    return Some(Probed::NeedsCount(at));
                }
                // Either reading may be the true one, so keep the score that narrows the bracket
                // less.
                if narrowed.has_score_of(&pair) && !narrowed.has_score_of(&other) {
                    let wider = Self::narrowed(bracket, &other, is_passed);
                    (narrowed.near_score, narrowed.far_score) = (wider.near_score, wider.far_score);
                }
            }
            // Stop unless the bracket shrinks, so that the loop ends whatever the bytes are.
            if narrowed.len() >= bracket.len() {
                break;
            }
            guesses.bracket = narrowed;
            if is_passed {
                (guesses.last_passed, guesses.reach) =
                    (Some(at), guesses.reach.saturating_mul(GROWTH));
            }
        }
        Some(Probed::Finished)
    }

    /// Returns how many bytes from the near end the next probe goes, or `None` if a walk would be
    /// quicker.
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
            // Aim a little short, because the final walk has to start from a pair on the near side
            // of the place.
            Some(distance) if distance > BYTES_TO_WALK => {
                Some(distance - BYTES_TO_WALK / 2 - distance / 64)
            }
            _ => Some((bracket.len() / 2).min(guesses.reach)),
        }
    }

    /// Counts and compares, in stages, until it is proved on which side of the place the entry at
    /// `target` lies.
    #[inline(never)]
    fn prove(&mut self, target: usize) -> Option<()> {
        let list = self.pairs.list;
        while self.holds(target) {
            let Bracket { near, far, .. } = self.known;
            let limit = STEPS_PER_PAIR * (self.passed / 2 + FREE_PAIRS);
            let near_bytes = near.abs_diff(target);
            let far_bytes = far.abs_diff(target);
            let prefers_far = is_nearer_to_the_far_end(near_bytes, far_bytes)
                && (self.to_far.is_some() || !self.must_count);
            // The mean size of an entry is only a guess, so each count aims a little below its
            // limit.
            let mut stage = list.bytes_in(limit - limit / 4);
            if prefers_far && (far_bytes > stage || !self.may_scan_to(target)) {
                // A count from the far end is not allowed yet. Count from the near end, but only
                // far enough to earn that allowance.
                stage = stage.min(2 * WINDOW + (4 * far_bytes).max(near_bytes) / STEPS_PER_PAIR);
            } else if let Some(Walked { at, entries: count }) =
                prefers_far.then(|| self.count_from_far(target, limit)).flatten()
            {
                return self.learn(at, count, self.to_far.and_then(|it| it.checked_sub(count)));
            }
            let goal = Self::moved(near, stage.min(near_bytes));
            let cut = if stage + 2 * WINDOW < near_bytes {
                list.guess_boundary(goal, QUICK_GUESS_ONLY)
            } else {
                Some(target)
            };
            list.prefetch_between(near.min(goal), near.max(goal));
            let Walked { at, entries: count } = match FORWARDS {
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

    /// Counts from the far end to `at`, or to the first boundary past it. Returns `None` if it
    /// cannot get there within about `limit` entries.
    #[inline(always)]
    fn count_from_far(&mut self, at: usize, limit: usize) -> Option<Walked> {
        let list = self.pairs.list;
        let Bracket { near, far, .. } = self.known;
        list.prefetch_between(at.min(far), at.max(far));
        if !FORWARDS {
            return list
                .count_towards::<ByTags>(far, at, GOAL_IS_BOUNDARY, limit)
                .filter(|walked| walked.at >= at);
        }
        // The host's walk from the head would stop at an early end marker, which a count from the
        // tail would miss. So scan for one first.
        if self.must_scan_to(at) {
            (!self.may_stop).then_some(())?;
            self.may_stop = list.may_stop_between(near.max(self.scanned), at);
            (!self.may_stop).then(|| self.scanned = at)?;
        }
        // In an odd list the links may disagree with the tags, so the count must land exactly on
        // the guessed boundary.
        Some(Walked { at, entries: list.count_at_most::<ByLinks>(at, far, limit)? })
    }

    /// Whether a count from the far end to `at` needs a scan for an end marker first.
    #[inline(always)]
    fn must_scan_to(&self, at: usize) -> bool {
        FORWARDS && F::MAY_END_EARLY && self.to_far.is_none() && at > self.scanned
    }

    /// Whether the scan for an end marker up to `at` is either not needed, or within the bound.
    #[inline(always)]
    fn may_scan_to(&self, at: usize) -> bool {
        !self.must_scan_to(at)
            || at - self.known.near <= FREE_MARKER_BYTES + MARKER_BYTES_PER_ENTRY * self.passed
    }

    /// Narrows the known bracket by comparing the pair that has an entry at the proved boundary
    /// `at`. Returns `None` if that does not narrow it.
    ///
    /// `count` is the number of entries between `at` and the start of a known pair, which tells a
    /// member from a score. `index` is the number of entries between `at` and the start of the
    /// search, if that is known.
    #[inline(always)]
    fn learn(&mut self, at: usize, count: usize, index: Option<usize>) -> Option<()> {
        let is_score = count % 2 == 1;
        let pair = if is_score { self.pairs.with_score_at(at) } else { self.pairs.at(at) }?;
        let is_passed = self.is_passed(&pair)?;
        let narrowed = Self::narrowed(self.known, &pair, is_passed);
        if narrowed.len() >= self.known.len() || Self::is_before(narrowed.far, narrowed.near) {
            return None;
        }
        // This is the number of entries from the start of the search to the far side of the pair.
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

    /// Whether the entry at `at` is inside the known bracket, so that its side of the place is
    /// still unknown.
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
