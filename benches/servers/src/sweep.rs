//! Briefly times every kind of command on every shape of data, to find the workloads on which the
//! patched server is slower than stock.

use std::path::PathBuf;

use ziplist_rs::servers::random::Rng;
use ziplist_rs::servers::server::Server;
use ziplist_rs::servers::timing::Rounds;
use ziplist_rs::{Result, failure};

use crate::sweep_workloads;
use crate::workload::{self, Workload};

/// The nanoseconds of server CPU time that one round aims for.
const ROUND_NANOS: f64 = 1.5e6;
const FIRST_ROUNDS: usize = 5;
/// Workloads that seem slower are measured again on fresh servers, because the addresses that a
/// process's memory happens to get change its times by several per cent.
const RECHECKS: [Recheck; 2] =
    [Recheck { above_cost: 1.01, starts: 3 }, Recheck { above_cost: LOSS, starts: 12 }];
/// Each recheck takes at most this many workloads, those with the highest costs.
const MOST_SUSPECTS: usize = 120;
const ROUNDS_PER_START: usize = 3;
/// Only a cost above this counts as a loss. A lower one cannot be told from noise.
const LOSS: f64 = 1.03;

struct Recheck {
    above_cost: f64,
    /// How many times the servers are started afresh.
    starts: usize,
}

/// The patched server's CPU time as a multiple of stock's.
fn cost(workload: &Workload) -> f64 {
    workload.timings.timing().times.cost()
}

pub fn measure(binaries: &[PathBuf; 2], only: &str) -> Result<()> {
    let mut workloads = sweep_workloads::all();
    workloads.retain(|workload| workload.name.contains(only));
    let offered = workloads.len();
    let random = &mut Rng::with_seed(1);
    let mut done = 0;
    workload::for_each(&mut workload::start(binaries)?, &mut workloads, |workload, servers| {
        done += 1;
        eprint!("{}", if done % 25 == 0 { "." } else { "" });
        time(workload, servers, FIRST_ROUNDS, random)
    })?;
    workloads.retain(|workload| !workload.timings.is_empty());
    if workloads.is_empty() {
        return Err(failure!("these servers take no workload with '{only}' in its name"));
    }

    let mut measured_again = 0;
    for Recheck { above_cost, starts } in RECHECKS {
        let mut costs: Vec<_> = workloads.iter().map(cost).collect();
        costs.sort_by(|a, b| b.total_cmp(a));
        let threshold = costs.get(MOST_SUSPECTS).map_or(above_cost, |&cost| cost.max(above_cost));
        let mut suspects: Vec<_> = workloads.iter_mut().filter(|it| cost(it) > threshold).collect();
        measured_again = suspects.len().max(measured_again);
        // Drop the earlier timings. These workloads were picked for being slow in them, so keeping
        // them would bias the result.
        suspects.iter_mut().for_each(|suspect| suspect.timings = Rounds::default());
        for _ in 0..starts {
            let suspects = suspects.iter_mut().map(|suspect| &mut **suspect);
            workload::for_each(&mut workload::start(binaries)?, suspects, |workload, servers| {
                time(workload, servers, ROUNDS_PER_START, random)
            })?;
            eprint!(":");
        }
    }
    eprintln!();
    report(workloads, offered, measured_again);
    Ok(())
}

fn time(
    workload: &mut Workload,
    servers: &mut [Server; 2],
    rounds: usize,
    random: &mut Rng,
) -> Result<()> {
    const TRIAL: usize = 8;
    let mut trial = Rounds::default();
    let requests = workload.requests(TRIAL, random);
    workload::run_round(&mut trial, servers, &requests)?;
    let nanos = trial.timing().times.before * (requests.len() / TRIAL) as f64;
    // The system calls' time is spread over only a few requests here, so `nanos` is too high and
    // the rounds tend to be short.
    let repeats = (2.0 * ROUND_NANOS / nanos).clamp(4.0, ROUND_NANOS / 1000.0) as usize;
    (0..rounds).try_for_each(|_| workload.run_round(servers, repeats, random))
}

fn report(mut workloads: Vec<Workload>, offered: usize, measured_again: usize) {
    workloads.sort_by(|a, b| cost(b).total_cmp(&cost(a)));
    let [worst, median, best] =
        [0, workloads.len() / 2, workloads.len() - 1].map(|at| cost(&workloads[at]));
    let losses = workloads.iter().filter(|workload| cost(workload) > LOSS).count();
    println!("Cost is the patched server's CPU time as a multiple of stock's, so lower is better.");
    println!(
        "{} workloads ({} more do not apply to this server), {measured_again} measured again.",
        workloads.len(),
        offered - workloads.len(),
    );
    println!("Worst {worst:.2}, median {median:.2}, best {best:.2}. Above {LOSS}: {losses}.\n");
    println!("| Cost | Stock, ns | Workload |\n| ---: | ---: | --- |");
    for workload in &workloads {
        println!(
            "| {:.2} | {:.0} | {} |",
            cost(workload),
            workload.timings.timing().times.before,
            workload.name
        );
    }
}
