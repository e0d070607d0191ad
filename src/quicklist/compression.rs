//! Compressing and decompressing nodes. A node is kept compressed if it has at least `depth` nodes
//! on each side, and no call is using it.

use super::{Block, BlockOf, Chain, Deque, Marks, Node, Side, Stored, no_memory, unless_no_memory};
use crate::error::Result;
use crate::list::{Blob, Buffer};
use crate::lzf;

/// A node smaller than this is not compressed.
const MIN_SIZE: usize = 48;
/// A node stays raw unless compression saves at least this many bytes.
const MIN_SAVING: usize = 9;

/// The values of the argument `recompress` of `decompress`.
const RECOMPRESS_LATER: bool = true;
pub(super) const STAY_RAW: bool = false;

impl<C: Chain> Deque<C> {
    /// Returns a copy of a node's uncompressed bytes, and leaves the node as it is.
    pub(super) fn raw_copy(&self, id: C::Id) -> Result<BlockOf<C>> {
        let node = self.chain.node(id);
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

    /// Makes a node raw. If it was compressed, it is marked to be compressed again afterwards.
    #[inline(always)]
    pub fn decompress_for_use(&mut self, id: C::Id) -> Result<()> {
        if self.is_compressed(id) { self.decompress(id, RECOMPRESS_LATER) } else { Ok(()) }
    }

    /// Compresses a node if [`Self::decompress_for_use`] has marked it.
    #[inline]
    pub(super) fn recompress_only(&mut self, id: C::Id) {
        if self.marks(id).recompress {
            self.compress(id);
        }
    }

    /// Puts compression right after a node has been used: it recompresses the node if that is
    /// marked, and otherwise runs the depth pass.
    #[inline]
    pub fn settle(&mut self, id: C::Id) -> Result<()> {
        self.settle_after_change(id, self.chain.len())
    }

    #[inline]
    pub(super) fn settle_after_change(&mut self, id: C::Id, old_len: usize) -> Result<()> {
        if self.marks(id).recompress {
            self.compress(id);
            return Ok(());
        }
        self.restore_depth(Some(id), old_len)
    }

    /// Runs the depth pass, if the list is long enough to have compressed nodes. `old_len` is how
    /// many nodes there were before one was linked or deleted.
    #[inline]
    pub(super) fn restore_depth(&mut self, suspect: Option<C::Id>, old_len: usize) -> Result<()> {
        let depth = self.chain.settings().depth;
        let len = if C::RULES.has_early_depth_pass { old_len } else { self.chain.len() };
        if depth == 0 || len < 2 * depth { Ok(()) } else { self.depth_pass(depth, suspect) }
    }

    /// The depth pass. It makes the `depth` nodes at each end raw. Of the nodes between those, it
    /// compresses only the two outermost and `suspect`, the node that was just used, since a single
    /// edit cannot have left any other raw.
    #[inline(never)]
    fn depth_pass(&mut self, depth: usize, mut suspect: Option<C::Id>) -> Result<()> {
        let mut outermost = [None; 2];
        for (side, next) in Side::BOTH.into_iter().zip(&mut outermost) {
            *next = self.chain.end(side);
            for _ in 0..depth {
                let Some(id) = *next else { break };
                self.keep_raw(id)?;
                suspect = suspect.filter(|&suspect| suspect != id);
                *next = self.chain.neighbour(id, side.opposite());
            }
        }
        let mut least_len = 2 * depth + 1;
        if C::RULES.has_early_depth_pass {
            least_len -= 1;
            outermost = outermost.map(|id| id.filter(|_| depth > 1));
        }
        if self.chain.len() >= least_len {
            outermost.into_iter().chain([suspect]).flatten().for_each(|id| self.compress(id));
        }
        Ok(())
    }

    /// Makes sure that an end node is raw before a push or a pop. Hosts with ziplist nodes can
    /// leave an end node compressed, and their C then edits the LZF stream as if it were a ziplist.
    #[inline(always)]
    pub(super) fn open_end(&mut self, id: C::Id) -> Result<()> {
        if C::RULES.recompress_lingers { self.keep_raw(id) } else { Ok(()) }
    }

    pub(super) fn keep_raw(&mut self, id: C::Id) -> Result<()> {
        if self.is_compressed(id) {
            unless_no_memory(self.decompress(id, STAY_RAW))
        } else {
            Ok(())
        }
    }

    pub(super) fn is_compressed(&self, id: C::Id) -> bool {
        matches!(self.chain.node(id).stored(), Stored::Compressed(_))
    }

    #[inline(never)]
    pub(super) fn decompress(&mut self, id: C::Id, recompress: bool) -> Result<()> {
        let raw = self.raw_copy(id)?;
        self.resize([id], |chain| chain.node_mut(id).set_raw(raw));
        let node = self.chain.node_mut(id);
        node.set_marks(Marks {
            recompress,
            attempted_compress: false,
            is_incompressible: false,
            ..node.marks()
        });
        Ok(())
    }

    /// Tries to compress a node. It stays raw if it would shrink too little, if there is no memory,
    /// or, in hosts with listpack nodes, if it is at an end.
    #[inline(never)]
    pub(super) fn compress(&mut self, id: C::Id) {
        let is_inner = Side::BOTH.iter().all(|&side| self.chain.neighbour(id, side).is_some());
        let Stored::Raw(raw) = self.chain.node(id).stored() else { return };
        let size = raw.len();
        let mut marks = self.marks(id);
        if (is_inner || C::RULES.recompress_lingers) && !marks.is_incompressible && size >= MIN_SIZE
        {
            match C::Node::compress(raw, size - MIN_SAVING) {
                Ok(Some(stream)) => {
                    self.resize([id], |chain| chain.node_mut(id).set_compressed(stream, size));
                }
                Ok(None) => marks.is_incompressible = true,
                Err(_no_memory) => {}
            }
        }
        marks.recompress &= C::RULES.recompress_lingers && !self.is_compressed(id);
        self.chain.node_mut(id).set_marks(Marks { attempted_compress: true, ..marks });
    }

    /// Fills this empty quicklist with copies of the nodes of `original`. Compressed nodes are
    /// copied without being decoded. The same nodes end up compressed as if each had been appended
    /// in turn.
    pub fn copy_from(&mut self, original: &Self) -> Result<()> {
        for id in original.nodes(Side::Head) {
            let node = original.chain.node(id);
            let marks = Marks { recompress: false, ..node.marks() };
            let copy = match node.stored() {
                Stored::Raw(bytes) => Block::copy_of(bytes).map(|raw| C::Node::new(raw, marks)),
                Stored::Compressed(stream) => Block::zeroed(0).and_then(|nothing| {
                    let mut copy = C::Node::new(nothing, marks);
                    copy.set_compressed(C::Node::copy_stream(stream)?, node.size());
                    Some(copy)
                }),
            };
            let unlinked = copy.and_then(|copy| self.chain.prepare(copy)).ok_or_else(no_memory)?;
            let copy = self.chain.admit(unlinked);
            self.chain.attach(copy, self.chain.end(Side::Tail), Side::Tail);
            self.add_to_total(marks.count as isize);
        }

        let depth = self.chain.settings().depth;
        let len = self.chain.len();
        let last_seen = len.saturating_sub(C::RULES.has_early_depth_pass.into());
        let mut next = self.chain.end(Side::Head).filter(|_| depth > 0 && last_seen >= 2 * depth);
        for position in 0..len {
            let Some(id) = next else { break };
            if (depth..len - depth).contains(&position) {
                self.compress(id);
            } else {
                self.keep_raw(id)?;
            }
            next = self.chain.neighbour(id, Side::Tail);
        }
        Ok(())
    }
}
