//! Reading ziplist entries.

use super::prevlen::{Prevlen, WIDE_MARKER};
use super::tag::{FIRST_INT, IMMEDIATE, INTS, MAX_IMMEDIATE, SIZES, TEXT_14, TEXT_32, text_14_len};
use super::{HEADER_LEN, TAIL_AT, ZiplistFormat, stored_tail};
use crate::error::{Error, ErrorKind, Part, Result};
use crate::facts;
use crate::hint::{cold_path, keep_branch};
use crate::list::{Codec, END_MARKER, Entry, NOT_IN_TABLE, Opened, Sizes, sizes_by_link};
use crate::source::Source;
use crate::work::Work;

impl Part for ZiplistFormat {
    const NAME: &'static str = "ziplist";
}

impl Codec for ZiplistFormat {
    const HEADER_LEN: usize = HEADER_LEN;
    const COUNT_AT: usize = 8;
    const EMPTY: &'static [u8] = &[11, 0, 0, 0, 10, 0, 0, 0, 0, 0, END_MARKER];
    const SIZES: &'static Sizes = &SIZES;
    const SIZES_BY_LINK: &'static Sizes = &sizes_by_link(0);

    #[inline(always)]
    fn open<'a, T, const READS: bool, const BRANCHES: bool>(
        source: impl Source<'a>,
        at: usize,
        then: impl Fn(Entry, Option<i64>) -> Option<T>,
    ) -> Option<T> {
        Work::Step.add(1);
        let tag_at = at + Prevlen::width_at(source, at)?;
        let tag = source.byte(tag_at)?;
        let rest = tag_at + 1;
        let opened = Opened { source, at, tag_at, tag, then };
        let size = SIZES[usize::from(tag)];
        if (READS || BRANCHES) && tag < TEXT_14 {
            return opened.close(0, tag.into(), 0, None);
        }
        if BRANCHES {
            if tag < TEXT_32 {
                return opened.close(1, text_14_len([tag, source.byte(rest)?]), 0, None);
            }
            if (IMMEDIATE..=IMMEDIATE + MAX_IMMEDIATE as u8).contains(&tag) {
                keep_branch();
                return opened.close(0, 0, 0, Some((tag - IMMEDIATE).into()));
            }
            for (integer, width) in INTS {
                // Without this, the compiler makes these tests into one indirect jump, which is
                // slower.
                keep_branch();
                if tag == integer {
                    return opened.close_integer::<READS>(width, 0);
                }
            }
        } else if opened.fits(size, 0) {
            let width = size.wrapping_sub(2);
            let immediate = i64::from(tag) - i64::from(IMMEDIATE);
            let stored = if READS { source.signed(rest, width) } else { 0 };
            return opened.close(0, width, 0, Some(if width == 0 { immediate } else { stored }));
        }
        // Long entries are not rare. Marking them cold keeps their code out of the way of the short
        // ones.
        cold_path();
        if (TEXT_14..TEXT_32).contains(&tag) {
            opened.close(1, text_14_len([tag, source.byte(rest)?]), 0, None)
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
            Ok(Some(tag @ FIRST_INT..)) if SIZES[usize::from(tag)] == NOT_IN_TABLE => {
                ErrorKind::UnknownEncoding.at(at)
            }
            Ok(_) => ErrorKind::EntryOverrun.at(at),
        }
    }

    /// The prevlen must not reach back into the header. Also, the `ziplistFind` that gets no list
    /// takes a prevlen of 0 to mean that the header comes just before the entry. So in a build with
    /// that function, only the first entry may have a prevlen of 0.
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
    fn is_linked_from(body: &[u8], _: usize, entry: &Entry) -> bool {
        Self::has_sound_link(body, entry)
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

    fn wrong_last(_: &[u8]) -> Error {
        ErrorKind::WrongTail.at(TAIL_AT)
    }

    fn check_header(body: &[u8]) -> Result<()> {
        if stored_tail(body) <= body.len() { Ok(()) } else { Err(Self::wrong_last(body)) }
    }

    #[inline(always)]
    fn plain_tag(body: &[u8], at: usize) -> Option<u8> {
        let (_, prevlens) = body.split_last()?;
        let (_, tags) = body.split_first()?;
        if prevlens.byte(at)? < WIDE_MARKER { tags.byte(at) } else { None }
    }

    #[inline(always)]
    fn link_byte(body: &[u8], at: usize) -> Option<u8> {
        body.byte(at)
    }

    #[inline(always)]
    fn size_by_link(link: u8) -> usize {
        link.into()
    }
}
