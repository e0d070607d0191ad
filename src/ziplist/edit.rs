//! The ziplist's insert, delete, replace and merge, each made as a request for a [`Splice`].
//!
//! They differ in how wide they make the prevlen of the *follower*, the entry just after the edit.
//! Each follows Redis's rule for that width, so that the bytes are the same as Redis's.

use core::ops::Range;

use super::prevlen::{NARROW, Prevlen, WIDE};
use super::splice::{Follower, Request, Splice, splice};
use super::tag::encode;
use super::{Blob, HEADER_LEN, MAX_SIZE, ZiplistFormat, stored_tail, write_header};
use crate::error::{ErrorKind, Result};
use crate::hint::cold_path;
use crate::list::{Buffer, Codec, Edit, Encoded, Entry, Merged, Walked, checked_size, concatenate};
use crate::value::Value;

impl Edit for ZiplistFormat {
    #[inline(always)]
    fn insert(buffer: &mut impl Buffer, at: usize, value: Value) -> Result<()> {
        let list = Blob::new(buffer.bytes())?;
        let encoded = encode(value);
        let count = list.count_after(0, 1);
        let Some(follower) = list.entry_or_end(at)? else {
            let new = NewEntry::after(at_tail(list)?.map_or(0, |last| last.size()), encoded);
            return new.write_as_last(buffer, at..at, count);
        };
        let old = Prevlen::read(list.body(), at)?;
        let new = NewEntry::after(old.size, encoded);
        let follower = Follower::new(list, follower)?;
        new.write_before(buffer, at, follower, old.width, count)
    }

    #[inline(always)]
    fn replace(buffer: &mut impl Buffer, at: usize, value: Value) -> Result<()> {
        let list = Blob::new(buffer.bytes())?;
        let encoded = encode(value);
        encoded.prefetch_place(list.body(), at);
        let Some(entry) = list.entry_or_end(at)? else { return append(buffer, at, value) };
        let old = Prevlen::read(list.body(), at)?;
        if old.width + encoded.size() == entry.size() {
            encoded.write(&mut buffer.bytes_mut()[at + old.width..]);
            return Ok(());
        }
        let new = NewEntry::after(old.size, encoded);
        let count = list.count_after(1, 1);
        new.write_instead(buffer, entry, count)
    }

    #[inline(always)]
    fn move_pair(
        buffer: &mut impl Buffer,
        from: Range<usize>,
        to: usize,
        pair: [Value; 2],
    ) -> Option<()> {
        super::move_pair::move_pair(buffer, from, to, pair)
    }

    #[inline(always)]
    fn delete_and_insert(buffer: &mut impl Buffer, at: usize, value: Value) -> Result<()> {
        let list = Blob::new(buffer.bytes())?;
        let Some(entry) = list.entry_or_end(at)? else { return append(buffer, at, value) };
        let new = NewEntry::after(Prevlen::read(list.body(), at)?.size, encode(value));
        let count = list.count_after(1, 1);
        new.write_instead(buffer, entry, count)
    }

    #[inline(always)]
    fn delete(buffer: &mut impl Buffer, at: usize, count: usize) -> Result<()> {
        let list = Blob::new(buffer.bytes())?;
        if list.entry_or_end(at)?.is_none() || count == 0 {
            return Ok(());
        }
        let prevlen = Prevlen::shortest(Prevlen::read(list.body(), at)?.size);
        let Walked { at: end, entries: removed } = list.advance(at, count)?;
        let count = list.count_after(removed, 0);
        let Some(follower) = list.entry_or_end(end)? else {
            let ending = end..list.size();
            let size = at + ending.len();
            move_ending(buffer.bytes_mut(), ending, at);
            write_header(buffer.bytes_mut(), size, at - prevlen.size, count);
            buffer.shrink(size);
            return Ok(());
        };
        let follower = Follower::new(list, follower)?;
        let peak_width = prevlen.width;
        splice(buffer, Request { start: at, gap: 0, follower, prevlen, peak_width, count })
    }

    #[inline(always)]
    fn delete_range(buffer: &mut impl Buffer, index: isize, count: usize) -> Result<()> {
        let first = Blob::new(buffer.bytes())?.index_as_in_c(index)?;
        first.map_or(Ok(()), |first| Self::delete(buffer, first.at, count))
    }

    /// The result goes into the list whose header counts more entries, or into the first if they
    /// are equal.
    fn merge<B: Buffer>(first: &mut B, second: &mut B, _: Option<usize>) -> Result<Merged> {
        let front = Blob::new(first.bytes())?;
        let back = Blob::new(second.bytes())?;
        let count = front.stored_count() + back.stored_count();
        let into_first = front.stored_count() >= back.stored_count();
        let last = at_tail(front)?;
        let entries = &front.body()[HEADER_LEN..];

        let meets_back = last.is_some_and(|last| last.end == front.end());
        let Some(follower) = back.first()?.filter(|_| meets_back) else {
            let tail = match back.is_empty() {
                true if front.is_empty() => HEADER_LEN,
                true => stored_tail(front.body()),
                false => entries.len() + stored_tail(back.body()),
            };
            let kept = if into_first { Merged::IntoFirst } else { Merged::IntoSecond };
            let size = concatenate::<Self, B>(first, second, kept)?;
            write_header(if into_first { first } else { second }.bytes_mut(), size, tail, count);
            return Ok(kept);
        };
        let previous_size = last.map_or(0, |last| last.size());
        let request = relink(back, follower, previous_size, entries.len(), count)?;
        if into_first {
            Splice::plan(back, request)?.apply_onto(first, back)?;
            return Ok(Merged::IntoFirst);
        }
        splice(second, request)?;
        second.bytes_mut()[HEADER_LEN..front.end()].copy_from_slice(entries);
        Ok(Merged::IntoSecond)
    }
}

/// Updates the prevlens after the entry at `at` to agree with that entry's size, whatever the next
/// prevlen held before.
pub fn repair_prevlens_after(buffer: &mut impl Buffer, at: usize) -> Result<()> {
    let list = Blob::new(buffer.bytes())?;
    if list.ends_at(at) {
        return Ok(());
    }
    let entry = ZiplistFormat::decode(list.body(), at)?;
    if list.ends_at(entry.end) {
        return Ok(());
    }
    let follower = ZiplistFormat::decode(list.body(), entry.end)?;
    let request = relink(list, follower, entry.size(), 0, list.stored_count())?;
    splice(buffer, request)
}

/// Makes a request to open `gap` bytes before `follower`, and to set its prevlen to
/// `previous_size`. The prevlen may widen, but never narrows.
fn relink(
    list: Blob,
    follower: Entry,
    previous_size: usize,
    gap: usize,
    count: usize,
) -> Result<Request> {
    let start = follower.at;
    let is_tail = stored_tail(list.body()) == follower.at;
    let follower = Follower::new(list, follower)?.as_tail(is_tail);
    let prevlen = Prevlen::shortest(previous_size).at_least(follower.width);
    Ok(Request { start, gap, follower, prevlen, peak_width: prevlen.width, count })
}

/// Returns the entry at the header's tail offset. No caller gets a pointer to it, so its prevlen is
/// not checked.
#[inline(always)]
fn at_tail(list: Blob) -> Result<Option<Entry>> {
    let tail = if list.is_empty() { None } else { ZiplistFormat::last_offset(list.body())? };
    tail.map(|at| ZiplistFormat::decode(list.body(), at)).transpose()
}

/// Moves `ending`, the bytes from an end marker to the end of the list, to the offset `to`. Unless
/// that is an early end marker, there is nothing to move, since `write_header` writes the last
/// byte.
fn move_ending(bytes: &mut [u8], ending: Range<usize>, to: usize) {
    if ending.len() > 1 {
        cold_path();
        bytes.copy_within(ending, to);
    }
}

#[cold]
fn append(buffer: &mut impl Buffer, end: usize, value: Value) -> Result<()> {
    ZiplistFormat::insert(buffer, end, value)
}

struct NewEntry<'a> {
    prevlen: Prevlen,
    encoded: Encoded<'a>,
}

impl<'a> NewEntry<'a> {
    fn after(previous_size: usize, encoded: Encoded<'a>) -> Self {
        Self { prevlen: Prevlen::shortest(previous_size), encoded }
    }

    fn size(&self) -> usize {
        self.prevlen.width + self.encoded.size()
    }

    #[inline(always)]
    fn write(&self, out: &mut [u8]) {
        self.prevlen.write(out);
        self.encoded.write(&mut out[self.prevlen.width..]);
    }

    #[inline(always)]
    fn write_instead(&self, buffer: &mut impl Buffer, old: Entry, count: usize) -> Result<()> {
        let list = Blob::new(buffer.bytes())?;
        let Some(follower) = list.entry_or_end(old.end)? else {
            return self.write_as_last(buffer, old.at..old.end, count);
        };
        // Redis deletes and then inserts. Between the two, the follower's prevlen has the width of
        // the new entry's.
        let follower = Follower::new(list, follower)?;
        self.write_before(buffer, old.at, follower, self.prevlen.width, count)
    }

    /// Puts this entry in place of everything from `start` up to `follower`. `width` is the width
    /// that the follower's prevlen would have just before Redis's insert.
    #[inline(always)]
    fn write_before(
        &self,
        buffer: &mut impl Buffer,
        start: usize,
        follower: Follower,
        width: usize,
        count: usize,
    ) -> Result<()> {
        let gap = self.size();
        // Redis never lets an insert shrink the list. So after a new entry of under four bytes, a
        // wide prevlen stays wide.
        let floor = if gap < WIDE - NARROW { width } else { NARROW };
        let prevlen = Prevlen::shortest(gap).at_least(floor);
        let peak_width = prevlen.width.max(width);
        splice(buffer, Request { start, gap, follower, prevlen, peak_width, count })?;
        self.write(&mut buffer.bytes_mut()[start..]);
        Ok(())
    }

    /// Puts this entry in place of the bytes in `old`. An end marker follows those, so no prevlen
    /// needs updating.
    #[inline(always)]
    fn write_as_last(
        &self,
        buffer: &mut impl Buffer,
        old: Range<usize>,
        count: usize,
    ) -> Result<()> {
        let at = old.start;
        let old_size = buffer.bytes().len();
        let size = checked_size((old_size - old.len()) as u64 + self.size() as u64, MAX_SIZE, at)?;
        if size > old_size {
            buffer.grow(size).ok_or_else(|| ErrorKind::OutOfMemory.at(at))?;
        }
        let bytes = buffer.bytes_mut();
        move_ending(bytes, old.end..old_size, at + self.size());
        self.write(&mut bytes[at..]);
        write_header(bytes, size, at, count);
        if size < old_size {
            buffer.shrink(size);
        }
        Ok(())
    }
}
