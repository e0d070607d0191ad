//! Finds packed sorted sets whose members are not in order. Some tools that write snapshots make
//! those, and a server loads them as they are.

use crate::Result;
use crate::servers::client::{Reply, Request};
use crate::servers::server::Server;

/// About this many bytes of sets are read at a time. Once parsed, they take many times as much
/// memory.
const BYTES_AT_ONCE: u64 = 256 << 10;
/// A set that is larger than [`BYTES_AT_ONCE`] is read this many members at a time.
const PAGE: i64 = 1000;

/// Returns the names of the `sets` that are out of order. Each is given as its name, in the
/// selected database, and its size in bytes.
pub fn out_of_order<'a>(server: &mut Server, sets: &[(&'a [u8], u64)]) -> Result<Vec<&'a [u8]>> {
    let (large, small): (Vec<_>, Vec<_>) =
        sets.iter().partition(|(_, bytes)| *bytes > BYTES_AT_ONCE);
    let mut found = Vec::new();
    let mut bytes = 0;
    let batches = small.split_inclusive(|&(_, own): &(&[u8], u64)| {
        bytes = if bytes >= BYTES_AT_ONCE { own } else { bytes + own };
        bytes >= BYTES_AT_ONCE
    });
    for batch in batches {
        let replies =
            server.call_all(&Vec::from_iter(batch.iter().map(|(name, _)| range(name, 0, -1))))?;
        let names = batch.iter().zip(&replies).filter(|(_, members)| !is_in_order(members));
        found.extend(names.map(|((name, _), _)| *name));
    }
    for (name, _) in large {
        // Each range overlaps the next by one member.
        for first in (0..).step_by(PAGE as usize) {
            let members = server.call(&range(name, first, first + PAGE))?;
            if !is_in_order(&members) {
                found.push(name);
            }
            if found.last() == Some(&name) || members.items().len() < 2 * PAGE as usize {
                break;
            }
        }
    }
    Ok(found)
}

fn range(name: &[u8], first: i64, last: i64) -> Request {
    let range = Request::new("ZRANGE").with(name).with(first.to_string()).with(last.to_string());
    range.with("WITHSCORES")
}

/// Whether the members are sorted by score, and then by name. A NaN score counts as out of order.
fn is_in_order(members: &Reply) -> bool {
    let score = |text: &Reply| text.text().parse().unwrap_or(f64::NAN);
    let pairs = members.items().chunks_exact(2).map(|pair| (score(&pair[1]), pair[0].bytes()));
    pairs.is_sorted_by(|first, second| first < second)
}
