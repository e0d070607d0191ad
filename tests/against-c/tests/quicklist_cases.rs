//! Known quicklists, each from a report against Redis, and the C's faults that are mended here.
//!
//! `a100` is 100 bytes of `a`; `[ ]` is a packed node, `< >` a plain one, and `*` compressed.

#![cfg(not(fact = "ziplist-nodes"))]

use against_c::catch::{Failure, attempt};
use against_c::memory::{self, Mode};
use against_c::quicklist::{Api, BACKWARDS, Chain, FORWARDS, ORACLE, OURS, with_threshold};
use against_c::spell::{self, Spelling};
use against_c::{Format, stdio};

fn text(word: &str) -> Vec<u8> {
    vec![word.as_bytes()[0]; word[1..].parse().unwrap_or(1)]
}

fn chain(api: &'static Api, fill: i32, depth: i32, words: &str) -> Chain {
    let mut chain = Chain::new(api, fill, depth);
    words.split_whitespace().for_each(|word| _ = chain.push(false, &text(word)));
    chain
}

/// Reads a copy, since reading can compress a node.
fn picture(chain: &Chain) -> String {
    let word = |text: Vec<u8>| match text.len() {
        1 => format!("{}", text[0] as char),
        len => format!("{}{len}", text[0] as char),
    };
    let mut words = chain.duplicate().values().into_iter().map(word);
    let nodes = chain.nodes().into_iter().map(|node| {
        let words = words.by_ref().take(node.count as usize).collect::<Vec<_>>().join(" ");
        let star = if node.is_compressed { "*" } else { "" };
        if node.is_plain { format!("<{words}>{star}") } else { format!("[{words}]{star}") }
    });
    nodes.collect::<Vec<_>>().join(" ")
}

fn linsert_after(chain: &Chain, pivot: &str, word: &str) {
    let mut walk = chain.walk(FORWARDS, None);
    walk.find(|value| *value == text(pivot)).unwrap();
    walk.insert(true, &text(word));
}

fn lrem(chain: &Chain, count: i32, word: &str) -> u32 {
    let mut walk = chain.walk(if count < 0 { BACKWARDS } else { FORWARDS }, None);
    let mut removed = 0;
    while (count == 0 || removed < count.unsigned_abs()) && walk.any(|value| value == text(word)) {
        walk.delete();
        removed += 1;
    }
    removed
}

fn on_both(threshold: usize, case: impl Fn(&'static Api)) {
    with_threshold(threshold, || [&ORACLE, &OURS].map(case));
}

#[test]
fn q1_a_replace_brings_the_size_up_to_date() {
    on_both(0, |api| {
        let mut list = chain(api, 3, 0, "a b c d");
        list.replace(0, &text("x100"));
        linsert_after(&list, "b", "y");
        assert_eq!(picture(&list), "[x100 b] [y c d]");
        assert_eq!(list.nodes().iter().map(|node| node.size).sum::<usize>(), 129);
    });
}

#[test]
fn q3_an_insert_into_the_next_node_leaves_neither_raw() {
    on_both(0, |api| {
        let list = chain(api, 2, 1, "a b c100 d100 e100 f100 g");
        lrem(&list, 1, "e100");
        linsert_after(&list, "d100", "x100");
        assert_eq!(picture(&list), "[a b] [c100 d100]* [x100 f100]* [g]");
    });
}

#[test]
fn q5_a_large_value_replaces_one_in_a_compressed_node() {
    on_both(200, |api| {
        let mut list = chain(api, 3, 1, "a b c d100 e100 f100 g h i");
        list.replace(-5, &text("x200"));
        assert_eq!(picture(&list), "[a b c] [d100]* <x200>* [f100]* [g h i]");
    });
}

#[test]
fn q7_a_grown_node_stays_raw_until_it_is_read() {
    on_both(0, |api| {
        let list = chain(api, 2, 1, "a b c d e");
        lrem(&list, 1, "d");
        linsert_after(&list, "c", "x100");
        assert_eq!(picture(&list), "[a b] [c x100] [e]");
        list.at(2);
        assert_eq!(picture(&list), "[a b] [c x100]* [e]");
    });
}

#[test]
fn q9_a_replace_may_overfill_a_node() {
    on_both(0, |api| {
        let mut list = chain(api, -1, 0, "a3000 b c d3000");
        list.replace(1, &text("x4096"));
        list.replace(2, &text("y4097"));
        let expected = match cfg!(fact = "large-by-fill") {
            true => "[a3000 x4096] <y4097> [d3000]",
            false => "[a3000 x4096 y4097] [d3000]",
        };
        assert_eq!(picture(&list), expected);
    });
}

#[test]
fn q11_a_delete_skips_no_value() {
    on_both(0, |api| {
        let list = chain(api, 3, 0, "a x x x x x b x x c");
        assert_eq!([lrem(&list, -3, "x"), lrem(&list, 0, "x")], [3, 4]);
        assert_eq!(picture(&list), "[a] [b] [c]");
    });
}

#[test]
fn after_a_delete_an_iterator_goes_on_whatever_its_index_counted_from() {
    let next_after_deleting = |api, direction, index| {
        let list = chain(api, 5, 0, "a b c d e");
        let mut walk = list.walk(direction, Some(index));
        assert_eq!(walk.next().unwrap(), b"c");
        walk.delete();
        walk.next().unwrap()
    };
    with_threshold(0, || {
        assert_eq!(next_after_deleting(&ORACLE, FORWARDS, -3), b"b");
        assert_eq!(next_after_deleting(&OURS, FORWARDS, -3), b"d");
        assert_eq!(next_after_deleting(&OURS, BACKWARDS, 2), b"b");
    });
}

#[test]
fn an_appended_listpack_of_65537_entries_is_counted_whole() {
    let entries: Vec<_> = (0..65_537).map(|n| Spelling::shortest(n.to_string().into())).collect();
    let (bytes, _) = spell::list(Format::Listpack, &entries);
    let appended = |api| {
        let mut list = Chain::new(api, -2, 0);
        list.append(false, &bytes);
        list
    };
    with_threshold(0, || {
        assert_eq!(appended(&ORACLE).count(), 1);
        let mut ours = appended(&OURS);
        assert_eq!((ours.count(), ours.values().len()), (65_537, 65_537));
        assert_eq!(ours.pop(false).unwrap(), b"65536");
    });
}

#[test]
fn a_failed_decompression_is_reported_with_its_offset() {
    with_threshold(0, || {
        let list = chain(&OURS, 1, 1, "a b100 c");
        let mut stream = std::ptr::null_mut();
        unsafe {
            (OURS.stream)(list.addresses()[1].cast(), &mut stream);
            stream.write(0xff);
        }
        let Err(Failure::Reported(message)) = attempt(|| list.values()) else {
            panic!("no report")
        };
        assert!(
            message.ends_with("a compressed quicklist node does not decode at offset 0"),
            "{message}"
        );
    });
}

#[test]
fn the_debug_print_changes_no_node_and_stops_at_a_plain_value_s_end() {
    with_threshold(200, || {
        let list = chain(&OURS, 1, 1, "a b100 c200 d");
        let before = list.nodes();
        let printed = stdio::capture(|| unsafe { (OURS.repr)(list.list, 1) }).unwrap();
        assert!(
            String::from_utf8(printed)
                .unwrap()
                .contains(&format!("{{ entry : {} }}", "c".repeat(200)))
        );
        assert_eq!(list.nodes(), before);
    });
}

#[test]
fn rotating_a_plain_tail_leaves_the_new_tail_raw() {
    with_threshold(200, || {
        let mut list = chain(&OURS, 1, 1, "a b100 c200");
        list.rotate();
        assert_eq!(picture(&list), "<c200> [a] [b100]");
    });
}

#[test]
fn an_insert_into_an_empty_list_has_its_size() {
    let size = |api| {
        let list = chain(api, -2, 0, "");
        let mut walk = list.walk(FORWARDS, None);
        assert_eq!(walk.next(), None);
        walk.insert(true, b"a");
        list.nodes()[0].size
    };
    with_threshold(0, || {
        assert_eq!(
            [size(&ORACLE), size(&OURS)],
            [if cfg!(fact = "alloc-size") { 10 } else { 0 }, 10]
        )
    });
}

#[test]
fn a_large_insert_ends_the_walk_as_any_other_does() {
    with_threshold(200, || {
        let list = chain(&OURS, 3, 0, "a b c");
        let mut walk = list.walk(FORWARDS, Some(1));
        walk.next();
        walk.insert(true, &text("x200"));
        assert_eq!(walk.next(), None);
    });
}

#[test]
fn a_value_may_lie_in_the_node_that_it_goes_into() {
    for depth in [0, 1] {
        with_threshold(0, || {
            let list = chain(&OURS, 2, depth, "a b c100 d100 e f");
            let mut walk = list.at(2).unwrap();
            walk.insert(true, unsafe { std::slice::from_raw_parts(walk.entry.value, 100) });
            assert_eq!(list.values()[2..5], ["c100", "c100", "d100"].map(text));
        });
    }
}

#[test]
fn a_read_of_a_compressed_node_leaves_it_where_it_is() {
    with_threshold(0, || {
        let list = chain(&OURS, 2, 1, "a b c100 d100 e");
        let block = || unsafe { (*list.addresses()[1]).entry };
        let (before, live) = (block(), memory::live_blocks());
        let walks = [list.at(2).unwrap(), list.at(3).unwrap()];
        assert_eq!(walks.each_ref().map(|walk| walk.value()), ["c100", "d100"].map(text));
        drop(walks);
        assert_eq!((block(), memory::live_blocks()), (before, live));
    });
}

#[test]
fn an_edit_that_gets_no_memory_is_reported_and_loses_no_value() {
    with_threshold(200, || {
        let mut list = chain(&OURS, 2, 1, "a b c100 d100 e f");
        let before = list.values();
        for new in ["x150", "x200"].map(text) {
            for index in 0..7 {
                let edit =
                    || if index == 6 { list.push(false, &new) } else { list.replace(index, &new) };
                let outcome = memory::with_mode(Mode::Refusing, || attempt(edit));
                assert!(
                    matches!(outcome, Err(Failure::Reported(why)) if why.contains("out of memory"))
                );
                assert_eq!(list.values(), before);
            }
        }
    });
}

#[test]
fn an_iterator_follows_an_edit_of_its_node_by_another_as_if_it_were_raw() {
    for depth in [0, 1] {
        with_threshold(0, || {
            let list = chain(&OURS, 3, depth, "a b c d100 e100 f100 g");
            let mut walk = list.walk(FORWARDS, Some(3));
            walk.next();
            list.at(4).unwrap().delete();
            assert_eq!(walk.collect::<Vec<_>>(), ["f100", "g"].map(text));
        });
    }
}

#[test]
fn an_edit_through_an_iterator_undoes_no_other() {
    with_threshold(0, || {
        // With enough tries, an allocator gives the new stream the address of the old.
        for rounds in 1..20 {
            let list = chain(&OURS, 3, 1, "a b c d100 e100 f100 g");
            let mut walk = list.at(3).unwrap();
            (0..rounds).for_each(|_| list.at(4).unwrap().replace(&text("x100")));
            walk.replace(&text("y100"));
            assert_eq!(list.values()[3..6], ["y100", "x100", "f100"].map(text));
        }
    });
}

#[test]
#[cfg(not(fact = "caller-owned-iterator"))]
fn an_iterator_that_fails_on_its_first_step_is_released() {
    with_threshold(0, || {
        let list = chain(&OURS, 2, 1, "a b c100 d100 e");
        let live = memory::live_blocks();
        unsafe { (*list.addresses()[1]).size += 1 };
        assert!(matches!(attempt(|| list.at(2).is_some()), Err(Failure::Reported(_))));
        assert_eq!(memory::live_blocks(), live);
    });
}

fn listpack(words: &str, count: Option<u16>) -> Vec<u8> {
    let entries: Vec<_> =
        words.split_whitespace().map(|word| Spelling::shortest(text(word))).collect();
    let mut bytes = spell::list(Format::Listpack, &entries).0;
    count.into_iter().for_each(|count| spell::set_count(Format::Listpack, &mut bytes, count));
    bytes
}

#[test]
fn a_count_that_wraps_round_in_a_node_does_not_in_the_list() {
    on_both(0, |api| {
        let mut list = Chain::new(api, -2, 0);
        list.append(false, &listpack("c", Some(65534)));
        list.append(false, &listpack("a b", None));
        list.push(true, b"x");
        list.push(true, b"y");
        assert_eq!(list.count(), 65538);
        assert_eq!([list.pop(true), list.pop(true)], [Some(text("y")), Some(text("x"))]);
        assert_eq!(list.count(), 65536);
    });
}

#[test]
fn an_insert_that_splits_a_miscounted_node_adds_one() {
    on_both(0, |api| {
        let mut list = Chain::new(api, 4, 0);
        list.append(false, &listpack("a b c", Some(6)));
        list.append(false, &listpack("d e f g", None));
        linsert_after(&list, "c", "x");
        assert_eq!(list.count(), 11);
    });
}

#[test]
fn replacing_the_last_value_leaves_a_saturated_count_as_it_is() {
    on_both(100, |api| {
        let mut list = Chain::new(api, -2, 0);
        list.append(false, &listpack(&"a ".repeat(65535), Some(u16::MAX)));
        list.pop(true);
        list.replace(-1, &text("x200"));
        assert_eq!(list.nodes()[0].stored[4..6], [0xff, 0xff]);
    });
}

#[test]
fn a_failure_is_reported_as_the_quicklist_s() {
    with_threshold(0, || {
        let mut list = chain(&OURS, 2, 0, "a");
        let failure =
            memory::with_mode(Mode::Refusing, || attempt(|| list.push(false, &text("b100"))));
        assert_eq!(
            failure,
            Err(Failure::Reported("quicklist: out of memory for the edit at offset 9".into()))
        );
    });
}

#[test]
fn an_iterator_that_has_ended_may_outlive_its_list() {
    with_threshold(0, || {
        let list = std::mem::ManuallyDrop::new(chain(&OURS, 1, 1, "a b c"));
        let (live, mut walk) = (memory::live_blocks(), list.walk(FORWARDS, None));
        assert_eq!(walk.by_ref().count(), 3);
        unsafe { (OURS.release)(list.list) };
        drop(walk);
        assert_eq!(memory::live_blocks(), live - 7);
    });
}
