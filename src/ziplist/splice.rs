//! The one edit behind all the others: put new bytes in front of an entry, the *follower*, in
//! place of old ones, and repair the prevlens from there on.
//!
//! A follower whose prevlen widens grows by four bytes, which can widen the next prevlen in
//! turn. That is the *cascade*. Planning measures it, so that applying moves each byte once.

use super::prevlen::{NARROW, Prevlen, WIDE};
use super::{Blob, MAX_SIZE, ZiplistFormat, stored_tail, write_header};
use crate::error::{ErrorKind, Result};
use crate::hint::prefetch;
use crate::list::{Buffer, Codec, Entry, checked_size};

const WIDENING: usize = WIDE - NARROW;
/// How far ahead a cascade prefetches. Each of its entries fills four cache lines.
const AHEAD: usize = 1024;

/// Where the follower is, and how wide its prevlen is now.
#[derive(Clone, Copy)]
pub struct Follower {
    at: usize,
    end: usize,
    pub width: usize,
    /// Whether the tail offset is to move with its start, rather than with what follows it.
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
    /// Everything from here up to the follower goes.
    pub start: usize,
    /// How many bytes the caller will write at `start`.
    pub gap: usize,
    pub follower: Follower,
    /// The follower's new prevlen.
    pub prevlen: Prevlen,
    /// The widest that prevlen would be at any time if the edit were made in Redis's steps.
    pub peak_width: usize,
    pub count: usize,
}

/// A checked edit. The *kept* bytes run from the follower's tag to the end marker.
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

/// The entries after the follower whose prevlens widen. Offsets count from the kept bytes.
#[derive(Default)]
struct Cascade {
    follower_size: usize,
    widened: usize,
    last_widened: usize,
    /// Where the entry after them starts.
    stop: usize,
    /// Its new prevlen, of the width that it already has.
    stop_prevlen: Option<Prevlen>,
}

/// Plans and applies `request`. The caller then writes the gap.
#[inline(always)]
pub fn splice(buffer: &mut impl Buffer, request: Request) -> Result<()> {
    #[inline(never)]
    fn with_cascade(buffer: &mut impl Buffer, request: Request) -> Result<()> {
        Splice::plan(Blob::new(buffer.bytes())?, request)?.apply(buffer)
    }

    // The same steps twice: here the compiler knows that there is no cascade, and drops its code.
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

        // The stored tail is shifted, never worked out anew, so a wrong one ends up as in the C.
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

    /// Edits the list that was planned on.
    #[inline(always)]
    pub fn apply(&self, buffer: &mut impl Buffer) -> Result<()> {
        let old_size = buffer.bytes().len();
        if self.size > old_size {
            buffer.grow(self.size).ok_or_else(|| ErrorKind::OutOfMemory.at(self.kept_from))?;
        }
        let bytes = buffer.bytes_mut();
        let mut kept_at = self.kept_from;
        // A cascade works from the back and can only move bytes up, so moves down come first.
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

    /// Builds the result in `buffer`, which already holds everything up to the follower, and
    /// only reads the `planned` list.
    #[inline(always)]
    pub fn apply_onto(&self, buffer: &mut impl Buffer, planned: Blob) -> Result<()> {
        let no_memory = || ErrorKind::OutOfMemory.at(self.kept_to);
        let (seam, kept) = (buffer.bytes().len() - 1, &planned.body()[self.kept_from..]);
        if self.cascade.widened == 0 {
            // Whatever comes before what is kept holds the place of the follower's prevlen.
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
        let (mut previous, mut at) = (request.follower.at, request.follower.end);
        let follower_size = at - kept_from + request.prevlen.width;
        let mut cascade = Self { follower_size, ..Self::default() };
        let mut size = follower_size;
        // A cascade never narrows, so a passing width leaves its mark on the next entry.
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

    /// Moves the kept bytes up from `from` to `to`, last first, widening prevlens on the way.
    fn widen(&self, bytes: &mut [u8], from: usize, to: usize, kept_len: usize) {
        let (mut at, mut unmoved_end) = (self.last_widened, kept_len);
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
