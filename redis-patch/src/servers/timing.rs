//! Server CPU time per request, in two servers that take turns so that they meet the same noise.

use super::client::Request;
use super::server::Server;
use crate::Result;
use crate::process::SharedProcessor;

/// Enough that system calls are a small part of a request's time.
pub const PIPELINE: usize = 200;

/// For each lap, the nanoseconds per request in the first server and in the second.
#[derive(Default)]
pub struct Laps(Vec<[f64; 2]>);

/// What some laps come to.
#[derive(Clone, Copy)]
pub struct Timing {
    pub nanoseconds: [f64; 2],
    /// The middle half of the laps had the second server's time over the first's between these.
    pub quartiles: [f64; 2],
}

impl Timing {
    /// The second server's time over the first's.
    pub fn cost(&self) -> f64 {
        self.nanoseconds[1] / self.nanoseconds[0]
    }
}

impl Laps {
    /// Fails if the first request is refused.
    pub fn run(&mut self, servers: &mut [Server; 2], requests: &[Request]) -> Result<()> {
        for replies in self.run_for_replies(servers, requests)?.iter().flatten() {
            if replies.starts_with(b"-") {
                let line = replies.split(|&byte| byte == b'\r').next().unwrap_or_default();
                return Err(format!("a timed request was refused: {}", line.escape_ascii()));
            }
        }
        Ok(())
    }

    /// Returns each server's replies as they were sent, for each [`PIPELINE`] of the requests.
    pub fn run_for_replies(
        &mut self,
        servers: &mut [Server; 2],
        requests: &[Request],
    ) -> Result<[Vec<Vec<u8>>; 2]> {
        // On one processor, times do not depend on where each process lands.
        let _together = SharedProcessor::with(&[servers[0].id(), servers[1].id()]);
        let encode = |requests: &[Request]| {
            let mut bytes = Vec::new();
            requests.iter().for_each(|request| request.encode(&mut bytes));
            bytes
        };
        let batches: Vec<_> = requests.chunks(PIPELINE).map(encode).collect();
        let (mut lap, mut replies) = ([0.0; 2], [Vec::new(), Vec::new()]);
        for side in [self.0.len() % 2, 1 - self.0.len() % 2] {
            let server = &mut servers[side];
            let before = server.cpu_time()?;
            for batch in &batches {
                replies[side].push(server.exchange_raw(batch)?);
            }
            let spent = (server.cpu_time()? - before).as_nanos().max(1);
            lap[side] = spent as f64 / requests.len() as f64;
        }
        self.0.push(lap);
        Ok(replies)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The mean times of the laps, less the fifth at each extreme of their ratio.
    pub fn timing(&self) -> Timing {
        let ratio = |lap: &[f64; 2]| lap[1] / lap[0];
        let mut laps = self.0.clone();
        laps.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
        let (quarter, fifth) = (laps.len() / 4, laps.len() / 5);
        let kept = &laps[fifth..laps.len() - fifth];
        let mean = |side: usize| kept.iter().map(|lap| lap[side]).sum::<f64>() / kept.len() as f64;
        let quartiles = [quarter, laps.len() - 1 - quarter].map(|at| ratio(&laps[at]));
        Timing { nanoseconds: [mean(0), mean(1)], quartiles }
    }

    /// The medians of stock's time, of the patched server's, and of the first over the second.
    pub fn summary(&self) -> [f64; 3] {
        let median = |figure: fn(&[f64; 2]) -> f64| {
            let mut figures: Vec<_> = self.0.iter().map(figure).collect();
            figures.sort_by(f64::total_cmp);
            figures[figures.len() / 2]
        };
        [median(|lap| lap[0]), median(|lap| lap[1]), median(|lap| lap[0] / lap[1])]
    }
}
