//! Measures what packing saves and costs with real TCP clients, and whether tune's advice stays
//! within its budget there. benches/services runs it.

mod clients;
mod service;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use lexopt::prelude::*;
use ziplist_rs::Result;
use ziplist_rs::folder::Folder;
use ziplist_rs::output::percent;
use ziplist_rs::servers::server::Server;
use ziplist_rs::usage::{Usage, exactly};

use self::clients::{Served, text, waves};
use self::service::{SERVICES, Service};

const USAGE: Usage = Usage("Usage: services [--only WORD] [--keep FOLDER] TUNE STOCK PATCHED\n");

/// The calls that each client sends before it waits for their replies.
const PIPELINES: [usize; 3] = [1, 10, 100];
const CAPTURED_CALLS: usize = 100_000;
/// The servers are started this many times for each figure, because the addresses that a process's
/// memory happens to get change its speed.
const STARTS: u64 = 3;
/// The rounds after each start. In a round, every server gets the same calls.
const ROUNDS: usize = 7;
const CALLS_IN_A_ROUND: usize = 16_000;

struct Programs {
    tune: PathBuf,
    stock: PathBuf,
    patched: PathBuf,
}

/// The memory that a server saves and its cost, both relative to stock with the default limits.
struct Figures {
    saved_percent: f64,
    cost: f64,
}

struct Arguments {
    only: String,
    kept: Option<PathBuf>,
    paths: [PathBuf; 3],
}

fn parse() -> Result<Arguments, lexopt::Error> {
    let mut parser = lexopt::Parser::from_env();
    let mut only = String::new();
    let mut kept = None;
    let mut paths = Vec::new();
    while let Some(argument) = parser.next()? {
        match argument {
            Long("only") => only = parser.value()?.parse()?,
            Long("keep") => kept = Some(parser.value()?.into()),
            Long("help") => USAGE.show(),
            Value(path) => paths.push(path.into()),
            _ => return Err(argument.unexpected()),
        }
    }
    Ok(Arguments { only, kept, paths: exactly(paths)? })
}

fn main() -> ExitCode {
    let Arguments { only, kept, paths: [tune, stock, patched] } = USAGE.unless_wrong(parse());
    let programs = Programs { tune, stock, patched };
    ziplist_rs::run("services", || {
        let folder = kept.map_or_else(Folder::new, |path| Ok(Folder::lent(path)))?;
        println!(
            "A cost is the server's whole CPU time, as a multiple of stock's with the default limits.\n"
        );
        println!(
            "| Data | Calls per pipeline | All keys packed: memory saved | All keys packed: cost, patched | All keys packed: cost, stock \
             | tune's advice: memory saved | tune's advice: predicted cost | tune's advice: measured cost | Memory that stock saves within the budget |\n\
             | --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |"
        );
        for service in SERVICES.iter().filter(|service| service.name.contains(&only)) {
            let snapshot = folder.path().join(format!("{}.rdb", service.name));
            generate(service, &programs.stock, &snapshot)?;
            PIPELINES
                .into_iter()
                .try_for_each(|pipeline| print_row(service, pipeline, &programs, &snapshot))?;
        }
        Ok(())
    })
}

fn generate(service: &Service, binary: &Path, snapshot: &Path) -> Result<()> {
    let mut server = Server::start(binary, &[])?;
    for key in 0..service.keys {
        server.call_all(&service.filling_of(key))?;
    }
    server.order("SAVE")?;
    std::fs::copy(server.folder().join("dump.rdb"), snapshot)
        .map(drop)
        .map_err(|error| text(error).into())
}

fn print_row(
    service: &Service,
    pipeline: usize,
    programs: &Programs,
    snapshot: &Path,
) -> Result<()> {
    let Programs { tune, stock, patched } = programs;
    let capture = snapshot.with_extension(format!("{pipeline}.calls"));
    let served = Served::start(stock, snapshot, &[])?;
    let calls = waves(&mut service.calls(&served.script, 0), CAPTURED_CALLS, pipeline);
    served.capture(&calls, &capture)?;

    let mut command = Command::new(tune);
    command.args(["--json", "--traffic"]).args([&capture, stock, patched, snapshot]);
    let output = command.output().map_err(text)?;
    let report: serde_json::Value = serde_json::from_slice(&output.stdout)
        .map_err(|_| format!("tune failed: {}", String::from_utf8_lossy(&output.stderr)))?;
    let advice = Vec::from_iter(
        report["settings"].as_array().into_iter().flatten().filter_map(|it| it.as_str()),
    );

    let setups = [(&**patched, service.limits), (stock, service.limits), (patched, &advice)];
    let [packed, packed_in_stock, advised] = measure(service, pipeline, snapshot, stock, setups)?;
    let figure = |value: &serde_json::Value, decimals: usize| {
        value.as_f64().map_or("-".into(), |it| format!("{it:.decimals$}"))
    };
    println!(
        "| {} | {pipeline} | {:.0}% | {:.2} | {:.2} | {} | {} | {:.2} | {}% |",
        service.title,
        packed.saved_percent,
        packed.cost,
        packed_in_stock.cost,
        if report["verdict"] == "unknown" {
            "unknown".into()
        } else {
            format!("{:.0}%", advised.saved_percent)
        },
        figure(&report["together"]["cost"], 2),
        advised.cost,
        figure(&report["stock_alone"]["saved_percent"], 0),
    );
    Ok(())
}

/// Measures each setup, which is a binary and its settings. In each round, every setup gets the
/// same calls as stock with the default limits. A setup's cost is the median over all rounds.
fn measure<const N: usize>(
    service: &Service,
    pipeline: usize,
    snapshot: &Path,
    stock: &Path,
    setups: [(&Path, &[&str]); N],
) -> Result<[Figures; N]> {
    let mut costs = [const { Vec::new() }; N];
    let mut saved = [0.0; N];
    for start in 1..=STARTS {
        let all = [(stock, &[][..])].into_iter().chain(setups);
        let mut servers = all
            .map(|(binary, settings)| Served::start(binary, snapshot, settings))
            .collect::<Result<Vec<_>>>()?;
        let mut calls = service.calls(&servers[0].script, start);
        for round in 0..ROUNDS {
            let waves = waves(&mut calls, CALLS_IN_A_ROUND, pipeline);
            let mut seconds = vec![0.0; N + 1];
            for at in (0..=N).map(|place| (place + round) % (N + 1)) {
                seconds[at] = servers[at].send(&waves)?;
            }
            costs.iter_mut().zip(&seconds[1..]).for_each(|(all, own)| all.push(own / seconds[0]));
        }
        let baseline = servers[0].memory;
        saved = std::array::from_fn(|at| {
            percent(baseline.saturating_sub(servers[at + 1].memory), baseline)
        });
    }
    costs.iter_mut().for_each(|all| all.sort_by(f64::total_cmp));
    Ok(std::array::from_fn(|at| Figures {
        saved_percent: saved[at],
        cost: costs[at][costs[at].len() / 2],
    }))
}
