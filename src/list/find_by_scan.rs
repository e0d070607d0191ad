//! Find by scanning: search the raw bytes for the needle with vector instructions, and only then
//! work out whether a match is a real entry, and one that the caller wants compared.
//!
//! A string can contain bytes that look like entries, so a match is only a *candidate*. It is
//! *proved* by counting the entries between it and one end of the list. Whenever that is not cheap,
//! the plain walk takes over.
//!
//! **The bound.** A scan reads every byte of a long value, which the C passes in one step. To keep
//! the scan from doing far more work than the C, a count of entries follows behind it from the
//! head. The scan may cover [`FREE_BYTES`], plus [`BYTES_PER_ENTRY`] for each entry counted. A
//! proof from the tail may take [`FREE_STEPS`], plus [`STEPS_PER_ENTRY`] for each entry counted.
//! The C has to pass all the counted entries too, since they lie before the first match.

use core::ops::Range;

use super::fast_path::FastPath;
use super::lanes::QUICK_GUESS_ONLY;
use super::strategy::{
    BYTES_PER_ENTRY, BYTES_PER_MARKER, FREE_BYTES, FREE_STEPS, TOO_LONG_TO_SCAN,
};
use super::strategy::{MAX_PROOFS, MIN_LANE_ENTRIES, STEPS_PER_ENTRY, is_nearer_to_the_far_end};
use super::ways::ByTags;
use super::{Blob, Codec, END_MARKER, Needle, Outcome, WINDOW, Walked};
use crate::error::Result;
use crate::scan::{self, Pattern, Probe, Scan};

/// A run of whole entries that the search has passed without a match.
#[derive(Clone, Copy)]
pub struct Passed {
    /// The offset of the first entry, which is the first of a group.
    pub start: usize,
    pub end: usize,
    pub entries: usize,
}

impl Passed {
    /// Whether these entries are so long, on average, that a scan would be slower than a walk.
    #[inline(always)]
    pub fn has_long_entries(self, needle: &Needle) -> bool {
        (self.end - self.start) / TOO_LONG_TO_SCAN * needle.scans() > self.entries
    }
}

/// The result of scanning for the next candidate.
pub enum Candidate {
    /// The bytes at `start` look like the wanted entry. `met_marker` is set if the scan may have
    /// passed a byte of 0xff, which could be an early end marker.
    At { start: usize, met_marker: bool },
    /// The rest of the list has no match.
    None,
    /// The scan stopped because the entries here are long. It may be worth trying again further on.
    AmongLongEntries,
    /// The scan cannot go on: it met too many false matches or a damaged entry, or has no pattern
    /// for this needle.
    GaveUp,
}

impl<F: Codec> Blob<'_, F> {
    /// Continues a search that began at `start`, from the end of `passed`. Returns `WalkFrom` only
    /// if it comes to long entries.
    #[inline(always)]
    pub(super) fn find_by_scan(
        self,
        start: usize,
        mut passed: Passed,
        needle: &Needle,
        skip: usize,
    ) -> Result<Outcome> {
        // A proof from the tail needs the list to end with a whole group. The header's count is
        // trusted for that, and for nothing else.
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
            // The match is an entry that is skipped, such as a value that equals the wanted field.
            let end = self.advance(at, to_next_group)?.at;
            passed = Passed { start: end, end, entries: 0 };
        }
        self.walk_by_branches(self.next_group(passed, skip)?, needle, skip, usize::MAX)
    }

    /// Returns the offset of the first group that starts at or after the end of `passed`.
    #[inline(always)]
    fn next_group(self, passed: Passed, skip: usize) -> Result<usize> {
        Ok(self.advance(passed.end, steps_to_next_group(passed.entries, skip))?.at)
    }

    /// Counts the entries from `at` to the end of the list. Returns `None` if a count from the head
    /// would be quicker, or if this one would exceed the bound.
    #[inline(always)]
    fn count_from_tail(self, passed: Passed, at: usize, met_marker: bool) -> Option<usize> {
        let before = at - passed.end;
        let after = self.end() - at;
        let limit = FREE_STEPS + STEPS_PER_ENTRY * passed.entries;
        let is_quicker = is_nearer_to_the_far_end(before, after)
            && self.entries_in(after) <= limit
            && !(F::MAY_END_EARLY && met_marker && self.may_stop_between(passed.end, at));
        is_quicker.then(|| self.count_to_end(at, limit))?
    }

    /// Whether an early end marker could lie in `from..to`. The C's walk would stop there, and a
    /// count from the tail would not notice.
    #[inline(never)]
    pub(super) fn may_stop_between(self, from: usize, to: usize) -> bool {
        let marker = [Probe::exactly(0, END_MARKER)];
        let mut after = from;
        // Binary values have many bytes of 0xff. After a few, a count from the head is cheaper than
        // checking each.
        for _ in 0..=(to - from) / BYTES_PER_MARKER {
            match scan::first_hit(self.body(), after..to, &marker).hit {
                None => return false,
                Some(at) if at == from || F::may_end_at(self.body(), at) => break,
                Some(at) => after = at + 1,
            }
        }
        true
    }

    /// Scans from the end of `passed` for the first bytes that look like an entry equal to
    /// `needle`. It extends `passed` by the entries that it counts on the way.
    #[inline(never)]
    pub(super) fn next_candidate(self, passed: &mut Passed, needle: &Needle) -> Candidate {
        let lead = F::text_lead(needle.text.len());
        let bytes = needle.number.unwrap_or(0).to_le_bytes();
        // Redis stores a number as an integer, so that form is scanned for first. The scan for its
        // digits then need only go as far as the first scan's match.
        let (mut first, mut digits) = match needle.number.map(|_| F::number_pattern(&bytes)) {
            None => (Pattern::text(lead, needle.text), None),
            Some(Some(integer)) => (integer, Some(Pattern::digits(lead, needle.text))),
            Some(None) => return Candidate::GaveUp,
        };
        let per_entry = BYTES_PER_ENTRY / needle.scans();
        let mut scanned = passed.end;
        let mut allowed = FREE_BYTES;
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

    /// Guesses whether `stretch` holds short entries: it samples two windows, and each must have a
    /// byte that stands out from text. The count that follows the scan corrects a wrong guess, but
    /// only after the scan has spent its allowance.
    #[inline(always)]
    fn looks_short(self, stretch: Range<usize>) -> bool {
        let glances = [stretch.len() / 8, stretch.len() / 2].map(|bytes| stretch.start + bytes);
        stretch.len() < 8 * WINDOW || glances.into_iter().all(|at| self.marks(at) != Some(0))
    }

    /// Counts about `wanted` entries from `start`, but stops short of the offset `scanned`.
    #[inline(never)]
    fn count_scanned(self, start: usize, scanned: usize, wanted: usize) -> Option<Passed> {
        // The count must not pass an entry that the scan has yet to see. So it aims two windows
        // short: a guessed boundary can lie beyond its goal, and the scan finds an entry by a byte
        // that comes a little after its start.
        let goal =
            (start + self.bytes_in(wanted + wanted / 8)).min(scanned.saturating_sub(2 * WINDOW));
        let cut = self.guess_boundary(goal, QUICK_GUESS_ONLY).filter(|&cut| cut > start);
        let Walked { at: end, entries } =
            self.count_towards::<ByTags>(start, cut.unwrap_or(goal), cut.is_some(), usize::MAX)?;
        Some(Passed { start, end, entries })
    }

    /// Returns the start of the first candidate whose pattern begins in `leads`, and whose entry
    /// starts at `from` or later.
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

    /// Returns an offset, from `from` on, at which the bytes decode as an entry that equals
    /// `needle` and includes the byte at `lead`.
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

/// Returns `count % (skip + 1)`. Nearly every skip is 0 or 1, and those need no division.
#[inline(always)]
fn remainder(count: usize, skip: usize) -> usize {
    if skip <= 1 { count & skip } else { count % skip.saturating_add(1) }
}

/// Returns how many more entries must be skipped to reach the start of a group, after `passed`
/// entries.
#[inline(always)]
fn steps_to_next_group(passed: usize, skip: usize) -> usize {
    match remainder(passed, skip) {
        0 => 0,
        into_group => skip - into_group + 1,
    }
}
