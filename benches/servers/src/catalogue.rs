//! The sweep's workloads: each type's commands, crossed with the data that such keys hold.

use crate::keys::{Keys, Kind};
use crate::shape::{self, Shape, Shape::*};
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
    (&[40, 500], Snowflake, Constant("1")),
    (&[40, 120], Minute, Integer),
    (&[40], Cyrillic, Constant("-1")),
];
const HASH_COMMANDS: &[&str] = &[
    "HGET $key $member",
    "HGET $key $absent",
    "HMGET $key $next $next $next $next",
    "HMGET $key $another $another $another $another $another $another $another $another",
    "HGETALL $key",
    "HRANDFIELD $key 5 WITHVALUES",
    "HRANDFIELD $key",
    "HRANDFIELD $key -5",
    "HEXISTS $key $absent",
    "HSCAN $key 0",
    "HINCRBY $key $member 1",
    "HSET $key $member $value",
    "HDEL $key $member; HSET $key $member $value",
];

const EXPIRING_HASHES: &[Data] = &[(&[16, 256], Word, Mixed), (&[128], Serial, JOB)];
const EXPIRY_COMMANDS: &[&str] = &[
    "HGET $key $member",
    "HTTL $key FIELDS 1 $member",
    "HGETALL $key",
    "HEXPIRE $key 90000 FIELDS 1 $member",
];

const SETS: &[Data] = &[
    (&[8, 128, 1024], Word, Word),
    (&[128], Uuid, Uuid),
    (&[16, 128], Hex(64), Word),
    (&[100], Mixed, Word),
];
const SET_COMMANDS: &[&str] = &[
    "SISMEMBER $key $member",
    "SISMEMBER $key $absent",
    "SMEMBERS $key",
    "SRANDMEMBER $key",
    "SRANDMEMBER $key 5",
    "SRANDMEMBER $key -5",
    "SINTERCARD 2 $key key:0",
    "SMISMEMBER $key $another $another $absent",
    "SREM $key $member; SADD $key $member",
];

const SORTED_SETS: &[Data] = &[
    (&[8, 128, 1024], Word, Integer),
    (&[128], Serial, Serial),
    (&[128], Integer, Timestamp),
    (&[128], Uuid, Decimal),
    (&[16, 128], Hex(64), Integer),
    (&[128], JOB, Timestamp),
    (&[2, 24, 64], Player, Fraction),
    (&[128], Integer, Integer),
    (&[16, 128], Word, Constant("0")),
    (&[64], KILOBYTE, Fraction),
    (&[128], Json(300, 300), Constant("0.5")),
    (&[128], Json(300, 300), Constant("5e-324")),
];
const SORTED_SET_COMMANDS: &[&str] = &[
    "ZSCORE $key $member",
    "ZRANK $key $member",
    "ZREVRANK $key $member",
    "ZRANDMEMBER $key 5",
    "ZINCRBY $key 1 $member",
    "ZCOUNT $key $value +inf",
    "ZRANGE $key $index $index+9 WITHSCORES",
    "ZREVRANGE $key 0 49",
    "ZRANGEBYSCORE $key $value +inf LIMIT 0 10",
    "ZREVRANGEBYSCORE $key $value -inf LIMIT 0 10",
    "ZREVRANGEBYSCORE $key +inf $value LIMIT 0 1",
    "ZLEXCOUNT $key $from-member +",
    "ZRANGEBYLEX $key $from-member + LIMIT 0 5",
    "ZADD $key $value $member",
    "ZADD $key -1 $absent; ZPOPMIN $key",
    "ZREM $key $member; ZADD $key $value $member",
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
const COMPRESSED_LISTS: &[Data] = &[
    (&[2048], Mixed, Mixed),
    (&[1000], JOB, JOB),
    (&[500], Binary(100), Binary(100)),
    (&[1500], KILOBYTE, KILOBYTE),
];
const LIST_COMMANDS: &[&str] = &[
    "LINDEX $key $index",
    "LINDEX $key -1",
    "LRANGE $key $index $index+49",
    "LPOS $key $member",
    "LREM $key 1 $absent",
    "LREM $key -1 $absent",
    "LINSERT $key BEFORE $member $absent; LREM $key 1 $absent",
    "LSET $key $index $value",
    "RPUSH $key $value; LPOP $key",
    "LPUSH $key $value; LTRIM $key 0 $size-1",
    "RPOPLPUSH $key $key",
];

const STREAMS: &[Data] = &[
    (&[20, 600], Serial, Serial),
    (&[600], Serial, Timestamp),
    (&[600], Serial, Mixed),
    (&[600], Serial, Hex(64)),
    (&[300], Serial, JOB),
];
const STREAM_COMMANDS: &[&str] = &[
    "XRANGE $key $index + COUNT 10",
    "XRANGE $key $index $index",
    "XREVRANGE $key + - COUNT 1",
    "XREVRANGE $key $index - COUNT 50",
    "XREAD COUNT 50 STREAMS $key $index",
    "XADD $key MAXLEN $size * a $value b $value c $value d $value",
    "XADD $key MAXLEN ~ $size * a $value b $value c $value d $value",
];

/// The keys below are called at fixed places, at each of these distances from either end. A shortcut
/// that goes by the size of the whole key loses most where the C stops early.
const DISTANCES: [usize; 6] = [3, 8, 24, 70, 200, 600];
const PLACED_SIZES: &[usize] = &[128, 1024, 4096];

const fn run(from: usize, to: usize, bytes: usize) -> Shape {
    Run(shape::Run { from, to, bytes })
}

const PLACED_HASHES: &[Data] = &[
    (PLACED_SIZES, Field, run(0, 25, 2000)),
    (PLACED_SIZES, Field, run(10, 40, 1000)),
    (PLACED_SIZES, Serial, run(30, 150, 200)),
    (PLACED_SIZES, Field, run(850, 1000, 300)),
    (PLACED_SIZES, Field, Imitation),
];
const PLACED_HASH_COMMANDS: &[&str] = &["HGET $key $member"];

const PLACED_SORTED_SETS: &[Data] = &[
    (PLACED_SIZES, Minute, Member),
    (PLACED_SIZES, Integer, Rising),
    (PLACED_SIZES, Imitation, Rising),
    (PLACED_SIZES, Player, RisingFraction),
    (PLACED_SIZES, run(0, 40, 1000), Rising),
    (PLACED_SIZES, run(700, 1000, 150), Rising),
];
const PLACED_SORTED_SET_COMMANDS: &[&str] = &[
    "ZCOUNT $key $own-value $next-value",
    "ZRANGEBYSCORE $key $own-value +inf LIMIT 0 1",
    "ZREVRANGEBYSCORE $key $after-own-value -inf LIMIT 0 1",
    "ZRANGE $key $index $index",
    "ZRANK $key $member",
    "ZADD $key $next-value $member; ZADD $key $own-value $member",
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
    let placed_families = [
        (Kind::Hash, PLACED_HASHES, PLACED_HASH_COMMANDS),
        (Kind::SortedSet, PLACED_SORTED_SETS, PLACED_SORTED_SET_COMMANDS),
    ];
    let mut workloads = Vec::new();
    for (keys, commands) in families.into_iter().flat_map(each_key) {
        let name = |commands| format!("{}: {commands}", keys.describe());
        workloads.extend(commands.iter().map(|it| Workload::new(name(it), keys, it)));
    }
    for (keys, commands) in placed_families.into_iter().flat_map(each_key) {
        let distances = DISTANCES.into_iter().filter(|&distance| distance < keys.size * 3 / 5);
        for place in distances.flat_map(|distance| [distance, keys.size - distance]) {
            workloads.extend(commands.iter().map(|commands| {
                let mut workload = Workload::new(
                    format!("{}, at {place}: {commands}", keys.describe()),
                    keys,
                    commands,
                );
                workload.place = Some(place);
                workload
            }));
        }
    }
    workloads
}

type Commands = &'static [&'static str];

fn each_key(
    (kind, data, commands): (Kind, &[Data], Commands),
) -> impl Iterator<Item = (Keys, Commands)> {
    data.iter().flat_map(move |&(sizes, member, value)| {
        let keys = move |&size: &usize| Keys {
            count: (4096 / size).clamp(4, 16),
            ..Keys::new(kind, size, member, value)
        };
        sizes.iter().map(move |size| (keys(size), commands))
    })
}
