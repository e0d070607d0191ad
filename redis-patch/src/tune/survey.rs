//! Sorts the keys into bands, by the limits that would make each smaller.

use std::collections::BTreeMap;

use super::limits::{Choice, Limits, Reach};
use crate::Result;
use crate::data::{Key, Pair, Sample};
use crate::servers::client::{Reply, Request};
use crate::traffic::{Group, Kind};

const KEYS_PER_BAND: usize = 4000;
const UNCHANGING_KEYS: usize = 20_000;
/// For all the bands together.
const MEMBERS: usize = 800_000;
/// Keys are read about this much at a time.
const PAGE_BYTES: u64 = 4 << 20;
/// A list that compression shrinks by less is taken to be unchanged.
const LEAST_SHARE: u64 = 20;

pub struct Band {
    pub group: Group,
    /// `None` for the keys that no setting changes.
    pub reach: Option<Reach>,
    pub saving: i64,
    has_strings: bool,
}

impl Band {
    pub fn is_changed_by(&self, choice: &Choice) -> bool {
        self.reach
            .zip(choice.reach(self.group.kind))
            .is_some_and(|(own, chosen)| chosen.covers(own))
    }
}

pub struct Survey {
    pub bands: Vec<Band>,
    /// How many keys are tables even under the highest limits.
    pub too_large: u64,
    pub limits: Limits,
}

/// A key, as today and under the highest limits.
struct Look<'a> {
    name: &'a [u8],
    kind: Kind,
    encodings: [String; 2],
    memory: [u64; 2],
}

impl Look<'_> {
    fn is_table(&self, side: usize) -> bool {
        ["hashtable", "skiplist"].contains(&&*self.encodings[side])
    }

    fn is_packed_anew(&self) -> bool {
        self.is_table(0) && !self.is_table(1)
    }
}

impl Survey {
    /// The second server has [`Limits::highest`].
    pub fn take(pair: &mut Pair, limits: Limits) -> Result<Self> {
        let [today, at_most] = pair.used_memory()?;
        let (mut found, mut too_large) = (BTreeMap::new(), 0);
        pair.scan("Sorting the keys by the limits that they need", |pair, database, names| {
            let looks = look_at(pair, names)?;
            for (look, reach) in looks.iter().zip(reaches(pair, &looks, &limits)?) {
                let capacity = if reach.is_some() { KEYS_PER_BAND } else { UNCHANGING_KEYS };
                let (sample, saving, has_strings) = found
                    .entry((look.kind, reach))
                    .or_insert_with(|| (Sample::new(capacity), 0, false));
                sample.offer(Key { database, name: look.name.into() });
                *saving += look.memory[0] as i64 - look.memory[1] as i64;
                *has_strings |= look.encodings[1] != "intset";
                too_large += u64::from(look.is_table(1) && limits.can_pack_strings(look.kind));
            }
            Ok(())
        })?;
        // MEMORY USAGE tells the bands apart, but Redis 8.6 overstates a table by half or more.
        let claimed = found.values().map(|band| band.1).sum::<i64>() as f64;
        let scale = if claimed > 0.0 {
            (today.saturating_sub(at_most) as f64 / claimed).min(2.0)
        } else {
            1.0
        };
        let (members, mut bands) = (MEMBERS / found.len().max(8), Vec::new());
        for ((kind, reach), (sample, saving, has_strings)) in found {
            let group = Group::study(pair, kind, sample, members)?;
            // Where the values are too large to time, no change is advised.
            let reach = reach.filter(|_| !group.subjects.is_empty());
            bands.push(Band { group, reach, saving: (saving as f64 * scale) as i64, has_strings });
        }
        let mut this = Self { bands, too_large, limits };
        Group::choose_counters(this.groups_mut());
        Ok(this)
    }

    pub fn groups_mut(&mut self) -> impl Iterator<Item = &mut Group> {
        self.bands.iter_mut().map(|band| &mut band.group)
    }

    pub fn changed_by<'a>(&'a self, choice: &'a Choice) -> impl Iterator<Item = &'a Band> {
        self.bands.iter().filter(|band| band.is_changed_by(choice))
    }

    /// An estimate, in bytes.
    pub fn saving(&self, choice: &Choice) -> u64 {
        self.changed_by(choice).map(|band| band.saving).sum::<i64>().max(0) as u64
    }

    pub fn lines(&self, choice: &Choice) -> Vec<String> {
        let has_strings =
            |kind| self.changed_by(choice).any(|it| it.group.kind == kind && it.has_strings);
        choice
            .0
            .iter()
            .flat_map(|(&kind, &reach)| self.limits.lines(kind, reach, has_strings(kind)))
            .collect()
    }

    /// Every reach that is the least to cover some set of a type's bands, the smallest first.
    pub fn reaches(&self, kind: Kind) -> Vec<Reach> {
        let own = Vec::from_iter(
            self.bands.iter().filter(|it| it.group.kind == kind).filter_map(|it| it.reach),
        );
        let mut all = Vec::from_iter(own.iter().flat_map(|a| own.iter().map(|&b| a.joined(b))));
        all.sort();
        all.dedup();
        all
    }
}

/// Those of the keys that have members, and are still in both servers.
fn look_at<'a>(pair: &mut Pair, names: &[&'a [u8]]) -> Result<Vec<Look<'a>>> {
    let types = pair.0[0]
        .call_all(&Vec::from_iter(names.iter().map(|it| Request::new("TYPE").with(it))))?;
    let keys = Vec::from_iter(
        names
            .iter()
            .zip(types)
            .filter_map(|(&name, kind)| Some((name, Kind::named(&kind.text())?))),
    );
    let ask = |&(name, _): &(&[u8], Kind)| {
        [
            Request::new("OBJECT ENCODING").with(name),
            Request::new("MEMORY USAGE").with(name).with("SAMPLES").with("0"),
        ]
    };
    let replies = pair.call_all(&Vec::from_iter(keys.iter().flat_map(ask)))?;
    let look = |(at, (name, kind)): (usize, (&'a [u8], Kind))| {
        let encodings = replies.each_ref().map(|side| side[2 * at].text());
        Look {
            name,
            kind,
            encodings,
            memory: replies.each_ref().map(|side| side[2 * at + 1].int() as u64),
        }
    };
    Ok(keys
        .into_iter()
        .enumerate()
        .map(look)
        .filter(|it| it.encodings.iter().all(|name| !name.is_empty()))
        .collect())
}

/// All that a value limit applies to, in a hash, a set or a sorted set.
pub fn read_members(kind: Kind, name: &[u8]) -> Request {
    match kind {
        Kind::Hash => Request::new("HGETALL").with(name),
        Kind::Set => Request::new("SMEMBERS").with(name),
        _ => Request::new("ZRANGE").with(name).with("0").with("-1"),
    }
}

/// What each key needs in order to change, if it can.
fn reaches(pair: &mut Pair, looks: &[Look], limits: &Limits) -> Result<Vec<Option<Reach>>> {
    let mut reaches = Vec::new();
    while reaches.len() < looks.len() {
        let (rest, mut bytes) = (&looks[reaches.len()..], 0);
        let fits = |look: &&Look| {
            let had_room = bytes < PAGE_BYTES;
            bytes += if look.is_packed_anew() { look.memory[1] } else { 0 };
            had_room
        };
        let page = &rest[..rest.iter().take_while(fits).count()];
        let reads =
            page.iter().filter(|it| it.is_packed_anew()).map(|it| read_members(it.kind, it.name));
        let mut contents = pair.0[1].call_all(&Vec::from_iter(reads))?.into_iter();
        reaches.extend(page.iter().map(|look| {
            if look.kind == Kind::List {
                return (look.memory[1] + look.memory[0] / LEAST_SHARE < look.memory[0])
                    .then_some(Reach::COMPRESSED);
            }
            let content = look.is_packed_anew().then(|| contents.next())??;
            let len = content.items().len() / if look.kind == Kind::Hash { 2 } else { 1 };
            let longest = content.items().iter().map(Reply::bytes).map(|it| it.len() as u64).max();
            limits.reach_for(
                look.kind,
                len as u64,
                longest.filter(|_| look.encodings[1] != "intset"),
            )
        }));
    }
    Ok(reaches)
}
