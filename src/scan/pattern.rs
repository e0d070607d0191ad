//! Chooses which three bytes of a pattern the kernel tests, and sifts what it finds.

use core::ops::Range;

use super::kernel;
use crate::text::last_difference;

/// A false alarm takes about as long as the plain walk does over this many bytes of short entries.
/// A search gives up if they come more thickly,
const BYTES_PER_FALSE_ALARM: usize = 192;
/// except for this many at first, while the probes are still being learned.
const FREE_FALSE_ALARMS: usize = 5;

/// A test of the byte at an offset from a pattern's first, its *lead*.
#[derive(Clone, Copy)]
pub struct Probe {
    pub(super) offset: usize,
    /// Set in the byte before it is compared.
    pub(super) free_bits: u8,
    pub(super) wanted: u8,
}

impl Probe {
    /// Passes any of `bytes`, and those that differ only where these do.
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

/// A lead byte and then an exact text, and the three probes that stand for them in the kernel.
#[derive(Clone, Copy)]
pub struct Pattern<'a> {
    lead: Probe,
    text: &'a [u8],
    probes: [Probe; 3],
    /// In all the searches so far. A long text counts as several.
    false_alarms: usize,
    /// The bytes that those searches have covered.
    covered: usize,
}

#[derive(Clone, Copy)]
pub enum Scan<T> {
    Found(T),
    Absent,
    /// False alarms came so thick that walking is faster.
    GaveUp,
}

impl<'a> Pattern<'a> {
    /// Whatever passes the probes. The first is at offset 0.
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

    /// The little-endian bytes of an integer. Ids share their lowest, and times their highest.
    #[inline(always)]
    pub fn integer(lead: Probe, bytes: &'a [u8]) -> Self {
        let mut pattern = Self { text: bytes, ..Self::of([lead; 3]) };
        pattern.probe_up_to(bytes.len().min(4));
        pattern
    }

    /// Digits stand inside all kinds of text, so the lead is always probed.
    #[inline(always)]
    pub fn digits(lead: Probe, text: &'a [u8]) -> Self {
        let mut pattern = Self::text(lead, text);
        pattern.probes[2] = lead;
        pattern
    }

    /// What `confirm` makes of the first match that it accepts, among those whose lead byte is
    /// in `leads`. It sets `met_ff` if it may have passed a byte of 0xff.
    #[inline(always)]
    pub fn search<T>(
        &mut self,
        haystack: &[u8],
        leads: Range<usize>,
        met_ff: &mut bool,
        mut confirm: impl FnMut(usize) -> Option<T>,
    ) -> Scan<T> {
        let len = self.text.len();
        let (mut at, end) = (leads.start, leads.end.min(haystack.len().saturating_sub(len)));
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

    /// Keys share prefixes and suffixes, so a probe moves to where a false alarm differs. The first
    /// lesson moves all three, as the bytes before that one tend to vary too.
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
