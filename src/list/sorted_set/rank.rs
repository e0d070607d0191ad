//! Finding a member's rank. It is always counted from the head, so a wrong count in the header
//! cannot affect it.

use super::Answer;
use crate::list::codec::BY_BRANCHES;
use crate::list::fast_path::FastPath;
use crate::list::find_by_scan::{Candidate, Passed};
use crate::list::strategy::NEAR_GROUPS;
use crate::list::ways::ByTags;
use crate::list::{Blob, Codec, Needle, Outcome, find_by_walk};

pub struct Ranked {
    pub rank: usize,
    pub score_at: usize,
}

impl<F: Codec> Blob<'_, F> {
    /// Finds the rank of `member`, and the offset of its score. It scans as `find_by_scan` does,
    /// within the same bound.
    pub fn rank_of(self, member: &[u8]) -> Answer<Ranked> {
        self.prefetch_for_find(F::HEADER_LEN);
        let needle = Needle::new(member);
        let mut at = F::HEADER_LEN;
        let mut rank = 0;
        loop {
            let mut passed = Passed { start: F::HEADER_LEN, end: at, entries: 2 * rank };
            if rank == NEAR_GROUPS
                && self.is_worth_scanning(&needle)
                && !passed.has_long_entries(&needle)
            {
                match self.next_candidate(&mut passed, &needle) {
                    Candidate::None => return Answer::Absent,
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
                let Ok(next_pair) = self.advance(passed.end, passed.entries % 2) else {
                    return Answer::Declined;
                };
                at = next_pair.at;
                rank = passed.entries.div_ceil(2);
            }
            match find_by_walk::<F, BY_BRANCHES>(self.bounded_body(), at, &needle, 1, 1) {
                Ok(Outcome::Found(found)) => return self.ranked(found, rank),
                Ok(Outcome::Absent) => return Answer::Absent,
                Ok(Outcome::WalkFrom(next)) => (at, rank) = (next, rank + 1),
                Err(_) => return Answer::Declined,
            }
        }
    }

    #[inline(always)]
    fn ranked(self, member_at: usize, rank: usize) -> Answer<Ranked> {
        match self.next(member_at) {
            Ok(Some(score)) => Answer::Found(Ranked { rank, score_at: score.at }),
            _ => Answer::Declined,
        }
    }
}
