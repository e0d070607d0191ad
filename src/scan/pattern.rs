//! Chooses which three bytes of a pattern the kernel tests, and sifts what it finds.

use core::ops::Range;

use super::kernel::{self, Probes};

/// A false alarm takes about half as long as the plain walk needs for this many entries. Allowing
/// no more than one in as many keeps the scan cheaper than that walk.
const ENTRIES_PER_FALSE_ALARM: usize = 12;
/// How many come free at first, while the probes are still being learned.
const FREE_FALSE_ALARMS: usize = 2;

/// One lead byte, some of whose bits may vary, and then an exact body.
pub struct Pattern<'a> {
    lead: u8,
    free_bits: u8,
    body: &'a [u8],
}

pub enum Scan<T> {
    /// With whether the scan may have passed a byte of 0xff.
    Found(T, bool),
    Absent,
    /// False alarms came so thick that walking is faster.
    GaveUp,
}

impl<'a> Pattern<'a> {
    /// Matches `body` after any of `leads`, and after bytes that differ only where those do.
    #[inline(always)]
    pub fn new<const N: usize>(leads: [u8; N], body: &'a [u8]) -> Self {
        let free_bits = leads.iter().fold(0, |bits, lead| bits | (lead ^ leads[0]));
        Self { lead: leads[0] | free_bits, free_bits, body }
    }

    /// What `confirm` makes of the first match that it accepts, among those whose lead byte is
    /// in `leads`. The haystack has about `entries` entries.
    pub fn search<T>(
        &self,
        (haystack, entries): (&[u8], usize),
        leads: Range<usize>,
        mut confirm: impl FnMut(usize) -> Option<T>,
    ) -> Scan<T> {
        let len = self.body.len();
        if len == 0 && self.free_bits != 0 {
            // The kernel frees bits in its first probe only, and there is nothing for the others.
            return Scan::GaveUp;
        }
        let end = leads.end.min(haystack.len().saturating_sub(len));
        // Offsets from the lead byte.
        let mut probed = [len, len.min(1)];
        let (mut at, mut false_alarms, mut met_ff) = (leads.start, 0usize, false);
        while at < end {
            let sweep = kernel::first_hit(&self.probes(haystack, at..end, probed));
            let Some(hit) = sweep.hit else { break };
            (at, met_ff) = (at + hit, met_ff | sweep.met_ff);
            let text = &haystack[at + 1..][..len];
            match last_difference(text, self.body) {
                // Keys share prefixes and suffixes, so learn where these differ. The first lesson
                // moves both probes, as the byte before tends to vary too.
                Some(index) => {
                    let other = if false_alarms == 0 { index.max(1) } else { probed[0] };
                    probed = [index + 1, other];
                }
                None => {
                    if let Some(found) = confirm(at) {
                        return Scan::Found(found, met_ff);
                    }
                }
            }
            false_alarms += 1 + len / 64;
            // In bytes times entries, which saves a division. A quarter of the list is credit.
            let charged = false_alarms.saturating_sub(FREE_FALSE_ALARMS) * ENTRIES_PER_FALSE_ALARM;
            let covered = at - leads.start + haystack.len() / 4;
            if charged as u64 * haystack.len() as u64 > covered as u64 * entries as u64 {
                return Scan::GaveUp;
            }
            at += 1;
        }
        Scan::Absent
    }

    #[inline(always)]
    fn probes<'h>(&self, haystack: &'h [u8], leads: Range<usize>, at: [usize; 2]) -> Probes<'h> {
        let column = |offset: usize| &haystack[leads.start + offset..leads.end + offset];
        // With no body to probe, test the lead byte three times.
        let wanted = |offset: usize| offset.checked_sub(1).map_or(self.lead, |at| self.body[at]);
        Probes {
            columns: [column(0), column(at[0]), column(at[1])],
            wanted: [self.lead, wanted(at[0]), wanted(at[1])],
            free_bits: self.free_bits,
        }
    }
}

/// The last index at which two strings of one length differ.
fn last_difference(mut a: &[u8], mut b: &[u8]) -> Option<usize> {
    while let (Some((a_rest, a_word)), Some((b_rest, b_word))) =
        (a.split_last_chunk(), b.split_last_chunk())
    {
        let difference = u64::from_le_bytes(*a_word) ^ u64::from_le_bytes(*b_word);
        if difference != 0 {
            return Some(a_rest.len() + difference.ilog2() as usize / 8);
        }
        (a, b) = (a_rest, b_rest);
    }
    a.iter().zip(b).rposition(|(a, b)| a != b)
}
