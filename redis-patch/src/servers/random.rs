//! Seeded random choices, so that a run can be repeated.

pub use fastrand::Rng;

pub trait Choose {
    fn one_in(&mut self, odds: usize) -> bool;
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T;
}

impl Choose for Rng {
    fn one_in(&mut self, odds: usize) -> bool {
        self.usize(..odds) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.usize(..choices.len())]
    }
}
