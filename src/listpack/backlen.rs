//! The field that closes every entry: the length of its tag and payload, in groups of seven
//! bits, high group first. All but the first byte have the top bit set, so it reads backwards.
//!
//! Three lengths fill their groups exactly. Redis 7 spells them with a needless leading zero
//! group and later versions do not. Both are read; the build chooses which is written.

use crate::facts;
use crate::hint::cold_path;
use crate::source::Source;

const MORE: u8 = 0x80;
const MAX_WIDTH: usize = 5;
const WRITES_PADDED: bool = !facts::WRITES_NARROW_BACKLEN;

pub fn has_two_spellings(len: usize) -> bool {
    matches!(len, 0x3fff | 0x1f_ffff | 0xfff_ffff)
}

/// The width that this build writes.
#[inline(always)]
pub fn width(len: usize) -> usize {
    spelled_width(len, || WRITES_PADDED)
}

/// The width that other versions write.
pub fn foreign_width(len: usize) -> usize {
    spelled_width(len, || !WRITES_PADDED)
}

/// The width of the field that starts at `at` and should hold `len`.
#[inline(always)]
pub fn width_at<'a>(source: impl Source<'a>, at: usize, len: usize) -> usize {
    // No field of our own width that holds such a length opens like this.
    let foreign_start = [if WRITES_PADDED { !MORE } else { 0 }, 0xff];
    spelled_width(len, || WRITES_PADDED != (source.array(at) == Some(foreign_start)))
}

#[inline(always)]
fn spelled_width(len: usize, is_padded: impl FnOnce() -> bool) -> usize {
    if len < 0x3fff {
        return 1 + usize::from(len >= MORE.into());
    }
    cold_path();
    let len = len.saturating_add(is_padded().into());
    2 + usize::from(len > 0x3fff) + usize::from(len > 0x1f_ffff) + usize::from(len > 0xfff_ffff)
}

/// Whether the field in `start..end` has one or two bytes, and is `len` as [`write`] writes it.
#[inline(always)]
pub fn is_usual(body: &[u8], start: usize, end: usize, len: usize) -> bool {
    match end - start {
        1 => body.byte(start) == Some(len as u8),
        2 => body.array(start) == Some([(len >> 7) as u8, len as u8 | MORE]),
        _ => false,
    }
}

/// The size of the entry that ends at `end`, if its field is such a usual one.
#[inline(always)]
pub fn usual_size_before(body: &[u8], end: usize) -> Option<usize> {
    let last = usize::from(body.byte(end.wrapping_sub(1))?);
    if last < MORE.into() {
        return Some(last + 1);
    }
    cold_path();
    let high = body.byte(end.wrapping_sub(2)).filter(|high| (1..MORE - 1).contains(high))?;
    Some((usize::from(high) << 7) + (last - usize::from(MORE)) + 2)
}

/// The length in the field that ends at `end`, however it is spelled.
pub fn read_before(body: &[u8], end: usize) -> Option<usize> {
    let mut len = 0u64;
    for group in 0..MAX_WIDTH {
        let byte = body.byte(end.wrapping_sub(1 + group))?;
        len |= u64::from(byte & !MORE) << (7 * group);
        if byte < MORE {
            return len.try_into().ok();
        }
    }
    None
}

/// Whether a read from the end of `field` takes in all of it, and no more.
pub fn fills(field: &[u8]) -> bool {
    field.iter().rposition(|&byte| byte < MORE) == Some(0)
}

/// Fills `field`, which is [`width`] bytes.
#[inline(always)]
pub fn write(mut len: usize, field: &mut [u8]) {
    for byte in field[1..].iter_mut().rev() {
        *byte = len as u8 | MORE;
        len >>= 7;
    }
    field[0] = len as u8;
}
