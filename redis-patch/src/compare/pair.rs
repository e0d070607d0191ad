//! The stock server and the patched one, holding the same snapshot.

use std::path::Path;
use std::{fs, thread};

use crate::Result;
use crate::folder::Folder;
use crate::servers::client::{Reply, Request};
use crate::servers::server::{Log, Server, pause};

use super::progress::Progress;
use super::snapshot::Snapshot;

/// Left to whatever else runs on this machine, which may be the operator's own server.
const RESERVE: u64 = 128 << 20;

pub struct Pair(pub [Server; 2]);

impl Pair {
    pub fn load(binaries: [&Path; 2], file: &Path, settings: &[String]) -> Result<Self> {
        let folders = [Folder::new()?, Folder::new()?];
        let snapshot = Snapshot::copy(file, &folders)?;
        let settings: Vec<_> = settings.iter().map(String::as_str).collect();
        let mut progress = Progress::new("Loading it into both servers");
        let start = |side: usize, folder: Folder| {
            let log = Log::open(&folder)?;
            let explain = |obituary: String| snapshot.explain(&obituary, &log.read());
            let server = Server::start_in(folder, binaries[side], &settings).map_err(explain)?;
            // If memory does run out, the kernel takes these two first. It may refuse the hint.
            let _ = fs::write(format!("/proc/{}/oom_score_adj", server.id()), "1000");
            Ok::<_, String>((server, log))
        };
        let [first, second] = folders;
        let mut loading = [start(0, first)?, start(1, second)?];
        loop {
            let mut slowest = None;
            for (server, log) in &mut loading {
                let percent =
                    percent_loaded(server).map_err(|end| snapshot.explain(&end, &log.read()))?;
                slowest = percent.into_iter().chain(slowest).min();
            }
            let Some(percent) = slowest else { return Ok(Self(loading.map(|(server, _)| server))) };
            if available_memory().is_some_and(|bytes| bytes < RESERVE) {
                return Err(format!(
                    "too little memory to hold {} twice: it ran out at {percent}%",
                    file.display()
                ));
            }
            progress.show(percent, 100);
            pause()?;
        }
    }

    /// The replies of each, which work at the same time.
    pub fn call_all(&mut self, requests: &[Request]) -> Result<[Vec<Reply>; 2]> {
        let [stock, patched] = &mut self.0;
        thread::scope(|scope| {
            let second = scope.spawn(|| patched.call_all(requests));
            Ok([stock.call_all(requests)?, second.join().expect("a call does not panic")?])
        })
    }

    pub fn order(&mut self, line: &str) -> Result<[Reply; 2]> {
        Ok([self.0[0].order(line)?, self.0[1].order(line)?])
    }

    pub fn used_memory(&mut self) -> Result<[u64; 2]> {
        let mut used =
            |side: usize| self.0[side].info("used_memory").map(|text| text.parse().unwrap_or(0));
        Ok([used(0)?, used(1)?])
    }

    pub fn has_listpack_hashes(&mut self) -> Result<bool> {
        Ok(!self.0[1].order("CONFIG GET hash-max-listpack-entries")?.items().is_empty())
    }
}

/// `None` once it has finished.
fn percent_loaded(server: &mut Server) -> Result<Option<u64>> {
    let percent = server.info("loading_loaded_perc")?;
    Ok(percent.split('.').next().and_then(|whole| whole.parse().ok()))
}

fn available_memory() -> Option<u64> {
    let text = fs::read_to_string("/proc/meminfo").ok()?;
    let kilobytes = text.split("MemAvailable:").nth(1)?.split_whitespace().next()?;
    Some(kilobytes.parse::<u64>().ok()? << 10)
}
