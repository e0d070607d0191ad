//! Writes a snapshot such as a busy web service might have. benches/memory tunes it.

use std::process::ExitCode;

use ziplist_rs::Result;
use ziplist_rs::options::Options;
use ziplist_rs::servers::client::Request;
use ziplist_rs::servers::random::Random;
use ziplist_rs::servers::server::Server;

const USAGE: &str = "\
Usage: keyspace [--feeds] [--megabytes N] [--seed N] SERVER FILE.rdb

Fills a server that has its default settings until it uses N megabytes (300), and saves it.
With --feeds, the data is a social service's home feeds, and the posts that it has cached.
";

/// A family of keys: its name, its share of the keys, and the request that makes one.
type Family = (&'static str, usize, fn(&mut Random, Request) -> Request);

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
fn size(random: &mut Random, median: f64, spread: f64) -> usize {
    let normal = (0..12).map(|_| random.fraction()).sum::<f64>() - 6.0;
    (median * spread.powf(normal)).clamp(1.0, 100_000.0) as usize
}

fn token(random: &mut Random, len: usize) -> Vec<u8> {
    (0..len).map(|_| random.pick(b"abcdefghijklmnopqrstuvwxyz0123456789")).collect()
}

fn cached_page(random: &mut Random, request: Request) -> Request {
    let len = size(random, 150.0, 2.5);
    request.with(token(random, len))
}

/// A few short fields, and in half of them a browser's name that is over the value limit.
fn session(random: &mut Random, request: Request) -> Request {
    let agent = if random.one_in(2) { 70 + random.below(55) } else { 20 + random.below(40) };
    let request = request
        .with("user")
        .with(random.below(9_000_000).to_string())
        .with("agent")
        .with(token(random, agent));
    (0..size(random, 8.0, 1.6)).fold(request, |request, field| {
        let len = 4 + random.below(28);
        request.with(format!("attr:{field}")).with(token(random, len))
    })
}

fn profile(random: &mut Random, request: Request) -> Request {
    (0..size(random, 20.0, 2.0)).fold(request, |request, field| {
        let len = 3 + random.below(20);
        request.with(format!("field_{field}")).with(token(random, len))
    })
}

fn counters(random: &mut Random, request: Request) -> Request {
    (0..size(random, 250.0, 3.0)).fold(request, |request, _| {
        request
            .with(format!("page:{}", random.below(1_000_000)))
            .with(size(random, 30.0, 8.0).to_string())
    })
}

fn leaderboard(random: &mut Random, request: Request) -> Request {
    (0..size(random, 100.0, 3.0)).fold(request, |request, _| {
        request
            .with(size(random, 2000.0, 3.0).to_string())
            .with(format!("player:{}", random.below(9_000_000)))
    })
}

fn tags(random: &mut Random, request: Request) -> Request {
    (0..size(random, 80.0, 3.0))
        .fold(request, |request, _| request.with(format!("item:{}", random.below(9_000_000))))
}

fn followers(random: &mut Random, request: Request) -> Request {
    (0..size(random, 150.0, 3.5))
        .fold(request, |request, _| request.with(random.below(9_000_000).to_string()))
}

fn feed(random: &mut Random, request: Request) -> Request {
    (0..size(random, 40.0, 3.0)).fold(request, |request, _| {
        let (post, time) = (random.below(90_000_000), 1_790_000_000 + random.below(9_000_000));
        request.with(format!("{{\"post\":{post},\"time\":{time},\"kind\":\"comment\"}}"))
    })
}

/// The newest posts of whom a user follows: 64-bit ids, by their times in milliseconds.
fn home_feed(random: &mut Random, request: Request) -> Request {
    const TRIMMED_TO: usize = 800;
    (0..size(random, 400.0, 2.5).min(TRIMMED_TO)).fold(request, |request, _| {
        let time = 1_790_000_000_000 + random.below(600_000_000) as u64;
        request.with(time.to_string()).with((time << 16 | random.below(1 << 16) as u64).to_string())
    })
}

fn fill(
    server: &mut Server,
    families: &[(&str, Family)],
    bytes: u64,
    random: &mut Random,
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
            return Err(format!("the server refuses a key: {refusal:?}"));
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    let mut options = Options::parse("keyspace", USAGE, &["--feeds"], std::env::args_os().skip(1));
    let families = if options.flag("--feeds") { &FEEDS[..] } else { &MIXED };
    let megabytes: u64 = options.value("--megabytes").unwrap_or(300);
    let mut random = Random(options.value("--seed").unwrap_or(1));
    let [binary, file] = options.paths();
    ziplist_rs::run("keyspace", || {
        let mut server = Server::start(&binary, &[])?;
        fill(&mut server, families, megabytes.saturating_mul(1_000_000), &mut random)?;
        server.order("SAVE")?;
        let copied = std::fs::copy(server.folder().join("dump.rdb"), &file);
        copied.map(drop).map_err(|error| format!("cannot write {}: {error}", file.display()))
    })
}
