//! Faults that Redis or another implementation once had, named after where they were reported.
//! Each test holds both this library and Redis 7.0.15 to the same literal bytes.

use std::ptr;

use against_c::spell::hex;
use against_c::{Format, Library, List, Read};

fn ziplists() -> [&'static Library; 2] {
    [Format::Ziplist.ours(), Format::Ziplist.oracle()]
}

fn a(len: usize) -> String {
    "a".repeat(len)
}

/// Size, tail offset and count.
fn header(list: &List) -> (usize, usize, usize) {
    let tail = u32::from_le_bytes(*list.bytes()[4..].first_chunk().unwrap());
    (list.bytes().len(), tail as usize, list.count())
}

fn last_entry(list: &List) -> &[u8] {
    &list.bytes()[list.offset(list.index(-1)).unwrap()..list.bytes().len() - 1]
}

#[test]
fn redis_7170_a_small_insert_keeps_a_wide_prevlen() {
    for library in ziplists() {
        for (text, expected, x) in
            [("1", (273, 265, 3), "fe 02000000 01 78"), ("ab", (271, 267, 3), "04 01 78")]
        {
            let mut list = List::of(library, &[a(251), a(250), "x".into()]);
            list.delete(list.index(0));
            assert_eq!(
                (header(&list), last_entry(&list)),
                ((271, 263, 2), &*hex("fe fd000000 01 78"))
            );
            list.insert(list.index(1), text.as_bytes());
            assert_eq!((header(&list), last_entry(&list)), (expected, &*hex(x)));
        }
    }
}

#[test]
fn redis_169d2ef1e_a_cascade_reaches_the_tail() {
    for library in ziplists() {
        let mut list = List::of(library, &[a(250), "x".into()]);
        list.push_front(a(251).as_bytes());
        assert_eq!((header(&list), last_entry(&list)), ((529, 521, 3), &*hex("fe 01010000 01 78")));
    }
}

#[test]
fn redis_306c6a02e_a_cascade_moves_the_tail() {
    for library in ziplists() {
        let mut list = List::of(library, &[a(250), a(250), "x".into()]);
        list.push_front(a(251).as_bytes());
        assert_eq!(header(&list), (786, 778, 4));
    }
}

#[test]
fn redis_b0d605c1d_string_lengths_are_big_endian() {
    for library in ziplists() {
        for (len, start) in [(256, "00 41 00"), (16383, "00 7f ff"), (16384, "00 80 00004000")] {
            assert_eq!(
                last_entry(&List::of(library, &[a(len)])),
                [hex(start), a(len).into()].concat()
            );
        }
    }
}

#[test]
fn redis_617125087_integers_end_at_64_bits() {
    for library in ziplists() {
        let list = List::of(library, &["9223372036854775808", "-9223372036854775808"]);
        assert_eq!(list.read(list.index(0)), Read::Text(b"9223372036854775808".into()));
        assert_eq!(last_entry(&list)[1..], hex("e0 0000000000000080"));
    }
}

#[test]
fn redis_469_negative_integers_keep_their_sign() {
    let cases =
        [(-1, "fe ff"), (-32769, "f0 ff7fff"), (-8388608, "f0 000080"), (-8388609, "d0 ffff7fff")];
    for library in ziplists() {
        for (number, bytes) in cases {
            let list = List::of(library, &[number.to_string()]);
            assert_eq!(last_entry(&list)[1..], hex(bytes));
            assert_eq!(list.read(list.index(0)), Read::Int(number));
        }
    }
}

#[test]
fn rdb_39_near_integers_are_strings() {
    for library in ziplists() {
        for text in ["007", "+1", "-0"] {
            let list = List::of(library, &[text]);
            assert_eq!(list.read(list.index(0)), Read::Text(text.into()));
        }
    }
}

#[test]
fn redis_500_a_wide_integer_matches() {
    for library in ziplists() {
        let list = List::from_bytes(library, &hex("0f000000 0a000000 0100 00 c0 0100 ff"));
        assert!(list.compare(list.head(), b"1"));
        assert_eq!(list.find(list.head(), b"1", 0), list.head());
        assert_eq!(list.find_without_list(list.head(), b"1", 0), list.head());
    }
}

#[test]
fn redis_3343_a_range_stops_at_the_tail() {
    for library in ziplists() {
        for (index, count) in [(1, u32::MAX), (-2, 2)] {
            let mut list = List::of(library, &["a", "b", "c"]);
            list.delete_range(index, count);
            assert_eq!(list.bytes(), hex("0e000000 0a000000 0100 00 01 61 ff"));
        }
    }
}

#[test]
fn redis_9349_an_empty_list_is_sound() {
    assert!(ziplists().into_iter().all(|library| List::new(library).is_sound()));
}

#[test]
fn redis_9321_9831_7445_pass_only_shallow_validation() {
    let cases = [
        "0f000000 0a000000 0100 00 01 61 ff ff",
        "0d000000 0b000000 0100 00 fe ff",
        "0e000000 0a000000 0100 00 3f 61 ff",
    ];
    for library in ziplists() {
        for bytes in cases.map(hex) {
            let verdicts =
                [false, true].map(|deep| library.validate(&bytes, deep, None, ptr::null_mut()));
            assert_eq!(verdicts, [true, false]);
        }
    }
}

#[test]
fn redis_9589_safe_to_add_stops_at_one_gib() {
    for list in ziplists().map(List::new) {
        assert!(list.is_safe_to_add((1 << 30) - 11) && !list.is_safe_to_add((1 << 30) - 10));
    }
}

fn assert_listpack_entry(len: usize, header: &str, backlen: &str) {
    for library in [Format::Listpack.ours(), Format::Listpack.oracle()] {
        let list = List::of(library, &[a(len)]);
        assert!(last_entry(&list) == [hex(header), a(len).into(), hex(backlen)].concat());
        assert_eq!(list.bytes().len(), 7 + last_entry(&list).len());
    }
}

#[test]
fn redis_4349_a_listpack_string_of_4096_has_a_32_bit_length() {
    assert_listpack_entry(4096, "f0 00100000", "20 85");
}

#[test]
fn rdb_16_a_backlen_over_127_takes_two_bytes() {
    assert_listpack_entry(126, "e0 7e", "01 80");
    assert_listpack_entry(128, "e0 80", "01 82");
}

#[test]
fn redis_15151_a_full_backlen_is_padded_as_in_redis_7() {
    assert_listpack_entry(16378, "f0 fa3f0000", "00 ffff");
    assert_listpack_entry(2097146, "f0 faff1f00", "00 ffffff");
}
