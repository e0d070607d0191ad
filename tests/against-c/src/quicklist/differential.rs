//! The same steps on both sides, with the whole chain compared after each.

use std::ffi::CStr;

use super::{BACKWARDS, Chain, FORWARDS, ORACLE, OURS, Walk, with_threshold};
use crate::spell::{self, Spelling};
use crate::values::{self, Pool};
use crate::{Format, NOTED_CALLS, memory};

/// Any bytes make a step: its kind, a choice of way, a position, and two for a value.
pub type Gene = [u8; 5];

const FILLS: [i32; 10] = [1, 2, 3, 4, 5, 9, 0, -1, -1, 300];
const THRESHOLDS: [usize; 6] = [0, 0, 0, 1, 60, 200];
const BOOKMARK: &CStr = c"mark";

/// Panics at the first step after which an answer or any node differs.
pub fn check([fill, depth, threshold]: [u8; 3], steps: &[Gene]) {
    with_threshold(pick(&THRESHOLDS, threshold), || {
        let live = memory::live_blocks();
        let fill = pick(&FILLS, fill);
        let mut sides = [&OURS, &ORACLE].map(|api| Chain::new(api, fill, i32::from(depth % 4)));
        for (number, &gene) in steps.iter().enumerate() {
            let before = sides[1].nodes();
            let [ours, c] = sides.each_mut().map(|chain| step(chain, gene, fill));
            assert_eq!(ours, c, "answers differ in step {number}");
            NOTED_CALLS.set(NOTED_CALLS.get() + ours.len().max(1) as u64);
            let [ours, c] = sides.each_ref().map(Chain::nodes);
            let shown = || [&before, &ours, &c].map(|nodes| outline(nodes));
            assert!(ours == c, "step {number}, {gene:?}; before, ours and the C's: {:#?}", shown());
            assert_eq!(bookmark(&sides[0]), bookmark(&sides[1]), "after step {number}");
        }
        drop(sides);
        assert_eq!(memory::live_blocks(), live, "a block leaked");
    });
}

fn pick<T: Copy>(choices: &[T], gene: u8) -> T {
    choices[usize::from(gene) % choices.len()]
}

pub(super) fn outline(nodes: &[super::Node]) -> String {
    let one = |node: &super::Node| {
        let (kind, star) =
            (if node.is_plain { "plain " } else { "" }, if node.is_compressed { "*" } else { "" });
        format!("[{kind}{} in {}/{}]{star}", node.count, node.size, node.footprint)
    };
    nodes.iter().map(one).collect::<Vec<_>>().join(" ")
}

fn bookmark(chain: &Chain) -> Option<usize> {
    let node = unsafe { (chain.api.find_bookmark)(chain.list, BOOKMARK.as_ptr()) };
    (!node.is_null())
        .then(|| chain.addresses().iter().position(|at| at.cast() == node).expect("a live node"))
}

/// Compressible, incompressible or in between, with lengths around every limit.
pub fn value([kind, detail]: [u8; 2], fill: i32) -> Vec<u8> {
    let noise = |len: usize, spread: u32| {
        let mut state = u32::from(kind) << 8 | u32::from(detail);
        let mut next = || {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            ((state >> 24) % spread) as u8
        };
        (0..len).map(|_| next()).collect()
    };
    let len = usize::from(detail) * if matches!(fill, -1 | 300) { 6 } else { 1 };
    match kind % 8 {
        0 | 1 => vec![b'a' + kind % 23; len],
        2 => noise(len, 256),
        3 => noise(len / 3, 2 + u32::from(kind / 32)),
        4 if kind < 64 => {
            vec![b'x'; pick(&[4081, 4096, 8177, 8192], kind / 8) + usize::from(detail % 4) - 2]
        }
        4 | 5 => format!("{{\"id\":{detail},\"name\":\"user{kind}\"}}").into(),
        _ => values::value(Format::Listpack, Pool::Small, [kind / 8, detail]),
    }
}

/// Takes one step, and returns all that it answered.
pub fn step(chain: &mut Chain, [kind, way, position, a, b]: Gene, fill: i32) -> Vec<String> {
    let (text, count) = (value([a, b], fill), chain.count() as i64);
    let index = match count {
        // A count that has wrapped round.
        ..0 | 0x7fff_ffff.. => 0,
        _ => i64::from(position) % (2 * count + 3) - count - 1,
    };
    let (is_head, is_after) = (way & 1 == 0, way & 2 == 0);
    let direction = if is_head { FORWARDS } else { BACKWARDS };
    let mut notes = Vec::new();
    let mut note = |answer: &dyn std::fmt::Debug| notes.push(format!("{answer:?}"));
    let place = |walk: &Walk| (walk.value(), walk.entry.offset, walk.entry.len, walk.entry.number);
    match kind % 24 {
        0..7 => note(&chain.push(is_head, &text)),
        7 => note(&chain.pop(is_head)),
        8..14 => {
            let mut walk = chain.walk(direction, Some(index));
            if walk.next().is_some() {
                note(&place(&walk));
                if kind % 24 < 13 { walk.insert(is_after, &text) } else { walk.replace(&text) }
            }
        }
        14 | 15 => note(&chain.replace(index, &text)),
        16 => note(&chain.delete_range(index, i64::from(way % 8) - 1)),
        17 => note(
            &chain
                .at(index)
                .map(|mut walk| (place(&walk), walk.reads_as(&text), walk.reads_as(&walk.value()))),
        ),
        18 => {
            let mut walk = chain.walk(direction, is_after.then_some(index));
            for step in 0..a % 16 {
                let Some(_) = walk.next() else { break };
                note(&place(&walk));
                if step == b % 16 {
                    walk.turn(1 - direction);
                }
            }
        }
        19 | 20 => {
            // After a delete, the C steps the wrong way unless the index has its direction's sign.
            let start = if is_head { index.abs() } else { -1 - index.abs() };
            let mut walk = chain.walk(direction, is_after.then_some(start));
            for step in 0..8 {
                let Some(_) = walk.next() else { break };
                note(&place(&walk));
                if (a & b) >> step & 1 == 1 {
                    walk.delete();
                }
            }
        }
        // The C can leave a compressed tail by rotating a plain one.
        21 if is_after && chain.odd_nodes().last().is_some_and(|node| !node.is_plain) => {
            chain.rotate()
        }
        21 => *chain = chain.duplicate(),
        22 if is_head => chain.append(true, &[&text[..], b"."].concat()),
        22 => {
            let texts =
                (0..=position % 7).map(|n| Spelling::shortest(value([a.wrapping_add(n), b], 1)));
            chain.append(false, &spell::list(Format::Listpack, &texts.collect::<Vec<_>>()).0);
        }
        _ => unsafe {
            match (chain.addresses().get(usize::from(position) % 6), way % 4) {
                (_, 0) => (chain.api.set_fill)(chain.list, pick(&FILLS, a)),
                (Some(node), 1 | 2) => {
                    note(&(chain.api.add_bookmark)(&mut chain.list, BOOKMARK.as_ptr(), node.cast()))
                }
                _ => note(&(chain.api.delete_bookmark)(chain.list, BOOKMARK.as_ptr())),
            }
        },
    }
    notes
}
