//! Reading listpack entries.

use super::tag::{INT_13, SHORT_SIZES, TEXT_6, TEXT_12, TEXT_32, WIDE_INTS, as_int_13, as_uint_7};
use super::{HEADER_LEN, ListpackFormat, backlen};
use crate::bytes::{Source, cold_path};
use crate::error::{Error, ErrorKind, Result};
use crate::facts;
use crate::list::{Codec, END_MARKER, Entry, NOT_SHORT, Needle};
use crate::scan::Pattern;
use crate::value::{Value, signed_width};

impl Codec for ListpackFormat {
    const NAME: &'static str = "listpack";
    const HEADER_LEN: usize = HEADER_LEN;
    const COUNT_AT: usize = 4;
    const EMPTY: &'static [u8] = &[7, 0, 0, 0, 0, 0, END_MARKER];
    // All but the last byte of a header of 1, 2 or 5.
    const LEAD_DISTANCES: &'static [usize] = &[0, 1, 4];
    const SEEKS_BY_COUNT: bool = true;
    const MAY_END_EARLY: bool = !facts::REFUSES_EARLY_END;
    const LINK_BEFORE_BOUNDARY: usize = 1;

    #[inline(always)]
    fn decode<'a>(source: impl Source<'a>, at: usize) -> Result<Entry> {
        let overrun = || ErrorKind::EntryOverrun.at(at);
        let tag = source.byte(at).ok_or_else(overrun)?;
        let short_size = SHORT_SIZES[usize::from(tag)];
        let entry = if short_size != NOT_SHORT {
            short_entry(at, tag, at + usize::from(short_size))
        } else if tag < TEXT_32 {
            let low = source.byte(at + 1).ok_or_else(overrun)?;
            let len = 2 + (usize::from(tag - TEXT_12) << 8 | usize::from(low));
            let end = at + len + backlen::width(len);
            Entry { at, tag, payload: at + 2, payload_end: at + len, end, is_long: true }
        } else if tag == TEXT_32 {
            cold_path();
            let len = u32::from_le_bytes(source.array(at + 1).ok_or_else(overrun)?) as usize;
            let payload_end = (at + 5).checked_add(len).filter(|&end| source.reaches(end));
            let payload_end = payload_end.ok_or_else(overrun)?;
            let end = payload_end + backlen::width_at(source, payload_end, 5 + len);
            Entry { at, tag, payload: at + 5, payload_end, end, is_long: true }
        } else if tag == END_MARKER {
            return Err(ErrorKind::EarlyEndMarker.at(at));
        } else {
            return Err(ErrorKind::UnknownEncoding.at(at));
        };
        if source.reaches(entry.end) { Ok(entry) } else { Err(overrun()) }
    }

    fn short_text<'a>(source: impl Source<'a>, at: usize) -> Option<Entry> {
        let tag = source.byte(at).filter(|tag| (TEXT_6..INT_13).contains(tag))?;
        let end = at + 2 + usize::from(tag) - usize::from(TEXT_6);
        source.reaches(end).then(|| short_entry(at, tag, end))
    }

    #[inline(always)]
    fn value<'a>(source: impl Source<'a>, entry: &Entry) -> Value<'a> {
        if entry.is_long || (TEXT_6..INT_13).contains(&entry.tag) {
            return Value::Bytes(entry.text(source));
        }
        Value::Int(match entry.tag {
            ..TEXT_6 => entry.tag.into(),
            TEXT_6..TEXT_12 => {
                let bits = i16::from_be_bytes([entry.tag, source.byte(entry.payload).unwrap_or(0)]);
                (bits << 3 >> 3).into()
            }
            _ => source.signed(entry.payload, entry.payload_end),
        })
    }

    #[inline(always)]
    fn check_link(body: &[u8], entry: &Entry) -> Result<()> {
        if backlen::read_before(body, entry.end) == Some(entry.payload_end - entry.at) {
            Ok(())
        } else {
            Err(ErrorKind::WrongLink.at(entry.at))
        }
    }

    /// That link is the first entry's own backlen.
    fn are_linked(_: &[u8], _: usize, _: usize) -> bool {
        true
    }

    #[inline(always)]
    fn step_back(body: &[u8], at: usize) -> Result<usize> {
        let wrong = || ErrorKind::WrongLink.at(at);
        let len = backlen::read_before(body, at).ok_or_else(wrong)?;
        let start = |width: usize| {
            let size = len.saturating_add(width);
            if size <= at - HEADER_LEN { Ok(at - size) } else { Err(wrong()) }
        };
        let usual = start(backlen::width(len));
        if backlen::has_two_spellings(len) {
            cold_path();
            let fits = |start| Self::decode(body, start).is_ok_and(|entry| entry.end == at);
            if !usual.is_ok_and(fits) {
                return start(backlen::foreign_width(len));
            }
        }
        usual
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

    fn short_size(body: &[u8], at: usize) -> Option<usize> {
        body.byte(at).map(|tag| SHORT_SIZES[usize::from(tag)].into())
    }

    fn short_entry(body: &[u8], at: usize, end: usize) -> Entry {
        short_entry(at, body[at], end)
    }

    fn size_by_tag(tag: u8) -> u16 {
        SHORT_SIZES[usize::from(tag)]
    }

    /// A backlen grows downwards.
    fn is_wide_link(_: usize) -> bool {
        false
    }

    fn size_by_link(backlen: u8) -> usize {
        usize::from(backlen) + 1
    }

    fn patterns(needle: &Needle, mut visit: impl FnMut(Pattern)) {
        if let Some(number) = needle.number {
            if let Some(tag) = as_uint_7(number) {
                // Zero has a second valid backlen: 0x81 reads on into the tag's seven zero bits.
                let backlen: &[u8] = if tag == 0 { &[] } else { &[1] };
                visit(Pattern::new([tag], backlen));
            }
            if let Some([tag, low]) = as_int_13(number) {
                visit(Pattern::new([tag], &[low]));
            }
            // Every wider form that can hold the number starts with the same bytes.
            let low_bytes = &number.to_le_bytes()[..signed_width(number).max(2)];
            visit(Pattern::new(WIDE_INTS.map(|(tag, _)| tag), low_bytes));
        }
        // The last byte of each of the three string headers.
        let len = needle.text.len();
        let low = len as u8;
        let shortest = if len < 0x40 { TEXT_6 | low } else { low };
        visit(Pattern::new([shortest, low, (len >> 24) as u8], needle.text));
    }
}

fn short_entry(at: usize, tag: u8, end: usize) -> Entry {
    Entry { at, tag, payload: at + 1, payload_end: end - 1, end, is_long: false }
}
