//! Random picks. Each calls `rand` exactly as Redis does, so the same seed gives the same picks.
//!
//! A hash or a sorted set is a sequence of *tuples*, and the argument `tuple` is the number of
//! entries in each. A *pair* is the first two entries of a tuple: a key and its value. A *slot* is
//! a position in the caller's array of results.

use super::codec::BY_BRANCHES;
use super::{Blob, Codec, Entry};
use crate::error::{ErrorKind, Result};
use crate::value::Value;

/// A source of random numbers: C's `rand`, or the host's own.
pub trait Random {
    const MAX: u32;

    fn draw(&mut self) -> u32;

    /// Draws one number, and returns true with probability `wanted / available`.
    fn selects(&mut self, wanted: usize, available: usize) -> bool {
        // The C compares two quotients as doubles. While both counts are below this limit,
        // quotients that differ still differ after rounding, so comparing integer products gives
        // the same answer.
        const EXACT: usize = 1 << 20;
        let draw = self.draw();
        if (1..EXACT).contains(&available) && wanted < EXACT {
            return u64::from(draw) * available as u64 <= wanted as u64 * u64::from(Self::MAX);
        }
        f64::from(draw) / f64::from(Self::MAX) <= wanted as f64 / available as f64
    }
}

/// One random draw. The high half is the index that was drawn, so that sorting orders by it, and
/// the low half is the slot that it is for.
pub type Pick = u64;

/// The two halves of a [`Pick`].
#[derive(Clone, Copy)]
struct Draw {
    index: usize,
    slot: usize,
}

/// Receives picked pairs.
pub trait PairSink<'a> {
    /// Is called for each pair that the walk reads, whether or not it is picked.
    fn read(&mut self, key: Value<'a>, value: Value<'a>);

    /// Stores the pair that was read last in `slot`.
    fn keep(&mut self, slot: usize);
}

impl<'a, F: Codec> Blob<'a, F> {
    /// Unwraps an entry that must exist according to the header's count or the caller's. If it is
    /// missing, that count is wrong.
    pub fn expect_entry(entry: Option<Entry>) -> Result<Entry> {
        entry.ok_or_else(|| ErrorKind::WrongCount.at(F::COUNT_AT))
    }

    /// Picks one of the first `pairs` pairs, and returns its key.
    pub fn random_key(self, pairs: usize, tuple: usize, random: &mut impl Random) -> Result<Entry> {
        let index = (random.draw() as usize % pairs).saturating_mul(tuple);
        Self::expect_entry(self.index_as_in_c(index.try_into().unwrap_or(isize::MAX))?)
    }

    /// Picks one of the list's `pairs` pairs for each slot, with repeats allowed, in one walk.
    /// `picks` is scratch space with an item for each slot. As in the C, a slot is left unchanged
    /// if the list ends before its pair.
    pub fn random_pairs(
        self,
        pairs: usize,
        tuple: usize,
        picks: &mut [Pick],
        random: &mut impl Random,
        sink: &mut impl PairSink<'a>,
    ) -> Result<()> {
        let mut picks = draw_sorted(pairs, picks, random).peekable();
        let Some(&Draw { index: mut unread, .. }) = picks.peek() else { return Ok(()) };
        let Some(Entry { mut at, .. }) = self.index_as_in_c((tuple * unread) as isize)? else {
            return Ok(());
        };
        for Draw { index: pair, slot } in picks {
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

    /// Picks one of the list's `count` entries for each slot, with repeats allowed, in one walk.
    /// `picks` is scratch space with an item for each slot.
    pub fn random_entries(
        self,
        count: usize,
        picks: &mut [Pick],
        random: &mut impl Random,
        mut keep: impl FnMut(usize, Value<'a>),
    ) -> Result<()> {
        let mut at = self.head();
        let mut position = 0;
        for Draw { index, slot } in draw_sorted(count, picks, random) {
            (at, position) = (self.advance_by::<BY_BRANCHES>(at, index - position)?.at, index);
            keep(slot, self.value(&Self::expect_entry(self.entry_or_end(at)?)?));
        }
        Ok(())
    }

    /// Picks up to `wanted` different pairs, in list order, from a list of `count` entries. Returns
    /// how many it picked.
    pub fn distinct_pairs(
        self,
        count: usize,
        tuple: usize,
        wanted: usize,
        random: &mut impl Random,
        mut keep: impl FnMut(usize, Value<'a>, Value<'a>),
    ) -> Result<usize> {
        let pairs = count / tuple;
        let wanted = wanted.min(pairs);
        let mut at = self.head();
        let mut available = pairs;
        let mut picked = 0;
        // The last `wanted - picked` pairs are certain to be selected, so `available` stays > 0.
        while picked < wanted && !self.ends_at(at) {
            if random.selects(wanted - picked, available) {
                let (key, value) = self.pair(at)?;
                keep(picked, self.value(&key), self.value(&value));
                (at, picked) = (self.past_tuple(&value, tuple)?, picked + 1);
            } else {
                at = self.advance_by::<BY_BRANCHES>(at, tuple)?.at;
            }
            available -= 1;
        }
        Ok(picked)
    }

    /// Picks the next of `wanted` different entries, starting from the entry at `at`, which is
    /// number `index` of the list's `count`. Only the first entry of a tuple can be picked. Returns
    /// the entry and its index.
    pub fn next_random(
        self,
        mut at: usize,
        index: usize,
        count: usize,
        wanted: usize,
        tuple: usize,
        random: &mut impl Random,
    ) -> Result<Option<(Entry, usize)>> {
        // `to_next` is the number of steps to the start of a tuple, and `available` the number of
        // tuples from there on.
        let mut to_next = (tuple - index % tuple) % tuple;
        let mut available = count.saturating_sub(index + to_next) / tuple;
        for index in index..count {
            let Some(end) = self.step::<BY_BRANCHES>(at) else {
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
        let key = Self::expect_entry(self.entry_or_end(at)?)?;
        Ok((key, self.value_after(&key)?))
    }

    #[inline(always)]
    pub fn value_after(self, key: &Entry) -> Result<Entry> {
        Self::expect_entry(self.entry_or_end(self.past_metadata(key.end))?)
    }

    #[inline(always)]
    fn past_tuple(self, value: &Entry, tuple: usize) -> Result<usize> {
        Ok(self.advance(self.past_metadata(value.end), tuple - 2)?.at)
    }
}

/// Draws an index below `bound` for each slot, and yields the draws in order of index.
fn draw_sorted<'p, R: Random>(
    bound: usize,
    picks: &'p mut [Pick],
    random: &mut R,
) -> impl Iterator<Item = Draw> + use<'p, R> {
    for (slot, pick) in picks.iter_mut().enumerate() {
        *pick = Pick::from(random.draw() % bound as u32) << 32 | slot as Pick;
    }
    picks.sort_unstable();
    picks.iter().map(|&pick| Draw { index: (pick >> 32) as usize, slot: pick as u32 as usize })
}
