//! The few commands that the manual quotes, measured at length.

use std::path::PathBuf;

use ziplist_rs::Result;
use ziplist_rs::servers::random::Random;

use crate::keys::{Keys, Kind};
use crate::shape::Shape::{Field, Integer, Mixed, SmallJson};
use crate::workload::{self, Workload};

const ROUNDS_PER_START: usize = 9;

const fn hash(fields: usize) -> Keys {
    Keys::new(Kind::Hash, fields, Field, Mixed)
}
/// They come to 256 MB.
const COLD_HASH: Keys = Keys { count: 85_000, ..hash(128) };
const SET: Keys = Keys::new(Kind::Set, 128, Field, Field);
const SORTED_SET: Keys = Keys::new(Kind::SortedSet, 128, Field, Integer);
const LIST: Keys = Keys::new(Kind::List, 3000, Mixed, Mixed);
const COMPRESSED_LIST: Keys = Keys::new(Kind::CompressedList, 3000, SmallJson, SmallJson);
const LONG_LIST: Keys = Keys { size: 10_000_000, count: 1, ..LIST };

/// A name, its keys, what share of the requests it gets, and its commands.
const ROWS: [(&str, Keys, usize, &str); 24] = [
    ("HGET, 16 fields", hash(16), 1, "HGET K M"),
    ("HSET, 16 fields", hash(16), 1, "HSET K M V"),
    ("HGET, 128 fields", hash(128), 1, "HGET K M"),
    ("HSET, 128 fields", hash(128), 1, "HSET K M V"),
    ("HGETALL, 128 fields", hash(128), 10, "HGETALL K"),
    ("HGET, 512 fields", hash(512), 1, "HGET K M"),
    ("HMGET of eight, 512 fields", hash(512), 8, "HMGET K R R R R R R R R"),
    ("HSET, 512 fields", hash(512), 1, "HSET K M V"),
    ("HGET, 2,048 fields", hash(2048), 4, "HGET K M"),
    ("HGET, 128 fields, cold", COLD_HASH, 1, "HGET K M"),
    ("SISMEMBER", SET, 1, "SISMEMBER K M"),
    ("ZSCORE", SORTED_SET, 1, "ZSCORE K M"),
    ("ZADD", SORTED_SET, 2, "ZADD K V M"),
    ("ZRANK", SORTED_SET, 1, "ZRANK K M"),
    ("LINDEX", LIST, 1, "LINDEX K I"),
    ("LSET", LIST, 1, "LSET K I V"),
    ("LRANGE of 100", LIST, 5, "LRANGE K I I+99"),
    ("LREM, absent", LIST, 40, "LREM K 0 nowhere"),
    ("RPUSH and LPOP", LIST, 2, "RPUSH K V; LPOP K"),
    ("LPUSH and LPOP", LIST, 2, "LPUSH K V; LPOP K"),
    ("LINDEX, compressed", COMPRESSED_LIST, 20, "LINDEX K I"),
    ("LRANGE of 100, compressed", COMPRESSED_LIST, 25, "LRANGE K I I+99"),
    ("LSET, compressed", COMPRESSED_LIST, 25, "LSET K I V"),
    ("LINDEX, ten million values", LONG_LIST, 40, "LINDEX K I"),
];

pub fn measure(binaries: &[PathBuf; 2], rounds: usize, requests: usize, only: &str) -> Result<()> {
    let rows = ROWS.iter().filter(|row| row.0.contains(only));
    let mut workloads: Vec<_> =
        rows.map(|&(name, keys, _, commands)| Workload::new(name.into(), keys, commands)).collect();
    let random = &mut Random(1);
    for first in (0..rounds).step_by(ROUNDS_PER_START) {
        workload::for_each(&mut workload::start(binaries)?, &mut workloads, |it, servers| {
            let share = ROWS.iter().find(|row| row.0 == it.name).map_or(1, |row| row.2);
            (first..rounds.min(first + ROUNDS_PER_START))
                .try_for_each(|_| it.laps.run(servers, &it.requests(requests / share, random)))
        })?;
        eprint!(".");
    }
    println!("\n| Command | Stock, ns | Patched, ns | Ratio |\n| --- | ---: | ---: | ---: |");
    for Workload { name, laps, .. } in workloads.iter().filter(|it| !it.laps.is_empty()) {
        let [stock, patched, ratio] = laps.summary();
        println!("| {name} | {stock:.0} | {patched:.0} | {ratio:.2} |");
    }
    Ok(())
}
