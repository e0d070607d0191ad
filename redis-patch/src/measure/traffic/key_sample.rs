//! A sample of the keys of one type, on which requests are invented.

use super::reply_size::{self, KeySize};
use super::sampled_key::SampledKey;
use crate::Result;
use crate::measure::data::expiry::{LATER, settle_expiring_fields};
use crate::measure::data::{Key, Pair, Sample};
use crate::servers::catalogue::{Kind, Template};
use crate::servers::client::Request;
use crate::servers::random::Rng;

const KEYS_PER_PAGE: usize = 50;
/// The bytes that a typical member takes in a hash table, including the table's overhead.
const BYTES_PER_MEMBER: u64 = 128;

/// How many bytes of a stream may be read. That is more than for other types, because only the
/// entries' IDs are kept.
const STREAM_BYTES: u64 = 1 << 20;

pub struct KeySample {
    pub kind: Kind,
    pub keys: Vec<SampledKey>,
    /// How many of the operator's keys the sample stands for.
    pub population: u64,
}

impl KeySample {
    /// Reads some members of each key from the stock server. It reads about `members` in total, or
    /// fewer if they are long.
    pub fn read(pair: &mut Pair, kind: Kind, mut sample: Sample, members: usize) -> Result<Self> {
        let each = (members / sample.keys.len().max(1)).clamp(4, 512);
        let random = &mut Rng::with_seed(3);
        let wanted = |size: KeySize| {
            (each as u64 * BYTES_PER_MEMBER / size.per_member()).clamp(2, each as u64) as usize
        };
        sample.keys.sort_by_key(|key| key.database);
        let mut this = Self { kind, keys: Vec::new(), population: sample.population };
        let mut room = 2 * members as u64 * BYTES_PER_MEMBER;
        let mut longest = 0;
        let runs = sample.keys.chunk_by(|a, b| a.database == b.database);
        for keys in runs.flat_map(|run| run.chunks(KEYS_PER_PAGE)) {
            pair.select(keys[0].database)?;
            let ask = keys.iter().flat_map(|key| KeySize::ask(&key.name, kind.length()));
            let sizes = pair.baseline.call_all(&Vec::from_iter(ask))?;
            for (key, size) in keys.iter().zip(sizes.chunks(2).map(KeySize::of)) {
                let read = read_some(kind, key, size, wanted(size), random);
                // Once the sample has used up its bytes, only a key larger than all before it is
                // added.
                if size.of_reply(&read.0) > reply_size::LARGEST || room == 0 && size.len <= longest
                {
                    continue;
                }
                let content = pair.baseline.call(&read)?;
                let sampled = SampledKey::new(kind, key, size, &content, wanted(size), random);
                let kept =
                    sampled.iter().flat_map(SampledKey::names).map(<[u8]>::len).sum::<usize>();
                room = room.saturating_sub(kept as u64);
                longest = longest.max(size.len);
                this.keys.extend(sampled);
            }
        }
        if kind == Kind::Hash && pair.has_field_expiry()? {
            this.find_expiring_fields(pair)?;
        }
        Ok(this)
    }

    /// The keys that a template can be called on.
    pub fn suited(&self, template: &Template) -> Vec<&SampledKey> {
        let requests = template.outlines();
        let is_suited = |it: &&SampledKey| {
            self.kind == template.kind
                && it.meets(template.need)
                && requests
                    .iter()
                    .all(|request| it.size.of_reply(&request.0) <= reply_size::LARGEST)
        };
        self.keys.iter().filter(is_suited).collect()
    }

    fn find_expiring_fields(&mut self, pair: &mut Pair) -> Result<()> {
        for run in self.keys.chunk_by_mut(|a, b| a.key.database == b.key.database) {
            pair.select(run[0].key.database)?;
            for page in run.chunks_mut(KEYS_PER_PAGE) {
                let ask = |it: &SampledKey| {
                    let start = Request::new("HPTTL")
                        .with(&it.key.name)
                        .with("FIELDS")
                        .with(it.names().len().to_string());
                    [
                        it.names().fold(start, Request::with),
                        Request::new("OBJECT ENCODING").with(&it.key.name),
                    ]
                };
                let replies = pair.baseline.call_all(&Vec::from_iter(page.iter().flat_map(ask)))?;
                for (key, replies) in page.iter_mut().zip(replies.chunks(2)) {
                    key.has_expiring_fields = replies[0].items().iter().any(|left| left.int() >= 0)
                        || replies[1].bytes() == b"listpackex";
                }
            }
        }
        Ok(())
    }

    /// Decides which hashes HINCRBY is called on. If some hashes hold mostly numbers, only those
    /// are used, and not, say, a session that happens to hold a numeric ID.
    pub fn choose_counters(samples: &mut [Self]) {
        let mut keys = Vec::from_iter(samples.iter_mut().flat_map(|sample| &mut sample.keys));
        if keys.iter().any(|it| it.is_mostly_numbers()) {
            keys.iter_mut()
                .filter(|it| !it.is_mostly_numbers())
                .for_each(|it| it.forget_counters());
        }
    }

    /// Like [`Self::stop_expiry`], but also drops the keys in which expiry has made the servers
    /// differ.
    pub fn keep_unexpired(&mut self, pair: &mut Pair) -> Result<()> {
        let mut is_kept = self.stop_expiry(pair)?.into_iter();
        self.keys.retain(|_| is_kept.next() == Some(true));
        Ok(())
    }

    /// Stops the keys and their fields from expiring. Returns, for each key, whether both servers
    /// still have it, with the same number of fields.
    pub fn stop_expiry(&self, pair: &mut Pair) -> Result<Vec<bool>> {
        let mut is_kept = Vec::new();
        for run in self.keys.chunk_by(|a, b| a.key.database == b.key.database) {
            pair.select(run[0].key.database)?;
            let ask = |it: &SampledKey| {
                ["PERSIST", "EXISTS"].map(|command| Request::new(command).with(&it.key.name))
            };
            let [baseline, candidate] = pair.call_all(&Vec::from_iter(run.iter().flat_map(ask)))?;
            for (at, sampled) in run.iter().enumerate() {
                let mut is_alike = baseline[2 * at + 1].int() + candidate[2 * at + 1].int() == 2;
                if is_alike && sampled.has_expiring_fields {
                    settle_expiring_fields(pair, &sampled.key.name, Some(LATER))?;
                    // One server may have dropped an expired field that the other still holds.
                    let [baseline_len, candidate_len] =
                        pair.call_all(&[Request::new("HLEN").with(&sampled.key.name)])?;
                    is_alike = baseline_len == candidate_len;
                }
                is_kept.push(is_alike);
            }
        }
        Ok(is_kept)
    }
}

fn read_some(kind: Kind, key: &Key, size: KeySize, count: usize, random: &mut Rng) -> Request {
    let first = random.usize(..(size.len as usize).saturating_sub(count) + 1);
    let (command, rest) = match kind {
        Kind::Hash => ("HSCAN", format!("0 COUNT {count}")),
        Kind::SortedSet => ("ZSCAN", format!("0 COUNT {count}")),
        Kind::Set => ("SSCAN", format!("0 COUNT {count}")),
        Kind::List => ("LRANGE", format!("{first} {}", first + count - 1)),
        Kind::Stream => (
            "XRANGE",
            format!(
                "- + COUNT {}",
                count.max((STREAM_BYTES / size.per_member()).min(200) as usize)
            ),
        ),
    };
    rest.split(' ').fold(Request::new(command).with(&key.name), Request::with)
}
