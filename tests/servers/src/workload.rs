//! A seeded stream of commands on every type that lives in a ziplist, a listpack or a quicklist.
//! The requests are the catalogue's rows that are marked [`TWINS`].
//!
//! No reply depends on the clock. If a release lacks a command, both servers give the same error.

use ziplist_rs::servers::catalogue::{self, Kind, Need, TWICE, TWINS};
use ziplist_rs::servers::client::Request;
use ziplist_rs::servers::random::{Choose, Rng};
use ziplist_rs::servers::template;

/// These settings keep hashes, sets and sorted sets packed, whatever the workload puts in them.
/// Older releases lack the last few, and their errors are ignored.
pub const SETTINGS: [&str; 11] = [
    "CONFIG SET rdbcompression no",
    "CONFIG SET hash-max-ziplist-entries 1000",
    "CONFIG SET hash-max-ziplist-value 20000",
    "CONFIG SET zset-max-ziplist-entries 1000",
    "CONFIG SET zset-max-ziplist-value 20000",
    "CONFIG SET stream-node-max-entries 12",
    "CONFIG SET set-max-listpack-entries 1000",
    "CONFIG SET set-max-listpack-value 20000",
    "CONFIG SET crash-memcheck-enabled no",
    "CONFIG SET crash-log-enabled no",
    "CONFIG SET latency-tracking no",
];

#[rustfmt::skip]
const LIST_SETTINGS: &[&str] = &[
    "CONFIG SET list-max-ziplist-size 2", "CONFIG SET list-max-ziplist-size 5", "CONFIG SET list-max-ziplist-size 128",
    "CONFIG SET list-max-ziplist-size -1", "CONFIG SET list-max-ziplist-size -2", "CONFIG SET list-compress-depth 0",
    "CONFIG SET list-compress-depth 1", "CONFIG SET list-compress-depth 2",
];
/// Integers at the edges of the encodings' widths, and strings that only look like integers.
#[rustfmt::skip]
const NUMBERS: [&str; 16] = [
    "0", "12", "13", "127", "128", "-1", "4095", "-4097", "32768", "8388608", "-2147483649", "9223372036854775807",
    "9223372036854775808", "007", "-0", "1.5",
];
/// String lengths in bytes, many at the edges of the widths of length fields.
const LENGTHS: [usize; 16] = [0, 1, 5, 40, 62, 63, 64, 126, 200, 247, 250, 251, 253, 254, 300, 600];
const RARE_LENGTHS: [usize; 6] = [4095, 4096, 4097, 8193, 16378, 16384];
const KEYS_PER_TYPE: usize = 4;

pub struct Workload {
    pub random: Rng,
    last_id: usize,
}

impl Workload {
    pub fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), last_id: 0 }
    }

    pub fn key(&mut self) -> (Kind, String) {
        use Kind::*;
        let kind = self.random.pick(&[List, List, Hash, Hash, Set, SortedSet, Stream]);
        (kind, self.key_of(kind))
    }

    fn key_of(&mut self, kind: Kind) -> String {
        format!("{kind:?}:{}", self.random.usize(..KEYS_PER_TYPE))
    }

    /// Returns a command on `key`, or occasionally a CONFIG SET that changes how new lists are
    /// stored.
    pub fn command(&mut self, kind: Kind, key: &str) -> Request {
        let template = match kind {
            Kind::List if self.random.one_in(40) => self.random.pick(LIST_SETTINGS),
            Kind::List if self.random.one_in(100) => "DEL $key",
            _ if self.random.one_in(400) => "DEL $key",
            _ => self.template(kind, key),
        };
        let template = template::repeated(template, 1 + self.random.usize(..12));
        template::requests(&template, |blank| self.fill(blank, kind, key)).remove(0)
    }

    /// Draws a row of the catalogue. Only one of the hashes gets expiring fields, because they
    /// change its encoding.
    fn template(&mut self, kind: Kind, key: &str) -> &'static str {
        let is_on_expiry = kind == Kind::Hash && key.ends_with('0') && self.random.one_in(4);
        let rows = catalogue::used_by(TWINS)
            .chain(catalogue::used_by(TWICE))
            .filter(|row| row.kind == kind && (row.need == Need::ExpiringFields) == is_on_expiry);
        self.random.pick(&Vec::from_iter(rows)).requests
    }

    fn fill(&mut self, blank: &str, kind: Kind, key: &str) -> Vec<u8> {
        let random = &mut self.random;
        match blank {
            "key" => key.into(),
            "other-key" => self.key_of(kind),
            "member" if kind == Kind::Stream => {
                format!("{}-1", self.last_id.saturating_sub(random.usize(..200)))
            }
            "member" | "another" | "maybe" | "counter" | "field" => self.field(),
            "value" => return self.value(),
            "step" if kind == Kind::SortedSet => return self.fill("any-score", kind, key),
            "index" | "other-index" | "step" => (random.usize(..300) as i64 - 150).to_string(),
            "count" => random.usize(..4).to_string(),
            "score" | "any-score" => (random.usize(..400) as f64 / 4.0 - 20.0).to_string(),
            "later-seconds" => (4_000_000_000 + random.usize(..50) as u64).to_string(),
            "new-id" => {
                self.last_id += 1;
                format!("{}-1", self.last_id)
            }
            _ => unreachable!("the twin tests cannot fill ${blank}"),
        }
        .into()
    }

    fn field(&mut self) -> String {
        match self.random.usize(..160) {
            number @ ..40 => (number * number * 7).to_string(),
            number => format!("field:{number}"),
        }
    }

    fn value(&mut self) -> Vec<u8> {
        let len = match self.random.usize(..40) {
            0 => self.random.pick(&RARE_LENGTHS),
            1..10 => return self.random.pick(&NUMBERS).into(),
            10..20 => return self.field().into(),
            _ => self.random.pick(&LENGTHS),
        };
        if self.random.one_in(4) {
            (0..len).map(|_| self.random.usize(..256) as u8).collect()
        } else {
            vec![self.random.pick(&[b'a', b'b', 1, 0xff]); len]
        }
    }
}
