//! Walking a regular list by a fixed step.
//!
//! A *group* is an entry together with those that are skipped after it, such as a field and its
//! value. A list is *regular* if the entries of each group have the same sizes as those of the
//! first, as with ids, timestamps and digests. The size of such a group is the *stride*. While it
//! holds, the next group's offset is known without waiting for a load. Every tag or link is still
//! read and checked against the expected size, so the result needs no proof.
//!
//! **The bound.** It reads the entries that the C reads, and stops where the C does. It gives up
//! after a few groups of other sizes.

use super::fast_path::FastPath;
use super::strategy::gives_up_stride;
use super::walk::Progress;
use super::ways::{ByTags, Way};
use super::{Blob, Codec, NOT_IN_TABLE, Needle, Outcome, Word};
use crate::error::Result;
use crate::hint::opaque;
use crate::source::Source;
use crate::text;

/// The largest group that is handled: a hash's field, its value and its expiry time.
const LARGEST_GROUP: usize = 3;

impl<F: Codec> Blob<'_, F> {
    /// Returns the sizes of the `N` short entries from `at`, if the list seems regular: the next
    /// `N` entries have the same sizes, and the list's mean size agrees.
    #[inline(always)]
    pub(super) fn stride_at<W: Way, const N: usize>(self, mut at: usize) -> Option<[usize; N]> {
        let size_at = |at| W::size::<F>(self.body(), W::sizes::<F>(), at);
        let mut sizes = [0; N];
        let mut bytes = 0;
        let mut misfits = 0;
        for size in &mut sizes {
            *size = size_at(at).filter(|&size| size != NOT_IN_TABLE)?;
            (at, bytes) = (W::moved(at, *size), bytes + *size);
        }
        for size in sizes {
            misfits |= size_at(at)? ^ size;
            at = W::moved(at, size);
        }
        // The tests share one branch, because in an irregular list each alone would be
        // unpredictable.
        (opaque(misfits | usize::from(!self.seems_regular(N, bytes))) == 0).then_some(sizes)
    }

    /// Passes up to `limit` entries from `at`, two at a time, for as long as they have the given
    /// sizes.
    #[inline(always)]
    pub(super) fn pass_by_stride<W: Way>(
        self,
        mut at: usize,
        mut limit: usize,
        [first, second]: [usize; 2],
    ) -> Progress {
        let has_size = |at, size| W::size::<F>(self.body(), W::sizes::<F>(), at) == Some(size);
        while limit >= 2 {
            let middle = W::moved(at, first);
            let end = W::moved(at, opaque(first + second));
            let is_inside = if W::IS_FORWARDS {
                end <= self.end()
            } else {
                at >= F::HEADER_LEN + first + second
            };
            if !(is_inside && has_size(at, first) && has_size(middle, second)) {
                break;
            }
            (at, limit) = (end, limit - 2);
        }
        Progress { at, left: limit }
    }

    /// Searches for `needle` from `from`, for as long as the list is regular.
    #[inline(never)]
    pub(super) fn find_by_stride(
        self,
        from: usize,
        needle: &Needle,
        skip: usize,
    ) -> Result<Outcome> {
        let sizes = match skip {
            0 => self.stride_at::<ByTags, 1>(from).map(|[a]| [a, 0, 0]),
            1 => self.stride_at::<ByTags, 2>(from).map(|[a, b]| [a, b, 0]),
            2 => self.stride_at::<ByTags, LARGEST_GROUP>(from),
            _ => None,
        };
        let Some(sizes) = sizes else { return Ok(Outcome::WalkFrom(from)) };
        let word = self.word_of(from, sizes[0], needle);
        let mut at = from;
        for breaks in 1.. {
            at = match skip {
                0 => skip_regular_groups::<F, 1>(self.body(), at, &sizes, &word),
                1 => skip_regular_groups::<F, 2>(self.body(), at, &sizes, &word),
                _ => skip_regular_groups::<F, LARGEST_GROUP>(self.body(), at, &sizes, &word),
            };
            match self.walk_by_branches(at, needle, skip, 1)? {
                Outcome::WalkFrom(next) => at = next,
                answer => {
                    FastPath::FindByStride.has_answered();
                    return Ok(answer);
                }
            }
            if gives_up_stride(breaks, at - from) {
                break;
            }
        }
        Ok(Outcome::WalkFrom(at))
    }

    /// Returns a quick test that every short entry of `size` bytes passes if it equals the needle.
    /// The entry at `first` is a sample of what the other entries look like.
    #[inline(always)]
    fn word_of(self, first: usize, size: usize, needle: &Needle) -> Word {
        let width = size - 2;
        let text = needle.text;
        match needle.number.and_then(|number| F::number_word(number, width)) {
            word if text.len() != width => word.unwrap_or(Word::NEVER),
            None if width > 8 => {
                // Keys often share prefixes and suffixes, so test the eight bytes that end where
                // the needle last differs from the sample.
                let other = self.body().get(first + F::PAYLOAD_AT..).and_then(|it| it.get(..width));
                let last = other.and_then(|other| text::last_difference(other, text));
                let start = last.unwrap_or(0).saturating_sub(7);
                Word::of(F::PAYLOAD_AT + start, 8, text::first_word(&text[start..]))
            }
            None if width > 0 => Word::of(F::PAYLOAD_AT, width, text::first_word(text)),
            // The needle is empty, or has both an integer and a text encoding of this size.
            _ => Word::ALWAYS,
        }
    }
}

/// Skips the regular groups that cannot match. Returns the offset of the first group from `at` that
/// has other sizes, passes the test `word`, or is too close to the end of the list.
#[inline(never)]
fn skip_regular_groups<F: Codec, const N: usize>(
    body: &[u8],
    mut at: usize,
    sizes: &[usize; LARGEST_GROUP],
    word: &Word,
) -> usize {
    let starts = [0, sizes[0], sizes[0] + sizes[1]];
    let bytes = sizes[..N].iter().sum::<usize>();
    // Each load in the loop has its own slice of the list, shifted by that load's offset in a
    // group. All the slices allow the same range of `at`, so one bounds check serves them all.
    let last = body.len().checked_sub(bytes.max(word.offset + 8));
    let Some(last) =
        last.and_then(|last| i32::try_from(last).ok()).map(|last| last as u32 as usize)
    else {
        return at;
    };
    let view = |start: usize, len: usize| body.get(start..)?.get(..len);
    let (Some(words), Some(second), Some(third)) = (
        view(word.offset, last + 8),
        view(starts[1.min(N - 1)], last + 2),
        view(starts[N - 1], last + 2),
    ) else {
        return at;
    };
    let tags = [&body[..last + 2], second, third];
    let table = core::hint::black_box(F::SIZES);
    while at <= last {
        let is_regular =
            (0..N).all(|entry| ByTags::size::<F>(tags[entry], table, at) == Some(sizes[entry]));
        if !is_regular
            || words.array(at).is_none_or(|it| u64::from_le_bytes(it) & word.mask == word.wanted)
        {
            break;
        }
        at += bytes;
    }
    at
}
