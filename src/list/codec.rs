//! How to read a format.

use super::clues::Clues;
use super::entry::Entry;
use super::quirks::Quirks;
use crate::error::{Error, ErrorKind, Part, Result};
use crate::source::Source;
use crate::value::Value;
use crate::work::Work;

pub const END_MARKER: u8 = 0xff;
/// From one byte of an entry to its size. Lanes can wait for a table, and would lose by a branch.
pub type Sizes = [usize; 256];
/// In such a table, a byte that gives none. A step this long leaves any list, and so needs no
/// test of its own.
pub const STALL: usize = 1 << (usize::BITS - 1);

/// For a format whose link leaves out `uncounted` bytes of its entry. In either, a link below 128
/// has one byte.
pub const fn sizes_by_link(uncounted: usize) -> Sizes {
    let (mut sizes, mut link) = ([STALL; 256], 1);
    while link < 128 {
        sizes[link] = link + uncounted;
        link += 1;
    }
    sizes
}

/// Whether a walk that has come to `at` is over. As in the C, any end marker stops it, even one
/// with more bytes after it, unless the host refuses those.
#[inline(always)]
pub fn ends_at<'a, F: Codec>(source: impl Source<'a>, at: usize) -> bool {
    source.byte(at).is_none_or(|byte| byte == END_MARKER && F::MAY_END_EARLY)
}

/// Where the entry at `at` ends, for a walk that will go on from there.
#[inline(always)]
pub(super) fn pass<'a, F: Codec, const BRANCHES: bool>(
    source: impl Source<'a>,
    at: usize,
) -> Option<usize> {
    F::open::<_, false, BRANCHES>(
        source,
        at,
        #[inline(always)]
        |entry, _| {
            entry.prefetch_past(source, true);
            Some(entry.end)
        },
    )
}

/// `body` is a list without its end marker.
pub trait Codec: Part + Quirks + Clues + Copy + 'static {
    const HEADER_LEN: usize;
    /// Where the header keeps its 16-bit count. The 32-bit size is at offset 0.
    const COUNT_AT: usize;
    const EMPTY: &'static [u8];
    /// By tag, given a one-byte link.
    const SIZES: &'static Sizes;
    /// By [`Self::link_byte`].
    const SIZES_BY_LINK: &'static Sizes;
    /// The byte that opens a tagged entry, if the host has those.
    const TAGGED: Option<u8> = None;

    /// Follows the tag, and gives the entry to `then`, with its number if `READS` and it is one.
    /// Links are not checked. No end marker decodes.
    ///
    /// If it `BRANCHES`, each type of entry has a branch, as in the C. Where types repeat, the
    /// processor then runs ahead. Otherwise a short entry's size comes from a table, which is
    /// never mispredicted, and always waited for. Each branch gets its own copy of `then`.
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
        Self::open::<T, false, false>(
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
        Self::open::<T, true, false>(
            source,
            at,
            #[inline(always)]
            |entry, number| then(entry, entry.value(source, number)?),
        )
    }

    /// The tagged entry at `at`, if a whole one starts there.
    #[inline(always)]
    fn decode_tagged<'a>(_source: impl Source<'a>, _at: usize) -> Option<Entry> {
        None
    }

    /// Why nothing decodes at `at`.
    fn fault<'a>(source: impl Source<'a>, at: usize) -> Error;

    #[inline(always)]
    fn decode<'a>(source: impl Source<'a>, at: usize) -> Result<Entry> {
        Self::decode_then(source, at, Some).ok_or_else(|| Self::fault(source, at))
    }

    /// Checks the link stored inside `entry`, as far as that entry alone can show.
    fn has_sound_link(body: &[u8], entry: &Entry) -> bool;

    /// The same, for the spellings that nearly every link has. It may say no to a sound one.
    #[inline(always)]
    fn has_usual_link(body: &[u8], entry: &Entry) -> bool {
        Self::has_sound_link(body, entry)
    }

    /// Whether the link between two neighbours agrees, given that each has a sound one.
    /// The first entry is its own neighbour.
    fn are_linked(body: &[u8], first: usize, second: usize) -> bool;

    /// Whether the link in `entry` is sound, given that the one at `at` has led to it.
    fn is_linked_from(body: &[u8], at: usize, entry: &Entry) -> bool;

    /// The size that the link at the boundary `at` gives.
    fn size_before(body: &[u8], at: usize) -> Option<usize>;

    /// The same, if the link is spelled as nearly all are. Never 0.
    fn usual_size_before(body: &[u8], at: usize) -> Option<usize>;

    /// Follows the link at the boundary `at`, to an offset in `HEADER_LEN..at`.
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

    /// The start of a short entry before the boundary `at`, if the format can prove it whole in
    /// fewer steps than by decoding it. `list` has its end marker, and a byte at `at`.
    #[inline(always)]
    fn short_entry_before(_list: &[u8], _at: usize) -> Option<usize> {
        None
    }

    /// Where the last entry of a list that is not empty claims to start. `None` if the header
    /// claims that there is none.
    fn last_offset(body: &[u8]) -> Result<Option<usize>>;

    /// The error for a last entry that does not end at the end marker.
    fn wrong_last(body: &[u8]) -> Error;

    /// The part of shallow validation that is the format's own.
    fn check_header(body: &[u8]) -> Result<()>;

    /// The tag of the entry at `at`, unless a wide prevlen or an end marker comes first.
    fn plain_tag(body: &[u8], at: usize) -> Option<u8>;

    /// The link at the boundary `at`, supposing that it has one byte.
    fn link_byte(body: &[u8], at: usize) -> Option<u8>;

    /// The size of the entry that such a link describes.
    fn size_by_link(link: u8) -> usize;
}
