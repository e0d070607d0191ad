//! The thresholds that choose among the ways to search, and the allowances that bound the work of
//! each. No choice here changes an answer.
//!
//! The C's walk stops as soon as it finds its entry. If a fast path did work in proportion to the
//! whole list, it would be much slower than the C for an entry near the start. So each fast path
//! earns its allowance from the entries that the call has already passed, which the C would have
//! had to pass too. The mean size of an entry is only ever used as a guess: a list may have its
//! long entries in one place and its short ones in another, and the header's count may be false.
//!
//! tests/against-c/tests/bounds.rs checks the bounds. The thresholds come from measurements with
//! `make sweep` and `make bench`.

use super::{Blob, Codec, Needle};
use crate::hint::prefetch;
use crate::scan;

/// A scan may cover this many bytes before any entry has been counted.
pub const FREE_BYTES: usize = 3072;
/// A scan may cover this many more bytes for each entry counted. Scanning them takes about as long
/// as one step of the C's walk.
pub const BYTES_PER_ENTRY: usize = 128;
/// The lanes may count this many entries that the C might never reach, for each entry that the C is
/// known to pass. A step in lanes takes about a sixth as long as one of the C's.
pub const STEPS_PER_ENTRY: usize = 8;
/// Find may count this many entries from the tail before any has been counted from the head.
pub const FREE_STEPS: usize = 256;
/// Like [`STEPS_PER_ENTRY`], for each pair of a sorted set. It is higher because the C also parses
/// each score.
pub const STEPS_PER_PAIR: usize = 32;
/// Before a sorted set's search counts from the tail, it scans for an early end marker. That scan
/// may cover this many bytes at first. It tests only one byte, so it is quicker than Find's.
pub const FREE_MARKER_BYTES: usize = 8 * FREE_BYTES;
/// The scan for an early end marker may cover this many more bytes for each entry passed.
pub const MARKER_BYTES_PER_ENTRY: usize = 2 * BYTES_PER_ENTRY;

/// A list with fewer entries is decoded by the table of sizes. In so short a walk, one mispredicted
/// branch costs more than all the waits for the table.
const MIN_ENTRIES_TO_BRANCH: usize = 32;
/// A list of this many bytes is decoded by branches however few entries it has, because the table
/// does not cover long entries.
const MIN_BYTES_TO_BRANCH: usize = 640;

/// Find compares this many groups by the plain walk before it sets up any fast path.
pub const NEAR_GROUPS: usize = 4;
/// An index below this is reached by the plain walk, without setting up any fast path.
pub const NEAR_STEPS: usize = 8;
/// An index this near to a ziplist's tail is also reached by the plain walk. It is higher than
/// [`NEAR_STEPS`] because prevlens are quicker to follow than tags.
pub const NEAR_LINKS: usize = 32;

/// A list is treated as regular if the size of its first groups differs from the mean by at most
/// one part in this many. With a looser test, counters of mixed widths would start a stride that
/// soon fails.
const REGULAR_WITHIN: u64 = 32;
/// A stride tolerates this many groups of other sizes at first.
const FREE_BREAKS: usize = 2;
/// A stride tolerates one more such group for each run of this many bytes that it has passed. Each
/// costs about as much as a scan of those bytes.
const BYTES_PER_BREAK: usize = 512;

/// In a list with fewer entries, the plain walk finds a key before a scan has repaid its set-up. A
/// number is scanned for twice, as an integer and as digits, so it needs twice as many.
const MIN_SCAN_ENTRIES: usize = 112;
/// Entries of this mean size or more are walked as quickly as they are scanned. A scan pays for
/// every byte, and its proof is quick only for entries whose sizes are in the table.
pub const TOO_LONG_TO_SCAN: usize = 32;
/// With entries of this mean size or more, finding the cuts costs as much as the lanes save.
pub const LONG_ENTRY: usize = 56;
/// Checking whether one byte of 0xff is an end marker takes as long as the lanes take to count this
/// many bytes.
pub const BYTES_PER_MARKER: usize = 1024;
/// Find proves at most this many candidates in one scan, and then walks. It needs more than one
/// when an entry that is skipped, such as a hash's value, equals the needle.
pub const MAX_PROOFS: usize = 3;

/// With fewer entries to count, a single walk finishes before the lanes are set up.
pub const MIN_LANE_ENTRIES: usize = 40;
/// The number of lanes. With more, finding the cuts costs more than the extra lanes save.
pub const LANES: usize = 7;
/// The lanes are about this many times as quick as one walk.
pub const LANES_GAIN: usize = 4;
/// The number of lanes when each step also checks its link, which needs more registers.
pub const HEAVY_LANES: usize = 4;
/// How many offsets the quick guess at a boundary tries. Among words and integers, the first offset
/// is wrong one time in ten.
pub const GUESSES: usize = 3;
/// How many offsets the slower search for a boundary tries in each window.
pub const MAX_TRIES: u32 = 12;
/// With fewer entries to count, the slower search for the cuts costs more than the lanes save.
const MIN_ENTRIES_TO_SEARCH: usize = 768;

/// A sorted set with fewer entries is searched by the plain walk.
const MIN_ENTRIES_TO_BISECT: usize = 48;
/// Walking this many bytes of a sorted set takes as long as one more probe.
pub const BYTES_TO_WALK: usize = 96;

impl<F: Codec> Blob<'_, F> {
    /// The lanes are used to reach an index only if it is at least this many entries away. They
    /// must first estimate where the entry lies, and step back if they overshoot. The listpack's
    /// threshold is higher because Valkey's `lpSeek` checks nothing as it steps, and `make sweep`
    /// shows a walk to be quicker up to this distance.
    pub(super) const MIN_INDEX_FOR_LANES: usize =
        if F::SEEKS_BY_COUNT { 4 * MIN_LANE_ENTRIES } else { MIN_LANE_ENTRIES };

    /// Estimates how many entries `len` bytes hold, from the mean size of an entry.
    #[inline(always)]
    pub(super) fn entries_in(self, len: usize) -> usize {
        (len as u64 * self.stored_count() as u64 / self.end() as u64) as usize
    }

    /// Whether [`Self::entries_in`] of `len` is at least `entries`, worked out without a division.
    #[inline(always)]
    fn has_entries_in(self, len: usize, entries: usize) -> bool {
        len as u64 * self.stored_count() as u64 >= entries as u64 * self.end() as u64
    }

    /// Estimates how many bytes `entries` entries take, from the mean size of an entry.
    #[inline(always)]
    pub(super) fn bytes_in(self, entries: usize) -> usize {
        let bytes = (entries as u64).saturating_mul(self.end() as u64);
        (bytes / self.stored_count().max(1) as u64).min(self.end() as u64) as usize
    }

    #[inline(always)]
    pub(super) fn walks_by_branches(self) -> bool {
        self.stored_count() >= MIN_ENTRIES_TO_BRANCH || self.end() >= MIN_BYTES_TO_BRANCH
    }

    /// Whether a single walk that counts `len` bytes should decode by branches, and not by the
    /// table.
    #[inline(always)]
    pub(super) fn counts_by_branches(self, len: usize) -> bool {
        2 * len >= MIN_BYTES_TO_BRANCH
    }

    /// Prefetches the kilobyte after `from`. A scan or a stride outruns the processor's own
    /// prefetching.
    #[inline(always)]
    pub(super) fn prefetch_for_find(self, from: usize) {
        if self.end() >= MIN_BYTES_TO_BRANCH {
            prefetch(self.body(), from + 64, 16);
        }
    }

    /// Whether a stride is worth trying for a walk of `steps` entries. The header's size and count
    /// must allow every two entries to take the same number of bytes.
    #[inline(always)]
    pub(super) fn may_step_by_stride(self, steps: usize) -> bool {
        let bytes = ((self.end() - F::HEADER_LEN) as u32).wrapping_mul(2);
        steps >= NEAR_STEPS && bytes.checked_rem(self.stored_count() as u32) == Some(0)
    }

    /// Whether a sample of `entries` entries in `bytes` bytes has about the same mean size as the
    /// whole list.
    #[inline(always)]
    pub(super) fn seems_regular(self, entries: usize, bytes: usize) -> bool {
        let actual = (self.end() - F::HEADER_LEN) as u64 * entries as u64;
        (self.stored_count() as u64).wrapping_mul(bytes as u64).abs_diff(actual)
            <= actual / REGULAR_WITHIN
    }

    #[inline(always)]
    pub(super) fn is_worth_scanning(self, needle: &Needle) -> bool {
        // A list that starts with a metadata entry has more of them, and each would make a proof
        // fail.
        scan::IS_VECTORISED
            && !self.is_metadata(F::HEADER_LEN)
            && self.stored_count() >= MIN_SCAN_ENTRIES * needle.scans()
    }

    /// Whether `len` bytes hold enough entries to repay the slower search for a cut.
    #[inline(always)]
    pub(super) fn is_worth_searching_for_cuts(self, len: usize) -> bool {
        self.has_entries_in(len, MIN_ENTRIES_TO_SEARCH)
    }

    /// Whether `len` bytes hold enough entries for the lanes, and those are short enough.
    #[inline(always)]
    pub(super) fn suits_lanes(self, len: usize) -> bool {
        self.has_entries_in(len, MIN_LANE_ENTRIES)
            && (self.has_entries_in(LONG_ENTRY, 1) || self.known_count().is_none())
    }

    /// Whether a sorted set is large enough to probe, and its entries short enough. If most members
    /// are longer than two windows, few probes find a boundary.
    #[inline(always)]
    pub(super) fn is_worth_bisecting(self) -> bool {
        self.stored_count() >= MIN_ENTRIES_TO_BISECT && self.has_entries_in(2 * LONG_ENTRY, 1)
    }
}

/// Whether a stride should give up, after it has met `breaks` groups of other sizes in `bytes`
/// bytes.
#[inline(always)]
pub fn gives_up_stride(breaks: usize, bytes: usize) -> bool {
    breaks > FREE_BREAKS + bytes / BYTES_PER_BREAK
}

/// Whether it is quicker to prove a boundary by counting from the far end than from the near end,
/// where the C starts. A count from the far end needs more checks, which make it about half as
/// costly again.
#[inline(always)]
pub fn is_nearer_to_the_far_end(near_bytes: usize, far_bytes: usize) -> bool {
    3 * far_bytes as u64 <= 2 * near_bytes as u64
}
