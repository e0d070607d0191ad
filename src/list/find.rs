//! `ziplistFind` and `lpFind`: the plain walk, and the order in which the fast paths are tried.
//!
//! A search compares one entry, skips `skip` entries, and repeats. An entry that is compared and
//! those that are skipped after it make a *group*, such as a hash's field and value.

use super::codec::{BY_BRANCHES, BY_TABLE, WITH_NUMBER, pass};
use super::find_by_scan::Passed;
use super::metadata::past_metadata;
use super::strategy::NEAR_GROUPS;
use super::{Blob, Codec, Entry, ends_at};
use crate::error::Result;
use crate::source::{FORWARDS, Source};
use crate::text;
use crate::value::{Value, parse_decimal};

/// The text to look for, and the integer that it spells, if any.
pub struct Needle<'a> {
    pub text: &'a [u8],
    pub number: Option<i64>,
}

impl<'a> Needle<'a> {
    #[inline(always)]
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, number: parse_decimal(text) }
    }

    /// Returns how many times a scan must go over the bytes. A number takes two, because it may be
    /// stored as an integer or as text.
    #[inline(always)]
    pub fn scans(&self) -> usize {
        1 + usize::from(self.number.is_some())
    }

    #[inline(always)]
    pub fn matches(&self, value: Value) -> bool {
        match value {
            Value::Bytes(stored) => text::equal(stored, self.text),
            Value::Int(number) => self.number == Some(number),
        }
    }
}

/// The result of one stage of a search.
pub enum Outcome {
    Found(usize),
    Absent,
    /// The search is not over. Nothing before this offset matches, and a group starts here.
    WalkFrom(usize),
}

impl<F: Codec> Blob<'_, F> {
    /// Returns the offset of the first entry that equals `text`. It compares the entry at `from`,
    /// and every `skip + 1`th entry after that.
    #[inline(always)]
    pub fn find(self, from: usize, text: &[u8], skip: usize) -> Result<Option<usize>> {
        self.prefetch_for_find(from);
        let needle = Needle::new(text);
        let groups = if self.walks_by_branches() { NEAR_GROUPS } else { usize::MAX };
        match self.walk_to::<BY_TABLE>(from, &needle, skip, groups)? {
            Outcome::Found(at) => Ok(Some(at)),
            Outcome::Absent => Ok(None),
            Outcome::WalkFrom(at) => self.find_further(from, at, &needle, skip),
        }
    }

    /// Continues a search from `at`, after the first [`NEAR_GROUPS`] groups, which began at `from`,
    /// had no match.
    #[inline(never)]
    fn find_further(
        self,
        from: usize,
        at: usize,
        needle: &Needle,
        skip: usize,
    ) -> Result<Option<usize>> {
        let entries_in = |groups: usize| groups.saturating_mul(skip.saturating_add(1));
        let mut passed = Passed { start: from, end: at, entries: entries_in(NEAR_GROUPS) };
        let mut outcome = Outcome::WalkFrom(at);
        if self.seems_regular(passed.entries, at - from) {
            outcome = self.find_by_stride(at, needle, skip)?;
        }
        // A scan is slow among long entries, so those are walked. Each walk goes four times as far
        // as the one before, and the size of the entries that it passed decides whether to scan
        // again.
        let mut groups = if self.is_worth_scanning(needle) { NEAR_GROUPS } else { usize::MAX };
        while let Outcome::WalkFrom(at) = outcome {
            if groups < usize::MAX && !passed.has_long_entries(needle) {
                outcome = self.find_by_scan(
                    from,
                    Passed { start: at, end: at, entries: 0 },
                    needle,
                    skip,
                )?;
            }
            let Outcome::WalkFrom(start) = outcome else { break };
            groups = groups.saturating_mul(4);
            outcome = self.walk_by_branches(start, needle, skip, groups)?;
            if let Outcome::WalkFrom(end) = outcome {
                passed = Passed { start, end, entries: entries_in(groups) };
            }
        }
        Ok(if let Outcome::Found(at) = outcome { Some(at) } else { None })
    }

    #[inline(never)]
    pub(super) fn walk_by_branches(
        self,
        from: usize,
        needle: &Needle,
        skip: usize,
        limit: usize,
    ) -> Result<Outcome> {
        self.walk_to::<BY_BRANCHES>(from, needle, skip, limit)
    }

    #[inline(always)]
    fn walk_to<const BRANCHES: bool>(
        self,
        from: usize,
        needle: &Needle,
        skip: usize,
        limit: usize,
    ) -> Result<Outcome> {
        // A constant `skip` removes the inner loop, so hashes (1) and sets (0) get their own
        // copies.
        let outcome = match skip {
            1 => find_by_walk::<F, BRANCHES>(self.bounded_body(), from, needle, 1, limit)?,
            0 if BRANCHES => {
                find_by_walk::<F, BRANCHES>(self.bounded_body(), from, needle, 0, limit)?
            }
            _ => find_by_walk::<F, BRANCHES>(self.bounded_body(), from, needle, skip, limit)?,
        };
        if let Outcome::Found(at) = outcome {
            self.entry(at)?;
        }
        Ok(outcome)
    }

    /// Like `find`, but returns the first entry for whose offset and value `is_wanted` is true.
    #[inline(always)]
    pub fn find_with(
        self,
        mut at: usize,
        skip: usize,
        mut is_wanted: impl FnMut(usize, Value) -> bool,
    ) -> Result<Option<Entry>> {
        at = self.past_metadata(at);
        while let Some((end, value)) =
            F::read_then(self.body(), at, |it, value| Some((it.end, value)))
        {
            if is_wanted(at, value) {
                break;
            }
            at = self.advance(self.past_metadata(end), skip)?.at;
        }
        self.entry_or_end(at)
    }
}

/// The plain walk. Compares up to `limit` entries, starting with the one at `at`.
#[inline(always)]
pub fn find_by_walk<'a, F: Codec, const BRANCHES: bool>(
    source: impl Source<'a>,
    mut at: usize,
    needle: &Needle,
    skip: usize,
    limit: usize,
) -> Result<Outcome> {
    let over =
        |at| if ends_at::<F>(source, at) { Ok(Outcome::Absent) } else { Err(F::fault(source, at)) };
    for _ in 0..limit {
        at = past_metadata::<F>(source, at);
        let is_match_and_end = F::open::<_, WITH_NUMBER, BRANCHES>(
            source,
            at,
            #[inline(always)]
            |entry, number| {
                entry.prefetch_past(source, FORWARDS);
                Some((needle.matches(entry.value(source, number)?), entry.end))
            },
        );
        match is_match_and_end {
            Some((true, _)) => return Ok(Outcome::Found(at)),
            Some((false, end)) => at = end,
            None => return over(at),
        }
        for _ in 0..skip {
            at = past_metadata::<F>(source, at);
            let Some(end) = pass::<F, BRANCHES>(source, at) else { return over(at) };
            at = end;
        }
    }
    Ok(Outcome::WalkFrom(at))
}
