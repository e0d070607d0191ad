//! Values, weighted to the edges of both formats.

use crate::Format;
use crate::spell::{self, Spelling};

/// Which values a scenario draws from. Narrow pools make duplicates, cascades and fast paths likely.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pool {
    Everything,
    /// Nothing over a few hundred bytes.
    Small,
    Keys,
    /// Keys, and enough values of 63 to 256 bytes to stall the lanes again and again.
    Digests,
    Integers,
    Imitations,
    /// Entries of about 254 bytes, and the tiny ones that disturb them.
    Cascades,
    /// Few sizes, so that a list is regular or nearly so. A scenario starts with one of each.
    Regular,
}

#[rustfmt::skip]
const NEAR_INTEGERS: [&str; 18] = [
    "", "-", "-0", "00", "007", "+1", " 1", "1 ", "1\0", "1.0", "1e3", "0x10", "9223372036854775808",
    "-9223372036854775809", "18446744073709551616", "99999999999999999999", "-01",
    "123456789012345678901234567890123",
];
const SMALL_LENGTHS: [usize; 16] = [1, 2, 3, 4, 7, 8, 15, 16, 32, 33, 63, 64, 65, 125, 126, 256];
const LARGE_LENGTHS: [usize; 8] = [4095, 4096, 16377, 16378, 16379, 16383, 16384, 16385];
/// Bytes that mean something in one format or the other.
const FILLS: [u8; 8] = [b'a', b'b', 0x00, 0x01, 0xff, 0xfe, 0xf1, 0x81];
const BOUNDARY_BITS: [u32; 8] = [0, 7, 12, 15, 23, 31, 32, 63];

pub fn value(format: Format, pool: Pool, [kind, detail]: [u8; 2]) -> Vec<u8> {
    let kinds: &[u8] = match pool {
        Pool::Everything => b"kinxslccmL",
        Pool::Small => b"kinxscm",
        Pool::Keys => b"kkkknsx",
        Pool::Digests => b"kksn",
        Pool::Integers => b"iiinnx",
        Pool::Imitations => b"mmkkni",
        Pool::Regular => b"kkkSSn",
        Pool::Cascades => b"cccccnx",
    };
    let (d, extra) = (usize::from(detail), usize::from(kind) / kinds.len());
    let filled = |len: usize| vec![FILLS[extra % FILLS.len()]; len];
    match kinds[usize::from(kind) % kinds.len()] {
        b'k' => format!("user:{:02}:name", d % 48).into(),
        b'n' => (d as i64 % 20 - 3).to_string().into(),
        b'i' => {
            let bound = 1i128 << BOUNDARY_BITS[d % 8];
            (if d & 8 == 0 { bound } else { -bound } + (d / 16 % 3) as i128 - 1).to_string().into()
        }
        b'S' => ((1_790_000_000_000 + d as i64) << 22).to_string().into(),
        b'x' => NEAR_INTEGERS[d % NEAR_INTEGERS.len()].into(),
        b's' => filled(SMALL_LENGTHS[d % SMALL_LENGTHS.len()]),
        b'l' => filled(d),
        b'L' => filled(LARGE_LENGTHS[d % LARGE_LENGTHS.len()]),
        b'c' => filled(243 + d % 12),
        _ => imitation(format, detail, extra),
    }
}

/// A payload that is itself a run of well-linked entries.
fn imitation(format: Format, detail: u8, extra: usize) -> Vec<u8> {
    let inner = |n: usize| value(format, Pool::Keys, [(extra / 3 + n) as u8 % 5, detail]);
    let entries: Vec<_> = (0..=extra % 3).map(|n| Spelling::shortest(inner(n))).collect();
    let (bytes, _) = spell::list(format, &entries);
    let mut payload = bytes[format.header_len()..bytes.len() - 1].to_vec();
    if format == Format::Ziplist && detail & 1 == 1 {
        // Makes the first prevlen lead back to the start of the real entry around it.
        payload[0] = 2;
    }
    payload
}
