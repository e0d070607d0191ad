//! Find by scanning: look for the needle's bytes first, and only then work out whether they
//! are an entry, and one that the caller wants compared.
//!
//! A payload can imitate entries, so every candidate is proved by a walk from an offset known to
//! start one. Whenever that is not cheap, the plain walk takes over, which bounds the worst case.

use super::{Blob, Codec, Needle};
use crate::error::Result;
use crate::scan::{self, Scan};

/// Below either of these, the plain walk finds a key before a scan has paid for its set-up.
const MIN_SCAN_ENTRIES: usize = 56;
const MIN_SCAN_BYTES: usize = 320;
/// A scan pays by the byte and a walk by the entry. They break even near this entry size.
const MAX_MEAN_ENTRY: usize = 96;
/// How many true entries at skipped positions (a value equal to the key) are proved in one call.
const MAX_PROOFS: usize = 3;
/// Each proof after the first needs this many entries to be worth its set-up.
const ENTRIES_PER_PROOF: usize = 64;

pub enum Outcome {
    Found(usize),
    Absent,
    /// Nothing before this offset matches, and the entry here is one to compare.
    WalkFrom(usize),
}

impl<F: Codec> Blob<'_, F> {
    #[inline(always)]
    pub(super) fn is_worth_scanning(self, from: usize) -> bool {
        scan::IS_VECTORISED
            && self.stored_count() >= MIN_SCAN_ENTRIES
            && from + MIN_SCAN_BYTES <= self.end()
            && self.end() <= self.stored_count() * MAX_MEAN_ENTRY
    }

    #[inline(never)]
    pub(super) fn find_by_scan(
        self,
        mut from: usize,
        needle: &Needle,
        skip: usize,
    ) -> Result<Outcome> {
        let mut remaining = self.known_count().filter(|_| from == F::HEADER_LEN);
        for _ in 0..MAX_PROOFS.min(1 + self.stored_count() / ENTRIES_PER_PROOF) {
            let at = match self.first_candidate(from, needle) {
                Scan::Found(at) => at,
                Scan::Absent => return Ok(Outcome::Absent),
                Scan::GaveUp => break,
            };
            let Some(distance) = self.prove(from, at, remaining) else { break };
            let past_compared = distance % skip.saturating_add(1);
            if past_compared == 0 {
                return Ok(Outcome::Found(at));
            }
            let (next, passed) = self.advance(at, skip - past_compared + 1)?;
            from = next;
            remaining = remaining.and_then(|count| count.checked_sub(distance + passed));
        }
        Ok(Outcome::WalkFrom(from))
    }

    /// Where the first run of bytes that looks like an entry equal to `needle` starts.
    #[inline(always)]
    fn first_candidate(self, from: usize, needle: &Needle) -> Scan<usize> {
        let (mut first, mut limit) = (Scan::Absent, self.end());
        F::patterns(needle, |pattern| {
            if matches!(first, Scan::GaveUp) {
                return;
            }
            let confirm = |lead| Some((lead, self.start_of_match(from, lead, needle)?));
            match pattern.search((self.body(), self.stored_count()), from..limit, confirm) {
                Scan::Found((lead, at)) => (first, limit) = (Scan::Found(at), lead),
                Scan::Absent => {}
                Scan::GaveUp => first = Scan::GaveUp,
            }
        });
        first
    }

    /// Where an entry that equals `needle` and covers the byte at `lead` could start.
    #[inline(always)]
    fn start_of_match(self, from: usize, lead: usize, needle: &Needle) -> Option<usize> {
        let starts = F::LEAD_DISTANCES.iter().filter_map(|&distance| lead.checked_sub(distance));
        starts.filter(|&at| at >= from).find(|&at| {
            self.entry(at).is_ok_and(|entry| entry.end > lead && needle.matches(self.value(&entry)))
        })
    }

    /// How many entries after `from` the one at `at` comes, or `None` if it is an imitation.
    /// When the entries `remaining` from `from` on are known, the tail serves as well.
    #[inline(always)]
    fn prove(self, from: usize, at: usize, remaining: Option<usize>) -> Option<usize> {
        match remaining {
            Some(remaining) if self.end() - at < at - from => {
                let last = F::last_offset(self.body()).ok()?;
                remaining.checked_sub(self.count_linked(at, last)? + 1)
            }
            _ => self.count_linked(from, at),
        }
    }
}
