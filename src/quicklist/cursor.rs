//! [`Cursor`], which iterates over a quicklist's values. Where the host allows it, a cursor reads a
//! compressed node from a decoded copy, so the node need not be compressed again.

use core::borrow::Borrow;
use core::num::NonZeroU32;
use core::ops::Range;

use super::{BlockOf, Chain, Deque, Node, Place, Side, Stored, no_memory};
use crate::error::Result;
use crate::hint::prefetch;
use crate::list::{Blob, Buffer, Codec};
use crate::source::{BACKWARDS, FORWARDS};
use crate::value::Value;

/// A position in a quicklist. It must stay small, because it may have to fit in an iterator struct
/// whose size the host has fixed.
#[repr(C)]
pub struct Cursor<C: Chain> {
    /// The current node, or `None` once the cursor has run off the end.
    pub node: Option<C::Id>,
    /// The decoded copy of the current node, if that is compressed.
    copy: Option<C::HeldCopy>,
    /// The current entry, if there is one. A plain node's value has offset 0, where no entry can
    /// start.
    span: Option<Span>,
    index: i32,
    /// The end that the cursor moves towards.
    pub heading: Side,
}

#[derive(Clone, Copy)]
struct Span {
    at: u32,
    end: NonZeroU32,
}

impl Span {
    /// The casts lose nothing, since both formats keep their offsets within 32 bits.
    #[inline(always)]
    fn new(at: usize, end: usize) -> Self {
        Self { at: at as u32, end: NonZeroU32::new(end as u32).unwrap_or(NonZeroU32::MIN) }
    }

    #[inline(always)]
    fn offsets(self) -> Range<usize> {
        self.at as usize..self.end.get() as usize
    }
}

/// A cursor's decoded copy of a compressed node.
pub struct Copied<C: Chain> {
    raw: BlockOf<C>,
    /// Identifies the stream that the copy was decoded from.
    source: StreamId,
}

#[derive(PartialEq, Eq)]
struct StreamId {
    address: usize,
    len: usize,
}

impl<C: Chain> Copied<C> {
    /// Whether the node still seems to hold the stream that this was decoded from. A stream can be
    /// replaced by another of the same length at the same address, so an edit never relies on this.
    fn is_current(&self, stored: &Stored) -> bool {
        matches!(stored, Stored::Compressed(stream) if identify(stream) == self.source)
    }
}

/// A value, and the bytes of its node that it was read from.
pub struct Reading<'a> {
    pub value: Value<'a>,
    pub bytes: &'a [u8],
    pub at: usize,
}

impl<C: Chain> Cursor<C> {
    /// Makes a cursor whose first step goes to the value at `index` in `node`.
    pub fn new(node: Option<C::Id>, index: isize, heading: Side) -> Self {
        Self { node, index: index as i32, heading, span: None, copy: None }
    }

    /// Returns the index, within its node, of the current value. If there is no current value, it
    /// is the index of the next.
    #[inline(always)]
    pub fn index(&self) -> isize {
        self.index as isize
    }

    pub fn from_end(deque: &Deque<C>, side: Side) -> Self {
        Self::new(deque.chain.end(side), side.index(), side.opposite())
    }

    /// Returns the raw bytes of the current node, or `None` if it is compressed and has not been
    /// decoded yet.
    pub fn bytes<'a>(&'a self, deque: &'a Deque<C>) -> Option<&'a [u8]> {
        raw_bytes(&self.copy, self.node, deque)
    }

    /// The fast path of a step and a read, from one entry to the next in the same node. In any
    /// other case it returns `None`, and the cursor has not moved.
    #[inline(always)]
    pub fn usual_step<'a>(&'a mut self, deque: &'a Deque<C>) -> Option<Reading<'a>> {
        let Range { start: from, end } = self.span?.offsets();
        let bytes = match (copy_in::<C>(&self.copy), deque.chain.node(self.node?).stored()) {
            (Some(copy), stored) if copy.is_current(&stored) => copy.raw.bytes(),
            (None, Stored::Raw(bytes)) => bytes,
            _ => return None,
        };
        let list = Blob::<C::Format>::new(bytes).ok().filter(|_| from > 0)?;
        let body = list.body();
        let (entry, value, step) = match self.heading {
            Side::Tail => C::Format::read_then(
                body,
                end,
                #[inline(always)]
                |entry, value| {
                    entry.prefetch_past(body, FORWARDS);
                    C::Format::has_usual_link(body, &entry).then_some((entry, value, 1))
                },
            ),
            Side::Head => C::Format::read_then(
                body,
                C::Format::usual_step_back(body, from)?,
                #[inline(always)]
                |entry, value| {
                    entry.prefetch_past(body, BACKWARDS);
                    C::Format::is_linked_from(body, from, &entry).then_some((entry, value, -1))
                },
            ),
        }?;
        self.span = Some(Span::new(entry.at, entry.end));
        self.index = self.index.wrapping_add(step);
        Some(Reading { value, bytes, at: entry.at })
    }

    /// Moves to the next value in the current node, and returns whether there is one. The caller
    /// must [`read`](Self::read) it before another step.
    #[inline(always)]
    pub fn step_within_node(&mut self, deque: &Deque<C>) -> Result<bool> {
        let Some(id) = self.node else { return Ok(false) };
        let node = deque.chain.node(id);
        if self.copy.is_some() || deque.is_compressed(id) {
            self.renew_copy(deque, id)?;
        }
        let at = if node.marks().is_plain {
            self.span.is_none().then_some(0)
        } else {
            let list = Blob::<C::Format>::new(self.bytes(deque).unwrap_or_default())?;
            match (self.span.map(Span::offsets), self.heading) {
                (None, _) => list.offset_of_index(self.index(), !C::RULES.seeks_by_sign)?,
                (Some(Range { start: at, end }), Side::Tail) => {
                    Some(end).filter(|_| !list.ends_at(at) && !list.ends_at(end))
                }
                (Some(Range { start: at, .. }), Side::Head) if at == C::Format::HEADER_LEN => None,
                (Some(Range { start: at, .. }), Side::Head) => {
                    list.previous(at)?.map(|entry| entry.at)
                }
            }
        };
        if self.span.is_some() {
            self.index = self.index.wrapping_add(if self.heading == Side::Tail { 1 } else { -1 });
        }
        self.span = at.map(|at| Span::new(at, at));
        Ok(at.is_some())
    }

    /// Brings the copy up to date: drops a stale one, and decodes the node if it is compressed and
    /// has no copy.
    #[inline(never)]
    fn renew_copy(&mut self, deque: &Deque<C>, id: C::Id) -> Result<()> {
        let stored = deque.chain.node(id).stored();
        self.copy.take_if(|copy| !Borrow::<Copied<C>>::borrow(copy).is_current(&stored));
        if let (None, Stored::Compressed(stream)) = (&self.copy, stored) {
            let copy = Copied { raw: deque.raw_copy(id)?, source: identify(stream) };
            self.copy = Some(C::hold(copy).ok_or_else(no_memory)?);
        }
        Ok(())
    }

    /// Reads the value that the last step moved to.
    #[inline(always)]
    pub fn read<'a>(&'a mut self, deque: &'a Deque<C>) -> Result<Option<Reading<'a>>> {
        let (Some(span), Some(bytes)) = (&mut self.span, raw_bytes(&self.copy, self.node, deque))
        else {
            return Ok(None);
        };
        let at = span.at as usize;
        let mut value = Value::Bytes(bytes);
        if at > 0 {
            let (entry, stored) = Blob::<C::Format>::new(bytes)?.read(at)?;
            *span = Span::new(at, entry.end);
            value = stored;
        }
        Ok(Some(Reading { value, bytes, at }))
    }

    /// Moves to the next node, just before the first value that the cursor will read there.
    #[inline(always)]
    pub fn cross(&mut self, deque: &Deque<C>) {
        self.node = self.node.and_then(|id| deque.chain.neighbour(id, self.heading));
        (self.index, self.span, self.copy) = (self.heading.opposite().index() as i32, None, None);
        // Prefetch the node after that. If each node holds only a few large values, a walk would
        // otherwise wait for memory at every node.
        let beyond = self.node.and_then(|id| deque.chain.neighbour(id, self.heading));
        if let Some(Stored::Raw(bytes)) = beyond.map(|id| deque.chain.node(id).stored()) {
            prefetch(bytes, 0, 1);
            prefetch(bytes, bytes.len().wrapping_sub(1), 1);
        }
    }

    /// Moves to the next value, and settles each node that it leaves.
    #[inline(always)]
    pub fn step(&mut self, deque: &mut Deque<C>) -> Result<()> {
        while let Some(id) = self.node {
            if C::RULES.reads_in_place {
                deque.decompress_for_use(id)?;
            }
            if self.step_within_node(deque)? {
                break;
            }
            self.settle(deque)?;
            self.cross(deque);
        }
        Ok(())
    }

    /// Settles the current node as the cursor leaves it. A node that was read from a copy is still
    /// compressed, so only the copy is dropped.
    #[inline]
    pub fn settle(&mut self, deque: &mut Deque<C>) -> Result<()> {
        if self.copy.is_some() {
            self.copy = None;
            return Ok(());
        }
        self.node.map_or(Ok(()), |id| deque.settle(id))
    }

    /// Drops the copy, and decompresses the node itself for an edit. The copy cannot be reused,
    /// because another iterator may have changed the node since it was made.
    fn leave_copy(&mut self, deque: &mut Deque<C>) -> Result<()> {
        // Drop the copy first, so that the raw bytes are never in memory twice.
        let had_copy = self.copy.take().is_some();
        match (self.node, had_copy) {
            (Some(id), true) => deque.decompress_for_use(id),
            _ => Ok(()),
        }
    }

    /// Runs an edit that may move any value, and so ends the cursor's iteration.
    pub fn edit_and_end(
        &mut self,
        deque: &mut Deque<C>,
        edit: impl FnOnce(&mut Deque<C>) -> Result<()>,
    ) -> Result<()> {
        self.leave_copy(deque)?;
        (self.node, self.span) = (None, None);
        edit(deque)
    }

    /// Removes the value at `place`, which the cursor has just read. The next step goes to the
    /// value beyond it. Returns whether the node was removed too.
    pub fn remove(&mut self, deque: &mut Deque<C>, place: Place<C::Id>) -> Result<bool> {
        self.leave_copy(deque)?;
        let count = deque.count(place.node);
        let beyond = deque.chain.neighbour(place.node, self.heading);
        // Count the index from the end that the cursor has come from. The removal then leaves it
        // naming the next value.
        let index = match self.heading {
            Side::Tail if self.index < 0 => self.index + count as i32,
            Side::Head if self.index >= 0 => self.index - count as i32,
            _ => self.index,
        };
        let nodes = deque.chain.len();
        let result = deque.remove(place);
        if deque.chain.len() < nodes {
            *self = Self::new(beyond, self.heading.opposite().index(), self.heading);
        } else if result.is_ok() {
            (self.index, self.span) = (index, None);
        }
        result
    }
}

#[inline(always)]
fn copy_in<C: Chain>(kept: &Option<C::HeldCopy>) -> Option<&Copied<C>> {
    kept.as_ref().map(Borrow::borrow)
}

#[inline(always)]
fn raw_bytes<'a, C: Chain>(
    copy: &'a Option<C::HeldCopy>,
    node: Option<C::Id>,
    deque: &'a Deque<C>,
) -> Option<&'a [u8]> {
    match (copy_in::<C>(copy), deque.chain.node(node?).stored()) {
        (Some(copy), _) => Some(copy.raw.bytes()),
        (None, Stored::Raw(bytes)) => Some(bytes),
        (None, Stored::Compressed(_)) => None,
    }
}

fn identify(stream: &[u8]) -> StreamId {
    StreamId { address: stream.as_ptr().addr(), len: stream.len() }
}
