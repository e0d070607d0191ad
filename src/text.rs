//! Comparing, reading and copying strings, most of which are too short to pay for a call to libc.

/// Returns `a == b`, and calls `memcmp` only for strings of more than 32 bytes.
pub fn equal(a: &[u8], b: &[u8]) -> bool {
    fn ends_equal<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a.first_chunk::<N>() == b.first_chunk() && a.last_chunk::<N>() == b.last_chunk()
    }

    let len = a.len();
    if len != b.len() {
        false
    } else if len >= 16 {
        ends_equal::<16>(a, b) && (len <= 32 || a == b)
    } else if len >= 8 {
        ends_equal::<8>(a, b)
    } else if len >= 4 {
        ends_equal::<4>(a, b)
    } else {
        len == 0 || (ends_equal::<1>(a, b) && a[len / 2] == b[len / 2])
    }
}

/// Returns the last index at which two strings of equal length differ.
#[inline(always)]
pub fn last_difference(mut a: &[u8], mut b: &[u8]) -> Option<usize> {
    while let (Some((a_rest, a_word)), Some((b_rest, b_word))) =
        (a.split_last_chunk(), b.split_last_chunk())
    {
        let difference = u64::from_le_bytes(*a_word) ^ u64::from_le_bytes(*b_word);
        if difference != 0 {
            return Some(a_rest.len() + difference.ilog2() as usize / 8);
        }
        (a, b) = (a_rest, b_rest);
    }
    a.iter().zip(b).rposition(|(a, b)| a != b)
}

/// Returns the first eight bytes of `text`, or as many as there are, as a little-endian number.
#[inline(always)]
pub fn first_word(text: &[u8]) -> u64 {
    if let Some(word) = text.first_chunk() {
        u64::from_le_bytes(*word)
    } else if let Some((first, last)) = text.first_chunk().zip(text.last_chunk()) {
        u64::from(u32::from_le_bytes(*first))
            | u64::from(u32::from_le_bytes(*last)) << (8 * (text.len() - 4))
    } else {
        text.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
    }
}

/// Parses the decimal digits at the start of eight bytes of text, whose first byte is the lowest of
/// `word`. Returns their value, and how many digits there are.
#[inline(always)]
pub fn eight_digits(word: u64) -> (u32, usize) {
    const EACH: u64 = u64::MAX / 0xff;
    let digits = word ^ (EACH * u64::from(b'0'));
    // A byte that was not a digit is now above 9. Its top bit is set already, or this sum sets it.
    let others = (digits | digits.wrapping_add(EACH * (0x80 - 10))) & (EACH * 0x80);
    let len = others.trailing_zeros() / 8;
    let digits = digits.checked_shl(64 - 8 * len).unwrap_or(0);
    // Combine neighbouring digits into two-digit numbers, those into four-digit ones, and those
    // into the result.
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    (((fours & 0xffff) * 10_000 + (fours >> 32)) as u32, len as usize)
}

/// Copies `from` to the start of `to`. Strings of 4 to 24 bytes are copied as overlapping words,
/// because `memcpy` branches on the length, and that branch is often mispredicted.
#[inline(always)]
pub fn copy(to: &mut [u8], from: &[u8]) {
    let to = &mut to[..from.len()];
    if !(4..=24).contains(&from.len()) {
        return to.copy_from_slice(from);
    }
    for at in [0, 4, 8, 12, 16, 20] {
        let at = at.min(from.len() - 4);
        to[at..at + 4].copy_from_slice(&from[at..at + 4]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copy_copies_every_length() {
        for len in 0..40 {
            let from = Vec::from_iter(1..=len);
            let mut to = vec![0; len.into()];
            copy(&mut to, &from);
            assert_eq!(to, from);
        }
    }

    #[test]
    fn equal_sees_a_difference_at_every_position_of_every_length() {
        for len in 0..70 {
            let a = vec![b'a'; len];
            assert!(equal(&a, &a.clone()));
            assert!(!equal(&a, &vec![b'a'; len + 1]));
            for at in 0..len {
                let mut b = a.clone();
                b[at] = b'b';
                assert!(!equal(&a, &b), "length {len}, position {at}");
            }
        }
    }
}
