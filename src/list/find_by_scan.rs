//! Find by scanning: look for the needle's bytes first, and only then work out whether they
//! are an entry, and one that the caller wants compared.
//!
//! A payload can imitate entries, so every candidate is proved by a walk between it and the nearer
//! end. Whenever that is not cheap, the plain walk takes over, which bounds the worst case.

use core::ops::Range;

use super::fast_path::FastPath;
use super::strategy::{BYTES_PER_MARKER, MAX_PROOFS};
use super::ways::ByTags;
use super::{Blob, Codec, END_MARKER, Needle, Outcome};
use crate::error::Result;
use crate::scan::{self, Pattern, Probe, Scan};

impl<F: Codec> Blob<'_, F> {
    /// Goes on from `from`, with a search that began at `start`.
    #[inline(always)]
    pub(super) fn find_by_scan(
        self,
        start: usize,
        mut from: usize,
        needle: &Needle,
        skip: usize,
    ) -> Result<Outcome> {
        // The one thing that is taken on trust: that entries come in whole groups, if the count does.
        let is_grouped = |count: usize| start == F::HEADER_LEN && remainder(count, skip) == 0;
        let ends_in_step = skip == 0 || self.known_count().is_some_and(is_grouped);
        for _ in 0..MAX_PROOFS {
            let (at, met_marker) = match self.first_candidate(from, needle) {
                Scan::Found(at, met_marker) => (at, met_marker),
                Scan::Absent => {
                    FastPath::FindByScan.has_answered();
                    return Ok(Outcome::Absent);
                }
                Scan::GaveUp => break,
            };
            let is_far = self.is_nearer_to_the_tail(from, at)
                && ends_in_step
                && !(F::MAY_END_EARLY && met_marker && self.may_stop_between(from, at));
            let steps = match is_far {
                true => self.count_to_end(at).map(|count| remainder(count, skip)),
                false => self.count_between::<ByTags>(from, at).map(|passed| {
                    match remainder(passed, skip) {
                        0 => 0,
                        past => skip - past + 1,
                    }
                }),
            };
            match steps {
                Some(0) => {
                    FastPath::FindByScan.has_answered();
                    return Ok(Outcome::Found(at));
                }
                Some(steps) => from = self.advance(at, steps)?.0,
                None => break,
            }
        }
        Ok(Outcome::WalkFrom(from))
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

    /// Where the first run of bytes that looks like an entry equal to `needle` starts.
    #[inline(never)]
    pub(super) fn first_candidate(self, from: usize, needle: &Needle) -> Scan<usize> {
        let lead = F::text_lead(needle.text.len());
        let Some(number) = needle.number else {
            return self.scan(&mut Pattern::text(lead, needle.text), from..self.end(), needle);
        };
        // Redis writes it as an integer, so that scan comes first, and bounds the other.
        let bytes = number.to_le_bytes();
        let Some(mut pattern) = F::number_pattern(&bytes) else { return Scan::GaveUp };
        let as_integer = self.scan(&mut pattern, from..self.end(), needle);
        let limit = match as_integer {
            Scan::Found(at, _) => at,
            Scan::Absent => self.end(),
            Scan::GaveUp => return Scan::GaveUp,
        };
        match self.scan(&mut Pattern::digits(lead, needle.text), from..limit, needle) {
            Scan::Absent => as_integer,
            as_text => as_text,
        }
    }

    #[inline(never)]
    fn scan(self, pattern: &mut Pattern, leads: Range<usize>, needle: &Needle) -> Scan<usize> {
        let from = leads.start;
        pattern.search(
            (self.body(), self.stored_count()),
            leads,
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
