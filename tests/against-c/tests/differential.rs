//! The same bytes and answers as Redis's C, on sound lists.

mod support;

use against_c::{Format, List, differential, fast_paths};

fn random_sequences(format: Format) {
    let scenarios = support::scenarios(format, u8::MAX, 60);
    let check = |scenario| {
        differential::check(&scenario);
        Ok(())
    };
    fast_paths::reaches(&fast_paths::ALL, || support::runner(3000).run(&scenarios, check).unwrap());
}

#[test]
fn random_sequences_on_a_ziplist() {
    random_sequences(Format::Ziplist);
}

#[test]
fn random_sequences_on_a_listpack() {
    random_sequences(Format::Listpack);
}

#[test]
fn the_two_sides_are_different_code() {
    for format in Format::BOTH {
        assert_ne!(format.ours().next as usize, format.oracle().next as usize);
    }
}

/// With a narrow prevlen these take 2, 4, 249, 250, 253 and 254 bytes; with a wide one, four more.
const EDGE_LENGTHS: [usize; 6] = [0, 2, 246, 247, 250, 251];

/// Tries every edit on `bytes`, and every sequence of `depth - 1` after each. Returns how many.
fn every_sequence(bytes: &[u8], depth: usize) -> usize {
    let (ours, c) = (Format::Ziplist.ours(), Format::Ziplist.oracle());
    let count = List::from_bytes(c, bytes).count() as i32;
    let mut tried = 0;
    let mut attempt = |name: &str, edit: &dyn Fn(&mut List)| {
        let [ours, c] = [ours, c].map(|library| {
            let mut list = List::from_bytes(library, bytes);
            edit(&mut list);
            list
        });
        assert!(ours.bytes() == c.bytes(), "{name} differs on {bytes:02x?}");
        tried += 1 + if depth > 1 { every_sequence(c.bytes(), depth - 1) } else { 0 };
    };
    for text in EDGE_LENGTHS.map(|len| &[b'a'; 251][..len]) {
        attempt("push", &|list| list.push_back(text));
        for index in 0..count {
            attempt("insert", &|list| list.insert(list.index(index), text));
            attempt("replace", &|list| list.replace(list.index(index), text));
        }
    }
    for index in 0..count {
        attempt("delete", &|list| _ = list.delete(list.index(index)));
        attempt("delete two", &|list| list.delete_range(index, 2));
    }
    if (1..4).contains(&count) {
        attempt("merge", &|list| _ = list.merge(&mut List::from_bytes(list.library, bytes)));
    }
    tried
}

#[test]
#[cfg_attr(not(target_arch = "x86_64"), ignore = "slow under emulation")]
fn every_sequence_of_up_to_four_edits_at_the_cascade_edges() {
    for lengths in [&[][..], &[250, 247], &[251, 247, 0]] {
        let texts: Vec<_> = lengths.iter().map(|&len| vec![b'a'; len]).collect();
        let tried = every_sequence(List::of(Format::Ziplist.oracle(), &texts).bytes(), 4);
        println!("from lengths {lengths:?}: {tried} sequences");
        assert!(tried > 50_000);
    }
}
