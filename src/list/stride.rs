//! Walking a regular list by a known size.
//!
//! A *group* is an entry and those that are skipped after it, such as a field and its value. While
//! each entry has the size of its like in the first group, the next one's place is known without
//! waiting for a load. Every tag or link is still read, so this is the plain walk and needs no proof.
//!
//! **The bound.** It reads what the C reads, and stops where the C does. After a few groups of other
//! sizes it gives up.

use super::fast_path::FastPath;
use super::strategy::gives_up_stride;
use super::ways::{ByTags, Way};
use super::{Blob, Codec, Needle, Outcome, STALL, Word};
use crate::error::Result;
use crate::hint::opaque;
use crate::source::Source;
use crate::text;

/// A field, its value and its time of expiry.
const LARGEST_GROUP: usize = 3;

impl<F: Codec> Blob<'_, F> {
    /// The sizes of the `N` short entries from `at`, if the next `N` and the list's mean agree.
    #[inline(always)]
    pub(super) fn stride_at<W: Way, const N: usize>(self, mut at: usize) -> Option<[usize; N]> {
        let size_at = |at| W::size::<F>(self.body(), W::sizes::<F>(), at);
        let (mut sizes, mut bytes, mut misfits) = ([0; N], 0, 0);
        for size in &mut sizes {
            *size = size_at(at).filter(|&size| size != STALL)?;
            (at, bytes) = (W::moved(at, *size), bytes + *size);
        }
        for size in sizes {
            misfits |= size_at(at)? ^ size;
            at = W::moved(at, size);
        }
        // One branch for all, since any one alone is as good as random in an irregular list.
        (opaque(misfits | usize::from(!self.seems_regular(N, bytes))) == 0).then_some(sizes)
    }

    /// Passes up to `limit` entries from `at`, two at a time. Returns where it stopped, and how
    /// many are left to pass.
    #[inline(always)]
    pub(super) fn pass_by_stride<W: Way>(
        self,
        mut at: usize,
        mut limit: usize,
        [first, second]: [usize; 2],
    ) -> (usize, usize) {
        let has_size = |at, size| W::size::<F>(self.body(), W::sizes::<F>(), at) == Some(size);
        while limit >= 2 {
            let (middle, end) = (W::moved(at, first), W::moved(at, opaque(first + second)));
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
        (at, limit)
    }

    /// Goes as far as the list is regular.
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
        let (word, mut at) = (self.word_of(from, sizes[0], needle), from);
        for breaks in 1.. {
            at = match skip {
                0 => first_to_look_at::<F, 1>(self.body(), at, &sizes, &word),
                1 => first_to_look_at::<F, 2>(self.body(), at, &sizes, &word),
                _ => first_to_look_at::<F, LARGEST_GROUP>(self.body(), at, &sizes, &word),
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

    /// What every short entry of that `size` passes if it reads as the needle. The one at `first`
    /// shows what the others may be like.
    #[inline(always)]
    fn word_of(self, first: usize, size: usize, needle: &Needle) -> Word {
        let (width, text) = (size - 2, needle.text);
        match needle.number.and_then(|number| F::number_word(number, width)) {
            word if text.len() != width => word.unwrap_or(Word::NEVER),
            None if width > 8 => {
                // Names share prefixes and suffixes, so it ends where two of them last differ.
                let other = self.body().get(first + F::PAYLOAD_AT..).and_then(|it| it.get(..width));
                let last = other.and_then(|other| text::last_difference(other, text));
                let start = last.unwrap_or(0).saturating_sub(7);
                Word::of(F::PAYLOAD_AT + start, 8, text::first_word(&text[start..]))
            }
            None if width > 0 => Word::of(F::PAYLOAD_AT, width, text::first_word(text)),
            // It is empty, or has two spellings of this size.
            _ => Word::ALWAYS,
        }
    }
}

/// The first group from `at` that has other sizes, passes `word`, or is too close to the end.
#[inline(never)]
fn first_to_look_at<F: Codec, const N: usize>(
    body: &[u8],
    mut at: usize,
    sizes: &[usize; LARGEST_GROUP],
    word: &Word,
) -> usize {
    let (starts, bytes) = ([0, sizes[0], sizes[0] + sizes[1]], sizes[..N].iter().sum::<usize>());
    // Each thing that is read has a view of the list, shifted to its place in a group. All have one
    // length, so that one test of the bounds serves them all.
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
    let (tags, table) = ([&body[..last + 2], second, third], core::hint::black_box(F::SIZES));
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
