//! Patterns to scan for.
//!
//! A pattern's *lead* is its first byte, or the offset at which that byte lies. A *probe* tests one
//! byte at a fixed distance from the lead. The kernel tests only three probes, so it can report a
//! *false alarm*: a position where they pass but the whole pattern does not match. This module
//! chooses the probes, and improves the choice after each false alarm.

use core::ops::Range;

use super::kernel;
use crate::text::last_difference;

/// A search gives up if it meets more than one false alarm in this many bytes. Handling one takes
/// about as long as the plain walk over that many bytes of short entries.
const BYTES_PER_FALSE_ALARM: usize = 192;
/// This many false alarms are tolerated at first, while the probes are still being improved.
const FREE_FALSE_ALARMS: usize = 5;

/// A test of the byte at `offset` from a pattern's lead.
#[derive(Clone, Copy)]
pub struct Probe {
    pub(super) offset: usize,
    /// The bits that the test ignores. They are set in the byte before it is compared with
    /// `wanted`.
    pub(super) free_bits: u8,
    pub(super) wanted: u8,
}

impl Probe {
    /// Makes a probe that passes each of `bytes`. It ignores the bits in which those differ, so it
    /// may pass other bytes too.
    #[inline(always)]
    pub fn any_of<const N: usize>(offset: usize, bytes: [u8; N]) -> Self {
        let free_bits = bytes.iter().fold(0, |bits, byte| bits | (byte ^ bytes[0]));
        Self { offset, free_bits, wanted: bytes[0] | free_bits }
    }

    #[inline(always)]
    pub fn exactly(offset: usize, wanted: u8) -> Self {
        Self { offset, free_bits: 0, wanted }
    }

    #[inline(always)]
    pub(super) fn passes(self, byte: u8) -> bool {
        byte | self.free_bits == self.wanted
    }
}

/// A lead byte followed by an exact text, and the three probes that the kernel tests for them.
#[derive(Clone, Copy)]
pub struct Pattern<'a> {
    lead: Probe,
    text: &'a [u8],
    probes: [Probe; 3],
    /// The false alarms in all searches so far. One with a long text counts as several, since it
    /// takes longer to compare.
    false_alarms: usize,
    /// The bytes that those searches have covered.
    covered: usize,
}

#[derive(Clone, Copy)]
pub enum Scan<T> {
    Found(T),
    Absent,
    /// There were so many false alarms that a walk would be faster.
    GaveUp,
}

impl<'a> Pattern<'a> {
    /// Makes a pattern that consists only of these probes. The first must be at offset 0.
    #[inline(always)]
    pub fn of(probes: [Probe; 3]) -> Self {
        Self { lead: probes[0], text: &[], probes, false_alarms: 0, covered: 0 }
    }

    #[inline(always)]
    pub fn text(lead: Probe, text: &'a [u8]) -> Self {
        let mut pattern = Self { text, ..Self::of([lead; 3]) };
        pattern.probe_up_to(text.len());
        pattern
    }

    /// Makes a pattern for the little-endian bytes of an integer. It probes no further than the
    /// fourth byte, since timestamps share their highest bytes. It probes the lowest only in a
    /// small integer, since ids often share that.
    #[inline(always)]
    pub fn integer(lead: Probe, bytes: &'a [u8]) -> Self {
        let mut pattern = Self { text: bytes, ..Self::of([lead; 3]) };
        pattern.probe_up_to(bytes.len().min(4));
        pattern
    }

    /// Makes a pattern for a number stored as text. Digits occur inside all kinds of strings, so it
    /// also probes the lead.
    #[inline(always)]
    pub fn digits(lead: Probe, text: &'a [u8]) -> Self {
        let mut pattern = Self::text(lead, text);
        pattern.probes[2] = lead;
        pattern
    }

    /// Calls `confirm` on each lead in `leads` that passes the probes, and returns the first result
    /// that is not `None`. It sets `met_ff` if it may have passed a byte of 0xff.
    #[inline(always)]
    pub fn search<T>(
        &mut self,
        haystack: &[u8],
        leads: Range<usize>,
        met_ff: &mut bool,
        mut confirm: impl FnMut(usize) -> Option<T>,
    ) -> Scan<T> {
        let len = self.text.len();
        let mut at = leads.start;
        let end = leads.end.min(haystack.len().saturating_sub(len));
        loop {
            let sweep = kernel::first_hit(haystack, at..end, &self.probes);
            *met_ff |= sweep.met_ff;
            self.covered += sweep.hit.unwrap_or(end).saturating_sub(at);
            let Some(hit) = sweep.hit else { return Scan::Absent };
            if let Some(found) = self.lead.passes(haystack[hit]).then(|| confirm(hit)).flatten() {
                return Scan::Found(found);
            }
            self.learn_from(&haystack[hit + 1..][..len], self.false_alarms == 0);
            (at, self.false_alarms) = (hit + 1, self.false_alarms + 1 + len / 64);
            if self.false_alarms > FREE_FALSE_ALARMS + self.covered / BYTES_PER_FALSE_ALARM {
                return Scan::GaveUp;
            }
        }
    }

    /// Moves a probe to the last byte at which `seen`, the text of a false alarm, differs from the
    /// pattern. Keys often share prefixes and suffixes, and this finds the part that varies. After
    /// the first false alarm all three probes move, since the bytes just before that one tend to
    /// vary too.
    #[inline(never)]
    fn learn_from(&mut self, seen: &[u8], is_first: bool) {
        let [a, b, _] = self.probes;
        match last_difference(seen, self.text) {
            Some(index) if is_first => self.probe_up_to(index + 1),
            Some(index) => self.probes = [self.probe(index + 1), a, b],
            None if self.text.is_empty() => {}
            None => self.probes = [self.lead, a, b],
        }
    }

    #[inline(always)]
    fn probe(&self, offset: usize) -> Probe {
        let byte = self.text.get(offset.wrapping_sub(1));
        byte.map_or(self.lead, |&byte| Probe::exactly(offset, byte))
    }

    #[inline(always)]
    fn probe_up_to(&mut self, last: usize) {
        self.probes = [0, 1, 2].map(|back| self.probe(last.saturating_sub(back)));
    }
}
