//! Chains with an odd node. Wherever the C returns on one, this library must return the same.

use std::mem::ManuallyDrop;

use super::differential::{Gene, outline, step};
use super::{Chain, HAS_ZIPLIST_NODES, NODE_FORMAT, Node, ORACLE, OURS, with_threshold};
use crate::catch::{Failure, attempt};
use crate::odd::{Excuse, Tally, make_odd, misleads_from_the_tail};
use crate::spell::{self, Spelling};

/// A node's number of values, and how to make it odd, if at all.
pub type NodeGene = (u8, Option<[u8; 2]>);

pub fn check([fill, depth]: [u8; 2], nodes: &[NodeGene], steps: &[Gene]) -> Tally {
    let fill = [1, 2, 4, 5, 9, -1][usize::from(fill) % 6];
    let list = |(number, &(count, oddity)): (usize, &NodeGene)| {
        let text =
            |n| Spelling::shortest(format!("value {number}.{n} {}", "-".repeat(n * 7 % 30)).into());
        let (mut bytes, starts) =
            spell::list(NODE_FORMAT, &Vec::from_iter((0..=usize::from(count % 6)).map(text)));
        oddity.into_iter().for_each(|gene| make_odd(NODE_FORMAT, &mut bytes, &starts, gene));
        bytes
    };
    let lists: Vec<_> = nodes.iter().enumerate().map(list).collect();
    with_threshold(200, || {
        // After a failure a chain may be half edited, so then neither is released.
        let mut sides = [&OURS, &ORACLE]
            .map(|api| ManuallyDrop::new(Chain::new(api, fill, i32::from(depth % 3))));
        let (mut tally, mut is_spoilt) = (Tally::default(), false);
        for list in &lists {
            if attempt(|| sides[1].append(false, list)).is_err() {
                return tally;
            }
            sides[0].append(false, list);
        }
        for &gene in steps {
            let before = sides[1].odd_nodes();
            let misleading =
                |node: &&Node| !node.is_plain && misleads_from_the_tail(NODE_FORMAT, &node.raw());
            let misleads = before.iter().any(|node| misleading(&node));
            let [ours, c] = &mut sides;
            let Ok(theirs) =
                attempt(|| (step(c, gene, fill), c.count(), c.odd_nodes(), c.alloc_size()))
            else {
                tally.c_failed += 1;
                return tally;
            };
            is_spoilt |= before.iter().filter(misleading).any(|node| !theirs.2.contains(node));
            let ours = attempt(|| {
                (step(ours, gene, fill), ours.count(), ours.odd_nodes(), ours.alloc_size())
            });
            match ours {
                Ok(ours) if ours == theirs => tally.agreed += 1,
                Ok(_) if empty_ziplists(&theirs.2) < empty_ziplists(&before) => {
                    return tally.excusing(Excuse::MergedAnEmptyZiplist);
                }
                // What the C makes of such bytes is garbage. We need only live.
                Ok(_) if misleads => {
                    return tally.excusing(Excuse::FalseTail);
                }
                // Such bytes have been edited as if they were an entry, and are now damage.
                Err(Failure::Reported(_)) if misleads && is_spoilt => {
                    return tally.excusing(Excuse::EditedFalseTail);
                }
                ours => panic!(
                    "{gene:?} at fill {fill} on {}:\nours {:?}\nthe C {:?}",
                    outline(&before),
                    ours.map(|it| (it.0, it.1, outline(&it.2))),
                    (theirs.0, theirs.1, outline(&theirs.2)),
                ),
            }
        }
        sides.map(ManuallyDrop::into_inner).into_iter().for_each(drop);
        tally
    })
}

fn empty_ziplists(nodes: &[Node]) -> usize {
    let is_empty = |node: &&Node| HAS_ZIPLIST_NODES && node.size == NODE_FORMAT.header_len() + 1;
    nodes.iter().filter(is_empty).count()
}
