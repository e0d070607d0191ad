//! A seeded generator, and the settings that the random tests share.

pub struct Random(fastrand::Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn word(&mut self) -> u64 {
        self.0.u64(..)
    }

    /// Draws 64 bits on every target, so that a seed gives the same cases everywhere.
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
