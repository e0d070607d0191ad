//! No shortcut may do much more work than the C's walk would have done for the same call.
//!
//! The library counts its work, so this needs no clock. src/list/strategy.rs has the allowances
//! that these bounds follow from.

#![cfg(debug_assertions)]

use against_c::random::{Random, effort, seed};
use against_c::sorted_set::Searches;
use against_c::uneven::{Call, Case, worst_case};
use against_c::{Format, List};
use ziplist::ffi::Work;

/// Returns each kind of work with its limit: an amount for each entry that the C passes, and a
/// fixed amount on top.
fn bounds(call: Call) -> [(Work, usize, usize); 3] {
    match call {
        Call::Index | Call::IndexFromTail => {
            [(Work::Step, 6, 128), (Work::Lookup, 8, 256), (Work::ScannedByte, 16, 2048)]
        }
        Call::Find | Call::FindInteger | Call::Rank | Call::FindMember => {
            [(Work::Step, 6, 512), (Work::Lookup, 12, 512), (Work::ScannedByte, 256, 12_288)]
        }
        _ => [(Work::Step, 24, 1024), (Work::Lookup, 48, 2048), (Work::ScannedByte, 384, 32_768)],
    }
}

/// The share of a bound that the call uses, in the kind of work where that is highest.
fn share_of_bound(case: &Case) -> (f64, Work) {
    let (built, bounds) = (case.build(), bounds(case.call));
    let [ours, in_c] =
        [case.format.ours(), case.format.oracle()].map(|it| List::from_bytes(it, &built.bytes));
    let totals = || bounds.map(|(work, ..)| work.total().expect("a build that counts"));
    let (before, answer, after) =
        (totals(), built.answer(&ours, &Searches::ours(case.format)), totals());
    assert!(
        answer.is_none() || answer == built.answer(&in_c, &Searches::in_c(case.format)),
        "{:?}, {:?}: {case}",
        case.format,
        case.call
    );
    let shares = bounds.iter().enumerate().map(|(kind, &(work, each, besides))| {
        ((after[kind] - before[kind]) as f64 / (each * built.entries_passed + besides) as f64, work)
    });
    shares.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

fn check(format: Format) {
    let random = &mut Random::new(seed());
    let cases = (300 * effort() / 100).max(4);
    let worst = Call::ALL
        .map(|call| worst_case(format, call, cases, random, |case| share_of_bound(case).0));
    for (share, case) in &worst {
        println!(
            "{format:?} {:?}: {share:.2} of the bound on {:?}, at {case}",
            case.call,
            share_of_bound(case).1
        );
    }
    // Check that work is counted at all, or every bound would pass.
    assert!(worst.iter().all(|(share, _)| (0.05..=1.0).contains(share)));
}

#[test]
fn every_call_on_a_listpack_keeps_its_bound() {
    check(Format::Listpack);
}

#[test]
fn every_call_on_a_ziplist_keeps_its_bound() {
    check(Format::Ziplist);
}
