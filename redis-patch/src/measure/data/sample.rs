//! A uniform random sample of keys, taken without knowing their number in advance (reservoir
//! sampling).

use super::Key;
use crate::servers::random::Rng;

pub struct Sample {
    pub keys: Vec<Key>,
    /// How many keys were offered to the sample.
    pub population: u64,
    capacity: usize,
    random: Rng,
}

impl Sample {
    /// A key whose name has more bytes than this is counted, but not kept.
    pub const LONGEST_NAME: usize = 1 << 10;

    pub fn new(capacity: usize) -> Self {
        Self { keys: Vec::new(), population: 0, capacity, random: Rng::with_seed(1) }
    }

    pub fn offer(&mut self, key: Key) {
        self.population += 1;
        if key.name.len() > Self::LONGEST_NAME {
            return;
        }
        if self.keys.len() < self.capacity {
            self.keys.push(key);
        } else if let Some(slot) = self.keys.get_mut(self.random.usize(..self.population as usize))
        {
            *slot = key;
        }
    }
}
