//! [`Codec`]: the trait through which the shared code decodes a format.

use super::clues::Clues;
use super::entry::Entry;
use super::quirks::Quirks;
use crate::error::{Error, ErrorKind, Part, Result};
use crate::source::{FORWARDS, Source};
use crate::value::Value;
use crate::work::Work;

pub const END_MARKER: u8 = 0xff;

/// The values of the parameter `READS` of [`Codec::open`].
pub const WITH_NUMBER: bool = true;
pub const WITHOUT_NUMBER: bool = false;
/// The values of the parameter `BRANCHES` of [`Codec::open`].
pub const BY_BRANCHES: bool = true;
pub const BY_TABLE: bool = false;

/// A table that maps one byte of an entry, its tag or its link, to the entry's size. The lanes use
/// it in place of branches: they have other loads to overlap with a lookup, but a mispredicted
/// branch would stop all of them.
pub type Sizes = [usize; 256];
/// The value in [`Sizes`] for a byte that does not determine the size. A step of this length lands
/// outside any list, so the next bounds check catches it, and it needs no test of its own.
pub const NOT_IN_TABLE: usize = 1 << (usize::BITS - 1);

/// Builds the table from a link's byte to its entry's size, for a format whose links leave out
/// `uncounted` bytes of that size. In both formats, a link below 128 takes one byte.
pub const fn sizes_by_link(uncounted: usize) -> Sizes {
    let mut sizes = [NOT_IN_TABLE; 256];
    let mut link = 1;
    while link < 128 {
        sizes[link] = link + uncounted;
        link += 1;
    }
    sizes
}

/// Whether a walk that has come to `at` has reached the end of the list. As in the C, an early end
/// marker also ends a walk, unless the host treats that as an error.
#[inline(always)]
pub fn ends_at<'a, F: Codec>(source: impl Source<'a>, at: usize) -> bool {
    source.byte(at).is_none_or(|byte| byte == END_MARKER && F::MAY_END_EARLY)
}

/// Returns the offset at which the entry at `at` ends, and prefetches for a walk that goes on from
/// there.
#[inline(always)]
pub(super) fn pass<'a, F: Codec, const BRANCHES: bool>(
    source: impl Source<'a>,
    at: usize,
) -> Option<usize> {
    F::open::<_, WITHOUT_NUMBER, BRANCHES>(
        source,
        at,
        #[inline(always)]
        |entry, _| {
            entry.prefetch_past(source, FORWARDS);
            Some(entry.end)
        },
    )
}

/// Decodes one format. Wherever a method takes `body`, that is a list without its final end marker.
pub trait Codec: Part + Quirks + Clues + Copy + 'static {
    const HEADER_LEN: usize;
    /// The offset of the header's 16-bit count. The 32-bit size is at offset 0.
    const COUNT_AT: usize;
    const EMPTY: &'static [u8];
    /// Maps a tag to the size of its entry, assuming a one-byte link.
    const SIZES: &'static Sizes;
    /// Maps a [`Self::link_byte`] to the size of the entry that it describes.
    const SIZES_BY_LINK: &'static Sizes;
    /// The first byte of a metadata entry, if this format has those in this host.
    const METADATA: Option<u8> = None;

    /// Decodes the entry at `at` by its tag, and passes it to `then`. If `READS` is set and the
    /// entry is an integer, `then` also gets its value. Links are not checked. Returns `None` at an
    /// end marker, and for an entry that is damaged.
    ///
    /// `BRANCHES` chooses how a short entry's size is found. If it is set, each encoding has a
    /// branch, as in the C, and the processor can run ahead wherever encodings repeat. Otherwise
    /// the size comes from a table, which is never mispredicted but always has to be waited for.
    /// `then` is a closure so that each branch gets its own inlined copy of it.
    fn open<'a, T, const READS: bool, const BRANCHES: bool>(
        source: impl Source<'a>,
        at: usize,
        then: impl Fn(Entry, Option<i64>) -> Option<T>,
    ) -> Option<T>;

    #[inline(always)]
    fn decode_then<'a, T>(
        source: impl Source<'a>,
        at: usize,
        then: impl Fn(Entry) -> Option<T>,
    ) -> Option<T> {
        Self::open::<T, WITHOUT_NUMBER, BY_TABLE>(
            source,
            at,
            #[inline(always)]
            |entry, _| then(entry),
        )
    }

    #[inline(always)]
    fn read_then<'a, T>(
        source: impl Source<'a>,
        at: usize,
        then: impl Fn(Entry, Value<'a>) -> Option<T>,
    ) -> Option<T> {
        Self::open::<T, WITH_NUMBER, BY_TABLE>(
            source,
            at,
            #[inline(always)]
            |entry, number| then(entry, entry.value(source, number)?),
        )
    }

    /// Decodes the metadata entry at `at`, if a whole one starts there.
    #[inline(always)]
    fn decode_metadata<'a>(_source: impl Source<'a>, _at: usize) -> Option<Entry> {
        None
    }

    /// Returns the error that explains why no entry can be decoded at `at`.
    fn fault<'a>(source: impl Source<'a>, at: usize) -> Error;

    #[inline(always)]
    fn decode<'a>(source: impl Source<'a>, at: usize) -> Result<Entry> {
        Self::decode_then(source, at, Some).ok_or_else(|| Self::fault(source, at))
    }

    /// Checks the link stored inside `entry`, as far as that entry alone can show.
    fn has_sound_link(body: &[u8], entry: &Entry) -> bool;

    /// A faster [`Self::has_sound_link`] that knows only the usual spellings of a link. It may
    /// return false for a sound link, but never true for an unsound one.
    #[inline(always)]
    fn has_usual_link(body: &[u8], entry: &Entry) -> bool {
        Self::has_sound_link(body, entry)
    }

    /// Whether the link between the neighbouring entries at `first` and `second` is right, given
    /// that each passes [`Self::has_sound_link`]. For a list's first entry, pass its offset as
    /// both.
    fn are_linked(body: &[u8], first: usize, second: usize) -> bool;

    /// Whether the link inside `entry` is sound, given that `entry` was reached by a step back from
    /// `at`.
    fn is_linked_from(body: &[u8], at: usize, entry: &Entry) -> bool;

    /// Returns the size of the entry before the boundary `at`, according to the link there.
    fn size_before(body: &[u8], at: usize) -> Option<usize>;

    /// Like [`Self::size_before`], but may return `None` for a link with an unusual spelling. It
    /// never returns 0.
    fn usual_size_before(body: &[u8], at: usize) -> Option<usize>;

    /// Follows the link at the boundary `at` backwards. The result is in `HEADER_LEN..at`.
    #[inline(always)]
    fn step_back(body: &[u8], at: usize) -> Result<usize> {
        #[cold]
        #[inline(never)]
        fn unusual<F: Codec>(body: &[u8], at: usize) -> Result<usize> {
            let start = F::size_before(body, at).and_then(|size| at.checked_sub(size));
            let start = start.filter(|start| (F::HEADER_LEN..at).contains(start));
            start.ok_or_else(|| ErrorKind::WrongLink.at(at))
        }
        Self::usual_step_back(body, at).map_or_else(|| unusual::<Self>(body, at), Ok)
    }

    #[inline(always)]
    fn usual_step_back(body: &[u8], at: usize) -> Option<usize> {
        Work::Step.add(1);
        let size = Self::usual_size_before(body, at)?;
        (size + Self::HEADER_LEN <= at).then(|| at - size)
    }

    /// Returns the start of the entry before the boundary `at`, if that entry is short and the
    /// format can check it faster than by decoding it. `list` includes its end marker, and `at` is
    /// within it.
    #[inline(always)]
    fn short_entry_before(_list: &[u8], _at: usize) -> Option<usize> {
        None
    }

    /// Returns the offset of the last entry, unchecked, for a list that is not empty. Returns
    /// `None` if the header claims that there is no last entry.
    fn last_offset(body: &[u8]) -> Result<Option<usize>>;

    /// Returns the error for a last entry that does not end at the end marker.
    fn wrong_last(body: &[u8]) -> Error;

    /// Makes those checks of shallow validation that only this format has.
    fn check_header(body: &[u8]) -> Result<()>;

    /// Returns the tag of the entry at `at`, for a lookup in [`Self::SIZES`]. In a ziplist, it
    /// returns `None` if a five-byte prevlen or an end marker is at `at`.
    fn plain_tag(body: &[u8], at: usize) -> Option<u8>;

    /// Returns the link at the boundary `at`, assuming that it takes one byte.
    fn link_byte(body: &[u8], at: usize) -> Option<u8>;

    /// Returns the size of the entry that a one-byte link describes.
    fn size_by_link(link: u8) -> usize;
}
