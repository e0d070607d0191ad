//! A chain of nodes in a `Vec`, linked by index.

use alloc::vec::Vec;
use core::marker::PhantomData;

use crate::error::Result;
use crate::list::Buffer;
use crate::lzf;
use crate::quicklist::{
    Block, Chain, Copied, Marks, Node, Packing, Rules, Settings, Side, Stored, no_memory,
};

/// Bytes with no spare capacity, since the purpose of a quicklist is to save memory.
#[derive(Clone, Default)]
pub struct Exact(Vec<u8>);

impl Buffer for Exact {
    fn bytes(&self) -> &[u8] {
        &self.0
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }

    fn grow(&mut self, size: usize) -> Option<()> {
        self.0.try_reserve_exact(size - self.0.len()).ok().map(|()| self.0.resize(size, 0))
    }

    fn shrink(&mut self, size: usize) {
        self.0.truncate(size);
        self.0.shrink_to_fit();
    }
}

impl Block for Exact {
    fn zeroed(len: usize) -> Option<Self> {
        let mut block = Self::default();
        block.grow(len).map(|()| block)
    }

    fn copy_of(bytes: &[u8]) -> Option<Self> {
        let mut block = Self::zeroed(bytes.len())?;
        block.0.copy_from_slice(bytes);
        Some(block)
    }
}

#[derive(Clone, Default)]
pub struct Slot {
    block: Exact,
    /// The size of the uncompressed bytes, which is set only while `block` is compressed.
    raw_size: Option<usize>,
    marks: Marks,
    /// The previous and the next node. In a vacant slot, the first item links to the next vacant
    /// slot.
    neighbours: [Option<u32>; 2],
    is_vacant: bool,
}

impl Node for Slot {
    type Block = Exact;
    type Stream = Exact;

    fn new(block: Exact, marks: Marks) -> Self {
        Self { block, marks, ..Self::default() }
    }

    fn marks(&self) -> Marks {
        self.marks
    }

    fn set_marks(&mut self, marks: Marks) {
        self.marks = marks;
    }

    fn size(&self) -> usize {
        self.raw_size.unwrap_or(self.block.0.len())
    }

    fn stored(&self) -> Stored<'_> {
        if self.raw_size.is_some() {
            Stored::Compressed(&self.block.0)
        } else {
            Stored::Raw(&self.block.0)
        }
    }

    fn stored_size(&self) -> usize {
        self.block.0.len()
    }

    fn raw_mut(&mut self) -> Option<&mut Exact> {
        self.raw_size.is_none().then_some(&mut self.block)
    }

    fn set_raw(&mut self, raw: Exact) {
        (self.block, self.raw_size) = (raw, None);
    }

    fn compress(raw: &[u8], most: usize) -> Result<Option<Exact>> {
        let zeroed = |len| Exact::zeroed(len).ok_or_else(no_memory);
        let mut stream = zeroed(raw.len())?;
        let len = lzf::encode(raw, &mut stream.0, &mut zeroed(lzf::TABLE_SIZE)?.0);
        Ok(len.filter(|&len| len <= most).map(|len| {
            stream.shrink(len);
            stream
        }))
    }

    fn copy_stream(stream: &[u8]) -> Option<Exact> {
        Exact::copy_of(stream)
    }

    fn set_compressed(&mut self, block: Exact, size: usize) {
        (self.block, self.raw_size) = (block, Some(size));
    }
}

/// Selects the host whose rules a chain follows, so that tests can run every host's rules in one
/// build.
pub trait Host {
    const RULES: Rules;
}

#[derive(Clone)]
pub enum ThisHost {}

impl Host for ThisHost {
    const RULES: Rules = Rules::HOST;
}

#[derive(Clone)]
pub struct Arena<F, H = ThisHost> {
    pub settings: Settings,
    slots: Vec<Slot>,
    vacant: Option<u32>,
    ends: [Option<u32>; 2],
    len: usize,
    values: usize,
    format: PhantomData<(F, H)>,
}

impl<F: Packing, H> Arena<F, H> {
    pub const fn new(settings: Settings) -> Self {
        Self {
            settings,
            slots: Vec::new(),
            vacant: None,
            ends: [None; 2],
            len: 0,
            values: 0,
            format: PhantomData,
        }
    }
}

impl<F: Packing, H: Host> Chain for Arena<F, H> {
    const RULES: Rules = H::RULES;

    type Format = F;
    type Node = Slot;
    type Id = u32;
    type Unlinked = Slot;
    type HeldCopy = Copied<Self>;

    fn hold(copy: Copied<Self>) -> Option<Self::HeldCopy> {
        Some(copy)
    }

    fn settings(&self) -> Settings {
        self.settings
    }

    fn len(&self) -> usize {
        self.len
    }

    fn values(&self) -> usize {
        self.values
    }

    fn set_values(&mut self, values: usize) {
        self.values = values;
    }

    fn end(&self, side: Side) -> Option<u32> {
        self.ends[side as usize]
    }

    fn neighbour(&self, id: u32, side: Side) -> Option<u32> {
        self.node(id).neighbours[side as usize]
    }

    fn point(&mut self, from: Option<u32>, side: Side, to: Option<u32>) {
        match from {
            Some(id) => self.node_mut(id).neighbours[side as usize] = to,
            None => self.ends[side.opposite() as usize] = to,
        }
    }

    fn node(&self, id: u32) -> &Slot {
        debug_assert!(!self.slots[id as usize].is_vacant, "a discarded node is used");
        &self.slots[id as usize]
    }

    fn node_mut(&mut self, id: u32) -> &mut Slot {
        self.node(id);
        &mut self.slots[id as usize]
    }

    fn pair_mut(&mut self, [a, b]: [u32; 2]) -> [&mut Slot; 2] {
        let (below, above) = self.slots.split_at_mut(a.max(b) as usize);
        let [low, high] = [&mut below[a.min(b) as usize], &mut above[0]];
        if a < b { [low, high] } else { [high, low] }
    }

    fn prepare(&mut self, node: Slot) -> Option<Slot> {
        u32::try_from(self.slots.len() + 2).ok()?;
        self.slots.try_reserve(2).ok().map(|()| node)
    }

    fn unlinked_mut(unlinked: &mut Slot) -> &mut Slot {
        unlinked
    }

    fn admit(&mut self, node: Slot) -> u32 {
        let id = self.vacant.unwrap_or_else(|| {
            self.slots.push(Slot::default());
            self.slots.len() as u32 - 1
        });
        self.vacant = core::mem::replace(&mut self.slots[id as usize], node).neighbours[0];
        self.len += 1;
        id
    }

    fn discard(&mut self, id: u32) {
        let leads_here = |side: Side| match self.neighbour(id, side) {
            Some(other) => self.neighbour(other, side.opposite()) == Some(id),
            None => self.end(side) == Some(id),
        };
        debug_assert!(!Side::BOTH.into_iter().any(leads_here), "a linked node is discarded");
        *self.node_mut(id) =
            Slot { neighbours: [self.vacant, None], is_vacant: true, ..Slot::default() };
        (self.vacant, self.len) = (Some(id), self.len - 1);
        if self.len == 0 {
            (self.slots, self.vacant) = (Vec::new(), None);
        }
    }
}
