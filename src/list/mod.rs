//! What the two formats have in common, and the operations written once over that.
//!
//! Both are a header, then entries, then an end marker. An entry's tag gives its size, which
//! leads forwards. A *link* (a ziplist's prevlen, a listpack's backlen) repeats that size where
//! the entry ends, which leads backwards.

mod blob;
mod edit;
mod entry;
mod find;
mod find_by_scan;
mod index;
mod lanes;
pub mod random;
pub mod repr;
mod validate;
mod walk;
mod ways;

pub use blob::{Blob, UNKNOWN_COUNT, number_of_no_entry, write_count, write_size};
pub use edit::{Buffer, Edit, Encoded, Merged, checked_size, concatenate};
pub use entry::{Entry, Opened};
pub use find::{Needle, Outcome, find_by_walk};
pub use walk::{usual_next, usual_previous};
#[cfg(not(feature = "freestanding"))]
pub use ways::ByTags;

use crate::error::{Error, ErrorKind, Part, Result};
use crate::scan::Probe;
use crate::source::Source;
use crate::value::Value;

pub const END_MARKER: u8 = 0xff;
/// From one byte of an entry to its size. Lanes can wait for a table, and would lose by a branch.
pub type Sizes = [usize; 256];
/// In such a table, a byte that gives none. A step this long leaves any list, and so needs no
/// test of its own.
pub const STALL: usize = 1 << (usize::BITS - 1);

/// Whether a walk that has come to `at` is over. As in the C, any end marker stops it, even one
/// with more bytes after it, unless the host refuses those.
#[inline(always)]
pub fn ends_at<'a, F: Codec>(source: impl Source<'a>, at: usize) -> bool {
    source.byte(at).is_none_or(|byte| byte == END_MARKER && F::MAY_END_EARLY)
}

/// Where the entry at `at` ends, for a walk that will go on from there.
#[inline(always)]
fn pass<'a, F: Codec>(source: impl Source<'a>, at: usize) -> Option<usize> {
    F::decode_then(
        source,
        at,
        #[inline(always)]
        |entry| {
            entry.prefetch_past(source, true);
            Some(entry.end)
        },
    )
}

/// How to read a format. `body` is a list without its end marker.
pub trait Codec: Part + Copy + 'static {
    const HEADER_LEN: usize;
    /// Where the header keeps its 16-bit count. The 32-bit size is at offset 0.
    const COUNT_AT: usize;
    const EMPTY: &'static [u8];
    /// How far before the first byte of a pattern its entry can start, likeliest first.
    const LEAD_DISTANCES: &'static [usize];
    /// Whether the C goes by the header's count to reach an index from the nearer end.
    const SEEKS_BY_COUNT: bool;
    /// Whether an end marker may have bytes after it.
    const MAY_END_EARLY: bool;
    /// Whether deep validation accepts those bytes.
    const IS_EARLY_END_SOUND: bool = false;
    /// Whether the C checks the link of an entry that it steps to. Nothing relies on that here.
    const CHECKS_STEPS: bool;
    /// How far before the boundary of two entries a one-byte link is. A tag comes next.
    const LINK_BEFORE_BOUNDARY: usize;
    /// By tag, given a one-byte link.
    const SIZES: &'static Sizes;

    /// Follows the tag, and gives the entry to `then`, with its number if `READS` and it is one.
    /// Links are not checked. No end marker decodes.
    ///
    /// A short entry's size comes from a table, with no branch on its type, unless reading it takes
    /// that branch anyway. Each branch gets its own copy of `then`, in which much is constant.
    fn open<'a, T, const READS: bool>(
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
        Self::open::<T, false>(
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
        Self::open::<T, true>(
            source,
            at,
            #[inline(always)]
            |entry, number| then(entry, entry.value(source, number)?),
        )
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
        let size = Self::usual_size_before(body, at)?;
        (size + Self::HEADER_LEN <= at).then(|| at - size)
    }

    /// Where the last entry of a list that is not empty claims to start. `None` if the header
    /// claims that there is none.
    fn last_offset(body: &[u8]) -> Result<Option<usize>>;

    /// Whether an entry could end at `at`, going by the bytes before it.
    fn may_end_at(body: &[u8], at: usize) -> bool;

    /// The error for a last entry that does not end at the end marker.
    fn wrong_last(body: &[u8]) -> Error;

    /// The part of shallow validation that is the format's own.
    fn check_header(body: &[u8]) -> Result<()>;

    /// The tag of the entry at `at`, unless a wide prevlen or an end marker comes first.
    fn plain_tag(body: &[u8], at: usize) -> Option<u8>;

    /// The link at the boundary `at`, supposing that it has one byte.
    #[inline(always)]
    fn link_byte(body: &[u8], at: usize) -> Option<u8> {
        body.byte(at.wrapping_sub(Self::LINK_BEFORE_BOUNDARY))
    }

    /// Whether a byte is likelier to open an entry than to be text.
    fn stands_out(byte: u8) -> bool;

    /// The byte before a string of this length, however that is spelled.
    fn text_lead(len: usize) -> Probe;

    /// Three probes that every spelling of `number` as an integer passes, if there are such.
    fn number_probes(number: i64) -> Option<[Probe; 3]>;
}
