//! Removing values. A node is freed when its last value is removed, and no nodes are merged.

use super::{Chain, Deque, Node, Place, Side};
use crate::error::Result;
use crate::list::{Blob, Codec, Edit};
use crate::value::Value;

impl<C: Chain> Deque<C> {
    /// Reads the value at `place`, whose node must still be raw.
    #[inline(always)]
    pub fn value(&self, place: Place<C::Id>) -> Result<Value<'_>> {
        let bytes = self.raw(place.node);
        if self.marks(place.node).is_plain {
            return Ok(Value::Bytes(bytes));
        }
        let list = Blob::<C::Format>::new(bytes)?;
        let (_entry, value) = list.read(place.at)?;
        Ok(value)
    }

    /// Removes the value at `place`, and returns whether its node was removed too. If not, the
    /// caller must see that the node is recompressed.
    #[inline(always)]
    pub fn remove(&mut self, place: Place<C::Id>) -> Result<bool> {
        if self.count(place.node) == 1 {
            return self.unlink(place.node).map(|()| true);
        }
        self.edit(place.node, -1, |list| C::Format::remove(list, place.at)).map(|()| false)
    }

    /// Passes the value at one end to `take`, and then removes it.
    pub fn pop<T>(
        &mut self,
        side: Side,
        take: impl FnOnce(Value) -> Result<T>,
    ) -> Result<Option<T>> {
        // A node's count may have wrapped round to 0, so only its size can show that it is empty.
        let has_value = |&id: &C::Id| {
            let is_counted = self.count(id) > 0 && !C::RULES.pops_from_empty_end;
            is_counted || self.chain.node(id).size() > C::Format::EMPTY.len()
        };
        let tried = if C::RULES.pops_from_empty_end { 1 } else { usize::MAX };
        let found = self.nodes(side).take(tried).find(has_value);
        let Some(id) = found.filter(|_| self.chain.values() > 0) else { return Ok(None) };
        self.open_end(id)?;
        let place = self.place(id, side.index())?;
        let taken = take(self.value(place)?)?;
        if !self.remove(place)? && !C::RULES.settles_sparingly {
            self.recompress_only(id);
        }
        Ok(Some(taken))
    }

    /// Removes up to `count` values, from the one at `index` towards the tail. Returns whether
    /// there is one at `index`.
    pub fn remove_range(&mut self, index: i64, mut count: usize) -> Result<bool> {
        let Some((node, mut first)) = self.locate(index) else { return Ok(false) };
        count = count.min(if index < 0 {
            index.unsigned_abs() as usize
        } else {
            self.chain.values() - index as usize
        });
        if !C::RULES.settles_sparingly {
            self.settle(node)?;
        }
        let mut next = Some(node);
        while let Some(id) = next.filter(|_| count > 0) {
            next = self.chain.neighbour(id, Side::Tail);
            let removed = count.min(
                self.count(id) - self.position(Place { node: id, index: first, at: 0 }) as usize,
            );
            if removed == self.count(id) {
                self.unlink(id)?;
            } else {
                self.edit(id, -(removed as isize), |list| {
                    C::Format::delete_range(list, first, removed)
                })?;
                self.recompress_only(id);
            }
            (first, count) = (0, count - removed);
        }
        Ok(true)
    }
}
