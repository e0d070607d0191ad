//! What an edit needs from its storage, and what each format offers in return.

use core::ops::Range;

use super::Codec;
use crate::error::{ErrorKind, Result};
use crate::hint::prefetch;
use crate::value::Value;

/// The bytes of one list, resizable.
pub trait Buffer {
    fn bytes(&self) -> &[u8];

    fn bytes_mut(&mut self) -> &mut [u8];

    /// Makes the allocation `size` bytes, which is no fewer than the list has. On failure
    /// nothing has changed.
    fn grow(&mut self, size: usize) -> Option<()>;

    /// Like `grow`, but content with any spare room that the allocation already has.
    fn grow_into_spare(&mut self, size: usize) -> Option<()> {
        self.grow(size)
    }

    /// Grows by a copy of `added`, at `at`. For a long one, this spares `grow`'s zeros.
    fn insert_bytes(&mut self, at: usize, added: &[u8]) -> Option<()> {
        let len = self.bytes().len();
        self.grow(len.checked_add(added.len())?)?;
        self.bytes_mut().copy_within(at..len, at + added.len());
        self.bytes_mut()[at..][..added.len()].copy_from_slice(added);
        Some(())
    }

    fn shrink(&mut self, size: usize);
}

/// Which argument of a merge now holds both lists. The other is unchanged.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Merged {
    IntoFirst,
    IntoSecond,
}

/// The edits of a format. `at` is the offset of an entry or of the end marker.
///
/// Each is planned on the untouched bytes and resizes at most once, so an error means that
/// nothing changed. On success, an entry at `at` has been checked.
pub trait Edit: Codec {
    fn insert(buffer: &mut impl Buffer, at: usize, value: Value) -> Result<()>;

    /// On the end marker there is nothing to take out, so this appends.
    fn replace(buffer: &mut impl Buffer, at: usize, value: Value) -> Result<()>;

    /// [`Self::replace`] with the bytes of a delete and then an insert, where those can differ.
    #[inline(always)]
    fn delete_and_insert(buffer: &mut impl Buffer, at: usize, value: Value) -> Result<()> {
        Self::replace(buffer, at, value)
    }

    /// Removes `count` entries, or as many as there are.
    fn delete(buffer: &mut impl Buffer, at: usize, count: usize) -> Result<()>;

    /// Removes what a walk has come to. What takes its place may not have been checked.
    #[inline(always)]
    fn remove(buffer: &mut impl Buffer, at: usize) -> Result<()> {
        Self::delete(buffer, at, 1)
    }

    /// Removes up to `count` entries from the one at `index`, where -1 is the last.
    fn delete_range(buffer: &mut impl Buffer, index: isize, count: usize) -> Result<()>;

    /// Takes out the two entries in `from`, and puts these two before the entry or the end at `to`,
    /// which lies outside those. It leaves the bytes, and the size of block, that deleting and
    /// inserting would. `None`, with nothing changed, where that is not sure.
    fn move_pair(
        buffer: &mut impl Buffer,
        from: Range<usize>,
        to: usize,
        pair: [Value; 2],
    ) -> Option<()>;

    /// `count` is how many entries they have together, if the caller knows. That can spare a walk.
    fn merge<B: Buffer>(first: &mut B, second: &mut B, count: Option<usize>) -> Result<Merged>;
}

/// The size that the edit at `at` leads to, if both the format and the address space allow it.
pub fn checked_size(size: u64, format_limit: u32, at: usize) -> Result<usize> {
    if size <= u64::from(format_limit).min(isize::MAX as u64) {
        Ok(size as usize)
    } else {
        Err(ErrorKind::TooLarge.at(at))
    }
}

/// Takes out the bytes in `from`, and opens a gap of `len` at the offset that `to` had. If the two
/// are equally long, only the bytes between them move. `fill` then gets the whole list, which still
/// has its old header, and the offset of the gap.
#[inline(always)]
pub fn move_gap(
    buffer: &mut impl Buffer,
    from: Range<usize>,
    to: usize,
    len: usize,
    fill: impl FnOnce(&mut [u8], usize),
) -> Option<()> {
    let old_size = buffer.bytes().len();
    let size = checked_size((old_size - from.len()) as u64 + len as u64, u32::MAX - 1, to).ok()?;
    let (gap, between, between_to) = match to >= from.end {
        true => (to - from.len(), from.end..to, from.start),
        false => (to, to..from.start, to + len),
    };
    let rest = to.max(from.end)..old_size;
    let rest_to = size - rest.len();
    if size > old_size {
        buffer.grow(size)?;
        buffer.bytes_mut().copy_within(rest.clone(), rest_to);
    }
    buffer.bytes_mut().copy_within(between, between_to);
    if size < old_size {
        buffer.bytes_mut().copy_within(rest, rest_to);
    }
    fill(&mut buffer.bytes_mut()[..size], gap);
    if size < old_size {
        buffer.shrink(size);
    }
    Some(())
}

/// Puts the entries of `first` and then those of `second` into the one that is `kept`, and
/// returns the new size. The caller writes the header.
pub fn concatenate<F: Codec, B: Buffer>(
    first: &mut B,
    second: &mut B,
    kept: Merged,
) -> Result<usize> {
    let (seam, back_end) = (first.bytes().len() - 1, second.bytes().len() - 1);
    // In both formats, Redis keeps a merge below `UINT32_MAX`.
    let size =
        checked_size(seam as u64 + (back_end + 1 - F::HEADER_LEN) as u64, u32::MAX - 1, seam)?;
    let grown = match kept {
        Merged::IntoFirst => first.insert_bytes(seam, &second.bytes()[F::HEADER_LEN..back_end]),
        Merged::IntoSecond => {
            second.insert_bytes(F::HEADER_LEN, &first.bytes()[F::HEADER_LEN..seam])
        }
    };
    grown.map(|()| size).ok_or_else(|| ErrorKind::OutOfMemory.at(seam))
}

/// A value ready to be written: a tag, 0 to 4 or 8 more bytes, then any text.
#[derive(Clone, Copy)]
pub struct Encoded<'a> {
    tag: u8,
    extra: u64,
    extra_len: usize,
    text: &'a [u8],
}

impl<'a> Encoded<'a> {
    /// `extra` is written low byte first.
    #[inline(always)]
    pub fn new(tag: u8, extra: u64, extra_len: usize) -> Self {
        Self { tag, extra, extra_len, text: &[] }
    }

    #[inline(always)]
    pub fn with_text(self, text: &'a [u8]) -> Self {
        Self { text, ..self }
    }

    pub fn size(&self) -> usize {
        1 + self.extra_len + self.text.len()
    }

    /// Asks for the lines that a long value would fill at `at`, so that they arrive with its tag.
    pub fn prefetch_place(&self, body: &[u8], at: usize) {
        if self.text.len() > 64 {
            for offset in [64, self.text.len() / 2 + 32, self.text.len()] {
                prefetch(body, at + offset, 1);
            }
        }
    }

    /// Writes to the start of `out`.
    #[inline(always)]
    pub fn write(&self, out: &mut [u8]) {
        let (header, text) = out[..self.size()].split_at_mut(1 + self.extra_len);
        let extra = self.extra.to_le_bytes();
        if let Some(all) = header[1..].first_chunk_mut() {
            *all = extra;
        } else if self.extra_len > 0 {
            // Up to four bytes, with no branch on how many: a surplus one is overwritten.
            for index in [4, 3, 2, 1] {
                header[index.min(self.extra_len)] = extra[index - 1];
            }
        }
        header[0] = self.tag;
        if !text.is_empty() {
            crate::text::copy(text, self.text);
        }
    }
}
