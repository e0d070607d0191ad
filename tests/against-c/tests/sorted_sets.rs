//! The searches, counts and moves of sorted sets, beside those of t_zset.c.

use against_c::Format;
use against_c::fast_paths::{FastPath, reaches};
use against_c::random::{Random, effort, seed};
use against_c::sorted_set::{self, MEMBER_KINDS, SCORE_KINDS, Shape, moves};

/// Every kind of score with every kind of member, in both formats. Between them they have every
/// size up to `most`, and so each side of every threshold.
fn for_each_set(most: usize, mut check: impl FnMut(&Shape, &mut Random)) {
    let random = &mut Random::new(seed());
    let cases = 1500 * effort() / 100;
    for (case, format) in (0..cases).flat_map(|case| Format::BOTH.map(|format| (case, format))) {
        let pairs = if case % 100 == 99 { 1500 } else { 1 + case * 7 % most };
        let (scores, members) = (case % SCORE_KINDS, case / SCORE_KINDS % MEMBER_KINDS);
        check(&Shape { format, pairs, scores, members, seed: random.word() }, random);
    }
}

/// The same, for a check that must reach the searches' fast paths.
fn for_each_shape(most: usize, check: impl FnMut(&Shape, &mut Random)) {
    reaches(&[FastPath::PlaceByBisection, FastPath::RankByScan], || for_each_set(most, check));
}

fn changes(random: &mut Random) -> Vec<[u8; 3]> {
    Vec::from_iter((0..1 + random.below(6)).map(|_| [(); 3].map(|()| random.word() as u8)))
}

#[test]
fn a_sound_set_gives_the_answers_of_the_c() {
    for_each_shape(277, |shape, _| sorted_set::check_sound(shape));
}

#[test]
fn an_odd_header_or_ending_changes_no_answer() {
    let (mut sets, mut compared) = (0, 0);
    for_each_shape(151, |shape, random| {
        compared += sorted_set::check_odd(shape, [(); 2].map(|()| random.word() as u8));
        sets += 1;
    });
    assert!(compared > 10 * sets, "only {compared} answers were compared");
}

#[test]
fn a_set_out_of_order_gives_members_that_are_in_range() {
    for_each_shape(151, |shape, random| {
        sorted_set::check_unsorted(shape, random.pick(&[1, 3, 500]))
    });
}

#[test]
fn no_search_leaves_a_damaged_set() {
    for_each_shape(151, |shape, random| sorted_set::check_damaged(shape, &changes(random)));
}

#[test]
fn a_move_leaves_the_bytes_of_a_delete_and_an_insert() {
    let (mut sets, mut moved) = (0, 0);
    for_each_set(277, |shape, _| {
        (sets, moved) = (sets + 1, moved + moves::check_sound(shape, None))
    });
    assert!(moved > 15 * sets, "only {moved} pairs were moved");
}

#[test]
fn an_odd_header_or_ending_changes_no_move() {
    let (mut sets, mut moved) = (0, 0);
    for_each_set(151, |shape, random| {
        moved += moves::check_sound(shape, Some([(); 2].map(|()| random.word() as u8)));
        sets += 1;
    });
    assert!(moved > sets, "only {moved} pairs were moved");
}

#[test]
fn no_move_leaves_a_damaged_set() {
    for_each_set(151, |shape, random| moves::check_damaged(shape, &changes(random)));
}
