//! Walking a validated list from either end.

use core::fmt;
use core::iter::FusedIterator;

use super::{Format, VALIDATED};
use crate::list::Blob;
use crate::value::Value;

/// The entries of a list, from [`ListRef::iter`](crate::ListRef::iter).
#[derive(Clone)]
pub struct Iter<'a, F> {
    blob: Blob<'a, F>,
    front: usize,
    back: usize,
    left: usize,
}

impl<'a, F: Format> Iter<'a, F> {
    pub(super) fn new(blob: Blob<'a, F>, len: usize) -> Self {
        Self { blob, front: F::HEADER_LEN, back: blob.end(), left: len }
    }
}

impl<'a, F: Format> Iterator for Iter<'a, F> {
    type Item = Value<'a>;

    #[inline]
    fn next(&mut self) -> Option<Value<'a>> {
        self.left = self.left.checked_sub(1)?;
        let entry = F::decode(self.blob.body(), self.front).expect(VALIDATED);
        self.front = entry.end;
        Some(self.blob.value(&entry))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl<F: Format> DoubleEndedIterator for Iter<'_, F> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        let entry = self.blob.previous(self.back).expect(VALIDATED)?;
        self.back = entry.at;
        Some(self.blob.value(&entry))
    }
}

impl<F: Format> ExactSizeIterator for Iter<'_, F> {}

impl<F: Format> FusedIterator for Iter<'_, F> {}

impl<F: Format> fmt::Debug for Iter<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

/// Iterates over a list's entries two at a time, and leaves out an odd last one.
#[derive(Clone)]
pub(super) struct Pairs<'a, F>(Iter<'a, F>);

impl<'a, F: Format> Pairs<'a, F> {
    pub(super) fn new(mut entries: Iter<'a, F>) -> Self {
        if entries.len() % 2 == 1 {
            entries.next_back();
        }
        Self(entries)
    }
}

impl<'a, F: Format> Iterator for Pairs<'a, F> {
    type Item = (Value<'a>, Value<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().zip(self.0.next())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len() / 2, Some(self.0.len() / 2))
    }
}

impl<F: Format> DoubleEndedIterator for Pairs<'_, F> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let value = self.0.next_back();
        self.0.next_back().zip(value)
    }
}

impl<F: Format> ExactSizeIterator for Pairs<'_, F> {}
