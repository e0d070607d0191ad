//! Find: the plain walk, and the choice between it and the scan.

use super::{Blob, Codec, Entry, ends_at, pass};
use crate::error::Result;
use crate::hint::prefetch;
use crate::source::Source;
use crate::text;
use crate::value::{Value, parse_decimal};

/// So many entries are compared before any scan. They are reached before one is set up.
pub(super) const NEAR: usize = 4;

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

    #[inline(always)]
    pub fn matches(&self, value: Value) -> bool {
        match value {
            Value::Bytes(stored) => text::equal(stored, self.text),
            Value::Int(number) => self.number == Some(number),
        }
    }
}

pub enum Outcome {
    Found(usize),
    Absent,
    /// Nothing before this offset matches, and the entry here is one to compare.
    WalkFrom(usize),
}

impl<F: Codec> Blob<'_, F> {
    /// The offset of the first entry that reads as `text`, among the one at `from` and every `skip + 1`th
    /// after it.
    #[inline(always)]
    pub fn find(self, from: usize, text: &[u8], skip: usize) -> Result<Option<usize>> {
        let needle = Needle::new(text);
        let limit = if self.is_worth_scanning(from, &needle) {
            prefetch(self.body(), from + 64, 16);
            NEAR
        } else {
            usize::MAX
        };
        let mut outcome = self.walk_to(from, &needle, skip, limit)?;
        if let Outcome::WalkFrom(at) = outcome {
            if self.is_worth_proving(from..at) {
                outcome = self.find_by_scan(from, at, &needle, skip)?;
            }
        }
        if let Outcome::WalkFrom(at) = outcome {
            outcome = self.walk_to(at, &needle, skip, usize::MAX)?;
        }
        Ok(if let Outcome::Found(at) = outcome { Some(at) } else { None })
    }

    #[inline(never)]
    fn walk_to(self, from: usize, needle: &Needle, skip: usize, limit: usize) -> Result<Outcome> {
        // A hash gets a loop of its own, with no inner one.
        let outcome = match skip {
            1 => find_by_walk::<F>(self.body(), from, needle, 1, limit)?,
            _ => find_by_walk::<F>(self.body(), from, needle, skip, limit)?,
        };
        if let Outcome::Found(at) = outcome {
            self.entry(at)?;
        }
        Ok(outcome)
    }

    /// Like `find`, for the first entry whose offset and value are wanted.
    #[inline(always)]
    pub fn find_with(
        self,
        mut at: usize,
        skip: usize,
        mut is_wanted: impl FnMut(usize, Value) -> bool,
    ) -> Result<Option<Entry>> {
        while let Some((end, value)) =
            F::read_then(self.body(), at, |it, value| Some((it.end, value)))
        {
            if is_wanted(at, value) {
                break;
            }
            at = self.advance(end, skip)?.0;
        }
        self.entry_or_end(at)
    }
}

/// Compares up to `limit` entries, from the one at `at`.
#[inline(always)]
pub fn find_by_walk<'a, F: Codec>(
    source: impl Source<'a>,
    mut at: usize,
    needle: &Needle,
    skip: usize,
    limit: usize,
) -> Result<Outcome> {
    let over =
        |at| if ends_at::<F>(source, at) { Ok(Outcome::Absent) } else { Err(F::fault(source, at)) };
    for _ in 0..limit {
        let step = F::read_then(
            source,
            at,
            #[inline(always)]
            |entry, value| {
                entry.prefetch_past(source, true);
                Some((needle.matches(value), entry.end))
            },
        );
        match step {
            Some((true, _)) => return Ok(Outcome::Found(at)),
            Some((false, end)) => at = end,
            None => return over(at),
        }
        for _ in 0..skip {
            let Some(end) = pass::<F>(source, at) else { return over(at) };
            at = end;
        }
    }
    Ok(Outcome::WalkFrom(at))
}
