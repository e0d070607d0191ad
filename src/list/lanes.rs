//! Counting entries by several walks at once.
//!
//! A walk waits on one load after another. So the range is cut at offsets that look like
//! boundaries, and the pieces, or *lanes*, are walked backwards in one loop, where their loads
//! overlap. A cut is only a guess. The work below it counts only if the walk from above lands
//! exactly on it; otherwise that walk carries on alone. A wrong guess costs time, never the answer.

use core::marker::PhantomData;

use super::{Blob, Codec, MAX_SHORT};
use crate::bytes::{Source, small_bytes};

/// A fourth does not fit in the registers of x86-64.
const LANES: usize = 3;
/// With fewer entries than this for each lane, guessing the cuts costs more than it saves.
const MIN_LANE_ENTRIES: usize = 14;
/// Among longer entries than this, too few are short for a cut to be found.
const MAX_MEAN_ENTRY: usize = 56;

impl<'a, F: Codec> Blob<'a, F> {
    /// The number of entries in `low..high`, if they tile it exactly and every link agrees.
    /// An entry starts at `high`. Success shows that a walk from either offset meets the other.
    #[inline(never)]
    pub fn count_linked(self, low: usize, high: usize) -> Option<usize> {
        let Some(mut lanes) = self.cut(low, high) else {
            let mut lane = Lane::new(self, low, high)?;
            lane.run();
            return if lane.is_done() { Some(lane.steps) } else { self.settle(&[lane], high) };
        };
        race(&mut lanes);
        lanes.iter_mut().for_each(Lane::run);
        if lanes.iter().all(Lane::is_done) {
            return Some(lanes.iter().map(|lane| lane.steps).sum());
        }
        self.race_past_long_entries(lanes, high)
    }

    /// Whether `len` bytes hold enough entries, and mostly short ones, going by the header.
    pub(super) fn suits_lanes(self, len: usize) -> bool {
        let (entries, bytes) = (self.stored_count() as u64, self.end() as u64);
        len as u64 * entries >= (LANES * MIN_LANE_ENTRIES) as u64 * bytes
            && (bytes <= entries * MAX_MEAN_ENTRY as u64 || self.known_count().is_none())
    }

    /// An offset soon after `near` at which a short entry seems to end.
    #[inline(always)]
    pub(super) fn guess_boundary(self, near: usize) -> Option<usize> {
        // The link of a small entry stands out from text.
        let links = small_bytes(self.body().array(near - F::LINK_BEFORE_BOUNDARY)?);
        let likely =
            links.map(|offset| near + offset).find(|&at| self.start_of_short(at).is_some());
        likely.or_else(|| self.search_boundary(near))
    }

    #[inline(never)]
    fn search_boundary(self, near: usize) -> Option<usize> {
        (near..near + MAX_SHORT).find(|&at| self.start_of_short(at).is_some())
    }

    fn cut(self, low: usize, high: usize) -> Option<[Lane<'a, F>; LANES]> {
        let len = high.checked_sub(low).filter(|&len| self.suits_lanes(len))?;
        let mut cuts = [low; LANES];
        for (number, cut) in cuts.iter_mut().enumerate().skip(1) {
            *cut = self.guess_boundary(low + len / LANES * number)?;
        }
        let mut lanes = [Lane::new(self, cuts[LANES - 1], high)?; LANES];
        for below in 0..LANES - 1 {
            lanes[below] = Lane::new(self, cuts[below], cuts[below + 1])?;
        }
        Some(lanes)
    }

    #[inline(never)]
    fn race_past_long_entries(self, mut lanes: [Lane<'a, F>; LANES], high: usize) -> Option<usize> {
        let step = |lane: &mut Lane<'a, F>| {
            let start =
                self.checked_step_back(Some(lane.reached()).filter(|_| !lane.is_done())?)?;
            *lane = Lane { steps: lane.steps + 1, ..Lane::new(self, lane.floor, start)? };
            Some(())
        };
        while lanes.iter_mut().try_for_each(step).is_some() {
            race(&mut lanes);
        }
        self.settle(&lanes, high)
    }

    /// Walks down from `high` alone, and takes over the work of each lane whose top it lands on.
    #[inline(never)]
    fn settle(self, lanes: &[Lane<'a, F>], high: usize) -> Option<usize> {
        let (mut at, mut top, mut count) = (high, high, 0);
        for lane in lanes.iter().rev() {
            if at == top {
                (at, count) = (lane.reached(), count + lane.steps);
            }
            while at > lane.floor {
                (at, count) = (self.checked_step_back(at)?, count + 1);
            }
            top = lane.floor;
        }
        (at == top).then_some(count)
    }

    /// Where the entry that ends at `at` starts, if its tag agrees with the link.
    #[inline(always)]
    fn checked_step_back(self, at: usize) -> Option<usize> {
        if let Some(short) = self.short_entry_before(at) {
            return Some(short.at);
        }
        let start = F::step_back(self.body(), at).ok()?;
        self.body().look_ahead(start, -1);
        (F::decode(self.body(), start).ok()?.end == at).then_some(start)
    }
}

/// Steps in each lane in turn, until one has no short entry next. Out of line, it has the
/// registers to itself.
#[inline(never)]
fn race<F: Codec>(lanes: &mut [Lane<F>; LANES]) {
    // Never so, but it takes a test out of every step.
    if lanes.iter().any(|lane| lane.bytes.is_empty()) {
        return;
    }
    let (mut now, mut rounds) = (*lanes, 0);
    while now.iter().all(|lane| lane.after_short().is_some()) {
        for lane in &mut now {
            *lane = lane.after_short().unwrap_or(*lane);
        }
        rounds += 1;
    }
    for (lane, now) in lanes.iter_mut().zip(now) {
        lane.move_to(now, rounds);
    }
}

/// A piece of the range, and how far the walk down it has come.
///
/// At a boundary between short entries, both formats have the link to the entry below, and then
/// the tag of the one above. So one look proves a step and gives the next.
#[derive(Clone, Copy)]
struct Lane<'a, F> {
    floor: usize,
    /// From the link at the floor. Its bounds check is also the test for having passed the floor.
    bytes: &'a [u8],
    /// The next entry as its link gives it, from the floor. Its tag has yet to agree.
    start: usize,
    size: usize,
    steps: usize,
    format: PhantomData<F>,
}

impl<'a, F: Codec> Lane<'a, F> {
    #[inline(always)]
    fn new(list: Blob<'a, F>, floor: usize, top: usize) -> Option<Self> {
        let len = top.checked_sub(floor)?;
        let bytes = list.body().get(floor - F::LINK_BEFORE_BOUNDARY..)?.get(..=len)?;
        let size = F::size_by_link(*bytes.last()?);
        Some(Self {
            floor,
            bytes,
            start: len.wrapping_sub(size),
            size,
            steps: 0,
            format: PhantomData,
        })
    }

    fn after_short(self) -> Option<Self> {
        let (links, tags) = (self.bytes.split_last()?.1, self.bytes.split_first()?.1);
        let (link, tag) = (*links.get(self.start)?, *tags.get(self.start)?);
        let size = F::size_by_link(link);
        (F::size_by_tag(tag) == self.size as u16).then_some(Self {
            start: self.start.wrapping_sub(size),
            size,
            ..self
        })
    }

    /// Takes over the `steps` short steps that led to `later`.
    ///
    /// They did not ask whether what follows a link is a tag. After a wide link it is not, but no
    /// step gets past such a link, so only the last can have been mistaken.
    fn move_to(&mut self, later: Self, steps: usize) {
        (self.start, self.size, self.steps) = (later.start, later.size, self.steps + steps);
        if F::is_wide_link(self.size) && steps > 0 {
            self.start = self.start.wrapping_add(self.size);
            self.size = F::size_by_tag(self.bytes[self.start + 1]).into();
            self.steps -= 1;
        }
    }

    fn run(&mut self) {
        let (mut now, mut steps) = (*self, 0);
        while let Some(next) = now.after_short() {
            (now, steps) = (next, steps + 1);
        }
        self.move_to(now, steps);
    }

    fn reached(&self) -> usize {
        self.floor + self.start.wrapping_add(self.size)
    }

    fn is_done(&self) -> bool {
        self.reached() == self.floor
    }
}
