//! A list that owns its bytes and can be edited.

use alloc::vec::Vec;
use core::fmt;
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;
use core::ops::RangeBounds;

use super::{Format, Iter, ListRef, Listpack, OwnedValue, ZiplistRef, within};
use crate::error::{Error, ErrorKind, Result};
use crate::list::{Buffer, Merged};
use crate::value::Value;

const SHRINKS: &str = "removing from an end needs no memory";

/// A valid list that owns its bytes, in a `Vec<u8>`. Use it as [`Ziplist`](crate::Ziplist) or
/// [`Listpack`].
///
/// Each edit leaves the same bytes as the matching C function. An edit that fails changes nothing.
/// Any edit that returns a `Result` can fail with [`ErrorKind::TooLarge`] or
/// [`ErrorKind::OutOfMemory`], and those that take an index with [`ErrorKind::IndexOutOfRange`].
///
/// ```
/// use ziplist::{Value, Ziplist};
///
/// let mut list = Ziplist::from_values(["a", "b", "c"])?;
/// list.replace(0, 7)?;
/// list.remove(1)?;
/// list.push_front("first")?;
/// assert_eq!(format!("{list:?}"), r#"["first", 7, "c"]"#);
/// assert_eq!(list.iter().next_back(), Some(Value::Bytes(b"c")));
/// # Ok::<(), ziplist::Error>(())
/// ```
#[derive(Clone)]
pub struct List<F> {
    bytes: Vec<u8>,
    len: usize,
    format: PhantomData<F>,
}

impl<F: Format> List<F> {
    /// An empty list.
    pub fn new() -> Self {
        Self { bytes: F::EMPTY.to_vec(), len: 0, format: PhantomData }
    }

    /// A list of `values`, in order.
    pub fn from_values<'v>(values: impl IntoIterator<Item: Into<Value<'v>>>) -> Result<Self> {
        let mut list = Self::new();
        values.into_iter().try_for_each(|value| list.push_back(value))?;
        Ok(list)
    }

    /// Borrows the list, at no cost.
    pub fn view(&self) -> ListRef<'_, F> {
        ListRef::of_sound(&self.bytes, self.len)
    }

    /// Returns the list's bytes, exactly as Redis stores them.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// See [`ListRef::get`].
    pub fn get(&self, index: usize) -> Option<Value<'_>> {
        self.view().get(index)
    }

    /// The first entry.
    pub fn first(&self) -> Option<Value<'_>> {
        self.view().first()
    }

    /// The last entry.
    pub fn last(&self) -> Option<Value<'_>> {
        self.view().last()
    }

    /// See [`ListRef::iter`].
    pub fn iter(&self) -> Iter<'_, F> {
        self.view().iter()
    }

    /// See [`ListRef::find`].
    pub fn find<'v>(&self, value: impl Into<Value<'v>>, skip: usize) -> Option<usize> {
        self.view().find(value, skip)
    }

    /// See [`ListRef::contains`].
    pub fn contains<'v>(&self, value: impl Into<Value<'v>>) -> bool {
        self.view().contains(value)
    }

    /// See [`ListRef::pairs`].
    pub fn pairs(
        &self,
    ) -> impl DoubleEndedIterator<Item = (Value<'_>, Value<'_>)> + ExactSizeIterator + Clone {
        self.view().pairs()
    }

    /// See [`ListRef::lookup`].
    pub fn lookup<'v>(&self, key: impl Into<Value<'v>>) -> Option<Value<'_>> {
        self.view().lookup(key)
    }

    /// Adds `value` at the front.
    pub fn push_front<'v>(&mut self, value: impl Into<Value<'v>>) -> Result<()> {
        self.insert(0, value)
    }

    /// Adds `value` at the back.
    pub fn push_back<'v>(&mut self, value: impl Into<Value<'v>>) -> Result<()> {
        self.insert(self.len, value)
    }

    /// Adds an entry at `index`, which may be the list's length.
    pub fn insert<'v>(&mut self, index: usize, value: impl Into<Value<'v>>) -> Result<()> {
        let at = if index == self.len { self.bytes.len() - 1 } else { self.offset_of(index)? };
        F::insert(&mut self.bytes, at, value.into()).map(|()| self.len += 1)
    }

    /// Puts `value` in place of the entry at `index`.
    pub fn replace<'v>(&mut self, index: usize, value: impl Into<Value<'v>>) -> Result<()> {
        let at = self.offset_of(index)?;
        F::replace(&mut self.bytes, at, value.into())
    }

    /// Removes the entry at `index`. [`take`](Self::take) also returns it.
    pub fn remove(&mut self, index: usize) -> Result<()> {
        let at = self.offset_of(index)?;
        F::delete(&mut self.bytes, at, 1).map(|()| self.len -= 1)
    }

    /// Removes the entry at `index`, and returns it.
    pub fn take(&mut self, index: usize) -> Result<OwnedValue> {
        let taken = self.get(index).ok_or_else(|| self.past_end())?.into();
        self.remove(index).map(|()| taken)
    }

    /// Removes the entries in `range`, such as `2..5` or `3..`, which must lie within the list.
    pub fn remove_range(&mut self, range: impl RangeBounds<usize>) -> Result<()> {
        let range = within(range, self.len).ok_or_else(|| self.past_end())?;
        if range.is_empty() {
            return Ok(());
        }
        let at = self.offset_of(range.start)?;
        F::delete(&mut self.bytes, at, range.len()).map(|()| self.len -= range.len())
    }

    /// Removes the first entry and returns it. This moves all the others.
    pub fn pop_front(&mut self) -> Option<OwnedValue> {
        let first = self.get(0)?.into();
        self.remove(0).expect(SHRINKS);
        Some(first)
    }

    /// Removes the last entry and returns it.
    pub fn pop_back(&mut self) -> Option<OwnedValue> {
        let last = self.iter().next_back()?.into();
        self.truncate(self.len - 1);
        Some(last)
    }

    /// Keeps the first `len` entries and removes the rest. A shorter list is unchanged.
    pub fn truncate(&mut self, len: usize) {
        if let Some(first_gone) = self.view().entry(len) {
            F::delete(&mut self.bytes, first_gone.at, usize::MAX).expect(SHRINKS);
            self.len = len;
        }
    }

    /// Removes every entry.
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.bytes.extend_from_slice(F::EMPTY);
        self.len = 0;
    }

    /// Keeps only the entries for which `keeps` returns true. It is called once for each, in order.
    ///
    /// # Panics
    /// If there is no memory for the new list.
    pub fn retain(&mut self, mut keeps: impl FnMut(Value<'_>) -> bool) {
        *self = self.iter().filter(|&value| keeps(value)).collect();
    }

    /// Moves the entries of `other` to the end of this list, and leaves `other` empty.
    pub fn merge(&mut self, other: &mut Self) -> Result<()> {
        if F::merge(&mut self.bytes, &mut other.bytes, Some(self.len + other.len))?
            == Merged::IntoSecond
        {
            core::mem::swap(&mut self.bytes, &mut other.bytes);
        }
        self.len += core::mem::take(other).len;
        Ok(())
    }

    fn offset_of(&self, index: usize) -> Result<usize> {
        self.view().entry(index).map(|entry| entry.at).ok_or_else(|| self.past_end())
    }

    fn past_end(&self) -> Error {
        ErrorKind::IndexOutOfRange.at(self.bytes.len() - 1)
    }
}

impl Buffer for Vec<u8> {
    fn bytes(&self) -> &[u8] {
        self
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        self
    }

    fn grow(&mut self, size: usize) -> Option<()> {
        self.try_reserve(size - self.len()).ok().map(|()| self.resize(size, 0))
    }

    fn shrink(&mut self, size: usize) {
        self.truncate(size);
    }
}

impl<F: Format> Default for List<F> {
    fn default() -> Self {
        Self::new()
    }
}

impl<F: Format> From<ListRef<'_, F>> for List<F> {
    fn from(view: ListRef<'_, F>) -> Self {
        Self { bytes: view.as_bytes().to_vec(), len: view.len(), format: PhantomData }
    }
}

/// Validates the bytes, as [`ListRef::new`] does, and keeps them without a copy.
impl<F: Format> TryFrom<Vec<u8>> for List<F> {
    type Error = Error;

    fn try_from(bytes: Vec<u8>) -> Result<Self> {
        let len = ListRef::<F>::new(&bytes)?.len();
        Ok(Self { bytes, len, format: PhantomData })
    }
}

/// Converts a ziplist to a listpack, as Redis 7 does when it loads an older RDB file.
impl TryFrom<ZiplistRef<'_>> for Listpack {
    type Error = Error;

    fn try_from(ziplist: ZiplistRef<'_>) -> Result<Self> {
        Self::from_values(ziplist)
    }
}

impl<F> From<List<F>> for Vec<u8> {
    fn from(list: List<F>) -> Self {
        list.bytes
    }
}

impl<F> AsRef<[u8]> for List<F> {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl<'a, F: Format> IntoIterator for &'a List<F> {
    type Item = Value<'a>;
    type IntoIter = Iter<'a, F>;

    fn into_iter(self) -> Iter<'a, F> {
        self.iter()
    }
}

impl<F: Format> PartialEq for List<F> {
    fn eq(&self, other: &Self) -> bool {
        self.view() == other.view()
    }
}

impl<F: Format> Eq for List<F> {}

impl<F: Format> Hash for List<F> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.view().hash(state);
    }
}

impl<F: Format> fmt::Debug for List<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.view().fmt(f)
    }
}
