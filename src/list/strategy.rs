//! Chooses among the ways to search, and bounds what each may spend. No choice changes an answer.
//!
//! Redis's own walk stops as soon as it can, so a shortcut must not spend by the size of the whole
//! list. It spends by the entries that this call has already passed, which that walk would have
//! had to pass too. The mean size of an entry is only ever a guess: a list may have its long entries
//! in one place and its short ones in another, and the header's count may be false.
//!
//! tests/against-c/tests/bounds.rs holds the bounds. `make sweep` and `make bench` set the rest.

use super::{Blob, Codec, Needle};
use crate::hint::prefetch;
use crate::scan;

/// A scan may cover this many bytes before anything is counted,
pub const FREE_BYTES: usize = 3072;
/// and this many more for each entry that is. They take about as long as one step of the C's.
pub const BYTES_PER_ENTRY: usize = 128;
/// Where the C's walk is not known to go, lanes may count this many entries for each one that it is
/// known to pass. A step in lanes takes about a sixth as long as one of the C's.
pub const STEPS_PER_ENTRY: usize = 8;
/// `Find` may also count this many from the tail, before anything is counted from the head.
pub const FREE_STEPS: usize = 256;
/// The same allowance for each pair of a sorted set, where the C also reads the score.
pub const STEPS_PER_PAIR: usize = 32;
/// Before it counts from the tail, a sorted set's search scans for one byte, an early end marker. That
/// is quicker than other scans, and may cover this many bytes, and so many more for each entry passed.
pub const FREE_MARKER_BYTES: usize = 8 * FREE_BYTES;
pub const MARKER_BYTES_PER_ENTRY: usize = 2 * BYTES_PER_ENTRY;

/// A shorter list is walked by the table of sizes, since a mispredicted branch costs more than all
/// its waits there. The table has no long entries, so a list of many bytes goes by branches too.
const MIN_ENTRIES_TO_BRANCH: usize = 32;
const MIN_BYTES_TO_BRANCH: usize = 640;

/// So many groups of entries, such as fields with their values, are compared before anything is set up.
pub const NEAR: usize = 4;
/// An index this near to the head is reached before anything is set up,
pub const NEAR_STEPS: usize = 8;
/// and so is one this near to a ziplist's tail, whose links are quicker to follow.
pub const NEAR_LINKS: usize = 32;

/// A list is taken for regular if its first groups' size is within this share of the mean. With
/// more, counters of mixed widths start a stride that soon ends.
const REGULAR_WITHIN: u64 = 32;
/// A stride goes on past so many odd groups, and one more for each so many bytes that it has
/// passed. Each costs about as much as the scan does over those bytes.
const FREE_BREAKS: usize = 2;
const BYTES_PER_BREAK: usize = 512;

/// In a shorter list, the plain walk finds a key before a scan has paid for its set-up. A number is
/// sought twice, as an integer and as digits, and so needs twice as many.
const MIN_SCAN_ENTRIES: usize = 112;
/// A scan pays by the byte, and its proof needs entries whose sizes are in the table. From this
/// mean size of entry, a walk is as quick.
pub const LONG_TO_SCAN: usize = 32;
/// From this size, the search for the lanes' cuts costs what it saves.
pub const LONG_ENTRY: usize = 56;
/// Looking into one byte of 0xff takes as long as the lanes do over this many bytes.
pub const BYTES_PER_MARKER: usize = 1024;
/// How many values that equal the key, at positions that are skipped, are proved in one call.
pub const MAX_PROOFS: usize = 3;

/// Over fewer entries, one walk has arrived before the lanes are set up.
pub const MIN_LANE_ENTRIES: usize = 40;
/// With more lanes, the search for cuts outweighs the gain.
pub const LANES: usize = 7;
/// The lanes are about this many times as quick as one walk.
pub const LANES_GAIN: usize = 4;
/// A step that checks its link needs more registers.
pub const HEAVY_LANES: usize = 4;
/// How many offsets are tried for a cut at a glance. Among words and integers, the first fails one time in ten.
pub const GUESSES: usize = 3;
/// Among binary values, long ones and some integers, a cut has to be searched for, at up to so many offsets.
pub const MAX_TRIES: u32 = 12;
/// Over fewer entries, those searches cost more than the lanes save.
const MIN_ENTRIES_TO_SEARCH: usize = 768;

/// A sorted set with fewer entries is walked.
const MIN_ENTRIES_TO_BISECT: usize = 48;
/// A walk over so many bytes takes as long as one more probe of a bisection.
pub const BYTES_TO_WALK: usize = 96;

impl<F: Codec> Blob<'_, F> {
    /// `Index` must also guess where its entry lies, and walk back if it went too far. Valkey's
    /// `lpSeek` checks nothing as it steps, and `make sweep` shows it ahead up to this distance.
    pub(super) const MIN_INDEX_FOR_LANES: usize =
        if F::SEEKS_BY_COUNT { 4 * MIN_LANE_ENTRIES } else { MIN_LANE_ENTRIES };

    /// How many entries `len` bytes would hold, if all had the mean size.
    #[inline(always)]
    pub(super) fn entries_in(self, len: usize) -> usize {
        (len as u64 * self.stored_count() as u64 / self.end() as u64) as usize
    }

    /// Whether [`Self::entries_in`] is at least `entries`. It needs no division.
    #[inline(always)]
    fn has_entries_in(self, len: usize, entries: usize) -> bool {
        len as u64 * self.stored_count() as u64 >= entries as u64 * self.end() as u64
    }

    /// How many bytes so many `entries` would take, if all had the mean size.
    #[inline(always)]
    pub(super) fn bytes_in(self, entries: usize) -> usize {
        let bytes = (entries as u64).saturating_mul(self.end() as u64);
        (bytes / self.stored_count().max(1) as u64).min(self.end() as u64) as usize
    }

    #[inline(always)]
    pub(super) fn walks_by_branches(self) -> bool {
        self.stored_count() >= MIN_ENTRIES_TO_BRANCH || self.end() >= MIN_BYTES_TO_BRANCH
    }

    /// Whether a count of `len` bytes by one walk goes by branches.
    #[inline(always)]
    pub(super) fn counts_by_branches(self, len: usize) -> bool {
        2 * len >= MIN_BYTES_TO_BRANCH
    }

    /// Asks for a list's first kilobyte at once. A scan or a stride outruns the processor's own prefetching.
    #[inline(always)]
    pub(super) fn prefetch_for_find(self, from: usize) {
        if self.end() >= MIN_BYTES_TO_BRANCH {
            prefetch(self.body(), from + 64, 16);
        }
    }

    /// Whether all pairs could have one size. It reads only the header.
    #[inline(always)]
    pub(super) fn may_step_by_stride(self, steps: usize) -> bool {
        let bytes = ((self.end() - F::HEADER_LEN) as u32).wrapping_mul(2);
        steps >= NEAR_STEPS && bytes.checked_rem(self.stored_count() as u32) == Some(0)
    }

    /// Whether all of the list could be groups of so many `entries` and `bytes`.
    #[inline(always)]
    pub(super) fn seems_regular(self, entries: usize, bytes: usize) -> bool {
        let actual = (self.end() - F::HEADER_LEN) as u64 * entries as u64;
        (self.stored_count() as u64).wrapping_mul(bytes as u64).abs_diff(actual)
            <= actual / REGULAR_WITHIN
    }

    #[inline(always)]
    pub(super) fn is_worth_scanning(self, needle: &Needle) -> bool {
        // A list that opens with a tagged entry has others, and each would spoil the proof.
        scan::IS_VECTORISED
            && !self.is_tagged(F::HEADER_LEN)
            && self.stored_count() >= MIN_SCAN_ENTRIES * needle.scans()
    }

    /// Whether a cut that is not guessed at once is worth searching for, to count `len` bytes.
    #[inline(always)]
    pub(super) fn is_worth_searching_for_cuts(self, len: usize) -> bool {
        self.has_entries_in(len, MIN_ENTRIES_TO_SEARCH)
    }

    /// Whether `len` bytes hold enough entries, and short enough ones.
    #[inline(always)]
    pub(super) fn suits_lanes(self, len: usize) -> bool {
        self.has_entries_in(len, MIN_LANE_ENTRIES)
            && (self.has_entries_in(LONG_ENTRY, 1) || self.known_count().is_none())
    }

    /// Among members that are mostly longer than two windows, few guesses meet a boundary.
    #[inline(always)]
    pub(super) fn is_worth_bisecting(self) -> bool {
        self.stored_count() >= MIN_ENTRIES_TO_BISECT && self.has_entries_in(2 * LONG_ENTRY, 1)
    }
}

/// Whether a stride has met too many odd groups in the `bytes` that it has passed.
#[inline(always)]
pub fn gives_up_stride(breaks: usize, bytes: usize) -> bool {
    breaks > FREE_BREAKS + bytes / BYTES_PER_BREAK
}

/// Whether a place is proved sooner from the far end than from the near one, where the C starts.
/// A count from there needs more checks, which cost about half as much again.
#[inline(always)]
pub fn is_nearer_to_the_far_end(near_bytes: usize, far_bytes: usize) -> bool {
    3 * far_bytes as u64 <= 2 * near_bytes as u64
}
