//! Measures, at length, the few commands that docs/performance.md quotes.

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
/// Hashes that take 256 MB in total, so that few of them are in the processor's caches.
const COLD_HASH: Keys = Keys { count: 85_000, ..hash(128) };
const SET: Keys = Keys::new(KeyType::Set, 128, Field, Field);
const SORTED_SET: Keys = Keys::new(KeyType::SortedSet, 128, Field, Integer);
const LIST: Keys = Keys::new(KeyType::List, 3000, Mixed, Mixed);
const COMPRESSED_LIST: Keys = Keys::new(KeyType::CompressedList, 3000, SmallJson, SmallJson);
const LONG_LIST: Keys = Keys { size: 10_000_000, count: 1, ..LIST };

#[derive(Clone, Copy)]
pub struct Row {
    pub name: &'static str,
    keys: Keys,
    /// `--requests` is divided by this, so that a slow command does not take too long.
    divisor: usize,
    commands: &'static str,
}

pub const fn row(name: &'static str, keys: Keys, divisor: usize, commands: &'static str) -> Row {
    Row { name, keys, divisor, commands }
}

pub const ROWS: &[Row] = &[
    row("HGET, 16 fields", hash(16), 1, "HGET $key $member"),
    row("HSET, 16 fields", hash(16), 1, "HSET $key $member $value"),
    row("HGET, 128 fields", hash(128), 1, "HGET $key $member"),
    row("HSET, 128 fields", hash(128), 1, "HSET $key $member $value"),
    row("HGETALL, 128 fields", hash(128), 10, "HGETALL $key"),
    row("HGET, 512 fields", hash(512), 1, "HGET $key $member"),
    row(
        "HMGET of eight, 512 fields",
        hash(512),
        8,
        "HMGET $key $another $another $another $another $another $another $another $another",
    ),
    row("HSET, 512 fields", hash(512), 1, "HSET $key $member $value"),
    row("HGET, 2,048 fields", hash(2048), 4, "HGET $key $member"),
    row("HGET, 128 fields, cold", COLD_HASH, 1, "HGET $key $member"),
    row("SISMEMBER", SET, 1, "SISMEMBER $key $member"),
    row("ZSCORE", SORTED_SET, 1, "ZSCORE $key $member"),
    row("ZADD", SORTED_SET, 2, "ZADD $key $any-score $member"),
    row("ZRANK", SORTED_SET, 1, "ZRANK $key $member"),
    row("LINDEX", LIST, 1, "LINDEX $key $index"),
    row("LSET", LIST, 1, "LSET $key $index $value"),
    row("LRANGE of 100", LIST, 5, "LRANGE $key $index $index+99"),
    row("LREM, absent", LIST, 40, "LREM $key 0 nowhere"),
    row("RPUSH and LPOP", LIST, 2, "RPUSH $key $value; LPOP $key"),
    row("LPUSH and LPOP", LIST, 2, "LPUSH $key $value; LPOP $key"),
    row("LINDEX, compressed", COMPRESSED_LIST, 20, "LINDEX $key $index"),
    row("LRANGE of 100, compressed", COMPRESSED_LIST, 25, "LRANGE $key $index $index+99"),
    row("LSET, compressed", COMPRESSED_LIST, 25, "LSET $key $index $value"),
    row("LINDEX, ten million values", LONG_LIST, 40, "LINDEX $key $index"),
];

pub fn measure(
    binaries: &[PathBuf; 2],
    rows: &[Row],
    rounds: usize,
    requests: usize,
) -> Result<()> {
    let mut workloads: Vec<_> =
        rows.iter().map(|row| Workload::new(row.name.into(), row.keys, row.commands)).collect();
    let random = &mut Rng::with_seed(1);
    for first in (0..rounds).step_by(ROUNDS_PER_START) {
        workload::for_each(&mut workload::start(binaries)?, &mut workloads, |it, servers| {
            let divisor = rows.iter().find(|row| row.name == it.name).map_or(1, |row| row.divisor);
            (first..rounds.min(first + ROUNDS_PER_START))
                .try_for_each(|_| it.run_round(servers, requests / divisor, random))
        })?;
        eprint!(".");
    }
    println!(
        "\nCost is the patched server's CPU time as a multiple of stock's, so lower is better.\n"
    );
    println!("| Command | Stock, ns | Patched, ns | Cost |\n| --- | ---: | ---: | ---: |");
    for Workload { name, timings, .. } in workloads.iter().filter(|it| !it.timings.is_empty()) {
        let Times { before, after } = timings.timing().times;
        println!("| {name} | {before:.0} | {after:.0} | {:.2} |", after / before);
    }
    Ok(())
}
