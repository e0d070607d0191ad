//! The syntax for requests with blanks in them, which the tools, the tests and the benchmarks
//! share.
//!
//! Semicolons separate requests, and spaces separate words. A word such as `$key` is a blank, which
//! the caller fills in. In `HSET $key ... $field $value`, the words after the dots can be repeated.

use super::client::Request;

/// Turns a template into requests. `fill` is called for each blank, in order, with its name without
/// the `$`.
pub fn requests(template: &str, mut fill: impl FnMut(&str) -> Vec<u8>) -> Vec<Request> {
    let mut word = |word: &str| word.strip_prefix('$').map_or_else(|| word.into(), &mut fill);
    let request = |line: &str| Request(line.split_whitespace().map(&mut word).collect());
    template.split(';').filter(|line| !line.trim().is_empty()).map(request).collect()
}

/// The name of each request's command.
pub fn commands(template: &str) -> impl Iterator<Item = &str> {
    template.split(';').filter_map(|line| line.split_whitespace().next())
}

/// Returns the template with the words after its dots written out `times` times.
pub fn repeated(template: &str, times: usize) -> String {
    let (once, rest) = template.split_once("...").unwrap_or((template, ""));
    once.to_owned() + &rest.repeat(times)
}

#[test]
fn blanks_are_filled_in_order_and_stay_one_word() {
    let mut number = 0;
    let filled = requests(&repeated("DEL $a; HSET $a ... $b -", 2), |name| {
        number += 1;
        format!("{name}; {number}").into()
    });
    assert_eq!(filled[0].words(), [&b"DEL"[..], b"a; 1"]);
    assert_eq!(filled[1].words(), [&b"HSET"[..], b"a; 2", b"b; 3", b"-", b"b; 4", b"-"]);
}
