//! The functions that Redis 7.2 and 8.10 added, against what 7.0.15's C says they must do.

mod support;

use std::ptr;

use against_c::fast_paths::{FastPath, reaches};
use against_c::library::Own;
use against_c::spell::{self, Spelling};
use against_c::{Format, List, Slot, with_seed};
use proptest::prelude::any;
use ziplist::ffi::listpack::*;

fn for_random_lists(check: impl Fn(List, List, u32)) {
    let inputs = (support::scenarios(Format::Listpack, 251, 2), any::<u32>());
    let run = |(scenario, seed): (against_c::scenario::Scenario, u32)| {
        let libraries = [Format::Listpack.ours(), Format::Listpack.oracle()];
        let [ours, c] = libraries.map(|library| List::from_bytes(library, &scenario.start));
        check(ours, c, seed);
        Ok(())
    };
    support::runner(500).run(&inputs, run).unwrap();
}

#[test]
fn batch_delete_equals_deleting_one_by_one() {
    for_random_lists(|mut ours, mut c, mask| {
        let chosen = ours.forwards().enumerate().filter(|(index, _)| mask >> (index % 32) & 1 == 1);
        let (indices, mut cursors): (Vec<_>, Vec<_>) = chosen.unzip();
        ours.start = unsafe { lpBatchDelete(ours.start, cursors.as_mut_ptr(), cursors.len() as _) };
        indices.into_iter().rev().for_each(|index| _ = c.delete(c.index(index as i32)));
        assert_eq!(ours.bytes(), c.bytes());
    });
}

#[test]
fn a_duplicate_is_equal_and_separate() {
    for_random_lists(|ours, c, _| {
        let copy = List { start: unsafe { lpDup(ours.start) }, ..ours };
        drop(ours);
        assert_eq!(copy.bytes(), c.bytes());
    });
}

#[test]
fn next_random_picks_what_random_pairs_unique_does() {
    for_random_lists(|ours, c, seed| {
        let wanted = (seed % 8).min(c.count() as u32 / 2);
        let mut keys = [Slot::UNSET; 8];
        let distinct_pairs = c.library.newer().distinct_pairs;
        with_seed(seed, || unsafe {
            distinct_pairs(c.start, wanted, keys.as_mut_ptr(), ptr::null_mut())
        })
        .unwrap();
        let (mut cursor, mut index) = (ours.index(0), 0);
        let step = |remaining| {
            let picked = unsafe { lpNextRandom(ours.start, cursor, &mut index, remaining, 1) };
            let position = index as i32;
            (cursor, index) = (ours.next(picked), index + 1);
            (picked, position)
        };
        let (picks, _) =
            with_seed(seed, || (1..=wanted).rev().map(step).collect::<Vec<_>>()).unwrap();
        for ((picked, position), key) in picks.into_iter().zip(keys) {
            assert_eq!(picked, ours.index(position));
            let slot = ours.get(picked);
            assert_eq!(ours.offset(slot.text), c.offset(key.text));
            assert!(!slot.text.is_null() || slot.number == key.number);
        }
    });
}

#[test]
fn random_entries_are_at_the_drawn_positions_in_the_drawn_order() {
    for_random_lists(|ours, c, seed| {
        let count = c.count() as i32;
        if count == 0 {
            return;
        }
        let mut slots = [Slot::UNSET; 9];
        let picked = with_seed(seed, || unsafe {
            lpRandomEntries(ours.start, 9, slots.as_mut_ptr().cast())
        });
        let (draws, next_draw) =
            with_seed(seed, || [(); 9].map(|()| unsafe { libc::rand() })).unwrap();
        assert_eq!(picked, Ok(((), next_draw)));
        for (slot, draw) in slots.into_iter().zip(draws) {
            let entry = c.get(c.index(draw % count));
            let expected = if entry.text.is_null() { (0, entry.number) } else { (entry.len, 0) };
            assert_eq!(
                (ours.offset(slot.text), (slot.len, slot.number)),
                (c.offset(entry.text), expected)
            );
        }
    });
}

#[test]
fn the_estimate_is_the_size_of_the_real_list() {
    let library = Format::Listpack.oracle();
    let Own::Listpack(c) = &library.own else { unreachable!() };
    for number in (0..64).flat_map(|bit| [1i64 << bit, !(1 << bit)]) {
        let mut list = List::new(library);
        for repeats in 0..3 {
            assert_eq!(lpEstimateBytesRepeatedInteger(number, repeats), list.bytes().len());
            list.start = unsafe { (c.append_integer)(list.start, number) };
        }
    }
}

/// `lpNextN` and `lpPrevN` come to the entry that the C's single steps do.
fn steps_agree(ours: &List, c: &List, from: usize, steps: usize) {
    let offsets = Vec::from_iter(c.forwards().map(|entry| c.offset(entry).unwrap()));
    let entry = ours.start.wrapping_add(offsets[from]);
    let later = unsafe { lpNextN(ours.start, entry, steps as _) };
    let earlier = unsafe { lpPrevN(ours.start, entry, steps as _) };
    let from_end = unsafe { lpPrevN(ours.start, ours.end(), steps.max(1) as _) };
    let offset_at = |index: Option<usize>| offsets.get(index?).copied();
    assert_eq!(ours.offset(later), offset_at(from.checked_add(steps)), "{steps} after {from}");
    assert_eq!(ours.offset(earlier), offset_at(from.checked_sub(steps)), "{steps} before {from}");
    assert_eq!(ours.offset(from_end), offset_at(offsets.len().checked_sub(steps.max(1))));
}

#[test]
fn several_steps_at_once_equal_single_ones() {
    for_random_lists(|ours, c, seed| {
        let count = c.forwards().count();
        for steps in [0, 1, seed as usize % 7, count, usize::MAX].into_iter().filter(|_| count > 0)
        {
            steps_agree(&ours, &c, (seed >> 8) as usize % count, steps);
        }
        assert!(unsafe { lpNextN(ours.start, ptr::null_mut(), 3) }.is_null());
        assert!(unsafe { lpPrevN(ours.start, ptr::null_mut(), 3) }.is_null());
    });
}

#[test]
fn several_steps_at_once_take_the_shortcuts_of_an_index() {
    let regular: fn(usize) -> String = |n| format!("key:{n:04}");
    let irregular: fn(usize) -> String = |n| format!("k{}", n * n % 1009);
    for (text_of, path) in [(regular, FastPath::IndexByStride), (irregular, FastPath::IndexByLanes)]
    {
        let entries = Vec::from_iter((0..900).map(|n| Spelling::shortest(text_of(n).into())));
        let (bytes, _) = spell::list(Format::Listpack, &entries);
        let libraries = [Format::Listpack.ours(), Format::Listpack.oracle()];
        let [ours, c] = libraries.map(|library| List::from_bytes(library, &bytes));
        for from in [0, 1, 333, 898, 899] {
            reaches(&[path], || (0..902).for_each(|steps| steps_agree(&ours, &c, from, steps)));
        }
    }
}

#[test]
fn a_list_made_from_entries_equals_one_made_by_appending() {
    for_random_lists(|ours, c, _| {
        let mut slots = Vec::from_iter(c.forwards().map(|entry| c.get(entry)));
        if slots.is_empty() {
            return;
        }
        let Own::Listpack(own) = &c.library.own else { unreachable!() };
        let mut appended = List::new(c.library);
        for slot in &slots {
            appended.start = match slot.text.is_null() {
                true => unsafe { (own.append_integer)(appended.start, slot.number) },
                false => unsafe { (own.append)(appended.start, slot.text, slot.len) },
            };
        }
        let start = unsafe { lpNewWithEntries(slots.as_mut_ptr().cast(), slots.len() as _) };
        assert_eq!(List { start, library: ours.library }.bytes(), appended.bytes());
    });
}
