//! Decides whether a key is the same in both servers, allowing for the time that passes between
//! reading one and the other.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::RangeInclusive;

use super::expiry::{ask_of_each_field, await_expired_fields, settle_expiring_fields};
use super::{Pair, encoding};
use crate::servers::client::{Reply, Request};
use crate::{Result, failure};

/// A server buffers its replies in memory, so DUMPs are requested about this many bytes at a time.
/// A larger key is not dumped, since that takes two more copies of it. Only its serialized length
/// is compared.
const DUMP_BYTES: u64 = 8 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Comparison {
    /// The values must be the same, and stored in the same way.
    Bytes,
    /// The values must be the same, but encodings may differ, because the servers have different
    /// settings.
    Values,
    /// Only the digests must be the same. This is for use after writes that depend on a server's
    /// clock or on the order of its hash tables.
    Digests,
}

#[derive(Clone)]
pub struct Fingerprint {
    pub kind: String,
    pub encoding: String,
    pub memory: u64,
    /// The range in which the key's expiry lies, as Unix time in milliseconds. It is negative if
    /// the key does not expire.
    expiry: RangeInclusive<i64>,
    digest: Reply,
    /// A hash of the key's DUMP or of its length, or `None` if there is no such key.
    dump: Option<u64>,
    /// A hash of the fields' expiry times, if comparing the DUMPs does not cover those.
    field_expiry: u64,
    /// Whether the key is larger than [`DUMP_BYTES`] in either server.
    is_too_large: bool,
}

impl Fingerprint {
    pub fn exists(&self) -> bool {
        self.dump.is_some()
    }

    /// Returns a hash that is the same for keys with the same values.
    pub fn values_hash(&self) -> u64 {
        hash_of((self.exists(), &self.digest))
    }

    /// Whether only the length of the key's DUMP is compared. Each process orders a hash table
    /// differently, and an unknown type or encoding may be a hash table.
    pub fn is_compared_by_length(&self) -> bool {
        self.is_too_large || !encoding::is_in_order(&self.kind, &self.encoding)
    }

    /// `facts` are the replies to [`Fingerprinter::ask_facts`].
    fn from_facts(facts: &[Reply]) -> Self {
        let now = |time: &Reply| {
            let part = |at: usize| {
                time.items().get(at).and_then(|it| it.text().parse::<i64>().ok()).unwrap_or(0)
            };
            part(0) * 1000 + part(1) / 1000
        };
        let expiry = match &facts[3..] {
            [before, Reply::Int(left @ 0..), after] => {
                left.saturating_add(now(before) - 1)..=left.saturating_add(now(after) + 1)
            }
            [time] | [_, time, _] => time.int()..=time.int(),
            _ => unreachable!("there are no other questions"),
        };
        let kind = facts[0].text();
        let encoding = facts[1].text();
        let memory = facts[2].int() as u64;
        Self {
            kind,
            encoding,
            memory,
            expiry,
            digest: Reply::Nil,
            dump: None,
            field_expiry: 0,
            is_too_large: false,
        }
    }

    fn set_dump(&mut self, dump: &Reply) -> Result<()> {
        self.dump = match dump {
            Reply::Bytes(_) if self.is_too_large => {
                dump.text().split(' ').find(|it| it.starts_with("serializedlength:")).map(hash_of)
            }
            Reply::Error(error) if self.is_too_large && error.contains("no such key") => None,
            Reply::Bytes(bytes) if self.is_compared_by_length() => Some(hash_of(bytes.len())),
            // The DUMP starts with the type and a cached time of the next expiry, and ends with a
            // checksum. Those are left out.
            Reply::Bytes(bytes) if self.encoding == "listpackex" => {
                Some(hash_of(bytes.get(9..bytes.len().saturating_sub(8))))
            }
            Reply::Bytes(bytes) => Some(hash_of(bytes)),
            Reply::Error(error) => return Err(failure!("a server refuses DUMP: {error}")),
            _ => None,
        };
        Ok(())
    }
}

fn hash_of(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Takes fingerprints, using the commands that the servers' release has.
pub struct Fingerprinter {
    comparison: Comparison,
    has_expiry_time: bool,
    has_field_expiry: bool,
}

impl Fingerprinter {
    pub fn new(pair: &mut Pair, comparison: Comparison) -> Result<Self> {
        let has_field_expiry = pair.has_field_expiry()?;
        Ok(Self { comparison, has_expiry_time: pair.has_command("PEXPIRETIME")?, has_field_expiry })
    }

    pub fn difference(&self, both @ [stock, patched]: &[Fingerprint; 2]) -> Option<String> {
        let overlap = stock.expiry.start().max(patched.expiry.start())
            <= stock.expiry.end().min(patched.expiry.end());
        Some(match (stock.exists(), patched.exists()) {
            (false, false) => return None,
            (true, false) => "only in stock".into(),
            (false, true) => "only in patched".into(),
            _ if stock.digest != patched.digest => "another digest".into(),
            _ if self.comparison == Comparison::Digests => return None,
            _ if stock.encoding != patched.encoding && self.comparison == Comparison::Bytes => {
                format!("{} in stock, {} in patched", stock.encoding, patched.encoding)
            }
            _ if stock.field_expiry != patched.field_expiry => {
                "another time of expiry in a field".into()
            }
            _ if stock.dump != patched.dump && self.is_stored_alike(both) => "another DUMP".into(),
            _ if !overlap => "another time of expiry".into(),
            _ => return None,
        })
    }

    fn is_stored_alike(&self, [stock, patched]: &[Fingerprint; 2]) -> bool {
        self.comparison == Comparison::Bytes
            || stock.encoding == patched.encoding && stock.kind != "list"
    }

    fn ask_facts(&self, key: &[u8]) -> Vec<Request> {
        let about = |command| Request::new(command).with(key);
        let mut requests = vec![
            about("TYPE"),
            about("OBJECT ENCODING"),
            about("MEMORY USAGE").with("SAMPLES").with("0"),
        ];
        match self.has_expiry_time {
            true => requests.push(about("PEXPIRETIME")),
            false => requests.extend([Request::new("TIME"), about("PTTL"), Request::new("TIME")]),
        }
        requests
    }

    pub fn take(&self, pair: &mut Pair, keys: &[&[u8]]) -> Result<Vec<[Fingerprint; 2]>> {
        let requests: Vec<_> = keys.iter().flat_map(|key| self.ask_facts(key)).collect();
        let facts = pair.call_all(&requests)?;
        let each = requests.len() / keys.len();
        let of_key = |key: usize| {
            facts.each_ref().map(|facts| Fingerprint::from_facts(&facts[each * key..][..each]))
        };
        let mut prints: Vec<_> = (0..keys.len()).map(of_key).collect();

        let mut first = 0;
        let mut bytes = 0;
        for last in 0..keys.len() {
            let [baseline, candidate] = &prints[last];
            let memory = baseline.memory.max(candidate.memory);
            prints[last].iter_mut().for_each(|it| it.is_too_large = memory > DUMP_BYTES);
            bytes += if memory > DUMP_BYTES { 0 } else { memory };
            if bytes >= DUMP_BYTES || last + 1 == keys.len() {
                self.add_contents(pair, &keys[first..=last], &mut prints[first..=last])?;
                first = last + 1;
                bytes = 0;
            }
        }
        Ok(prints)
    }

    fn add_contents(
        &self,
        pair: &mut Pair,
        keys: &[&[u8]],
        prints: &mut [[Fingerprint; 2]],
    ) -> Result<()> {
        let ask = |(key, [baseline, _]): (&&[u8], &[Fingerprint; 2])| {
            ["DEBUG DIGEST-VALUE", if baseline.is_too_large { "DEBUG OBJECT" } else { "DUMP" }]
                .map(|command| Request::new(command).with(key))
        };
        for (side, replies) in pair
            .call_all(&Vec::from_iter(keys.iter().zip(&*prints).flat_map(ask)))?
            .iter()
            .enumerate()
        {
            for (both, replies) in prints.iter_mut().zip(replies.chunks(2)) {
                if let Reply::Error(error) = &replies[0] {
                    return Err(failure!("a server refuses DEBUG DIGEST-VALUE: {error}"));
                }
                both[side].digest = replies[0].clone();
                both[side].set_dump(&replies[1])?;
            }
        }
        for (key, both) in keys.iter().zip(prints) {
            let is_stored_alike = self.is_stored_alike(both);
            let [baseline, candidate] = &mut *both;
            if baseline.kind == "zset" && !is_stored_alike && baseline.digest != candidate.digest {
                [baseline.digest, candidate.digest] = members_and_scores(pair, key)?;
            }
            let is_in_dump = !baseline.is_compared_by_length() && is_stored_alike;
            if self.has_field_expiry && baseline.kind == "hash" && !is_in_dump {
                ask_of_each_field(pair, "HPEXPIRETIME", key, |_, _, times| {
                    both.iter_mut().zip(times).for_each(|(it, times)| {
                        it.field_expiry = hash_of((it.field_expiry, times))
                    });
                    Ok(())
                })?;
            }
        }
        Ok(())
    }

    /// Looks again at a key that differed. If it expired in between, it is now gone from both.
    pub fn retake(&self, pair: &mut Pair, key: &[u8]) -> Result<[Fingerprint; 2]> {
        let look = |pair: &mut Pair| Result::<_>::Ok(self.take(pair, &[key])?.remove(0));
        let mut both = look(pair)?;
        if self.difference(&both).is_some() {
            forget_idempotent_ids(pair, key)?;
            both = look(pair)?;
        }
        let is_hash = both.iter().any(|one| one.kind == "hash");
        if self.has_field_expiry && is_hash && self.difference(&both).is_some() {
            settle_expiring_fields(pair, key, None)?;
            await_expired_fields(pair, key)?;
            both = look(pair)?;
        }
        Ok(both)
    }
}

/// Returns a digest of a sorted set in each server, in which -0 and 0 are the same score. Packing a
/// sorted set turns -0 into 0, which changes its DEBUG DIGEST-VALUE.
fn members_and_scores(pair: &mut Pair, key: &[u8]) -> Result<[Reply; 2]> {
    let read =
        ["0", "-1", "WITHSCORES"].into_iter().fold(Request::new("ZRANGE").with(key), Request::with);
    Ok(pair.call_all(&[read])?.map(|replies| {
        let score = |text: &Reply| text.text().parse::<f64>().ok().map(|it| (it + 0.0).to_bits());
        let members = replies[0].items().chunks_exact(2).map(|it| (it[0].bytes(), score(&it[1])));
        Reply::Int(hash_of(Vec::from_iter(members)) as i64)
    }))
}

/// Makes both servers forget a stream's idempotency IDs, from `XADD ... IDMP`. The DUMP includes
/// them, and each server drops them at its own pace. Changing their lifetime drops them all.
fn forget_idempotent_ids(pair: &mut Pair, key: &[u8]) -> Result<()> {
    let [info, _] = pair.call_all(&[Request::new("XINFO STREAM").with(key)])?;
    if info[0].field("iids-added").is_some_and(|added| added.int() > 0) {
        let last = |seconds| Request::new("XCFGSET").with(key).with("IDMP-DURATION").with(seconds);
        pair.call_all(&["1", "2"].map(last))?;
    }
    Ok(())
}
