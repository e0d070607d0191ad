//! Adding and replacing values, and choosing the node that each goes into.

use super::{
    Block, BlockOf, Chain, Cursor, Deque, Marks, Node, Place, Side, miscounted, no_memory,
};
use crate::error::{ErrorKind, Result};
use crate::list::{Blob, Buffer, Codec, Edit};
use crate::value::{MAX_DECIMAL_LEN, Value};

impl<C: Chain> Deque<C> {
    /// Adds a value at one end. Returns whether that took a new node.
    #[inline(always)]
    pub fn push(&mut self, side: Side, text: &[u8]) -> Result<bool> {
        match self.chain.end(side) {
            Some(id) if self.has_room(id, text) => {
                self.push_into_end(id, side, text).map(|()| false)
            }
            end => self.add_node_beside(end, side, text).map(|()| true),
        }
    }

    /// Inserts a value on one side of `place`. It goes into that node if there is room. Otherwise,
    /// if `place` is at the node's edge, it goes into the neighbour or into a new node. Otherwise
    /// the node is split in two.
    pub fn insert(&mut self, place: Place<C::Id>, side: Side, text: &[u8]) -> Result<()> {
        let id = place.node;
        if self.has_room(id, text) {
            self.edit(id, 1, |list| {
                let steps = usize::from(side == Side::Tail);
                let at = Blob::<C::Format>::new(list.bytes())?.advance(place.at, steps)?.at;
                C::Format::insert(list, at, Value::Bytes(text))
            })?;
        } else if !self.is_at_edge(place, side) {
            return self.insert_by_split(place, side, text);
        } else if let Some(next) =
            self.chain.neighbour(id, side).filter(|&id| self.has_room(id, text))
        {
            self.push_into(next, side.opposite(), text)?;
            if C::RULES.settles_sparingly {
                return Ok(());
            }
        } else {
            return self.add_node_beside(Some(id), side, text);
        }
        self.recompress_only(id);
        Ok(())
    }

    /// Splits the node at `place`, and adds the value where the two parts meet. The new part is
    /// linked even if adding the value fails, so that no value is lost.
    fn insert_by_split(&mut self, place: Place<C::Id>, side: Side, text: &[u8]) -> Result<()> {
        let mut beyond = self.split(place, side)?;
        let beside = Some(place.node);
        if self.is_large(text) {
            let own = match self.node_for(text) {
                Ok(own) => own,
                Err(error) => return self.link(beyond, beside, side, 0).and(Err(error)),
            };
            return self.link_both(own, Some(beyond), beside, side).map(drop);
        }
        let node = C::unlinked_mut(&mut beyond);
        let added =
            node.raw_mut().map_or(Ok(()), |list| add_at_end::<C>(list, side.opposite(), text));
        let marks = node.marks();
        node.set_marks(Marks { count: marks.count.wrapping_add(added.is_ok().into()), ..marks });
        self.link(beyond, beside, side, added.is_ok().into())?;
        added.and_then(|()| self.merge_around(place.node).map(drop))
    }

    /// Replaces the value at `index` in `node`, as [`Self::replace`] does.
    pub fn replace_at(&mut self, node: C::Id, index: isize, text: &[u8]) -> Result<()> {
        match self.place(node, index) {
            Err(error) if error == miscounted::<C>() => self.replace_nearest(node, index, text),
            place => self.replace(place?, text),
        }
    }

    /// Handles a node whose list has fewer entries than its header says, and none at `index`. The C
    /// then replaces whichever value an iterator from that index would read first.
    #[cold]
    fn replace_nearest(&mut self, node: C::Id, index: isize, text: &[u8]) -> Result<()> {
        // Copy the new value first: it may point into any node that the cursor passes and
        // compresses.
        let text = BlockOf::<C>::copy_of(text).ok_or_else(no_memory)?;
        let mut cursor = Cursor::new(Some(node), index, Side::Head);
        cursor.step(self)?;
        let at = cursor.read(self)?.map(|reading| reading.at);
        let (node, at) = cursor.node.zip(at).ok_or_else(miscounted::<C>)?;
        let place = Place { node, index: cursor.index(), at };
        cursor.edit_and_end(self, |deque| deque.replace(place, text.bytes()))
    }

    /// Replaces the value at `place`. A packed node may grow past its fill this way, as in the C.
    pub fn replace(&mut self, place: Place<C::Id>, text: &[u8]) -> Result<()> {
        let id = place.node;
        let in_place = match (self.marks(id).is_plain, self.is_large(text)) {
            (false, false) if C::RULES.replaces_by_delete => self.edit(id, 0, |list| {
                C::Format::delete_and_insert(list, place.at, Value::Bytes(text))
            }),
            (false, false) => {
                self.edit(id, 0, |list| C::Format::replace(list, place.at, Value::Bytes(text)))
            }
            (true, true) => self.edit(id, 0, |bytes| bytes.overwrite(text).ok_or_else(no_memory)),
            (true, false) => {
                return self.insert(place, Side::Tail, text).and_then(|()| self.unlink(id));
            }
            (false, true) => return self.replace_by_split(place, text),
        };
        match in_place {
            Err(error) if error.kind() == ErrorKind::TooLarge => self.replace_by_split(place, text),
            result => result.and_then(|()| self.settle(id)),
        }
    }

    /// Replaces a packed value by one that needs a node of its own. That node goes between the
    /// values before `place` and those after it.
    #[cold]
    fn replace_by_split(&mut self, place: Place<C::Id>, text: &[u8]) -> Result<()> {
        let id = place.node;
        let after = match self.is_at_edge(place, Side::Tail) {
            true => None,
            false => Some(self.split(place, Side::Tail)?),
        };
        let is_alone = self.count(id) == 1;
        let own = self.node_for(text).and_then(|own| {
            if !is_alone {
                let last = self.place(id, -1)?;
                self.edit(id, -1, |list| C::Format::delete(list, last.at, 1))?;
            }
            Ok(own)
        });
        let mut own = match (own, after) {
            (Ok(own), after) => self.link_both(own, after, Some(id), Side::Tail)?,
            (Err(error), Some(after)) => {
                return self.link(after, Some(id), Side::Tail, 0).and(Err(error));
            }
            (Err(error), None) => return Err(error),
        };
        if is_alone {
            return self.unlink(id);
        }
        let mut touched = [Some(id), Some(own), None];
        if C::RULES.merges_after_replace {
            own = self.merge_around(own)?;
            let [previous, next] = Side::BOTH.map(|side| self.chain.neighbour(own, side));
            touched = [Some(own), previous, next];
        }
        touched.into_iter().flatten().try_for_each(|id| self.settle(id))
    }

    /// Links `own`, the node of a new value, and then `beyond`, the part of a split node that goes
    /// on its far side. `beyond` is linked even if the first step fails, so that no value is lost.
    fn link_both(
        &mut self,
        own: C::Unlinked,
        beyond: Option<C::Unlinked>,
        beside: Option<C::Id>,
        side: Side,
    ) -> Result<C::Id> {
        let linked = self.link(own, beside, side, 1);
        if let Some(beyond) = beyond {
            self.link(beyond, beside.and_then(|id| self.chain.neighbour(id, side)), side, 0)?;
        }
        linked
    }

    /// Moves the last value to the front.
    pub fn rotate(&mut self) -> Result<()> {
        let Some(tail) = self.chain.end(Side::Tail).filter(|_| self.chain.values() > 1) else {
            return Ok(());
        };
        if self.marks(tail).is_plain {
            self.chain.detach(tail);
            self.chain.attach(tail, self.chain.end(Side::Head), Side::Head);
            return self.chain.end(Side::Tail).map_or(Ok(()), |tail| self.keep_raw(tail));
        }
        self.open_end(tail)?;
        let place = self.place(tail, -1)?;
        let head = self.chain.end(Side::Head).unwrap_or(tail);
        let digits = &mut [0; MAX_DECIMAL_LEN];
        let text = self.value(place)?.text(digits);
        if !self.has_room(head, text) {
            let node = self.raw_node_for(text)?;
            let unlinked = self.prepare(node)?;
            self.link(unlinked, Some(head), Side::Head, 1)?;
        } else {
            // The head node has room for this value, so it is small and cheap to copy.
            let text = BlockOf::<C>::copy_of(text).ok_or_else(no_memory)?;
            self.push_into_end(head, Side::Head, text.bytes())?;
        }
        let place = self.place(tail, -1)?;
        self.remove(place).map(drop)
    }

    /// Appends `raw` as a plain node, whatever its size.
    #[cfg(not(fact = "ziplist-nodes"))]
    pub fn append_plain(&mut self, raw: BlockOf<C>) -> Result<()> {
        let unlinked = self
            .prepare(C::Node::new(raw, Marks { count: 1, is_plain: true, ..Marks::default() }))?;
        self.link(unlinked, self.chain.end(Side::Tail), Side::Tail, 1).map(drop)
    }

    /// Appends `list`, which has `count` entries, as one node, whatever its size. It is split into
    /// several nodes only if `count` does not fit a node's 16-bit count.
    pub fn append_list(&mut self, list: BlockOf<C>, count: usize) -> Result<()> {
        const MOST: usize = u16::MAX as usize - 1;
        if count <= u16::MAX.into() {
            let unlinked = self.packed_node(list, count)?;
            return self.link(unlinked, self.chain.end(Side::Tail), Side::Tail, count).map(drop);
        }
        let whole = Blob::<C::Format>::new(list.bytes())?;
        let mut at = C::Format::HEADER_LEN;
        for first in (0..count).step_by(MOST) {
            let mut part = BlockOf::<C>::copy_of(C::Format::EMPTY).ok_or_else(no_memory)?;
            let len = MOST.min(count - first);
            for _ in 0..len {
                let entry = whole.entry_or_end(at)?.ok_or_else(miscounted::<C>)?;
                let end = part.bytes().len() - 1;
                C::Format::insert(&mut part, end, whole.value(&entry))?;
                at = entry.end;
            }
            self.append_list(part, len)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn push_into_end(&mut self, id: C::Id, side: Side, text: &[u8]) -> Result<()> {
        if !C::RULES.settles_sparingly {
            return self.push_into(id, side, text);
        }
        self.open_end(id)?;
        self.edit(id, 1, |list| add_at_end::<C>(list, side, text))
    }

    #[inline(always)]
    fn push_into(&mut self, id: C::Id, side: Side, text: &[u8]) -> Result<()> {
        self.edit(id, 1, |list| add_at_end::<C>(list, side, text))?;
        self.recompress_only(id);
        Ok(())
    }

    #[inline(never)]
    fn add_node_beside(&mut self, id: Option<C::Id>, side: Side, text: &[u8]) -> Result<()> {
        let unlinked = self.node_for(text)?;
        self.link(unlinked, id, side, 1).map(drop)
    }

    /// Makes an unlinked node that holds only this value.
    fn node_for(&mut self, text: &[u8]) -> Result<C::Unlinked> {
        self.prepare(self.raw_node_for(text)?)
    }

    fn raw_node_for(&self, text: &[u8]) -> Result<C::Node> {
        let is_plain = self.is_large(text);
        let raw = Block::copy_of(if is_plain { text } else { C::Format::EMPTY });
        let mut raw = raw.ok_or_else(no_memory)?;
        if !is_plain {
            add_at_end::<C>(&mut raw, Side::Tail, text)?;
        }
        Ok(C::Node::new(raw, Marks { count: 1, is_plain, ..Marks::default() }))
    }

    pub(super) fn packed_node(&mut self, list: BlockOf<C>, count: usize) -> Result<C::Unlinked> {
        self.prepare(C::Node::new(list, Marks { count: count as u16, ..Marks::default() }))
    }

    fn prepare(&mut self, node: C::Node) -> Result<C::Unlinked> {
        self.chain.prepare(node).ok_or_else(no_memory)
    }
}

#[inline(always)]
fn add_at_end<C: Chain>(list: &mut BlockOf<C>, side: Side, text: &[u8]) -> Result<()> {
    let blob = Blob::<C::Format>::new(list.bytes())?;
    let at = if side == Side::Head { blob.front() } else { blob.end() };
    C::Format::insert(list, at, Value::Bytes(text))
}
