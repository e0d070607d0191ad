//! The quicklist against Redis's, and on damaged nodes.

#[allow(dead_code)]
mod support;

use std::cell::{Cell, RefCell};

use against_c::memory::Edge;
use against_c::odd::Tally;
use against_c::quicklist::differential::{self, Gene};
use against_c::quicklist::{HAS_ZIPLIST_NODES, damage, odd};
use proptest::collection::vec;
use proptest::prelude::*;

#[test]
fn random_sequences_leave_the_same_chain() {
    let scenarios = (any::<[u8; 3]>(), vec(any::<Gene>(), 1..120));
    let check = |(settings, steps): ([u8; 3], Vec<Gene>)| {
        differential::check(settings, &steps);
        Ok(())
    };
    support::runner(1500).run(&scenarios, check).unwrap();
}

#[test]
#[cfg_attr(
    not(target_arch = "x86_64"),
    ignore = "the C is not safe to run on them under emulation"
)]
fn odd_chains_get_the_answers_of_the_c() {
    // With `strict-end` we refuse an early end marker as Valkey 9 does, but the C here is Redis 8's.
    // A ziplist's false tail and its early marker are among the exceptions of docs/differences.md.
    let counts = 0..if HAS_ZIPLIST_NODES { 3 } else { 4u8 };
    let oddities = [("miscounted", counts), ("with an early end marker", 4..8)];
    let has_one = cfg!(fact = "strict-end") || HAS_ZIPLIST_NODES;
    for (name, how) in oddities.into_iter().take(if has_one { 1 } else { 2 }) {
        let oddity = (how, any::<u8>());
        let node = (any::<u8>(), prop::option::of(oddity.prop_map(<[u8; 2]>::from)));
        let scenarios = (any::<[u8; 2]>(), vec(node, 1..6), vec(any::<Gene>(), 1..30));
        let (chains, tally) = (Cell::new(0), RefCell::new(Tally::default()));
        let check = |(settings, nodes, steps): (_, Vec<_>, Vec<_>)| {
            tally.borrow_mut().add(odd::check(settings, &nodes, &steps));
            chains.set(chains.get() + 1);
            Ok(())
        };
        support::runner(4000).run(&scenarios, check).unwrap();
        tally.borrow().conclude(&format!("{} chains {name}", chains.get()), 3 * chains.get());
    }
}

#[test]
#[cfg(not(fact = "ziplist-nodes"))]
fn our_own_lzf_writes_the_bytes_of_redis() {
    use against_c::quicklist::{Chain, ORACLE, OURS, with_threshold};

    let piece = (any::<u8>(), 1..40u8, 0..300usize);
    let check = |pieces: Vec<(u8, u8, usize)>| {
        let spell = |&(seed, period, len): &(u8, u8, usize)| {
            (0..len).map(move |at| seed.wrapping_mul((at % usize::from(period)) as u8 ^ 5))
        };
        let text: Vec<u8> = pieces.iter().flat_map(spell).chain([0]).collect();
        let nodes = |api| {
            let mut chain = Chain::new(api, 1, 1);
            [b"head", &text[..], b"tail"].iter().for_each(|text| chain.append(true, text));
            chain.nodes()
        };
        with_threshold(0, || assert!(nodes(&OURS) == nodes(&ORACLE)));
        Ok(())
    };
    support::runner(3000)
        .run(&prop_oneof![vec(piece.clone(), 0..3), vec(piece, 0..120)], check)
        .unwrap();
}

#[test]
fn a_damaged_stream_is_reported_and_never_overrun() {
    let scenarios = (vec(any::<[u8; 3]>(), 1..4), vec(any::<Gene>(), 0..12), any::<bool>());
    let reports = Cell::new(0);
    let check = |(alterations, steps, is_start): (Vec<[u8; 3]>, Vec<Gene>, bool)| {
        let report =
            damage::check(&alterations, &steps, if is_start { Edge::Start } else { Edge::End });
        reports.set(
            reports.get()
                + usize::from(report.is_some_and(|text| text.contains("does not decode"))),
        );
        Ok(())
    };
    support::runner(2000).run(&scenarios, check).unwrap();
    assert!(reports.get() > 0);
}
