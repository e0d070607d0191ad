//! The sweep's workloads: each type's commands, crossed with the data that such keys hold.

use crate::keys::{Keys, Kind};
use crate::shape::Shape::{self, *};
use crate::workload::Workload;

const JOB: Shape = Json(80, 290);
const KILOBYTE: Shape = Json(900, 1200);
const DOCUMENT: Shape = Json(4000, 6000);

/// Sizes, and the shapes of the members and of the values.
type Data = (&'static [usize], Shape, Shape);

const HASHES: &[Data] = &[
    (&[8, 128, 512, 2048], Word, Mixed),
    (&[32, 400], Serial, Integer),
    (&[32, 400], Serial, JOB),
    (&[400], Serial, Binary(64)),
    (&[128], Integer, Timestamp),
    (&[16, 256], Field, Hex(64)),
    (&[128], Field, Hex(63)),
    (&[8, 128], Uuid, JOB),
    (&[64], Hex(64), Integer),
    (&[128], Binary(16), Binary(32)),
    (&[64], Word, KILOBYTE),
];
const HASH_COMMANDS: &[&str] = &[
    "HGET K M",
    "HGET K A",
    "HMGET K H H H H",
    "HMGET K R R R R R R R R",
    "HGETALL K",
    "HRANDFIELD K 5 WITHVALUES",
    "HINCRBY K M 1",
    "HSET K M V",
    "HDEL K M; HSET K M V",
];

const EXPIRING_HASHES: &[Data] = &[(&[16, 256], Word, Mixed), (&[128], Serial, JOB)];
const EXPIRY_COMMANDS: &[&str] =
    &["HGET K M", "HTTL K FIELDS 1 M", "HGETALL K", "HEXPIRE K 90000 FIELDS 1 M"];

const SETS: &[Data] =
    &[(&[8, 128, 1024], Word, Word), (&[128], Uuid, Uuid), (&[16, 128], Hex(64), Word)];
const SET_COMMANDS: &[&str] =
    &["SISMEMBER K M", "SISMEMBER K A", "SMEMBERS K", "SRANDMEMBER K", "SREM K M; SADD K M"];

const SORTED_SETS: &[Data] = &[
    (&[8, 128, 1024], Word, Integer),
    (&[128], Serial, Serial),
    (&[128], Integer, Timestamp),
    (&[128], Uuid, Decimal),
    (&[16, 128], Hex(64), Integer),
    (&[128], JOB, Timestamp),
];
const SORTED_SET_COMMANDS: &[&str] = &[
    "ZSCORE K M",
    "ZRANK K M",
    "ZCOUNT K V +inf",
    "ZRANGE K I I+9 WITHSCORES",
    "ZREVRANGE K 0 49",
    "ZRANGEBYSCORE K V +inf LIMIT 0 10",
    "ZREVRANGEBYSCORE K V -inf LIMIT 0 10",
    "ZADD K V M",
    "ZADD K -1 A; ZPOPMIN K",
    "ZREM K M; ZADD K V M",
];

const LISTS: &[Data] = &[
    (&[8, 100, 2048], Mixed, Mixed),
    (&[100, 2048], Integer, Integer),
    (&[500], Timestamp, Timestamp),
    (&[100, 1500], Uuid, Uuid),
    (&[1500], Hex(63), Hex(63)),
    (&[100, 1500], Hex(64), Hex(64)),
    (&[500], Binary(100), Binary(100)),
    (&[30, 1500], JOB, JOB),
    (&[500], KILOBYTE, KILOBYTE),
    (&[64], DOCUMENT, DOCUMENT),
];
const COMPRESSED_LISTS: &[Data] =
    &[(&[2048], Mixed, Mixed), (&[1000], JOB, JOB), (&[500], Binary(100), Binary(100))];
const LIST_COMMANDS: &[&str] = &[
    "LINDEX K I",
    "LINDEX K -1",
    "LRANGE K I I+49",
    "LPOS K M",
    "LREM K 1 A",
    "LREM K -1 A",
    "LINSERT K BEFORE M A; LREM K 1 A",
    "LSET K I V",
    "RPUSH K V; LPOP K",
    "LPUSH K V; LTRIM K 0 N-1",
    "RPOPLPUSH K K",
];

const STREAMS: &[Data] = &[
    (&[20, 600], Serial, Serial),
    (&[600], Serial, Timestamp),
    (&[600], Serial, Mixed),
    (&[600], Serial, Hex(64)),
    (&[300], Serial, JOB),
];
const STREAM_COMMANDS: &[&str] = &[
    "XRANGE K I + COUNT 10",
    "XRANGE K I I",
    "XREVRANGE K + - COUNT 1",
    "XREVRANGE K I - COUNT 50",
    "XREAD COUNT 50 STREAMS K I",
    "XADD K MAXLEN N * a V b V c V d V",
    "XADD K MAXLEN ~ N * a V b V c V d V",
];

pub fn workloads() -> Vec<Workload> {
    let families = [
        (Kind::Hash, HASHES, HASH_COMMANDS),
        (Kind::ExpiringHash, EXPIRING_HASHES, EXPIRY_COMMANDS),
        (Kind::Set, SETS, SET_COMMANDS),
        (Kind::SortedSet, SORTED_SETS, SORTED_SET_COMMANDS),
        (Kind::List, LISTS, LIST_COMMANDS),
        (Kind::CompressedList, COMPRESSED_LISTS, LIST_COMMANDS),
        (Kind::Stream, STREAMS, STREAM_COMMANDS),
    ];
    let mut workloads = Vec::new();
    for (kind, data, commands) in families {
        for &(sizes, member, value) in data {
            for &size in sizes {
                let count = (4096 / size).clamp(4, 16);
                let keys = Keys { count, ..Keys::new(kind, size, member, value) };
                let name = |commands| format!("{}: {commands}", keys.describe());
                workloads.extend(commands.iter().map(|it| Workload::new(name(it), keys, it)));
            }
        }
    }
    workloads
}
