//! What a search can tell from a listpack's bytes.

use super::ListpackFormat;
use super::tag::{INT_16, INT_24, INT_32, INT_64, TEXT_6, as_int_13, as_uint_7};
use crate::list::{Clues, Codec, WINDOW, Word};
use crate::scan::{Pattern, Probe};
use crate::value::signed_width;

impl Clues for ListpackFormat {
    const PAYLOAD_AT: usize = 1;
    // A string's header has 1, 2 or 5 bytes, and a pattern starts at the last of them.
    const LEAD_DISTANCES: &'static [usize] = &[0, 1, 4];

    /// A tag is never an ASCII byte, except for the integers 0 to 127.
    #[inline(always)]
    fn stands_out(byte: u8) -> bool {
        byte >= TEXT_6
    }

    /// An entry probably starts at a byte that stands out (its tag) after one that does not (the
    /// backlen before it).
    #[inline(always)]
    fn likely_boundaries(marks: u64) -> u64 {
        marks & !(marks << 1)
    }

    /// Among the integers 0 to 127, no byte stands out. Their entries have two bytes, so one of any
    /// two neighbouring offsets is a boundary.
    fn possible_boundaries(marks: u64) -> u64 {
        const LAST_TWO: u64 = 0b11 << (WINDOW - 2);
        Self::likely_boundaries(marks) | LAST_TWO
    }

    fn may_end_at(body: &[u8], at: usize) -> bool {
        let before = Self::step_back(body, at).and_then(|start| Self::decode(body, start));
        before.is_ok_and(|entry| entry.end == at)
    }

    #[inline(always)]
    fn text_lead(len: usize) -> Probe {
        let low = len as u8;
        let shortest = if len < 0x40 { TEXT_6 | low } else { low };
        Probe::any_of(0, [shortest, low, (len >> 24) as u8])
    }

    #[inline(always)]
    fn number_pattern(bytes: &[u8; 8]) -> Option<Pattern<'_>> {
        let number = i64::from_le_bytes(*bytes);
        let [low, high, ..] = *bytes;
        // If the byte before a backlen is zero, the backlen may have its top bit set and still be
        // valid, because a backward read then takes that zero as its high group.
        let more = if low == 0 { 0x80 } else { 0 };
        Some(match (as_uint_7(number), as_int_13(number)) {
            // The number's byte is either the tag itself, which a backlen of 1 follows, or the low
            // byte of a wider integer, which a backlen of 2 or a zero byte follows.
            (Some(_), _) => {
                let itself = Probe::exactly(0, low);
                let next = Probe::any_of(1, [0, 3 | more]);
                Pattern::of([itself, itself, next])
            }
            (_, Some([tag, _])) => Pattern::of([
                Probe::any_of(0, [tag, INT_16, INT_24, INT_32, INT_64]),
                Probe::exactly(1, low),
                Probe::any_of(2, [high, 2, 2 | more]),
            ]),
            _ => Pattern::integer(
                Probe::any_of(0, [INT_16, INT_24, INT_32, INT_64]),
                &bytes[..signed_width(number)],
            ),
        })
    }

    #[inline(always)]
    fn number_word(number: i64, width: usize) -> Option<Word> {
        match width {
            0 => as_uint_7(number).map(|tag| Word::of(0, 1, tag.into())),
            1 => as_int_13(number).map(|bytes| Word::of(0, 2, u16::from_le_bytes(bytes).into())),
            2..=4 | 8 => Some(Word::of(Self::PAYLOAD_AT, width, number as u64)),
            _ => None,
        }
    }
}
