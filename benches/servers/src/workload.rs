//! Commands on some keys, and what they cost in two servers.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use ziplist_rs::Result;
use ziplist_rs::servers::client::Request;
use ziplist_rs::servers::random::Random;
use ziplist_rs::servers::server::Server;
use ziplist_rs::servers::template;
use ziplist_rs::servers::timing::Laps;

use crate::keys::Keys;

pub struct Workload {
    pub name: String,
    pub keys: Keys,
    /// A template, whose blanks `fill` has. Its requests leave the keys as large as they were.
    commands: &'static str,
    pub laps: Laps,
}

/// Where a process's memory lands changes its speed, so a figure takes several starts.
pub fn start(binaries: &[PathBuf; 2]) -> Result<[Server; 2]> {
    let settings = ["rdbcompression no"];
    Ok([Server::start(&binaries[0], &settings)?, Server::start(&binaries[1], &settings)?])
}

/// Runs `visit` on each workload that the stock server takes, with its keys in place.
pub fn for_each<'w>(
    servers: &mut [Server; 2],
    workloads: impl IntoIterator<Item = &'w mut Workload>,
    mut visit: impl FnMut(&mut Workload, &mut [Server; 2]) -> Result<()>,
) -> Result<()> {
    let (mut present, mut are_packed) = (None, false);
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
        Self { name, keys, commands, laps: Laps::default() }
    }

    pub fn requests(&self, repeats: usize, random: &mut Random) -> Vec<Request> {
        (0..repeats.max(1)).flat_map(|_| self.fill(random)).collect()
    }

    fn is_known(&self, servers: &mut [Server; 2]) -> Result<bool> {
        let requests = self.requests(8, &mut Random(0));
        servers[1].call_all(&requests)?;
        Ok(!servers[0].call_all(&requests)?.iter().any(|reply| reply.is_error()))
    }

    fn fill(&self, random: &mut Random) -> Vec<Request> {
        let keys = &self.keys;
        let (key, index) = (random.below(keys.count), random.below(keys.size));
        let (absent, mut from_head) = (keys.size + random.below(1000), 0..);
        // Above every snowflake id that a key is made with.
        static MILLISECONDS: AtomicU64 = AtomicU64::new(460_000_000_000);
        let rising = MILLISECONDS.fetch_add(1, Ordering::Relaxed) << 22;
        template::requests(self.commands, |blank| match blank {
            "key" => Keys::name(key).into(),
            "member" => keys.member(key, index),
            "from-member" => [b"[", &keys.member(key, index)[..]].concat(),
            "rising" => rising.to_string().into(),
            "another" => keys.member(key, random.below(keys.size)),
            "next" => keys.member(key, from_head.next().unwrap_or_default()),
            "absent" => keys.member(key, absent),
            "value" => keys.value.any(random),
            "size" => keys.size.to_string().into(),
            "size-1" => (keys.size - 1).to_string().into(),
            "index" => index.to_string().into(),
            _ => {
                let more = blank.strip_prefix("index+").and_then(|more| more.parse::<usize>().ok());
                (index + more.expect("a known blank")).to_string().into()
            }
        })
    }
}
