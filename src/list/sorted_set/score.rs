//! Comparing a stored score with a double.
//!
//! A score that is not an integer is stored as text, and each host has its own parser for that.
//! Most comparisons are not close, so a quick estimate of the score decides them. The host's parser
//! decides the close ones, which keeps our answers exactly the host's.

use core::cell::Cell;
use core::cmp::Ordering;

use crate::text::{self, eight_digits, first_word};
use crate::value::Value;

/// Calls the host's parser on the score at an offset. It is only ever given a whole entry that
/// holds a short decimal, because Redis 6.0's parser copies text of any length into a 128-byte
/// buffer on the stack.
pub trait ReadScore: Fn(usize) -> f64 {}

impl<T: Fn(usize) -> f64> ReadScore for T {}

/// The longest text that is accepted as a score. Hosts write at most 17 significant digits, plus
/// some zeros.
const MAX_LEN: usize = 40;
/// The most by which an estimate can be wrong. It rounds fewer than 64 times, each time by at most
/// one part in 2^53.
const RELATIVE_ERROR: f64 = 1.0 / (1u64 << 46) as f64;

const MAX_POWER: i32 = 22;

/// The powers from 10^-22 to 10^22. Those from 1 upwards are exact as doubles.
static POWERS_OF_TEN: [f64; 2 * MAX_POWER as usize + 1] = {
    const ONE: usize = MAX_POWER as usize;
    let mut powers = [1.0; 2 * ONE + 1];
    let mut exponent = 1;
    while exponent <= ONE {
        powers[ONE + exponent] = powers[ONE + exponent - 1] * 10.0;
        powers[ONE - exponent] = 1.0 / powers[ONE + exponent];
        exponent += 1;
    }
    powers
};

#[inline(always)]
fn power_of_ten(exponent: i32) -> f64 {
    POWERS_OF_TEN[(MAX_POWER + exponent) as usize]
}

/// Reads the scores of one list, during one call.
pub struct Scores<'a, R> {
    read_score: R,
    /// The text that the host parsed last, and its value. In a run of equal scores every comparison
    /// is close, so without this cache each would cost both an estimate and a call of the parser.
    parsed: Cell<(&'a [u8], f64)>,
}

/// What can be learned from a score's text without the host's parser.
enum Decimal {
    About(f64),
    /// The exponent is so large or small that an estimate could overflow or lose digits.
    Extreme,
}

impl<'a, R: ReadScore> Scores<'a, R> {
    #[inline(always)]
    pub fn new(read_score: R) -> Self {
        Self { read_score, parsed: Cell::new((b"0", 0.0)) }
    }

    /// Estimates the score `stored`, whose entry is at `at`, to within [`RELATIVE_ERROR`]. Returns
    /// `None` unless it is an integer, a plain decimal with or without an exponent, or an infinity.
    #[inline(always)]
    pub fn estimate(&self, stored: Value<'a>, at: usize) -> Option<f64> {
        match stored {
            Value::Int(number) => Some(number as f64),
            Value::Bytes(text) => may_be_decimal(text).then(|| self.estimate_text(text, at))?,
        }
    }

    /// Compares the score `stored` exactly with `other`. `at` is its offset, and `estimate` is what
    /// [`Self::estimate`] returned for it. Returns `None` if `other` is a NaN.
    #[inline(always)]
    pub fn compare(
        &self,
        stored: Value<'a>,
        at: usize,
        estimate: f64,
        other: f64,
    ) -> Option<Ordering> {
        let is_far = || (estimate - other).abs() > estimate.abs() * RELATIVE_ERROR;
        match stored {
            Value::Bytes(text) if !is_far() => self.parse(text, at),
            _ => estimate,
        }
        .partial_cmp(&other)
    }

    #[inline(never)]
    fn estimate_text(&self, text: &'a [u8], at: usize) -> Option<f64> {
        if let Some(value) = self.parsed_before(text) {
            return Some(value);
        }
        Some(match read_decimal(text)? {
            Decimal::About(value) => value,
            Decimal::Extreme => self.parse(text, at),
        })
    }

    #[inline(always)]
    fn parsed_before(&self, text: &[u8]) -> Option<f64> {
        let (last, value) = self.parsed.get();
        text::equal(last, text).then_some(value)
    }

    #[inline(never)]
    fn parse(&self, text: &'a [u8], at: usize) -> f64 {
        let value = self.parsed_before(text).unwrap_or_else(|| (self.read_score)(at));
        self.parsed.set((text, value));
        value
    }
}

#[inline(always)]
pub fn may_be_decimal(text: &[u8]) -> bool {
    matches!(text, [b'0'..=b'9' | b'-' | b'i', ..]) && text.len() <= MAX_LEN
}

#[inline(always)]
fn read_decimal(text: &[u8]) -> Option<Decimal> {
    let (sign, start) = if text.first() == Some(&b'-') { (-1.0, 1) } else { (1.0, 0) };
    let (mut number, mut end) = append_digits(0.0, text, start);
    if end == start {
        return (text[start..] == *b"inf").then_some(Decimal::About(sign * f64::INFINITY));
    }
    let mut exponent = 0;
    if text.get(end) == Some(&b'.') {
        let fraction = end + 1;
        (number, end) = append_digits(number, text, fraction);
        exponent = -((end - fraction) as i32);
    }
    if end < text.len() {
        exponent += parse_exponent(&text[end..])?;
    }
    if exponent.abs() > 2 * MAX_POWER {
        return Some(Decimal::Extreme);
    }
    let step = exponent.clamp(-MAX_POWER, MAX_POWER);
    Some(Decimal::About(sign * number * power_of_ten(step) * power_of_ten(exponent - step)))
}

/// Appends the digits that start at `at` to `number`, eight at a time. Returns the new number, and
/// the index at which the digits end.
#[inline(always)]
fn append_digits(mut number: f64, text: &[u8], mut at: usize) -> (f64, usize) {
    loop {
        // Near the end of the text, load its last eight bytes and shift them, so that no branch
        // depends on how many are left.
        let from = at.min(text.len().saturating_sub(8));
        let word = first_word(&text[from..]).checked_shr(8 * (at - from) as u32).unwrap_or(0);
        let (digits, len) = eight_digits(word);
        (number, at) = (number * power_of_ten(len as i32) + f64::from(digits), at + len);
        if len < 8 {
            return (number, at);
        }
    }
}

fn parse_exponent(text: &[u8]) -> Option<i32> {
    let [b'e', sign @ (b'+' | b'-'), digits @ ..] = text else { return None };
    let (size, len) = eight_digits(first_word(digits));
    let sign = if *sign == b'-' { -1 } else { 1 };
    (len == digits.len() && (1..=3).contains(&len) && size <= 400).then_some(sign * size as i32)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compare(text: Value, other: f64, parse: impl Fn() -> f64) -> Option<Ordering> {
        let scores = Scores::new(|_| parse());
        scores.compare(text, 0, scores.estimate(text, 0)?, other)
    }

    /// Prints a score much as hosts do: with 17 digits, like `%.17g`, and in its shortest forms.
    fn spellings(score: f64) -> impl Iterator<Item = String> {
        let signed = |text: String| text.replace('e', "e+").replace("+-", "-");
        [signed(format!("{score:.16e}")), signed(format!("{score:e}")), score.to_string()]
            .into_iter()
            .filter(|text| text.len() <= MAX_LEN)
    }

    #[test]
    fn every_magnitude_compares_as_its_double_does() {
        let mut random = fastrand::Rng::with_seed(1);
        let drawn = core::iter::repeat_with(|| {
            let bits = random.u64(..);
            [f64::from_bits(bits), (bits >> 20) as f64 / 1000.0]
        });
        let edges = [0.0, -0.0, f64::MAX, f64::MIN, f64::MIN_POSITIVE, 5e-324, f64::INFINITY];
        for score in drawn.take(50_000).flatten().chain(edges).filter(|it| !it.is_nan()) {
            for (text, steps) in
                spellings(score).flat_map(|it| [0, 1, 70, 200].map(|n| (it.clone(), n)))
            {
                let near = [steps, -steps].map(|steps| score.to_bits().wrapping_add_signed(steps));
                for other in near.map(f64::from_bits) {
                    let order = compare(text.as_str().into(), other, || score);
                    assert_eq!(order, score.partial_cmp(&other), "{text} and {other:e}");
                }
            }
        }
    }

    #[test]
    fn the_host_parses_only_what_is_close() {
        let order = compare("1790000000.123456".into(), 1_790_000_000.124, || unreachable!());
        assert_eq!(order, Some(Ordering::Less));
    }

    #[test]
    fn text_that_rounds_out_of_range_is_left_to_the_host() {
        for text in
            ["1.79769313486231581e+308", "-1.79769313486231581e+308", "2.4703282292062327e-324"]
        {
            let score: f64 = text.parse().unwrap();
            for other in [score, f64::MAX, f64::MIN, 5e-324] {
                assert_eq!(
                    compare(text.into(), other, || score),
                    score.partial_cmp(&other),
                    "{text}"
                );
            }
        }
    }

    #[test]
    fn a_run_of_equal_scores_is_parsed_once() {
        let parsed = Cell::new(0);
        let scores = Scores::new(|_| {
            parsed.set(parsed.get() + 1);
            0.5
        });
        for at in 0..10 {
            let estimate = scores.estimate("0.5".into(), at).unwrap();
            assert_eq!(scores.compare("0.5".into(), at, estimate, 0.5), Some(Ordering::Equal));
        }
        assert_eq!(parsed.get(), 1);
    }

    #[test]
    fn other_text_is_no_score() {
        let long = "1".repeat(MAX_LEN + 1);
        for text in
            ["", "-", "nan", "+1", ".5", "1e5", "1e+", "1e+999", "1.5x", "0x10", "1 ", &long]
        {
            assert_eq!(compare(text.into(), 1.0, || unreachable!()), None, "{text:?}");
        }
    }
}
