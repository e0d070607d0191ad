//! Per-thread counters, which let tests see how an answer was reached. They count only in a build
//! that has debug assertions and the `c-api` feature, and is not `freestanding`.

/// Selects a set of counters. Each set is named after an enum, and has a counter for each of that
/// enum's variants.
#[derive(Clone, Copy)]
pub enum Counter {
    FastPath,
    Work,
}

impl Counter {
    /// Adds `more` to the counter of `variant`, and returns the new total. Returns `None` if this
    /// build does not count.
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
