//! Commands on some keys, and what they cost in two servers.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use ziplist_rs::process::SharedProcessor;
use ziplist_rs::servers::client::{Request, preview};
use ziplist_rs::servers::random::Rng;
use ziplist_rs::servers::server::Server;
use ziplist_rs::servers::template;
use ziplist_rs::servers::timing::{PIPELINE, Rounds, Times};
use ziplist_rs::{Result, failure};

use crate::keys::Keys;

pub struct Workload {
    pub name: String,
    pub keys: Keys,
    /// Requests with the catalogue's blanks in them. They leave the keys as large as they were.
    commands: &'static str,
    /// The position in the key that the requests are about. With `None`, it is drawn for each.
    pub position: Option<usize>,
    pub timings: Rounds,
}

/// Starts both servers. Callers do this several times for one figure, because the addresses that a
/// process's memory happens to get change its speed.
pub fn start(binaries: &[PathBuf; 2]) -> Result<[Server; 2]> {
    let settings = ["rdbcompression no"];
    Ok([Server::start(&binaries[0], &settings)?, Server::start(&binaries[1], &settings)?])
}

/// Runs one *round*: sends the requests to each server, and records the CPU time that each spends.
/// The servers alternate in going first. Fails if a pipeline's first request gets an error.
pub fn run_round(
    timings: &mut Rounds,
    servers: &mut [Server; 2],
    requests: &[Request],
) -> Result<()> {
    // Pin both servers to one processor, so that the scheduler's choices do not affect the times.
    let _together = SharedProcessor::with(&[servers[0].id(), servers[1].id()]);
    let pipelines = Vec::from_iter(requests.chunks(PIPELINE).map(Request::encode_all));
    let mut spent = [0.0; 2];
    for side in [timings.len() % 2, 1 - timings.len() % 2] {
        let server = &mut servers[side];
        let started = server.cpu_time()?;
        for pipeline in &pipelines {
            if let [b'-', error @ ..] = &server.exchange_raw(pipeline)?[..] {
                return Err(failure!("a timed request was refused: {}", preview(error, 80)));
            }
        }
        spent[side] = (server.cpu_time()? - started).as_nanos().max(1) as f64;
    }
    timings.record(timings.len(), Times { before: spent[0], after: spent[1] }, requests.len());
    Ok(())
}

/// Creates each workload's keys and calls `visit`. Skips workloads that stock does not support.
pub fn for_each<'w>(
    servers: &mut [Server; 2],
    workloads: impl IntoIterator<Item = &'w mut Workload>,
    mut visit: impl FnMut(&mut Workload, &mut [Server; 2]) -> Result<()>,
) -> Result<()> {
    let mut present = None;
    let mut are_packed = false;
    for workload in workloads {
        let keys = workload.keys;
        if present.replace(keys) != Some(keys) {
            are_packed =
                keys.create(&mut servers[0], true)? && keys.create(&mut servers[1], false)?;
        }
        if are_packed && workload.is_known(servers)? {
            visit(workload, servers)?;
        }
    }
    Ok(())
}

impl Workload {
    pub fn new(name: String, keys: Keys, commands: &'static str) -> Self {
        Self { name, keys, commands, position: None, timings: Rounds::default() }
    }

    pub fn run_round(
        &mut self,
        servers: &mut [Server; 2],
        repeats: usize,
        random: &mut Rng,
    ) -> Result<()> {
        let requests = self.requests(repeats, random);
        run_round(&mut self.timings, servers, &requests)
    }

    pub fn requests(&self, repeats: usize, random: &mut Rng) -> Vec<Request> {
        (0..repeats.max(1)).flat_map(|_| self.fill(random)).collect()
    }

    fn is_known(&self, servers: &mut [Server; 2]) -> Result<bool> {
        let requests = self.requests(8, &mut Rng::with_seed(0));
        servers[1].call_all(&requests)?;
        Ok(!servers[0].call_all(&requests)?.iter().any(|reply| reply.is_error()))
    }

    fn fill(&self, random: &mut Rng) -> Vec<Request> {
        let keys = &self.keys;
        let key = random.usize(..keys.count);
        let index = random.usize(..keys.size);
        let index = self.position.unwrap_or(index);
        let absent = keys.size + random.usize(..1000);
        let mut from_head = 0..;
        // This starts above the time in every snowflake ID that a key is created with.
        static MILLISECONDS: AtomicU64 = AtomicU64::new(460_000_000_000);
        let rising = MILLISECONDS.fetch_add(1, Ordering::Relaxed) << 22;
        template::requests(self.commands, |blank| match blank {
            "key" => Keys::name(key).into(),
            "other-key" => Keys::name(0).into(),
            "member" | "counter" => keys.member(key, index),
            "from-member" => [b"[", &keys.member(key, index)[..]].concat(),
            "step" => "1".into(),
            "another" => keys.member(key, random.usize(..keys.size)),
            "next" => keys.member(key, from_head.next().unwrap_or_default()),
            "absent" => keys.member(key, absent),
            "value" | "any-score" => keys.value(key, random.usize(..keys.size), random),
            "score" => keys.value(key, index, random),
            "higher-score" => keys.value(key, index + 2, random),
            "open-score" => [b"(", &keys.value(key, index, random)[..]].concat(),
            "size" => keys.size.to_string().into(),
            "last" => (keys.size - 1).to_string().into(),
            "index" => index.to_string().into(),
            // Only sorted_sets.rs has these three: two scores that are half the set apart, and a
            // number above all earlier ones.
            "low-score" => keys.value(key, index / 2, random),
            "high-score" => keys.value(key, (index + keys.size) / 2, random),
            "rising" => rising.to_string().into(),
            _ => {
                let more = blank.strip_prefix("index+").and_then(|more| more.parse::<usize>().ok());
                (index + more.expect("a known blank")).to_string().into()
            }
        })
    }
}
