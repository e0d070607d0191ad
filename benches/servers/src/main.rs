//! Prints server CPU time per request, stock beside patched. benches/server runs it.

mod catalogue;
mod keys;
mod shape;
mod sorted_sets;
mod sweep;
mod table;
mod workload;

use std::process::ExitCode;

use ziplist_rs::options::Options;

const USAGE: &str = "Usage: bench-server [--sweep | --sorted-sets] [--rounds N] [--requests N] [--only WORD] STOCK PATCHED\n";

fn main() -> ExitCode {
    let mut options = Options::parse(
        "bench-server",
        USAGE,
        &["--sweep", "--sorted-sets"],
        std::env::args_os().skip(1),
    );
    let is_sweep = options.flag("--sweep");
    let rows = if options.flag("--sorted-sets") { sorted_sets::ROWS } else { table::ROWS };
    let rounds: usize = options.value("--rounds").unwrap_or(45).max(1);
    let requests = options.value("--requests").unwrap_or(10_000);
    let only: String = options.value("--only").unwrap_or_default();
    let rows = Vec::from_iter(rows.iter().copied().filter(|row| row.0.contains(&only)));
    let binaries = options.paths();
    ziplist_rs::run("bench-server", || match is_sweep {
        true => sweep::measure(&binaries, &only),
        false => table::measure(&binaries, &rows, rounds, requests),
    })
}
