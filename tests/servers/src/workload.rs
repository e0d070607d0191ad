//! A seeded stream of commands on every type that lives in a ziplist, a listpack or a quicklist.
//!
//! No reply depends on the clock. A command that a host lacks gets the same error from both twins.

use ziplist_rs::servers::client::Request;
use ziplist_rs::servers::random::{Choose, Rng};
use ziplist_rs::servers::template;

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

// Templates, whose blanks `Workload::fill` has.
#[rustfmt::skip]
const LIST: &[&str] = &[
    "RPUSH $key ... $value", "RPUSH $key ... $field", "LPUSH $key ... $value", "LPUSH $key $field", "LPOP $key",
    "RPOP $key", "LPOP $key $count", "LINDEX $key $index", "LINDEX $key $index", "LSET $key $index $value",
    "LSET $key $index $value", "LINSERT $key BEFORE $field $value", "LINSERT $key AFTER $field $value",
    "LREM $key $count $field", "LREM $key -2 $field", "LREM $key 0 $value", "LRANGE $key $index $index",
    "LRANGE $key 0 -1", "LTRIM $key $count -3", "LPOS $key $field", "LPOS $key $field RANK -1",
    "RPOPLPUSH $key $key", "RPOPLPUSH $key $other-key", "LLEN $key", "COPY $key $other-key REPLACE",
];
#[rustfmt::skip]
const HASH: &[&str] = &[
    "HSET $key ... $field $value", "HSET $key $field $value", "HSETNX $key $field $value", "HGET $key $field",
    "HGET $key $value", "HMGET $key ... $field", "HDEL $key $field", "HDEL $key $field $field $field",
    "HINCRBY $key $field $index", "HEXISTS $key $field", "HSTRLEN $key $field", "HGETALL $key", "HLEN $key",
    "HSCAN $key 0", "HRANDFIELD $key 5000 WITHVALUES", "HRANDFIELD $key -7", "HRANDFIELD $key 3",
    "COPY $key $other-key REPLACE",
];
#[rustfmt::skip]
const FIELD_EXPIRY: &[&str] = &[
    "HEXPIREAT $key $later FIELDS 2 $field $field", "HPERSIST $key FIELDS 1 $field",
    "HEXPIRETIME $key FIELDS 1 $field",
];
#[rustfmt::skip]
const SET: &[&str] = &[
    "SADD $key ... $field", "SADD $key $value", "SREM $key $field $field", "SISMEMBER $key $field",
    "SISMEMBER $key $value", "SMEMBERS $key", "SCARD $key", "SMOVE $key $other-key $field",
    "SINTER $key $other-key", "SRANDMEMBER $key 5000", "SRANDMEMBER $key -7", "SRANDMEMBER $key 3",
];
#[rustfmt::skip]
const SORTED_SET: &[&str] = &[
    "ZADD $key ... $score $field", "ZADD $key $score $value", "ZINCRBY $key $score $field",
    "ZREM $key $field $field", "ZSCORE $key $field", "ZSCORE $key $value", "ZRANK $key $field",
    "ZREVRANK $key $field", "ZRANGE $key $index $index WITHSCORES", "ZREVRANGE $key $index $index",
    "ZRANGEBYSCORE $key $score $score", "ZCOUNT $key $score $score",
    "ZREVRANGEBYSCORE $key $score $score LIMIT $count $count", "ZREMRANGEBYRANK $key $count $count",
    "ZPOPMIN $key", "ZPOPMAX $key $count", "ZCARD $key", "ZRANDMEMBER $key -7 WITHSCORES", "ZRANDMEMBER $key 3",
    "COPY $key $other-key REPLACE",
];
#[rustfmt::skip]
const STREAM: &[&str] = &[
    "XADD $key $new-id name $value", "XADD $key $new-id name $value", "XADD $key $new-id name $field",
    "XADD $key $new-id $field $value $field $value", "XADD $key MAXLEN 90 $new-id name $value",
    "XDEL $key $old-id", "XTRIM $key MAXLEN 60", "XRANGE $key - +", "XRANGE $key $old-id + COUNT 5",
    "XREVRANGE $key $old-id - COUNT 5", "XLEN $key",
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
    pub random: Rng,
    last_id: usize,
}

impl Workload {
    pub fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), last_id: 0 }
    }

    pub fn key(&mut self) -> (Type, String) {
        use Type::*;
        let kind = self.random.pick(&[List, List, Hash, Hash, Set, SortedSet, Stream]);
        (kind, self.key_of(kind))
    }

    fn key_of(&mut self, kind: Type) -> String {
        format!("{kind:?}:{}", self.random.usize(..KEYS_PER_TYPE))
    }

    /// A command on `key`, or now and then one that changes how later lists are made.
    pub fn command(&mut self, kind: Type, key: &str) -> Request {
        let templates = match kind {
            Type::List if self.random.one_in(40) => LIST_SETTINGS,
            Type::List if self.random.one_in(100) => &["DEL $key"],
            _ if self.random.one_in(400) => &["DEL $key"],
            Type::List => LIST,
            Type::Hash if key.ends_with('0') && self.random.one_in(4) => FIELD_EXPIRY,
            Type::Hash => HASH,
            Type::Set => SET,
            Type::SortedSet => SORTED_SET,
            Type::Stream => STREAM,
        };
        let template = template::repeated(self.random.pick(templates), 1 + self.random.usize(..12));
        template::requests(&template, |blank| self.fill(blank, kind, key)).remove(0)
    }

    fn fill(&mut self, blank: &str, kind: Type, key: &str) -> Vec<u8> {
        let random = &mut self.random;
        match blank {
            "key" => key.into(),
            "other-key" => self.key_of(kind),
            "field" => self.field(),
            "value" => return self.value(),
            "index" => (random.usize(..300) as i64 - 150).to_string(),
            "count" => random.usize(..4).to_string(),
            "score" => (random.usize(..400) as f64 / 4.0 - 20.0).to_string(),
            "later" => (4_000_000_000 + random.usize(..50) as u64).to_string(),
            "old-id" => format!("{}-1", self.last_id.saturating_sub(random.usize(..200))),
            "new-id" => {
                self.last_id += 1;
                format!("{}-1", self.last_id)
            }
            _ => unreachable!("no template has ${blank}"),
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
