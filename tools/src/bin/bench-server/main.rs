//! Prints server CPU time per request, stock beside patched. benches/server runs it.

mod keys;

use std::path::PathBuf;
use std::process::ExitCode;

use keys::Keys::{self, *};
use keys::{field, json_value, short_value};
use tools::Result;
use tools::client::Request;
use tools::options::Options;
use tools::random::Random;
use tools::server::Server;
use tools::timing::Laps;

const USAGE: &str = "Usage: bench-server [--rounds N] [--requests N] [--only WORD] STOCK PATCHED\n";
/// Where a process's memory lands changes its speed, so the servers are started anew this often.
const ROUNDS_PER_START: usize = 9;

/// A name, its keys, what share of the requests it gets, and commands joined by `;`. In those, K is
/// a key, F a field, V a short value, J a JSON-like one, S a score, I an index, and I..L a run of 100.
const ROWS: [(&str, Keys, usize, &str); 22] = [
    ("HGET, 16 fields", Hash(16), 1, "HGET K F"),
    ("HGET, 128 fields", Hash(128), 1, "HGET K F"),
    ("HGET, 512 fields", Hash(512), 1, "HGET K F"),
    ("HGET, 128 fields, cold", ColdHash, 1, "HGET K F"),
    ("HSET, 16 fields", Hash(16), 1, "HSET K F V"),
    ("HSET, 128 fields", Hash(128), 1, "HSET K F V"),
    ("HSET, 512 fields", Hash(512), 1, "HSET K F V"),
    ("HGETALL, 128 fields", Hash(128), 10, "HGETALL K"),
    ("SISMEMBER", Set, 1, "SISMEMBER K F"),
    ("ZSCORE", SortedSet, 1, "ZSCORE K F"),
    ("ZADD", SortedSet, 2, "ZADD K S F"),
    ("ZRANK", SortedSet, 1, "ZRANK K F"),
    ("LINDEX", List, 1, "LINDEX K I"),
    ("LSET", List, 1, "LSET K I V"),
    ("LRANGE of 100", List, 5, "LRANGE K I L"),
    ("LREM, absent", List, 40, "LREM K 0 nowhere"),
    ("RPUSH and LPOP", List, 2, "RPUSH K V; LPOP K"),
    ("LPUSH and LPOP", List, 2, "LPUSH K V; LPOP K"),
    ("LINDEX, compressed", CompressedList, 20, "LINDEX K I"),
    ("LRANGE of 100, compressed", CompressedList, 25, "LRANGE K I L"),
    ("LSET, compressed", CompressedList, 25, "LSET K I J"),
    ("LINDEX, ten million values", LongList, 40, "LINDEX K I"),
];

fn main() -> ExitCode {
    let mut options = Options::from_command_line(USAGE);
    let rounds: usize = options.value("--rounds").unwrap_or(45).max(1);
    let requests = options.value("--requests").unwrap_or(10_000);
    let only: String = options.value("--only").unwrap_or_default();
    let binaries = options.paths();
    tools::run("bench-server", || measure(&binaries, rounds, requests, &only))
}

fn measure(
    [stock, patched]: &[PathBuf; 2],
    rounds: usize,
    requests: usize,
    only: &str,
) -> Result<()> {
    let mut rows: Vec<_> =
        ROWS.iter().filter(|row| row.0.contains(only)).map(|row| (row, Laps::default())).collect();
    let random = &mut Random(1);
    for first in (0..rounds).step_by(ROUNDS_PER_START) {
        let settings = ["rdbcompression no"];
        let mut servers = [Server::start(stock, &settings)?, Server::start(patched, &settings)?];
        let mut created = Vec::new();
        for &mut (&(_, keys, share, template), ref mut laps) in &mut rows {
            if !created.contains(&keys) {
                servers.iter_mut().try_for_each(|server| keys.create(server))?;
                created.push(keys);
            }
            for _ in first..rounds.min(first + ROUNDS_PER_START) {
                let batch =
                    (0..(requests / share).max(1)).flat_map(|_| fill(template, keys, random));
                laps.run(&mut servers, &batch.collect::<Vec<_>>())?;
            }
        }
        eprint!(".");
    }
    println!("\n| Command | Stock, ns | Patched, ns | Ratio |\n| --- | ---: | ---: | ---: |");
    for ((name, ..), laps) in rows {
        let [stock, patched, ratio] = laps.summary();
        println!("| {name} | {stock:.0} | {patched:.0} | {ratio:.2} |");
    }
    Ok(())
}

fn fill(template: &str, keys: Keys, random: &mut Random) -> Vec<Request> {
    let (key, index) = (keys.any(random), random.below(keys.size()));
    let mut word = |word: &str| match word {
        "K" => key.clone(),
        "F" => field(index),
        "V" => short_value(random),
        "J" => json_value(random),
        "S" => random.below(10_000).to_string(),
        "I" => index.to_string(),
        "L" => (index + 99).to_string(),
        _ => word.into(),
    };
    let request = |line: &str| {
        line.split_whitespace().fold(Request::default(), |all, each| all.with(word(each)))
    };
    template.split(';').map(request).collect()
}
