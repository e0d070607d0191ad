//! Insert, delete, replace and merge, each as a request for a [`Splice`].
//!
//! They differ in how wide they make the follower's prevlen, and those rules are what keeps the
//! bytes equal to Redis's.

use super::prevlen::{NARROW, Prevlen, WIDE};
use super::splice::{Follower, Request, Splice, splice};
use super::tag::encode;
use super::{Blob, HEADER_LEN, MAX_SIZE, ZiplistFormat, write_header};
use crate::error::{ErrorKind, Result};
use crate::list::{Buffer, Codec, Edit, Encoded, Entry, Merged, checked_size};
use crate::value::Value;

impl Edit for ZiplistFormat {
    #[inline(always)]
    fn insert(buffer: &mut impl Buffer, at: usize, value: Value) -> Result<()> {
        let list = Blob::new(buffer.bytes())?;
        let (encoded, count) = (encode(value), list.count_after(0, 1)?);
        let Some(follower) = list.entry_or_end(at)? else {
            let new = NewEntry::after(list.last()?.map_or(0, |last| last.size()), encoded);
            return new.write_as_last(buffer, at, count);
        };
        let old = Prevlen::read(list.body(), at)?;
        let new = NewEntry::after(old.size, encoded);
        let follower = Follower::new(list, follower)?;
        new.write_before(buffer, at, follower, old.width, count)
    }

    #[inline(always)]
    fn replace(buffer: &mut impl Buffer, at: usize, value: Value) -> Result<()> {
        let list = Blob::new(buffer.bytes())?;
        let Some(entry) = list.entry_or_end(at)? else { return append(buffer, at, value) };
        let (old, encoded) = (Prevlen::read(list.body(), at)?, encode(value));
        if old.width + encoded.size() == entry.size() {
            encoded.write(&mut buffer.bytes_mut()[at + old.width..]);
            return Ok(());
        }
        let (new, count) = (NewEntry::after(old.size, encoded), list.stored_count());
        let Some(follower) = list.entry_or_end(entry.end)? else {
            return new.write_as_last(buffer, at, count);
        };
        // Redis deletes and then inserts. In between, the follower has the new entry's prevlen.
        let follower = Follower::new(list, follower)?;
        new.write_before(buffer, at, follower, new.prevlen.width, count)
    }

    #[inline(always)]
    fn delete(buffer: &mut impl Buffer, at: usize, count: usize) -> Result<()> {
        let list = Blob::new(buffer.bytes())?;
        if list.entry_or_end(at)?.is_none() || count == 0 {
            return Ok(());
        }
        let prevlen = Prevlen::shortest(Prevlen::read(list.body(), at)?.size);
        let (end, removed) = list.advance(at, count)?;
        let count = list.count_after(removed, 0)?;
        let Some(follower) = list.entry_or_end(end)? else {
            write_header(buffer.bytes_mut(), at + 1, at - prevlen.size, count);
            buffer.shrink(at + 1);
            return Ok(());
        };
        let (follower, peak_width) = (Follower::new(list, follower)?, prevlen.width);
        splice(buffer, Request { start: at, gap: 0, follower, prevlen, peak_width, count })
    }

    /// Keeps the list whose header counts more entries, and the first on a tie.
    #[inline(always)]
    fn merge<B: Buffer>(first: &mut B, second: &mut B) -> Result<Merged> {
        let (front, back) = (Blob::new(first.bytes())?, Blob::new(second.bytes())?);
        let count = front.stored_count() + back.stored_count();
        let into_first = front.stored_count() >= back.stored_count();
        let (last, entries) = (front.last()?, &front.body()[HEADER_LEN..]);

        let Some(follower) = back.first()? else {
            let (size, tail) = (front.size(), last.map_or(HEADER_LEN, |last| last.at));
            if into_first {
                write_header(first.bytes_mut(), size, tail, count);
                return Ok(Merged::IntoFirst);
            }
            // An empty list still counts more when its count is saturated.
            second.grow(size).ok_or_else(|| ErrorKind::OutOfMemory.at(HEADER_LEN))?;
            second.bytes_mut()[HEADER_LEN..size - 1].copy_from_slice(entries);
            write_header(second.bytes_mut(), size, tail, count);
            return Ok(Merged::IntoSecond);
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

/// Makes the prevlens after the entry at `at` agree with its size, whatever the next one says.
pub fn repair_prevlens_after(buffer: &mut impl Buffer, at: usize) -> Result<()> {
    let list = Blob::new(buffer.bytes())?;
    if at == list.end() {
        return Ok(());
    }
    let entry = ZiplistFormat::decode(list.body(), at)?;
    if entry.end == list.end() {
        return Ok(());
    }
    let follower = ZiplistFormat::decode(list.body(), entry.end)?;
    let request = relink(list, follower, entry.size(), 0, list.stored_count())?;
    splice(buffer, request)
}

/// Opens `gap` bytes before `follower` and gives it a new predecessor, never narrowing.
#[inline(always)]
fn relink(
    list: Blob,
    follower: Entry,
    previous_size: usize,
    gap: usize,
    count: usize,
) -> Result<Request> {
    let (start, follower) = (follower.at, Follower::new(list, follower)?);
    let prevlen = Prevlen::shortest(previous_size).at_least(follower.width);
    Ok(Request { start, gap, follower, prevlen, peak_width: prevlen.width, count })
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
    #[inline(always)]
    fn after(previous_size: usize, encoded: Encoded<'a>) -> Self {
        Self { prevlen: Prevlen::shortest(previous_size), encoded }
    }

    #[inline(always)]
    fn size(&self) -> usize {
        self.prevlen.width + self.encoded.size()
    }

    #[inline(always)]
    fn write(&self, out: &mut [u8]) {
        self.prevlen.write(out);
        self.encoded.write(&mut out[self.prevlen.width..]);
    }

    /// Puts this entry in place of everything from `start` up to `follower`, whose prevlen is
    /// `width` wide until then.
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
        // Redis never lets an insert shrink the list: under four bytes, a wide prevlen stays.
        let floor = if gap < WIDE - NARROW { width } else { NARROW };
        let prevlen = Prevlen::shortest(gap).at_least(floor);
        let peak_width = prevlen.width.max(width);
        splice(buffer, Request { start, gap, follower, prevlen, peak_width, count })?;
        self.write(&mut buffer.bytes_mut()[start..]);
        Ok(())
    }

    /// Ends the list with this entry, at `at`. With no follower there is nothing to splice.
    #[inline(always)]
    fn write_as_last(&self, buffer: &mut impl Buffer, at: usize, count: usize) -> Result<()> {
        let old_size = buffer.bytes().len();
        let size = checked_size(at as u64 + self.size() as u64 + 1, MAX_SIZE, at)?;
        if size > old_size {
            buffer.grow(size).ok_or_else(|| ErrorKind::OutOfMemory.at(at))?;
        }
        let bytes = buffer.bytes_mut();
        self.write(&mut bytes[at..]);
        write_header(bytes, size, at, count);
        if size < old_size {
            buffer.shrink(size);
        }
        Ok(())
    }
}
