//! Times calls on lists that are built to mislead a shortcut, and mutates the worst towards worse.

use std::hint::black_box;
use std::ops::Range;

use against_c::sorted_set::Searches;
use against_c::uneven::{Call, Case, worst_case};

use crate::contestants::Contestants;
use crate::shapes::Random;
use crate::timing::{Comparison, ROUNDS, race, time};
use crate::workloads::borrow;

/// About the least that a server spends on a request besides the call. Cases are ranked with this
/// added to both times, so that a few nanoseconds near an end do not hide a microsecond.
const REQUEST_NS: f64 = 500.0;
/// A timed run repeats its call until the C has passed about so many entries.
const RUN_ENTRIES: usize = 2000;

pub fn search(both: &[Contestants], seeds: Range<u64>, is_wanted: &dyn Fn(&str) -> bool) {
    println!(
        "\nThe worst case of each call on uneven lists. Cost is our time over the C's, with {REQUEST_NS} ns added to both:\n"
    );
    println!(
        "| Call | Cost | Our ns | The C's ns | Place, and runs of pairs |\n| --- | ---: | ---: | ---: | --- |"
    );
    let (random, cases) = (&mut Random::new(seeds.start), (seeds.end - seeds.start) as usize);
    for (contestants, call) in both.iter().flat_map(|it| Call::ALL.map(|call| (it, call))) {
        let format = contestants.ours.format();
        let name = format!("{format:?}: {call:?}");
        if cases == 0 || !is_wanted(&format!("uneven {name}")) {
            continue;
        }
        let mut field = Contestants { earlier: None, ..contestants.clone() };
        if call.is_on_sorted_set() {
            // There is one C of these for each format, whichever library is named.
            field.peers.truncate(1);
        }
        let (_, case) = worst_case(format, call, cases, random, |case| {
            cost_in_a_request(&measure(&field, case, 3))
        });
        let result = measure(&field, &case, ROUNDS);
        println!(
            "| {name} | {:.2} | {:.0} | {:.0} | {case} |",
            cost_in_a_request(&result),
            result.our_ns,
            result.c_ns
        );
    }
}

fn cost_in_a_request(result: &Comparison) -> f64 {
    (result.our_ns + REQUEST_NS) / (result.c_ns + REQUEST_NS)
}

fn measure(field: &Contestants, case: &Case, rounds: usize) -> Comparison {
    let (built, in_c) = (case.build(), Searches::in_c(case.format));
    let repeats = RUN_ENTRIES / (built.entries_passed + 50) + 1;
    race(field, rounds, |library, _| {
        let searches = if library.is_ours() { &Searches::ours(case.format) } else { &in_c };
        let list = borrow(library, &built.bytes);
        // As in a server, the C answers what ours declines.
        let answer =
            || built.answer(black_box(&list), searches).or_else(|| built.answer(&list, &in_c));
        time(repeats, || (0..repeats).filter_map(|_| answer()).sum::<usize>() as u64)
    })
}
