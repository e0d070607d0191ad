//! Every kind of command on every shape of data, briefly, to find where the patched server loses.

use std::path::PathBuf;

use ziplist_rs::servers::random::Rng;
use ziplist_rs::servers::server::Server;
use ziplist_rs::servers::timing::Laps;
use ziplist_rs::{Result, failure};

use crate::sweep_workloads;
use crate::workload::{self, Workload};

/// Of server time, in one lap.
const LAP_NANOS: f64 = 1.5e6;
const FIRST_ROUNDS: usize = 5;
/// A workload that costs more than this is measured again, on so many fresh pairs of servers. Where
/// a process's memory lands moves its figures by several per cent.
const SECOND_LOOKS: [(f64, usize); 2] = [(1.01, 3), (LOSS, 12)];
const MOST_SUSPECTS: usize = 120;
const ROUNDS_PER_START: usize = 3;
/// A smaller cost cannot be told from noise.
const LOSS: f64 = 1.03;

/// The patched server's time over stock's.
fn cost(workload: &Workload) -> f64 {
    workload.laps.timing().times.cost()
}

pub fn measure(binaries: &[PathBuf; 2], only: &str) -> Result<()> {
    let mut workloads = sweep_workloads::all();
    workloads.retain(|workload| workload.name.contains(only));
    let (offered, random) = (workloads.len(), &mut Rng::with_seed(1));
    let mut done = 0;
    workload::for_each(&mut workload::start(binaries)?, &mut workloads, |workload, servers| {
        done += 1;
        eprint!("{}", if done % 25 == 0 { "." } else { "" });
        time(workload, servers, FIRST_ROUNDS, random)
    })?;
    workloads.retain(|workload| !workload.laps.is_empty());
    if workloads.is_empty() {
        return Err(failure!("these servers take no workload with '{only}' in its name"));
    }

    let mut measured_again = 0;
    for (bar, starts) in SECOND_LOOKS {
        let mut costs: Vec<_> = workloads.iter().map(cost).collect();
        costs.sort_by(|a, b| b.total_cmp(a));
        let bar = costs.get(MOST_SUSPECTS).map_or(bar, |&cost| cost.max(bar));
        let mut suspects: Vec<_> = workloads.iter_mut().filter(|it| cost(it) > bar).collect();
        measured_again = suspects.len().max(measured_again);
        // They were chosen for their figures so far, which would bias the next.
        suspects.iter_mut().for_each(|suspect| suspect.laps = Laps::default());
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
    let (mut trial, requests) = (Laps::default(), workload.requests(TRIAL, random));
    workload::run_lap(&mut trial, servers, &requests)?;
    let nanos = trial.timing().times.before * (requests.len() / TRIAL) as f64;
    // So few requests carry much of a system call each, so this errs low.
    let repeats = (2.0 * LAP_NANOS / nanos).clamp(4.0, LAP_NANOS / 1000.0) as usize;
    (0..rounds).try_for_each(|_| workload.run_lap(servers, repeats, random))
}

fn report(mut workloads: Vec<Workload>, offered: usize, measured_again: usize) {
    workloads.sort_by(|a, b| cost(b).total_cmp(&cost(a)));
    let [worst, median, best] =
        [0, workloads.len() / 2, workloads.len() - 1].map(|at| cost(&workloads[at]));
    let losses = workloads.iter().filter(|workload| cost(workload) > LOSS).count();
    println!("Cost is the patched server's CPU time over stock's, so above 1 is a loss.");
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
            workload.laps.timing().times.before,
            workload.name
        );
    }
}
