//! No edit of a quicklist needs more memory at its peak than the C's.

use against_c::memory::peak_of;
use against_c::quicklist::{Chain, FORWARDS, ORACLE, OURS, Walk, with_threshold};

const LARGE: usize = 2 << 20;
/// Our iterator, and the table of our LZF encoder, which the C keeps on its stack.
const CONSTANT: usize = 300 << 10;

fn value(len: usize, is_compressible: bool) -> Vec<u8> {
    let noise = std::iter::successors(Some(len as u64), |n| {
        Some(n.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1))
    });
    noise.map(|n| if is_compressible { b'x' } else { (n >> 40) as u8 }).take(len).collect()
}

type Edit = fn(&mut Chain, i64, &[u8]);

fn on(chain: &Chain, index: i64) -> Walk<'_> {
    let mut walk = chain.walk(FORWARDS, Some(index));
    walk.next().unwrap();
    walk
}

const EDITS: &[(&str, Edit)] = &[
    ("read", |chain, index, _| drop(chain.at(index))),
    ("delete", |chain, index, _| on(chain, index).delete()),
    ("insert before", |chain, index, new| on(chain, index).insert(false, new)),
    ("insert after", |chain, index, new| on(chain, index).insert(true, new)),
    #[cfg(not(fact = "ziplist-nodes"))]
    ("replace", |chain, index, new| on(chain, index).replace(new)),
    ("replace by index", |chain, index, new| _ = chain.replace(index, new)),
    ("delete a range", |chain, index, _| _ = chain.delete_range(index, 2)),
    ("push", |chain, index, new| _ = chain.push(index % 2 == 0, new)),
    ("pop", |chain, index, _| (0..=index).for_each(|_| drop(chain.pop(index % 2 == 0)))),
    ("rotate", |chain, index, _| (0..=index).for_each(|_| chain.rotate())),
    ("duplicate", |chain, _, _| drop(chain.duplicate())),
];

/// Three nodes of three values, where the one at `place` is `old`.
fn chain(api: &'static against_c::quicklist::Api, depth: i32, place: i64, old: &[u8]) -> Chain {
    let mut chain = Chain::new(api, 3, depth);
    (b'a'..b'j').for_each(|letter| _ = chain.push(false, &[letter]));
    chain.replace(place, old);
    chain.walk(FORWARDS, None).for_each(drop);
    chain
}

#[test]
fn no_edit_of_a_large_value_peaks_above_the_c() {
    // With the threshold, a large value has a plain node. Without, Redis 7.0 leaves it packed.
    for (threshold, depth) in [(0, 0), (0, 1), (LARGE / 4, 0), (LARGE / 4, 1)] {
        for (is_compressible, place, index) in
            [(true, 4, 4), (false, 4, 4), (true, 5, 4), (false, 8, 8)]
        {
            let old = value(LARGE, is_compressible);
            for new in [1, LARGE / 2, LARGE * 3 / 2].map(|len| value(len, is_compressible)) {
                for (name, edit) in EDITS {
                    let [ours, c] = with_threshold(threshold, || {
                        [&OURS, &ORACLE].map(|api| {
                            let mut chain = chain(api, depth, place, &old);
                            peak_of(|| edit(&mut chain, index, &new)).1
                        })
                    });
                    let case = (threshold, depth, is_compressible, place, new.len());
                    assert!(ours <= c + CONSTANT, "{name}, {case:?}: {ours} against {c}");
                }
            }
        }
    }
}
