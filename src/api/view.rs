//! Reading a list in place.

use core::fmt;
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;

use super::iter::Pairs;
use super::{Format, Iter, VALIDATED};
use crate::error::{Error, Result};
use crate::list::{Blob, ByTags, Entry};
use crate::value::{MAX_DECIMAL_LEN, Value};

/// Borrowed bytes that have passed deep validation, so that no read can fail.
/// Use it as [`ZiplistRef`](crate::ZiplistRef) or [`ListpackRef`](crate::ListpackRef).
///
/// Two lists are equal if their entries have the same values, however each is encoded.
///
/// ```
/// use ziplist::{Value, ZiplistRef};
///
/// let view = ZiplistRef::new(b"\x11\0\0\0\x0e\0\0\0\x02\0\0\x02hi\x04\xf6\xff")?;
/// assert_eq!(view.iter().collect::<Vec<_>>(), [Value::Bytes(b"hi"), Value::Int(5)]);
/// assert_eq!(view.find("5", 0), Some(1));
/// # Ok::<(), ziplist::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct ListRef<'a, F> {
    bytes: &'a [u8],
    len: usize,
    format: PhantomData<F>,
}

impl<'a, F: Format> ListRef<'a, F> {
    /// Validates `bytes`, which must be exactly one list.
    ///
    /// # Errors
    /// Returns the first fault that is found, with its offset.
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        Ok(Self::of_sound(bytes, Blob::<F>::with_sound_header(bytes)?.validate()?))
    }

    pub(super) fn of_sound(bytes: &'a [u8], len: usize) -> Self {
        Self { bytes, len, format: PhantomData }
    }

    /// Returns the list's bytes, exactly as Redis stores them.
    pub fn as_bytes(self) -> &'a [u8] {
        self.bytes
    }

    /// The number of entries.
    pub fn len(self) -> usize {
        self.len
    }

    /// Whether there are no entries.
    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    /// The entry at `index`, reached by a walk from the nearer end.
    pub fn get(self, index: usize) -> Option<Value<'a>> {
        self.entry(index).map(|entry| self.blob().value(&entry))
    }

    /// The first entry.
    pub fn first(self) -> Option<Value<'a>> {
        self.get(0)
    }

    /// The last entry.
    pub fn last(self) -> Option<Value<'a>> {
        self.get(self.len.checked_sub(1)?)
    }

    /// Iterates over the entries, from either end.
    pub fn iter(self) -> Iter<'a, F> {
        Iter::new(self.blob(), self.len)
    }

    /// Returns the index of the first entry that equals `value`, where an integer equals its
    /// decimal digits. It skips `skip` entries after each comparison, so a `skip` of 1 searches the
    /// keys of a hash.
    pub fn find<'v>(self, value: impl Into<Value<'v>>, skip: usize) -> Option<usize> {
        let found = self.find_entry(value.into(), skip)?;
        self.blob().count_between::<ByTags>(F::HEADER_LEN, found.at)
    }

    /// Whether any entry equals `value`. An integer equals its decimal digits.
    pub fn contains<'v>(self, value: impl Into<Value<'v>>) -> bool {
        self.find_entry(value.into(), 0).is_some()
    }

    /// Iterates over the entries two at a time, as a hash's keys and values. An odd last entry is
    /// left out.
    pub fn pairs(
        self,
    ) -> impl DoubleEndedIterator<Item = (Value<'a>, Value<'a>)> + ExactSizeIterator + Clone {
        Pairs::new(self.iter())
    }

    /// Treats the list as a hash, and returns the value of the first [pair](Self::pairs) whose key
    /// equals `key`.
    pub fn lookup<'v>(self, key: impl Into<Value<'v>>) -> Option<Value<'a>> {
        let value = self.blob().entry_or_end(self.find_entry(key.into(), 1)?.end);
        value.expect(VALIDATED).map(|entry| self.blob().value(&entry))
    }

    fn find_entry(self, value: Value, skip: usize) -> Option<Entry> {
        let at = self.blob().find(F::HEADER_LEN, value.text(&mut [0; MAX_DECIMAL_LEN]), skip);
        self.blob().entry_or_end(at.expect(VALIDATED)?).expect(VALIDATED)
    }

    pub(super) fn blob(self) -> Blob<'a, F> {
        Blob::new(self.bytes).expect(VALIDATED)
    }

    pub(super) fn entry(self, index: usize) -> Option<Entry> {
        let from_tail = self.len.checked_sub(index).filter(|&rest| rest > 0)?;
        let index = if index < from_tail { index as isize } else { -(from_tail as isize) };
        self.blob().index(index).expect(VALIDATED)
    }
}

impl<'a, F: Format> TryFrom<&'a [u8]> for ListRef<'a, F> {
    type Error = Error;

    fn try_from(bytes: &'a [u8]) -> Result<Self> {
        Self::new(bytes)
    }
}

impl<F> AsRef<[u8]> for ListRef<'_, F> {
    fn as_ref(&self) -> &[u8] {
        self.bytes
    }
}

impl<'a, F: Format> IntoIterator for ListRef<'a, F> {
    type Item = Value<'a>;
    type IntoIter = Iter<'a, F>;

    fn into_iter(self) -> Iter<'a, F> {
        self.iter()
    }
}

impl<F: Format> PartialEq for ListRef<'_, F> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().map(Value::canonical).eq(other.iter().map(Value::canonical))
    }
}

impl<F: Format> Eq for ListRef<'_, F> {}

impl<F: Format> Hash for ListRef<'_, F> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.len.hash(state);
        self.iter().for_each(|value| value.canonical().hash(state));
    }
}

impl<F: Format> fmt::Debug for ListRef<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
