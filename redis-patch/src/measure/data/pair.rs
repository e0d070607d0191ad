//! Two servers with the same keys. The first is stock, with the operator's settings.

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

/// Bytes in the first server, and in the second.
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

pub struct Pair(pub [Server; 2]);

impl Pair {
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

    pub fn select(&mut self, database: u32) -> Result<()> {
        self.order(&format!("SELECT {database}")).map(drop)
    }

    pub fn used_memory(&mut self) -> Result<Memory> {
        Ok(Memory { before: self.0[0].used_memory()?, after: self.0[1].used_memory()? })
    }

    /// The search for expired keys would be charged to the requests that are timed.
    pub fn stop_expiring(&mut self) -> Result<()> {
        self.order("DEBUG SET-ACTIVE-EXPIRE 0").map(drop)
    }

    pub fn has_listpack_hashes(&mut self) -> Result<bool> {
        Ok(self.0[1].setting("hash-max-listpack-entries")?.is_some())
    }

    pub fn has_command(&mut self, name: &str) -> Result<bool> {
        Ok(self.0[0].order(&format!("COMMAND INFO {name}"))?.items().first() != Some(&Reply::Nil))
    }

    /// Whether any hash has a field that expires. Redis and Valkey count those under two names.
    pub fn has_field_expiry(&mut self) -> Result<bool> {
        let (keyspace, names) = (self.keyspace()?, ["subexpiry=", "keys_with_volatile_items="]);
        let mut counts = names.iter().flat_map(|name| keyspace.split(name).skip(1));
        Ok(counts.any(|count| !count.starts_with('0')))
    }

    /// The lines of INFO keyspace, from both.
    fn keyspace(&mut self) -> Result<String> {
        Ok(self.order("INFO keyspace")?.map(|reply| reply.text()).concat())
    }

    /// Shows `visit` each key of either server once, a page at a time, with its database selected.
    /// Returns how many databases have keys.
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
        let (mut progress, mut done, total) =
            (Progress::new(stage), 0, sizes.iter().sum::<u64>() / 2);
        for &database in &databases {
            self.select(database)?;
            for side in [0, 1] {
                let mut scan = Scan::default();
                while let Some(mut names) = scan.next_page(&mut self.0[side])? {
                    if side == 1 {
                        let ask = names.iter().map(|name| Request::new("EXISTS").with(name));
                        let mut in_first = self.0[0].call_all(&Vec::from_iter(ask))?.into_iter();
                        names.retain(|_| in_first.next() == Some(Reply::Int(0)));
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
