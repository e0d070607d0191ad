//! Reading along the chain. A compressed node is read from a copy, and so stays as it is.

use super::{BlockOf, Chain, Deque, Node, Place, Side, Stored};
use crate::error::Result;
use crate::list::{Blob, Buffer};
use crate::value::Value;

pub struct Cursor<C: Chain> {
    /// `None` once it has left the chain.
    pub node: Option<C::Id>,
    /// Of the value that it is on or, if it is on none, of the next.
    pub index: isize,
    pub heading: Side,
    /// The entry that it is on. A plain node's value is at 0, where no entry can be.
    span: Option<Span>,
    copy: Option<Copied<C>>,
}

#[derive(Clone, Copy)]
struct Span {
    at: usize,
    end: usize,
}

struct Copied<C: Chain> {
    raw: BlockOf<C>,
    /// The address and length of the stream that it was decoded from.
    source: (usize, usize),
}

impl<C: Chain> Copied<C> {
    /// Whether its node looks as it did. A stream can be replaced by one of the same length at the
    /// same address, so an edit never relies on this.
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
    /// Its first step comes to the value at `index` in `node`.
    pub fn new(node: Option<C::Id>, index: isize, heading: Side) -> Self {
        Self { node, index, heading, span: None, copy: None }
    }

    pub fn from_end(deque: &Deque<C>, side: Side) -> Self {
        Self::new(deque.0.end(side), side.index(), side.opposite())
    }

    /// The raw bytes of its node, if it has them yet.
    pub fn bytes<'a>(&'a self, deque: &'a Deque<C>) -> Option<&'a [u8]> {
        match (&self.copy, deque.0.node(self.node?).stored()) {
            (Some(copy), _) => Some(copy.raw.bytes()),
            (None, Stored::Raw(bytes)) => Some(bytes),
            (None, Stored::Compressed(_)) => None,
        }
    }

    /// What [`Self::step_within_node`] gives, when the step is from one entry to a short one.
    /// Otherwise `None`, and the cursor has not moved.
    pub fn short_step<'a>(&'a mut self, deque: &'a Deque<C>) -> Option<Reading<'a>> {
        let span = self.span.as_mut()?;
        let bytes = match (&self.copy, deque.0.node(self.node?).stored()) {
            (Some(copy), stored) if copy.is_current(&stored) => copy.raw.bytes(),
            (None, Stored::Raw(bytes)) => bytes,
            _ => return None,
        };
        let list = Blob::<C::Format>::new(bytes).ok().filter(|_| span.at > 0)?;
        let (entry, step) = match self.heading {
            Side::Tail => (list.short_entry_at(span.end)?, 1),
            Side::Head => (list.short_entry_before(span.at)?, -1),
        };
        (*span, self.index) = (Span { at: entry.at, end: entry.end }, self.index + step);
        Some(Reading { value: list.value(&entry), bytes, at: entry.at })
    }

    /// Moves to the next value in its node, if there is one.
    pub fn step_within_node(&mut self, deque: &Deque<C>) -> Result<bool> {
        let Some(id) = self.node else { return Ok(false) };
        let node = deque.0.node(id);
        self.copy.take_if(|copy| !copy.is_current(&node.stored()));
        if let (None, Stored::Compressed(stream)) = (&self.copy, node.stored()) {
            self.copy = Some(Copied { raw: deque.raw_copy(id)?, source: identify(stream) });
        }
        let span = if node.marks().is_plain {
            self.span.is_none().then_some(Span { at: 0, end: 0 })
        } else {
            let list = Blob::<C::Format>::new(self.bytes(deque).unwrap_or_default())?;
            let entry = match (self.span, self.heading) {
                (None, _) => list.index(self.index)?,
                (Some(span), Side::Tail) => list.entry_or_end(span.end)?,
                (Some(span), Side::Head) => list.previous(span.at)?,
            };
            entry.map(|entry| Span { at: entry.at, end: entry.end })
        };
        if self.span.is_some() {
            self.index += if self.heading == Side::Tail { 1 } else { -1 };
        }
        self.span = span;
        Ok(span.is_some())
    }

    /// The value that the last step came to.
    pub fn read<'a>(&'a self, deque: &'a Deque<C>) -> Result<Option<Reading<'a>>> {
        let (Some(Span { at, .. }), Some(bytes)) = (self.span, self.bytes(deque)) else {
            return Ok(None);
        };
        let value = match at {
            0 => Value::Bytes(bytes),
            _ => Blob::<C::Format>::new(bytes).and_then(|list| Ok(list.value(&list.entry(at)?)))?,
        };
        Ok(Some(Reading { value, bytes, at }))
    }

    /// Moves to just before the next node.
    pub fn cross(&mut self, deque: &Deque<C>) {
        let next = self.node.and_then(|id| deque.0.neighbour(id, self.heading));
        *self = Self::new(next, self.heading.opposite().index(), self.heading);
    }

    /// Moves to the next value, and settles each node that it leaves.
    pub fn step(&mut self, deque: &mut Deque<C>) -> Result<()> {
        while self.node.is_some() && !self.step_within_node(deque)? {
            self.settle(deque)?;
            self.cross(deque);
        }
        Ok(())
    }

    /// For leaving its node. One that was read from a copy needs nothing.
    #[inline]
    pub fn settle(&mut self, deque: &mut Deque<C>) -> Result<()> {
        match (self.node, self.copy.take()) {
            (Some(id), None) => deque.settle(id),
            _ => Ok(()),
        }
    }

    /// For an edit, which needs the node's bytes as they are now: another iterator may have
    /// changed them since the copy was made.
    fn leave_copy(&mut self, deque: &mut Deque<C>) -> Result<()> {
        if let (Some(id), Some(_)) = (self.node, &self.copy) {
            deque.lend(id)?;
            self.copy = None;
        }
        Ok(())
    }

    /// Runs an edit that may move any value, after which the cursor is on none.
    pub fn spend(
        &mut self,
        deque: &mut Deque<C>,
        edit: impl FnOnce(&mut Deque<C>) -> Result<()>,
    ) -> Result<()> {
        self.leave_copy(deque)?;
        (self.node, self.span) = (None, None);
        edit(deque)
    }

    /// Removes the value at `place`, which it has just read. Its next step is to the one beyond.
    /// Returns whether the node went too.
    pub fn remove(&mut self, deque: &mut Deque<C>, place: Place<C::Id>) -> Result<bool> {
        self.leave_copy(deque)?;
        let (count, beyond) =
            (deque.count(place.node), deque.0.neighbour(place.node, self.heading));
        // An index that counts from behind the cursor now names the next value.
        let index = match self.heading {
            Side::Tail if self.index < 0 => self.index + count as isize,
            Side::Head if self.index >= 0 => self.index - count as isize,
            _ => self.index,
        };
        let nodes = deque.0.len();
        let result = deque.remove(place);
        if deque.0.len() < nodes {
            *self = Self::new(beyond, self.heading.opposite().index(), self.heading);
        } else if result.is_ok() {
            (self.index, self.span) = (index, None);
        }
        result
    }
}

fn identify(stream: &[u8]) -> (usize, usize) {
    (stream.as_ptr().addr(), stream.len())
}
