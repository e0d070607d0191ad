//! What fields, members and values look like in real data.

use ziplist_rs::servers::random::{Choose, Rng};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// 0, 1, 2 and so on.
    Serial,
    /// Below a million.
    Integer,
    /// Milliseconds, which take the widest integer.
    Timestamp,
    /// Whole minutes, in milliseconds. They share their lowest bits.
    Minute,
    /// A time, and below it 22 bits that are the same in all.
    Snowflake,
    /// The same in every entry.
    Constant(&'static str),
    Cyrillic,
    Decimal,
    /// With all of a double's digits.
    Fraction,
    /// `player:1234567`.
    Player,
    Word,
    /// `field:12345`, the same in every key.
    Field,
    /// A word or, one time in four, an integer.
    Mixed,
    Uuid,
    Hex(usize),
    Binary(usize),
    /// Of about 40 bytes.
    SmallJson,
    /// Of the first length, up to the second.
    Json(usize, usize),
    /// Whole pairs, as a listpack and as a ziplist hold them, with scores like those of `Rising`.
    Imitation,
    /// The rest are for values that depend on their position. This is the member itself.
    Member,
    /// Ten times the position.
    Rising,
    RisingFraction,
    /// A short word, except in one run.
    Run(Run),
}

/// Some values in a row that are unlike the rest. The places are in thousandths of the key's size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    pub from: usize,
    pub to: usize,
    pub bytes: usize,
}

impl Shape {
    pub fn any(self, random: &mut Rng) -> Vec<u8> {
        self.nth(random.usize(..100_000), random)
    }

    /// The shapes that count go by `number`, and the others by `random`.
    pub fn nth(self, number: usize, random: &mut Rng) -> Vec<u8> {
        let mut hex = |len| draw(random, len, b"0123456789abcdef");
        match self {
            Self::Hex(len) => hex(len),
            Self::Uuid => [8, 4, 4, 4, 12].map(hex).join(&b'-'),
            Self::Serial => number.to_string().into(),
            Self::Field => format!("field:{}", number * 7919 % 100_003).into(),
            Self::Integer => random.usize(..1_000_000).to_string().into(),
            Self::Timestamp => format!("17{:011}", random.usize(..1 << 30)).into(),
            Self::Minute => (1_790_000_040_000 + 60_000 * number as u64).to_string().into(),
            Self::Snowflake => {
                ((450_000_000_000 + random.usize(..1 << 30) as u64) << 22 | 4096).to_string().into()
            }
            Self::Constant(text) => text.into(),
            Self::Cyrillic => {
                let letter = |letter: u8| char::from_u32(u32::from('а') + u32::from(letter - b'a'));
                String::from_iter(word(random).into_iter().filter_map(letter)).into()
            }
            Self::Decimal => {
                format!("{}.{}", random.usize(..10_000), 1 + random.usize(..99)).into()
            }
            Self::Fraction => (random.f64() * 1e6 / 1.1).to_string().into(),
            Self::Player => format!("player:{}", random.usize(..9_000_000)).into(),
            Self::Mixed if random.one_in(4) => random.usize(..100_000).to_string().into(),
            Self::Word | Self::Mixed => word(random),
            Self::Binary(len) => (0..len).map(|_| random.usize(..256) as u8).collect(),
            Self::Member => unreachable!("it takes a member"),
            Self::Rising => (10 * number).to_string().into(),
            Self::RisingFraction => (number as f64 / 7.0 + 0.01).to_string().into(),
            Self::Run(_) => draw(random, 1 + number % 3, b"abc"),
            Self::Imitation => {
                let [low, high] = (5000 + random.usize(..5000) as u16).to_le_bytes();
                let pairs =
                    [0x82, b'm', b'm', 3, 0xf1, low, high, 3, 4, 2, b'm', b'm', 4, 0xc0, low, high];
                [&pairs[..8], &pairs[..8], &pairs[8..], &pairs[8..], number.to_string().as_bytes()]
                    .concat()
            }
            Self::SmallJson => json(random, 0),
            Self::Json(least, most) => {
                let len = least + random.usize(..most - least + 1);
                json(random, len)
            }
        }
    }

    pub fn name(self) -> String {
        match self {
            Self::Hex(len) => format!("{len} hex"),
            Self::Binary(len) => format!("{len} binary"),
            Self::Json(least, most) => format!("JSON {least}-{most}"),
            Self::Constant(text) => text.into(),
            Self::SmallJson => "JSON 40".into(),
            Self::Run(Run { from, to, bytes }) => format!("{bytes} bytes in {from}-{to}‰"),
            _ => format!("{self:?}").to_lowercase(),
        }
    }
}

fn draw(random: &mut Rng, len: usize, alphabet: &[u8]) -> Vec<u8> {
    (0..len).map(|_| random.pick(alphabet)).collect()
}

fn word(random: &mut Rng) -> Vec<u8> {
    let len = 3 + random.usize(..18);
    draw(random, len, b"abcdefghijklmnopqrstuvwxyz")
}

/// A job, with arguments added until it has `len` bytes.
fn json(random: &mut Rng, len: usize) -> Vec<u8> {
    let (id, user, state) =
        (random.usize(..100_000), random.usize(..1000), random.pick(&["new", "done", "late"]));
    let mut job = format!(r#"{{"id":{id},"user":"u{user}","state":"{state}""#);
    while job.len() < len {
        let name = random.pick(&["queue", "retries", "account", "created_at"]);
        job += &format!(r#","{name}":{}"#, random.usize(..100_000));
    }
    job.truncate(if len == 0 { job.len() } else { len - 1 });
    (job + "}").into()
}
