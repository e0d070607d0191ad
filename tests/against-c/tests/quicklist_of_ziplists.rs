//! The faults of the quicklist up to Redis 6.2, which are mended here.

#![cfg(fact = "ziplist-nodes")]

use against_c::quicklist::{Api, Chain, FORWARDS, ORACLE, OURS, with_threshold};

fn chain(api: &'static Api, fill: i32, depth: i32, letters: &str) -> Chain {
    let mut chain = Chain::new(api, fill, depth);
    letters.bytes().for_each(|letter| _ = chain.push(false, &[letter; 100]));
    chain
}

fn letters(chain: &Chain) -> String {
    chain.values().iter().map(|value| char::from(value[0])).collect()
}

/// A read leaves the second node marked to recompress, and it still is when it becomes the head.
fn with_a_compressed_head(api: &'static Api) -> Chain {
    let mut list = chain(api, 2, 1, "abcdef");
    list.at(2);
    list.delete_range(0, 3);
    assert!(list.nodes()[0].is_compressed);
    list
}

#[test]
fn an_end_that_is_left_compressed_is_decompressed_for_a_push_a_pop_or_a_rotation() {
    with_threshold(0, || {
        assert_eq!(with_a_compressed_head(&OURS).nodes(), with_a_compressed_head(&ORACLE).nodes());
        let [mut pushed, mut popped, mut rotated] = [&OURS; 3].map(with_a_compressed_head);
        pushed.push(true, b"x");
        assert_eq!(popped.pop(true), Some(vec![b'd'; 100]));
        rotated.rotate();
        assert!([&pushed, &popped, &rotated].iter().all(|list| list.are_ends_raw()));
        assert_eq!([&pushed, &popped, &rotated].map(letters), ["xdef", "ef", "fde"]);
    });
}

#[test]
fn an_insert_at_a_negative_index_splits_where_it_should() {
    let inserted = |api| {
        let list = chain(api, 3, 0, "abc");
        list.at(-1).unwrap().insert(true, b"x");
        letters(&list)
    };
    with_threshold(0, || assert_eq!([inserted(&ORACLE), inserted(&OURS)], ["xabc", "abcx"]));
}

#[test]
fn a_range_may_start_inside_one_node_and_end_in_the_next() {
    with_threshold(0, || {
        let mut list = chain(&OURS, 3, 0, "abcdef");
        list.delete_range(2, 2);
        assert_eq!((letters(&list), list.nodes().len()), ("abef".into(), 2));
    });
}

#[test]
fn an_iterator_that_is_freed_and_not_released_leaks_nothing() {
    with_threshold(0, || {
        let list = chain(&OURS, 2, 1, "abcdef");
        let live = against_c::memory::live_blocks();
        let mut walk = list.walk(FORWARDS, Some(2));
        walk.next();
        walk.is_released = false;
        drop(walk);
        assert_eq!(against_c::memory::live_blocks(), live);
    });
}
