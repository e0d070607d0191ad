//! [`Edit`], the edits that each format implements, and [`Buffer`], the storage that they work on.

use core::ops::Range;

use super::Codec;
use crate::error::{ErrorKind, Result};
use crate::hint::prefetch;
use crate::value::Value;

/// The bytes of one list, in an allocation that can be resized.
pub trait Buffer {
    fn bytes(&self) -> &[u8];

    fn bytes_mut(&mut self) -> &mut [u8];

    /// Grows the buffer to `size` bytes, which is at least its present size. Returns `None`, with
    /// nothing changed, if there is no memory.
    fn grow(&mut self, size: usize) -> Option<()>;

    /// Like `grow`, but does not reallocate if the allocation already has enough spare room.
    fn grow_into_spare(&mut self, size: usize) -> Option<()> {
        self.grow(size)
    }

    /// Inserts a copy of `added` at offset `at`. An implementation can override this to avoid
    /// zeroing the new bytes first, as `grow` does.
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
/// Each edit is planned before any byte changes, and resizes the buffer at most once, so an error
/// means that nothing changed. After a success, any entry that is then at `at` has been checked,
/// and can be given to a caller.
pub trait Edit: Codec {
    fn insert(buffer: &mut impl Buffer, at: usize, value: Value) -> Result<()>;

    /// Replaces the entry at `at`. If `at` is the end marker, it appends.
    fn replace(buffer: &mut impl Buffer, at: usize, value: Value) -> Result<()>;

    /// Like [`Self::replace`], but leaves exactly the bytes that a delete followed by an insert
    /// would. The two can differ in a ziplist.
    #[inline(always)]
    fn delete_and_insert(buffer: &mut impl Buffer, at: usize, value: Value) -> Result<()> {
        Self::replace(buffer, at, value)
    }

    /// Removes `count` entries from the one at `at`, or as many as there are.
    fn delete(buffer: &mut impl Buffer, at: usize, count: usize) -> Result<()>;

    /// Removes the one entry at `at`, which may have been reached by a link, as for
    /// `Blob::linked_entry`. Unlike the other edits, it may leave an unchecked entry at `at`.
    #[inline(always)]
    fn remove(buffer: &mut impl Buffer, at: usize) -> Result<()> {
        Self::delete(buffer, at, 1)
    }

    /// Removes up to `count` entries from the one at `index`, where -1 is the last.
    fn delete_range(buffer: &mut impl Buffer, index: isize, count: usize) -> Result<()>;

    /// Moves a sorted set's member and score. It removes the two entries in `from`, and inserts
    /// `pair` before the entry or end marker at `to`, which is not inside `from`.
    ///
    /// It leaves the same bytes and the same size of allocation as a delete and an insert would.
    /// Where it cannot be sure of that, it returns `None` and changes nothing.
    fn move_pair(
        buffer: &mut impl Buffer,
        from: Range<usize>,
        to: usize,
        pair: [Value; 2],
    ) -> Option<()>;

    /// Joins the two lists in one of the buffers. `count` is their total number of entries, if the
    /// caller knows it, which can save a walk.
    fn merge<B: Buffer>(first: &mut B, second: &mut B, count: Option<usize>) -> Result<Merged>;
}

/// Checks that a list of `size` bytes fits both the format and the address space. `at` is the
/// offset of the edit, for the error.
pub fn checked_size(size: u64, format_limit: u32, at: usize) -> Result<usize> {
    if size <= u64::from(format_limit).min(isize::MAX as u64) {
        Ok(size as usize)
    } else {
        Err(ErrorKind::TooLarge.at(at))
    }
}

/// Removes the bytes in `from`, and opens a gap of `len` bytes before the byte that was at `to`. If
/// `from` also has `len` bytes, only the bytes between the two places move. It then calls `fill`
/// with the whole list, which still has its old header, and with the offset of the gap.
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

/// Puts the entries of `first`, followed by those of `second`, into the buffer that `kept` names.
/// Returns the new size. The caller must write the header.
pub fn concatenate<F: Codec, B: Buffer>(
    first: &mut B,
    second: &mut B,
    kept: Merged,
) -> Result<usize> {
    let seam = first.bytes().len() - 1;
    let back_end = second.bytes().len() - 1;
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

/// An encoded value that is ready to be written. It has a tag, then up to four or exactly eight
/// bytes of an integer or a length, and then a string's text.
#[derive(Clone, Copy)]
pub struct Encoded<'a> {
    tag: u8,
    extra: u64,
    extra_len: usize,
    text: &'a [u8],
}

impl<'a> Encoded<'a> {
    /// Makes an encoding with no text. The low `extra_len` bytes of `extra` follow the tag, lowest
    /// first.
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

    /// Prefetches the bytes that a long value would overwrite at `at`, so that they load while the
    /// old entry's tag does.
    pub fn prefetch_place(&self, body: &[u8], at: usize) {
        if self.text.len() > 64 {
            for offset in [64, self.text.len() / 2 + 32, self.text.len()] {
                prefetch(body, at + offset, 1);
            }
        }
    }

    /// Writes the encoded value to the start of `out`.
    #[inline(always)]
    pub fn write(&self, out: &mut [u8]) {
        let (header, text) = out[..self.size()].split_at_mut(1 + self.extra_len);
        let extra = self.extra.to_le_bytes();
        if let Some(all) = header[1..].first_chunk_mut() {
            *all = extra;
        } else if self.extra_len > 0 {
            // Write one to four bytes without a branch on their number. A surplus byte goes to the
            // last position, where the right one then overwrites it.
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
