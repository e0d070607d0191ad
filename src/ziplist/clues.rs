//! What a search can tell from a ziplist's bytes.

use super::ZiplistFormat;
use super::tag::{FIRST_INT, IMMEDIATE, INTS, MAX_IMMEDIATE};
use crate::list::{Clues, Word};
use crate::scan::{Pattern, Probe};
use crate::value::signed_width;

impl Clues for ZiplistFormat {
    const PAYLOAD_AT: usize = 2;
    // An entry starts with a prevlen of 1 or 5 bytes. A header of 1, 2 or 5 bytes follows, and a
    // pattern starts at the last byte of that.
    const LEAD_DISTANCES: &'static [usize] = &[1, 2, 5, 6, 9];

    /// A byte stands out if it could be a small prevlen, a short string's length or an integer's
    /// tag. Letters and digits do not, and in UTF-8 no two bytes from 0xc0 up are neighbours.
    #[inline(always)]
    fn stands_out(byte: u8) -> bool {
        !(b'0'..FIRST_INT).contains(&byte)
    }

    /// An entry probably starts where two bytes in a row stand out: its prevlen and its tag.
    #[inline(always)]
    fn likely_boundaries(marks: u64) -> u64 {
        marks & marks >> 1
    }

    fn possible_boundaries(marks: u64) -> u64 {
        marks | marks >> 1
    }

    /// The last bytes of a ziplist entry say nothing about its size, so an entry could end
    /// anywhere.
    fn may_end_at(_: &[u8], _: usize) -> bool {
        true
    }

    /// All three string headers end with the low byte of the length.
    #[inline(always)]
    fn text_lead(len: usize) -> Probe {
        Probe::exactly(0, len as u8)
    }

    #[inline(always)]
    fn number_pattern(bytes: &[u8; 8]) -> Option<Pattern<'_>> {
        let number = i64::from_le_bytes(*bytes);
        let tag = Probe::any_of(0, INTS.map(|(tag, _)| tag));
        // Every integer encoding that can hold the number starts its payload with the same bytes.
        // The integers 0 to 12 can be stored with no payload, so they have no pattern.
        (!(0..=MAX_IMMEDIATE).contains(&number))
            .then(|| Pattern::integer(tag, &bytes[..signed_width(number)]))
    }

    #[inline(always)]
    fn number_word(number: i64, width: usize) -> Option<Word> {
        match (width, number) {
            (0, 0..=MAX_IMMEDIATE) => Some(Word::of(1, 1, u64::from(IMMEDIATE) + number as u64)),
            (1..=4 | 8, _) => Some(Word::of(Self::PAYLOAD_AT, width, number as u64)),
            _ => None,
        }
    }
}
