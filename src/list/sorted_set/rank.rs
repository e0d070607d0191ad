//! Finding a member's rank. It is always counted from the head, so a wrong count in the header
//! cannot affect it.

use crate::list::fast_path::FastPath;
use crate::list::find_by_scan::{Candidate, Passed};
use crate::list::strategy::NEAR;
use crate::list::ways::ByTags;
use crate::list::{Blob, Codec, Needle, Outcome, find_by_walk};

pub struct Ranked {
    pub rank: usize,
    pub score_at: usize,
}

impl<F: Codec> Blob<'_, F> {
    /// Finds the rank of `member`, and the offset of its score. It scans as `find_by_scan` does,
    /// within the same bound.
    pub fn rank_of(self, member: &[u8]) -> Option<Option<Ranked>> {
        self.prefetch_for_find(F::HEADER_LEN);
        let (needle, mut at, mut rank) = (Needle::new(member), F::HEADER_LEN, 0);
        loop {
            let mut passed = Passed { start: F::HEADER_LEN, end: at, entries: 2 * rank };
            if rank == NEAR && self.is_worth_scanning(&needle) && !passed.has_long_entries(&needle)
            {
                match self.next_candidate(&mut passed, &needle) {
                    Candidate::None => return Some(None),
                    // The one count both proves the match and gives its rank.
                    Candidate::At { start, .. } => {
                        match self.count_between::<ByTags>(passed.end, start) {
                            Some(count) if (passed.entries + count) % 2 == 0 => {
                                FastPath::RankByScan.has_answered();
                                return self.ranked(start, (passed.entries + count) / 2);
                            }
                            _ => {}
                        }
                    }
                    Candidate::AmongLongEntries | Candidate::GaveUp => {}
                }
                (at, rank) = (
                    self.advance(passed.end, passed.entries % 2).ok()?.0,
                    passed.entries.div_ceil(2),
                );
            }
            match find_by_walk::<F, true>(self.bounded_body(), at, &needle, 1, 1).ok()? {
                Outcome::Found(found) => return self.ranked(found, rank),
                Outcome::Absent => return Some(None),
                Outcome::WalkFrom(next) => (at, rank) = (next, rank + 1),
            }
        }
    }

    #[inline(always)]
    fn ranked(self, member_at: usize, rank: usize) -> Option<Option<Ranked>> {
        Some(Some(Ranked { rank, score_at: self.next(member_at).ok()??.at }))
    }
}
