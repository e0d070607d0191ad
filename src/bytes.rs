//! Reading, comparing and copying runs of bytes that are nearly always short.

use crate::scan::prefetch;

const CACHE_LINE: isize = 64;

/// Tells the optimiser that this branch is rare, so that it stays a branch. A conditional move
/// in its place would lengthen the chain of dependent loads that every walk waits on.
#[cold]
#[inline(always)]
pub fn cold_path() {}

/// Where the decoders get their bytes, by offset from the start of the list.
///
/// A slice, which stops before the end marker, checks every read. The other source is for C
/// calls that carry no list pointer; sharing this trait keeps each format to one decoder.
pub trait Source<'a>: Copy {
    fn range(self, start: usize, end: usize) -> Option<&'a [u8]>;

    fn byte(self, at: usize) -> Option<u8>;

    fn start(self) -> *const u8;

    /// Asks for the memory that a walk will soon need, going `direction` (1 or -1) from `at`.
    /// Long entries skip cache lines irregularly, which the processor does not foresee.
    fn look_ahead(self, at: usize, direction: isize) {
        for lines in 12..16 {
            prefetch(self.start().wrapping_add(at).wrapping_offset(direction * lines * CACHE_LINE));
        }
    }

    /// Whether every byte before `end` can be read.
    fn reaches(self, end: usize) -> bool;

    fn array<const N: usize>(self, at: usize) -> Option<[u8; N]> {
        self.range(at, at.wrapping_add(N))?.try_into().ok()
    }

    /// The little-endian integer in `start..end`, which is 1 to 8 bytes wide.
    ///
    /// Loads the eight bytes that end at `end`, so that no branch depends on the width. The
    /// list's header guarantees that they exist.
    fn signed(self, start: usize, end: usize) -> i64 {
        let word = self.array(end.wrapping_sub(8)).expect("a header precedes every entry");
        i64::from_le_bytes(word).wrapping_shr(64 - 8 * (end - start) as u32)
    }
}

impl<'a> Source<'a> for &'a [u8] {
    fn range(self, start: usize, end: usize) -> Option<&'a [u8]> {
        self.get(start..end)
    }

    fn byte(self, at: usize) -> Option<u8> {
        self.get(at).copied()
    }

    fn start(self) -> *const u8 {
        self.as_ptr()
    }

    fn reaches(self, end: usize) -> bool {
        end <= self.len()
    }
}

/// Asks for the first kilobyte and the last line, so that a list that is not in the cache
/// arrives in one wait and not in many. Asking for more delays the start.
pub fn look_at_ends(list: &[u8]) {
    for line in 1..17 {
        prefetch(list.as_ptr().wrapping_offset(line * CACHE_LINE));
    }
    prefetch(list.as_ptr_range().end);
}

/// Asks for bytes that are about to be walked backwards in several places, which the processor
/// does not foresee. Of many, only the first are asked for.
#[inline]
pub fn look_over(bytes: &[u8]) {
    const MOST_STRIDES: usize = 32;
    for stride in bytes.chunks(4 * CACHE_LINE as usize).take(MOST_STRIDES) {
        for line in 0..4 {
            prefetch(stride.as_ptr().wrapping_offset(line * CACHE_LINE));
        }
    }
}

/// The offsets of the bytes that are below 32, in order.
pub fn small_bytes(bytes: [u8; 16]) -> impl Iterator<Item = usize> {
    const TOP_BITS: u64 = u64::from_ne_bytes([0x80; 8]);
    let marks = |word: u64| u128::from(!(word | word << 1 | word << 2) & TOP_BITS);
    let both = u128::from_le_bytes(bytes);
    let mut left = marks(both as u64) | marks((both >> 64) as u64) << 64;
    core::iter::from_fn(move || {
        let offset = (left != 0).then_some(left.trailing_zeros() as usize / 8)?;
        left &= left - 1;
        Some(offset)
    })
}

/// `a == b`, without a call to `memcmp` for up to 32 bytes.
pub fn equal(a: &[u8], b: &[u8]) -> bool {
    fn ends_equal<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a.first_chunk::<N>() == b.first_chunk() && a.last_chunk::<N>() == b.last_chunk()
    }

    let len = a.len();
    if len != b.len() {
        false
    } else if len >= 16 {
        ends_equal::<16>(a, b) && (len <= 32 || a == b)
    } else if len >= 8 {
        ends_equal::<8>(a, b)
    } else if len >= 4 {
        ends_equal::<4>(a, b)
    } else {
        len == 0 || (ends_equal::<1>(a, b) && a[len / 2] == b[len / 2])
    }
}

/// `to.copy_from_slice(from)`. For most short lengths it takes overlapping words, because
/// `memcpy` branches on the length and guesses wrong.
#[inline(always)]
pub fn copy(to: &mut [u8], from: &[u8]) {
    let to = &mut to[..from.len()];
    if !(4..=24).contains(&from.len()) {
        return to.copy_from_slice(from);
    }
    for at in [0, 4, 8, 12, 16, 20] {
        let at = at.min(from.len() - 4);
        to[at..at + 4].copy_from_slice(&from[at..at + 4]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copy_copies_every_length() {
        for len in 0..40 {
            let (from, mut to) = (Vec::from_iter(1..=len), vec![0; len.into()]);
            copy(&mut to, &from);
            assert_eq!(to, from);
        }
    }

    #[test]
    fn equal_sees_a_difference_at_every_position_of_every_length() {
        for len in 0..70 {
            let a = vec![b'a'; len];
            assert!(equal(&a, &a.clone()));
            assert!(!equal(&a, &vec![b'a'; len + 1]));
            for at in 0..len {
                let mut b = a.clone();
                b[at] = b'b';
                assert!(!equal(&a, &b), "length {len}, position {at}");
            }
        }
    }
}
