//! Counting entries by several walks at once.
//!
//! A walk waits on one load after another. So the range is cut at offsets that look like
//! boundaries, and the pieces, or *lanes*, are walked in one loop, where their loads overlap.
//! A cut is only a guess, and the count stands only if every lane lands exactly on the start of
//! the next. Otherwise one walk does it all again. A wrong guess costs time, never the answer.
//!
//! **The bound.** A count takes a few lookups for each entry in its range, and gives up soon after
//! the limit that its caller sets. The cuts cost a constant.

use core::array;

use super::fast_path::FastPath;
use super::strategy::{GUESSES, HEAVY_LANES, LANES, LANES_GAIN, MAX_TRIES};
use super::ways::{BothWays, Way};
use super::{Blob, Codec, STALL, Sizes, WINDOW};
use crate::hint::{cold_path, opaque, prefetch};
use crate::scan;
use crate::work::Work;

/// Lanes go on together for this many rounds after the first has arrived, and for as many again as that took.
const STRAGGLING: usize = 16;

impl<F: Codec> Blob<'_, F> {
    /// The number of entries in `low..high`, if a walk from one offset comes exactly to the other.
    /// An entry starts at `high`.
    #[inline(always)]
    pub fn count_between<W: Way>(self, low: usize, high: usize) -> Option<usize> {
        self.count_at_most::<W>(low, high, usize::MAX)
    }

    /// The same, unless it gives up at `limit`.
    #[inline(always)]
    pub(super) fn count_at_most<W: Way>(
        self,
        low: usize,
        high: usize,
        limit: usize,
    ) -> Option<usize> {
        let (from, goal) = if W::IS_FORWARDS { (low, high) } else { (high, low) };
        let (at, count) =
            (low <= high).then(|| self.count_towards::<W>(from, goal, true, limit))??;
        (at == goal).then_some(count)
    }

    /// Goes from the entry at `from` to the first boundary at or beyond `goal`, or for about `limit`
    /// entries. Returns where it stopped, and how many it passed. The lanes need a goal that
    /// `seems_a_boundary`. Without them each entry takes longer, so the limit is lower.
    #[inline(always)]
    pub(super) fn count_towards<W: Way>(
        self,
        from: usize,
        goal: usize,
        seems_a_boundary: bool,
        limit: usize,
    ) -> Option<(usize, usize)> {
        let len = if W::is_before(from, goal) { from.abs_diff(goal) } else { 0 };
        let is_long = seems_a_boundary && self.suits_lanes(len);
        match is_long.then(|| self.count_in_lanes::<W>(from.min(goal), from.max(goal), limit)) {
            Some(Some(count)) => Some((goal, count)),
            None if !self.counts_by_branches(len) => {
                self.count_alone::<W, false>(from, goal, limit / LANES_GAIN)
            }
            _ => self.count_alone::<W, true>(from, goal, limit / LANES_GAIN),
        }
    }

    /// Lanes read in an order that the processor does not foresee.
    #[inline(always)]
    pub(super) fn prefetch_between(self, low: usize, high: usize) {
        for stride in 0..(high.saturating_sub(low) / 512 + 1).min(64) {
            prefetch(self.body(), low + 512 * stride, 8);
        }
    }

    #[inline(never)]
    fn count_alone<W: Way, const BRANCHES: bool>(
        self,
        mut at: usize,
        goal: usize,
        limit: usize,
    ) -> Option<(usize, usize)> {
        let mut count = 0;
        while W::is_before(at, goal) && count < limit {
            at = match (!BRANCHES).then(|| W::size::<F>(self.body(), W::sizes::<F>(), at)) {
                Some(Some(size @ ..STALL)) => W::moved(at, size),
                _ => W::step_by::<F, BRANCHES>(self.bounded_body(), at)?,
            };
            count += 1;
        }
        Some((at, count))
    }

    /// `None` if a guess was wrong, or if there are more than about `limit` entries.
    #[inline(always)]
    pub(super) fn count_in_lanes<W: Way>(
        self,
        low: usize,
        high: usize,
        limit: usize,
    ) -> Option<usize> {
        let count = if W::IS_HEAVY {
            self.cut::<W, HEAVY_LANES>(low, high, limit)
        } else {
            self.cut::<W, LANES>(low, high, limit)
        };
        count.inspect(|_| FastPath::CountInLanes.has_answered())
    }

    #[inline(never)]
    fn cut<W: Way, const N: usize>(self, low: usize, high: usize, limit: usize) -> Option<usize> {
        let (mut lanes, mut goals) =
            if W::IS_FORWARDS { ([low; N], [high; N]) } else { ([high; N], [low; N]) };
        let (mut cut, may_search) = (high, self.is_worth_searching_for_cuts(high - low));
        for above in (1..N).rev() {
            let near = low + (high - low) / N * above;
            // Near the end there is no room for a window, and that lane stays empty.
            if near + 2 * WINDOW <= self.end() {
                cut = self.guess_boundary(near, may_search)?.min(cut);
            }
            let (starts_here, ends_here) =
                if W::IS_FORWARDS { (above, above - 1) } else { (above - 1, above) };
            (lanes[starts_here], goals[ends_here]) = (cut, cut);
        }
        // As an argument, the table stays in a register.
        race::<F, W, N>(
            self.body(),
            core::hint::black_box(W::sizes::<F>()),
            &mut lanes,
            &goals,
            limit,
        )
    }

    /// An offset soon after `near` at which an entry seems to start.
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

    /// A bit for each byte in the window at `start` that stands out from text.
    #[inline(always)]
    pub(super) fn marks(self, start: usize) -> Option<u64> {
        Work::ScannedByte.add(WINDOW);
        let window: &[u8; WINDOW] = self.body().get(start..)?.first_chunk()?;
        Some(scan::bits::<WINDOW>(array::from_fn(|at| F::stands_out(window[at]))))
    }

    /// For long entries, binary values, and the smallest integers, which do not stand out at all.
    #[cold]
    #[inline(never)]
    fn search_boundary(self, near: usize) -> Option<usize> {
        for start in [near, near + WINDOW] {
            let mut likely = F::possible_boundaries(self.marks(start)?);
            for _ in 0..likely.count_ones().min(MAX_TRIES) {
                let at = start + likely.trailing_zeros() as usize;
                // One agreement can be chance, so the entry before must agree too.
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

/// Steps in each lane in turn. Returns how many steps that took, if all land on their goals.
///
/// No step tests for [`STALL`]. A lane that meets one moves by it, which counts as a step and puts
/// the lane far outside the list, so that its next read fails and ends both loops. So at all
/// times each lane has taken only true steps, and then at most one of `STALL`. [`finish`] takes
/// that one back.
#[inline(never)]
fn race<F: Codec, W: Way, const N: usize>(
    body: &[u8],
    sizes: &Sizes,
    lanes: &mut [usize; N],
    goals: &[usize; N],
    limit: usize,
) -> Option<usize> {
    // The caller has just stored these one by one. A vector load of several would wait for that.
    let mut at: [usize; N] = array::from_fn(|lane| opaque(lanes[lane]));
    // No caller does this. Ruling it out here lets the compiler drop a test for an empty slice from each step.
    if body.is_empty() || goals.contains(&0) {
        return None;
    }
    // The limit is counted down, since the loop has no register to spare for a count beside it.
    let mut left = limit;
    let mut count = 'together: loop {
        for lane in 0..N {
            let size = match W::IS_FORWARDS {
                // The goal serves as the bounds check.
                true => W::size::<F>(&body[..goals[lane].min(body.len())], sizes, at[lane]),
                false if !W::is_before(at[lane], goals[lane]) => None,
                false => W::size::<F>(body, sizes, at[lane]),
            };
            let Some(size) = size else { break 'together limit - left + lane };
            at[lane] = W::moved(at[lane], size);
        }
        left = opaque(left.checked_sub(N)?);
    };
    // A lane that has arrived marks time, because a branch for that would be mispredicted. That
    // is cheap only while they are about equally long.
    'stragglers: for _ in 0..STRAGGLING + count / N {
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
    finish::<F, W>(body, lanes, goals, count, limit)
}

/// Takes the steps that no table gives, and the rest, still in turn.
#[cold]
#[inline(never)]
fn finish<F: Codec, W: Way>(
    body: &[u8],
    lanes: &mut [usize],
    goals: &[usize],
    mut count: usize,
    limit: usize,
) -> Option<usize> {
    // A lane that has stepped back past the start of the list is not one of these, and fails below.
    for at in lanes.iter_mut().filter(|at| at.wrapping_sub(STALL) < body.len()) {
        (*at, count) = (*at - STALL, count - 1);
    }
    // While several are under way, their loads overlap.
    let mut under_way = lanes.len();
    while under_way > 1 && count <= limit {
        under_way = 0;
        for (at, _) in lanes.iter_mut().zip(goals).filter(|(at, goal)| W::is_before(**at, **goal)) {
            (*at, under_way) = (W::step::<F>(body, *at)?, under_way + 1);
        }
        count += under_way;
        // The others may be going through bytes that imitate entries, in many short steps.
        if lanes.iter().zip(goals).any(|(at, goal)| W::is_before(*goal, *at)) {
            return None;
        }
    }
    for (at, &goal) in lanes.iter_mut().zip(goals) {
        while W::is_before(*at, goal) && count <= limit {
            (*at, count) = (W::step_by::<F, true>(body, *at)?, count + 1);
        }
    }
    lanes.iter().eq(goals).then_some(count)
}
