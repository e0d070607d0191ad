//! The *tag*: the first byte of every entry, which gives its encoding and all or part of its
//! length.

use crate::list::{Encoded, NOT_IN_TABLE};
use crate::value::{Value, signed_width};

/// A tag below this is itself the value, an integer from 0 to 127. The number in each name below is
/// how many bits the integer or the string's length has.
pub const TEXT_6: u8 = 0x80;
pub const INT_13: u8 = 0xc0;
pub const TEXT_12: u8 = 0xe0;
pub const TEXT_32: u8 = 0xf0;
pub const INT_16: u8 = 0xf1;
pub const INT_24: u8 = 0xf2;
pub const INT_32: u8 = 0xf3;
pub const INT_64: u8 = 0xf4;
/// Starts a metadata entry, in the hosts that have them. The tag and payload of a value follow, and
/// one backlen covers all of it.
pub const METADATA: u8 = 0xf5;

/// The tag and the payload's width of each integer encoding from 16 bits up, narrowest first.
pub const WIDE_INTS: [(u8, usize); 4] = [(INT_16, 2), (INT_24, 3), (INT_32, 4), (INT_64, 8)];

/// Maps a tag to the size of its whole entry, including a one-byte backlen.
pub static SIZES: [usize; 256] = {
    let mut sizes = [NOT_IN_TABLE; 256];
    let mut tag = 0;
    while tag < TEXT_12 {
        sizes[tag as usize] = match tag {
            ..TEXT_6 => 2,
            TEXT_6..INT_13 => 2 + (tag - TEXT_6) as usize,
            _ => 3,
        };
        tag += 1;
    }
    let mut i = 0;
    while i < WIDE_INTS.len() {
        let (tag, width) = WIDE_INTS[i];
        sizes[tag as usize] = 2 + width;
        i += 1;
    }
    sizes
};

/// Returns the tag that encodes `number` by itself, if it is from 0 to 127.
pub fn as_uint_7(number: i64) -> Option<u8> {
    (0..128).contains(&number).then_some(number as u8)
}

/// Encodes `number` in 13 bits, if it fits: a tag that holds its five high bits, and then its low
/// byte.
pub fn as_int_13(number: i64) -> Option<[u8; 2]> {
    (-4096..4096).contains(&number).then_some([INT_13 | (number >> 8) as u8 & 0x1f, number as u8])
}

/// The inverse of [`as_int_13`].
#[inline(always)]
pub fn int_13(bytes: [u8; 2]) -> i64 {
    (i16::from_be_bytes(bytes) << 3 >> 3).into()
}

#[inline(always)]
pub fn text_12_len([tag, low]: [u8; 2]) -> usize {
    usize::from(tag & 0xf) << 8 | usize::from(low)
}

/// Encodes `value` in its shortest form.
#[inline(always)]
pub fn encode(value: Value) -> Encoded {
    match value.canonical() {
        Value::Bytes(text) => match text.len() {
            len @ 0..0x40 => Encoded::new(TEXT_6 | len as u8, 0, 0),
            len @ 0x40..0x1000 => Encoded::new(TEXT_12 | (len >> 8) as u8, len as u64, 1),
            len => Encoded::new(TEXT_32, len as u64, 4),
        }
        .with_text(text),
        Value::Int(number) => match (as_uint_7(number), as_int_13(number)) {
            (Some(tag), _) => Encoded::new(tag, 0, 0),
            (_, Some([tag, low])) => Encoded::new(tag, low.into(), 1),
            _ => {
                let (tag, width) = WIDE_INTS[signed_width(number).clamp(2, 5) - 2];
                Encoded::new(tag, number as u64, width)
            }
        },
    }
}
