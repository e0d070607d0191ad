//! Cutting a node in two, and merging what that leaves with its neighbours.

use core::ops::Range;

use super::{BlockOf, Chain, Deque, Marks, Node, Place, Side, unless_no_memory};
use crate::error::Result;
use crate::list::{Blob, Buffer, Edit, Merged, write_count};

impl<C: Chain> Deque<C> {
    /// Whether its node has no value on that side of `place`.
    pub(super) fn is_at_edge(&self, place: Place<C::Id>, side: Side) -> bool {
        self.span_up_to(place, side).len() >= self.count(place.node)
    }

    /// The positions in its node that are not on that side of `place`.
    pub(super) fn span_up_to(&self, place: Place<C::Id>, side: Side) -> Range<usize> {
        match side {
            Side::Head => self.position(place)..self.count(place.node),
            Side::Tail => 0..self.position(place).saturating_add(1),
        }
    }

    /// A list of the values on one side of `place`, and their number.
    pub(super) fn copy_beyond(
        &self,
        place: Place<C::Id>,
        side: Side,
    ) -> Result<(BlockOf<C>, usize)> {
        let (near, total) = (self.span_up_to(place, side), self.count(place.node));
        let mut list = self.raw_copy(place.node)?;
        let beyond = if side == Side::Head { 0..near.start } else { near.end..total };
        keep_only::<C>(&mut list, beyond, total).map(|count| (list, count))
    }

    /// Leaves a node with only the values in `kept`, which reaches one of its ends.
    pub(super) fn trim(&mut self, id: C::Id, kept: Range<usize>) -> Result<()> {
        let total = self.count(id);
        keep_only::<C>(self.lend(id)?, kept, total).map(|count| self.note_edit(id, count))
    }

    /// Merges outwards from both neighbours, and then with them. Returns the node that now
    /// holds the values of `centre`.
    pub(super) fn merge_around(&mut self, mut centre: C::Id) -> Result<C::Id> {
        for side in Side::BOTH {
            if let Some(mut neighbour) = self.0.neighbour(centre, side) {
                unless_no_memory(self.merge_if_they_fit(&mut neighbour, side))?;
            }
        }
        for side in Side::BOTH {
            unless_no_memory(self.merge_if_they_fit(&mut centre, side))?;
        }
        Ok(centre)
    }

    /// Merges a node with the one on that side, and leaves `id` naming the result.
    fn merge_if_they_fit(&mut self, id: &mut C::Id, side: Side) -> Result<()> {
        let Some(other) = self.0.neighbour(*id, side) else { return Ok(()) };
        let pair = if side == Side::Head { [other, *id] } else { [*id, other] };
        if !self.fit_together(pair) {
            return Ok(());
        }
        for id in pair {
            self.lend(id)?;
        }
        let [Some(first), Some(second)] = self.0.pair_mut(pair).map(Node::raw_mut) else {
            unreachable!("both have been decompressed")
        };
        let is_first_kept = C::Format::merge(first, second)? == Merged::IntoFirst;
        let [kept, spent] = if is_first_kept { pair } else { [pair[1], pair[0]] };
        *id = kept;
        self.note_edit(kept, self.count(kept) + self.count(spent));
        // It may be near an end now, so its place decides whether it is compressed.
        let node = self.0.node_mut(kept);
        node.set_marks(Marks { is_on_loan: false, ..node.marks() });
        self.unlink(spent)?;
        self.settle(kept)
    }
}

/// Returns how many entries are left.
fn keep_only<C: Chain>(list: &mut BlockOf<C>, kept: Range<usize>, total: usize) -> Result<usize> {
    if kept.end < total {
        C::Format::delete_range(list, kept.end as isize, usize::MAX)?;
    }
    C::Format::delete_range(list, 0, kept.start)?;
    let count = Blob::<C::Format>::new(list.bytes())?.count()?;
    write_count::<C::Format>(list.bytes_mut(), count);
    Ok(count)
}
