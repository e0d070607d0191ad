//! What a format's bytes give away without being decoded. A clue can only cost time: whatever it
//! suggests is then proved by a walk, and whatever it rules out is no entry that is sought.

use crate::scan::{Pattern, Probe};

/// How many bytes are looked at for a boundary at one go.
pub const WINDOW: usize = 48;

/// A test of up to eight bytes, at an offset from the start of an entry.
#[derive(Clone, Copy)]
pub struct Word {
    pub offset: usize,
    pub mask: u64,
    pub wanted: u64,
}

impl Word {
    pub const NEVER: Self = Self { offset: 0, mask: 0, wanted: 1 };
    pub const ALWAYS: Self = Self { offset: 0, mask: 0, wanted: 0 };

    /// Passes the low `len` bytes of `bytes`, in little-endian order. There are 1 to 8.
    #[inline(always)]
    pub fn of(offset: usize, len: usize, bytes: u64) -> Self {
        let mask = u64::MAX.wrapping_shr((8 * len as u32).wrapping_neg());
        Self { offset, mask, wanted: bytes & mask }
    }
}

pub trait Clues {
    /// Where a short entry's payload starts. Two of its bytes are not payload.
    const PAYLOAD_AT: usize;
    /// How far before the first byte of a pattern its entry can start, likeliest first.
    const LEAD_DISTANCES: &'static [usize];

    /// Whether a byte is likelier to open an entry than to be text.
    fn stands_out(byte: u8) -> bool;

    /// Given a bit for each byte of a window that stands out, those where an entry seems to start.
    fn likely_boundaries(marks: u64) -> u64;

    /// The same, for a second and wider look.
    fn possible_boundaries(marks: u64) -> u64;

    /// Whether an entry could end at `at`, going by the bytes before it.
    fn may_end_at(body: &[u8], at: usize) -> bool;

    /// The byte before a string of this length, however that is spelled.
    fn text_lead(len: usize) -> Probe;

    /// What every spelling of a number as an integer has, if anything. It is little-endian.
    fn number_pattern(number: &[u8; 8]) -> Option<Pattern<'_>>;

    /// What `number` has as an integer with `width` bytes of payload, if there is such a spelling.
    fn number_word(number: i64, width: usize) -> Option<Word>;
}
