//! The *tag*: the byte after the prevlen, which gives an entry's encoding and all or part of its
//! length.

use crate::list::{Encoded, NOT_IN_TABLE};
use crate::value::{Value, signed_width};

/// A tag below this is itself the length of a string. From here the length has 14 bits, and from
/// [`TEXT_32`] it has 32.
pub const TEXT_14: u8 = 0x40;
pub const TEXT_32: u8 = 0x80;
/// From here up, tags are integers.
pub const FIRST_INT: u8 = 0xc0;
/// The integers 0 to [`MAX_IMMEDIATE`] are this tag plus their value, with no payload.
pub const IMMEDIATE: u8 = 0xf1;
pub const MAX_IMMEDIATE: i64 = 12;

/// The tag and the payload's width of each integer encoding, narrowest first.
pub const INTS: [(u8, usize); 5] = [(0xfe, 1), (0xc0, 2), (0xf0, 3), (0xd0, 4), (0xe0, 8)];

/// Maps a tag to the size of its whole entry, assuming a one-byte prevlen.
pub static SIZES: [usize; 256] = {
    let mut sizes = [NOT_IN_TABLE; 256];
    let mut i = 0;
    while i < TEXT_14 as usize {
        sizes[i] = 2 + i;
        if i <= MAX_IMMEDIATE as usize {
            sizes[IMMEDIATE as usize + i] = 2;
        }
        if i < INTS.len() {
            let (tag, width) = INTS[i];
            sizes[tag as usize] = 2 + width;
        }
        i += 1;
    }
    sizes
};

/// Returns the tag with a string's length bits cleared, which is what Redis calls the entry's
/// `encoding`.
pub fn encoding_of(tag: u8) -> u8 {
    if tag < FIRST_INT { tag & FIRST_INT } else { tag }
}

/// Returns the tag and length bytes for a payload of `len` bytes in this `encoding`.
pub fn header_for(encoding: u8, len: usize) -> Encoded<'static> {
    if encoding < FIRST_INT { text_header(len) } else { Encoded::new(encoding, 0, 0) }
}

#[inline(always)]
pub fn text_14_len([tag, low]: [u8; 2]) -> usize {
    usize::from(tag - TEXT_14) << 8 | usize::from(low)
}

/// Encodes `value` in its shortest form.
#[inline(always)]
pub fn encode(value: Value) -> Encoded {
    match value.canonical() {
        Value::Bytes(text) => text_header(text.len()).with_text(text),
        Value::Int(small @ 0..=MAX_IMMEDIATE) => Encoded::new(IMMEDIATE + small as u8, 0, 0),
        Value::Int(number) => {
            let (tag, width) = INTS[signed_width(number).min(INTS.len()) - 1];
            Encoded::new(tag, number as u64, width)
        }
    }
}

/// String lengths are big-endian, unlike everything else in a ziplist.
fn text_header(len: usize) -> Encoded<'static> {
    match len {
        0..0x40 => Encoded::new(len as u8, 0, 0),
        0x40..0x4000 => Encoded::new(TEXT_14 | (len >> 8) as u8, len as u64, 1),
        _ => Encoded::new(TEXT_32, (len as u32).swap_bytes().into(), 4),
    }
}
