//! A seeded stream of commands on every type that lives in a ziplist, a listpack or a quicklist.
//!
//! No reply depends on the clock. A command that a host lacks gets the same error from both twins.

use ziplist_rs::servers::client::Request;
use ziplist_rs::servers::random::Random;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    List,
    Hash,
    Set,
    SortedSet,
    Stream,
}

/// Keeps hashes and sorted sets packed, whatever they are given. Older hosts lack the later ones.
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

// In a template, K is the key and O another of its type. F is a field, V a value, I an index,
// N a count, S a score, T a far time, X an old stream id and Y a new one. `*` repeats the rest.
#[rustfmt::skip]
const LIST: &[&str] = &[
    "RPUSH K * V", "RPUSH K * F", "LPUSH K * V", "LPUSH K F", "LPOP K", "RPOP K", "LPOP K N", "LINDEX K I",
    "LINDEX K I", "LSET K I V", "LSET K I V", "LINSERT K BEFORE F V", "LINSERT K AFTER F V", "LREM K N F",
    "LREM K -2 F", "LREM K 0 V", "LRANGE K I I", "LRANGE K 0 -1", "LTRIM K N -3", "LPOS K F",
    "LPOS K F RANK -1", "RPOPLPUSH K K", "RPOPLPUSH K O", "LLEN K", "COPY K O REPLACE",
];
#[rustfmt::skip]
const HASH: &[&str] = &[
    "HSET K * F V", "HSET K F V", "HSETNX K F V", "HGET K F", "HGET K V", "HMGET K * F", "HDEL K F",
    "HDEL K F F F", "HINCRBY K F I", "HEXISTS K F", "HSTRLEN K F", "HGETALL K", "HLEN K", "HSCAN K 0",
    "HRANDFIELD K 5000 WITHVALUES", "HRANDFIELD K -7", "HRANDFIELD K 3", "COPY K O REPLACE",
];
#[rustfmt::skip]
const FIELD_EXPIRY: &[&str] = &["HEXPIREAT K T FIELDS 2 F F", "HPERSIST K FIELDS 1 F", "HEXPIRETIME K FIELDS 1 F"];
#[rustfmt::skip]
const SET: &[&str] = &[
    "SADD K * F", "SADD K V", "SREM K F F", "SISMEMBER K F", "SISMEMBER K V", "SMEMBERS K", "SCARD K",
    "SMOVE K O F", "SINTER K O", "SRANDMEMBER K 5000", "SRANDMEMBER K -7", "SRANDMEMBER K 3",
];
#[rustfmt::skip]
const SORTED_SET: &[&str] = &[
    "ZADD K * S F", "ZADD K S V", "ZINCRBY K S F", "ZREM K F F", "ZSCORE K F", "ZSCORE K V", "ZRANK K F",
    "ZREVRANK K F", "ZRANGE K I I WITHSCORES", "ZREVRANGE K I I", "ZRANGEBYSCORE K S S", "ZCOUNT K S S",
    "ZREVRANGEBYSCORE K S S LIMIT N N", "ZREMRANGEBYRANK K N N", "ZPOPMIN K", "ZPOPMAX K N", "ZCARD K",
    "ZRANDMEMBER K -7 WITHSCORES", "ZRANDMEMBER K 3", "COPY K O REPLACE",
];
#[rustfmt::skip]
const STREAM: &[&str] = &[
    "XADD K Y name V", "XADD K Y name V", "XADD K Y name F", "XADD K Y F V F V", "XADD K MAXLEN 90 Y name V",
    "XDEL K X", "XTRIM K MAXLEN 60", "XRANGE K - +", "XRANGE K X + COUNT 5", "XREVRANGE K X - COUNT 5", "XLEN K",
];
#[rustfmt::skip]
const LIST_SETTINGS: &[&str] = &[
    "CONFIG SET list-max-ziplist-size 2", "CONFIG SET list-max-ziplist-size 5", "CONFIG SET list-max-ziplist-size 128",
    "CONFIG SET list-max-ziplist-size -1", "CONFIG SET list-max-ziplist-size -2", "CONFIG SET list-compress-depth 0",
    "CONFIG SET list-compress-depth 1", "CONFIG SET list-compress-depth 2",
];
#[rustfmt::skip]
const NUMBERS: [&str; 16] = [
    "0", "12", "13", "127", "128", "-1", "4095", "-4097", "32768", "8388608", "-2147483649", "9223372036854775807",
    "9223372036854775808", "007", "-0", "1.5",
];
const LENGTHS: [usize; 16] = [0, 1, 5, 40, 62, 63, 64, 126, 200, 247, 250, 251, 253, 254, 300, 600];
const RARE_LENGTHS: [usize; 6] = [4095, 4096, 4097, 8193, 16378, 16384];
const KEYS_PER_TYPE: usize = 4;

pub struct Workload {
    pub random: Random,
    last_id: usize,
}

impl Workload {
    pub fn new(seed: u64) -> Self {
        Self { random: Random(seed), last_id: 0 }
    }

    pub fn key(&mut self) -> (Type, String) {
        use Type::*;
        let kind = self.random.pick(&[List, List, Hash, Hash, Set, SortedSet, Stream]);
        (kind, self.key_of(kind))
    }

    fn key_of(&mut self, kind: Type) -> String {
        format!("{kind:?}:{}", self.random.below(KEYS_PER_TYPE))
    }

    /// A command on `key`, or now and then one that changes how later lists are made.
    pub fn command(&mut self, kind: Type, key: &str) -> Request {
        let templates = match kind {
            Type::List if self.random.one_in(40) => LIST_SETTINGS,
            Type::List if self.random.one_in(100) => &["DEL K"],
            _ if self.random.one_in(400) => &["DEL K"],
            Type::List => LIST,
            Type::Hash if key.ends_with('0') && self.random.one_in(4) => FIELD_EXPIRY,
            Type::Hash => HASH,
            Type::Set => SET,
            Type::SortedSet => SORTED_SET,
            Type::Stream => STREAM,
        };
        let template = self.random.pick(templates);
        let (once, repeated) = template.split_once(" * ").unwrap_or((template, ""));
        let repeats = (0..=self.random.below(12)).flat_map(|_| repeated.split_whitespace());
        Request(once.split(' ').chain(repeats).map(|word| self.fill(word, kind, key)).collect())
    }

    fn fill(&mut self, word: &str, kind: Type, key: &str) -> Vec<u8> {
        let random = &mut self.random;
        match word {
            "K" => key.into(),
            "O" => self.key_of(kind),
            "F" => self.field(),
            "V" => return self.value(),
            "I" => (random.below(300) as i64 - 150).to_string(),
            "N" => random.below(4).to_string(),
            "S" => (random.below(400) as f64 / 4.0 - 20.0).to_string(),
            "T" => (4_000_000_000 + random.below(50) as u64).to_string(),
            "X" => format!("{}-1", self.last_id.saturating_sub(random.below(200))),
            "Y" => {
                self.last_id += 1;
                format!("{}-1", self.last_id)
            }
            _ => word.into(),
        }
        .into()
    }

    fn field(&mut self) -> String {
        match self.random.below(160) {
            number @ ..40 => (number * number * 7).to_string(),
            number => format!("field:{number}"),
        }
    }

    fn value(&mut self) -> Vec<u8> {
        let len = match self.random.below(40) {
            0 => self.random.pick(&RARE_LENGTHS),
            1..10 => return self.random.pick(&NUMBERS).into(),
            10..20 => return self.field().into(),
            _ => self.random.pick(&LENGTHS),
        };
        if self.random.one_in(4) {
            (0..len).map(|_| self.random.below(256) as u8).collect()
        } else {
            vec![self.random.pick(&[b'a', b'b', 1, 0xff]); len]
        }
    }
}
