//! Splitting a node in two, and merging the parts with their neighbours.

use super::compression::STAY_RAW;
use super::{BlockOf, Chain, Deque, Marks, Node, Place, Side, unless_no_memory};
use crate::error::Result;
use crate::list::{Blob, Buffer, Edit, Merged, write_count};

impl<C: Chain> Deque<C> {
    /// Whether `place` counts as its node's edge on that side, so that a new value can go next to
    /// the node without a split.
    pub(super) fn is_at_edge(&self, place: Place<C::Id>, side: Side) -> bool {
        let count = self.count(place.node) as isize;
        if C::RULES.splits_at_edges {
            // Only a miscounted node has a value at `count`.
            return place.index == if side == Side::Head { 0 } else { count }
                && self.chain.neighbour(place.node, side).is_some();
        }
        place.index == side.index()
            || place.index == if side == Side::Head { -count } else { count - 1 }
    }

    /// Moves the values on one side of `place` into a new node, which the caller must link.
    pub(super) fn split(&mut self, place: Place<C::Id>, side: Side) -> Result<C::Unlinked> {
        let cut = self.position(place) + isize::from(side == Side::Tail);
        let mut list = self.raw_copy(place.node)?;
        let count = drop_side::<C>(&mut list, cut, side.opposite())?;
        let beyond = self.packed_node(list, count)?;
        let kept = self.edit_bytes(place.node, |list| drop_side::<C>(list, cut, side))?;
        self.note_edit(place.node, kept);
        Ok(beyond)
    }

    /// Makes the four merges that the C tries, in its order: each neighbour of `centre` with the
    /// node beyond it, and then `centre` with each neighbour. Returns the node that ends up with
    /// the values of `centre`.
    pub(super) fn merge_around(&mut self, mut centre: C::Id) -> Result<C::Id> {
        for side in Side::BOTH {
            if let Some(mut neighbour) = self.chain.neighbour(centre, side) {
                unless_no_memory(self.merge_if_they_fit(&mut neighbour, side))?;
            }
        }
        for side in Side::BOTH {
            unless_no_memory(self.merge_if_they_fit(&mut centre, side))?;
        }
        Ok(centre)
    }

    /// Merges the node `id` with its neighbour on `side`, if the two fit in one node, and sets `id`
    /// to the result.
    fn merge_if_they_fit(&mut self, id: &mut C::Id, side: Side) -> Result<()> {
        let Some(other) = self.chain.neighbour(*id, side) else { return Ok(()) };
        let pair = if side == Side::Head { [other, *id] } else { [*id, other] };
        if !self.fit_together(pair) {
            return Ok(());
        }
        for id in pair {
            if self.is_compressed(id) {
                self.decompress(id, STAY_RAW)?;
            }
        }
        let merged = self.resize(pair, |chain| match chain.pair_mut(pair).map(Node::raw_mut) {
            [Some(first), Some(second)] => C::Format::merge(first, second, None),
            _ => unreachable!("both have been decompressed"),
        });
        let is_first_kept = merged? == Merged::IntoFirst;
        let [first, second] = pair;
        let (kept, spent) = if is_first_kept { (first, second) } else { (second, first) };
        *id = kept;
        let count = self.edit_bytes(kept, recount::<C>)?;
        self.note_edit(kept, count);
        self.note_edit(spent, 0);
        if !C::RULES.recompress_lingers {
            // The merge may have brought the node near an end, so let the depth pass decide whether
            // to compress it.
            let node = self.chain.node_mut(kept);
            node.set_marks(Marks { recompress: false, ..node.marks() });
        }
        self.unlink(spent)?;
        self.settle(kept)
    }
}

/// Removes the entries on one side of the boundary before index `cut`. Returns how many entries are
/// left.
fn drop_side<C: Chain>(list: &mut BlockOf<C>, cut: isize, side: Side) -> Result<usize> {
    match side {
        Side::Head => C::Format::delete_range(list, 0, cut as usize)?,
        Side::Tail => C::Format::delete_range(list, cut, usize::MAX)?,
    }
    recount::<C>(list)
}

fn recount<C: Chain>(list: &mut BlockOf<C>) -> Result<usize> {
    let count = Blob::<C::Format>::new(list.bytes())?.count()?;
    write_count::<C::Format>(list.bytes_mut(), count);
    Ok(count)
}
