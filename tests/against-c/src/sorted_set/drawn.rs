//! Sorted sets and questions about them, drawn by seed and weighted to the edges.

use super::searches::{Query, Wanted};
use crate::Format;
use crate::random::Random;
use crate::spell::{self, Spelling};

pub const SCORE_KINDS: usize = 8;
pub const MEMBER_KINDS: usize = 9;

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub format: Format,
    pub pairs: usize,
    pub scores: usize,
    pub members: usize,
    pub seed: u64,
}

#[derive(Clone)]
pub struct Pair {
    pub member: Vec<u8>,
    pub score: f64,
    pub score_text: String,
}

impl Shape {
    /// In order, with no member twice.
    pub fn draw(&self, random: &mut Random) -> Vec<Pair> {
        let mut pairs = std::collections::BTreeMap::new();
        while pairs.len() < self.pairs {
            let pair = self.pair(random);
            pairs.insert(pair.member.clone(), pair);
        }
        let mut pairs = Vec::from_iter(pairs.into_values());
        pairs.sort_by(|a, b| a.score.partial_cmp(&b.score).unwrap());
        pairs
    }

    pub fn pair(&self, random: &mut Random) -> Pair {
        let score_text = score_text(self.scores, random);
        let member = self.member(self.members, &score_text, random);
        Pair { member, score: score_text.parse().unwrap(), score_text }
    }

    fn member(&self, kind: usize, score: &str, random: &mut Random) -> Vec<u8> {
        let number = random.below(40 * self.pairs + 40);
        match kind {
            0 => format!("user:{number}").into(),
            1 => (number as i64 - 100).to_string().into(),
            2 if number.is_multiple_of(9) => score_text(random.below(SCORE_KINDS), random).into(),
            2 => score.into(),
            3 => format!("{:x}", random.word()).repeat(1 + random.below(6)).into(),
            4 => Vec::from_iter((0..random.below(12)).map(|_| random.word() as u8)),
            // Whole pairs, which a guess takes for the set's own.
            5 => {
                let pair = |_| [format!("m{number}"), score_text(self.scores, random)];
                let texts = Vec::from_iter((0..1 + number % 7).flat_map(pair));
                let entries =
                    Vec::from_iter(texts.into_iter().map(|it| Spelling::shortest(it.into())));
                let list = spell::list(self.format, &entries).0;
                list[self.format.header_len()..list.len() - 1].into()
            }
            // Redis 6.0 overruns its stack if it is made to read one of these as a score.
            6 => format!("{score}{}{number}", "0".repeat(random.pick(&[0, 30, 140, 300]))).into(),
            7 => Vec::from_iter((0..random.below(14)).map(|_| random.pick(b"\0a\xff"))),
            _ => self.member(random.below(MEMBER_KINDS - 1), score, random),
        }
    }

    /// One set in four is spelled wider than it need be.
    pub fn spell(&self, pairs: &[Pair], random: &mut Random) -> (Vec<u8>, Vec<usize>) {
        let texts = pairs.iter().flat_map(|it| [it.member.clone(), it.score_text.clone().into()]);
        let spelling = |text| match self.seed.is_multiple_of(4) && random.below(4) == 0 {
            true => Spelling {
                text,
                widening: random.below(3),
                keeps_digits: random.below(2) == 0,
                has_wide_prevlen: random.below(2) == 0,
                is_metadata: false,
            },
            false => Spelling::shortest(text),
        };
        spell::list(self.format, &Vec::from_iter(texts.map(spelling)))
    }

    pub fn query(&self, pairs: &[Pair], random: &mut Random) -> Query {
        let pair = |random: &mut Random| match random.below(6) {
            0 => self.pair(random),
            1 => pairs[random.pick(&[0, 1, pairs.len().max(2) - 2, pairs.len() - 1]) % pairs.len()]
                .clone(),
            _ => pairs[random.below(pairs.len())].clone(),
        };
        let score = |random: &mut Random| {
            let score = pair(random).score;
            let near = [score.next_up(), score.next_down(), -score];
            if random.below(3) == 0 { random.pick(&near) } else { score }
        };
        let member = |random: &mut Random| {
            let mut member = pair(random).member;
            match random.below(6) {
                0 => drop(member.pop()),
                1 => member.push(random.pick(b"0\0\xff")),
                _ => {}
            }
            member
        };
        let wanted = random.pick(&[Wanted::First, Wanted::Last, Wanted::Count]);
        match random.below(7) {
            0 | 1 => Query::Place(score(random), member(random)),
            2 | 3 => {
                let end = |open| {
                    (if random.below(3) == 0 { open } else { score(random) }, random.below(2) == 0)
                };
                Query::ByScore { wanted, range: [f64::NEG_INFINITY, f64::INFINITY].map(end) }
            }
            4 => {
                let end = |open: i32| {
                    (
                        random.pick(&[0, 0, 0, 0, open, open, -open]),
                        member(random),
                        random.below(2) == 0,
                    )
                };
                Query::ByMember { wanted, range: [-1, 1].map(end) }
            }
            5 => Query::Rank(member(random)),
            _ => Query::Find(member(random)),
        }
    }
}

fn score_text(kind: usize, random: &mut Random) -> String {
    #[rustfmt::skip]
    const EDGES: [&str; 16] = [
        "-inf", "inf", "0", "-0", "9007199254740992", "9007199254740993", "-9223372036854775808", "9223372036854775807",
        "1.7976931348623157e+308", "4.9406564584124654e-324", "0.1", "0.10000000000000001", "1e-07", "1e+21",
        // The first rounds to infinity, and the second to zero.
        "1.79769313486231581e+308", "2.4703282292062327e-324",
    ];
    let word = random.word();
    match kind {
        0 => "0".into(),
        1 => (word % 5000).to_string(),
        2 => random.pick(&["1", "1.5", "2"]).into(),
        3 => ((word >> 11) as f64 / 1e9 - 1e6).to_string(),
        // Neighbours differ in their last digits.
        4 => (1_790_000_000.0 + (word % 3000) as f64 / 4e6).to_string(),
        // Several of these are one double.
        5 => ((1 << 60) + word % 100_000).to_string(),
        6 => random.pick(&EDGES).into(),
        _ => score_text(1 + random.below(SCORE_KINDS - 2), random),
    }
}
