//! Reading listpack entries.

use super::tag::{INT_13, INT_64, METADATA, TEXT_6, TEXT_12, TEXT_32};
use super::tag::{SIZES, WIDE_INTS, int_13, text_12_len};
use super::{HEADER_LEN, ListpackFormat, backlen};
use crate::error::{Error, ErrorKind, Part, Result};
use crate::facts;
use crate::hint::{cold_path, keep_branch};
use crate::list::metadata::decode_stored;
use crate::list::{Codec, END_MARKER, Entry, Opened, Sizes, sizes_by_link};
use crate::source::Source;
use crate::work::Work;

impl Part for ListpackFormat {
    const NAME: &'static str = "listpack";
}

impl Codec for ListpackFormat {
    const HEADER_LEN: usize = HEADER_LEN;
    const COUNT_AT: usize = 4;
    const EMPTY: &'static [u8] = &[7, 0, 0, 0, 0, 0, END_MARKER];
    const SIZES: &'static Sizes = &SIZES;
    const SIZES_BY_LINK: &'static Sizes = &sizes_by_link(1);
    const METADATA: Option<u8> = if facts::HAS_METADATA_ENTRIES { Some(METADATA) } else { None };

    #[inline(always)]
    fn open<'a, T, const READS: bool, const BRANCHES: bool>(
        source: impl Source<'a>,
        at: usize,
        then: impl Fn(Entry, Option<i64>) -> Option<T>,
    ) -> Option<T> {
        Work::Step.add(1);
        let tag = source.byte(at)?;
        let opened = Opened { source, at, tag_at: at, tag, then };
        let size = SIZES[usize::from(tag)];
        if (READS || BRANCHES) && (TEXT_6..INT_13).contains(&tag) {
            return opened.close(0, usize::from(tag) - usize::from(TEXT_6), 1, None);
        }
        if (READS || BRANCHES) && tag < TEXT_6 {
            keep_branch();
            return opened.close(0, 0, 1, Some(tag.into()));
        }
        if BRANCHES {
            if tag < TEXT_12 {
                keep_branch();
                let number = if READS { int_13(source.array(at)?) } else { 0 };
                return opened.close(0, 1, 1, Some(number));
            }
            if tag < TEXT_32 {
                let len = text_12_len([tag, source.byte(at + 1)?]);
                if backlen::width(2 + len) == 1 {
                    keep_branch();
                    return opened.close(1, len, 1, None);
                }
                return opened.close(1, len, 2, None);
            }
            for (integer, width) in WIDE_INTS {
                // Without this, the compiler makes these tests into one indirect jump, which is
                // slower.
                keep_branch();
                if tag == integer {
                    return opened.close_integer::<READS>(width, 1);
                }
            }
        } else if opened.fits(size, 1) {
            let number = match READS {
                false => 0,
                true if tag < TEXT_12 => int_13(source.array(at)?),
                true => source.signed(at + 1, size - 2),
            };
            return opened.close(0, size.wrapping_sub(2), 1, Some(number));
        }
        // Long entries are not rare. Marking them cold keeps their code out of the way of the short
        // ones.
        cold_path();
        if (TEXT_12..TEXT_32).contains(&tag) {
            let len = text_12_len([tag, source.byte(at + 1)?]);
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

    #[inline(always)]
    fn decode_metadata<'a>(source: impl Source<'a>, at: usize) -> Option<Entry> {
        if !facts::HAS_METADATA_ENTRIES || source.byte(at)? != METADATA {
            return None;
        }
        let payload_end = match source.byte(at + 1)? {
            // The C's validation treats an end marker inside a metadata entry as a value of one
            // byte.
            END_MARKER => at + 2,
            _ => Self::decode_then(source, at + 1, |inner| Some(inner.payload_end))?,
        };
        let end = payload_end + backlen::width_at(source, payload_end, payload_end - at);
        let entry = Entry { at, tag: METADATA, payload: at + 1, payload_end, end, is_long: false };
        source.reaches(end).then_some(entry)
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
            && (!facts::CHECKS_BACKLEN_WIDTH || backlen::fills(&body[entry.payload_end..entry.end]))
    }

    /// The link between two entries is the first one's backlen, which `has_sound_link` has already
    /// checked.
    fn are_linked(_: &[u8], _: usize, _: usize) -> bool {
        true
    }

    /// The step back has just followed this entry's backlen, so it is sound if the entry ends where
    /// the step began.
    #[inline(always)]
    fn is_linked_from(_: &[u8], at: usize, entry: &Entry) -> bool {
        entry.end == at
    }

    #[inline(always)]
    fn short_entry_before(list: &[u8], at: usize) -> Option<usize> {
        let before = &list[HEADER_LEN..at];
        let size = Self::size_by_link(*before.last()?);
        let tag = before.get(before.len().wrapping_sub(size));
        if tag.is_some_and(|&tag| SIZES[usize::from(tag)] == size) {
            return Some(at - size);
        }
        cold_path();
        None
    }

    #[inline(always)]
    fn usual_size_before(body: &[u8], at: usize) -> Option<usize> {
        backlen::usual_size_before(body, at)
    }

    fn size_before(body: &[u8], at: usize) -> Option<usize> {
        let len = backlen::read_before(body, at)?;
        let size = len.saturating_add(backlen::width(len));
        let fits = || {
            decode_stored::<Self>(body, at.wrapping_sub(size)).is_ok_and(|entry| entry.end == at)
        };
        let is_foreign = backlen::has_two_spellings(len) && !fits();
        Some(if is_foreign { len + backlen::foreign_width(len) } else { size })
    }

    #[inline(always)]
    fn last_offset(body: &[u8]) -> Result<Option<usize>> {
        Self::step_back(body, body.len()).map(Some)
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

    #[inline(always)]
    fn link_byte(body: &[u8], at: usize) -> Option<u8> {
        body.byte(at.wrapping_sub(1))
    }

    /// A backlen does not count itself.
    #[inline(always)]
    fn size_by_link(link: u8) -> usize {
        usize::from(link) + 1
    }
}
