//! The *splice*, on which the ziplist's edits are built. It replaces the bytes in front of one
//! entry, the *follower*, and updates the prevlens from that entry on.
//!
//! If the follower's prevlen widens, the follower grows by four bytes, which can widen the next
//! prevlen in turn. That is the *cascade*. A splice is first planned, which measures the cascade,
//! and then applied, so the bytes need not be moved again for each entry that widens.

use super::prevlen::{NARROW, Prevlen, WIDE};
use super::{Blob, MAX_SIZE, ZiplistFormat, stored_tail, write_header};
use crate::error::{ErrorKind, Result};
use crate::hint::prefetch;
use crate::list::{Buffer, Codec, Entry, checked_size};

const WIDENING: usize = WIDE - NARROW;
/// How many bytes ahead a cascade prefetches. Each entry in a cascade takes about four cache lines.
const AHEAD: usize = 1024;

/// The follower's place, and the width of its prevlen, before the edit.
#[derive(Clone, Copy)]
pub struct Follower {
    at: usize,
    end: usize,
    pub width: usize,
    /// Whether the follower is treated as the last entry. The tail offset then moves with the
    /// follower's start, and otherwise with the bytes after its prevlen.
    is_tail: bool,
}

impl Follower {
    #[inline(always)]
    pub fn new(list: Blob, entry: Entry) -> Result<Self> {
        Ok(Self {
            at: entry.at,
            end: entry.end,
            width: Prevlen::read(list.body(), entry.at)?.width,
            is_tail: list.ends_at(entry.end),
        })
    }

    pub fn as_tail(self, is_tail: bool) -> Self {
        Self { is_tail, ..self }
    }
}

/// What an edit asks for.
pub struct Request {
    /// The bytes from this offset up to the follower are removed.
    pub start: usize,
    /// How many bytes the caller will write at `start`.
    pub gap: usize,
    pub follower: Follower,
    /// The follower's new prevlen.
    pub prevlen: Prevlen,
    /// The greatest width that the follower's prevlen would have at any time, if the edit were made
    /// in Redis's separate steps.
    pub peak_width: usize,
    /// The count to store in the header.
    pub count: usize,
}

/// An edit that has been planned and checked. The *kept* bytes are those from the follower's tag up
/// to the end marker, and move from the offset `kept_from` to `kept_to`.
pub struct Splice {
    kept_from: usize,
    kept_to: usize,
    kept_len: usize,
    prevlen: Prevlen,
    cascade: Cascade,
    size: usize,
    tail: usize,
    count: usize,
}

/// The entries after the follower whose prevlens widen. Offsets here count from the start of the
/// kept bytes, before the edit.
#[derive(Default)]
struct Cascade {
    /// The follower's size after the edit.
    follower_size: usize,
    /// How many entries widen.
    widened: usize,
    /// The offset of the last entry that widens.
    last_widened: usize,
    /// The offset of the first entry that does not widen, or of the end marker.
    stop: usize,
    /// That entry's new prevlen, which keeps the width that it has.
    stop_prevlen: Option<Prevlen>,
}

/// Plans and applies `request`. The caller must then write the new bytes into the gap.
#[inline(always)]
pub fn splice(buffer: &mut impl Buffer, request: Request) -> Result<()> {
    #[inline(never)]
    fn with_cascade(buffer: &mut impl Buffer, request: Request) -> Result<()> {
        Splice::plan(Blob::new(buffer.bytes())?, request)?.apply(buffer)
    }

    // Both branches run the same code. In this one the compiler knows that there is no cascade, and
    // drops the code for it.
    if request.keeps_width() {
        Splice::plan(Blob::new(buffer.bytes())?, request)?.apply(buffer)
    } else {
        with_cascade(buffer, Request { ..request })
    }
}

impl Request {
    fn keeps_width(&self) -> bool {
        self.prevlen.width == self.follower.width && self.peak_width == self.follower.width
    }
}

impl Splice {
    #[inline(always)]
    pub fn plan(list: Blob, request: Request) -> Result<Self> {
        let Request { start, gap, follower, prevlen, count, .. } = request;
        let kept_from = follower.at + follower.width;
        let kept_len = list.end() - kept_from;
        let cascade = if request.keeps_width() {
            Cascade { stop: follower.end - kept_from, ..Cascade::default() }
        } else {
            Cascade::plan(list, &request, kept_from)?
        };

        let growth = WIDENING * cascade.widened;
        let size = (start + prevlen.width + kept_len + 1) as u64 + gap as u64 + growth as u64;
        let size = checked_size(size, MAX_SIZE, start)?;
        let kept_to = start + gap + prevlen.width;

        // The stored tail offset is shifted and never recomputed, so that a wrong one ends up with
        // the same value as in the C.
        let old_tail = stored_tail(list.body());
        let (from, to) = match cascade.widened {
            0 if follower.is_tail => (follower.at, start + gap),
            1.. if old_tail == kept_from + cascade.last_widened => {
                (kept_from, kept_to + growth - WIDENING)
            }
            _ => (kept_from, kept_to + growth),
        };
        let tail = old_tail.wrapping_add(to).wrapping_sub(from);
        if tail >= size {
            return Err(ZiplistFormat::wrong_last(list.body()));
        }
        Ok(Self { kept_from, kept_to, kept_len, prevlen, cascade, size, tail, count })
    }

    /// Applies the edit to `buffer`, which holds the list that it was planned on.
    #[inline(always)]
    pub fn apply(&self, buffer: &mut impl Buffer) -> Result<()> {
        let old_size = buffer.bytes().len();
        if self.size > old_size {
            buffer.grow(self.size).ok_or_else(|| ErrorKind::OutOfMemory.at(self.kept_from))?;
        }
        let bytes = buffer.bytes_mut();
        let mut kept_at = self.kept_from;
        // `Cascade::widen` works from the back and can only move bytes up, so a move down is done
        // first.
        if self.cascade.widened == 0 || self.kept_to < kept_at {
            bytes.copy_within(kept_at..kept_at + self.kept_len, self.kept_to);
            kept_at = self.kept_to;
        }
        self.finish(bytes, kept_at);
        if self.size < old_size {
            buffer.shrink(self.size);
        }
        Ok(())
    }

    /// Applies a merge to another buffer. `buffer` already holds the entries that go before the
    /// follower, and the kept bytes are copied to it from `planned`, the list that the edit was
    /// planned on.
    #[inline(always)]
    pub fn apply_onto(&self, buffer: &mut impl Buffer, planned: Blob) -> Result<()> {
        let no_memory = || ErrorKind::OutOfMemory.at(self.kept_to);
        let seam = buffer.bytes().len() - 1;
        let kept = &planned.body()[self.kept_from..];
        if self.cascade.widened == 0 {
            // Copy a few extra bytes from before the kept ones, to make room for the follower's
            // prevlen. `finish` overwrites them.
            let added = &planned.body()[self.kept_from - (self.kept_to - seam)..];
            buffer.insert_bytes(seam, added).ok_or_else(no_memory)?;
        } else {
            buffer.grow(self.size).ok_or_else(no_memory)?;
            buffer.bytes_mut()[self.kept_to..][..self.kept_len].copy_from_slice(kept);
        }
        self.finish(buffer.bytes_mut(), self.kept_to);
        Ok(())
    }

    #[inline(always)]
    fn finish(&self, bytes: &mut [u8], kept_at: usize) {
        let cascade = &self.cascade;
        if cascade.widened > 0 {
            cascade.widen(bytes, kept_at, self.kept_to, self.kept_len);
        }
        if let Some(prevlen) = cascade.stop_prevlen {
            prevlen.write(&mut bytes[self.kept_to + cascade.stop + WIDENING * cascade.widened..]);
        }
        self.prevlen.write(&mut bytes[self.kept_to - self.prevlen.width..]);
        write_header(bytes, self.size, self.tail, self.count);
    }
}

impl Cascade {
    fn plan(list: Blob, request: &Request, kept_from: usize) -> Result<Self> {
        let body = list.body();
        let mut previous = request.follower.at;
        let mut at = request.follower.end;
        let follower_size = at - kept_from + request.prevlen.width;
        let mut cascade = Self { follower_size, ..Self::default() };
        let mut size = follower_size;
        // A cascade never narrows a prevlen. So if the follower was wider between Redis's steps,
        // the next prevlen stays as wide as that made it.
        let mut peak_size = at - kept_from + request.peak_width;

        while !list.ends_at(at) {
            let old = Prevlen::read(body, at)?;
            if Prevlen::shortest(peak_size).width <= old.width {
                cascade.stop_prevlen = Some(Prevlen { size, ..old });
                break;
            }
            if old.size != at - previous {
                return Err(ErrorKind::WrongLink.at(at));
            }
            cascade.widened += 1;
            cascade.last_widened = at - kept_from;
            prefetch(body, at + AHEAD, 4);
            (previous, at) = (at, ZiplistFormat::decode(body, at)?.end);
            size = at - previous + WIDENING;
            peak_size = size;
        }
        cascade.stop = at - kept_from;
        Ok(cascade)
    }

    /// Moves the kept bytes up from `from` to `to`, starting with the last entry, and widens the
    /// prevlens on the way.
    fn widen(&self, bytes: &mut [u8], from: usize, to: usize, kept_len: usize) {
        let mut at = self.last_widened;
        let mut unmoved_end = kept_len;
        for earlier in (0..self.widened).rev() {
            prefetch(bytes, (from + at).wrapping_sub(AHEAD), 4);
            let old_prevlen = usize::from(bytes[from + at]);
            let new_at = to + at + WIDENING * earlier;
            bytes.copy_within(from + at + NARROW..from + unmoved_end, new_at + WIDE);
            let size = if earlier == 0 { self.follower_size } else { old_prevlen + WIDENING };
            Prevlen { size, width: WIDE }.write(&mut bytes[new_at..]);
            (at, unmoved_end) = (at.saturating_sub(old_prevlen), at);
        }
        bytes.copy_within(from..from + unmoved_end, to);
    }
}
