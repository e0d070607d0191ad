//! Random picks. Each draws from `rand` exactly as Redis does, so a seed gives the same picks.
//!
//! A *pair* is the first two entries of a tuple, and `tuple` is the length of one.

use super::{Blob, Codec, Entry};
use crate::error::{ErrorKind, Result};
use crate::value::Value;

/// C's `rand`, or the host's own.
pub trait Random {
    const MAX: u32;

    fn draw(&mut self) -> u32;

    /// True with probability `wanted / available`.
    fn selects(&mut self, wanted: usize, available: usize) -> bool {
        // The C compares two quotients of doubles. Below this, any that differ stay so when they
        // are rounded, so the products give the same answer.
        const EXACT: usize = 1 << 20;
        let draw = self.draw();
        if (1..EXACT).contains(&available) && wanted < EXACT {
            return u64::from(draw) * available as u64 <= wanted as u64 * u64::from(Self::MAX);
        }
        f64::from(draw) / f64::from(Self::MAX) <= wanted as f64 / available as f64
    }
}

/// One draw: an index in the high half, so that sorting orders by it, and a slot in the low.
pub type Pick = u64;

/// Receives picked pairs.
pub trait PairSink<'a> {
    /// The walk has read this pair, picked or not.
    fn read(&mut self, key: Value<'a>, value: Value<'a>);

    /// The pair last read belongs in `slot`.
    fn keep(&mut self, slot: usize);
}

impl<'a, F: Codec> Blob<'a, F> {
    /// An entry that the count, the header's or the caller's, says is there.
    pub fn promised(entry: Option<Entry>) -> Result<Entry> {
        entry.ok_or_else(|| ErrorKind::WrongCount.at(F::COUNT_AT))
    }

    /// The key of one of the first `pairs` pairs.
    pub fn random_key(self, pairs: usize, tuple: usize, random: &mut impl Random) -> Result<Entry> {
        let index = (random.draw() as usize % pairs).saturating_mul(tuple);
        Self::promised(self.index_as_in_c(index.try_into().unwrap_or(isize::MAX))?)
    }

    /// Picks one of `pairs` pairs for each slot of `picks`, repeats allowed, in one walk. As in
    /// the C, a slot stays as it was if the list ends before its pair.
    pub fn random_pairs(
        self,
        (pairs, tuple): (usize, usize),
        picks: &mut [Pick],
        random: &mut impl Random,
        sink: &mut impl PairSink<'a>,
    ) -> Result<()> {
        let mut picks = draw_sorted(pairs, picks, random).peekable();
        let Some(&(mut unread, _)) = picks.peek() else { return Ok(()) };
        let Some(Entry { mut at, .. }) = self.index_as_in_c((tuple * unread) as isize)? else {
            return Ok(());
        };
        for (pair, slot) in picks {
            while unread <= pair {
                if self.ends_at(at) {
                    return Ok(());
                }
                let (key, value) = self.pair(at)?;
                sink.read(self.value(&key), self.value(&value));
                (at, unread) = (self.past_tuple(&value, tuple)?, unread + 1);
            }
            sink.keep(slot);
        }
        Ok(())
    }

    /// Picks one of `count` entries for each slot of `picks`, repeats allowed, in one walk.
    pub fn random_entries(
        self,
        count: usize,
        picks: &mut [Pick],
        random: &mut impl Random,
        mut keep: impl FnMut(usize, Value<'a>),
    ) -> Result<()> {
        let (mut at, mut position) = (self.head(), 0);
        for (index, slot) in draw_sorted(count, picks, random) {
            (at, position) = (self.advance_by::<true>(at, index - position)?.0, index);
            keep(slot, self.value(&Self::promised(self.entry_or_end(at)?)?));
        }
        Ok(())
    }

    /// Picks `wanted` different pairs out of `count` entries, in list order. Returns how many it got.
    pub fn distinct_pairs(
        self,
        (count, tuple): (usize, usize),
        wanted: usize,
        random: &mut impl Random,
        mut keep: impl FnMut(usize, Value<'a>, Value<'a>),
    ) -> Result<usize> {
        let pairs = count / tuple;
        let wanted = wanted.min(pairs);
        let (mut at, mut available, mut picked) = (self.head(), pairs, 0);
        // The last `wanted - picked` pairs are certain to be selected, so `available` stays > 0.
        while picked < wanted && !self.ends_at(at) {
            if random.selects(wanted - picked, available) {
                let (key, value) = self.pair(at)?;
                keep(picked, self.value(&key), self.value(&value));
                (at, picked) = (self.past_tuple(&value, tuple)?, picked + 1);
            } else {
                at = self.advance_by::<true>(at, tuple)?.0;
            }
            available -= 1;
        }
        Ok(picked)
    }

    /// One step of picking `wanted` different entries, from the one at `at`, whose position
    /// among `count` is `index`. Returns the entry and its position.
    pub fn next_random(
        self,
        (mut at, index): (usize, usize),
        count: usize,
        wanted: usize,
        tuple: usize,
        random: &mut impl Random,
    ) -> Result<Option<(Entry, usize)>> {
        // The tuples that are left, and the steps to the start of the next.
        let mut to_next = (tuple - index % tuple) % tuple;
        let mut available = count.saturating_sub(index + to_next) / tuple;
        for index in index..count {
            let Some(end) = self.step::<true>(at) else {
                return self.entry_or_end(at).map(|_| None);
            };
            if to_next == 0 {
                if random.selects(wanted, available) {
                    return Ok(Some((self.stored_entry(at)?, index)));
                }
                (to_next, available) = (tuple, available.saturating_sub(1));
            }
            (at, to_next) = (end, to_next - 1);
        }
        Ok(None)
    }

    #[inline(always)]
    fn pair(self, at: usize) -> Result<(Entry, Entry)> {
        let key = Self::promised(self.entry_or_end(at)?)?;
        Ok((key, self.value_after(&key)?))
    }

    #[inline(always)]
    pub fn value_after(self, key: &Entry) -> Result<Entry> {
        Self::promised(self.entry_or_end(self.past_tagged(key.end))?)
    }

    #[inline(always)]
    fn past_tuple(self, value: &Entry, tuple: usize) -> Result<usize> {
        Ok(self.advance(self.past_tagged(value.end), tuple - 2)?.0)
    }
}

/// Draws an index below `bound` for each slot. Yields `(index, slot)` by rising index.
fn draw_sorted<'p, R: Random>(
    bound: usize,
    picks: &'p mut [Pick],
    random: &mut R,
) -> impl Iterator<Item = (usize, usize)> + use<'p, R> {
    for (slot, pick) in picks.iter_mut().enumerate() {
        *pick = Pick::from(random.draw() % bound as u32) << 32 | slot as Pick;
    }
    picks.sort_unstable();
    picks.iter().map(|&pick| ((pick >> 32) as usize, pick as u32 as usize))
}
