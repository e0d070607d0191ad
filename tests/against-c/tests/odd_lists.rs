//! Odd lists that servers have met, by name. tests/damage.rs draws others at random.

use against_c::{Format, List, spell};

/// Forty fields and their values, in both implementations, after `alter`.
fn hashes(format: Format, alter: impl Fn(&mut Vec<u8>)) -> [List; 2] {
    let texts: Vec<_> =
        (0..40).flat_map(|n| [format!("field:{n}"), format!("value:{n}")]).collect();
    let mut bytes = List::of(format.oracle(), &texts).bytes().to_vec();
    alter(&mut bytes);
    [format.ours(), format.oracle()].map(|library| List::from_bytes(library, &bytes))
}

#[test]
fn a_wrong_count_hides_no_field() {
    for (format, count) in Format::BOTH
        .into_iter()
        .flat_map(|f| [0, 57, 78, 79, 81, 82, 999, u16::MAX].map(|n| (f, n)))
    {
        let [ours, c] = hashes(format, |bytes| spell::set_count(format, bytes, count));
        for n in 0..40 {
            let find =
                |list: &List, text: String| list.offset(list.find(list.head(), text.as_bytes(), 1));
            assert_eq!(
                find(&ours, format!("field:{n}")),
                Some(find(&c, format!("field:{n}")).unwrap())
            );
            assert_eq!(find(&ours, format!("value:{n}")), None);
        }
    }
}

#[test]
fn a_count_of_zero_survives_the_edits_of_a_stream() {
    let format = Format::Listpack;
    let [ours, c] = hashes(format, |bytes| spell::set_count(format, bytes, 0)).map(|mut list| {
        list.replace(list.head(), b"1");
        list.delete(list.head());
        list.push_back(b"new");
        list.bytes().to_vec()
    });
    assert_eq!(ours, c);
}

#[test]
fn a_walk_stops_at_the_first_of_two_end_markers() {
    let add_marker = |bytes: &mut Vec<u8>| {
        bytes.push(0xff);
        let size = bytes.len() as u32;
        bytes[..4].copy_from_slice(&size.to_le_bytes());
    };
    for list in Format::BOTH.into_iter().flat_map(|format| hashes(format, add_marker)) {
        assert_eq!(list.forwards().count(), 80);
        assert!(list.find(list.head(), b"absent", 1).is_null());
    }
}
