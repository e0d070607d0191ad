//! Reading ziplist entries.

use super::prevlen::{Prevlen, WIDE_MARKER};
use super::tag::{FIRST_INT, IMMEDIATE, INTS, MAX_IMMEDIATE, SHORT_SIZES, TEXT_14, TEXT_32};
use super::{HEADER_LEN, TAIL_AT, ZiplistFormat, stored_tail};
use crate::bytes::{Source, cold_path};
use crate::error::{Error, ErrorKind, Result};
use crate::facts;
use crate::list::{Codec, END_MARKER, Entry, NOT_SHORT, Needle};
use crate::scan::Pattern;
use crate::value::{Value, signed_width};

impl Codec for ZiplistFormat {
    const NAME: &'static str = "ziplist";
    const HEADER_LEN: usize = HEADER_LEN;
    const COUNT_AT: usize = 8;
    const EMPTY: &'static [u8] = &[11, 0, 0, 0, 10, 0, 0, 0, 0, 0, END_MARKER];
    // A prevlen of 1 or 5 bytes, then all but the last of a header of 1, 2 or 5.
    const LEAD_DISTANCES: &'static [usize] = &[1, 2, 5, 6, 9];
    const SEEKS_BY_COUNT: bool = false;
    const MAY_END_EARLY: bool = true;
    const LINK_BEFORE_BOUNDARY: usize = 0;

    #[inline(always)]
    fn decode<'a>(source: impl Source<'a>, at: usize) -> Result<Entry> {
        let overrun = || ErrorKind::EntryOverrun.at(at);
        // The general case covers short entries too, but puts two more additions in a walk's way.
        if let Some(tag) = tag_after_narrow_prevlen(source, at) {
            let size = SHORT_SIZES[usize::from(tag)];
            let end = at + usize::from(size);
            if size != NOT_SHORT && source.reaches(end) {
                return Ok(short_entry(at, tag, end));
            }
        }
        let tag_at = at + Prevlen::read(source, at)?.width;
        let tag = source.byte(tag_at).ok_or_else(overrun)?;
        let short_size = SHORT_SIZES[usize::from(tag)];
        let (payload, len) = if short_size != NOT_SHORT {
            (tag_at + 1, usize::from(short_size) - 2)
        } else if tag < TEXT_32 {
            let low = source.byte(tag_at + 1).ok_or_else(overrun)?;
            (tag_at + 2, usize::from(tag - TEXT_14) << 8 | usize::from(low))
        } else if tag < FIRST_INT {
            cold_path();
            let len = u32::from_be_bytes(source.array(tag_at + 1).ok_or_else(overrun)?) as usize;
            (tag_at + 5).checked_add(len).ok_or_else(overrun)?;
            (tag_at + 5, len)
        } else {
            return Err(ErrorKind::UnknownEncoding.at(at));
        };
        let end = payload + len;
        if !source.reaches(end) {
            return Err(overrun());
        }
        Ok(Entry { at, tag, payload, payload_end: end, end, is_long: short_size == NOT_SHORT })
    }

    fn short_text<'a>(source: impl Source<'a>, at: usize) -> Option<Entry> {
        let tag = tag_after_narrow_prevlen(source, at).filter(|&tag| tag < TEXT_14)?;
        let end = at + 2 + usize::from(tag);
        source.reaches(end).then(|| short_entry(at, tag, end))
    }

    #[inline(always)]
    fn value<'a>(source: impl Source<'a>, entry: &Entry) -> Value<'a> {
        if entry.tag < FIRST_INT {
            return Value::Bytes(entry.text(source));
        }
        let stored = source.signed(entry.payload, entry.end);
        let immediate = i64::from(entry.tag) - i64::from(IMMEDIATE);
        Value::Int(if entry.payload == entry.end { immediate } else { stored })
    }

    /// The `ziplistFind` that gets no list takes a prevlen of 0 to mean that the header comes
    /// just before. In that build, no later entry passes with one.
    #[inline(always)]
    fn check_link(body: &[u8], entry: &Entry) -> Result<()> {
        let (size, room) = (Prevlen::read(body, entry.at)?.size, entry.at - HEADER_LEN);
        let is_sound = size <= room && !(facts::FINDS_WITHOUT_LIST && size == 0 && room > 0);
        if is_sound { Ok(()) } else { Err(ErrorKind::WrongLink.at(entry.at)) }
    }

    fn are_linked(body: &[u8], first: usize, second: usize) -> bool {
        Prevlen::read(body, second).is_ok_and(|prevlen| prevlen.size == second - first)
    }

    #[inline(always)]
    fn step_back(body: &[u8], at: usize) -> Result<usize> {
        let size = Prevlen::read(body, at)?.size;
        if size.wrapping_sub(1) < at - HEADER_LEN {
            Ok(at - size)
        } else {
            Err(ErrorKind::WrongLink.at(at))
        }
    }

    #[inline(always)]
    fn last_offset(body: &[u8]) -> Result<Option<usize>> {
        let tail = stored_tail(body);
        match body.get(tail) {
            Some(&END_MARKER) => Ok(None),
            Some(_) if tail >= HEADER_LEN => Ok(Some(tail)),
            None if tail == body.len() => Ok(None),
            _ => Err(Self::wrong_last(body)),
        }
    }

    /// Nothing at an entry's end says where it began.
    fn may_end_at(_: &[u8], _: usize) -> bool {
        true
    }

    fn wrong_last(_: &[u8]) -> Error {
        ErrorKind::WrongTail.at(TAIL_AT)
    }

    fn check_header(body: &[u8]) -> Result<()> {
        if stored_tail(body) <= body.len() { Ok(()) } else { Err(Self::wrong_last(body)) }
    }

    fn short_size(body: &[u8], at: usize) -> Option<usize> {
        tag_after_narrow_prevlen(body, at).map(|tag| SHORT_SIZES[usize::from(tag)].into())
    }

    fn short_entry(body: &[u8], at: usize, end: usize) -> Entry {
        short_entry(at, body[at + 1], end)
    }

    fn size_by_tag(tag: u8) -> u16 {
        SHORT_SIZES[usize::from(tag)]
    }

    fn is_wide_link(size: usize) -> bool {
        size >= WIDE_MARKER.into()
    }

    fn size_by_link(prevlen: u8) -> usize {
        prevlen.into()
    }

    fn patterns(needle: &Needle, mut visit: impl FnMut(Pattern)) {
        if let Some(number) = needle.number {
            if (0..=MAX_IMMEDIATE).contains(&number) {
                visit(Pattern::new([IMMEDIATE + number as u8], &[]));
            }
            // Every width that can hold the number starts with the same bytes.
            let low_bytes = &number.to_le_bytes()[..signed_width(number)];
            visit(Pattern::new(INTS.map(|(tag, _)| tag), low_bytes));
        }
        // All three string headers end with the low byte of the length.
        visit(Pattern::new([needle.text.len() as u8], needle.text));
    }
}

fn tag_after_narrow_prevlen<'a>(source: impl Source<'a>, at: usize) -> Option<u8> {
    if source.byte(at)? < WIDE_MARKER { source.byte(at + 1) } else { None }
}

fn short_entry(at: usize, tag: u8, end: usize) -> Entry {
    Entry { at, tag, payload: at + 2, payload_end: end, end, is_long: false }
}
