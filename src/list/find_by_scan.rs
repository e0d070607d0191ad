//! Find by scanning: look for the needle's bytes first, and only then work out whether they
//! are an entry, and one that the caller wants compared.
//!
//! A payload can imitate entries, so every candidate is proved by a walk from an offset known to
//! start one. Whenever that is not cheap, the plain walk takes over, which bounds the worst case.

use super::{Blob, Codec, END_MARKER, Needle};
use crate::bytes;
use crate::error::Result;
use crate::scan::{self, Pattern, Scan};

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
        bytes::look_at_ends(self.body());
        let stride = skip.saturating_add(1);
        // The one thing that is taken on trust: that entries come in whole groups, if the count does.
        let is_grouped = |count: usize| from == F::HEADER_LEN && count % stride == 0;
        let ends_in_step = skip == 0 || self.known_count().is_some_and(is_grouped);
        for _ in 0..MAX_PROOFS.min(1 + self.stored_count() / ENTRIES_PER_PROOF) {
            let (at, met_marker) = match self.first_candidate(from, needle) {
                Scan::Found(at, met_marker) => (at, met_marker),
                Scan::Absent => return Ok(Outcome::Absent),
                Scan::GaveUp => break,
            };
            let from_tail = ends_in_step
                && self.end() - at < at - from
                && !(F::MAY_END_EARLY && met_marker && self.may_stop_between(from, at));
            match self.steps_to_compared(from, at, stride, from_tail) {
                Some(0) => return Ok(Outcome::Found(at)),
                Some(steps) => from = self.advance(at, steps)?.0,
                None => break,
            }
        }
        Ok(Outcome::WalkFrom(from))
    }

    /// Where the first run of bytes that looks like an entry equal to `needle` starts.
    #[inline(never)]
    fn first_candidate(self, from: usize, needle: &Needle) -> Scan<usize> {
        let (mut first, mut limit) = (Scan::Absent, self.end());
        F::patterns(needle, |pattern| {
            if matches!(first, Scan::GaveUp) {
                return;
            }
            let confirm = |lead| Some((lead, self.start_of_match(from, lead, needle)?));
            match pattern.search((self.body(), self.stored_count()), from..limit, confirm) {
                Scan::Found((lead, at), met) => (first, limit) = (Scan::Found(at, met), lead),
                Scan::Absent => {}
                Scan::GaveUp => first = Scan::GaveUp,
            }
        });
        first
    }

    /// Where an entry that equals `needle` and covers the byte at `lead` could start.
    fn start_of_match(self, from: usize, lead: usize, needle: &Needle) -> Option<usize> {
        let starts = F::LEAD_DISTANCES.iter().filter_map(|&distance| lead.checked_sub(distance));
        starts.filter(|&at| at >= from).find(|&at| {
            self.entry(at).is_ok_and(|entry| entry.end > lead && needle.matches(self.value(&entry)))
        })
    }

    /// Proves that a walk from `from` comes to an entry at `at`, and says how many steps after
    /// that it next compares one.
    fn steps_to_compared(
        self,
        from: usize,
        at: usize,
        stride: usize,
        from_tail: bool,
    ) -> Option<usize> {
        if from_tail {
            let last = self.last_if_sound()?;
            return Some((self.count_linked(at, last.at)? + 1) % stride);
        }
        let past_compared = self.count_linked(from, at)? % stride;
        Some(if past_compared == 0 { 0 } else { stride - past_compared })
    }

    /// Whether an early end marker could lie in `from..to`. The tail would not know of it.
    #[inline(never)]
    fn may_stop_between(self, from: usize, to: usize) -> bool {
        let could_stop = |at| (at == from || F::may_end_at(self.body(), at)).then_some(());
        let haystack = (self.body(), self.stored_count());
        let marker = Pattern::new([END_MARKER], &[]).search(haystack, from..to, could_stop);
        !matches!(marker, Scan::Absent)
    }
}
