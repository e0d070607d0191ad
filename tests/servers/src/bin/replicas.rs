//! Tests what a gradual roll-out needs: a stock server and a patched one each replicate the other,
//! through a full sync and then live writes.

use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use lexopt::prelude::*;
use twin_servers::workload::{SETTINGS, Workload};
use ziplist_rs::process::pause;
use ziplist_rs::servers::client::Request;
use ziplist_rs::servers::server::Server;
use ziplist_rs::usage::{Usage, exactly};
use ziplist_rs::{Result, failure};

const USAGE: Usage = Usage(
    "\
Usage: tests/replicas [--seed N] STOCK_SERVER PATCHED_SERVER

Each server is the other's primary in turn, on the loopback address. Their digests must be equal
after the full sync, and again after live writes.
",
);

const COMMANDS: usize = 10_000;

struct Arguments {
    seed: u64,
    paths: [PathBuf; 2],
}

fn parse() -> Result<Arguments, lexopt::Error> {
    let mut parser = lexopt::Parser::from_env();
    let mut seed = 1;
    let mut paths = Vec::new();
    while let Some(argument) = parser.next()? {
        match argument {
            Long("seed") => seed = parser.value()?.parse()?,
            Long("help") => USAGE.show(),
            Value(path) => paths.push(path.into()),
            _ => return Err(argument.unexpected()),
        }
    }
    Ok(Arguments { seed, paths: exactly(paths)? })
}

fn main() -> ExitCode {
    let Arguments { seed, paths: [stock, patched] } = USAGE.unless_wrong(parse());
    ziplist_rs::run("replicas", || {
        replicate(&stock, &patched, seed)?;
        println!("ok a stock primary feeds a patched replica");
        replicate(&patched, &stock, seed)?;
        println!("ok a patched primary feeds a stock replica");
        Ok(())
    })
}

fn replicate(primary: &Path, replica: &Path, seed: u64) -> Result<()> {
    let free = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).and_then(|socket| socket.local_addr());
    let port = free.map_err(|error| format!("no free port: {error}"))?.port();
    let mut primary =
        Server::start(primary, &[&format!("port {port}"), "repl-diskless-sync-delay 0"])?;
    let mut replica = Server::start(replica, &[])?;
    for server in [&mut primary, &mut replica] {
        server.call_all(&SETTINGS.map(Request::new))?;
        server.order("CONFIG SET rdbcompression yes")?;
    }
    let mut workload = Workload::new(seed);
    write(&mut primary, &mut workload)?;
    replica.order(&format!("SLAVEOF 127.0.0.1 {port}"))?;
    expect_equal(&mut primary, &mut replica, "the full sync")?;
    write(&mut primary, &mut workload)?;
    expect_equal(&mut primary, &mut replica, "live writes")?;
    match primary.info("sync_full")?.as_str() {
        "1" => Ok(()),
        syncs => Err(failure!("the replica needed {syncs} full syncs")),
    }
}

fn write(primary: &mut Server, workload: &mut Workload) -> Result<()> {
    (0..COMMANDS).try_for_each(|_| {
        let (kind, key) = workload.key();
        primary.call(&workload.command(kind, &key)).map(drop)
    })
}

fn expect_equal(primary: &mut Server, replica: &mut Server, stage: &str) -> Result<()> {
    let started = Instant::now();
    while replica.info("master_link_status")? != "up"
        || replica.info("master_repl_offset")? != primary.info("master_repl_offset")?
    {
        if started.elapsed() > Duration::from_secs(60) {
            return Err(failure!("the replica did not catch up with {stage}"));
        }
        pause()?;
    }
    let [sent, received] =
        [primary.order("DEBUG DIGEST")?.text(), replica.order("DEBUG DIGEST")?.text()];
    if sent != received || sent.bytes().all(|digit| digit == b'0') {
        return Err(failure!("after {stage}, the digests are {sent} and {received}"));
    }
    Ok(())
}
