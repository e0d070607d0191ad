//! The walk by a known size, on regular lists and on lists that only seem so.

use against_c::fast_paths::{FastPath, reaches};
use against_c::spell::{self, Spelling};
use against_c::{Format, List};

const GROUPS: usize = 40;

/// Each gives entries of one size.
const NAMES: [fn(i64) -> String; 10] = [
    |n| (13 + n).to_string(),
    |n| (-200 - n).to_string(),
    |n| (5000 + n).to_string(),
    |n| (n << 16 | 1 << 22).to_string(),
    |n| (-n << 24 | 5).min(-1 << 24).to_string(),
    |n| ((1_790_000_000_000 + n) << 22).to_string(),
    |n| char::from(b'A' + n as u8).into(),
    |n| format!("k{n:05}"),
    |n| format!("{n:02}@a.long.shared.suffix.example"),
    |n| format!("{}:the same in between:{}", n / 8, n % 8),
];

fn groups(name: fn(i64) -> String, skip: usize) -> Vec<Spelling> {
    let group =
        |n| [name(n), (n % 3).to_string(), "1790000000000".into()].into_iter().take(skip + 1);
    (0..GROUPS as i64).flat_map(group).map(|text| Spelling::shortest(text.into())).collect()
}

/// Every Find and every Index gives what the C's does.
fn agrees(format: Format, bytes: &[u8], sought: &[Spelling], skip: usize) {
    let [ours, c] =
        [format.ours(), format.oracle()].map(|library| List::from_bytes(library, bytes));
    let others = ["", "7", "77", "777", "7777", "77777777", "absent"].map(str::as_bytes);
    for text in sought.iter().map(|it| &it.text[..]).chain(others) {
        let find = |list: &List| list.offset(list.find(list.head(), text, skip as u32));
        assert_eq!(find(&ours), find(&c), "{:?} in {bytes:02x?}", text.escape_ascii().to_string());
    }
    let count = sought.len() as i32;
    for index in -count - 2..count + 2 {
        assert_eq!(
            ours.offset(ours.index(index)),
            c.offset(c.index(index)),
            "{index} in {bytes:02x?}"
        );
    }
}

fn cases() -> impl Iterator<Item = (Format, usize, Vec<Spelling>)> {
    let lists =
        |format| (0..3).flat_map(move |skip| NAMES.map(|name| (format, skip, groups(name, skip))));
    Format::BOTH.into_iter().flat_map(lists)
}

#[test]
fn a_regular_list_is_walked_by_its_sizes() {
    for (format, skip, entries) in cases() {
        let paths =
            &[FastPath::FindByStride, FastPath::IndexByStride][..if skip < 2 { 2 } else { 1 }];
        reaches(paths, || agrees(format, &spell::list(format, &entries).0, &entries, skip));
    }
}

#[test]
fn an_odd_entry_at_any_place_changes_nothing() {
    let oddities: [fn(&mut Spelling); 5] = [
        |it| it.text.push(b'x'),
        |it| it.widening = 1,
        |it| it.keeps_digits = true,
        |it| it.has_wide_prevlen = true,
        // As long as an integer of four bytes, or of eight.
        |it| {
            (it.text, it.keeps_digits) = (b"7".repeat(if it.text.len() > 12 { 8 } else { 4 }), true)
        },
    ];
    for (number, (format, skip, entries)) in cases().enumerate() {
        for place in (number % 7..entries.len()).step_by(7) {
            for make_odd in oddities {
                let mut entries = entries.clone();
                make_odd(&mut entries[place]);
                agrees(format, &spell::list(format, &entries).0, &entries, skip);
            }
        }
    }
}

/// The header's mean size still fits, and a walk that took the sizes on trust would pass them.
#[test]
fn two_odd_entries_that_cancel_out_change_nothing() {
    for format in Format::BOTH {
        for place in 0..2 * GROUPS - 2 {
            let mut entries = groups(NAMES[7], 0);
            entries.extend(groups(|n| format!("K{n:05}"), 0));
            entries[place].text.pop();
            entries[place + 2].text.push(b'x');
            (0..2)
                .for_each(|skip| agrees(format, &spell::list(format, &entries).0, &entries, skip));
        }
    }
}

#[test]
fn an_early_end_marker_stops_a_stride() {
    for (format, skip, entries) in cases() {
        for place in (1..entries.len()).step_by(5) {
            let (mut bytes, starts) = spell::list(format, &entries);
            bytes[starts[place]] = 0xff;
            let list = List::from_bytes(format.ours(), &bytes);
            for (at, entry) in entries.iter().enumerate().step_by(skip + 1) {
                let first =
                    entries.iter().step_by(skip + 1).position(|it| it.text == entry.text).unwrap()
                        * (skip + 1);
                let found = list.offset(list.find(list.head(), &entry.text, skip as u32));
                assert_eq!(found, (first < place).then_some(starts[first]), "{at} and {place}");
            }
        }
    }
}
