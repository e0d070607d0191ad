//! The same steps on both sides, with the whole chain compared after each.

use super::{
    BACKWARDS, Chain, FORWARDS, HAS_ZIPLIST_NODES, NODE_FORMAT, ORACLE, OURS, Walk, with_threshold,
};
use crate::spell::{self, Spelling};
use crate::values::{self, Pool};
use crate::{Format, NOTED_CALLS, memory};

/// Any bytes make a step: its kind, a choice of way, a position, and two for a value.
pub type Gene = [u8; 5];

const FILLS: [i32; 10] = [1, 2, 3, 4, 5, 9, 0, -1, -1, 300];
const THRESHOLDS: [usize; 6] = [0, 0, 0, 1, 60, 200];
#[cfg(not(fact = "no-bookmarks"))]
const BOOKMARK: &std::ffi::CStr = c"mark";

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
            assert_eq!(sides[0].alloc_size(), sides[1].alloc_size(), "after step {number}");
            #[cfg(not(fact = "no-bookmarks"))]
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
        let mark = if node.lingers { "r" } else { "" };
        format!("[{kind}{} in {}/{}]{star}{mark}", node.count, node.size, node.footprint)
    };
    nodes.iter().map(one).collect::<Vec<_>>().join(" ")
}

#[cfg(not(fact = "no-bookmarks"))]
fn bookmark(chain: &Chain) -> Option<usize> {
    let node = unsafe { (chain.api.find_bookmark)(chain.list, BOOKMARK.as_ptr()) };
    (!node.is_null())
        .then(|| chain.addresses().iter().position(|at| at.cast() == node).expect("a live node"))
}

/// Compressible, incompressible or in between, with lengths around every limit.
pub fn value([kind, detail]: [u8; 2], fill: i32) -> Vec<u8> {
    let noise = |len: usize, spread: u32| {
        let mut random = fastrand::Rng::with_seed(u16::from_be_bytes([kind, detail]).into());
        (0..len).map(|_| random.u32(..spread) as u8).collect()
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
        0..8 if !chain.are_ends_raw() => {}
        0..7 => note(&chain.push(is_head, &text)),
        7 => note(&chain.pop(is_head)),
        8..14 => {
            // Up to 6.2, the C splits a node wrongly at a negative index.
            let start = if HAS_ZIPLIST_NODES { index.abs() } else { index };
            let mut walk = chain.walk(direction, Some(start));
            if walk.next().is_some() && (!HAS_ZIPLIST_NODES || walk.entry.offset >= 0) {
                note(&place(&walk));
                match kind % 24 {
                    #[cfg(not(fact = "ziplist-nodes"))]
                    13 => walk.replace(&text),
                    _ => walk.insert(is_after, &text),
                }
            }
        }
        14 | 15 => note(&chain.replace(index, &text)),
        // Before 6.2, the C miscounts a range that starts inside one node and ends in the next.
        16 if cfg!(fact = "early-depth-pass") && index > 0 => note(&chain.delete_range(index, 1)),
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
                    #[cfg(not(fact = "ziplist-nodes"))]
                    walk.turn(1 - direction);
                    walk.is_released = !HAS_ZIPLIST_NODES;
                }
            }
        }
        19 | 20 => {
            // After a delete, the C steps the wrong way unless the index has its direction's sign.
            let start = if is_head { index.abs() } else { -1 - index.abs() };
            let mut walk = chain.walk(direction, is_after.then_some(start));
            walk.is_released = !HAS_ZIPLIST_NODES || way & 4 == 0;
            for step in 0..8 {
                let Some(_) = walk.next() else { break };
                note(&place(&walk));
                if (a & b) >> step & 1 == 1 {
                    walk.delete();
                }
            }
        }
        21 if is_after && can_rotate(chain) => chain.rotate(),
        21 => *chain = chain.duplicate(),
        22 if is_head && !HAS_ZIPLIST_NODES => chain.append(true, &[&text[..], b"."].concat()),
        22 => {
            // A prevlen that is wider than it need be shows how a replace is done.
            let spelled = |n| Spelling {
                has_wide_prevlen: HAS_ZIPLIST_NODES && way >> (n + 1) & 3 == 0,
                ..Spelling::shortest(value([a.wrapping_add(n), b], 1))
            };
            let texts: Vec<_> = (0..=position % 7).map(spelled).collect();
            chain.append(false, &spell::list(NODE_FORMAT, &texts).0);
        }
        #[cfg(not(fact = "no-bookmarks"))]
        _ if way % 4 != 0 => unsafe {
            match (chain.addresses().get(usize::from(position) % 6), way % 4) {
                (Some(node), 1 | 2) => {
                    note(&(chain.api.add_bookmark)(&mut chain.list, BOOKMARK.as_ptr(), node.cast()))
                }
                _ => note(&(chain.api.delete_bookmark)(chain.list, BOOKMARK.as_ptr())),
            }
        },
        _ => unsafe { (chain.api.set_fill)(chain.list, pick(&FILLS, a)) },
    }
    notes
}

/// The C can leave a compressed tail by rotating a plain one. Before 6.2, with one node, it pushes
/// a value that it has just freed.
fn can_rotate(chain: &Chain) -> bool {
    let nodes = chain.odd_nodes();
    let is_safe = !HAS_ZIPLIST_NODES || nodes.len() > 1 && chain.are_ends_raw();
    is_safe && nodes.last().is_some_and(|node| !node.is_plain)
}
