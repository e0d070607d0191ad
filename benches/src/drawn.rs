//! Random shapes of lists, made from a seed, to cover cases that the fixed shapes miss.

use crate::shapes::{Generator, Random, Shape};

const PAIRS: [usize; 14] = [8, 12, 16, 24, 32, 48, 64, 96, 128, 256, 512, 1024, 2048, 4096];

pub fn shape(seed: u64) -> &'static Shape {
    let random = &mut Random::new(seed);
    let pairs = random.pick(&PAIRS);
    let ((keys, key), (values, value)) = (entries(random, true), entries(random, false));
    let name = format!("{pairs} of {keys}: {values}").leak();
    Box::leak(Box::new(Shape { name, pairs, key, value, is_cold: false }))
}

fn generator(make: impl Fn(&mut Random, usize) -> Vec<u8> + 'static) -> Generator {
    Box::leak(Box::new(make))
}

/// Draws a kind of entry, and returns its description and its generator. If the entries
/// `are_names`, it leaves out the kinds that have only a few distinct values.
fn entries(random: &mut Random, are_names: bool) -> (String, Generator) {
    match random.below(if are_names { 9 } else { 12 }) {
        0..4 => integers(random),
        4..8 => texts(random),
        8 => {
            let ((first, usual), (second, other)) =
                (entries(random, true), entries(random, are_names));
            let odds = random.pick(&[2, 4, 16, 100]);
            let either = move |random: &mut Random, n| {
                if random.below(odds) == 0 { other(random, n) } else { usual(random, n) }
            };
            (format!("{first}, or 1 in {odds} {second}"), generator(either))
        }
        9 => {
            let bound = random.pick(&[2, 13, 128, 300, 5000]);
            (
                format!("counters below {bound}"),
                generator(move |random, _| random.below(bound).to_string().into()),
            )
        }
        _ => {
            let text = random.pick(&["", "1", "0", "-1", "true", "1000", "70000", "1790000000000"]);
            (format!("{text:?}"), generator(move |_, _| text.into()))
        }
    }
}

/// Draws a kind of integer in which one run of bits varies, at random or by counting. The bits
/// above and below that run are the same in every entry.
fn integers(random: &mut Random) -> (String, Generator) {
    let width = random.pick(&[12, 15, 20, 23, 31, 41, 51, 62]);
    let varying = 12 + random.below(width - 11);
    let low = random.pick(&[0, width - varying]) / random.pick(&[1, 1, 2]);
    let shared = (random.below(1 << 31) << 31 | random.below(1 << 31)) >> (62 - width);
    let shared = (shared | random.below(2) << (width - 1)) & !(((1 << varying) - 1) << low);
    let (counts, signs) = (random.below(3) == 0, random.pick(&["+", "+", "+", "-", "±"]));
    let make = move |random: &mut Random, n: usize| {
        let number = (shared
            | (if counts { n % (1 << varying) } else { random.below(1 << varying) }) << low)
            as i64;
        let is_negative = signs == "-" || signs == "±" && random.below(2) == 0;
        (if is_negative { -number } else { number }).to_string().into()
    };
    let order = if counts { "counted" } else { "random" };
    (
        format!("{signs}{width}-bit integers, {order} in bits {low}-{}", low + varying),
        generator(make),
    )
}

fn texts(random: &mut Random) -> (String, Generator) {
    let (alphabet, first, letters) = random.pick(&[
        ("letters", 'a', 26),
        ("letters", 'a', 26),
        ("digits", '0', 10),
        ("Cyrillic", 'а', 32),
        ("Chinese", '一', 4000),
        ("binary", '\0', 256),
    ]);
    let shortest = random.pick(&[3, 4, 6, 8, 12, 16, 20, 32, 36, 64, 100]);
    let longest = shortest + random.pick(&[0, 0, 0, 2, 8, shortest, 3 * shortest]);
    let prefix = random.pick(&["", "", "", "u:", "user:", "https://example.com/item/"]);
    let suffix = random.pick(&["", "", "", ":name", "@example.com"]);
    let make = move |random: &mut Random, _| {
        let (mut text, len) = (Vec::from(prefix), shortest + random.below(longest - shortest + 1));
        while text.len() < prefix.len() + len {
            let code = first as u32 + random.below(letters) as u32;
            match char::from_u32(code).filter(|_| alphabet != "binary") {
                Some(letter) => text.extend(letter.encode_utf8(&mut [0; 4]).bytes()),
                None => text.push(code as u8),
            }
        }
        text.extend(suffix.bytes());
        text
    };
    (format!("{prefix}[{shortest}-{longest} {alphabet}]{suffix}"), generator(make))
}
