//! What an entry holds, and the rule that turns text into an integer.

use core::fmt;

use crate::text::{eight_digits, first_word};

/// The content of one entry.
///
/// Text that is the canonical decimal form of an `i64` is stored as that integer, so
/// `Bytes(b"12")` reads back as `Int(12)`, while `Bytes(b"012")` stays text.
///
/// A value is `==` to the text or bytes that it prints as, so `Int(12) == "12"`. Two values are
/// equal only if they also have the same form, so `Int(12) != Bytes(b"12")`.
///
/// The only integer that converts to a value is `i64`: write `i64::from(n)` for another. With a
/// second conversion, Rust would take a plain literal for an `i32`, and `push_back(5_000_000_000)`
/// would not compile.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Value<'a> {
    /// A string of any bytes.
    Bytes(&'a [u8]),
    /// An integer.
    Int(i64),
}

impl<'a> Value<'a> {
    /// Returns the integer that this value stands for, even if another writer stored it as text.
    pub fn as_int(self) -> Option<i64> {
        if let Self::Int(number) = self.canonical() { Some(number) } else { None }
    }

    /// Returns the bytes of a string, or `None` for an integer. `to_vec` gives an integer's digits.
    pub fn as_bytes(self) -> Option<&'a [u8]> {
        if let Self::Bytes(text) = self { Some(text) } else { None }
    }

    /// Returns a string that is valid UTF-8, or `None` for any other value. `to_string` gives an
    /// integer's digits.
    pub fn as_str(self) -> Option<&'a str> {
        core::str::from_utf8(self.as_bytes()?).ok()
    }

    /// Returns a copy of a string's bytes, or an integer's decimal digits.
    #[cfg(not(feature = "freestanding"))]
    pub fn to_vec(self) -> alloc::vec::Vec<u8> {
        self.text(&mut [0; MAX_DECIMAL_LEN]).to_vec()
    }

    /// Returns this value as text. An integer is printed into `digits`.
    pub(crate) fn text<'t>(self, digits: &'t mut [u8; MAX_DECIMAL_LEN]) -> &'t [u8]
    where
        'a: 't,
    {
        match self {
            Self::Bytes(text) => text,
            Self::Int(number) => format_decimal(number, digits),
        }
    }

    /// Returns the form in which this value is stored: text that spells an integer becomes that
    /// integer.
    pub(crate) fn canonical(self) -> Self {
        match self {
            Self::Bytes(text) => parse_decimal(text).map_or(self, Self::Int),
            Self::Int(_) => self,
        }
    }

    /// Whether this value is exactly `text`, where an integer is taken as its decimal digits.
    #[inline(always)]
    pub(crate) fn reads_as(self, text: &[u8]) -> bool {
        match self {
            Self::Bytes(stored) => crate::text::equal(stored, text),
            Self::Int(stored) => ends_like(stored, text) && parse_decimal(text) == Some(stored),
        }
    }
}

/// Whether the last two digits of `number` could be the end of `text`. Most comparisons fail here,
/// and so never parse the text.
#[inline(always)]
fn ends_like(number: i64, text: &[u8]) -> bool {
    let [.., tens @ b'0'..=b'9', ones] = *text else { return text.len() <= 2 };
    number.unsigned_abs() % 100 == u64::from(tens - b'0') * 10 + u64::from(ones.wrapping_sub(b'0'))
}

/// The length of `-9223372036854775808`.
pub const MAX_DECIMAL_LEN: usize = 20;

/// Returns the integer that prints as exactly `text`. So `+1`, `01` and `-0` are not integers.
pub fn parse_decimal(text: &[u8]) -> Option<i64> {
    if text.len() > MAX_DECIMAL_LEN {
        return None;
    }
    let (negative, digits) = match text {
        [b'1'..=b'9', ..] => (false, text),
        [b'-', b'1'..=b'9', ..] => (true, &text[1..]),
        [b'0'] => return Some(0),
        _ => return None,
    };
    // Nineteen digits cannot overflow a u64, and twenty cannot fit an i64.
    if digits.len() >= MAX_DECIMAL_LEN {
        return None;
    }
    let mut magnitude = 0u64;
    let mut eights = digits.chunks_exact(8);
    for eight in &mut eights {
        let (number, 8) = eight_digits(first_word(eight)) else { return None };
        magnitude = magnitude * 100_000_000 + u64::from(number);
    }
    for byte in eights.remainder() {
        let digit = byte.wrapping_sub(b'0');
        if digit > 9 {
            return None;
        }
        magnitude = magnitude * 10 + u64::from(digit);
    }
    if negative { 0i64.checked_sub_unsigned(magnitude) } else { magnitude.try_into().ok() }
}

static DIGIT_PAIRS: [[u8; 2]; 100] = {
    let mut pairs = [[0; 2]; 100];
    let mut number = 0;
    while number < 100 {
        pairs[number as usize] = [b'0' + number / 10, b'0' + number % 10];
        number += 1;
    }
    pairs
};

/// Prints `number` at the start of `out`, and returns the bytes used. It is the inverse of
/// [`parse_decimal`].
#[inline]
pub fn format_decimal(number: i64, out: &mut [u8; MAX_DECIMAL_LEN]) -> &[u8] {
    let mut magnitude = number.unsigned_abs();
    let sign_len = usize::from(number < 0);
    let len = sign_len + 1 + magnitude.checked_ilog10().unwrap_or(0) as usize;
    out[0] = b'-';
    let mut pairs = out[sign_len..len].rchunks_exact_mut(2);
    for pair in &mut pairs {
        pair.copy_from_slice(&DIGIT_PAIRS[(magnitude % 100) as usize]);
        magnitude /= 100;
    }
    if let [first] = pairs.into_remainder() {
        *first = b'0' + magnitude as u8;
    }
    &out[..len]
}

/// The fewest bytes that hold `number` in two's complement.
pub fn signed_width(number: i64) -> usize {
    let magnitude_bits = 64 - (number ^ (number >> 63)).leading_zeros();
    magnitude_bits as usize / 8 + 1
}

impl From<i64> for Value<'_> {
    fn from(number: i64) -> Self {
        Self::Int(number)
    }
}

impl<'a, T: AsRef<[u8]> + ?Sized> From<&'a T> for Value<'a> {
    fn from(bytes: &'a T) -> Self {
        Self::Bytes(bytes.as_ref())
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bytes(text) => write!(f, "\"{}\"", text.escape_ascii()),
            Self::Int(number) => write!(f, "{number}"),
        }
    }
}

/// Prints an integer in decimal, and a string as it is, with U+FFFD in place of bytes that are not
/// UTF-8.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Int(number) => fmt::Display::fmt(&number, f),
            Self::Bytes(text) => match core::str::from_utf8(text) {
                Ok(text) => f.pad(text),
                Err(_) => text.utf8_chunks().try_for_each(|chunk| {
                    f.write_str(chunk.valid())?;
                    f.write_str(if chunk.invalid().is_empty() { "" } else { "\u{fffd}" })
                }),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_round_trip_around_every_power_of_two_and_ten() {
        let powers = (0..64).map(|n| 1i128 << n).chain((0..21).map(|n| 10i128.pow(n)));
        for wide in powers.flat_map(|p| [p - 1, p, p + 1, 1 - p, -p, -p - 1]) {
            let text = wide.to_string();
            let number = i64::try_from(wide).ok();
            assert_eq!(parse_decimal(text.as_bytes()), number);
            if let Some(number) = number {
                assert_eq!(format_decimal(number, &mut [0; MAX_DECIMAL_LEN]), text.as_bytes());
            }
        }
    }

    #[test]
    fn an_integer_reads_as_its_own_digits_only() {
        for (a, b) in (-120..120).flat_map(|a| (-120..120).map(move |b| (a, b))) {
            assert_eq!(Value::Int(a).reads_as(b.to_string().as_bytes()), a == b);
        }
        assert!(Value::Int(i64::MIN).reads_as(i64::MIN.to_string().as_bytes()));
    }

    #[test]
    fn any_other_byte_at_any_place_leaves_text() {
        for (at, byte) in (0..19).flat_map(|at| (0..=u8::MAX).map(move |byte| (at, byte))) {
            let mut text = *b"1234567890987654321";
            text[at] = byte;
            let number = core::str::from_utf8(&text).ok().and_then(|it| it.parse::<i64>().ok());
            assert_eq!(parse_decimal(&text), number.filter(|it| it.to_string().as_bytes() == text));
        }
    }

    #[test]
    fn near_integers_stay_text() {
        for text in ["", "-", "-0", "00", "01", "-01", "+1", " 1", "1 ", "1\0", "1.0", "1:", "1/"] {
            assert_eq!(parse_decimal(text.as_bytes()), None, "{text:?}");
        }
    }
}
