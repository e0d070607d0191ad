//! Two servers that are loaded with the same keys.

use std::collections::BTreeSet;
use std::{fmt, thread};

use super::scan::Scan;
use crate::Result;
use crate::measure::progress::Progress;
use crate::servers::client::{Reply, Request, preview};
use crate::servers::server::Server;

#[derive(Clone, PartialEq)]
pub struct Key {
    pub database: u32,
    pub name: Vec<u8>,
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "db {}, \"{}\"", self.database, preview(&self.name, 80))
    }
}

/// Bytes of memory in the baseline (`before`) and in the candidate (`after`).
#[derive(Clone, Copy)]
pub struct Memory {
    pub before: u64,
    pub after: u64,
}

impl Memory {
    pub fn saved(self) -> u64 {
        self.before.saturating_sub(self.after)
    }
}

/// Where a method returns an array of two results, the baseline's comes first.
pub struct Pair {
    /// The stock server, with the operator's settings.
    pub baseline: Server,
    /// The server that is compared with it. It may be patched, or have other settings, or both.
    pub candidate: Server,
}

impl Pair {
    pub fn new([baseline, candidate]: [Server; 2]) -> Self {
        Self { baseline, candidate }
    }

    pub fn both(&mut self) -> [&mut Server; 2] {
        [&mut self.baseline, &mut self.candidate]
    }

    /// Sends the requests to both servers in parallel, and returns the replies of each.
    pub fn call_all(&mut self, requests: &[Request]) -> Result<[Vec<Reply>; 2]> {
        let Self { baseline, candidate } = self;
        thread::scope(|scope| {
            let second = scope.spawn(|| candidate.call_all(requests));
            Ok([baseline.call_all(requests)?, second.join().expect("a call does not panic")?])
        })
    }

    /// Runs a command that is expected to succeed, in both servers.
    pub fn order(&mut self, line: &str) -> Result<[Reply; 2]> {
        Ok([self.baseline.order(line)?, self.candidate.order(line)?])
    }

    pub fn select(&mut self, database: u32) -> Result<()> {
        self.order(&format!("SELECT {database}")).map(drop)
    }

    pub fn used_memory(&mut self) -> Result<Memory> {
        Ok(Memory { before: self.baseline.used_memory()?, after: self.candidate.used_memory()? })
    }

    /// Turns off active expiry, whose CPU time would otherwise be charged to the requests that are
    /// timed.
    pub fn stop_expiring(&mut self) -> Result<()> {
        self.order("DEBUG SET-ACTIVE-EXPIRE 0").map(drop)
    }

    pub fn has_listpack_hashes(&mut self) -> Result<bool> {
        Ok(self.candidate.setting("hash-max-listpack-entries")?.is_some())
    }

    pub fn has_command(&mut self, name: &str) -> Result<bool> {
        Ok(self.baseline.order(&format!("COMMAND INFO {name}"))?.items().first()
            != Some(&Reply::Nil))
    }

    /// Whether any hash has a field that expires. Redis and Valkey have different names for that
    /// count in INFO.
    pub fn has_field_expiry(&mut self) -> Result<bool> {
        let keyspace = self.keyspace()?;
        let names = ["subexpiry=", "keys_with_volatile_items="];
        let mut counts = names.iter().flat_map(|name| keyspace.split(name).skip(1));
        Ok(counts.any(|count| !count.starts_with('0')))
    }

    /// Returns the lines of INFO keyspace from both servers.
    fn keyspace(&mut self) -> Result<String> {
        Ok(self.order("INFO keyspace")?.map(|reply| reply.text()).concat())
    }

    /// Calls `visit` on every key of either server once, a page at a time, with the keys' database
    /// selected. Returns how many databases have keys.
    pub fn scan(
        &mut self,
        stage: &str,
        mut visit: impl FnMut(&mut Self, u32, &[&[u8]]) -> Result<()>,
    ) -> Result<usize> {
        let parse = |line: &str| {
            let (database, rest) = line.strip_prefix("db")?.split_once(":keys=")?;
            Some((database.parse::<u32>().ok()?, rest.split(',').next()?.parse::<u64>().ok()?))
        };
        let (databases, sizes): (BTreeSet<_>, Vec<_>) =
            self.keyspace()?.lines().filter_map(parse).unzip();
        let mut progress = Progress::new(stage);
        let mut done = 0;
        let total = sizes.iter().sum::<u64>() / 2;
        for &database in &databases {
            self.select(database)?;
            for is_candidate in [false, true] {
                let mut scan = Scan::default();
                while let Some(mut names) = scan.next_page(if is_candidate {
                    &mut self.candidate
                } else {
                    &mut self.baseline
                })? {
                    // The keys that the baseline has too were visited already.
                    if is_candidate {
                        let ask = names.iter().map(|name| Request::new("EXISTS").with(name));
                        let mut exists = self.baseline.call_all(&Vec::from_iter(ask))?.into_iter();
                        names.retain(|_| exists.next() == Some(Reply::Int(0)));
                    }
                    if !names.is_empty() {
                        visit(self, database, &Vec::from_iter(names.iter().map(Vec::as_slice)))?;
                    }
                    done += names.len() as u64;
                    progress.show(done, total);
                }
            }
        }
        Ok(databases.len())
    }
}
