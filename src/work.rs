//! Counts the work that each call does, so that a test can check the bound of every fast path
//! without timing it. src/counter.rs says which builds count.

use crate::counter::Counter;

/// A kind of work.
#[derive(Clone, Copy, Debug)]
pub enum Work {
    /// Decoding one entry or one link. The C's walks consist of such steps.
    Step,
    /// Looking up an entry's size in a table, as `list::lanes` and `list::stride` do.
    Lookup,
    /// Looking at a byte with vector instructions.
    ScannedByte,
}

impl Work {
    #[inline(always)]
    pub(crate) fn add(self, amount: usize) {
        Counter::Work.add(self as usize, amount);
    }

    /// Returns how much of this work the thread has done so far, or `None` if this build does not
    /// count.
    pub fn total(self) -> Option<usize> {
        Counter::Work.add(self as usize, 0)
    }
}
