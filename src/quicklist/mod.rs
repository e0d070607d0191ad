//! The quicklist's logic: which node a value goes into, and when nodes are split, merged and
//! compressed.
//!
//! It works on a [`Chain`] of [`Node`]s, and does not know how either is laid out in memory.
//! docs/quicklist.md states the rules that it follows. As in Redis, a node is *packed* if it holds
//! a listpack or ziplist, and *plain* if it holds one large value. It is *raw* if it is not
//! compressed. The *fill* limits a node's size, and the *depth* is how many nodes at each end stay
//! raw. A node is *miscounted* if its count is not its real number of values.
//!
//! An edit that runs out of memory leaves the quicklist with the values that it had. Merging and
//! compressing come last, and are skipped if there is no memory for them. Two edits can stop
//! partway: appending a list that needs several nodes, and removing a range.
//!
//! | In quicklist.c | Here |
//! | --- | --- |
//! | `quicklistCompress` | `settle`: recompress a node that is marked so, or else run the depth pass |
//! | `__quicklistCompress` | `restore_depth`: the *depth pass*, which decompresses the ends and compresses the nodes next to them |
//! | `quicklistDecompressNodeForUse`, `quicklistRecompressOnly` | `decompress_for_use`, `recompress_only` |
//! | `__quicklistInsertNode`, `__quicklistDelNode` | `link`, `unlink` |
//! | `_quicklistNodeAllowInsert`, `_quicklistNodeAllowMerge` | `has_room`, `fit_together` |
//! | `_quicklistSplitNode`, `_quicklistMergeNodes` | `split`, `merge_around` |
//! | `quicklistIter` | `Cursor` |

mod add;
mod compression;
mod cursor;
mod limits;
mod remove;
#[cfg(not(fact = "ziplist-nodes"))]
mod repr;
mod reshape;
mod rules;
mod storage;

pub use cursor::{Copied, Cursor, Reading};
pub use limits::{DEFAULT_FILL, MIN_FILL, Packing, count_limit, exceeds, size_limit};
pub use rules::Rules;
pub use storage::{Block, Chain, Marks, Node, Settings, Side, Stored};

use crate::error::{Error, ErrorKind, Result};
use crate::list::{Blob, Codec};

/// A quicklist: a chain of nodes, with the operations that keep the quicklist's rules.
#[derive(Clone)]
pub struct Deque<C> {
    pub chain: C,
}

type BlockOf<C> = <<C as Chain>::Node as Node>::Block;

/// Where a value is.
#[derive(Clone, Copy)]
pub struct Place<Id> {
    pub node: Id,
    /// The value's index within the node, where 0 is the first and -1 the last.
    pub index: isize,
    /// The byte offset of its entry.
    pub at: usize,
}

impl<C: Chain> Deque<C> {
    /// Returns the node that holds the value at `index`, and the value's index within that node.
    /// Both indices have the same sign.
    #[inline]
    pub fn locate(&self, index: i64) -> Option<(C::Id, isize)> {
        let (given, steps) = if index < 0 { (Side::Tail, !index) } else { (Side::Head, index) };
        let last = self.chain.values().checked_sub(1)?;
        let steps = usize::try_from(steps).ok().filter(|&steps| steps <= last)?;
        let (node, steps) = if steps <= last / 2 || C::RULES.seeks_by_sign {
            self.pass_nodes(given, steps)?
        } else {
            let (node, from_other_end) = self.pass_nodes(given.opposite(), last - steps)?;
            (node, self.count(node) - 1 - from_other_end)
        };
        Some((node, if index < 0 { !(steps as isize) } else { steps as isize }))
    }

    /// Returns the node that holds the value `steps` places in from one end, and how many of those
    /// steps lie within that node.
    fn pass_nodes(&self, from: Side, mut steps: usize) -> Option<(C::Id, usize)> {
        let mut node = self.chain.end(from)?;
        while let Some(left) = steps.checked_sub(self.count(node)) {
            (node, steps) = (self.chain.neighbour(node, from.opposite())?, left);
        }
        Some((node, steps))
    }

    /// Iterates over the nodes, starting at the end `from`.
    pub fn nodes(&self, from: Side) -> impl Iterator<Item = C::Id> {
        core::iter::successors(self.chain.end(from), move |&id| {
            self.chain.neighbour(id, from.opposite())
        })
    }

    /// Returns the place of the value at `index` in `node`, and decompresses that node for an edit.
    #[inline]
    pub fn place(&mut self, node: C::Id, index: isize) -> Result<Place<C::Id>> {
        self.decompress_for_use(node)?;
        if self.marks(node).is_plain {
            return Ok(Place { node, index, at: 0 });
        }
        let list = Blob::<C::Format>::new(self.raw(node))?;
        let at =
            list.offset_of_index(index, !C::RULES.seeks_by_sign)?.ok_or_else(miscounted::<C>)?;
        Ok(Place { node, index, at: list.linked_entry(at)?.at })
    }

    /// Returns the bytes of a node, which must be raw.
    #[inline(always)]
    pub fn raw(&self, node: C::Id) -> &[u8] {
        let Stored::Raw(bytes) = self.chain.node(node).stored() else { unreachable!("it is raw") };
        bytes
    }

    /// Whether `address` points into the bytes that `node` stores.
    pub fn holds(&self, node: C::Id, address: usize) -> bool {
        let (Stored::Raw(bytes) | Stored::Compressed(bytes)) = self.chain.node(node).stored();
        address.wrapping_sub(bytes.as_ptr().addr()) < bytes.len()
    }

    #[inline(always)]
    fn marks(&self, node: C::Id) -> Marks {
        self.chain.node(node).marks()
    }

    fn count(&self, node: C::Id) -> usize {
        self.marks(node).count.into()
    }

    /// Returns the index of `place`, counted from the head of its node. In a miscounted node the
    /// result may be out of range.
    fn position(&self, place: Place<C::Id>) -> isize {
        place.index + if place.index < 0 { self.count(place.node) as isize } else { 0 }
    }

    /// Runs `edit` on a node's raw bytes, and adds `added` to the node's count and the list's. If
    /// the node was compressed, it is left raw and marked to be recompressed.
    #[inline(always)]
    fn edit(
        &mut self,
        id: C::Id,
        added: isize,
        edit: impl FnOnce(&mut BlockOf<C>) -> Result<()>,
    ) -> Result<()> {
        self.edit_bytes(id, edit)?;
        self.note_edit(id, self.count(id).wrapping_add_signed(added));
        self.add_to_total(added);
        Ok(())
    }

    /// Like [`Self::edit`], but the caller must update the counts.
    #[inline(always)]
    fn edit_bytes<T>(
        &mut self,
        id: C::Id,
        edit: impl FnOnce(&mut BlockOf<C>) -> Result<T>,
    ) -> Result<T> {
        self.decompress_for_use(id)?;
        self.resize([id], |chain| edit(chain.node_mut(id).raw_mut().expect("it is raw")))
    }

    /// Runs `change`, and tells the chain by how much the blocks of the nodes `ids` grew. Every
    /// change to the size of a linked node's block must go through here.
    #[inline(always)]
    fn resize<T, const N: usize>(
        &mut self,
        ids: [C::Id; N],
        change: impl FnOnce(&mut C) -> T,
    ) -> T {
        let size = |chain: &C| ids.iter().map(|&id| chain.node(id).stored_size()).sum::<usize>();
        let before = size(&self.chain);
        let result = change(&mut self.chain);
        self.chain.note_resize(size(&self.chain).wrapping_sub(before));
        result
    }

    /// Records that a node's bytes have changed, and sets its count. As in the C, a count that does
    /// not fit 16 bits wraps round, while the list's total does not.
    fn note_edit(&mut self, id: C::Id, count: usize) {
        let marks = self.marks(id);
        self.chain.node_mut(id).set_marks(Marks {
            count: count as u16,
            is_incompressible: false,
            ..marks
        });
    }

    fn add_to_total(&mut self, added: isize) {
        self.chain.set_values(self.chain.values().wrapping_add_signed(added));
    }

    /// Links a node on one side of the node `beside`, which is `None` only if the chain is empty.
    /// `added` is how many values are new to the list, so it leaves out any that a split moved into
    /// the node.
    fn link(
        &mut self,
        unlinked: C::Unlinked,
        beside: Option<C::Id>,
        side: Side,
        added: usize,
    ) -> Result<C::Id> {
        let old_len = self.chain.len();
        let id = self.chain.admit(unlinked);
        self.chain.attach(id, beside, side);
        self.add_to_total(added as isize);
        let new = Some(id).filter(|_| !C::RULES.settles_sparingly);
        beside.into_iter().chain(new).try_for_each(|id| self.settle_after_change(id, old_len))?;
        Ok(id)
    }

    /// Unlinks and frees a node, and takes its count off the list's total.
    fn unlink(&mut self, id: C::Id) -> Result<()> {
        self.add_to_total(-(self.count(id) as isize));
        self.chain.detach(id);
        self.chain.discard(id);
        self.restore_depth(None, self.chain.len() + 1)
    }
}

pub fn no_memory() -> Error {
    ErrorKind::OutOfMemory.at(0)
}

/// Returns the error for a node whose list has fewer entries than its header says.
pub fn miscounted<C: Chain>() -> Error {
    ErrorKind::WrongCount.at(C::Format::COUNT_AT)
}

/// Ignores a lack of memory, for optional work such as merging, without which the list is still
/// valid.
fn unless_no_memory(result: Result<()>) -> Result<()> {
    result.or_else(|error| if error.kind() == ErrorKind::OutOfMemory { Ok(()) } else { Err(error) })
}
