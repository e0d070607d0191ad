//! Where the decoders get their bytes, by offset from the start of the list.

use crate::hint::prefetch;

/// A slice, which stops before the end marker, checks every read. The other source is for C
/// calls that carry no list pointer; sharing this trait keeps each format to one decoder.
pub trait Source<'a>: Copy {
    const IS_BOUNDED: bool = true;

    fn range(self, start: usize, end: usize) -> Option<&'a [u8]>;

    fn byte(self, at: usize) -> Option<u8>;

    /// Whether every byte before `end` can be read.
    fn reaches(self, end: usize) -> bool;

    /// For a walk that has come to `at` over a long entry. Those skip cache lines irregularly,
    /// which the processor does not foresee.
    fn prefetch_past(self, _at: usize, _is_forwards: bool) {}

    #[inline(always)]
    fn array<const N: usize>(self, at: usize) -> Option<[u8; N]> {
        self.range(at, at.wrapping_add(N))?.try_into().ok()
    }

    /// The little-endian integer of 1 to 8 bytes at `at`, or anything if they are not there.
    ///
    /// Loads the eight bytes that end with it, so that no branch depends on the width. The list's
    /// header guarantees that they exist.
    #[inline(always)]
    fn signed(self, at: usize, width: usize) -> i64 {
        let word = self.array((at + width).wrapping_sub(8)).unwrap_or_default();
        i64::from_le_bytes(word).wrapping_shr((8 * width as u32).wrapping_neg())
    }
}

impl<'a> Source<'a> for &'a [u8] {
    #[inline(always)]
    fn range(self, start: usize, end: usize) -> Option<&'a [u8]> {
        self.get(start..end)
    }

    #[inline(always)]
    fn byte(self, at: usize) -> Option<u8> {
        self.get(at).copied()
    }

    #[inline(always)]
    fn reaches(self, end: usize) -> bool {
        end <= self.len()
    }

    #[inline(always)]
    fn prefetch_past(self, at: usize, is_forwards: bool) {
        prefetch(self, if is_forwards { at + 768 } else { at.wrapping_sub(960) }, 4);
    }
}
