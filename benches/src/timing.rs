//! Times this library and the C builds in turn, over many rounds, and checks that their answers
//! agree.

use std::time::Instant;

use against_c::Library;

use crate::contestants::Contestants;
use crate::shapes::Random;

pub const ROUNDS: usize = 21;
/// A C build within this factor of the fastest may be the fastest in another run.
const CLOSE: f64 = 1.15;

/// One timed run.
pub struct Timed {
    pub ns_per_op: f64,
    /// A digest of the answers, or of the bytes that resulted.
    pub answer: u64,
}

pub fn time(ops: usize, run: impl FnOnce() -> u64) -> Timed {
    let start = Instant::now();
    let answer = run();
    Timed { ns_per_op: start.elapsed().as_nanos() as f64 / ops as f64, answer }
}

pub struct Comparison {
    /// Our time as a multiple of the fastest C's.
    pub cost: f64,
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

/// Each round has new queries, the same for all, and a new contestant goes first. The cost is
/// the median over the rounds, against whichever C build makes that largest.
pub fn race(
    contestants: &Contestants,
    rounds: usize,
    run: impl Fn(&'static Library, &mut Random) -> Timed,
) -> Comparison {
    let Contestants { ours, peers, earlier } = contestants;
    let libraries: Vec<_> = [ours].into_iter().chain(peers).chain(earlier).copied().collect();
    let mut times = vec![Vec::new(); libraries.len()];
    for round in 0..rounds {
        let mut answer = None;
        for turn in 0..libraries.len() {
            let index = (round + turn) % libraries.len();
            let timed = run(libraries[index], &mut Random::new(round as u64));
            assert_eq!(
                timed.answer,
                *answer.get_or_insert(timed.answer),
                "{} disagrees",
                libraries[index].name
            );
            times[index].push(timed.ns_per_op);
        }
    }
    let cost =
        |index: usize| median(times[index].iter().zip(&times[0]).map(|(other, ours)| ours / other));
    let fastest = (1..=peers.len()).max_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap();
    let close_peers = (1..=peers.len()).filter(|&index| CLOSE * cost(index) >= cost(fastest));
    Comparison {
        cost: cost(fastest),
        over_earlier: earlier.map(|_| cost(libraries.len() - 1)),
        our_ns: median(times[0].iter().copied()),
        c_ns: median(times[fastest].iter().copied()),
        fastest: libraries[fastest].name,
        close_peers: close_peers.map(|index| libraries[index].name).collect(),
    }
}
