//! The *backlen*, which ends every listpack entry. It holds the length of the entry's tag and
//! payload, in groups of seven bits, with the high group first. Every byte but the first has its
//! top bit set, so it can be read backwards.
//!
//! Three lengths fill their groups exactly, and have two spellings. Most releases, including Redis
//! 7, *pad* them with a needless leading zero byte, and some later ones do not. Every build reads
//! both spellings, and the fact `narrow-backlen` chooses which one it writes.

use crate::facts;
use crate::hint::cold_path;
use crate::source::Source;

const MORE: u8 = 0x80;
const MAX_WIDTH: usize = 5;
const WRITES_PADDED: bool = !facts::WRITES_NARROW_BACKLEN;

pub fn has_two_spellings(len: usize) -> bool {
    matches!(len, 0x3fff | 0x1f_ffff | 0xfff_ffff)
}

/// Returns the number of bytes in which this build writes a backlen of `len`.
#[inline(always)]
pub fn width(len: usize) -> usize {
    spelled_width(len, || WRITES_PADDED)
}

/// Returns the number of bytes that a backlen of `len` takes in the spelling that this build does
/// not write.
pub fn foreign_width(len: usize) -> usize {
    spelled_width(len, || !WRITES_PADDED)
}

/// Returns the width of the backlen that starts at `at` and should hold `len`, in either spelling.
#[inline(always)]
pub fn width_at<'a>(source: impl Source<'a>, at: usize, len: usize) -> usize {
    // The other spelling starts with these two bytes, and ours never does for the same length.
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

/// Whether the backlen in `start..end` has one or two bytes, and is exactly what [`write`] gives
/// for `len`.
#[inline(always)]
pub fn is_usual(body: &[u8], start: usize, end: usize, len: usize) -> bool {
    match end - start {
        1 => body.byte(start) == Some(len as u8),
        2 => body.array(start) == Some([(len >> 7) as u8, len as u8 | MORE]),
        _ => false,
    }
}

/// Returns the size of the entry that ends at `end`, if its backlen has a usual spelling of one or
/// two bytes.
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

/// Reads the backlen that ends at `end`, in any spelling.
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

/// Whether reading a backlen backwards from the end of `field` uses exactly the bytes of `field`.
pub fn fills(field: &[u8]) -> bool {
    field.iter().rposition(|&byte| byte < MORE) == Some(0)
}

/// Writes a backlen of `len` into `field`, which must have [`width`] bytes.
#[inline(always)]
pub fn write(mut len: usize, field: &mut [u8]) {
    for byte in field[1..].iter_mut().rev() {
        *byte = len as u8 | MORE;
        len >>= 7;
    }
    field[0] = len as u8;
}
