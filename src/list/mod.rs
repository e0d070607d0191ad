//! What the two formats have in common, and the operations written once over that.
//!
//! Both are a header, then entries, then an end marker. An entry's tag gives its size, which
//! leads forwards. A *link* (a ziplist's prevlen, a listpack's backlen) repeats that size where
//! the entry ends, which leads backwards.

mod blob;
mod edit;
mod find;
mod find_by_scan;
mod index;
mod lanes;
pub mod random;
pub mod repr;
mod short;
mod validate;
mod walk;

pub use blob::{Blob, UNKNOWN_COUNT, write_count, write_size};
pub use edit::{Buffer, Edit, Encoded, Merged, checked_size, concatenate};
pub use find::{Needle, find_by_walk};

use crate::bytes::Source;
use crate::error::{Error, Result};
use crate::scan::Pattern;
use crate::value::Value;

pub const END_MARKER: u8 = 0xff;
/// The size of the longest short entry.
const MAX_SHORT: usize = 65;

/// In a table of short entries' sizes, a tag that has none. No one-byte link can equal it.
pub const NOT_SHORT: u16 = u16::MAX;

/// Where the parts of an entry are. It lies whole inside the source it was decoded from.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub at: usize,
    pub tag: u8,
    pub payload: usize,
    pub payload_end: usize,
    pub end: usize,
    /// Whether its length takes more than the tag.
    pub is_long: bool,
}

impl Entry {
    pub fn size(&self) -> usize {
        self.end - self.at
    }

    pub fn text<'a>(&self, source: impl Source<'a>) -> &'a [u8] {
        source.range(self.payload, self.payload_end).expect("a decoded entry is whole")
    }
}

/// Whether a walk that has come to `at` is over. As in the C, any end marker stops it, even one
/// with more bytes after it, unless the host refuses those.
pub fn ends_at<'a, F: Codec>(source: impl Source<'a>, at: usize) -> bool {
    source.byte(at).is_none_or(|byte| byte == END_MARKER && F::MAY_END_EARLY)
}

/// The entry at `at`, for a walk that will go on past it.
#[inline(always)]
pub fn pass<'a, F: Codec>(source: impl Source<'a>, at: usize) -> Result<Entry> {
    let entry = F::decode(source, at)?;
    if entry.is_long {
        source.look_ahead(entry.end, 1);
    }
    Ok(entry)
}

/// How to read a format. `body` is a list without its end marker.
pub trait Codec: Copy + 'static {
    const NAME: &'static str;
    const HEADER_LEN: usize;
    /// Where the header keeps its 16-bit count. The 32-bit size is at offset 0.
    const COUNT_AT: usize;
    const EMPTY: &'static [u8];
    /// How far before the lead byte of a [`Pattern`] its entry can start, likeliest first.
    const LEAD_DISTANCES: &'static [usize];
    /// Whether the C goes by the header's count to reach an index from the nearer end.
    const SEEKS_BY_COUNT: bool;
    /// Whether an end marker may have bytes after it.
    const MAY_END_EARLY: bool;
    /// How far before the boundary of two short entries their link is.
    const LINK_BEFORE_BOUNDARY: usize;

    /// Follows the tag. Links are not checked.
    fn decode<'a>(source: impl Source<'a>, at: usize) -> Result<Entry>;

    /// What `decode` gives, if the entry is a short string. Its size is in its tag, so a caller
    /// that branches on the type anyway need not wait for a table.
    fn short_text<'a>(source: impl Source<'a>, at: usize) -> Option<Entry>;

    fn value<'a>(source: impl Source<'a>, entry: &Entry) -> Value<'a>;

    /// Checks the link stored inside `entry`, as far as that entry alone can show.
    fn check_link(body: &[u8], entry: &Entry) -> Result<()>;

    /// Whether the link between two neighbours agrees, given that both passed `check_link`.
    /// The first entry is its own neighbour.
    fn are_linked(body: &[u8], first: usize, second: usize) -> bool;

    /// Follows the link at the boundary `at`, to an offset in `HEADER_LEN..at`.
    fn step_back(body: &[u8], at: usize) -> Result<usize>;

    /// Where the last entry of a list that is not empty claims to start. `None` if the header
    /// claims that there is none.
    fn last_offset(body: &[u8]) -> Result<Option<usize>>;

    /// Whether an entry could end at `at`, going by the bytes before it.
    fn may_end_at(body: &[u8], at: usize) -> bool;

    /// The error for a last entry that does not end at the end marker.
    fn wrong_last(body: &[u8]) -> Error;

    /// The part of shallow validation that is the format's own.
    fn check_header(body: &[u8]) -> Result<()>;

    /// The size of an entry if it is *short*, meaning that one tag byte gives it and one link
    /// byte repeats it. Otherwise [`NOT_SHORT`].
    fn size_by_tag(tag: u8) -> u16;

    /// The size of the entry below a link, supposing that it is short.
    fn size_by_link(link: u8) -> usize;

    /// Whether a link for which [`Self::size_by_link`] gives `size` has more bytes after it.
    fn is_wide_link(size: usize) -> bool;

    /// [`Self::size_by_tag`] for the entry at `at`, if it opens as a short one does.
    fn short_size(body: &[u8], at: usize) -> Option<usize>;

    /// The short entry in `at..end`.
    fn short_entry(body: &[u8], at: usize, end: usize) -> Entry;

    /// [`Self::size_by_link`] for the entry that ends at `at`.
    fn short_link(body: &[u8], at: usize) -> Option<usize> {
        body.byte(at.wrapping_sub(Self::LINK_BEFORE_BOUNDARY)).map(Self::size_by_link)
    }

    /// Calls `visit` with patterns such that every entry that equals `needle`, however it is
    /// spelled, contains one. The likeliest comes first.
    fn patterns(needle: &Needle, visit: impl FnMut(Pattern));
}
