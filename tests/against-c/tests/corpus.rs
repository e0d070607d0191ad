//! Real blobs from the folder that ZIPLIST_CORPUS names. Each `ziplist/NAME.zl` and
//! `listpack/NAME.lp` has a `NAME.txt` with one line per entry: `int N` or `str HEX`.

use std::path::{Path, PathBuf};
use std::{env, fs};

use against_c::scenario::Op;
use against_c::spell::hex;
use against_c::values::Pool;
use against_c::{Format, List, Read, differential};

fn expected_entries(blob: &Path) -> Vec<Read> {
    let listing = fs::read_to_string(blob.with_extension("txt")).unwrap();
    let parse = |line: &str| match line.split_at(3) {
        ("int", digits) => Read::Int(digits.trim().parse().unwrap()),
        ("str", digits) => Read::Text(hex(digits)),
        _ => panic!("{}: {line}", blob.display()),
    };
    listing.lines().map(parse).collect()
}

fn check(format: Format, path: &Path) {
    let (bytes, expected) = (fs::read(path).unwrap(), expected_entries(path));
    let [mut ours, mut c] =
        [format.ours(), format.oracle()].map(|library| List::from_bytes(library, &bytes));
    assert!(ours.is_sound());
    assert!(ours.forwards().map(|cursor| ours.read(cursor)).eq(expected.iter().cloned()));
    assert!(ours.backwards().map(|cursor| ours.read(cursor)).eq(expected.iter().rev().cloned()));

    for (cursor, entry) in ours.forwards().zip(&expected) {
        let text = entry.text();
        assert_eq!(ours.find(cursor, &text, 0), cursor);
        for skip in 0..2 {
            let first = c.offset(c.find(c.head(), &text, skip));
            assert_eq!(ours.offset(ours.find(ours.head(), &text, skip)), first);
        }
    }
    for step in 1..=300u64 {
        let [_, gene @ ..] = step.wrapping_mul(0x9e37_79b9_7f4a_7c15).to_le_bytes();
        differential::step(&mut ours, &mut c, &Op::decode(format, Pool::Small, gene));
    }
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "ZIPLIST_CORPUS is not set, so there are no real blobs")]
fn every_blob_reads_is_searched_and_is_edited_as_in_the_c() {
    let corpus = PathBuf::from(env::var_os("ZIPLIST_CORPUS").expect("ZIPLIST_CORPUS"));
    for (format, folder, extension) in
        [(Format::Ziplist, "ziplist", "zl"), (Format::Listpack, "listpack", "lp")]
    {
        let files = fs::read_dir(corpus.join(folder)).unwrap().map(|file| file.unwrap().path());
        let blobs: Vec<_> =
            files.filter(|path| path.extension() == Some(extension.as_ref())).collect();
        assert!(!blobs.is_empty(), "no {folder} in {}", corpus.display());
        for path in &blobs {
            println!("{}", path.display());
            check(format, path);
        }
    }
}
