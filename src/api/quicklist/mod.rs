//! A deque of packed nodes.

mod arena;
#[cfg(test)]
mod every_host;
mod iter;

use core::fmt;
use core::hash::{Hash, Hasher};
use core::ops::RangeBounds;

use self::arena::Arena;
pub use self::iter::QuicklistIter;
use super::{Format, OwnedValue, within};
use crate::error::{ErrorKind, Result};
use crate::quicklist::{Chain, Cursor, DEFAULT_FILL, Deque, MIN_FILL, Place, Settings, Side};
use crate::value::{MAX_DECIMAL_LEN, Value};

/// A compact deque: a chain of ziplists or listpacks, whose inner nodes may be compressed.
///
/// A push or a pop at either end takes constant time. Reaching an index takes a step for each node
/// from the nearer end, and then a walk within one node. Values are returned as [`OwnedValue`]s.
///
/// An edit that returns an error has changed no value, except for
/// [`remove_range`](Self::remove_range). Any edit that returns a `Result` can fail with
/// [`ErrorKind::TooLarge`] or [`ErrorKind::OutOfMemory`], and those that take an index with
/// [`ErrorKind::IndexOutOfRange`]. The other methods panic if memory runs out.
///
/// ```
/// use ziplist::{ListpackFormat, Quicklist, Value};
///
/// let mut log = Quicklist::<ListpackFormat>::new();
/// log.set_compress_depth(1);
/// log.extend((0..10_000).map(|n| format!("event number {n}")));
/// log.push_front(-1)?;
/// assert_eq!(log.get(5001).unwrap().to_string(), "event number 5000");
/// assert_eq!(log.pop_front().unwrap(), Value::Int(-1));
/// assert_eq!(log.len(), 10_000);
/// # Ok::<(), ziplist::Error>(())
/// ```
#[derive(Clone)]
pub struct Quicklist<F: Format> {
    deque: Deque<Arena<F>>,
}

/// Unwraps the result of a read or a removal. A `Quicklist` builds all its nodes itself, so they
/// are valid, and only a lack of memory can cause an error.
fn expect_enough_memory<T>(result: Result<T>) -> T {
    result.unwrap_or_else(|error| panic!("{error}"))
}

impl<F: Format> Quicklist<F> {
    /// An empty quicklist, with nodes of 8 KiB and no compression.
    pub const fn new() -> Self {
        Self {
            deque: Deque {
                chain: Arena::new(Settings { fill: DEFAULT_FILL, depth: 0, threshold: 0 }),
            },
        }
    }

    /// Limits the size of nodes in later edits, as Redis's `list-max-listpack-size` does. -1 to -5
    /// mean 4, 8, 16, 32 and 64 KiB, and any other number is a count of values. A number out of
    /// range is clamped.
    pub fn set_fill(&mut self, fill: i32) {
        self.deque.chain.settings.fill = fill.clamp(MIN_FILL, i16::MAX.into());
    }

    /// Makes later edits compress nodes that have at least `depth` other nodes on each side. 0
    /// turns compression off.
    pub fn set_compress_depth(&mut self, depth: u16) {
        self.deque.chain.settings.depth = depth.into();
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        self.deque.chain.values()
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The value at `index`.
    pub fn get(&self, index: usize) -> Option<OwnedValue> {
        let (node, index) = self.deque.locate(index.try_into().ok()?)?;
        iter::next(&mut Cursor::new(Some(node), index, Side::Tail), &self.deque)
            .map(OwnedValue::from)
    }

    /// The first value.
    pub fn first(&self) -> Option<OwnedValue> {
        self.get(0)
    }

    /// The last value.
    pub fn last(&self) -> Option<OwnedValue> {
        self.get(self.len().checked_sub(1)?)
    }

    /// Iterates over the values, from either end.
    pub fn iter(&self) -> QuicklistIter<'_, F> {
        QuicklistIter::new(&self.deque)
    }

    /// Whether any value equals `value`. An integer equals its decimal digits.
    pub fn contains<'v>(&self, value: impl Into<Value<'v>>) -> bool {
        let wanted = value.into().canonical();
        let mut cursor = Cursor::from_end(&self.deque, Side::Head);
        while let Some(value) = iter::next(&mut cursor, &self.deque) {
            if value == wanted {
                return true;
            }
        }
        false
    }

    /// Adds `value` at the front.
    pub fn push_front<'v>(&mut self, value: impl Into<Value<'v>>) -> Result<()> {
        self.deque.push(Side::Head, value.into().text(&mut [0; MAX_DECIMAL_LEN])).map(drop)
    }

    /// Adds `value` at the back.
    pub fn push_back<'v>(&mut self, value: impl Into<Value<'v>>) -> Result<()> {
        self.deque.push(Side::Tail, value.into().text(&mut [0; MAX_DECIMAL_LEN])).map(drop)
    }

    /// Removes the first value and returns it.
    pub fn pop_front(&mut self) -> Option<OwnedValue> {
        expect_enough_memory(self.deque.pop(Side::Head, |value| Ok(value.into())))
    }

    /// Removes the last value and returns it.
    pub fn pop_back(&mut self) -> Option<OwnedValue> {
        expect_enough_memory(self.deque.pop(Side::Tail, |value| Ok(value.into())))
    }

    /// Adds a value at `index`, which may be the length.
    pub fn insert<'v>(&mut self, index: usize, value: impl Into<Value<'v>>) -> Result<()> {
        if index == self.len() {
            return self.push_back(value);
        }
        let place = self.place(index)?;
        self.deque.insert(place, Side::Head, value.into().text(&mut [0; MAX_DECIMAL_LEN]))
    }

    /// Puts `value` in place of the one at `index`.
    pub fn replace<'v>(&mut self, index: usize, value: impl Into<Value<'v>>) -> Result<()> {
        let place = self.place(index)?;
        self.deque.replace(place, value.into().text(&mut [0; MAX_DECIMAL_LEN]))
    }

    /// Removes the value at `index`. [`take`](Self::take) also returns it.
    pub fn remove(&mut self, index: usize) -> Result<()> {
        let place = self.place(index)?;
        if self.deque.remove(place)? { Ok(()) } else { self.deque.settle(place.node) }
    }

    /// Removes the value at `index`, and returns it.
    pub fn take(&mut self, index: usize) -> Result<OwnedValue> {
        let taken = self.get(index).ok_or_else(|| ErrorKind::IndexOutOfRange.at(0))?;
        self.remove(index).map(|()| taken)
    }

    /// Removes the values in `range`, such as `2..5` or `3..`, which must lie within the list.
    /// If memory runs out, some of them may have gone.
    pub fn remove_range(&mut self, range: impl RangeBounds<usize>) -> Result<()> {
        let range = within(range, self.len()).ok_or_else(|| ErrorKind::IndexOutOfRange.at(0))?;
        if range.is_empty() {
            return Ok(());
        }
        self.deque.remove_range(range.start as i64, range.len()).map(drop)
    }

    /// Keeps the first `len` values and removes the rest. A shorter list is unchanged.
    pub fn truncate(&mut self, len: usize) {
        if len < self.len() {
            expect_enough_memory(self.deque.remove_range(len as i64, usize::MAX));
        }
    }

    /// Removes every value, and keeps the settings.
    pub fn clear(&mut self) {
        self.deque.chain = Arena::new(self.deque.chain.settings);
    }

    /// Keeps only the values for which `keeps` returns true. It is called once for each, in order.
    /// The values that remain are packed into new nodes.
    pub fn retain(&mut self, mut keeps: impl FnMut(Value<'_>) -> bool) {
        let mut kept = Self { deque: Deque { chain: Arena::new(self.deque.chain.settings) } };
        let mut cursor = Cursor::from_end(&self.deque, Side::Head);
        while let Some(value) = iter::next(&mut cursor, &self.deque) {
            kept.extend(keeps(value).then_some(value));
        }
        *self = kept;
    }

    fn place(&mut self, index: usize) -> Result<Place<u32>> {
        let found = i64::try_from(index).ok().and_then(|index| self.deque.locate(index));
        let (node, index) = found.ok_or_else(|| ErrorKind::IndexOutOfRange.at(0))?;
        self.deque.place(node, index)
    }
}

impl<F: Format> Default for Quicklist<F> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a, F: Format> IntoIterator for &'a Quicklist<F> {
    type Item = OwnedValue;
    type IntoIter = QuicklistIter<'a, F>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// Two quicklists are equal if their values are. Their settings and node boundaries do not matter.
impl<F: Format> PartialEq for Quicklist<F> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().eq(other)
    }
}

impl<F: Format> Eq for Quicklist<F> {}

impl<F: Format> Hash for Quicklist<F> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.len().hash(state);
        self.iter().for_each(|value| value.hash(state));
    }
}

impl<F: Format> fmt::Debug for Quicklist<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ZiplistFormat;
    use crate::quicklist::{Node, Stored};

    #[test]
    fn only_inner_nodes_are_compressed_whatever_has_been_read_or_edited() {
        let mut list = Quicklist::<ZiplistFormat>::new();
        list.set_fill(3);
        list.set_compress_depth(1);
        list.extend([[b'a'; 100]; 12].iter());
        list.replace(4, &[b'b'; 100]).unwrap();
        list.remove(7).unwrap();
        assert_eq!(list.iter().count(), 11);
        let nodes = list.deque.nodes(Side::Head).map(|id| list.deque.chain.node(id));
        let shape =
            nodes.map(|node| (node.marks().count, matches!(node.stored(), Stored::Compressed(_))));
        assert!(shape.eq([(3, false), (3, true), (2, true), (3, false)]));
    }
}
