//! A compressed node with any bytes in it is reported or read, and never overrun.

use std::slice;

use super::differential::{Gene, step, value};
use super::{Chain, HAS_ZIPLIST_NODES, OURS, with_threshold};
use crate::catch::{Failure, attempt};
use crate::memory::{self, Edge, Mode};

/// Alters bytes of the inner nodes' streams, reads it all, and takes `steps`. Returns the first report.
pub fn check(alterations: &[[u8; 3]], steps: &[Gene], edge: Edge) -> Option<String> {
    let run = || {
        let mut chain = Chain::new(&OURS, 4, 1);
        for n in 0..16 {
            chain.push(false, &value([n % 6, 40 + n], 4));
        }
        let (addresses, nodes) = (chain.addresses(), chain.nodes());
        let inner: Vec<_> = (0..nodes.len()).filter(|&n| nodes[n].is_compressed).collect();
        for &[which, at, byte] in alterations {
            let mut start = std::ptr::null_mut();
            let node = addresses[inner[usize::from(which) % inner.len()]];
            let stream = unsafe {
                let len = (OURS.stream)(node.cast(), &mut start);
                slice::from_raw_parts_mut(start, len)
            };
            stream[usize::from(at) % stream.len()] = byte;
        }
        // A read in place leaves its blocks in the list, and no guarded one may stay.
        let mode = if HAS_ZIPLIST_NODES { Mode::Plain } else { Mode::Guarded(edge) };
        let reading = memory::with_mode(mode, || attempt(|| drop(chain.values())));
        let editing = attempt(|| steps.iter().for_each(|&gene| drop(step(&mut chain, gene, 4))));
        [reading, editing]
    };
    let reports = with_threshold(0, run).map(|outcome| match outcome {
        Ok(()) => None,
        Err(Failure::Reported(message)) => Some(message),
        Err(Failure::Escaped) => panic!("a call went outside a block"),
    });
    reports.into_iter().flatten().next()
}
