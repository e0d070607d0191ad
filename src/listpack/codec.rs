//! Reading listpack entries.

use super::tag::{INT_13, INT_16, INT_24, INT_32, INT_64, TEXT_6, TEXT_12, TEXT_32};
use super::tag::{SIZES, as_int_13, as_uint_7};
use super::{HEADER_LEN, ListpackFormat, backlen};
use crate::error::{Error, ErrorKind, Part, Result};
use crate::facts;
use crate::hint::cold_path;
use crate::list::{Codec, END_MARKER, Entry, Opened, Sizes};
use crate::scan::Probe;
use crate::source::Source;

impl Part for ListpackFormat {
    const NAME: &'static str = "listpack";
}

impl Codec for ListpackFormat {
    const HEADER_LEN: usize = HEADER_LEN;
    const COUNT_AT: usize = 4;
    const EMPTY: &'static [u8] = &[7, 0, 0, 0, 0, 0, END_MARKER];
    // All but the last byte of a header of 1, 2 or 5.
    const LEAD_DISTANCES: &'static [usize] = &[0, 1, 4];
    const SEEKS_BY_COUNT: bool = true;
    const MAY_END_EARLY: bool = !facts::REFUSES_EARLY_END;
    const IS_EARLY_END_SOUND: bool = facts::VALIDATES_TO_FIRST_END;
    const CHECKS_STEPS: bool = !facts::ALWAYS_VALIDATES_DEEPLY;
    const LINK_BEFORE_BOUNDARY: usize = 1;
    const SIZES: &'static Sizes = &SIZES;

    #[inline(always)]
    fn open<'a, T, const READS: bool>(
        source: impl Source<'a>,
        at: usize,
        then: impl Fn(Entry, Option<i64>) -> Option<T>,
    ) -> Option<T> {
        let tag = source.byte(at)?;
        let (opened, size) =
            (Opened { source, at, tag_at: at, tag, then }, SIZES[usize::from(tag)]);
        if READS && (TEXT_6..INT_13).contains(&tag) {
            return opened.close(0, usize::from(tag) - usize::from(TEXT_6), 1, None);
        }
        if READS && tag < TEXT_6 {
            return opened.close(0, 0, 1, Some(tag.into()));
        }
        if opened.fits(size, 1) {
            let number = match READS {
                false => 0,
                true if tag < TEXT_12 => (i16::from_be_bytes(source.array(at)?) << 3 >> 3).into(),
                true => source.signed(at + 1, size - 2),
            };
            return opened.close(0, size.wrapping_sub(2), 1, Some(number));
        }
        // Long entries are not rare, but short ones must not have to jump over them.
        cold_path();
        if (TEXT_12..TEXT_32).contains(&tag) {
            let len = usize::from(tag & 0xf) << 8 | usize::from(source.byte(at + 1)?);
            opened.close(1, len, backlen::width(2 + len), None)
        } else if tag == TEXT_32 {
            cold_path();
            let len = u32::from_le_bytes(source.array(at + 1)?) as usize;
            let payload_end = (at + 5).checked_add(len).filter(|&end| source.reaches(end))?;
            opened.close(4, len, backlen::width_at(source, payload_end, 5 + len), None)
        } else {
            None
        }
    }

    #[cold]
    fn fault<'a>(source: impl Source<'a>, at: usize) -> Error {
        match source.byte(at) {
            Some(END_MARKER) => ErrorKind::EarlyEndMarker,
            Some(tag) if tag > INT_64 => ErrorKind::UnknownEncoding,
            _ => ErrorKind::EntryOverrun,
        }
        .at(at)
    }

    #[inline(always)]
    fn has_usual_link(body: &[u8], entry: &Entry) -> bool {
        backlen::is_usual(body, entry.payload_end, entry.end, entry.payload_end - entry.at)
    }

    fn has_sound_link(body: &[u8], entry: &Entry) -> bool {
        backlen::read_before(body, entry.end) == Some(entry.payload_end - entry.at)
    }

    /// That link is the first entry's own backlen.
    fn are_linked(_: &[u8], _: usize, _: usize) -> bool {
        true
    }

    #[inline(always)]
    fn usual_size_before(body: &[u8], at: usize) -> Option<usize> {
        backlen::usual_size_before(body, at)
    }

    fn size_before(body: &[u8], at: usize) -> Option<usize> {
        let len = backlen::read_before(body, at)?;
        let size = len.saturating_add(backlen::width(len));
        let fits = || Self::decode(body, at.wrapping_sub(size)).is_ok_and(|entry| entry.end == at);
        let is_foreign = backlen::has_two_spellings(len) && !fits();
        Some(if is_foreign { len + backlen::foreign_width(len) } else { size })
    }

    #[inline(always)]
    fn last_offset(body: &[u8]) -> Result<Option<usize>> {
        Self::step_back(body, body.len()).map(Some)
    }

    fn may_end_at(body: &[u8], at: usize) -> bool {
        let before = Self::step_back(body, at).and_then(|start| Self::decode(body, start));
        before.is_ok_and(|entry| entry.end == at)
    }

    fn wrong_last(body: &[u8]) -> Error {
        ErrorKind::WrongLink.at(body.len())
    }

    fn check_header(_: &[u8]) -> Result<()> {
        Ok(())
    }

    #[inline(always)]
    fn plain_tag(body: &[u8], at: usize) -> Option<u8> {
        body.byte(at)
    }

    /// Only the smallest integers have a tag that is ASCII.
    #[inline(always)]
    fn stands_out(byte: u8) -> bool {
        byte >= TEXT_6
    }

    #[inline(always)]
    fn text_lead(len: usize) -> Probe {
        let low = len as u8;
        let shortest = if len < 0x40 { TEXT_6 | low } else { low };
        Probe::any_of(0, [shortest, low, (len >> 24) as u8])
    }

    #[inline(always)]
    fn number_probes(number: i64) -> Option<[Probe; 3]> {
        let [low, high, ..] = number.to_le_bytes();
        // After a zero, a backlen may also read on into it.
        let more = if low == 0 { 0x80 } else { 0 };
        Some(match (as_uint_7(number), as_int_13(number)) {
            // It is a tag or follows one, and then comes a backlen of 1 or 2, or a zero.
            (Some(_), _) => {
                let (itself, next) = (Probe::exactly(0, low), Probe::any_of(1, [0, 3 | more]));
                [itself, itself, next]
            }
            (_, Some([tag, _])) => [
                Probe::any_of(0, [tag, INT_16, INT_24, INT_32, INT_64]),
                Probe::exactly(1, low),
                Probe::any_of(2, [high, 2, 2 | more]),
            ],
            _ => [
                Probe::any_of(0, [INT_16, INT_24, INT_32, INT_64]),
                Probe::exactly(1, low),
                Probe::exactly(2, high),
            ],
        })
    }
}
