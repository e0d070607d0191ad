//! Moving a sorted set's pair within a ziplist.
//!
//! Redis moves a pair by a delete and an insert. Those can start a cascade, and can leave a prevlen
//! wider than it needs to be. Neither happens if every prevlen that they touch has one byte, so
//! this moves a pair only in that case, and otherwise declines.

use core::ops::Range;

use super::prevlen::{NARROW, WIDE_MARKER};
use super::tag::encode;
use super::{Blob, stored_tail, write_header};
use crate::list::{Buffer, move_gap};
use crate::value::Value;

/// See [`Edit::move_pair`](crate::list::Edit::move_pair).
#[inline(always)]
pub fn move_pair(
    buffer: &mut impl Buffer,
    from: Range<usize>,
    to: usize,
    pair: [Value; 2],
) -> Option<()> {
    let list = Blob::new(buffer.bytes()).ok()?;
    let end = list.end();
    let tail = stored_tail(list.body());
    let count = list.stored_count();
    let narrow = |size: usize| u8::try_from(size).ok().filter(|&size| size < WIDE_MARKER);
    let size_before =
        |at: usize| narrow(list.body().get(at).map_or(end.checked_sub(tail)?, |&it| it.into()));
    // A move to just after the pair itself leaves it where it is.
    let to = if to == from.end { from.start } else { to };
    let before_old = size_before(from.start)?;
    let before_new = size_before(to)?;
    size_before(from.end)?;
    // The new tail offset is worked out from these values, so check them. Only a damaged list
    // fails.
    (usize::from(before_old) <= from.start && (from.end == end || from.end <= tail))
        .then_some(())?;
    let [member, score] = pair.map(encode);
    let member_size = narrow(NARROW + member.size())?;
    let score_size = narrow(NARROW + score.size())?;
    let len = usize::from(member_size) + usize::from(score_size);

    move_gap(buffer, from.clone(), to, len, |bytes, at| {
        let score_at = at + usize::from(member_size);
        let new_end = bytes.len() - 1;
        // Set the prevlen of the entry that followed the pair's old place. This must be written
        // first: if the pair stays in place, it is the same entry that follows the new pair, and
        // the last write below must win.
        let follower = if to > from.start { from.start } else { from.start + len };
        bytes[follower] = before_old;
        bytes[at] = before_new;
        member.write(&mut bytes[at + NARROW..]);
        bytes[score_at] = member_size;
        score.write(&mut bytes[score_at + NARROW..]);
        bytes[at + len] = score_size;
        let last_size = match (at + len == new_end, follower == new_end) {
            (true, _) => score_size.into(),
            (_, true) => before_old.into(),
            _ => end - tail,
        };
        // This also restores the end marker, in case one of the prevlens above was written over it.
        write_header(bytes, new_end + 1, new_end - last_size, count);
    })
}
