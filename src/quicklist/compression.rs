//! Which nodes are compressed: those further than `depth` from both ends, once they are at rest.

use super::{Block, BlockOf, Chain, Deque, Marks, Node, Side, Stored, no_memory, unless_no_memory};
use crate::error::Result;
use crate::list::{Blob, Buffer};
use crate::lzf;

const MIN_SIZE: usize = 48;
const MIN_SAVING: usize = 9;

impl<C: Chain> Deque<C> {
    /// A node's raw bytes, in a block of their own.
    pub(super) fn raw_copy(&self, id: C::Id) -> Result<BlockOf<C>> {
        let node = self.0.node(id);
        let stream = match node.stored() {
            Stored::Raw(bytes) => return Block::copy_of(bytes).ok_or_else(no_memory),
            Stored::Compressed(stream) => stream,
        };
        let mut raw = BlockOf::<C>::zeroed(node.size()).ok_or_else(no_memory)?;
        lzf::decode(stream, raw.bytes_mut())?;
        if !node.marks().is_plain {
            Blob::<C::Format>::with_sound_header(raw.bytes())?;
        }
        Ok(raw)
    }

    /// A node's bytes, to edit. If it was compressed, it is on loan until it is given back.
    pub(super) fn lend(&mut self, id: C::Id) -> Result<&mut BlockOf<C>> {
        if self.is_compressed(id) {
            self.decompress(id, true)?;
        }
        Ok(self.0.node_mut(id).raw_mut().expect("it has been decompressed"))
    }

    /// Compresses a node if it is on loan.
    #[inline]
    pub(super) fn give_back(&mut self, id: C::Id) {
        if self.marks(id).is_on_loan {
            self.compress(id);
        }
    }

    /// For a node that is no longer in use.
    #[inline]
    pub fn settle(&mut self, id: C::Id) -> Result<()> {
        if self.marks(id).is_on_loan {
            self.compress(id);
            return Ok(());
        }
        self.restore_depth(Some(id))
    }

    #[inline]
    pub(super) fn restore_depth(&mut self, suspect: Option<C::Id>) -> Result<()> {
        let depth = self.0.settings().depth;
        if depth == 0 || self.0.len() < 2 * depth { Ok(()) } else { self.pass(depth, suspect) }
    }

    /// Leaves `depth` raw nodes at each end. Of those between, only the two outermost and the
    /// `suspect` are compressed, since one edit can have exposed no others.
    #[inline(never)]
    fn pass(&mut self, depth: usize, mut suspect: Option<C::Id>) -> Result<()> {
        let mut outermost = [None; 2];
        for (side, next) in Side::BOTH.into_iter().zip(&mut outermost) {
            *next = self.0.end(side);
            for _ in 0..depth {
                let Some(id) = *next else { break };
                self.keep_raw(id)?;
                suspect = suspect.filter(|&suspect| suspect != id);
                *next = self.0.neighbour(id, side.opposite());
            }
        }
        if self.0.len() > 2 * depth {
            outermost.into_iter().chain([suspect]).flatten().for_each(|id| self.compress(id));
        }
        Ok(())
    }

    pub(super) fn keep_raw(&mut self, id: C::Id) -> Result<()> {
        if self.is_compressed(id) { unless_no_memory(self.decompress(id, false)) } else { Ok(()) }
    }

    pub(super) fn is_compressed(&self, id: C::Id) -> bool {
        matches!(self.0.node(id).stored(), Stored::Compressed(_))
    }

    #[inline(never)]
    pub(super) fn decompress(&mut self, id: C::Id, is_on_loan: bool) -> Result<()> {
        let raw = self.raw_copy(id)?;
        let node = self.0.node_mut(id);
        node.set_raw(raw);
        node.set_marks(Marks { is_on_loan, was_tried: false, resists: false, ..node.marks() });
        Ok(())
    }

    /// Does nothing to a node at an end, or to one that would gain too little.
    #[inline(never)]
    pub(super) fn compress(&mut self, id: C::Id) {
        let is_inner = Side::BOTH.iter().all(|&side| self.0.neighbour(id, side).is_some());
        let node = self.0.node_mut(id);
        let Stored::Raw(raw) = node.stored() else { return };
        let (size, mut marks) = (raw.len(), node.marks());
        if is_inner && !marks.resists && size >= MIN_SIZE {
            if let Some(mut block) = Self::room_for_stream(size) {
                match BlockOf::<C>::compress(raw, &mut block.bytes_mut()[C::Node::STREAM_AT..]) {
                    Some(len) if len + MIN_SAVING <= size => {
                        block.shrink(C::Node::STREAM_AT + len);
                        node.set_compressed(block, size);
                    }
                    _ => marks.resists = true,
                }
            }
        }
        node.set_marks(Marks { is_on_loan: false, was_tried: true, ..marks });
    }

    /// It is grown and not zeroed, so that pages which the stream does not reach stay untouched.
    fn room_for_stream(len: usize) -> Option<BlockOf<C>> {
        let mut block = BlockOf::<C>::zeroed(C::Node::STREAM_AT)?;
        block.grow(C::Node::STREAM_AT + len).map(|()| block)
    }

    /// Fills this empty chain with the nodes of `original`. Compressed ones are copied as they
    /// are, and the result is as if each had been appended.
    pub fn copy_from(&mut self, original: &Self) -> Result<()> {
        for id in original.nodes(Side::Head) {
            let node = original.0.node(id);
            let marks = Marks { is_on_loan: false, ..node.marks() };
            let copy = match node.stored() {
                Stored::Raw(bytes) => Block::copy_of(bytes).map(|raw| C::Node::new(raw, marks)),
                Stored::Compressed(stream) => Block::zeroed(0).and_then(|nothing| {
                    let mut block = Self::room_for_stream(stream.len())?;
                    block.bytes_mut()[C::Node::STREAM_AT..].copy_from_slice(stream);
                    let mut copy = C::Node::new(nothing, marks);
                    copy.set_compressed(block, node.size());
                    Some(copy)
                }),
            };
            let loose = copy.and_then(|copy| self.0.prepare(copy)).ok_or_else(no_memory)?;
            let copy = self.0.admit(loose);
            self.0.attach(copy, self.0.end(Side::Tail), Side::Tail);
        }
        self.0.set_values(original.0.values());

        let (depth, len) = (self.0.settings().depth, self.0.len());
        let mut next = self.0.end(Side::Head).filter(|_| depth > 0 && len >= 2 * depth);
        for position in 0..len {
            let Some(id) = next else { break };
            if (depth..len - depth).contains(&position) {
                self.compress(id);
            } else {
                self.keep_raw(id)?;
            }
            next = self.0.neighbour(id, Side::Tail);
        }
        Ok(())
    }
}
