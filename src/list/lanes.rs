//! Counting entries with several walks at once.
//!
//! In a single walk, each load has to wait for the one before. So the range to count is cut into
//! pieces, called *lanes*, and one loop takes a step in each, which lets their loads overlap. Each
//! *cut* is at an offset that looks like a boundary between entries, but is only a guess. The count
//! is accepted only if every lane lands exactly on the start of the next. Otherwise a single walk
//! counts the range again, so a wrong guess costs time but cannot change the answer.
//!
//! **The bound.** A count takes a few table lookups for each entry in its range, and gives up soon
//! after the limit that its caller sets. Guessing the cuts takes constant time.

use core::array;

use super::codec::{BY_BRANCHES, BY_TABLE};
use super::fast_path::FastPath;
use super::strategy::{GUESSES, HEAVY_LANES, LANES, LANES_GAIN, MAX_TRIES};
use super::ways::{BothWays, Way};
use super::{Blob, Codec, NOT_IN_TABLE, Sizes, WINDOW, Walked};
use crate::hint::{cold_path, opaque, prefetch};
use crate::scan;
use crate::work::Work;

/// Once the first lane has reached its goal, all lanes go on stepping together for as many rounds
/// as that took, plus this many.
const EXTRA_ROUNDS: usize = 16;

/// For the argument `seems_a_boundary` of [`Blob::count_towards`].
pub const GOAL_IS_BOUNDARY: bool = true;
/// For the argument `may_search` of [`Blob::guess_boundary`].
pub const QUICK_GUESS_ONLY: bool = false;

impl<F: Codec> Blob<'_, F> {
    /// Counts the entries in `low..high`. Returns `None` unless a walk from one of the two offsets
    /// lands exactly on the other. An entry must start at `high`.
    #[inline(always)]
    pub fn count_between<W: Way>(self, low: usize, high: usize) -> Option<usize> {
        self.count_at_most::<W>(low, high, usize::MAX)
    }

    /// Like [`Self::count_between`], but may give up and return `None` if there are more than about
    /// `limit` entries.
    #[inline(always)]
    pub(super) fn count_at_most<W: Way>(
        self,
        low: usize,
        high: usize,
        limit: usize,
    ) -> Option<usize> {
        let (from, goal) = if W::IS_FORWARDS { (low, high) } else { (high, low) };
        let walked = (low <= high)
            .then(|| self.count_towards::<W>(from, goal, GOAL_IS_BOUNDARY, limit))??;
        (walked.at == goal).then_some(walked.entries)
    }

    /// Counts entries from the boundary `from` to the first boundary at or beyond `goal`, and stops
    /// early after about `limit` entries.
    ///
    /// Lanes are used only if the goal `seems_a_boundary`. A single walk takes longer for each
    /// entry, so it gets a lower limit.
    #[inline(always)]
    pub(super) fn count_towards<W: Way>(
        self,
        from: usize,
        goal: usize,
        seems_a_boundary: bool,
        limit: usize,
    ) -> Option<Walked> {
        let len = if W::is_before(from, goal) { from.abs_diff(goal) } else { 0 };
        let is_long = seems_a_boundary && self.suits_lanes(len);
        match is_long.then(|| self.count_in_lanes::<W>(from.min(goal), from.max(goal), limit)) {
            Some(Some(count)) => Some(Walked { at: goal, entries: count }),
            None if !self.counts_by_branches(len) => {
                self.count_by_one_walk::<W, BY_TABLE>(from, goal, limit / LANES_GAIN)
            }
            _ => self.count_by_one_walk::<W, BY_BRANCHES>(from, goal, limit / LANES_GAIN),
        }
    }

    /// Prefetches `low..high`, up to 32 KiB of it. The lanes read in an order that the processor
    /// cannot predict.
    #[inline(always)]
    pub(super) fn prefetch_between(self, low: usize, high: usize) {
        for stride in 0..(high.saturating_sub(low) / 512 + 1).min(64) {
            prefetch(self.body(), low + 512 * stride, 8);
        }
    }

    /// Counts with a single walk.
    #[inline(never)]
    fn count_by_one_walk<W: Way, const BRANCHES: bool>(
        self,
        mut at: usize,
        goal: usize,
        limit: usize,
    ) -> Option<Walked> {
        let mut count = 0;
        while W::is_before(at, goal) && count < limit {
            at = match (!BRANCHES).then(|| W::size::<F>(self.body(), W::sizes::<F>(), at)) {
                Some(Some(size @ ..NOT_IN_TABLE)) => W::moved(at, size),
                _ => W::step_by::<F, BRANCHES>(self.bounded_body(), at)?,
            };
            count += 1;
        }
        Some(Walked { at, entries: count })
    }

    /// Counts the entries in `low..high` in lanes. Returns `None` if a cut was not a real boundary,
    /// or if there are more than about `limit` entries.
    #[inline(always)]
    pub(super) fn count_in_lanes<W: Way>(
        self,
        low: usize,
        high: usize,
        limit: usize,
    ) -> Option<usize> {
        let count = if W::IS_HEAVY {
            self.cut_and_count::<W, HEAVY_LANES>(low, high, limit)
        } else {
            self.cut_and_count::<W, LANES>(low, high, limit)
        };
        count.inspect(|_| FastPath::CountInLanes.has_answered())
    }

    #[inline(never)]
    fn cut_and_count<W: Way, const N: usize>(
        self,
        low: usize,
        high: usize,
        limit: usize,
    ) -> Option<usize> {
        let (mut lanes, mut goals) =
            if W::IS_FORWARDS { ([low; N], [high; N]) } else { ([high; N], [low; N]) };
        let mut cut = high;
        let may_search = self.is_worth_searching_for_cuts(high - low);
        for above in (1..N).rev() {
            let near = low + (high - low) / N * above;
            // Near the end of the list there is no room to guess a boundary, so that lane stays
            // empty.
            if near + 2 * WINDOW <= self.end() {
                cut = self.guess_boundary(near, may_search)?.min(cut);
            }
            let (starts_here, ends_here) =
                if W::IS_FORWARDS { (above, above - 1) } else { (above - 1, above) };
            (lanes[starts_here], goals[ends_here]) = (cut, cut);
        }
        // The table is passed as an opaque argument so that its address stays in a register.
        walk_lanes::<F, W, N>(
            self.body(),
            core::hint::black_box(W::sizes::<F>()),
            &mut lanes,
            &goals,
            limit,
        )
    }

    /// Returns an offset soon after `near` at which an entry seems to start, because its tag and
    /// the link at its end agree. If the first few tries fail and `may_search` is set, it makes a
    /// slower search.
    #[inline(always)]
    pub(super) fn guess_boundary(self, near: usize, may_search: bool) -> Option<usize> {
        let mut likely = F::likely_boundaries(self.marks(near)?);
        for _ in 0..GUESSES {
            let at = near + likely.trailing_zeros() as usize;
            if BothWays::size::<F>(self.body(), F::SIZES, at).is_some() {
                return Some(at);
            }
            cold_path();
            likely &= likely.wrapping_sub(1);
        }
        if may_search { self.search_boundary(near) } else { None }
    }

    /// Returns a mask with a bit for each byte that stands out from text, in the window at `start`.
    #[inline(always)]
    pub(super) fn marks(self, start: usize) -> Option<u64> {
        Work::ScannedByte.add(WINDOW);
        let window: &[u8; WINDOW] = self.body().get(start..)?.first_chunk()?;
        Some(scan::bits::<WINDOW>(array::from_fn(|at| F::stands_out(window[at]))))
    }

    /// The slower search for a boundary. It is needed among long entries and binary values, and
    /// among a listpack's smallest integers, which have no byte that stands out.
    #[cold]
    #[inline(never)]
    fn search_boundary(self, near: usize) -> Option<usize> {
        for start in [near, near + WINDOW] {
            let mut likely = F::possible_boundaries(self.marks(start)?);
            for _ in 0..likely.count_ones().min(MAX_TRIES) {
                let at = start + likely.trailing_zeros() as usize;
                // One tag can agree with a link by chance, so the entry before must agree too.
                let step = |at| BothWays::step::<F>(self.body(), at);
                if F::usual_step_back(self.body(), at).and_then(step) == Some(at)
                    && step(at).is_some()
                {
                    return Some(at);
                }
                likely &= likely - 1;
            }
        }
        None
    }
}

/// Steps each lane in turn. Returns the total number of steps, if every lane lands on its goal.
///
/// No step tests for [`NOT_IN_TABLE`]. A lane that gets it from the table moves by that amount,
/// which counts as a step and puts the lane far outside the list. Its next read then fails, which
/// ends each of the two loops. So at any time, each lane has taken only real steps, followed by at
/// most one false step. [`finish_lanes`] undoes the false one.
#[inline(never)]
fn walk_lanes<F: Codec, W: Way, const N: usize>(
    body: &[u8],
    sizes: &Sizes,
    lanes: &mut [usize; N],
    goals: &[usize; N],
    limit: usize,
) -> Option<usize> {
    // The caller has just stored these one at a time. `opaque` prevents a vector load of several,
    // which would have to wait for those stores.
    let mut at: [usize; N] = array::from_fn(|lane| opaque(lanes[lane]));
    // No caller passes these. Ruling them out here lets the compiler drop a test for an empty slice
    // from each step.
    if body.is_empty() || goals.contains(&0) {
        return None;
    }
    // The loop counts the limit down, since it has no register to spare for a separate count.
    let mut left = limit;
    let mut count = 'together: loop {
        for lane in 0..N {
            let size = match W::IS_FORWARDS {
                // Cutting the slice at the goal makes one bounds check also test for arrival.
                true => W::size::<F>(&body[..goals[lane].min(body.len())], sizes, at[lane]),
                false if !W::is_before(at[lane], goals[lane]) => None,
                false => W::size::<F>(body, sizes, at[lane]),
            };
            let Some(size) = size else { break 'together limit - left + lane };
            at[lane] = W::moved(at[lane], size);
        }
        left = opaque(left.checked_sub(N)?);
    };
    // A lane that has reached its goal goes on taking steps of zero bytes, because a branch to skip
    // it would be mispredicted. That is cheap only while the lanes are about equally long, so the
    // number of rounds is limited.
    'stragglers: for _ in 0..EXTRA_ROUNDS + count / N {
        let before = count;
        for lane in 0..N {
            let Some(size) = W::size::<F>(body, sizes, at[lane]) else { break 'stragglers };
            let mask = opaque(usize::from(W::is_before(at[lane], goals[lane])).wrapping_neg());
            (at[lane], count) = (W::moved(at[lane], size & mask), count.wrapping_sub(mask));
        }
        if count == before {
            break;
        }
    }
    if (0..N).fold(0, |misses, lane| misses | (at[lane] ^ goals[lane])) == 0 {
        return Some(count);
    }
    *lanes = at;
    finish_lanes::<F, W>(body, lanes, goals, count, limit)
}

/// Takes each lane the rest of the way with the full decoder, which also handles the entries whose
/// sizes are not in the table.
#[cold]
#[inline(never)]
fn finish_lanes<F: Codec, W: Way>(
    body: &[u8],
    lanes: &mut [usize],
    goals: &[usize],
    mut count: usize,
    limit: usize,
) -> Option<usize> {
    // Undo the false steps. A lane that has walked backwards past the start of the list does not
    // match this test, and fails below.
    for at in lanes.iter_mut().filter(|at| at.wrapping_sub(NOT_IN_TABLE) < body.len()) {
        (*at, count) = (*at - NOT_IN_TABLE, count - 1);
    }
    // While several lanes are unfinished, step them in turn so that their loads overlap.
    let mut under_way = lanes.len();
    while under_way > 1 && count <= limit {
        under_way = 0;
        for (at, _) in lanes.iter_mut().zip(goals).filter(|(at, goal)| W::is_before(**at, **goal)) {
            (*at, under_way) = (W::step::<F>(body, *at)?, under_way + 1);
        }
        count += under_way;
        // Give up as soon as one lane overshoots. The others may be inside a string that looks like
        // many short entries, and could take long to finish.
        if lanes.iter().zip(goals).any(|(at, goal)| W::is_before(*goal, *at)) {
            return None;
        }
    }
    for (at, &goal) in lanes.iter_mut().zip(goals) {
        while W::is_before(*at, goal) && count <= limit {
            (*at, count) = (W::step_by::<F, BY_BRANCHES>(body, *at)?, count + 1);
        }
    }
    lanes.iter().eq(goals).then_some(count)
}
