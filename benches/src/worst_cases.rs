//! The full cascade, and lists built to defeat the scan or the walk in lanes.

use against_c::spell::set_count;
use against_c::{Format, List};

use crate::contestants::Contestants;
use crate::shapes::Sample;
use crate::timing::{ROUNDS, median, race, time};
use crate::workloads::{borrow, judged_by};

const NEEDLE: &[u8] = b"user:00000:name";

pub fn print(ziplists: &Contestants) {
    println!(
        "\n| Full cascade over | Our time over the fastest C's | ns per entry |\n| --- | ---: | ---: |"
    );
    for count in [100, 10_000, 100_000] {
        let sample = Sample::new(Format::Ziplist, vec![vec![b'a'; 250]; count]);
        // Redis 6.0's cascade is quadratic, and would take minutes.
        let field = if count <= 100 { ziplists.clone() } else { ziplists.without_redis_6_0() };
        let result = race(&field, ROUNDS, |library, _| {
            let copies = (2000 / count).max(1);
            let mut lists: Vec<_> =
                (0..copies).map(|_| List::from_bytes(library, &sample.bytes)).collect();
            let timed = time(copies * count, || {
                lists.iter_mut().for_each(|list| list.push_front(&[b'b'; 251]));
                0
            });
            judged_by(timed, &lists)
        });
        println!("| {count} entries | {:.2} | {:.1} |", result.cost, result.our_ns);
    }

    println!("\nFind's time over the plain walk's, and at 10,000 entries over 1,000:\n");
    println!(
        "| List full of | 100 entries | 1,000 | 10,000 | Growth |\n| --- | ---: | ---: | ---: | ---: |"
    );
    for format in Format::BOTH {
        let entry = Sample::new(format, vec![NEEDLE.into()]).bytes;
        let imitation = &entry[format.header_len()..entry.len() - 1];
        let near_match = |n: usize| {
            let mut text = NEEDLE.to_vec();
            text[n * 7 % NEEDLE.len()] = b'#';
            text
        };
        print_find(format, "near-matches", near_match);
        let spaced = |n: usize| if n % 13 == 12 { near_match(n) } else { vec![b'a'; 60] };
        print_find(format, "long entries, and every 13th a near-match", spaced);
        print_find(format, "imitated entries", |_| {
            [&[1, 1, 2], &imitation[usize::from(format == Format::Ziplist)..]].concat()
        });
        print_find(format, "values equal to the key", |n| {
            if n % 2 == 1 { NEEDLE.into() } else { b"key".into() }
        });
    }

    println!("\nIndex's time over the plain walk's, a third of the way in:\n");
    println!("| List full of | 100 entries | 1,000 | 10,000 |\n| --- | ---: | ---: | ---: |");
    for format in Format::BOTH {
        let whole_list = |entries: usize| Sample::new(format, vec![b"ab".into(); entries]).bytes;
        print_index(format, "short lists as values", |n| whole_list(8 + n % 5));
        print_index(format, "long lists as values", |n| {
            whole_list(if n % 8 == 0 { 40 + n % 30 } else { 0 })
        });
        print_index(format, "long entries", |n| vec![b'a'; 64 + n * 37 % 237]);
        print_index(format, "short and long entries in turn", |n| {
            vec![b'a'; if n % 2 == 0 { 9 } else { 80 }]
        });
        print_index(format, "long entries, after a few short ones", |n| {
            vec![b'a'; if n < 20 { 1 } else { 100 }]
        });
    }
}

fn print_find(format: Format, name: &str, text: impl Fn(usize) -> Vec<u8>) {
    let ours = format.ours_unwatched();
    let [short, medium, long] = [100, 1000, 10_000].map(|count| {
        let [scanned, mut walked] =
            [(); 2].map(|()| Sample::new(format, (0..count).map(&text).collect()));
        // Find does not scan a list that claims few entries.
        set_count(format, &mut walked.bytes, 0);
        let timed = |sample: &Sample| {
            let (list, repeats) = (borrow(ours, &sample.bytes), 100_000 / count);
            let timed = time(repeats, || {
                (0..repeats).filter(|_| list.find(list.head(), NEEDLE, 1).is_null()).count() as u64
            });
            assert_eq!(timed.answer, repeats as u64);
            timed.ns_per_op
        };
        let runs: Vec<_> = (0..21).map(|_| (timed(&scanned), timed(&walked))).collect();
        (
            median(runs.iter().map(|(scan, walk)| scan / walk)),
            median(runs.iter().map(|timed| timed.0)),
        )
    });
    println!(
        "| {format:?}: {name} | {:.2} | {:.2} | {:.2} | {:.1} |",
        short.0,
        medium.0,
        long.0,
        long.1 / medium.1
    );
}

fn print_index(format: Format, name: &str, text: impl Fn(usize) -> Vec<u8>) {
    print!("| {format:?}: {name} |");
    for count in [100, 1000, 10_000] {
        let counted = Sample::new(format, (0..count).map(&text).collect());
        // With no count to go by, Index walks from the head.
        let mut uncounted = counted.bytes.clone();
        set_count(format, &mut uncounted, u16::MAX);
        let timed = |bytes: &[u8]| {
            let list = borrow(format.ours_unwatched(), bytes);
            let timed = time(1, || {
                (0..200_000 / count)
                    .fold(0, |_, _| list.offset(list.index(count as i32 / 3)).unwrap() as u64)
            });
            assert_eq!(timed.answer, counted.offsets[count / 3] as u64);
            timed.ns_per_op
        };
        print!(" {:.2} |", median((0..21).map(|_| timed(&counted.bytes) / timed(&uncounted))));
    }
    println!();
}
