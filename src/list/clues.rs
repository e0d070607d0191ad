//! [`Clues`]: what the fast searches can tell from a format's bytes without decoding them.
//!
//! A misleading clue can only cost time. Whatever a clue suggests is then verified by a walk, and
//! whatever it rules out cannot be the entry that is sought.

use crate::scan::{Pattern, Probe};

/// How many bytes are examined at once when a boundary between entries is guessed.
pub const WINDOW: usize = 48;

/// A test of up to eight bytes of an entry. It passes if the little-endian word at `offset` from
/// the entry's start, masked with `mask`, equals `wanted`.
#[derive(Clone, Copy)]
pub struct Word {
    pub offset: usize,
    pub mask: u64,
    pub wanted: u64,
}

impl Word {
    pub const NEVER: Self = Self { offset: 0, mask: 0, wanted: 1 };
    pub const ALWAYS: Self = Self { offset: 0, mask: 0, wanted: 0 };

    /// Makes a test that the `len` bytes at `offset` are the low bytes of `bytes`, in little-endian
    /// order. `len` is from 1 to 8.
    #[inline(always)]
    pub fn of(offset: usize, len: usize, bytes: u64) -> Self {
        let mask = u64::MAX.wrapping_shr((8 * len as u32).wrapping_neg());
        Self { offset, mask, wanted: bytes & mask }
    }
}

pub trait Clues {
    /// The offset of the payload in a short entry. Such an entry has two other bytes: its tag and
    /// its link.
    const PAYLOAD_AT: usize;
    /// The distances by which an entry's start can precede the lead (the first byte) of a
    /// [`Pattern`] that matches it, with the most likely first.
    const LEAD_DISTANCES: &'static [usize];

    /// Whether a byte is more likely to be part of an entry's header than to be text.
    fn stands_out(byte: u8) -> bool;

    /// Takes a bit mask of the bytes in a window that [stand out](Self::stands_out), and returns a
    /// mask of the offsets at which an entry probably starts.
    fn likely_boundaries(marks: u64) -> u64;

    /// Like [`Self::likely_boundaries`], but includes less likely offsets, for a second attempt.
    fn possible_boundaries(marks: u64) -> u64;

    /// Whether the bytes before `at` allow an entry to end there.
    fn may_end_at(body: &[u8], at: usize) -> bool;

    /// Returns a test that the byte just before a string of `len` bytes passes, in every encoding
    /// of that length.
    fn text_lead(len: usize) -> Probe;

    /// Returns a pattern that matches every integer encoding of a number, if there is such a
    /// pattern. The number is given as little-endian bytes.
    fn number_pattern(number: &[u8; 8]) -> Option<Pattern<'_>>;

    /// Returns a test for `number` encoded as an integer with `width` bytes of payload, or `None`
    /// if the format has no such encoding.
    fn number_word(number: i64, width: usize) -> Option<Word>;
}
