//! Known ways in which hosts differ. These run as Redis 7.0, and again with the facts of later
//! hosts: see tests/suites/layouts.sh.

use std::ptr;

use against_c::catch::attempt;
use against_c::{Format, List, Slot, memory};
use ziplist::ffi::listpack::*;

fn ours(texts: &[&str]) -> List {
    List::of(Format::Listpack.ours(), texts)
}

#[test]
fn the_last_argument_of_next_random_is_a_flag_or_a_tuple_length() {
    let list = ours(&["a", "b"]);
    let b = list.index(1);
    assert!(unsafe { lpNextRandom(list.start, b, &mut 1, 1, 1) }.is_null());
    for library in [Format::Listpack.ours(), Format::Listpack.oracle()] {
        assert_eq!(unsafe { (library.later().next_tuple)(list.start, b, &mut 1, 1, 1) }, b);
    }
}

#[test]
fn find_from_null_starts_at_the_first_entry_where_the_host_does() {
    let list = ours(&["a"]);
    let found = list.offset(list.find(ptr::null_mut(), b"a", 0));
    assert_eq!(found, cfg!(fact = "find-from-null").then_some(6));
}

#[test]
#[cfg(target_pointer_width = "64")]
fn a_batch_of_four_gigabytes_is_declined_and_nothing_leaks() {
    let mut text = vec![0u8; 1 << 30];
    let mut batch = [Slot { text: text.as_mut_ptr(), len: 1 << 30, number: 0 }; 4];
    let list = ours(&["a"]);
    let (before, live) = (list.bytes().to_vec(), memory::live_blocks());
    // A failure handler is set here, and gets what would be a NULL. c-tests/huge.c has none.
    let outcome = attempt(|| unsafe { lpBatchAppend(list.start, batch.as_mut_ptr().cast(), 4) });
    assert!(format!("{outcome:?}").contains("4 GiB"), "{outcome:?}");
    assert_eq!((list.bytes(), memory::live_blocks()), (&before[..], live));
}

#[test]
fn an_early_end_marker_passes_a_step_unless_the_host_is_strict() {
    let mut bytes = [10, 0, 0, 0, 1, 0, 1, 1, 0xff, 0xff];
    let start = bytes.as_mut_ptr();
    let verdict = unsafe { lpValidateNext(start, &mut start.add(8), 10) };
    assert_eq!(verdict == 0, cfg!(fact = "strict-end"));
}

#[test]
#[cfg(fact = "always-deep")]
fn validation_without_a_deep_argument_is_deep() {
    for (backlen, expected) in [(1, 1), (2, 0)] {
        let mut bytes = [9, 0, 0, 0, 1, 0, 1, backlen, 0xff];
        let verdict = unsafe { lpValidateIntegrity(bytes.as_mut_ptr(), 9, None, ptr::null_mut()) };
        assert_eq!(verdict, expected);
    }
}
