//! Counts which fast path gave each answer, so that tests can show that they reach it. Only a
//! build with std and debug assertions has any of this.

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

    /// So far, on this thread. `None` if this build does not count.
    pub fn answers(self) -> Option<usize> {
        Counter::FastPath.add(self as usize, 0)
    }
}
