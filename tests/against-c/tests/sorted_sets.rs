//! The searches of sorted sets, beside those of t_zset.c.

use against_c::Format;
use against_c::fast_paths::{FastPath, reaches};
use against_c::random::Random;
use against_c::sorted_set::{self, MEMBER_KINDS, SCORE_KINDS, Shape};

/// Every kind of score with every kind of member, in both formats. Between them they have every
/// size up to `most`, and so each side of every threshold.
fn for_each_shape(most: usize, mut check: impl FnMut(&Shape, &mut Random)) {
    let setting =
        |name: &str| std::env::var(name).ok().map(|it| it.parse::<usize>().expect("a number"));
    let random = &mut Random(setting("ZIPLIST_SEED").unwrap_or(1) as u64);
    let cases = 1500 * setting("ZIPLIST_EFFORT").unwrap_or(100) / 100;
    reaches(&[FastPath::PlaceByBisection, FastPath::RankByScan], || {
        for (case, format) in (0..cases).flat_map(|case| Format::BOTH.map(|format| (case, format)))
        {
            let pairs = if case % 100 == 99 { 1500 } else { 1 + case * 7 % most };
            let (scores, members) = (case % SCORE_KINDS, case / SCORE_KINDS % MEMBER_KINDS);
            check(&Shape { format, pairs, scores, members, seed: random.word() }, random);
        }
    });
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
    for_each_shape(151, |shape, random| {
        let changes = (0..1 + random.below(6)).map(|_| [(); 3].map(|()| random.word() as u8));
        sorted_set::check_damaged(shape, &Vec::from_iter(changes));
    });
}
