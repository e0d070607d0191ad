//! Counts which fast path gave each answer, so that tests can show that they reach it. Only a
//! build with std and debug assertions has any of this.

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
        self.add(1);
    }

    /// So far, on this thread. `None` if this build does not count.
    pub fn answers(self) -> Option<usize> {
        self.add(0)
    }

    #[cfg(all(debug_assertions, feature = "c-api", not(feature = "freestanding")))]
    fn add(self, more: usize) -> Option<usize> {
        extern crate std;
        use core::cell::Cell;
        std::thread_local!(static ANSWERS: [Cell<usize>; 7] = const { [const { Cell::new(0) }; 7] });
        ANSWERS.with(|all| {
            let answers = &all[self as usize];
            answers.set(answers.get().wrapping_add(more));
            Some(answers.get())
        })
    }

    #[cfg(not(all(debug_assertions, feature = "c-api", not(feature = "freestanding"))))]
    #[inline(always)]
    fn add(self, _: usize) -> Option<usize> {
        None
    }
}
