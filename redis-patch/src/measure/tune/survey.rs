//! Sorts the keys into size classes, by the limits that would make each key smaller. It compares
//! each key in the baseline with the same key in a server that has the highest limits.

use std::collections::{BTreeMap, HashMap};

use super::settings::{Limit, Settings};
use super::size_class::{SizeClass, SizeClasses};
use crate::Result;
use crate::measure::data::encoding::{OtherTypes, is_packed};
use crate::measure::data::{Key, Pair, Sample};
use crate::measure::traffic::call::{Call, KeyId};
use crate::measure::traffic::capture::Capture;
use crate::measure::traffic::key_sample::KeySample;
use crate::servers::catalogue::Kind;
use crate::servers::client::{Reply, Request};

/// How many keys are sampled from each size class, and from each type's keys that are in no class.
const KEYS_PER_CLASS: usize = 4000;
const OTHER_KEYS_PER_TYPE: usize = 20_000;
/// How many members are read, for all the samples together.
const MEMBERS: usize = 800_000;
/// Keys are read in pipelines whose replies take about this many bytes.
const PAGE_BYTES: u64 = 4 << 20;
/// The bytes of overhead that a member and its value have in this program, once they are parsed.
const PARSED_MEMBER: u64 = 128;
/// A list counts as unchanged unless compression saves more than its size divided by this.
const LEAST_SAVING_DIVISOR: u64 = 20;
/// A key counts as close to a limit once it is above this share of the limit.
const CLOSE: f64 = 0.85;
/// A key with a shorter time to live, in seconds, is given this one. It would otherwise be missing
/// from the later loads, and seem to cost nothing there.
const SHORTEST_LIFE: i64 = 3600;

pub struct Survey {
    pub classes: SizeClasses,
    /// A sample for each class, in the classes' order, and then one of each type's other keys.
    pub samples: Vec<KeySample>,
    /// The keys that are in both the capture and the snapshot, each with its size class if it has
    /// one.
    pub captured_keys: HashMap<KeyId, Option<usize>>,
    /// How many keys are too large to be packed even under the highest limits.
    pub too_large: u64,
    /// How many hashes stay tables under any limits, because their fields expire.
    pub with_expiring_fields: u64,
    /// Whether any key's time to live was extended to [`SHORTEST_LIFE`].
    pub has_renewed_keys: bool,
    pub other_types: OtherTypes,
    pub settings: Settings,
    /// The encodings for which this library does the work.
    handled: Vec<&'static str>,
}

/// How one server stores a key.
struct Storage {
    encoding: String,
    memory: u64,
}

/// A key, as it is stored in the baseline and under the highest limits.
struct Found<'a> {
    name: &'a [u8],
    kind: Kind,
    baseline: Storage,
    highest: Storage,
    len: u64,
    expires_soon: bool,
}

/// A sample that is being drawn during the scan, from one class or from a type's other keys.
struct Gathering {
    sample: Sample,
    class: Option<usize>,
}

impl Storage {
    fn is_table(&self) -> bool {
        !is_packed(&self.encoding)
    }
}

impl Survey {
    /// Scans every key. The pair is the baseline, and a server that has [`Settings::highest`].
    pub fn take(
        pair: &mut Pair,
        settings: Settings,
        handled: Vec<&'static str>,
        capture: Option<&Capture>,
    ) -> Result<Self> {
        let mut this = Self {
            classes: SizeClasses::default(),
            samples: Vec::new(),
            captured_keys: HashMap::new(),
            too_large: 0,
            with_expiring_fields: 0,
            has_renewed_keys: false,
            other_types: OtherTypes::default(),
            settings,
            handled,
        };
        let memory = pair.used_memory()?;
        let has_field_expiry = pair.has_field_expiry()?;
        let mut gatherings = BTreeMap::new();
        pair.scan("Sorting the keys by the limits that they need", |pair, database, names| {
            let ids = names.iter().map(|name| KeyId::of(database, name));
            let named = ids.filter(|id| capture.is_some_and(|it| it.keys.contains(id)));
            this.captured_keys.extend(named.map(|id| (id, None)));
            let keys = look_at(pair, names, &mut this.other_types)?;
            this.renew(pair, &keys)?;
            for (key, longest) in keys.iter().zip(longest_values(pair, &keys, has_field_expiry)?) {
                this.add(database, key, longest, &mut gatherings);
            }
            Ok(())
        })?;

        // MEMORY USAGE shows how the classes compare, but Redis 8.6 overstates a table by half or
        // more. So the savings are scaled to add up to the difference in `used_memory`.
        let claimed = this.classes.list.iter().map(|class| class.keys.total.saving).sum::<f64>();
        let scale = (memory.saved() as f64 / claimed.max(1.0)).min(2.0);
        let members = MEMBERS / gatherings.len().max(8);
        let mut gatherings = Vec::from_iter(gatherings);
        gatherings.sort_by_key(|(_, it)| it.class.unwrap_or(usize::MAX));
        for ((kind, _), gathering) in gatherings {
            let class = gathering.class;
            let sample = KeySample::read(pair, kind, gathering.sample, members)?;
            if let Some(class) = class.map(|at| &mut this.classes.list[at]) {
                // Where the values are too large to time, no change is advised.
                class.keys.scale_saving(if sample.keys.is_empty() { 0.0 } else { scale });
            }
            this.samples.push(sample);
        }
        KeySample::choose_counters(&mut this.samples);
        Ok(this)
    }

    pub fn samples_of_other_keys(&self) -> &[KeySample] {
        &self.samples[self.classes.list.len()..]
    }

    pub fn class_of_sample(&self, sample: usize) -> Option<usize> {
        (sample < self.classes.list.len()).then_some(sample)
    }

    /// Returns the keys of a captured call that are in a size class, each with its class.
    pub fn classes_of<'a>(&self, call: &'a Call) -> impl Iterator<Item = (&'a [u8], usize)> {
        call.keys().filter_map(|(name, id)| Some((name, (*self.captured_keys.get(&id)?)?)))
    }

    /// Orders the classes by the size of their keys.
    pub fn rank_of(&self, class: usize) -> (u64, u64, usize) {
        let limit = self.classes.list[class].limit;
        (limit.most_entries(), limit.value, class)
    }

    fn renew(&mut self, pair: &mut Pair, keys: &[Found]) -> Result<()> {
        let renew =
            |key: &Found| Request::new("EXPIRE").with(key.name).with(SHORTEST_LIFE.to_string());
        let renewals = Vec::from_iter(keys.iter().filter(|key| key.expires_soon).map(renew));
        self.has_renewed_keys |= !renewals.is_empty();
        pair.call_all(&renewals).map(drop)
    }

    fn add(
        &mut self,
        database: u32,
        found: &Found,
        longest: Option<u64>,
        gatherings: &mut BTreeMap<(Kind, Option<Limit>), Gathering>,
    ) {
        let Found { kind, baseline, highest, len, .. } = found;
        let mut limit = longest.and_then(|longest| match &*highest.encoding {
            "intset" => self.settings.limit_for_integers(*len),
            _ => self.settings.limit_for_strings(*kind, *len, longest),
        });
        if *kind == Kind::List {
            let is_smaller =
                highest.memory + baseline.memory / LEAST_SAVING_DIVISOR < baseline.memory;
            limit = is_smaller.then_some(Limit::COMPRESSED);
        } else if highest.is_table() {
            match limit.take() {
                Some(_) => self.with_expiring_fields += 1,
                None => self.too_large += u64::from(self.settings.can_pack_strings(*kind)),
            }
        }

        let gathering = gatherings.entry((*kind, limit)).or_insert_with(|| {
            self.classes.list.extend(limit.map(|limit| SizeClass::new(*kind, limit)));
            let sample =
                Sample::new(if limit.is_some() { KEYS_PER_CLASS } else { OTHER_KEYS_PER_TYPE });
            Gathering { sample, class: limit.map(|_| self.classes.list.len() - 1) }
        });
        if let Some(at) = gathering.class {
            let class = &mut self.classes.list[at];
            let is_close = |size: u64, limit: u64| u64::from(size as f64 > CLOSE * limit as f64);
            class.keys.add(found.name, baseline.memory as f64 - highest.memory as f64);
            class.is_handled |= self.handled.contains(&&*highest.encoding);
            class.most_entries = class.most_entries.max(*len);
            class.nearly_full += is_close(*len, class.limit.most_entries());
            class.nearly_too_long += is_close(longest.unwrap_or(0), class.limit.value);
            self.captured_keys
                .entry(KeyId::of(database, found.name))
                .and_modify(|it| *it = Some(at));
        }
        gathering.sample.offer(Key { database, name: found.name.into() });
    }
}

/// Describes each named key that is of a type with members and is still in both servers.
fn look_at<'a>(
    pair: &mut Pair,
    names: &[&'a [u8]],
    others: &mut OtherTypes,
) -> Result<Vec<Found<'a>>> {
    let types = pair
        .baseline
        .call_all(&Vec::from_iter(names.iter().map(|it| Request::new("TYPE").with(it))))?;
    types.iter().for_each(|kind| others.count(&kind.text()));
    let keys = names
        .iter()
        .zip(types)
        .filter_map(|(&name, kind)| Some((name, Kind::named(&kind.text())?)));
    let keys = Vec::from_iter(keys);
    let ask = |&(name, kind): &(&[u8], Kind)| {
        let about = |command| Request::new(command).with(name);
        [
            about("OBJECT ENCODING"),
            about("MEMORY USAGE").with("SAMPLES").with("0"),
            about(kind.length()),
            about("TTL"),
        ]
    };
    let [baseline, highest] = pair.call_all(&Vec::from_iter(keys.iter().flat_map(ask)))?;
    let storage =
        |facts: &[Reply]| Storage { encoding: facts[0].text(), memory: facts[1].int() as u64 };
    let replies = baseline.chunks(4).zip(highest.chunks(4));
    let all = keys.into_iter().zip(replies).map(|((name, kind), (baseline, highest))| Found {
        name,
        kind,
        len: baseline[2].int() as u64,
        expires_soon: (0..SHORTEST_LIFE).contains(&baseline[3].int()),
        baseline: storage(baseline),
        highest: storage(highest),
    });
    Ok(all
        .filter(|it| !it.baseline.encoding.is_empty() && !it.highest.encoding.is_empty())
        .collect())
}

/// For each key, returns the bytes of its longest member or value. That is read only for a table
/// that the highest limits pack, or for a hash that may be a table because its fields expire.
fn longest_values(
    pair: &mut Pair,
    keys: &[Found],
    has_field_expiry: bool,
) -> Result<Vec<Option<u64>>> {
    let is_wanted = |key: &Found| {
        let may_expire =
            has_field_expiry && key.kind == Kind::Hash && key.highest.memory < PAGE_BYTES;
        key.baseline.is_table() && (may_expire || !key.highest.is_table())
    };
    let mut all = Vec::new();
    while all.len() < keys.len() {
        let rest = &keys[all.len()..];
        let mut bytes = 0;
        let fits = |key: &&Found| {
            let had_room = bytes < PAGE_BYTES;
            bytes += if is_wanted(key) { key.highest.memory + PARSED_MEMBER * key.len } else { 0 };
            had_room
        };
        let page = &rest[..rest.iter().take_while(fits).count()];
        let reads = page.iter().filter(|it| is_wanted(it)).map(|it| read_whole(it.kind, it.name));
        let mut replies = pair.candidate.call_all(&Vec::from_iter(reads))?.into_iter();
        all.extend(
            page.iter().map(|key| Some(longest_in(&is_wanted(key).then(|| replies.next())??))),
        );
    }
    Ok(all)
}

/// The request for every string that the limit on values applies to, in a hash, set or sorted set.
pub fn read_whole(kind: Kind, name: &[u8]) -> Request {
    match kind {
        Kind::Hash => Request::new("HGETALL").with(name),
        Kind::Set => Request::new("SMEMBERS").with(name),
        _ => Request::new("ZRANGE").with(name).with("0").with("-1"),
    }
}

pub fn longest_in(reply: &Reply) -> u64 {
    reply.items().iter().map(|item| item.bytes().len() as u64).max().unwrap_or(0)
}
