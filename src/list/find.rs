//! Find: the plain walk, and the choice between it and the scan.

use super::find_by_scan::Outcome;
use super::{Blob, Codec, Entry, ends_at, pass};
use crate::bytes::{self, Source};
use crate::error::Result;
use crate::value::{Value, parse_decimal};

/// The text to look for, and the integer that it also stands for.
pub struct Needle<'a> {
    pub text: &'a [u8],
    pub number: Option<i64>,
}

impl<'a> Needle<'a> {
    #[inline(always)]
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, number: parse_decimal(text) }
    }

    pub fn matches(&self, value: Value) -> bool {
        match value {
            Value::Bytes(text) => bytes::equal(text, self.text),
            Value::Int(number) => self.number == Some(number),
        }
    }
}

impl<F: Codec> Blob<'_, F> {
    /// The first entry that reads as `text`, among the one at `from` and every `skip + 1`th
    /// after it.
    pub fn find(self, mut from: usize, text: &[u8], skip: usize) -> Result<Option<Entry>> {
        let needle = Needle::new(text);
        if self.is_worth_scanning(from) {
            match self.find_by_scan(from, &needle, skip)? {
                Outcome::Found(at) => return self.entry(at).map(Some),
                Outcome::Absent => return Ok(None),
                Outcome::WalkFrom(at) => from = at,
            }
        }
        find_by_walk::<F>(self.body(), from, &needle, skip)?.map(|at| self.entry(at)).transpose()
    }

    /// Like `find`, for the first entry whose offset and value are wanted.
    pub fn find_with(
        self,
        mut at: usize,
        skip: usize,
        mut is_wanted: impl FnMut(usize, Value) -> bool,
    ) -> Result<Option<Entry>> {
        while let Some(entry) = self.entry_or_end(at)? {
            if is_wanted(at, self.value(&entry)) {
                return Ok(Some(entry));
            }
            at = self.advance(entry.end, skip)?.0;
        }
        Ok(None)
    }
}

pub fn find_by_walk<'a, F: Codec>(
    source: impl Source<'a>,
    mut at: usize,
    needle: &Needle,
    skip: usize,
) -> Result<Option<usize>> {
    while !ends_at::<F>(source, at) {
        let (is_match, end) = if let Some(entry) = F::short_text(source, at) {
            (bytes::equal(entry.text(source), needle.text), entry.end)
        } else {
            let entry = pass::<F>(source, at)?;
            (needle.matches(F::value(source, &entry)), entry.end)
        };
        if is_match {
            return Ok(Some(at));
        }
        at = end;
        for _ in 0..skip {
            if ends_at::<F>(source, at) {
                return Ok(None);
            }
            at = pass::<F>(source, at)?.end;
        }
    }
    Ok(None)
}
