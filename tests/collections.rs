//! The lists against a `Vec`, and the quicklist against a `VecDeque`.

use std::collections::VecDeque;

use ziplist::{
    ErrorKind, Format, List, ListRef, Listpack, ListpackFormat, OwnedValue, Quicklist, Value,
    Ziplist, ZiplistFormat,
};

struct Random(fastrand::Rng);

impl Random {
    fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    fn below(&mut self, bound: usize) -> usize {
        self.0.usize(..bound)
    }

    fn value(&mut self) -> OwnedValue {
        let len = [0, 1, 20, 60, 250, 251, 300, 5000][self.below(8)];
        match self.below(4) {
            0 => OwnedValue::Int(-3 + self.below(20) as i64),
            1 => OwnedValue::Int(-1 << self.below(64)),
            2 => OwnedValue::Bytes(vec![b'a'; len]),
            _ => OwnedValue::Bytes((0..len).map(|_| 0x80 | self.below(128) as u8).collect()),
        }
    }
}

/// Gives `$list` and a `VecDeque` the same calls, which both kinds of list have under one name.
macro_rules! follow_a_deque {
    ($list:ident, $random:ident, $after_each:expr) => {
        let mut model = VecDeque::<OwnedValue>::new();
        for _ in 0..300 {
            let (value, index) = ($random.value(), $random.below(model.len() + 2));
            let expected =
                |limit| if index < limit { Ok(()) } else { Err(ErrorKind::IndexOutOfRange) };
            let (len, kind) = (model.len(), |error: ziplist::Error| error.kind());
            match $random.below(60) {
                0..10 => $list.push_back(&value).map(|()| model.push_back(value)).unwrap(),
                10..20 => $list.push_front(&value).map(|()| model.push_front(value)).unwrap(),
                20..32 => {
                    let result = $list.insert(index, &value).map(|()| model.insert(index, value));
                    assert_eq!(result.map_err(kind), expected(len + 1));
                }
                32..38 => {
                    let result = $list.replace(index, &value).map(|()| model[index] = value);
                    assert_eq!(result.map_err(kind), expected(len));
                }
                38..44 => {
                    let result = $list.remove(index).map(|()| drop(model.remove(index)));
                    assert_eq!(result.map_err(kind), expected(len));
                }
                44..48 => assert_eq!($list.pop_front(), model.pop_front()),
                48..52 => assert_eq!($list.pop_back(), model.pop_back()),
                52..56 => assert_eq!($list.contains(&value), model.contains(&value)),
                56 => {
                    $list.retain(|kept| value != kept);
                    model.retain(|kept| *kept != value);
                }
                57 => {
                    $list.truncate(index + len / 2);
                    model.truncate(index + len / 2);
                }
                58 if index == 0 => {
                    $list.clear();
                    model.clear();
                }
                _ => {
                    $list.extend([&value; 3]);
                    model.extend([&value; 3].map(Clone::clone));
                }
            }
            assert_eq!(($list.len(), $list.is_empty()), (model.len(), model.is_empty()));
            assert_eq!(format!("{:?}", $list.get(index)), format!("{:?}", model.get(index)));
            let (mut ours, mut theirs) = ($list.iter(), model.iter());
            while let Some(expected) =
                if theirs.len() % 3 == 0 { theirs.next_back() } else { theirs.next() }
            {
                let found = if ours.len() % 3 == 0 { ours.next_back() } else { ours.next() };
                assert_eq!(*expected, found.unwrap());
            }
            assert!(ours.next().is_none() && ours.next_back().is_none());
            $after_each;
        }
    };
}

fn list_follows_a_deque<F: Format>() {
    for seed in 0..20 {
        let (mut list, mut random) = (List::<F>::new(), Random::new(seed));
        follow_a_deque!(
            list,
            random,
            assert_eq!(ListRef::<F>::new(list.as_bytes()), Ok(list.view()))
        );
    }
}

fn quicklist_follows_a_deque<F: Format>() {
    for (seed, fill) in [i32::MIN, -2, -1, 0, 2, 3, 5, i32::MAX].into_iter().enumerate() {
        for depth in 0..4 {
            let (mut list, mut random) =
                (Quicklist::<F>::new(), Random::new(seed as u64 * 4 + u64::from(depth)));
            list.set_fill(fill);
            list.set_compress_depth(depth);
            follow_a_deque!(
                list,
                random,
                match random.below(150) {
                    0 => list.set_compress_depth(random.below(3) as u16),
                    1 => list = list.clone(),
                    _ => {}
                }
            );
        }
    }
}

#[test]
fn both_lists_follow_a_deque() {
    list_follows_a_deque::<ZiplistFormat>();
    list_follows_a_deque::<ListpackFormat>();
}

#[test]
fn both_quicklists_follow_a_deque() {
    quicklist_follows_a_deque::<ZiplistFormat>();
    quicklist_follows_a_deque::<ListpackFormat>();
}

#[test]
fn borrowed_owned_and_integer_items_can_be_collected() {
    let numbers: Ziplist = (1..=3).collect();
    assert_eq!(numbers, ["1", "2", "3"].into_iter().collect());
    assert_eq!(numbers, (1..=3).map(|n| format!("{n}")).collect());
    assert_eq!(numbers, (b'1'..=b'3').map(|digit| vec![digit]).collect());
    let quicklist: Quicklist<ListpackFormat> = numbers.iter().collect();
    assert_eq!(numbers, quicklist.iter().collect());
}

#[test]
fn a_list_longer_than_its_header_can_count_is_truncated_and_popped() {
    let mut list: Listpack = (0..70_000).collect();
    assert_eq!(list.pop_back(), Some(OwnedValue::Int(69_999)));
    list.truncate(3);
    assert_eq!(ListRef::new(list.as_bytes()), Ok(Listpack::from_iter(0..3).view()));
}

#[test]
fn pairs_and_lookup_see_keys_only_and_leave_out_an_odd_last_entry() {
    let hash: Listpack = ["a", "b", "b", "7", "7", "c", "odd"].into_iter().collect();
    assert_eq!(hash.lookup("b"), Some(Value::Int(7)));
    assert_eq!(hash.lookup(7), Some(Value::Bytes(b"c")));
    assert_eq!((hash.lookup("c"), hash.lookup("odd")), (None, None));
    assert_eq!(hash.pairs().len(), 3);
    assert_eq!(hash.pairs().next(), Some(("a".into(), "b".into())));
    assert_eq!(hash.pairs().next_back(), Some((7.into(), "c".into())));
}

#[test]
fn a_value_converts_and_prints() {
    let values = [Value::Int(-5), "-5".into(), "05".into(), b"a\xffb".into()];
    assert_eq!(values.map(Value::as_int), [Some(-5), Some(-5), None, None]);
    assert_eq!(
        values.map(|value| value.as_bytes().map(<[u8]>::len)),
        [None, Some(2), Some(2), Some(3)]
    );
    assert_eq!(values.map(|value| value.to_string()), ["-5", "-5", "05", "a\u{fffd}b"]);
    assert_eq!(format!("{:>3}{:>3}", values[0], values[2]), " -5 05");
}

#[test]
fn a_quicklist_and_its_iterator_can_cross_threads() {
    fn is_shareable(_: impl Send + Sync) {}
    let list: Quicklist<ZiplistFormat> = (0..3).collect();
    is_shareable(list.iter());
    assert_eq!(std::thread::spawn(move || list.len()).join().unwrap(), 3);
}

#[test]
#[cfg(feature = "serde")]
fn serde_round_trips_any_bytes_in_text_and_binary_formats() {
    let mut list: Ziplist = (0..=255).map(|byte| vec![byte; usize::from(byte % 3)]).collect();
    list.extend([i64::MIN, i64::MAX]);
    let json = serde_json::to_string(&list).unwrap();
    let binary = postcard::to_allocvec(&list.view()).unwrap();
    assert_eq!(serde_json::from_str::<Ziplist>(&json).unwrap().as_bytes(), list.as_bytes());
    assert_eq!(postcard::from_bytes::<Ziplist>(&binary).unwrap().as_bytes(), list.as_bytes());
    let quicklist: Quicklist<ListpackFormat> = serde_json::from_str(&json).unwrap();
    assert_eq!(postcard::to_allocvec(&quicklist).unwrap(), binary);

    let small: Listpack = [Value::Int(1), "a".into(), b"\xff".into()].into_iter().collect();
    assert_eq!(serde_json::to_string(&small).unwrap(), r#"[1,"a",[255]]"#);
    for bad in ["[1.5]", "[9223372036854775808]", "[[256]]", "{}"] {
        assert!(serde_json::from_str::<Listpack>(bad).is_err(), "{bad}");
    }
}

#[test]
#[cfg(feature = "serde")]
fn serde_reads_what_an_earlier_release_wrote() {
    let values =
        [Value::Int(-300), "apples".into(), b"\xff\0".into(), Value::Int(i64::MAX), "".into()];
    let json: Listpack =
        serde_json::from_slice(include_bytes!("fixtures/releases/25df5d9.json")).unwrap();
    let binary: Listpack =
        postcard::from_bytes(include_bytes!("fixtures/releases/25df5d9.postcard")).unwrap();
    assert!(json.iter().eq(values));
    assert!(binary.iter().eq(values));
}

/// The three lists share no trait, and must still take the same calls.
macro_rules! edits_as_a_vec_does {
    ($list:expr) => {{
        let texts = Vec::from_iter((0..40).map(|n| n.to_string().repeat(1 + n % 3 * 90)));
        let fresh = || {
            let mut list = $list;
            list.extend(&texts);
            (list, texts.clone())
        };
        for (start, end) in (0..=40).flat_map(|end| (0..=end).map(move |start| (start, end))) {
            let (mut list, mut model) = fresh();
            list.remove_range(start..end).unwrap();
            model.drain(start..end);
            assert!(list.len() == model.len() && list.iter().eq(model.iter().map(String::as_str)));
            assert_eq!(list.first().map(|it| it.to_string()).as_ref(), model.first());
            assert_eq!(list.last().map(|it| it.to_string()).as_ref(), model.last());
        }
        let (mut list, mut model) = fresh();
        #[allow(clippy::reversed_empty_ranges)]
        let outside = [list.remove_range(3..2), list.remove_range(..=40), list.remove_range(41..)];
        for result in
            outside.into_iter().chain([list.remove_range(..=usize::MAX), list.take(40).map(drop)])
        {
            assert_eq!(result.unwrap_err().kind(), ziplist::ErrorKind::IndexOutOfRange);
        }
        for index in [39, 0, 7, 7] {
            assert_eq!(list.take(index).unwrap(), model.remove(index));
        }
        list.remove_range(..).unwrap();
        list.push_back(5_000_000_000).unwrap();
        assert_eq!(list.last().unwrap(), "5000000000");
    }};
}

#[test]
fn ends_ranges_and_taken_values_are_those_of_a_vec() {
    edits_as_a_vec_does!(ziplist::Ziplist::new());
    edits_as_a_vec_does!(ziplist::Listpack::new());
    edits_as_a_vec_does!({
        let mut list = ziplist::Quicklist::<ziplist::ListpackFormat>::new();
        list.set_fill(6);
        list.set_compress_depth(1);
        list
    });
}

#[test]
fn a_value_equals_the_text_that_it_reads_as() {
    use ziplist::{OwnedValue, Value};
    for value in [Value::Int(1815), Value::Bytes(b"1815")] {
        let (owned, text) = (OwnedValue::from(value), String::from("1815"));
        assert!(value == "1815" && value == b"1815" && value == text && value == text.as_bytes());
        assert!("1815" == owned && *b"1815" == owned && owned == value.to_vec() && value == owned);
        assert!(["01815", "+1815", "1815 ", "181", ""].iter().all(|other| value != *other));
    }
    let texts = [Value::Bytes("é".as_bytes()), Value::Bytes(b"\xff"), Value::Int(-1)];
    assert_eq!(texts.map(Value::as_str), [Some("é"), None, None]);
    assert_eq!(Value::Int(i64::MIN).to_vec(), i64::MIN.to_string().as_bytes());
}
