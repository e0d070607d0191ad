//! Damaged lists against unreadable pages. Run with `--nocapture` for the figures.

mod support;

use std::cell::RefCell;

use against_c::damage::{self, Conduct, MutationGene};
use against_c::scenario::Scenario;
use against_c::{Format, fast_paths, odd};
use proptest::collection::vec;
use proptest::prelude::any;

fn damaged_lists(format: Format) {
    let inputs = (support::scenarios(format, 251, 12), vec(any::<MutationGene>(), 1..4));
    let seen = RefCell::new(Vec::new());
    let check = |(scenario, mutations): (_, Vec<_>)| {
        let bytes = damage::mutate(&scenario, &mutations);
        if let Some(ours) = damage::check(format, &bytes, &scenario.ops) {
            // Elsewhere the guards are too narrow to contain the C's wild writes.
            let has_wide_guards = cfg!(target_arch = "x86_64");
            let c =
                has_wide_guards.then(|| damage::exercise(format.oracle(), &bytes, &scenario.ops));
            seen.borrow_mut().push([ours, c.unwrap_or_default()]);
        }
        Ok(())
    };
    fast_paths::reaches(&fast_paths::ALL, || support::runner(3000).run(&inputs, check).unwrap());

    let seen = seen.into_inner();
    let count = |side: usize, test: fn(&Conduct) -> bool| {
        seen.iter().filter(|both| test(&both[side])).count()
    };
    for (side, name) in ["ours", "the C"].into_iter().enumerate() {
        println!(
            "{format:?}, {name}: of {} lists, {} drew a report; it escaped from {} by reading, {} by any call",
            seen.len(),
            count(side, |conduct| conduct.reported),
            count(side, |conduct| conduct.escaped_reading),
            count(side, |conduct| conduct.escaped_reading || conduct.escaped_editing),
        );
    }
    assert!(count(0, |conduct| conduct.reported) > seen.len() / 4, "the mutations do too little");
    if cfg!(target_arch = "x86_64") {
        let c_escapes = count(1, |conduct| conduct.escaped_reading || conduct.escaped_editing);
        assert!(c_escapes > 0, "the harness cannot see an escape");
    }
}

#[test]
fn damaged_ziplists_are_never_left() {
    damaged_lists(Format::Ziplist);
}

#[test]
fn damaged_listpacks_are_never_left() {
    damaged_lists(Format::Listpack);
}

fn odd_lists(format: Format) {
    let inputs = (support::scenarios(format, 251, 30), vec(any::<[u8; 2]>(), 1..3));
    let compared = RefCell::new(Vec::new());
    let check = |(scenario, oddities): (Scenario, Vec<_>)| {
        let mut bytes = scenario.start.clone();
        oddities
            .iter()
            .for_each(|&gene| odd::make_odd(format, &mut bytes, &scenario.entries, gene));
        let conduct = damage::check(format, &bytes, &scenario.ops);
        compared.borrow_mut().extend(conduct.map(|conduct| conduct.compared));
        Ok(())
    };
    fast_paths::reaches(&fast_paths::ALL, || support::runner(2000).run(&inputs, check).unwrap());
    let (lists, mut tally) = (compared.borrow().len(), odd::Tally::default());
    compared.into_inner().into_iter().for_each(|each| tally.add(each));
    tally.conclude(&format!("{lists} odd {format:?}s"), 5 * lists);
}

#[test]
#[cfg_attr(not(target_arch = "x86_64"), ignore = "the guards are too narrow to contain the C")]
fn odd_ziplists_get_the_answers_of_the_c() {
    odd_lists(Format::Ziplist);
}

#[test]
#[cfg_attr(not(target_arch = "x86_64"), ignore = "the guards are too narrow to contain the C")]
fn odd_listpacks_get_the_answers_of_the_c() {
    odd_lists(Format::Listpack);
}
