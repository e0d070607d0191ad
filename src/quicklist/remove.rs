//! Taking values out. A node goes with its last value, and nothing is merged.

use super::{Chain, Deque, Node, Place, Side, Stored};
use crate::error::Result;
use crate::list::{Blob, Edit};
use crate::value::Value;

impl<C: Chain> Deque<C> {
    /// The value at a place that has just been found.
    #[inline(always)]
    pub fn value(&self, place: Place<C::Id>) -> Result<Value<'_>> {
        let node = self.0.node(place.node);
        let Stored::Raw(bytes) = node.stored() else { unreachable!("a place is in a raw node") };
        if node.marks().is_plain {
            return Ok(Value::Bytes(bytes));
        }
        let list = Blob::<C::Format>::new(bytes)?;
        Ok(list.read(place.at)?.1)
    }

    /// Returns whether the node went too. If not, it stays on loan.
    #[inline(always)]
    pub fn remove(&mut self, place: Place<C::Id>) -> Result<bool> {
        match self.count(place.node) {
            ..=1 => self.unlink(place.node).map(|()| true),
            count => {
                self.edit(place.node, count - 1, |list| C::Format::delete(list, place.at, 1))?;
                Ok(false)
            }
        }
    }

    /// Removes the value at one end, once `take` has seen it.
    pub fn pop<T>(
        &mut self,
        side: Side,
        take: impl FnOnce(Value) -> Result<T>,
    ) -> Result<Option<T>> {
        let Some((id, _)) = self.pass_nodes(side, 0) else { return Ok(None) };
        let place = self.place(id, side.index())?;
        let taken = take(self.value(place)?)?;
        if !self.remove(place)? {
            self.give_back(id);
        }
        Ok(Some(taken))
    }

    /// Removes up to `count` values, from the one at `index` towards the tail. Returns whether
    /// there is one at `index`.
    pub fn remove_range(&mut self, index: i64, mut count: usize) -> Result<bool> {
        let Some((node, index)) = self.locate(index) else { return Ok(false) };
        self.settle(node)?;
        let (mut next, mut first) = (Some(node), self.position(Place { node, index, at: 0 }));
        while let Some(id) = next.filter(|_| count > 0) {
            next = self.0.neighbour(id, Side::Tail);
            let removed = count.min(self.count(id) - first);
            match self.count(id) - removed {
                0 => self.unlink(id)?,
                left => {
                    self.edit(id, left, |list| {
                        C::Format::delete_range(list, first as isize, removed)
                    })?;
                    self.give_back(id);
                }
            }
            (first, count) = (0, count - removed);
        }
        Ok(true)
    }
}
