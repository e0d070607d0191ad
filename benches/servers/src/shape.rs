//! What fields, members and values look like in real data.

use ziplist_rs::servers::random::{Choose, Rng};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// 0, 1, 2 and so on.
    Serial,
    /// A random integer below a million.
    Integer,
    /// A Unix time in milliseconds, which needs the widest integer encoding.
    Timestamp,
    /// Consecutive minutes, in milliseconds. They all have the same lowest bits.
    Minute,
    /// A snowflake ID: a timestamp, followed by 22 bits that are the same in every ID.
    Snowflake,
    /// The same in every entry.
    Constant(&'static str),
    Cyrillic,
    Decimal,
    /// A number that uses all of a double's digits.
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
    /// A JSON object of about 40 bytes.
    SmallJson,
    /// A JSON object whose length in bytes lies between these two.
    Json(usize, usize),
    /// Bytes that imitate encoded pairs of a member and a score, in both listpack and ziplist
    /// format. They could mislead a search that starts in the middle. The scores are like those of
    /// `Rising`.
    Imitation,
    /// A value that equals its member. This shape and those below depend on the position in the
    /// key.
    Member,
    /// Ten times the position.
    Rising,
    RisingFraction,
    /// A short word, except in one run of long values.
    Run(Run),
}

/// Consecutive values that are `bytes` long. `from` and `to` are in thousandths of the key's size.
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

    /// Generates a value. Sequential shapes derive it from `number`, and the others from `random`.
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

/// A JSON object that describes a job, padded with fields to `len` bytes unless that is 0.
fn json(random: &mut Rng, len: usize) -> Vec<u8> {
    let id = random.usize(..100_000);
    let user = random.usize(..1000);
    let state = random.pick(&["new", "done", "late"]);
    let mut job = format!(r#"{{"id":{id},"user":"u{user}","state":"{state}""#);
    while job.len() < len {
        let name = random.pick(&["queue", "retries", "account", "created_at"]);
        job += &format!(r#","{name}":{}"#, random.usize(..100_000));
    }
    job.truncate(if len == 0 { job.len() } else { len - 1 });
    (job + "}").into()
}
