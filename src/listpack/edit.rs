//! The listpack's edits. An entry describes only itself, so no edit cascades, and each moves the
//! rest of the list once.

use core::ops::Range;

use super::tag::{METADATA, encode};
use super::{Blob, HEADER_LEN, ListpackFormat, MAX_SIZE, backlen};
use crate::error::{ErrorKind, Result};
use crate::list::metadata::decode_stored;
use crate::list::{
    Buffer, Codec, Edit, Encoded, Merged, Walked, checked_size, concatenate, move_gap, write_count,
    write_size,
};
use crate::value::Value;

impl Edit for ListpackFormat {
    #[inline(always)]
    fn insert(buffer: &mut impl Buffer, at: usize, value: Value) -> Result<()> {
        let list = Blob::new(buffer.bytes())?;
        list.stored_or_end(at)?;
        let count = list.count_after(0, 1);
        splice(buffer, at..at, Some(encode(value)), count)
    }

    #[inline(always)]
    fn replace(buffer: &mut impl Buffer, at: usize, value: Value) -> Result<()> {
        let list = Blob::new(buffer.bytes())?;
        let new = encode(value);
        if list.ends_at(at) {
            let count = list.count_after(0, 1);
            return splice(buffer, at..at, Some(new), count);
        }
        new.prefetch_place(list.body(), at);
        let old = decode_stored::<Self>(list.body(), at)?;
        if old.size() == new.size() + backlen::width(new.size()) {
            write_entry(new, &mut buffer.bytes_mut()[at..]);
            return Ok(());
        }
        if !Self::has_sound_link(list.body(), &old) {
            return Err(ErrorKind::WrongLink.at(at));
        }
        let count = list.stored_count();
        splice(buffer, at..old.end, Some(new), count)
    }

    #[inline(always)]
    fn delete(buffer: &mut impl Buffer, at: usize, count: usize) -> Result<()> {
        let list = Blob::new(buffer.bytes())?;
        let Walked { at: end, entries: removed } = list.advance(at, count)?;
        list.stored_or_end(end)?;
        let count = list.count_after(removed, 0);
        splice(buffer, at..end, None, count)
    }

    #[inline(always)]
    fn remove(buffer: &mut impl Buffer, at: usize) -> Result<()> {
        let list = Blob::new(buffer.bytes())?;
        if !list.ends_at(at) || at + 2 > list.end() {
            return Self::delete(buffer, at, 1);
        }
        // A step back can land on an early end marker, which the C deletes as an entry of two
        // bytes.
        let count = list.count_after(1, 0);
        splice(buffer, at..at + 2, None, count)
    }

    #[inline(always)]
    fn delete_range(buffer: &mut impl Buffer, index: isize, count: usize) -> Result<()> {
        let list = Blob::new(buffer.bytes())?;
        if count == 0 {
            return Ok(());
        }
        let Some(first) = list.index_as_in_c(index)? else { return Ok(()) };
        // A range that reaches the end needs no walk.
        let kept = list.known_count().and_then(|known| {
            let kept = if index < 0 { known.checked_add_signed(index)? } else { index as usize };
            (known.checked_sub(kept)? <= count).then_some(kept)
        });
        match kept {
            Some(kept) => truncate(buffer, first.at, kept),
            None => Self::delete(buffer, first.at, count)?,
        }
        Ok(())
    }

    #[inline(always)]
    fn move_pair(
        buffer: &mut impl Buffer,
        from: Range<usize>,
        to: usize,
        pair: [Value; 2],
    ) -> Option<()> {
        let [member, score] = pair.map(encode);
        let size = |new: Encoded| new.size() + backlen::width(new.size());
        move_gap(buffer, from, to, size(member) + size(score), |bytes, at| {
            let score_at = at + write_entry(member, &mut bytes[at..]);
            write_entry(score, &mut bytes[score_at..]);
            write_size(bytes, bytes.len());
        })
    }

    /// The result goes into the list with more bytes, or into the first if they are equal.
    fn merge<B: Buffer>(first: &mut B, second: &mut B, count: Option<usize>) -> Result<Merged> {
        let front = Blob::new(first.bytes())?;
        let back = Blob::new(second.bytes())?;
        let count = match count {
            Some(count) => count,
            None => front.count()? + back.count()?,
        };
        let into_first = front.size() >= back.size();
        let kept = if into_first { Merged::IntoFirst } else { Merged::IntoSecond };
        let size = concatenate::<Self, B>(first, second, kept)?;
        write_header(if into_first { first } else { second }.bytes_mut(), size, count);
        Ok(kept)
    }
}

/// Returns how many bytes `value` takes as an entry.
pub fn entry_size(value: Value) -> usize {
    let len = encode(value).size();
    len + backlen::width(len)
}

/// Inserts `values` before the entry at `at`, and moves the rest of the list only once. Returns the
/// offset of the last new entry.
pub fn insert_each<'a>(
    buffer: &mut impl Buffer,
    at: usize,
    values: impl ExactSizeIterator<Item = Value<'a>> + Clone,
) -> Result<usize> {
    let list = Blob::new(buffer.bytes())?;
    list.stored_or_end(at)?;
    let count = list.count_after(0, values.len());
    let gap = size_of_entries(values.clone());
    let mut last = at;
    let mut next = 0;
    make_gap(buffer, at..at, gap, count, |gap| {
        for encoded in values.map(encode) {
            last = at + next;
            next += write_entry(encoded, &mut gap[next..]);
        }
    })?;
    Ok(last)
}

/// Returns the size in bytes of a list that holds exactly these values.
pub fn size_of_list<'a>(values: impl Iterator<Item = Value<'a>>) -> Result<usize> {
    let empty = ListpackFormat::EMPTY.len() as u64;
    checked_size(size_of_entries(values).saturating_add(empty), MAX_SIZE, HEADER_LEN)
}

fn size_of_entries<'a>(values: impl Iterator<Item = Value<'a>>) -> u64 {
    values.fold(0, |size, value| size.saturating_add(entry_size(value) as u64))
}

/// Inserts a metadata entry before the entry at `at`, or in place of it if `replaces` is set.
/// `inner` is the tag and payload of its value. As in the C, the header's count does not change.
#[cfg_attr(not(fact = "metadata-entries"), allow(dead_code))]
pub fn put_metadata(
    buffer: &mut impl Buffer,
    at: usize,
    replaces: bool,
    inner: &[u8],
) -> Result<()> {
    let list = Blob::new(buffer.bytes())?;
    let old = list.stored_or_end(at)?.filter(|_| replaces);
    let count = list.stored_count();
    // Check that `inner` is exactly one encoded value, since the new entry is given to the caller
    // as valid. The trial buffer has room for the longest integer and a backlen.
    let mut trial = [0; 10];
    trial.iter_mut().zip(inner).for_each(|(to, from)| *to = *from);
    if ListpackFormat::decode(&trial[..], 0)?.payload_end != inner.len() {
        return Err(ErrorKind::UnknownEncoding.at(at));
    }
    let new = Encoded::new(METADATA, 0, 0).with_text(inner);
    splice(buffer, at..old.map_or(at, |old| old.end), Some(new), count)
}

/// Removes only the entry at `at`, which may be a metadata entry. Any metadata entries after it
/// stay.
#[inline(always)]
pub fn delete_one(buffer: &mut impl Buffer, at: usize) -> Result<()> {
    if ListpackFormat::METADATA.is_none() {
        return ListpackFormat::delete(buffer, at, 1);
    }
    let list = Blob::new(buffer.bytes())?;
    let Some(old) = list.stored_or_end(at)? else { return Ok(()) };
    list.stored_or_end(old.end)?;
    let count = list.count_after(usize::from(!list.is_metadata(at)), 0);
    splice(buffer, at..old.end, None, count)
}

/// Ends the list at `at`, and stores `count` as its number of entries.
fn truncate(buffer: &mut impl Buffer, at: usize, count: usize) {
    write_header(buffer.bytes_mut(), at + 1, count);
    buffer.shrink(at + 1);
}

/// Removes the entries at `offsets` in one pass. Returns `Ok(false)`, with nothing changed, unless
/// the offsets are in ascending order. The end marker's offset removes nothing.
pub fn delete_each(
    buffer: &mut impl Buffer,
    offsets: impl Iterator<Item = usize> + Clone,
) -> Result<bool> {
    let list = Blob::new(buffer.bytes())?;
    let end = list.end();
    let mut floor = HEADER_LEN;
    let mut removed = 0;
    for at in offsets.clone() {
        if at < floor {
            return Ok(false);
        }
        let entry = list.stored_or_end(at)?;
        floor = entry.map_or(end, |entry| entry.end);
        removed += usize::from(entry.is_some());
    }
    let count = list.count_after(removed, 0);

    let mut offsets = offsets.take(removed).peekable();
    let Some(mut to) = offsets.peek().copied() else { return Ok(true) };
    let bytes = buffer.bytes_mut();
    while let Some(at) = offsets.next() {
        // The moves so far have written only below `at`, so this entry is still intact.
        let from = decode_stored::<ListpackFormat>(&bytes[..end], at)?.end;
        let until = offsets.peek().copied().unwrap_or(end);
        bytes.copy_within(from..until, to);
        to += until - from;
    }
    truncate(buffer, to, count);
    Ok(true)
}

/// Puts the entry `new`, if any, in place of the bytes in `old`, and stores `count` in the header.
#[inline(always)]
fn splice(
    buffer: &mut impl Buffer,
    old: Range<usize>,
    new: Option<Encoded>,
    count: usize,
) -> Result<()> {
    let gap = new.map_or(0, |new| new.size() + backlen::width(new.size()));
    make_gap(buffer, old, gap as u64, count, |gap| _ = new.map(|new| write_entry(new, gap)))
}

/// Puts `gap` bytes, which `fill` writes, in place of those in `old`, and stores `count` in the
/// header.
#[inline(always)]
fn make_gap(
    buffer: &mut impl Buffer,
    old: Range<usize>,
    gap: u64,
    count: usize,
    fill: impl FnOnce(&mut [u8]),
) -> Result<()> {
    let old_size = buffer.bytes().len();
    let size =
        checked_size(gap.saturating_add((old_size - old.len()) as u64), MAX_SIZE, old.start)?;
    let gap = gap as usize;

    if size > old_size {
        buffer.grow_into_spare(size).ok_or_else(|| ErrorKind::OutOfMemory.at(old.start))?;
    }
    let bytes = buffer.bytes_mut();
    if size != old_size && old.end < old_size - 1 {
        bytes.copy_within(old.end..old_size - 1, old.start + gap);
    }
    fill(&mut bytes[old.start..][..gap]);
    write_header(bytes, size, count);
    if size < old_size {
        buffer.shrink(size);
    }
    Ok(())
}

/// Writes an entry with its backlen to the start of `out`, and returns its size.
#[inline(always)]
fn write_entry(encoded: Encoded, out: &mut [u8]) -> usize {
    let len = encoded.size();
    let width = backlen::width(encoded.size());
    encoded.write(out);
    backlen::write(len, &mut out[len..][..width]);
    len + width
}

#[inline(always)]
fn write_header(bytes: &mut [u8], size: usize, count: usize) {
    write_size(bytes, size);
    write_count::<ListpackFormat>(bytes, count);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// If it counted, a series of small merges would take quadratic time once the header's count
    /// saturates.
    #[test]
    fn a_merge_that_is_told_the_count_reads_no_entry() {
        let unreadable = || vec![9, 0, 0, 0, 0xff, 0xff, 0xf5, 0xf5, 0xff];
        assert!(ListpackFormat::merge(&mut unreadable(), &mut unreadable(), None).is_err());
        assert!(ListpackFormat::merge(&mut unreadable(), &mut unreadable(), Some(1 << 17)).is_ok());
    }
}
