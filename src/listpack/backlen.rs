//! The field that closes every entry: the length of its tag and payload, in groups of seven
//! bits, high group first. All but the first byte have the top bit set, so it reads backwards.
//!
//! Three lengths fill their groups exactly. Redis 7 spells them with a needless leading zero
//! group and later versions do not. Both are read; the build chooses which is written.

use crate::bytes::{Source, cold_path};
use crate::facts;

const MORE: u8 = 0x80;
const MAX_WIDTH: usize = 5;
const WRITES_PADDED: bool = !facts::WRITES_NARROW_BACKLEN;

pub fn has_two_spellings(len: usize) -> bool {
    matches!(len, 0x3fff | 0x1f_ffff | 0xfff_ffff)
}

/// The width that this build writes.
#[inline(always)]
pub fn width(len: usize) -> usize {
    if len < 0x3fff {
        return 1 + usize::from(len >= MORE.into());
    }
    cold_path();
    let groups = len.ilog2() as usize / 7 + 1;
    groups + usize::from(WRITES_PADDED && has_two_spellings(len))
}

/// The width that other versions write, for a length with two spellings.
pub fn foreign_width(len: usize) -> usize {
    if WRITES_PADDED { width(len) - 1 } else { width(len) + 1 }
}

/// The width of the field that starts at `at` and should hold `len`.
#[cold]
#[inline(never)]
pub fn width_at<'a>(source: impl Source<'a>, at: usize, len: usize) -> usize {
    let holds_len = |width: usize| read_before(source, at + width) == Some(len);
    let foreign_first_byte = if WRITES_PADDED { !MORE } else { 0 };
    let is_foreign = has_two_spellings(len)
        && source.byte(at) == Some(foreign_first_byte)
        && !holds_len(width(len))
        && holds_len(foreign_width(len));
    if is_foreign { foreign_width(len) } else { width(len) }
}

/// The length in the field that ends at `end`.
#[inline(always)]
pub fn read_before<'a>(source: impl Source<'a>, end: usize) -> Option<usize> {
    let last = source.byte(end.wrapping_sub(1))?;
    if last < MORE {
        return Some(last.into());
    }
    cold_path();
    let mut len = u64::from(last & !MORE);
    for group in 1..MAX_WIDTH {
        let byte = source.byte(end.wrapping_sub(1 + group))?;
        len |= u64::from(byte & !MORE) << (7 * group);
        if byte < MORE {
            return len.try_into().ok();
        }
    }
    None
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
