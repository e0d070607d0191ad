//! The traits through which the quicklist's logic reaches its nodes. The C API implements them on
//! Redis's structs, and the Rust API on a `Vec`.

use core::borrow::Borrow;

use super::{Copied, Packing, Rules};
use crate::error::Result;
use crate::list::Buffer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Head,
    Tail,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Head, Self::Tail];

    pub fn opposite(self) -> Self {
        if self == Self::Head { Self::Tail } else { Self::Head }
    }

    /// The index of the value at this end.
    #[inline(always)]
    pub fn index(self) -> isize {
        if self == Self::Head { 0 } else { -1 }
    }
}

/// An allocation with no spare capacity. Its methods return `None` if there is no memory.
pub trait Block: Buffer + Sized {
    fn zeroed(len: usize) -> Option<Self>;

    fn copy_of(bytes: &[u8]) -> Option<Self>;

    /// Replaces the contents with a copy of `bytes`. An implementation may free the old bytes
    /// first, so that both are never in memory at once.
    fn overwrite(&mut self, bytes: &[u8]) -> Option<()> {
        self.resize_to_copy(bytes)
    }

    /// Replaces the contents with a copy of `bytes`, and changes nothing if that fails.
    fn resize_to_copy(&mut self, bytes: &[u8]) -> Option<()> {
        if bytes.len() > self.bytes().len() {
            self.grow(bytes.len())?;
        } else {
            self.shrink(bytes.len());
        }
        self.bytes_mut().copy_from_slice(bytes);
        Some(())
    }
}

/// A node's count and flags, apart from whether it is compressed.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    pub count: u16,
    /// Whether the node's bytes are one large value, and not a listpack.
    pub is_plain: bool,
    /// The node was decompressed for use, and is to be compressed again afterwards.
    pub recompress: bool,
    /// Compression has been tried since the node was last decompressed. Only Redis's tests read
    /// this.
    pub attempted_compress: bool,
    /// Compression has failed on these same bytes, so it need not be tried again until they change.
    pub is_incompressible: bool,
}

pub enum Stored<'a> {
    Raw(&'a [u8]),
    Compressed(&'a [u8]),
}

pub trait Node: Sized {
    type Block: Block;
    /// An LZF stream in a block of its own.
    type Stream;

    fn new(raw: Self::Block, marks: Marks) -> Self;

    fn marks(&self) -> Marks;

    fn set_marks(&mut self, marks: Marks);

    /// Returns the size of the node's bytes when they are not compressed.
    fn size(&self) -> usize;

    fn stored(&self) -> Stored<'_>;

    /// Returns the size of the node's block as it is stored, compressed or not.
    fn stored_size(&self) -> usize;

    /// Returns the node's block, or `None` while it is compressed.
    fn raw_mut(&mut self) -> Option<&mut Self::Block>;

    fn set_raw(&mut self, raw: Self::Block);

    /// Compresses `raw`. Returns `None` if the stream would be longer than `most` bytes.
    fn compress(raw: &[u8], most: usize) -> Result<Option<Self::Stream>>;

    fn copy_stream(stream: &[u8]) -> Option<Self::Stream>;

    fn set_compressed(&mut self, stream: Self::Stream, raw_size: usize);
}

#[derive(Clone, Copy)]
pub struct Settings {
    /// The most values that a node may hold. A negative fill limits its size instead.
    pub fill: i32,
    /// How many nodes at each end stay raw. 0 turns compression off.
    pub depth: usize,
    /// A value of this length or more gets a plain node. With 0, the host's default rule applies.
    pub threshold: usize,
}

/// A doubly linked list of nodes.
///
/// In the C API an `Id` is a pointer, and nothing checks it. So memory safety there rests on two
/// rules, which the code in src/quicklist keeps and the compiler cannot enforce:
///
/// - A node is detached before it is discarded.
/// - An `Id` is used only with its own chain, and only until its node is discarded.
///
/// The Rust API's chain runs the same code, and in a debug build it panics if either rule is
/// broken.
pub trait Chain: Sized {
    const RULES: Rules;

    type Format: Packing;
    type Node: Node;
    type Id: Copy + Eq;
    /// A node that is not in the chain yet, but has all the memory that it needs, so that linking
    /// it cannot fail. At most two exist at a time.
    type Unlinked;
    /// The type in which a cursor holds its decoded copy of a node.
    type HeldCopy: Borrow<Copied<Self>>;

    fn hold(copy: Copied<Self>) -> Option<Self::HeldCopy>;

    fn settings(&self) -> Settings;

    /// Returns the number of nodes.
    fn len(&self) -> usize;

    /// Returns the list's total of values. With a miscounted node, it may not be the sum of the
    /// nodes' counts.
    fn values(&self) -> usize;

    fn set_values(&mut self, values: usize);

    fn end(&self, side: Side) -> Option<Self::Id>;

    fn neighbour(&self, id: Self::Id, side: Side) -> Option<Self::Id>;

    fn node(&self, id: Self::Id) -> &Self::Node;

    fn node_mut(&mut self, id: Self::Id) -> &mut Self::Node;

    /// Is called when the nodes' total [`Node::stored_size`] changes. `added` wraps round for a
    /// decrease.
    #[inline(always)]
    fn note_resize(&mut self, _added: usize) {}

    /// Borrows two nodes at once. They must be different.
    fn pair_mut(&mut self, ids: [Self::Id; 2]) -> [&mut Self::Node; 2];

    /// Allocates what is needed to add `node` to the chain. Returns `None` if there is no memory.
    fn prepare(&mut self, node: Self::Node) -> Option<Self::Unlinked>;

    fn unlinked_mut(unlinked: &mut Self::Unlinked) -> &mut Self::Node;

    /// Makes a prepared node part of this chain, and counts it. The caller must then attach it.
    fn admit(&mut self, unlinked: Self::Unlinked) -> Self::Id;

    /// Frees a node that has been detached.
    fn discard(&mut self, id: Self::Id);

    /// Makes `to` the neighbour of `from` on `side`. `None` stands for the list itself, whose
    /// neighbours are the two end nodes.
    fn point(&mut self, from: Option<Self::Id>, side: Side, to: Option<Self::Id>);

    /// Puts a node on one side of another, which is `None` only in an empty chain.
    fn attach(&mut self, id: Self::Id, beside: Option<Self::Id>, side: Side) {
        let beyond = beside.and_then(|beside| self.neighbour(beside, side));
        for (near, far) in [(beside, Some(id)), (Some(id), beyond)] {
            self.point(near, side, far);
            self.point(far, side.opposite(), near);
        }
    }

    /// Joins a node's neighbours to each other. Its own links stay as they were.
    fn detach(&mut self, id: Self::Id) {
        let [previous, next] = Side::BOTH.map(|side| self.neighbour(id, side));
        self.point(previous, Side::Tail, next);
        self.point(next, Side::Head, previous);
    }
}
