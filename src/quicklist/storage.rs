//! What the decisions need from a chain. C has one in Redis's structs, and Rust one in a `Vec`.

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

/// An allocation of exactly its length. `None` means that there is no memory.
pub trait Block: Buffer + Sized {
    fn zeroed(len: usize) -> Option<Self>;

    fn copy_of(bytes: &[u8]) -> Option<Self>;

    /// Makes it a copy of `bytes`, without holding both at once.
    fn overwrite(&mut self, bytes: &[u8]) -> Option<()> {
        self.resize_to_copy(bytes)
    }

    /// The way to overwrite that changes nothing if it fails.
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

/// All that a node says about its bytes, but for whether they are compressed.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    pub count: u16,
    /// The bytes are one value, and not a list.
    pub is_plain: bool,
    /// It was decompressed for an edit, and is to be compressed again afterwards.
    pub recompress: bool,
    /// Compression has been tried since it was last decompressed. Only Redis's tests read this.
    pub attempted_compress: bool,
    /// Compression has failed on these very bytes, and would again.
    pub resists: bool,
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

    /// The size of the raw bytes, however they are stored.
    fn size(&self) -> usize;

    fn stored(&self) -> Stored<'_>;

    /// The size of its block.
    fn stored_size(&self) -> usize;

    /// `None` while it is compressed.
    fn raw_mut(&mut self) -> Option<&mut Self::Block>;

    fn set_raw(&mut self, raw: Self::Block);

    /// `None` if the stream would be longer than `most`.
    fn compress(raw: &[u8], most: usize) -> Result<Option<Self::Stream>>;

    fn copy_stream(stream: &[u8]) -> Option<Self::Stream>;

    fn set_compressed(&mut self, stream: Self::Stream, raw_size: usize);
}

#[derive(Clone, Copy)]
pub struct Settings {
    /// A count of values for each node or, if negative, a level of size.
    pub fill: i32,
    /// How many nodes at each end stay raw. 0 turns compression off.
    pub depth: usize,
    /// The length from which a value gets a plain node. 0 leaves that to the host's rule.
    pub threshold: usize,
}

/// A doubly linked list of nodes.
///
/// In C an `Id` is a pointer, and nothing checks it. So memory safety there rests on two rules,
/// which the code of this module keeps and the compiler cannot enforce:
///
/// - A node is detached before it is discarded.
/// - An `Id` is used only with its own chain, and only until its node is discarded.
///
/// The Rust chain runs the same code, and in a debug build it panics if either is broken.
pub trait Chain: Sized {
    const RULES: Rules;

    type Format: Packing;
    type Node: Node;
    type Id: Copy + Eq;
    /// A node with all that it takes to link it. There are at most two at a time.
    type Loose;
    /// How a cursor holds its copy of a node.
    type Kept: Borrow<Copied<Self>>;

    fn keep(copy: Copied<Self>) -> Option<Self::Kept>;

    fn settings(&self) -> Settings;

    fn len(&self) -> usize;

    /// How many values it has. With a miscounted node, that is not the sum of the nodes' counts.
    fn values(&self) -> usize;

    fn set_values(&mut self, values: usize);

    fn end(&self, side: Side) -> Option<Self::Id>;

    fn neighbour(&self, id: Self::Id, side: Side) -> Option<Self::Id>;

    fn node(&self, id: Self::Id) -> &Self::Node;

    fn node_mut(&mut self, id: Self::Id) -> &mut Self::Node;

    /// Hears that its nodes' [`Node::stored_size`] has changed by so much, wrapping round.
    #[inline(always)]
    fn note_resize(&mut self, _added: usize) {}

    /// Two different nodes.
    fn pair_mut(&mut self, ids: [Self::Id; 2]) -> [&mut Self::Node; 2];

    fn prepare(&mut self, node: Self::Node) -> Option<Self::Loose>;

    fn loose_mut(loose: &mut Self::Loose) -> &mut Self::Node;

    /// Takes in a node, which is still to be attached.
    fn admit(&mut self, loose: Self::Loose) -> Self::Id;

    /// Frees a node that has been detached.
    fn discard(&mut self, id: Self::Id);

    /// Sets one link. `None` is the outside of the chain, whose neighbours are the two ends.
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
