//! Chooses among the ways to search. No choice changes an answer.
//!
//! Each threshold names the rows that set it: a shape of `make bench`, or a kind of shape in
//! `make bench-losses`. The header's count may be false, which costs only time.

use super::{Blob, Codec, Needle};
use crate::hint::prefetch;
use crate::scan;

/// Below this many entries, a walk goes by the table of sizes. A mispredicted branch costs more
/// than all its waits there. (Find and Index, r8 and i8.)
const MIN_ENTRIES_TO_BRANCH: usize = 32;
/// The table has no long entries, which a short list of this many bytes is full of. (Find, 8 to 12
/// pairs of 64 bytes and more.)
const MIN_BYTES_TO_BRANCH: usize = 640;

/// Nearer than this to an end, an index is reached before anything is set up. (Index, near the head.)
pub const NEAR_STEPS: usize = 8;
/// The same from a ziplist's tail, whose links are quicker to follow. (Index, negative.)
pub const NEAR_LINKS: usize = 32;
/// A list is taken for regular if its first groups' size is within this share of the mean. With
/// more, counters of mixed widths start a stride that soon ends. (Find, ids with counters.)
const REGULAR_WITHIN: u64 = 32;
/// A stride goes on past so many odd groups, and one more for each so many bytes that it has
/// passed. Each costs about as much as the scan does over those. (Find, ids and one word.)
const FREE_BREAKS: usize = 2;
const BYTES_PER_BREAK: usize = 512;

/// A search of a longer list asks for its first kilobyte at once. (Find, cold.)
const MIN_BYTES_TO_PREFETCH: usize = 640;
/// So many groups are compared before anything is set up. (Find, near the head.)
pub const NEAR: usize = 4;
/// In a regular list with fewer entries, those groups would take a large share of a stride's
/// whole time. (Find, s32 and t32, against near the head of s128 and t128.)
const MIN_ENTRIES_TO_LOOK_NEAR: usize = 128;
/// Below either of these, the plain walk finds a key before a scan has paid for its set-up.
/// (Find, present, 16 to 48 pairs.)
const MIN_SCAN_ENTRIES: usize = 96;
const MIN_SCAN_BYTES: usize = 320;
/// A number is sought twice, as an integer and as digits. (Find, present, 32 to 96 integer names.)
const MIN_SCAN_ENTRIES_FOR_A_NUMBER: usize = 224;
/// A scan pays by the byte and a walk by the entry. They break even near this entry size, as do
/// the search for the lanes' cuts and what it saves. (Find and Index, v128 and long.)
const MAX_MEAN_ENTRY: usize = 56;
/// Looking into one byte of 0xff takes as long as the lanes do over this many. (Find, i512.)
pub const BYTES_PER_MARKER: usize = 1024;
/// How many true entries at skipped positions, values equal to the key, are proved in one call.
/// (Worst cases.)
pub const MAX_PROOFS: usize = 3;

/// Over fewer entries than this, one walk has arrived before the lanes are set up. (Deep
/// validation, r8.)
const MIN_LANE_ENTRIES: usize = 32;
/// The same for an index's distance from the nearer end. (Index, r128.)
const MIN_LANE_DISTANCE: usize = 40;
/// With more, the search for cuts outweighs the gain. (Index, r128.)
pub const LANES: usize = 7;
/// A step that checks its link needs more registers. (Deep validation, r512.)
pub const HEAVY_LANES: usize = 4;
/// Among binary values, long ones and some integers, a cut has to be searched for. Over fewer entries
/// than this, the searches cost more than the lanes save. (Index and deep validation, binary values.)
const MIN_ENTRIES_TO_SEARCH: u64 = 256;
/// Among longer entries than this, some window is sure to hold no boundary. (Find, present, 64 to
/// 128 pairs with long names.)
const MAX_MEAN_FOR_GUESSES: usize = 32;
/// How many offsets are tried for a cut before any search. Among words and integers, the first
/// fails one time in ten. (Index, r128.)
pub const GUESSES: usize = 3;
/// How many offsets in a window are tried for a cut. (Index, binary values.)
pub const MAX_TRIES: u32 = 12;

/// A sorted set with fewer entries is walked, as is one whose members are mostly so long that
/// few guesses meet a boundary. (The sweep, sorted sets of 8 to 128.)
const MIN_ENTRIES_TO_BISECT: usize = 48;
const MAX_MEAN_TO_BISECT: usize = 128;
/// Among longer entries than [`MAX_MEAN_ENTRY`], each guess takes a search. That is repaid with so
/// many entries for each byte of their mean. (The sweep, sorted sets of 128 JSON members.)
const ENTRIES_TO_REPAY_A_BYTE: usize = 8;
/// A walk over so many bytes takes as long as one more bisection. (`benches/server --sorted-sets`.)
pub const BYTES_TO_WALK: usize = 96;
/// How many bytes are scanned for an end marker in the time that one is counted. (The same.)
const SCANNED_PER_COUNTED: usize = 4;

impl<F: Codec> Blob<'_, F> {
    #[inline(always)]
    pub(super) fn walks_by_branches(self) -> bool {
        self.stored_count() >= MIN_ENTRIES_TO_BRANCH || self.end() >= MIN_BYTES_TO_BRANCH
    }

    /// A scan or a stride outruns the processor's own prefetching.
    #[inline(always)]
    pub(super) fn prefetch_for_find(self, from: usize) {
        if self.end() >= MIN_BYTES_TO_PREFETCH {
            prefetch(self.body(), from + 64, 16);
        }
    }

    #[inline(always)]
    pub(super) fn groups_to_walk_first(self, skip: usize) -> usize {
        match self.walks_by_branches() {
            true if self.stored_count() < MIN_ENTRIES_TO_LOOK_NEAR
                && self.divides_evenly(skip.wrapping_add(1)) =>
            {
                1
            }
            true => NEAR,
            false => usize::MAX,
        }
    }

    /// Whether groups of so many entries could all have one size. It reads only the header.
    #[inline(always)]
    fn divides_evenly(self, entries: usize) -> bool {
        let bytes = ((self.end() - F::HEADER_LEN) as u32).wrapping_mul(entries as u32);
        bytes.checked_rem(self.stored_count() as u32) == Some(0)
    }

    #[inline(always)]
    pub(super) fn may_step_by_stride(self, steps: usize) -> bool {
        steps >= NEAR_STEPS && self.divides_evenly(2)
    }

    /// Whether all of the list could be groups of so many `entries` and `bytes`.
    #[inline(always)]
    pub(super) fn seems_regular(self, entries: usize, bytes: usize) -> bool {
        let actual = (self.end() - F::HEADER_LEN) as u64 * entries as u64;
        (self.stored_count() as u64).wrapping_mul(bytes as u64).abs_diff(actual)
            <= actual / REGULAR_WITHIN
    }

    #[inline(always)]
    pub(super) fn is_worth_scanning(self, from: usize, needle: &Needle) -> bool {
        let (scans, fewest) = if needle.number.is_some() {
            (2, MIN_SCAN_ENTRIES_FOR_A_NUMBER)
        } else {
            (1, MIN_SCAN_ENTRIES)
        };
        // A list that opens with a tagged entry has others, and each would spoil the proof.
        scan::IS_VECTORISED
            && !self.is_tagged(F::HEADER_LEN)
            && self.stored_count() >= fewest
            && from + MIN_SCAN_BYTES <= self.end()
            && self.end() <= self.stored_count() * MAX_MEAN_ENTRY / scans
            && (self.is_worth_searching_for_cuts(self.end() / 2) || self.has_easy_cuts(from))
    }

    /// Going by the mean size of an entry, and by one guess soon after `from`.
    #[inline(always)]
    fn has_easy_cuts(self, from: usize) -> bool {
        self.end() <= self.stored_count() * MAX_MEAN_FOR_GUESSES
            && self.guess_boundary(from + MIN_SCAN_BYTES / 2, false).is_some()
    }

    /// Whether a cut that is not guessed at once is worth searching for, to count `len` bytes.
    #[inline(always)]
    pub(super) fn is_worth_searching_for_cuts(self, len: usize) -> bool {
        len as u64 * self.stored_count() as u64 >= MIN_ENTRIES_TO_SEARCH * self.end() as u64
    }

    /// Whether a count of `len` bytes by one walk goes by branches.
    #[inline(always)]
    pub(super) fn counts_by_branches(self, len: usize) -> bool {
        2 * len >= MIN_BYTES_TO_BRANCH
    }

    /// Whether a ziplist's walk to a `position` starts at the tail. A link is followed twice as
    /// fast as a tag, except in lanes. (Index, negative, 32 to 96 pairs.)
    #[inline(always)]
    pub(super) fn is_quicker_from_the_tail(self, position: usize, count: usize) -> bool {
        position > count / if count < MIN_ENTRIES_TO_SEARCH as usize { 3 } else { 2 }
    }

    /// Whether a match at `at` is proved sooner from the tail than from `from`. A step that checks
    /// its link costs half as much again.
    #[inline(always)]
    pub(super) fn is_nearer_to_the_tail(self, from: usize, at: usize) -> bool {
        3 * (self.end() - at) as u64 <= 2 * (at - from) as u64
    }

    /// Whether `len` bytes hold enough entries, and short enough ones.
    #[inline(always)]
    pub(super) fn suits_lanes(self, len: usize) -> bool {
        let (entries, bytes) = (self.stored_count() as u64, self.end() as u64);
        len as u64 * entries >= MIN_LANE_ENTRIES as u64 * bytes
            && (bytes <= entries * MAX_MEAN_ENTRY as u64 || self.known_count().is_none())
    }

    #[inline(always)]
    pub(super) fn is_worth_bisecting(self) -> bool {
        let entries = self.stored_count();
        let mean = (entries / ENTRIES_TO_REPAY_A_BYTE).clamp(MAX_MEAN_ENTRY, MAX_MEAN_TO_BISECT);
        entries >= MIN_ENTRIES_TO_BISECT && self.end() <= entries * mean
    }

    /// For a place with so many bytes `before` and `after` it. If a walk from the head `may_stop`
    /// early, a count from the tail needs a scan of those before it too.
    #[inline(always)]
    pub(super) fn is_proved_sooner_from_the_tail(
        self,
        before: usize,
        after: usize,
        may_stop: bool,
    ) -> bool {
        after < before - if may_stop { before / SCANNED_PER_COUNTED } else { 0 }
    }

    /// For an index so many `steps` from the nearer end.
    #[inline(always)]
    pub(super) fn may_index_by_lanes(self, steps: usize) -> bool {
        steps >= MIN_LANE_DISTANCE && self.suits_lanes(self.end())
    }
}

/// Whether a stride has met too many odd groups in the `bytes` that it has passed.
#[inline(always)]
pub fn gives_up_stride(breaks: usize, bytes: usize) -> bool {
    breaks > FREE_BREAKS + bytes / BYTES_PER_BREAK
}
