//! Compares the times of two servers over many rounds, in a way that a few outliers do not affect.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub};

/// The number of requests in a pipeline. It is large enough that system calls are a small part of a
/// request's time.
pub const PIPELINE: usize = 200;

/// Nanoseconds in the baseline server (`before`), and in the server that is compared with it
/// (`after`).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Times {
    pub before: f64,
    pub after: f64,
}

impl Times {
    /// The ratio of `after` to `before`, so above 1 means slower. It is 1 if nothing was timed.
    pub fn cost(self) -> f64 {
        if self.before > 0.0 { self.after / self.before } else { 1.0 }
    }

    pub fn added(self) -> f64 {
        self.after - self.before
    }
}

impl Add for Times {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { before: self.before + other.before, after: self.after + other.after }
    }
}

impl AddAssign for Times {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Times {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self { before: self.before - other.before, after: self.after - other.after }
    }
}

impl Mul<f64> for Times {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self { before: self.before * factor, after: self.after * factor }
    }
}

impl Sum for Times {
    fn sum<I: Iterator<Item = Self>>(times: I) -> Self {
        times.fold(Self::default(), Add::add)
    }
}

/// The lower and upper quartiles of the rounds' costs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spread {
    pub low: f64,
    pub high: f64,
}

/// The estimate from several rounds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Timing {
    /// The mean time of one request.
    pub times: Times,
    pub spread: Spread,
}

/// One measurement, in which both servers ran the same requests.
#[derive(Clone, Copy, Default)]
struct Round {
    total: Times,
    requests: usize,
}

#[derive(Clone, Default)]
pub struct Rounds(Vec<Round>);

impl Rounds {
    /// Adds the total time of some requests to the round with that number.
    pub fn record(&mut self, round: usize, total: Times, requests: usize) {
        if self.0.len() <= round {
            self.0.resize(round + 1, Round::default());
        }
        self.0[round].total += total;
        self.0[round].requests += requests;
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns the mean over the rounds, leaving out the fifth with the lowest cost and the fifth
    /// with the highest.
    pub fn timing(&self) -> Timing {
        let mut rounds = Vec::from_iter(self.0.iter().filter(|round| round.requests > 0));
        if rounds.is_empty() {
            return Timing::default();
        }
        rounds.sort_by(|a, b| a.total.cost().total_cmp(&b.total.cost()));
        let quarter = rounds.len() / 4;
        let fifth = rounds.len() / 5;
        let kept = &rounds[fifth..rounds.len() - fifth];
        let requests: usize = kept.iter().map(|round| round.requests).sum();
        let times = kept.iter().map(|round| round.total).sum::<Times>() * (1.0 / requests as f64);
        let [low, high] = [quarter, rounds.len() - 1 - quarter].map(|at| rounds[at].total.cost());
        Timing { times, spread: Spread { low, high } }
    }
}

#[test]
fn an_outlier_does_not_move_the_estimate() {
    let mut rounds = Rounds::default();
    for (round, after) in [200.0, 200.0, 9000.0, 200.0, 200.0, 1.0].into_iter().enumerate() {
        rounds.record(2 * round, Times { before: 100.0, after }, 1);
    }
    assert_eq!(rounds.timing().times, Times { before: 100.0, after: 200.0 });
}
