//! Counts the answers that each fast path gives, so that tests can show that they reach it.
//! src/counter.rs says which builds count.

use crate::counter::Counter;

#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum FastPath {
    FindByStride,
    FindByScan,
    IndexByStride,
    IndexByLanes,
    CountInLanes,
    PlaceByBisection,
    RankByScan,
}

impl FastPath {
    #[inline(always)]
    pub(super) fn has_answered(self) {
        Counter::FastPath.add(self as usize, 1);
    }

    /// Returns how many answers this path has given on this thread, or `None` if this build does
    /// not count.
    pub fn answers(self) -> Option<usize> {
        Counter::FastPath.add(self as usize, 0)
    }
}
