//! The walk in lanes guesses where entries start. These lists make it guess wrong.

use against_c::fast_paths::{FastPath, reaches};
use against_c::spell::{self, Spelling};
use against_c::{Format, List};

fn shortest(format: Format, texts: &[Vec<u8>]) -> (Vec<u8>, Vec<usize>) {
    spell::list(format, &texts.iter().cloned().map(Spelling::shortest).collect::<Vec<_>>())
}

/// 1, unless ZIPLIST_EFFORT asks for fewer cases, as it does under emulation.
fn thinning() -> usize {
    100usize.div_ceil(against_c::random::effort())
}

fn keys(count: usize) -> Vec<Vec<u8>> {
    (0..count).map(|n| format!("k{n}").into()).collect()
}

/// Index, Find, validation and counting all give what the writer of the list knows.
fn is_exact(format: Format, entries: &[Spelling]) {
    let (mut bytes, starts) = spell::list(format, entries);
    let list = List::from_bytes(format.ours(), &bytes);
    assert!(list.is_sound());
    for (index, entry) in entries.iter().enumerate() {
        assert_eq!(list.offset(list.index(index as i32)), Some(starts[index]), "index {index}");
        let key = (0..entries.len()).step_by(2).find(|&key| entries[key].text == entry.text);
        let found = list.find(list.head(), &entry.text, 1);
        assert_eq!(list.offset(found), key.map(|key| starts[key]), "entry {index}");
    }
    spell::set_count(format, &mut bytes, entries.len() as u16 + 1);
    assert!(!List::from_bytes(format.ours(), &bytes).is_sound());
    spell::set_count(format, &mut bytes, u16::MAX);
    assert_eq!(List::from_bytes(format.ours(), &bytes).count(), entries.len());
}

fn spelled(texts: Vec<Vec<u8>>) -> Vec<Spelling> {
    texts.into_iter().map(Spelling::shortest).collect()
}

/// Values that hold the very entries that are searched for.
fn imitations(format: Format) -> Vec<Vec<u8>> {
    let whole = |count| shortest(format, &keys(count)).0;
    let bare = |count| whole(count).split_last().unwrap().1[format.header_len()..].to_vec();
    vec![whole(3), whole(10), whole(45), whole(160), bare(12), bare(90), vec![1; 60], vec![2; 300]]
}

#[test]
fn the_scan_and_the_lanes_answer_on_these_keys() {
    let paths = [FastPath::FindByScan, FastPath::IndexByLanes, FastPath::CountInLanes];
    for format in Format::BOTH {
        reaches(&paths, || is_exact(format, &spelled(keys(400))));
    }
}

/// Their low bytes are alike, or their high ones, and the list is not regular.
#[test]
fn the_scan_learns_which_bytes_of_an_integer_differ() {
    for (format, shift) in
        Format::BOTH.into_iter().flat_map(|format| [0, 22, 40].map(|it| (format, it)))
    {
        let id = |n: usize| ((1 << 62) + ((n as i64) << shift)).to_string();
        let list = List::of(
            format.ours(),
            &Vec::from_iter((0..400).flat_map(|n| [id(n), "x".repeat(1 + n % 7)])),
        );
        for n in [200, 399, 400] {
            reaches(&[FastPath::FindByScan], || {
                let expected =
                    if n < 400 { list.index(2 * n as i32) } else { std::ptr::null_mut() };
                assert_eq!(list.find(list.head(), id(n).as_bytes(), 1), expected);
            });
        }
    }
}

#[test]
fn an_imitation_at_every_place_changes_nothing() {
    for format in Format::BOTH {
        for (imitation, place) in imitations(format)
            .iter()
            .flat_map(|text| (0..160).step_by(thinning()).map(move |n| (text, n)))
        {
            let mut texts = keys(160);
            texts[place] = imitation.clone();
            is_exact(format, &spelled(texts));
        }
    }
}

#[test]
fn imitations_under_all_cuts_at_once_change_nothing() {
    for format in Format::BOTH {
        for (imitation, period) in
            imitations(format).iter().flat_map(|text| [1, 2, 7, 23].map(|n| (text, n)))
        {
            // The first entry's length moves every cut over every byte of an imitation.
            for shift in (0..64).step_by(thinning()) {
                let mut texts = keys(200);
                texts.iter_mut().step_by(period).for_each(|text| text.clone_from(imitation));
                texts[0] = vec![b'x'; shift];
                is_exact(format, &spelled(texts));
            }
        }
    }
}

/// The lengths at which a header or a link widens, in either format.
const LONG: [usize; 12] = [63, 64, 125, 126, 250, 251, 600, 4095, 4096, 16_378, 16_379, 16_384];

#[test]
fn a_long_entry_at_every_place_changes_nothing() {
    for (format, len) in Format::BOTH.into_iter().flat_map(|format| LONG.map(|len| (format, len))) {
        // So many that their mean size still suits the lanes and the scan.
        let count = 160.max(len / 40);
        for place in (0..count).step_by(count / 160 * thinning()) {
            let mut texts = keys(count);
            texts[place] = vec![b'x'; len];
            is_exact(format, &spelled(texts));
        }
    }
}

#[test]
fn long_entries_under_every_cut_change_nothing() {
    for format in Format::BOTH {
        for (len, period) in [(64, 2), (90, 2), (126, 3), (130, 4), (260, 7)] {
            // Text, and bytes that all look like tags or links.
            for (shift, fill) in
                (0..130).step_by(thinning()).zip([b'x', 0x85, 0xe0, 0x02, 0xff].into_iter().cycle())
            {
                let mut texts = keys(240);
                texts.iter_mut().skip(1).step_by(period).for_each(|text| *text = vec![fill; len]);
                texts[0] = vec![b'x'; shift];
                is_exact(format, &spelled(texts));
            }
        }
    }
}

#[test]
fn an_integer_key_is_found_in_every_spelling_and_the_first_wins() {
    let numbers = [0, 1, 2, 12, 13, 127, 128, 255, 256, 4095, 4096, 65_536, 1 << 40, i64::MIN];
    let spellings = |number: i64| {
        let text = number.to_string().into_bytes();
        (0..9).map(move |n| Spelling {
            widening: n % 6,
            keeps_digits: n >= 6,
            ..Spelling::shortest(text.clone())
        })
    };
    for format in Format::BOTH {
        for number in numbers.into_iter().flat_map(|n| [n, n.saturating_neg()]).step_by(thinning())
        {
            for (first, second) in
                spellings(number).flat_map(|a| spellings(number).map(move |b| (a.clone(), b)))
            {
                for place in [20, 21, 100] {
                    let mut entries = spelled(keys(240));
                    (entries[place], entries[110]) = (first.clone(), second.clone());
                    let (bytes, starts) = spell::list(format, &entries);
                    let list = List::from_bytes(format.ours(), &bytes);
                    let expected = starts[if place % 2 == 0 { place } else { 110 }];
                    let found = list.offset(list.find(list.head(), &first.text, 1));
                    assert_eq!(found, Some(expected), "{first:?} and {second:?}");
                }
            }
        }
    }
}

/// In `fe 05 00 00 00`, the 5 could be taken for the tag of an entry of 7 bytes.
#[test]
fn a_wide_prevlen_is_not_taken_for_a_tag() {
    let format = Format::Ziplist;
    for place in 1..149 {
        let mut entries = spelled(vec![b"abc".into(); 150]);
        entries[place].has_wide_prevlen = true;
        entries[place].text = b"a".into();
        is_exact(format, &entries);
        // The entry now runs into the next, and only the misreading agrees with that one's link.
        let (mut bytes, starts) = spell::list(format, &entries);
        bytes[starts[place] + 5] = 2;
        assert!(!List::from_bytes(format.oracle(), &bytes).is_sound());
        assert!(!List::from_bytes(format.ours(), &bytes).is_sound(), "entry {place}");
    }
}

#[test]
fn an_early_end_marker_hides_what_follows_at_every_place() {
    for format in Format::BOTH {
        let texts = keys(200);
        for place in 0..texts.len() {
            let (mut bytes, starts) = shortest(format, &texts);
            bytes[starts[place]] = 0xff;
            let list = List::from_bytes(format.ours(), &bytes);
            assert!(!list.is_sound());
            for key in (0..texts.len()).step_by(2) {
                let found = list.offset(list.find(list.head(), &texts[key], 1));
                assert_eq!(found, (key < place).then_some(starts[key]), "{key} and {place}");
            }
        }
    }
}
