//! The proptest set-up that the random tests share.

use against_c::Format;
use against_c::random::{effort, seed};
use against_c::scenario::{EntryGene, OpGene, Scenario};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

/// Runs so many `cases` at the default effort.
pub fn runner(cases: u64) -> TestRunner {
    TestRunner::new(ProptestConfig {
        cases: (cases * effort() as u64 / 100) as u32,
        rng_seed: RngSeed::Fixed(seed()),
        failure_persistence: None,
        max_shrink_iters: 20_000,
        ..ProptestConfig::default()
    })
}

/// Half of the lists are short. Most of the others are long enough for the scan, and one list in
/// ten is long enough for `Index` to use its lanes.
pub fn scenarios(format: Format, max_style: u8, max_ops: usize) -> impl Strategy<Value = Scenario> {
    let entries = prop_oneof![
        5 => vec(any::<EntryGene>(), 0..8),
        4 => vec(any::<EntryGene>(), 0..250),
        1 => vec(any::<EntryGene>(), 400..700),
    ];
    (any::<u8>(), 0..=max_style, entries, vec(any::<OpGene>(), 1..max_ops)).prop_map(
        move |(pool, style, entries, ops)| Scenario::decode(format, [pool, style], &entries, &ops),
    )
}
