//! The Rust API, against a `Vec` as the model.

use std::hash::{BuildHasher, RandomState};

use ziplist::{
    ErrorKind, Format, List, ListRef, Listpack, ListpackFormat, ListpackRef, Value, Ziplist,
    ZiplistFormat, ZiplistRef,
};

fn follows_a_vec<F: Format>() {
    let long = [b'a'; 252];
    let values = [
        Value::Int(7),
        Value::Int(i64::MIN),
        "".into(),
        "key".into(),
        long[..250].into(),
        (&long).into(),
    ];
    let (mut list, mut model) = (List::<F>::new(), Vec::new());
    for step in 1..3000u64 {
        let [.., kind, place, which] =
            step.wrapping_mul(0x9e37_79b9_7f4a_7c15).swap_bytes().to_be_bytes().map(usize::from);
        let (index, value) = (place % (model.len() + 1), values[which % values.len()]);
        match kind % 6 {
            _ if index == model.len() => list.push_back(value).map(|()| model.push(value)),
            0 => list.push_front(value).map(|()| model.insert(0, value)),
            1 => list.insert(index, value).map(|()| model.insert(index, value)),
            2 => list.replace(index, value).map(|()| model[index] = value),
            3 if model.len() < 20 => {
                list.merge(&mut list.clone()).map(|()| model.extend_from_within(..))
            }
            _ => list.remove(index).map(|()| _ = model.remove(index)),
        }
        .unwrap();

        let view = ListRef::<F>::new(list.as_bytes()).unwrap();
        assert_eq!((view.len(), list.len()), (model.len(), model.len()));
        assert!(view.iter().eq(model.iter().copied()));
        assert!(view.iter().rev().eq(model.iter().rev().copied()));
        assert_eq!(view.get(index), model.get(index).copied());
        let key = model.iter().step_by(2).position(|&key| key == value);
        assert_eq!(view.find(value, 1), key.map(|pair| 2 * pair));
    }
}

#[test]
fn a_ziplist_follows_a_vec() {
    follows_a_vec::<ZiplistFormat>();
}

#[test]
fn a_listpack_follows_a_vec() {
    follows_a_vec::<ListpackFormat>();
}

#[test]
fn an_index_out_of_range_is_an_error_and_changes_nothing() {
    let mut list = Ziplist::from_values(["a"]).unwrap();
    for result in [list.insert(2, 0), list.replace(1, 0), list.remove(1), list.remove(usize::MAX)] {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::IndexOutOfRange);
    }
    assert_eq!(list, Ziplist::from_values(["a"]).unwrap());
    assert_eq!(list.get(usize::MAX), None);
}

#[test]
fn merge_keeps_the_order_whichever_list_is_longer() {
    for split in 0..=3 {
        let values = [1, 2, 3];
        let mut front = Ziplist::from_values(values[..split].iter().copied()).unwrap();
        let mut back = Ziplist::from_values(values[split..].iter().copied()).unwrap();
        front.merge(&mut back).unwrap();
        assert_eq!(front.as_bytes(), Ziplist::from_values(values).unwrap().as_bytes());
        assert!(back.is_empty());
    }
}

#[test]
fn the_two_ends_of_an_iterator_meet_once() {
    let list = Listpack::from_values([1, 2, 3]).unwrap();
    let mut iter = list.iter();
    let seen = [iter.next_back(), iter.next(), iter.next_back(), iter.next(), iter.next_back()];
    assert_eq!(seen, [Some(3), Some(1), Some(2), None, None].map(|n| n.map(Value::Int)));
}

#[test]
fn the_length_is_right_past_a_saturated_count() {
    let mut list = Listpack::from_values(0..70_000).unwrap();
    list.remove(0).unwrap();
    let view = ListpackRef::new(list.as_bytes()).unwrap();
    assert_eq!((view.len(), view.get(69_998)), (69_999, Some(Value::Int(69_999))));
    assert_eq!(view.find(66_000, 0), Some(65_999));
}

#[test]
fn equality_and_hashing_ignore_the_spelling() {
    let as_text = ZiplistRef::new(b"\x0e\0\0\0\x0a\0\0\0\x01\0\0\x015\xff").unwrap();
    let as_integer = Ziplist::from_values([5]).unwrap();
    assert_eq!(as_text, as_integer.view());
    let hasher = RandomState::new();
    assert_eq!(hasher.hash_one(as_text), hasher.hash_one(&as_integer));
}

#[test]
fn each_fault_is_named_with_its_offset() {
    use ErrorKind::*;
    let sound = Ziplist::from_values(["ab", "c"]).unwrap();
    #[rustfmt::skip]
    let faults = [
        (0, 99, WrongSize, 0), (17, 0, NoEndMarker, 17), (4, 10, WrongTail, 4), (8, 3, WrongCount, 8),
        (14, 0xff, EarlyEndMarker, 14), (11, 0xc1, UnknownEncoding, 10), (15, 9, EntryOverrun, 14),
        (14, 3, WrongLink, 14),
    ];
    for (at, byte, kind, offset) in faults {
        let mut bytes = Vec::from(sound.clone());
        bytes[at] = byte;
        let error = Ziplist::try_from(bytes).unwrap_err();
        assert_eq!((error.kind(), error.offset()), (kind, offset));
    }
    assert_eq!(ZiplistRef::new(b"").unwrap_err().kind(), TooShort);
}

#[test]
fn both_spellings_of_a_full_backlen_are_read_and_the_builds_own_is_written() {
    for (len, narrow) in [(16383, &[0x7f, 0xff][..]), (2097151, &[0x7f, 0xff, 0xff])] {
        let text = vec![b'a'; len - 5];
        let padded = [&[0][..], &vec![0xff; narrow.len()]].concat();
        let values = [Value::Int(1), Value::Bytes(&text), Value::Int(0)];
        let written = Listpack::from_values(values).unwrap();
        for (backlen, is_written) in [
            (narrow, cfg!(feature = "narrow-backlen")),
            (&padded, !cfg!(feature = "narrow-backlen")),
        ] {
            let size = (6 + 2 + len + backlen.len() + 2 + 1) as u32;
            let text_len = (text.len() as u32).to_le_bytes();
            let bytes = [
                &size.to_le_bytes()[..],
                &[3, 0, 1, 1, 0xf0],
                &text_len,
                &text,
                backlen,
                &[0, 1, 0xff],
            ]
            .concat();
            assert_eq!(written.as_bytes() == bytes, is_written);
            let mut list = Listpack::try_from(bytes).unwrap();
            assert!(list.iter().eq(values) && list.iter().rev().eq(values.into_iter().rev()));
            list.remove(1).unwrap();
            assert_eq!(list.as_bytes(), Listpack::from_values([1, 0]).unwrap().as_bytes());
        }
    }
}
