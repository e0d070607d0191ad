//! Whether a key is the same in both servers, though time passes between the two looks.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::{Duration, Instant};

use crate::Result;
use crate::servers::client::{Reply, Request};
use crate::servers::server::pause;

use super::pair::Pair;

/// A server holds its replies in memory, so DUMPs are asked for about this much at a time.
const DUMP_BYTES: u64 = 8 << 20;
const TYPES: [&str; 6] = ["string", "list", "set", "zset", "hash", "stream"];

#[derive(Clone)]
pub struct Fingerprint {
    pub kind: String,
    pub encoding: String,
    pub memory: u64,
    expiry: Reply,
    digest: Reply,
    /// `None` if there is no such key.
    dump: Option<u64>,
}

impl Fingerprint {
    pub fn exists(&self) -> bool {
        self.dump.is_some()
    }

    /// Each process fills a hash table in an order of its own, and a module's type may have one.
    pub fn is_unordered(&self) -> bool {
        self.encoding == "hashtable" || !TYPES.contains(&&*self.kind)
    }

    fn set_dump(&mut self, dump: &Reply) -> Result<()> {
        let mut hasher = DefaultHasher::new();
        match dump {
            Reply::Bytes(bytes) if self.is_unordered() => bytes.len().hash(&mut hasher),
            Reply::Bytes(bytes) => bytes.hash(&mut hasher),
            Reply::Error(error) => return Err(format!("a server refuses DUMP: {error}")),
            _ => return Ok(()),
        }
        self.dump = Some(hasher.finish());
        Ok(())
    }
}

pub fn difference([stock, patched]: &[Fingerprint; 2]) -> Option<String> {
    Some(match (stock.exists(), patched.exists()) {
        (false, false) => return None,
        (true, false) => "only in stock".into(),
        (false, true) => "only in patched".into(),
        _ if stock.digest != patched.digest => "another digest".into(),
        _ if stock.encoding != patched.encoding => {
            format!("{} in stock, {} in patched", stock.encoding, patched.encoding)
        }
        _ if stock.dump != patched.dump => "another DUMP".into(),
        _ if stock.expiry != patched.expiry => "another time of expiry".into(),
        _ => return None,
    })
}

fn about(commands: &[&str], keys: &[&[u8]]) -> Vec<Request> {
    let each = |key| commands.iter().map(move |command| Request::new(command).with(key));
    keys.iter().flat_map(each).collect()
}

pub fn take(pair: &mut Pair, keys: &[&[u8]]) -> Result<Vec<[Fingerprint; 2]>> {
    // Before Redis 7, both refuse the last alike.
    let facts =
        pair.call_all(&about(&["TYPE", "OBJECT ENCODING", "MEMORY USAGE", "PEXPIRETIME"], keys))?;
    let from_facts = |facts: &[Reply]| Fingerprint {
        kind: facts[0].text(),
        encoding: facts[1].text(),
        memory: facts[2].int() as u64,
        expiry: facts[3].clone(),
        digest: Reply::Nil,
        dump: None,
    };
    let mut prints: Vec<_> =
        (0..keys.len()).map(|key| [0, 1].map(|side| from_facts(&facts[side][4 * key..]))).collect();

    let (mut first, mut bytes) = (0, 0);
    for last in 0..keys.len() {
        bytes += prints[last][0].memory;
        if bytes >= DUMP_BYTES || last + 1 == keys.len() {
            let contents =
                pair.call_all(&about(&["DEBUG DIGEST-VALUE", "DUMP"], &keys[first..=last]))?;
            for (side, replies) in contents.iter().enumerate() {
                for (both, replies) in prints[first..].iter_mut().zip(replies.chunks(2)) {
                    both[side].digest = replies[0].clone();
                    both[side].set_dump(&replies[1])?;
                }
            }
            (first, bytes) = (last + 1, 0);
        }
    }
    Ok(prints)
}

/// Looks again at a key that differed. If it expired in between, it is now gone from both.
pub fn retake(pair: &mut Pair, key: &[u8], may_wait: bool) -> Result<[Fingerprint; 2]> {
    let mut both = take(pair, &[key])?.remove(0);
    if difference(&both).is_some() {
        both = take(pair, &[key])?.remove(0);
    }
    let is_unsettled = |both: &[Fingerprint; 2]| {
        difference(both).is_some() && both.iter().any(|one| one.kind == "hash")
    };
    if may_wait && is_unsettled(&both) && drop_expiring_fields(pair, key)? {
        // Fields that have expired stay in a DUMP until each server gets round to them.
        let started = Instant::now();
        while is_unsettled(&both) && started.elapsed() < Duration::from_secs(5) {
            pause()?;
            both = take(pair, &[key])?.remove(0);
        }
    }
    Ok(both)
}

/// Removes from both copies the fields that have under a minute left. Returns whether fields can
/// expire in this release at all.
fn drop_expiring_fields(pair: &mut Pair, key: &[u8]) -> Result<bool> {
    let start = |command| Request::new(command).with(key);
    let [fields, _] = pair.call_all(&[start("HKEYS")])?;
    let fields = fields[0].items();
    let time_left = |field: &[u8]| start("HPTTL").with("FIELDS").with("1").with(field);
    let requests: Vec<_> =
        fields.iter().map(|field| time_left(field.bytes())).chain([time_left(b"")]).collect();
    let [times, _] = pair.call_all(&requests)?;
    let is_expiring =
        |time: &Reply| time.items().first().is_some_and(|time| (0..60_000).contains(&time.int()));
    let expiring = fields.iter().zip(&times).filter(|(_, time)| is_expiring(time));
    pair.call_all(
        &expiring.map(|(field, _)| start("HDEL").with(field.bytes())).collect::<Vec<_>>(),
    )?;
    Ok(!times[fields.len()].is_error())
}
