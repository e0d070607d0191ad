//! Sorts the keys into size classes, by the limits that would make each smaller.

use std::collections::{BTreeMap, HashMap};

use super::settings::{Limit, Settings};
use super::size_class::{SizeClass, SizeClasses};
use crate::Result;
use crate::measure::data::encoding::{OtherTypes, is_packed};
use crate::measure::data::{Key, Pair, Sample};
use crate::measure::traffic::call::{Call, KeyId};
use crate::measure::traffic::capture::Capture;
use crate::measure::traffic::command::Kind;
use crate::measure::traffic::key_sample::KeySample;
use crate::servers::client::{Reply, Request};

const KEYS_PER_CLASS: usize = 4000;
const UNCHANGING_KEYS: usize = 20_000;
/// For all the samples together.
const MEMBERS: usize = 800_000;
/// Keys are read about this much at a time.
const PAGE_BYTES: u64 = 4 << 20;
/// What a member and its value take in this program, besides their bytes.
const PARSED_MEMBER: u64 = 128;
/// A list that compression shrinks by less is taken to be unchanged.
const LEAST_SHARE: u64 = 20;
/// A key is close to a limit from this share of it.
const CLOSE: f64 = 0.85;
/// In seconds. A key with less to live would be gone from the later loads, and cost nothing there.
const SHORTEST_LIFE: i64 = 3600;

pub struct Survey {
    pub classes: SizeClasses,
    /// One for each class, and then for each type's other keys.
    pub samples: Vec<KeySample>,
    /// Those of a capture's keys that the snapshot has, with the class of each.
    pub captured_keys: HashMap<KeyId, Option<usize>>,
    /// How many keys are tables even under the highest limits: by their size,
    pub too_large: u64,
    /// and because their fields expire.
    pub with_expiring_fields: u64,
    /// Some keys were given longer to live.
    pub has_renewed_keys: bool,
    pub other_types: OtherTypes,
    pub settings: Settings,
    /// The encodings for which this library does the work.
    handled: Vec<&'static str>,
}

/// A key in one server.
struct Storage {
    encoding: String,
    memory: u64,
}

/// A key, as today and under the highest limits.
struct Found<'a> {
    name: &'a [u8],
    kind: Kind,
    today: Storage,
    at_most: Storage,
    len: u64,
    expires_soon: bool,
}

/// The keys of a class, or a type's other keys, as they are met.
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
    /// The second server has [`Settings::highest`].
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
        let (memory, has_field_expiry) = (pair.used_memory()?, pair.has_field_expiry()?);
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

        // MEMORY USAGE tells the classes apart, but Redis 8.6 overstates a table by half or more.
        let claimed = this.classes.0.iter().map(|class| class.keys.total.saving).sum::<f64>();
        let scale = (memory.saved() as f64 / claimed.max(1.0)).min(2.0);
        let members = MEMBERS / gatherings.len().max(8);
        let mut gatherings = Vec::from_iter(gatherings);
        gatherings.sort_by_key(|(_, it)| it.class.unwrap_or(usize::MAX));
        for ((kind, _), gathering) in gatherings {
            let class = gathering.class;
            let sample = KeySample::read(pair, kind, gathering.sample, members)?;
            if let Some(class) = class.map(|at| &mut this.classes.0[at]) {
                // Where the values are too large to time, no change is advised.
                class.keys.scale_saving(if sample.keys.is_empty() { 0.0 } else { scale });
            }
            this.samples.push(sample);
        }
        KeySample::choose_counters(&mut this.samples);
        Ok(this)
    }

    pub fn unchanging(&self) -> &[KeySample] {
        &self.samples[self.classes.0.len()..]
    }

    pub fn class_of_sample(&self, sample: usize) -> Option<usize> {
        (sample < self.classes.0.len()).then_some(sample)
    }

    /// Those of a captured call's keys that some limit would change, with the class of each.
    pub fn classes_of<'a>(&self, call: &'a Call) -> impl Iterator<Item = (&'a [u8], usize)> {
        call.keys().filter_map(|(name, id)| Some((name, (*self.captured_keys.get(&id)?)?)))
    }

    /// Orders the classes by the size of their keys.
    pub fn rank_of(&self, class: usize) -> (u64, u64, usize) {
        let limit = self.classes.0[class].limit;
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
        let Found { kind, today, at_most, len, .. } = found;
        let mut limit = longest.and_then(|longest| match &*at_most.encoding {
            "intset" => self.settings.limit_for_integers(*len),
            _ => self.settings.limit_for_strings(*kind, *len, longest),
        });
        if *kind == Kind::List {
            let is_smaller = at_most.memory + today.memory / LEAST_SHARE < today.memory;
            limit = is_smaller.then_some(Limit::COMPRESSED);
        } else if at_most.is_table() {
            match limit.take() {
                Some(_) => self.with_expiring_fields += 1,
                None => self.too_large += u64::from(self.settings.can_pack_strings(*kind)),
            }
        }

        let gathering = gatherings.entry((*kind, limit)).or_insert_with(|| {
            self.classes.0.extend(limit.map(|limit| SizeClass::new(*kind, limit)));
            let sample =
                Sample::new(if limit.is_some() { KEYS_PER_CLASS } else { UNCHANGING_KEYS });
            Gathering { sample, class: limit.map(|_| self.classes.0.len() - 1) }
        });
        if let Some(at) = gathering.class {
            let class = &mut self.classes.0[at];
            let is_close = |size: u64, limit: u64| u64::from(size as f64 > CLOSE * limit as f64);
            class.keys.add(found.name, today.memory as f64 - at_most.memory as f64);
            class.is_handled |= self.handled.contains(&&*at_most.encoding);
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

/// Those of the keys that have members, and are still in both servers.
fn look_at<'a>(
    pair: &mut Pair,
    names: &[&'a [u8]],
    others: &mut OtherTypes,
) -> Result<Vec<Found<'a>>> {
    let types = pair.0[0]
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
    let [today, at_most] = pair.call_all(&Vec::from_iter(keys.iter().flat_map(ask)))?;
    let storage =
        |facts: &[Reply]| Storage { encoding: facts[0].text(), memory: facts[1].int() as u64 };
    let replies = today.chunks(4).zip(at_most.chunks(4));
    let all = keys.into_iter().zip(replies).map(|((name, kind), (today, at_most))| Found {
        name,
        kind,
        len: today[2].int() as u64,
        expires_soon: (0..SHORTEST_LIFE).contains(&today[3].int()),
        today: storage(today),
        at_most: storage(at_most),
    });
    Ok(all.filter(|it| !it.today.encoding.is_empty() && !it.at_most.encoding.is_empty()).collect())
}

/// The bytes of the longest member or value, in each key that is a table today and that the highest
/// limits pack or seem to allow.
fn longest_values(
    pair: &mut Pair,
    keys: &[Found],
    has_field_expiry: bool,
) -> Result<Vec<Option<u64>>> {
    let is_wanted = |key: &Found| {
        let may_expire =
            has_field_expiry && key.kind == Kind::Hash && key.at_most.memory < PAGE_BYTES;
        key.today.is_table() && (may_expire || !key.at_most.is_table())
    };
    let mut all = Vec::new();
    while all.len() < keys.len() {
        let (rest, mut bytes) = (&keys[all.len()..], 0);
        let fits = |key: &&Found| {
            let had_room = bytes < PAGE_BYTES;
            bytes += if is_wanted(key) { key.at_most.memory + PARSED_MEMBER * key.len } else { 0 };
            had_room
        };
        let page = &rest[..rest.iter().take_while(fits).count()];
        let reads = page.iter().filter(|it| is_wanted(it)).map(|it| read_whole(it.kind, it.name));
        let mut replies = pair.0[1].call_all(&Vec::from_iter(reads))?.into_iter();
        all.extend(
            page.iter().map(|key| Some(longest_in(&is_wanted(key).then(|| replies.next())??))),
        );
    }
    Ok(all)
}

/// Asks for all that the limit on values applies to, in a hash, a set or a sorted set.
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
