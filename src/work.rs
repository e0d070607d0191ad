//! Counts the work of each call, so that a test can hold every shortcut to its bound without a
//! clock. Only a build with std and debug assertions counts anything.

use crate::counter::Counter;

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
        Counter::Work.add(self as usize, amount);
    }

    /// So far, on this thread. `None` if this build does not count.
    pub fn total(self) -> Option<usize> {
        Counter::Work.add(self as usize, 0)
    }
}
