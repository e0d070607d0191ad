//! The decoders read a list's bytes through [`Source`], by offset.

use crate::hint::prefetch;

/// The two directions of a walk, for the parameters that take one as a `bool`.
pub const FORWARDS: bool = true;
pub const BACKWARDS: bool = false;

/// Bytes that a decoder can read. There are two kinds. A slice, which stops before the end marker,
/// checks every read. `Unbounded` checks nothing, and serves the C calls that get an entry without
/// its list. This trait lets each format have one decoder for both.
pub trait Source<'a>: Copy {
    const IS_BOUNDED: bool = true;

    fn range(self, start: usize, end: usize) -> Option<&'a [u8]>;

    fn byte(self, at: usize) -> Option<u8>;

    /// Whether every byte before `end` can be read.
    fn reaches(self, end: usize) -> bool;

    /// Prefetches for a walk that is at a long entry, at offset `at`. Long entries make a walk skip
    /// cache lines irregularly, which the processor's own prefetcher cannot predict.
    fn prefetch_past(self, _at: usize, _is_forwards: bool) {}

    #[inline(always)]
    fn array<const N: usize>(self, at: usize) -> Option<[u8; N]> {
        self.range(at, at.wrapping_add(N))?.try_into().ok()
    }

    /// Reads the signed little-endian integer of `width` bytes, from 1 to 8, at `at`. If those
    /// bytes are out of bounds, the result is meaningless.
    ///
    /// It loads the eight bytes that end where the integer does, so that no branch depends on the
    /// width. The bytes before the integer always exist, because the list's header comes first.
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
