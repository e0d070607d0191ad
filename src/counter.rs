//! Counts, for each thread, what tests cannot see in an answer. Only a build with std and debug
//! assertions counts anything.

/// Each of these enums has a counter for every variant.
#[derive(Clone, Copy)]
pub enum Counter {
    FastPath,
    Work,
}

impl Counter {
    /// Adds to the count of a `variant`, and returns its total. `None` if this build does not count.
    #[cfg(all(debug_assertions, feature = "c-api", not(feature = "freestanding")))]
    #[inline(always)]
    pub fn add(self, variant: usize, more: usize) -> Option<usize> {
        extern crate std;
        use core::cell::Cell;
        const MOST_VARIANTS: usize = 8;
        std::thread_local!(static TOTALS: [[Cell<usize>; MOST_VARIANTS]; 2] =
            const { [const { [const { Cell::new(0) }; MOST_VARIANTS] }; 2] });
        TOTALS.with(|all| {
            let total = &all[self as usize][variant];
            total.set(total.get().wrapping_add(more));
            Some(total.get())
        })
    }

    #[cfg(not(all(debug_assertions, feature = "c-api", not(feature = "freestanding"))))]
    #[inline(always)]
    pub fn add(self, _: usize, _: usize) -> Option<usize> {
        None
    }
}
