//! Times in two servers, and an estimate from many of them that a few wild ones do not move.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub};

/// Enough that system calls are a small part of a request's time.
pub const PIPELINE: usize = 200;

/// Nanoseconds in the stock server as it is today, and in the server that is tried against it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Times {
    pub before: f64,
    pub after: f64,
}

impl Times {
    /// After over before, so above 1 is a loss. It is 1 where nothing was timed.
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

/// The middle half of the laps had costs between these.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spread {
    pub low: f64,
    pub high: f64,
}

/// What some laps come to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Timing {
    /// Of one request.
    pub times: Times,
    pub spread: Spread,
}

/// The same requests in both servers.
#[derive(Clone, Copy, Default)]
struct Lap {
    total: Times,
    requests: usize,
}

#[derive(Clone, Default)]
pub struct Laps(Vec<Lap>);

impl Laps {
    /// Adds the total time of some requests to the lap of that number.
    pub fn record(&mut self, lap: usize, total: Times, requests: usize) {
        if self.0.len() <= lap {
            self.0.resize(lap + 1, Lap::default());
        }
        self.0[lap].total += total;
        self.0[lap].requests += requests;
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The mean over the laps, less the fifth of them at each extreme of their cost.
    pub fn timing(&self) -> Timing {
        let mut laps = Vec::from_iter(self.0.iter().filter(|lap| lap.requests > 0));
        if laps.is_empty() {
            return Timing::default();
        }
        laps.sort_by(|a, b| a.total.cost().total_cmp(&b.total.cost()));
        let (quarter, fifth) = (laps.len() / 4, laps.len() / 5);
        let kept = &laps[fifth..laps.len() - fifth];
        let requests: usize = kept.iter().map(|lap| lap.requests).sum();
        let times = kept.iter().map(|lap| lap.total).sum::<Times>() * (1.0 / requests as f64);
        let [low, high] = [quarter, laps.len() - 1 - quarter].map(|at| laps[at].total.cost());
        Timing { times, spread: Spread { low, high } }
    }
}

#[test]
fn a_wild_lap_does_not_move_the_estimate() {
    let mut laps = Laps::default();
    for (lap, after) in [200.0, 200.0, 9000.0, 200.0, 200.0, 1.0].into_iter().enumerate() {
        laps.record(2 * lap, Times { before: 100.0, after }, 1);
    }
    assert_eq!(laps.timing().times, Times { before: 100.0, after: 200.0 });
}
