//! `make test-soak`: the differential tests of all three lists, until so many calls have been compared.

use std::time::{Duration, Instant};

use against_c::random::Random;
use against_c::scenario::Scenario;
use against_c::{Format, NOTED_CALLS, differential, quicklist};

/// The lists take turns of this length.
const TURN: Duration = Duration::from_secs(1);

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a number"))
}

/// Returns how many steps it took. Each is one call or, in a walk, several.
fn run(list: usize, seed: u64) -> usize {
    let mut random = Random::new(seed);
    let input: Vec<_> = (0..150).flat_map(|_| random.word().to_le_bytes()).collect();
    let Some(&format) = Format::BOTH.get(list) else {
        let steps = input[3..600].as_chunks().0;
        quicklist::differential::check([input[0], input[1], input[2]], steps);
        return steps.len();
    };
    let scenario = Scenario::from_bytes(format, &input);
    differential::check(&scenario);
    scenario.ops.len()
}

fn main() {
    let (goal, seconds) = (setting("CALLS", 1_000_000_000), setting("SECONDS_AT_MOST", 3600));
    let (started, mut seed) = (Instant::now(), setting("ZIPLIST_SEED", 1) << 40);
    let mut counts = [(0, 0); 3];
    while NOTED_CALLS.get() < goal && started.elapsed().as_secs() < seconds {
        for (list, (steps, calls)) in counts.iter_mut().enumerate() {
            let (turn, before) = (Instant::now(), NOTED_CALLS.get());
            while turn.elapsed() < TURN {
                seed += 1;
                *steps += run(list, seed);
            }
            *calls += NOTED_CALLS.get() - before;
        }
    }
    for (name, (steps, calls)) in ["ziplist", "listpack", "quicklist"].iter().zip(counts) {
        println!("{name}: {calls} calls in {steps} steps");
    }
    println!("{} calls in {} s, and no difference", NOTED_CALLS.get(), started.elapsed().as_secs());
}
