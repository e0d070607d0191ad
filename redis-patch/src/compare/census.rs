//! Going through every key of every database.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::hash::{BuildHasher, RandomState};

use crate::Result;
use crate::servers::client::{Reply, preview};
use crate::servers::random::Random;

use super::fingerprint::{self, Fingerprint, difference};
use super::pair::Pair;
use super::progress::Progress;

const MOST_NAMED: usize = 10;
/// Of each type. Enough that a large keyspace is as cold in the timing as it is in service.
const MOST_SAMPLED: usize = 20_000;

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub keys: u64,
    pub bytes: u64,
}

pub struct Key {
    pub database: u32,
    pub name: Vec<u8>,
    pub memory: u64,
}

#[derive(Default)]
pub struct Served {
    pub tally: Tally,
    pub sample: Vec<Key>,
}

#[derive(Default)]
pub struct Census {
    pub databases: usize,
    pub all: Tally,
    pub unordered: u64,
    pub differing: u64,
    pub first_differences: Vec<String>,
    /// By type, the keys that are in an encoding of ours.
    pub served: BTreeMap<String, Served>,
}

impl Tally {
    fn add(&mut self, bytes: u64) {
        (self.keys, self.bytes) = (self.keys + 1, self.bytes + bytes);
    }
}

impl Census {
    fn record(
        &mut self,
        key: Key,
        both: &[Fingerprint; 2],
        encodings: &[&str],
        random: &mut Random,
    ) {
        let patched = &both[1];
        if let Some(difference) = difference(both) {
            self.differing += 1;
            if self.first_differences.len() < MOST_NAMED {
                let (database, name) = (key.database, preview(&key.name, 80));
                self.first_differences.push(format!("db {database}, \"{name}\": {difference}"));
            }
        } else if !patched.exists() {
            return;
        }
        self.all.add(key.memory);
        self.unordered += u64::from(patched.is_unordered());
        if encodings.contains(&&*patched.encoding) {
            let Served { tally, sample } = self.served.entry(patched.kind.clone()).or_default();
            tally.add(key.memory);
            if sample.len() < MOST_SAMPLED {
                sample.push(key);
            } else if let Some(slot) = sample.get_mut(random.below(tally.keys as usize)) {
                *slot = key;
            }
        }
    }
}

pub fn take(pair: &mut Pair, encodings: &[&str]) -> Result<Census> {
    let (databases, total) = keyspace(pair)?;
    let mut census = Census { databases: databases.len(), ..Census::default() };
    let (mut progress, mut done, random) =
        (Progress::new("Comparing every key"), 0, &mut Random(1));
    let hashers = [RandomState::new(), RandomState::new()];
    for database in databases {
        pair.order(&format!("SELECT {database}"))?;
        // SCAN may repeat a key, and the second server repeats the first's.
        let mut seen = HashSet::new();
        for side in [0, 1] {
            let mut cursor = Some("0".to_owned());
            while let Some(at) = cursor {
                let page = pair.0[side].order(&format!("SCAN {at} COUNT 1000"))?;
                let [next, keys] = page.items() else {
                    return Err("SCAN gave an odd reply".into());
                };
                cursor = Some(next.text()).filter(|next| next != "0");
                let is_new = |key: &&[u8]| {
                    seen.insert(hashers.each_ref().map(|hasher| hasher.hash_one(key)))
                };
                let keys: Vec<_> = keys.items().iter().map(Reply::bytes).filter(is_new).collect();
                for (&name, mut both) in keys.iter().zip(fingerprint::take(pair, &keys)?) {
                    if difference(&both).is_some() {
                        // Once a difference is certain, no other is worth waiting for.
                        both = fingerprint::retake(pair, name, census.differing == 0)?;
                    }
                    let key = Key { database, name: name.into(), memory: both[1].memory };
                    census.record(key, &both, encodings, random);
                }
                done += keys.len() as u64;
                progress.show(done, total);
            }
        }
    }
    Ok(census)
}

/// The databases that either server uses, and about how many keys they hold.
fn keyspace(pair: &mut Pair) -> Result<(BTreeSet<u32>, u64)> {
    let parse = |line: &str| {
        let (database, rest) = line.strip_prefix("db")?.split_once(":keys=")?;
        Some((database.parse::<u32>().ok()?, rest.split(',').next()?.parse::<u64>().ok()?))
    };
    let text = pair.order("INFO keyspace")?.map(|reply| reply.text()).concat();
    let (databases, sizes): (_, Vec<_>) = text.lines().filter_map(parse).unzip();
    Ok((databases, sizes.iter().sum::<u64>() / 2))
}
