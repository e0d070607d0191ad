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

Fills a server that has its default settings until it uses N megabytes (300 by default), and
saves its snapshot.
With --feeds, the data is a social service's home feeds, and the posts that it has cached.
",
);

/// Keys that are named and filled in the same way.
struct Family {
    command: &'static str,
    prefix: &'static str,
    /// How many keys in a thousand are of this family.
    per_thousand: usize,
    /// Adds the contents of one key to a request that has the command and the key's name.
    make: fn(&mut Rng, Request) -> Request,
}

const MIXED: [Family; 8] = [
    Family { command: "SET", prefix: "cache", per_thousand: 400, make: cached_page },
    Family { command: "HSET", prefix: "session", per_thousand: 300, make: session },
    Family { command: "HSET", prefix: "user", per_thousand: 150, make: profile },
    Family { command: "HSET", prefix: "counters", per_thousand: 30, make: counters },
    Family { command: "ZADD", prefix: "board", per_thousand: 30, make: leaderboard },
    Family { command: "SADD", prefix: "tags", per_thousand: 50, make: tags },
    Family { command: "SADD", prefix: "followers", per_thousand: 20, make: followers },
    Family { command: "RPUSH", prefix: "feed", per_thousand: 20, make: feed },
];

const FEEDS: [Family; 2] = [
    Family { command: "SET", prefix: "post", per_thousand: 950, make: cached_page },
    Family { command: "ZADD", prefix: "home", per_thousand: 50, make: home_feed },
];

/// Draws a size from a log-normal distribution, which real sizes tend to follow. A sixth of the
/// sizes are above `median` times `spread`.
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

/// A few short fields. Half of the sessions have a user agent longer than the default value limit.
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
        let post = random.usize(..90_000_000);
        let time = 1_790_000_000 + random.usize(..9_000_000);
        request.with(format!("{{\"post\":{post},\"time\":{time},\"kind\":\"comment\"}}"))
    })
}

/// The newest posts by the people whom a user follows: 64-bit IDs, scored by time in milliseconds.
fn home_feed(random: &mut Rng, request: Request) -> Request {
    const TRIMMED_TO: usize = 800;
    (0..size(random, 400.0, 2.5).min(TRIMMED_TO)).fold(request, |request, _| {
        let time = 1_790_000_000_000 + random.usize(..600_000_000) as u64;
        request
            .with(time.to_string())
            .with((time << 16 | random.usize(..1 << 16) as u64).to_string())
    })
}

fn fill(server: &mut Server, families: &[Family], bytes: u64, random: &mut Rng) -> Result<()> {
    let mut number = 0;
    while server.used_memory()? < bytes {
        let mut requests = Vec::new();
        for &Family { command, prefix, per_thousand, make } in families {
            for _ in 0..per_thousand / 10 {
                number += 1;
                requests
                    .push(make(random, Request::new(command).with(format!("{prefix}:{number}"))));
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
