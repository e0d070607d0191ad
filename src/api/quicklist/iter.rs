//! Walking a quicklist from either end.

use core::fmt;
use core::iter::FusedIterator;

use super::{Arena, expect_enough_memory};
use crate::api::{Format, OwnedValue};
use crate::quicklist::{Chain, Cursor, Deque, Side};
use crate::value::Value;

/// The values of a quicklist, from [`Quicklist::iter`](crate::Quicklist::iter). It holds at most
/// one decompressed node for each end that it reads from.
pub struct QuicklistIter<'a, F: Format> {
    deque: &'a Deque<Arena<F>>,
    cursors: [Cursor<Arena<F>>; 2],
    left: usize,
}

impl<'a, F: Format> QuicklistIter<'a, F> {
    pub(super) fn new(deque: &'a Deque<Arena<F>>) -> Self {
        let cursors = Side::BOTH.map(|side| Cursor::from_end(deque, side));
        Self { deque, cursors, left: deque.chain.values() }
    }

    fn take_from(&mut self, side: Side) -> Option<OwnedValue> {
        self.left = self.left.checked_sub(1)?;
        next(&mut self.cursors[side as usize], self.deque).map(OwnedValue::from)
    }
}

/// Steps the cursor and reads the value. Unlike `Cursor::step`, it never compresses a node, so it
/// needs only a shared borrow.
pub(super) fn next<'a, C: Chain>(
    cursor: &'a mut Cursor<C>,
    deque: &'a Deque<C>,
) -> Option<Value<'a>> {
    while cursor.node.is_some() && !expect_enough_memory(cursor.step_within_node(deque)) {
        cursor.cross(deque);
    }
    expect_enough_memory(cursor.read(deque)).map(|reading| reading.value)
}

impl<F: Format> Iterator for QuicklistIter<'_, F> {
    type Item = OwnedValue;

    fn next(&mut self) -> Option<OwnedValue> {
        self.take_from(Side::Head)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl<F: Format> DoubleEndedIterator for QuicklistIter<'_, F> {
    fn next_back(&mut self) -> Option<OwnedValue> {
        self.take_from(Side::Tail)
    }
}

impl<F: Format> ExactSizeIterator for QuicklistIter<'_, F> {}

impl<F: Format> FusedIterator for QuicklistIter<'_, F> {}

impl<F: Format> fmt::Debug for QuicklistIter<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("QuicklistIter").field("left", &self.left).finish_non_exhaustive()
    }
}
