//! Prints server CPU time per request, stock beside patched. benches/server runs it.

mod keys;
mod shape;
mod sorted_sets;
mod sweep;
mod sweep_workloads;
mod table;
mod workload;

use std::path::PathBuf;
use std::process::ExitCode;

use lexopt::prelude::*;
use ziplist_rs::usage::{Usage, exactly};

const USAGE: Usage = Usage(
    "Usage: bench-server [--sweep | --sorted-sets] [--rounds N] [--requests N] [--only WORD] STOCK PATCHED\n",
);

struct Arguments {
    is_sweep: bool,
    rows: &'static [table::Row],
    rounds: usize,
    requests: usize,
    only: String,
    paths: [PathBuf; 2],
}

fn parse() -> Result<Arguments, lexopt::Error> {
    let mut parser = lexopt::Parser::from_env();
    let mut is_sweep = false;
    let mut rows = table::ROWS;
    let mut rounds = 45;
    let mut requests = 10_000;
    let mut only = String::new();
    let mut paths = Vec::new();
    while let Some(argument) = parser.next()? {
        match argument {
            Long("sweep") => is_sweep = true,
            Long("sorted-sets") => rows = sorted_sets::ROWS,
            Long("rounds") => rounds = parser.value()?.parse::<usize>()?.max(1),
            Long("requests") => requests = parser.value()?.parse()?,
            Long("only") => only = parser.value()?.parse()?,
            Long("help") => USAGE.show(),
            Value(path) => paths.push(path.into()),
            _ => return Err(argument.unexpected()),
        }
    }
    Ok(Arguments { is_sweep, rows, rounds, requests, only, paths: exactly(paths)? })
}

fn main() -> ExitCode {
    let Arguments { is_sweep, rows, rounds, requests, only, paths: binaries } =
        USAGE.unless_wrong(parse());
    let rows = Vec::from_iter(rows.iter().copied().filter(|row| row.name.contains(&only)));
    ziplist_rs::run("bench-server", || match is_sweep {
        true => sweep::measure(&binaries, &only),
        false => table::measure(&binaries, &rows, rounds, requests),
    })
}
