//! What packing saves and costs under real TCP clients, and whether tune's advice keeps to its
//! budget there. benches/services runs it.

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
/// Where a process's memory lands changes its speed, so a figure takes several starts.
const STARTS: u64 = 3;
/// After each start, the servers take so many turns, of so many calls.
const TURNS: usize = 7;
const CALLS_IN_A_TURN: usize = 16_000;

struct Programs {
    tune: PathBuf,
    stock: PathBuf,
    patched: PathBuf,
}

/// A server's memory and CPU time, against those of stock with the default limits.
struct Figures {
    saved_percent: f64,
    cpu: f64,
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
            "CPU is the server's whole CPU time, as a multiple of stock's with the default limits.\n"
        );
        println!(
            "| Data | Pipeline | Saved, all packed | CPU, patched | CPU, stock | Saved, as tune advises | CPU, as tune predicts | CPU, as measured | Saved on stock alone |\n\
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

    let contestants = [(&**patched, service.limits), (stock, service.limits), (patched, &advice)];
    let [packed, packed_in_stock, advised] =
        measure(service, pipeline, snapshot, stock, contestants)?;
    let figure = |value: &serde_json::Value, decimals: usize| {
        value.as_f64().map_or("-".into(), |it| format!("{it:.decimals$}"))
    };
    println!(
        "| {} | {pipeline} | {:.0}% | {:.2} | {:.2} | {} | {} | {:.2} | {}% |",
        service.title,
        packed.saved_percent,
        packed.cpu,
        packed_in_stock.cpu,
        if report["verdict"] == "unknown" {
            "unknown".into()
        } else {
            format!("{:.0}%", advised.saved_percent)
        },
        figure(&report["together"]["cost"], 2),
        advised.cpu,
        figure(&report["stock_alone"]["saved_percent"], 0),
    );
    Ok(())
}

/// Each contestant is a binary and its settings. They and stock take turns at the same calls, and
/// the median of the turns counts.
fn measure<const N: usize>(
    service: &Service,
    pipeline: usize,
    snapshot: &Path,
    stock: &Path,
    contestants: [(&Path, &[&str]); N],
) -> Result<[Figures; N]> {
    let (mut multiples, mut saved) = ([const { Vec::new() }; N], [0.0; N]);
    for start in 1..=STARTS {
        let all = [(stock, &[][..])].into_iter().chain(contestants);
        let mut servers = all
            .map(|(binary, settings)| Served::start(binary, snapshot, settings))
            .collect::<Result<Vec<_>>>()?;
        let mut calls = service.calls(&servers[0].script, start);
        for turn in 0..TURNS {
            let (waves, mut seconds) =
                (waves(&mut calls, CALLS_IN_A_TURN, pipeline), vec![0.0; N + 1]);
            for at in (0..=N).map(|place| (place + turn) % (N + 1)) {
                seconds[at] = servers[at].send(&waves)?;
            }
            multiples
                .iter_mut()
                .zip(&seconds[1..])
                .for_each(|(all, own)| all.push(own / seconds[0]));
        }
        let today = servers[0].memory;
        saved =
            std::array::from_fn(|at| percent(today.saturating_sub(servers[at + 1].memory), today));
    }
    multiples.iter_mut().for_each(|all| all.sort_by(f64::total_cmp));
    Ok(std::array::from_fn(|at| Figures {
        saved_percent: saved[at],
        cpu: multiples[at][multiples[at].len() / 2],
    }))
}
