//! Server CPU time per request, in two servers that take turns so that they meet the same noise.

use super::client::Request;
use super::server::Server;
use crate::{Result, process};

/// Enough that system calls are a small part of a request's time.
const PIPELINE: usize = 200;

/// For each round, the nanoseconds per request in the stock server and in the patched one.
#[derive(Default)]
pub struct Laps(Vec<[f64; 2]>);

impl Laps {
    pub fn run(&mut self, servers: &mut [Server; 2], requests: &[Request]) -> Result<()> {
        // On one processor, times do not depend on where each process lands.
        for process in [0, servers[0].id(), servers[1].id()] {
            process::bring_to_this_processor(process);
        }
        let encode = |requests: &[Request]| {
            let mut bytes = Vec::new();
            requests.iter().for_each(|request| request.encode(&mut bytes));
            bytes
        };
        let batches: Vec<_> = requests.chunks(PIPELINE).map(encode).collect();
        let mut lap = [0.0; 2];
        for side in [self.0.len() % 2, 1 - self.0.len() % 2] {
            let server = &mut servers[side];
            let before = server.cpu_time()?;
            for batch in &batches {
                let replies = server.exchange_raw(batch)?;
                if replies.starts_with(b"-") {
                    let line = replies.split(|&byte| byte == b'\r').next().unwrap_or_default();
                    return Err(format!("a timed request was refused: {}", line.escape_ascii()));
                }
            }
            lap[side] = (server.cpu_time()? - before).as_nanos() as f64 / requests.len() as f64;
        }
        self.0.push(lap);
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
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
