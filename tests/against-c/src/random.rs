//! A seeded generator (SplitMix64), and the settings that the random tests share.

pub struct Random(pub u64);

impl Random {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.word() % bound as u64) as usize
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().expect("a number"))
}

/// ZIPLIST_SEED picks other random cases.
pub fn seed() -> u64 {
    setting("ZIPLIST_SEED").unwrap_or(1)
}

/// ZIPLIST_EFFORT scales the number of cases, in per cent.
pub fn effort() -> usize {
    setting("ZIPLIST_EFFORT").unwrap_or(100) as usize
}
