//! Writes a snapshot such as a busy web service might have. benches/memory tunes it.

use std::path::PathBuf;
use std::process::ExitCode;

use lexopt::prelude::*;
use ziplist_rs::servers::client::Request;
use ziplist_rs::servers::random::{Choose, Rng};
use ziplist_rs::servers::server::Server;
use ziplist_rs::usage::{Usage, exactly};
use ziplist_rs::{Result, failure};

const USAGE: Usage = Usage(
    "\
Usage: keyspace [--feeds] [--megabytes N] [--seed N] SERVER FILE.rdb

Fills a server that has its default settings until it uses N megabytes (300), and saves it.
With --feeds, the data is a social service's home feeds, and the posts that it has cached.
",
);

/// A family of keys: its name, its share of the keys, and the request that makes one.
type Family = (&'static str, usize, fn(&mut Rng, Request) -> Request);

const MIXED: [(&str, Family); 8] = [
    ("SET", ("cache", 400, cached_page)),
    ("HSET", ("session", 300, session)),
    ("HSET", ("user", 150, profile)),
    ("HSET", ("counters", 30, counters)),
    ("ZADD", ("board", 30, leaderboard)),
    ("SADD", ("tags", 50, tags)),
    ("SADD", ("followers", 20, followers)),
    ("RPUSH", ("feed", 20, feed)),
];

const FEEDS: [(&str, Family); 2] =
    [("SET", ("post", 950, cached_page)), ("ZADD", ("home", 50, home_feed))];

/// Log-normal, as the sizes of things that people make tend to be. A sixth are over `median` times `spread`.
fn size(random: &mut Rng, median: f64, spread: f64) -> usize {
    let normal = (0..12).map(|_| random.f64()).sum::<f64>() - 6.0;
    (median * spread.powf(normal)).clamp(1.0, 100_000.0) as usize
}

fn token(random: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| random.pick(b"abcdefghijklmnopqrstuvwxyz0123456789")).collect()
}

fn cached_page(random: &mut Rng, request: Request) -> Request {
    let len = size(random, 150.0, 2.5);
    request.with(token(random, len))
}

/// A few short fields, and in half of them a browser's name that is over the value limit.
fn session(random: &mut Rng, request: Request) -> Request {
    let agent = if random.one_in(2) { 70 + random.usize(..55) } else { 20 + random.usize(..40) };
    let request = request
        .with("user")
        .with(random.usize(..9_000_000).to_string())
        .with("agent")
        .with(token(random, agent));
    (0..size(random, 8.0, 1.6)).fold(request, |request, field| {
        let len = 4 + random.usize(..28);
        request.with(format!("attr:{field}")).with(token(random, len))
    })
}

fn profile(random: &mut Rng, request: Request) -> Request {
    (0..size(random, 20.0, 2.0)).fold(request, |request, field| {
        let len = 3 + random.usize(..20);
        request.with(format!("field_{field}")).with(token(random, len))
    })
}

fn counters(random: &mut Rng, request: Request) -> Request {
    (0..size(random, 250.0, 3.0)).fold(request, |request, _| {
        request
            .with(format!("page:{}", random.usize(..1_000_000)))
            .with(size(random, 30.0, 8.0).to_string())
    })
}

fn leaderboard(random: &mut Rng, request: Request) -> Request {
    (0..size(random, 100.0, 3.0)).fold(request, |request, _| {
        request
            .with(size(random, 2000.0, 3.0).to_string())
            .with(format!("player:{}", random.usize(..9_000_000)))
    })
}

fn tags(random: &mut Rng, request: Request) -> Request {
    (0..size(random, 80.0, 3.0))
        .fold(request, |request, _| request.with(format!("item:{}", random.usize(..9_000_000))))
}

fn followers(random: &mut Rng, request: Request) -> Request {
    (0..size(random, 150.0, 3.5))
        .fold(request, |request, _| request.with(random.usize(..9_000_000).to_string()))
}

fn feed(random: &mut Rng, request: Request) -> Request {
    (0..size(random, 40.0, 3.0)).fold(request, |request, _| {
        let (post, time) = (random.usize(..90_000_000), 1_790_000_000 + random.usize(..9_000_000));
        request.with(format!("{{\"post\":{post},\"time\":{time},\"kind\":\"comment\"}}"))
    })
}

/// The newest posts of whom a user follows: 64-bit ids, by their times in milliseconds.
fn home_feed(random: &mut Rng, request: Request) -> Request {
    const TRIMMED_TO: usize = 800;
    (0..size(random, 400.0, 2.5).min(TRIMMED_TO)).fold(request, |request, _| {
        let time = 1_790_000_000_000 + random.usize(..600_000_000) as u64;
        request
            .with(time.to_string())
            .with((time << 16 | random.usize(..1 << 16) as u64).to_string())
    })
}

fn fill(
    server: &mut Server,
    families: &[(&str, Family)],
    bytes: u64,
    random: &mut Rng,
) -> Result<()> {
    let mut number = 0;
    while server.used_memory()? < bytes {
        let mut requests = Vec::new();
        for &(command, (name, share, make)) in families {
            for _ in 0..share / 10 {
                number += 1;
                requests.push(make(random, Request::new(command).with(format!("{name}:{number}"))));
            }
        }
        if let Some(refusal) =
            server.call_all(&requests)?.into_iter().find(|reply| reply.is_error())
        {
            return Err(failure!("the server refuses a key: {refusal:?}"));
        }
    }
    Ok(())
}

struct Arguments {
    is_feeds: bool,
    megabytes: u64,
    seed: u64,
    paths: [PathBuf; 2],
}

fn parse() -> Result<Arguments, lexopt::Error> {
    let mut parser = lexopt::Parser::from_env();
    let mut is_feeds = false;
    let mut megabytes = 300;
    let mut seed = 1;
    let mut paths = Vec::new();
    while let Some(argument) = parser.next()? {
        match argument {
            Long("feeds") => is_feeds = true,
            Long("megabytes") => megabytes = parser.value()?.parse()?,
            Long("seed") => seed = parser.value()?.parse()?,
            Long("help") => USAGE.show(),
            Value(path) => paths.push(path.into()),
            _ => return Err(argument.unexpected()),
        }
    }
    Ok(Arguments { is_feeds, megabytes, seed, paths: exactly(paths)? })
}

fn main() -> ExitCode {
    let Arguments { is_feeds, megabytes, seed, paths: [binary, file] } =
        USAGE.unless_wrong(parse());
    let families = if is_feeds { &FEEDS[..] } else { &MIXED };
    let mut random = Rng::with_seed(seed);
    ziplist_rs::run("keyspace", || {
        let mut server = Server::start(&binary, &[])?;
        fill(&mut server, families, megabytes.saturating_mul(1_000_000), &mut random)?;
        server.order("SAVE")?;
        let copied = std::fs::copy(server.folder().join("dump.rdb"), &file);
        copied.map(drop).map_err(|error| failure!("cannot write {}: {error}", file.display()))
    })
}
