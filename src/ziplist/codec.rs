//! Reading ziplist entries.

use super::prevlen::{Prevlen, WIDE_MARKER};
use super::tag::{FIRST_INT, IMMEDIATE, INTS, MAX_IMMEDIATE, SIZES, TEXT_14, TEXT_32};
use super::{HEADER_LEN, TAIL_AT, ZiplistFormat, stored_tail};
use crate::error::{Error, ErrorKind, Part, Result};
use crate::facts;
use crate::hint::cold_path;
use crate::list::{Codec, END_MARKER, Entry, Opened, STALL, Sizes};
use crate::scan::Probe;
use crate::source::Source;
use crate::value::signed_width;

impl Part for ZiplistFormat {
    const NAME: &'static str = "ziplist";
}

impl Codec for ZiplistFormat {
    const HEADER_LEN: usize = HEADER_LEN;
    const COUNT_AT: usize = 8;
    const EMPTY: &'static [u8] = &[11, 0, 0, 0, 10, 0, 0, 0, 0, 0, END_MARKER];
    // A prevlen of 1 or 5 bytes, then all but the last of a header of 1, 2 or 5.
    const LEAD_DISTANCES: &'static [usize] = &[1, 2, 5, 6, 9];
    const SEEKS_BY_COUNT: bool = false;
    const MAY_END_EARLY: bool = true;
    const CHECKS_STEPS: bool = true;
    const LINK_BEFORE_BOUNDARY: usize = 0;
    const SIZES: &'static Sizes = &SIZES;

    #[inline(always)]
    fn open<'a, T, const READS: bool>(
        source: impl Source<'a>,
        at: usize,
        then: impl Fn(Entry, Option<i64>) -> Option<T>,
    ) -> Option<T> {
        let tag_at = at + Prevlen::width_at(source, at)?;
        let (tag, rest) = (source.byte(tag_at)?, tag_at + 1);
        let (opened, size) = (Opened { source, at, tag_at, tag, then }, SIZES[usize::from(tag)]);
        if READS && tag < TEXT_14 {
            return opened.close(0, tag.into(), 0, None);
        }
        if opened.fits(size, 0) {
            let (width, immediate) = (size.wrapping_sub(2), i64::from(tag) - i64::from(IMMEDIATE));
            let stored = if READS { source.signed(rest, width) } else { 0 };
            return opened.close(0, width, 0, Some(if width == 0 { immediate } else { stored }));
        }
        // Long entries are not rare, but short ones must not have to jump over them.
        cold_path();
        if (TEXT_14..TEXT_32).contains(&tag) {
            opened.close(
                1,
                usize::from(tag - TEXT_14) << 8 | usize::from(source.byte(rest)?),
                0,
                None,
            )
        } else if (TEXT_32..FIRST_INT).contains(&tag) {
            cold_path();
            let len = u32::from_be_bytes(source.array(rest)?) as usize;
            (tag_at + 5).checked_add(len)?;
            opened.close(4, len, 0, None)
        } else {
            None
        }
    }

    #[cold]
    fn fault<'a>(source: impl Source<'a>, at: usize) -> Error {
        match Prevlen::read(source, at).map(|prevlen| source.byte(at + prevlen.width)) {
            Err(error) => error,
            Ok(Some(tag @ FIRST_INT..)) if SIZES[usize::from(tag)] == STALL => {
                ErrorKind::UnknownEncoding.at(at)
            }
            Ok(_) => ErrorKind::EntryOverrun.at(at),
        }
    }

    /// The `ziplistFind` that gets no list takes a prevlen of 0 to mean that the header comes
    /// just before. In that build, no later entry passes with one.
    #[inline(always)]
    fn has_sound_link(body: &[u8], entry: &Entry) -> bool {
        let room = entry.at - HEADER_LEN;
        Prevlen::read(body, entry.at).is_ok_and(|Prevlen { size, .. }| {
            size <= room && !(facts::FINDS_WITHOUT_LIST && size == 0 && room > 0)
        })
    }

    fn are_linked(body: &[u8], first: usize, second: usize) -> bool {
        Prevlen::read(body, second).is_ok_and(|prevlen| prevlen.size == second - first)
    }

    #[inline(always)]
    fn size_before(body: &[u8], at: usize) -> Option<usize> {
        Some(Prevlen::read(body, at).ok()?.size)
    }

    #[inline(always)]
    fn usual_size_before(body: &[u8], at: usize) -> Option<usize> {
        match body.byte(at)? {
            size @ 1..WIDE_MARKER => Some(size.into()),
            _ => {
                cold_path();
                Self::size_before(body, at).filter(|size| (1..=at).contains(size))
            }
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

    #[inline(always)]
    fn plain_tag(body: &[u8], at: usize) -> Option<u8> {
        let (prevlens, tags) = (body.split_last()?.1, body.split_first()?.1);
        if prevlens.byte(at)? < WIDE_MARKER { tags.byte(at) } else { None }
    }

    /// A small size or length, or an integer's tag.
    #[inline(always)]
    fn stands_out(byte: u8) -> bool {
        (byte as i8) < b'0' as i8
    }

    /// All three string headers end with the low byte of the length.
    #[inline(always)]
    fn text_lead(len: usize) -> Probe {
        Probe::exactly(0, len as u8)
    }

    #[inline(always)]
    fn number_probes(number: i64) -> Option<[Probe; 3]> {
        // Every width that can hold the number starts with the same bytes.
        let (bytes, second) = (number.to_le_bytes(), signed_width(number).min(2));
        let tag = Probe::any_of(0, INTS.map(|(tag, _)| tag));
        let probes = [tag, Probe::exactly(1, bytes[0]), Probe::exactly(second, bytes[second - 1])];
        // An immediate has no byte in common with them.
        (!(0..=MAX_IMMEDIATE).contains(&number)).then_some(probes)
    }
}
