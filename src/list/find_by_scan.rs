//! Find by scanning: look for the needle's bytes first, and only then work out whether they
//! are an entry, and one that the caller wants compared.
//!
//! A payload can imitate entries, so every candidate is proved by a count between it and one end.
//! Whenever that is not cheap, the plain walk takes over.
//!
//! **The bound.** A scan reads every byte of a long value, which the C passes in one step. So
//! a count follows the scan from the head, and the scan covers at most [`FREE_BYTES`], plus
//! [`BYTES_PER_ENTRY`] for each entry that has been counted. A proof from the tail takes at most
//! [`FREE_STEPS`], plus [`STEPS_PER_ENTRY`] for each of those entries. The C passes all of them too,
//! since they lie before the first match.

use core::ops::Range;

use super::fast_path::FastPath;
use super::strategy::{BYTES_PER_ENTRY, BYTES_PER_MARKER, FREE_BYTES, FREE_STEPS, LONG_TO_SCAN};
use super::strategy::{MAX_PROOFS, MIN_LANE_ENTRIES, STEPS_PER_ENTRY, is_nearer_to_the_far_end};
use super::ways::ByTags;
use super::{Blob, Codec, END_MARKER, Needle, Outcome, WINDOW};
use crate::error::Result;
use crate::scan::{self, Pattern, Probe, Scan};

/// A stretch of whole entries, none of which is the one that is sought.
#[derive(Clone, Copy)]
pub struct Passed {
    /// It starts with an entry that is to be compared.
    pub start: usize,
    pub end: usize,
    pub entries: usize,
}

impl Passed {
    /// Whether a scan would be slower than a walk, among entries like these.
    #[inline(always)]
    pub fn has_long_entries(self, needle: &Needle) -> bool {
        (self.end - self.start) / LONG_TO_SCAN * needle.scans() > self.entries
    }
}

/// What a scan has come to.
pub enum Candidate {
    /// Bytes that look like the entry, and whether the scan may have passed a byte of 0xff.
    At {
        start: usize,
        met_marker: bool,
    },
    None,
    /// The entries have become long. Short ones may follow.
    AmongLongEntries,
    /// There are too many false alarms, or there is damage.
    GaveUp,
}

impl<F: Codec> Blob<'_, F> {
    /// Goes on after what has been `passed`, with a search that began at `start`. It hands the search
    /// back only among long entries.
    #[inline(always)]
    pub(super) fn find_by_scan(
        self,
        start: usize,
        mut passed: Passed,
        needle: &Needle,
        skip: usize,
    ) -> Result<Outcome> {
        // The one thing that is taken on trust: that entries come in whole groups, if the count does.
        let is_grouped = |count: usize| start == F::HEADER_LEN && remainder(count, skip) == 0;
        let ends_in_step = skip == 0 || self.known_count().is_some_and(is_grouped);
        for _ in 0..MAX_PROOFS {
            let (at, met_marker) = match self.next_candidate(&mut passed, needle) {
                Candidate::At { start, met_marker } => (start, met_marker),
                Candidate::None => {
                    FastPath::FindByScan.has_answered();
                    return Ok(Outcome::Absent);
                }
                Candidate::AmongLongEntries => {
                    return Ok(Outcome::WalkFrom(self.next_group(passed, skip)?));
                }
                Candidate::GaveUp => break,
            };
            let from_tail =
                ends_in_step.then(|| self.count_from_tail(passed, at, met_marker)).flatten();
            let to_next_group = match from_tail {
                Some(count) => remainder(count, skip),
                None => {
                    let Some(count) = self.count_between::<ByTags>(passed.end, at) else { break };
                    steps_to_next_group(passed.entries + count, skip)
                }
            };
            if to_next_group == 0 {
                FastPath::FindByScan.has_answered();
                return Ok(Outcome::Found(at));
            }
            // It is a value that equals the key.
            let end = self.advance(at, to_next_group)?.0;
            passed = Passed { start: end, end, entries: 0 };
        }
        self.walk_by_branches(self.next_group(passed, skip)?, needle, skip, usize::MAX)
    }

    /// The first entry to compare after those that have been `passed`.
    #[inline(always)]
    fn next_group(self, passed: Passed, skip: usize) -> Result<usize> {
        Ok(self.advance(passed.end, steps_to_next_group(passed.entries, skip))?.0)
    }

    /// The number of entries from `at` on, if that is the quicker proof, and is within the bound.
    #[inline(always)]
    fn count_from_tail(self, passed: Passed, at: usize, met_marker: bool) -> Option<usize> {
        let (before, after) = (at - passed.end, self.end() - at);
        let limit = FREE_STEPS + STEPS_PER_ENTRY * passed.entries;
        let is_quicker = is_nearer_to_the_far_end(before, after)
            && self.entries_in(after) <= limit
            && !(F::MAY_END_EARLY && met_marker && self.may_stop_between(passed.end, at));
        is_quicker.then(|| self.count_to_end(at, limit))?
    }

    /// Whether an early end marker could lie in `from..to`. The tail would not know of it.
    #[inline(never)]
    pub(super) fn may_stop_between(self, from: usize, to: usize) -> bool {
        let marker = [Probe::exactly(0, END_MARKER)];
        let mut after = from;
        // Binary values are full of such bytes, and a walk from the head is then cheaper.
        for _ in 0..=(to - from) / BYTES_PER_MARKER {
            match scan::first_hit(self.body(), after..to, &marker).hit {
                None => return false,
                Some(at) if at == from || F::may_end_at(self.body(), at) => break,
                Some(at) => after = at + 1,
            }
        }
        true
    }

    /// The first run of bytes, after what has been `passed`, that looks like an entry equal to
    /// `needle`. It adds to `passed` what it counts on the way.
    #[inline(never)]
    pub(super) fn next_candidate(self, passed: &mut Passed, needle: &Needle) -> Candidate {
        let lead = F::text_lead(needle.text.len());
        let bytes = needle.number.unwrap_or(0).to_le_bytes();
        // Redis writes a number as an integer, so that scan comes first, and bounds the other.
        let (mut first, mut digits) = match needle.number.map(|_| F::number_pattern(&bytes)) {
            None => (Pattern::text(lead, needle.text), None),
            Some(Some(integer)) => (integer, Some(Pattern::digits(lead, needle.text))),
            Some(None) => return Candidate::GaveUp,
        };
        let per_entry = BYTES_PER_ENTRY / needle.scans();
        let (mut scanned, mut allowed) = (passed.end, FREE_BYTES);
        let mut met_marker = false;
        loop {
            let leads = scanned..self.end().min(scanned.saturating_add(allowed));
            if !self.looks_short(leads.clone()) {
                return Candidate::AmongLongEntries;
            }
            let mut found =
                self.scan(&mut first, passed.end, leads.clone(), needle, &mut met_marker);
            if let (Some(digits), Scan::Found(_) | Scan::Absent) = (&mut digits, found) {
                let end = if let Scan::Found(at) = found { at } else { leads.end };
                match self.scan(digits, passed.end, leads.start..end, needle, &mut met_marker) {
                    Scan::Absent => {}
                    as_digits => found = as_digits,
                }
            }
            match found {
                Scan::Found(start) => return Candidate::At { start, met_marker },
                Scan::GaveUp => return Candidate::GaveUp,
                Scan::Absent if leads.end == self.end() => return Candidate::None,
                Scan::Absent => {}
            }
            let wanted = MIN_LANE_ENTRIES.max((self.end() - leads.end) / per_entry);
            let Some(counted) = self.count_scanned(passed.end, leads.end, wanted) else {
                return Candidate::GaveUp;
            };
            (passed.end, passed.entries) = (counted.end, passed.entries + counted.entries);
            if counted.has_long_entries(needle) {
                return Candidate::AmongLongEntries;
            }
            (scanned, allowed) =
                (leads.end.max(counted.end), per_entry * counted.entries.max(WINDOW));
        }
    }

    /// Whether two glances into a stretch each see more than plain text, as they would among short
    /// entries. A wrong answer is caught by the count, but only after the scan has spent its allowance.
    #[inline(always)]
    fn looks_short(self, stretch: Range<usize>) -> bool {
        let glances = [stretch.len() / 8, stretch.len() / 2].map(|bytes| stretch.start + bytes);
        stretch.len() < 8 * WINDOW || glances.into_iter().all(|at| self.marks(at) != Some(0))
    }

    /// Counts about `wanted` entries from `start`, or as many as lie before `scanned`.
    #[inline(never)]
    fn count_scanned(self, start: usize, scanned: usize, wanted: usize) -> Option<Passed> {
        // A guess may land two windows on, and an entry's lead byte comes a little after its start.
        let goal =
            (start + self.bytes_in(wanted + wanted / 8)).min(scanned.saturating_sub(2 * WINDOW));
        let cut = self.guess_boundary(goal, false).filter(|&cut| cut > start);
        let (end, entries) =
            self.count_towards::<ByTags>(start, cut.unwrap_or(goal), cut.is_some(), usize::MAX)?;
        Some(Passed { start, end, entries })
    }

    /// The first match whose lead byte is in `leads`, and which starts at `from` or later.
    #[inline(never)]
    fn scan(
        self,
        pattern: &mut Pattern,
        from: usize,
        leads: Range<usize>,
        needle: &Needle,
        met_marker: &mut bool,
    ) -> Scan<usize> {
        pattern.search(
            self.body(),
            leads,
            met_marker,
            #[inline(always)]
            |lead| self.start_of_match(from, lead, needle),
        )
    }

    /// Where an entry that equals `needle` and covers the byte at `lead` could start.
    #[inline(always)]
    fn start_of_match(self, from: usize, lead: usize, needle: &Needle) -> Option<usize> {
        for &distance in F::LEAD_DISTANCES {
            let at = lead.checked_sub(distance).filter(|&at| at >= from)?;
            let is_match = F::read_then(
                self.body(),
                at,
                #[inline(always)]
                |it, value| Some(it.end > lead && needle.matches(value)),
            );
            if is_match == Some(true) && self.entry(at).is_ok() {
                return Some(at);
            }
        }
        None
    }
}

/// `count % (skip + 1)`. Nearly every skip is 0 or 1, which need no division.
#[inline(always)]
fn remainder(count: usize, skip: usize) -> usize {
    if skip <= 1 { count & skip } else { count % skip.saturating_add(1) }
}

/// How many entries are skipped after so many have been `passed`, before the next is compared.
#[inline(always)]
fn steps_to_next_group(passed: usize, skip: usize) -> usize {
    match remainder(passed, skip) {
        0 => 0,
        into_group => skip - into_group + 1,
    }
}
