//! Counts the work of each call, so that a test can hold every shortcut to its bound without a
//! clock. Only a build with std and debug assertions counts anything.

/// A kind of work.
#[derive(Clone, Copy, Debug)]
pub enum Work {
    /// Decoding an entry or a link. Redis's own walks are made of these.
    Step,
    /// Looking up an entry's size in a table, as the lanes and the stride do.
    Lookup,
    /// Looking at a byte with vector instructions.
    ScannedByte,
}

impl Work {
    #[inline(always)]
    pub(crate) fn add(self, amount: usize) {
        self.total_after(amount);
    }

    /// So far, on this thread. `None` if this build does not count.
    pub fn total(self) -> Option<usize> {
        self.total_after(0)
    }

    #[cfg(all(debug_assertions, feature = "c-api", not(feature = "freestanding")))]
    #[inline(always)]
    fn total_after(self, more: usize) -> Option<usize> {
        extern crate std;
        use core::cell::Cell;
        std::thread_local!(static TOTALS: [Cell<usize>; 3] = const { [const { Cell::new(0) }; 3] });
        TOTALS.with(|all| {
            let total = &all[self as usize];
            total.set(total.get().wrapping_add(more));
            Some(total.get())
        })
    }

    #[cfg(not(all(debug_assertions, feature = "c-api", not(feature = "freestanding"))))]
    #[inline(always)]
    fn total_after(self, _: usize) -> Option<usize> {
        None
    }
}
