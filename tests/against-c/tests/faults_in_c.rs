//! Faults that Redis's C has: each test shows the fault, and then the right answer from ours.

use std::mem::ManuallyDrop;
use std::{ptr, slice};

use against_c::catch::{Failure, attempt};
use against_c::memory::{Edge, Mode, with_mode};
use against_c::spell::hex;
use against_c::{Format, List, Read, Slot};

const ZIPLIST: Format = Format::Ziplist;

/// Runs `call` on a copy of `bytes` that ends at an unreadable page: in ours, then in the C.
fn both<T>(format: Format, bytes: &[u8], call: impl Fn(&mut List) -> T) -> [Result<T, Failure>; 2] {
    [format.ours(), format.oracle()].map(|library| {
        with_mode(Mode::Guarded(Edge::End), || {
            let mut list = ManuallyDrop::new(List::from_bytes(library, bytes));
            attempt(|| call(&mut list))
        })
    })
}

fn list_of(format: Format, texts: &[&str]) -> Vec<u8> {
    List::of(format.oracle(), texts).bytes().to_vec()
}

#[track_caller]
fn assert_only_ours<T: PartialEq + std::fmt::Debug>([ours, c]: [Result<T, Failure>; 2], right: T) {
    let right = Ok(right);
    assert_eq!(ours, right);
    assert_ne!(c, right, "the C has no fault here");
}

#[test]
fn merging_with_an_empty_second_list_gives_the_first() {
    let first = list_of(ZIPLIST, &["hello", "hello"]);
    let merged = both(ZIPLIST, &first, |list| {
        list.merge(&mut List::new(list.library));
        (list.bytes().to_vec(), list.is_sound(), list.offset(list.index(-1)))
    });
    assert_only_ours(merged, (first, true, Some(17)));
}

#[test]
fn an_index_past_an_empty_list_is_null() {
    assert_only_ours(both(ZIPLIST, &list_of(ZIPLIST, &[]), |list| list.index(1)), ptr::null_mut());
}

#[test]
fn a_range_past_an_empty_list_deletes_nothing() {
    let empty = list_of(ZIPLIST, &[]);
    let after = both(ZIPLIST, &empty, |list| {
        list.delete_range(1, 1);
        list.bytes().to_vec()
    });
    assert_only_ours(after, empty);
}

#[test]
fn a_value_may_point_into_its_own_list_in_every_call() {
    type Edit = fn(&mut List, &[u8]);
    let edits: [(Edit, i32); 4] = [
        (|list, text| list.push_back(text), -1),
        (|list, text| list.push_front(text), 0),
        (|list, text| list.insert(list.index(1), text), 1),
        (|list, text| list.replace(list.index(0), text), 0),
    ];
    for format in Format::BOTH {
        for (edit, index) in edits {
            let stored = both(format, &list_of(format, &["a", "the value"]), |list| {
                let Slot { text, len, .. } = list.get(list.index(1));
                edit(list, unsafe { slice::from_raw_parts(text, len as usize) });
                list.read(list.index(index))
            });
            assert_only_ours(stored, Read::Text(b"the value".into()));
        }
    }
}

#[test]
fn deleting_the_end_marker_does_nothing() {
    for format in Format::BOTH {
        let bytes = list_of(format, &["a"]);
        let after = both(format, &bytes, |list| {
            list.delete(list.end());
            list.bytes().to_vec()
        });
        assert_only_ours(after, bytes);
    }
}

#[test]
fn replacing_the_end_marker_appends() {
    for format in Format::BOTH {
        let after = both(format, &list_of(format, &["a"]), |list| {
            list.replace(list.end(), b"b");
            list.bytes().to_vec()
        });
        assert_only_ours(after, list_of(format, &["a", "b"]));
    }
}

#[test]
fn a_listpack_has_nothing_after_its_end_marker() {
    let bytes = list_of(Format::Listpack, &["a"]);
    assert_only_ours(both(Format::Listpack, &bytes, |list| list.next(list.end())), ptr::null_mut());
    let found = both(Format::Listpack, &bytes, |list| list.find(list.end(), b"a", 0));
    assert_only_ours(found, ptr::null_mut());
}

#[test]
fn safe_to_add_does_not_wrap() {
    for format in Format::BOTH {
        assert_only_ours(
            both(format, &list_of(format, &[]), |list| list.is_safe_to_add(usize::MAX)),
            false,
        );
    }
}

#[test]
fn no_random_pairs_is_nothing() {
    for format in Format::BOTH {
        let touched = both(format, &list_of(format, &["k", "v"]), |list| {
            let mut slot = Slot::UNSET;
            unsafe { (list.library.newer().random_pairs)(list.start, 0, &mut slot, &mut slot) };
            slot.len != Slot::UNSET.len
        });
        assert_only_ours(touched, false);
    }
}

#[test]
fn prev_from_the_end_marker_checks_the_tail() {
    // The tail offset points at the payload, which reads as an entry that overruns.
    let bytes = hex("0f000000 0c000000 0100 00 02 01 3f ff");
    let [ours, c] = both(ZIPLIST, &bytes, |list| list.offset(list.prev(list.end())));
    assert_eq!(c, Ok(Some(12)));
    let message = "ziplist: an entry runs past the end of the list at offset 12";
    assert_eq!(ours, Err(Failure::Reported(message.into())));
}

#[test]
fn a_backward_walk_cannot_loop() {
    let bytes = hex("17000000 13000000 0200 00 07 ff000000000162 07 01 78 ff");
    let [ours, c] = both(ZIPLIST, &bytes, |list| {
        list.backwards().take(4).flat_map(|cursor| list.offset(cursor)).collect::<Vec<_>>()
    });
    assert_eq!(c, Ok(vec![19, 12, 19, 12]));
    let message = "ziplist: an end marker stands before the end of the list at offset 12";
    assert_eq!(ours, Err(Failure::Reported(message.into())));
}
