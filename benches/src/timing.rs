//! Runs the contestants in turn, round after round, and holds them to the same answers.

use std::time::Instant;

use against_c::Library;

use crate::contestants::Contestants;
use crate::shapes::Random;

pub const ROUNDS: usize = 21;
/// A C build within this factor of the fastest may be the fastest in another run.
const CLOSE: f64 = 1.15;

/// One timed run.
pub struct Lap {
    pub ns_per_op: f64,
    /// A digest of the answers, or of the bytes that resulted.
    pub answer: u64,
}

pub fn time(ops: usize, run: impl FnOnce() -> u64) -> Lap {
    let start = Instant::now();
    let answer = run();
    Lap { ns_per_op: start.elapsed().as_nanos() as f64 / ops as f64, answer }
}

pub struct Comparison {
    pub ratio: f64,
    pub our_ns: f64,
    pub c_ns: f64,
    pub fastest: &'static str,
    pub close_peers: Vec<&'static str>,
    pub over_earlier: Option<f64>,
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Each round has new queries, the same for all, and a new contestant goes first. The ratio is
/// the median over the rounds, against whichever C build makes that smallest.
pub fn race(
    contestants: &Contestants,
    rounds: usize,
    run: impl Fn(&'static Library, &mut Random) -> Lap,
) -> Comparison {
    let Contestants { ours, peers, earlier } = contestants;
    let libraries: Vec<_> = [ours].into_iter().chain(peers).chain(earlier).copied().collect();
    let mut times = vec![Vec::new(); libraries.len()];
    for round in 0..rounds {
        let mut answer = None;
        for turn in 0..libraries.len() {
            let index = (round + turn) % libraries.len();
            let lap = run(libraries[index], &mut Random::new(round as u64));
            assert_eq!(
                lap.answer,
                *answer.get_or_insert(lap.answer),
                "{} disagrees",
                libraries[index].name
            );
            times[index].push(lap.ns_per_op);
        }
    }
    let ratio =
        |index: usize| median(times[index].iter().zip(&times[0]).map(|(other, ours)| other / ours));
    let fastest = (1..=peers.len()).min_by(|&a, &b| ratio(a).total_cmp(&ratio(b))).unwrap();
    let close_peers = (1..=peers.len()).filter(|&index| ratio(index) <= CLOSE * ratio(fastest));
    Comparison {
        ratio: ratio(fastest),
        over_earlier: earlier.map(|_| ratio(libraries.len() - 1)),
        our_ns: median(times[0].iter().copied()),
        c_ns: median(times[fastest].iter().copied()),
        fastest: libraries[fastest].name,
        close_peers: close_peers.map(|index| libraries[index].name).collect(),
    }
}
