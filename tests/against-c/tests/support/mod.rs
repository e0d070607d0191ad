//! The proptest set-up that the random tests share.

use against_c::Format;
use against_c::scenario::{EntryGene, OpGene, Scenario};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().expect("a number"))
}

/// ZIPLIST_EFFORT scales the number of cases, in per cent. ZIPLIST_SEED picks other ones.
pub fn runner(cases: u64) -> TestRunner {
    TestRunner::new(ProptestConfig {
        cases: (cases * setting("ZIPLIST_EFFORT").unwrap_or(100) / 100) as u32,
        rng_seed: RngSeed::Fixed(setting("ZIPLIST_SEED").unwrap_or(1)),
        failure_persistence: None,
        max_shrink_iters: 20_000,
        ..ProptestConfig::default()
    })
}

/// Half the lists are short, and most of the others long enough for the scan.
pub fn scenarios(format: Format, max_style: u8, max_ops: usize) -> impl Strategy<Value = Scenario> {
    let entries = prop_oneof![vec(any::<EntryGene>(), 0..8), vec(any::<EntryGene>(), 0..250)];
    (any::<u8>(), 0..=max_style, entries, vec(any::<OpGene>(), 1..max_ops)).prop_map(
        move |(pool, style, entries, ops)| Scenario::decode(format, [pool, style], &entries, &ops),
    )
}
