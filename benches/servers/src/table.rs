//! The few commands that the manual quotes, measured at length.

use std::path::PathBuf;

use ziplist_rs::Result;
use ziplist_rs::servers::random::Rng;
use ziplist_rs::servers::timing::Times;

use crate::keys::{KeyType, Keys};
use crate::shape::Shape::{Field, Integer, Mixed, SmallJson};
use crate::workload::{self, Workload};

const ROUNDS_PER_START: usize = 9;

const fn hash(fields: usize) -> Keys {
    Keys::new(KeyType::Hash, fields, Field, Mixed)
}
/// They come to 256 MB.
const COLD_HASH: Keys = Keys { count: 85_000, ..hash(128) };
const SET: Keys = Keys::new(KeyType::Set, 128, Field, Field);
const SORTED_SET: Keys = Keys::new(KeyType::SortedSet, 128, Field, Integer);
const LIST: Keys = Keys::new(KeyType::List, 3000, Mixed, Mixed);
const COMPRESSED_LIST: Keys = Keys::new(KeyType::CompressedList, 3000, SmallJson, SmallJson);
const LONG_LIST: Keys = Keys { size: 10_000_000, count: 1, ..LIST };

/// A name, its keys, what share of the requests it gets, and its commands.
pub type Row = (&'static str, Keys, usize, &'static str);

pub const ROWS: &[Row] = &[
    ("HGET, 16 fields", hash(16), 1, "HGET $key $member"),
    ("HSET, 16 fields", hash(16), 1, "HSET $key $member $value"),
    ("HGET, 128 fields", hash(128), 1, "HGET $key $member"),
    ("HSET, 128 fields", hash(128), 1, "HSET $key $member $value"),
    ("HGETALL, 128 fields", hash(128), 10, "HGETALL $key"),
    ("HGET, 512 fields", hash(512), 1, "HGET $key $member"),
    (
        "HMGET of eight, 512 fields",
        hash(512),
        8,
        "HMGET $key $another $another $another $another $another $another $another $another",
    ),
    ("HSET, 512 fields", hash(512), 1, "HSET $key $member $value"),
    ("HGET, 2,048 fields", hash(2048), 4, "HGET $key $member"),
    ("HGET, 128 fields, cold", COLD_HASH, 1, "HGET $key $member"),
    ("SISMEMBER", SET, 1, "SISMEMBER $key $member"),
    ("ZSCORE", SORTED_SET, 1, "ZSCORE $key $member"),
    ("ZADD", SORTED_SET, 2, "ZADD $key $any-score $member"),
    ("ZRANK", SORTED_SET, 1, "ZRANK $key $member"),
    ("LINDEX", LIST, 1, "LINDEX $key $index"),
    ("LSET", LIST, 1, "LSET $key $index $value"),
    ("LRANGE of 100", LIST, 5, "LRANGE $key $index $index+99"),
    ("LREM, absent", LIST, 40, "LREM $key 0 nowhere"),
    ("RPUSH and LPOP", LIST, 2, "RPUSH $key $value; LPOP $key"),
    ("LPUSH and LPOP", LIST, 2, "LPUSH $key $value; LPOP $key"),
    ("LINDEX, compressed", COMPRESSED_LIST, 20, "LINDEX $key $index"),
    ("LRANGE of 100, compressed", COMPRESSED_LIST, 25, "LRANGE $key $index $index+99"),
    ("LSET, compressed", COMPRESSED_LIST, 25, "LSET $key $index $value"),
    ("LINDEX, ten million values", LONG_LIST, 40, "LINDEX $key $index"),
];

pub fn measure(
    binaries: &[PathBuf; 2],
    rows: &[Row],
    rounds: usize,
    requests: usize,
) -> Result<()> {
    let mut workloads: Vec<_> = rows
        .iter()
        .map(|&(name, keys, _, commands)| Workload::new(name.into(), keys, commands))
        .collect();
    let random = &mut Rng::with_seed(1);
    for first in (0..rounds).step_by(ROUNDS_PER_START) {
        workload::for_each(&mut workload::start(binaries)?, &mut workloads, |it, servers| {
            let share = rows.iter().find(|row| row.0 == it.name).map_or(1, |row| row.2);
            (first..rounds.min(first + ROUNDS_PER_START))
                .try_for_each(|_| it.run_lap(servers, requests / share, random))
        })?;
        eprint!(".");
    }
    println!(
        "\n| Command | Stock, ns | Patched, ns | Ratio | Cost |\n| --- | ---: | ---: | ---: | ---: |"
    );
    for Workload { name, laps, .. } in workloads.iter().filter(|it| !it.laps.is_empty()) {
        let Times { before, after } = laps.timing().times;
        println!(
            "| {name} | {before:.0} | {after:.0} | {:.2} | {:.2} |",
            before / after,
            after / before
        );
    }
    Ok(())
}
