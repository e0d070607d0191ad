//! The keys that a workload runs on.

use ziplist_rs::Result;
use ziplist_rs::servers::client::Request;
use ziplist_rs::servers::random::Rng;
use ziplist_rs::servers::server::Server;

use crate::shape::{Run, Shape};

/// Only this many distinct keys are generated. Any further keys are copies of them.
const MOST_ORIGINALS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyType {
    Hash,
    /// Every field has a time to live.
    ExpiringHash,
    Set,
    SortedSet,
    List,
    CompressedList,
    /// Each entry has four fields.
    Stream,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Keys {
    pub kind: KeyType,
    /// The number of fields, members, elements or entries in each key.
    pub size: usize,
    /// The shape of a hash's fields, a set's or sorted set's members, or a list's elements.
    pub member: Shape,
    /// The shape of a hash's or stream's values, or of a sorted set's scores.
    pub value: Shape,
    pub count: usize,
    /// Whether the stock server's limits are raised too. If not, it gets 128 entries and 64 bytes.
    pub is_packed_in_stock: bool,
}

impl Keys {
    pub const fn new(kind: KeyType, size: usize, member: Shape, value: Shape) -> Self {
        Self { kind, size, member, value, count: MOST_ORIGINALS, is_packed_in_stock: true }
    }

    pub fn describe(&self) -> String {
        let size = self.size;
        let member = self.member.name();
        let value = self.value.name();
        match self.kind {
            KeyType::Hash => format!("hash of {size}, {member}: {value}"),
            KeyType::ExpiringHash => format!("expiring hash of {size}, {member}: {value}"),
            KeyType::Set => format!("set of {size}, {member}"),
            KeyType::SortedSet => format!("sorted set of {size}, {member}: {value}"),
            KeyType::List => format!("list of {size}, {member}"),
            KeyType::CompressedList => format!("compressed list of {size}, {member}"),
            KeyType::Stream => format!("stream of {size}, {value}"),
        }
    }

    pub fn name(key: usize) -> String {
        format!("key:{key}")
    }

    /// The member that the key was created with at `position`. A position beyond the key's size
    /// gives a member that the key lacks.
    pub fn member(&self, key: usize, position: usize) -> Vec<u8> {
        let random = &mut Rng::with_seed((position * MOST_ORIGINALS + key % MOST_ORIGINALS) as u64);
        let mut member = self.member.nth(position, random);
        if let Shape::Run(run) = self.member {
            member = self.in_run(run, position).unwrap_or(member);
            member.extend(position.to_string().bytes());
        }
        member
    }

    /// A value for that position. Most shapes give a different one at each call.
    pub fn value(&self, key: usize, position: usize, random: &mut Rng) -> Vec<u8> {
        match self.value {
            Shape::Member => self.member(key, position),
            Shape::Rising | Shape::RisingFraction => self.value.nth(position, random),
            Shape::Run(run) => self.in_run(run, position).unwrap_or(self.value.any(random)),
            other => other.any(random),
        }
    }

    fn in_run(&self, run: Run, position: usize) -> Option<Vec<u8>> {
        (run.from..run.to).contains(&(1000 * position / self.size)).then(|| vec![b'x'; run.bytes])
    }

    /// Replaces the server's data with these keys. Returns `false` if the server does not support
    /// this type of key, or does not pack it.
    pub fn create(&self, server: &mut Server, is_stock: bool) -> Result<bool> {
        server.order("FLUSHALL")?;
        let depth = u8::from(self.kind == KeyType::CompressedList);
        server.order(&format!("CONFIG SET list-compress-depth {depth}"))?;
        for kind in ["hash-max-ziplist", "zset-max-ziplist", "set-max-listpack"] {
            for (limit, default) in [("entries", 128), ("value", 64)] {
                let most = if is_stock && !self.is_packed_in_stock { default } else { 10_000 };
                // An older release refuses the limits for sets. The check of the encoding below
                // notices that.
                server.call(&Request::new(&format!("CONFIG SET {kind}-{limit} {most}")))?;
            }
        }
        let random = &mut Rng::with_seed(1);
        for key in 0..self.count.min(MOST_ORIGINALS) {
            for first in (0..self.size).step_by(1000) {
                let requests = self.additions(key, first..self.size.min(first + 1000), random);
                if server.call_all(&requests)?.iter().any(|reply| reply.is_error()) {
                    return Ok(false);
                }
            }
        }
        for original in (0..MOST_ORIGINALS).filter(|_| self.count > MOST_ORIGINALS) {
            let dump = server.call(&Request::new("DUMP").with(Self::name(original)))?;
            let copy =
                |key| Request::new("RESTORE").with(Self::name(key)).with("0").with(dump.bytes());
            let copies = (original + MOST_ORIGINALS..self.count).step_by(MOST_ORIGINALS).map(copy);
            server.call_all(&copies.collect::<Vec<_>>())?;
        }
        Ok(server.order(&format!("OBJECT ENCODING {}", Self::name(0)))?.text() != "hashtable")
    }

    fn additions(
        &self,
        key: usize,
        positions: std::ops::Range<usize>,
        random: &mut Rng,
    ) -> Vec<Request> {
        let start = |command| Request::new(command).with(Self::name(key));
        let members = positions.clone().map(|position| self.member(key, position));
        let mut next_position = positions.clone().cycle();
        let mut value = || self.value(key, next_position.next().unwrap_or(0), random);
        let mut requests = match self.kind {
            KeyType::Hash | KeyType::ExpiringHash => {
                vec![members.clone().fold(start("HSET"), |all, it| all.with(it).with(value()))]
            }
            KeyType::SortedSet => {
                vec![members.clone().fold(start("ZADD"), |all, it| all.with(value()).with(it))]
            }
            KeyType::Set => vec![members.clone().fold(start("SADD"), Request::with)],
            KeyType::List | KeyType::CompressedList => {
                vec![members.clone().fold(start("RPUSH"), Request::with)]
            }
            KeyType::Stream => Vec::from_iter(positions.map(|position| {
                let id = start("XADD").with((position + 1).to_string());
                ["a", "b", "c", "d"].iter().fold(id, |all, field| all.with(field).with(value()))
            })),
        };
        if self.kind == KeyType::ExpiringHash {
            let expire = start("HEXPIRE").with("90000").with("FIELDS").with("1");
            requests.extend(members.map(|field| expire.clone().with(field)));
        }
        requests
    }
}
