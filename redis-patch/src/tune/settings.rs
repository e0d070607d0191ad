//! The settings that can be tuned, under the names that a release knows, and the steps they take.

use std::collections::BTreeMap;

use crate::Result;
use crate::servers::server::Server;
use crate::traffic::command::Kind;

const ENTRY_STEPS: [u64; 15] =
    [64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048, 3072, 4096, 6144, 8192];
const VALUE_STEPS: [u64; 6] = [64, 128, 256, 512, 1024, 2048];

/// How far the limits of one type go: for its entries, and for the length of each. For lists, one
/// entry stands for compression.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Limit {
    pub entries: u64,
    pub value: u64,
}

impl Limit {
    pub const COMPRESSED: Self = Self { entries: 1, value: 0 };

    pub fn covers(self, other: Self) -> bool {
        self.entries >= other.entries && self.value >= other.value
    }

    pub fn joined(self, other: Self) -> Self {
        Self { entries: self.entries.max(other.entries), value: self.value.max(other.value) }
    }
}

/// A limit for each type whose settings change.
#[derive(Clone, Default, PartialEq)]
pub struct Choice(BTreeMap<Kind, Limit>);

impl Choice {
    pub fn limit(&self, kind: Kind) -> Option<Limit> {
        self.0.get(&kind).copied()
    }

    pub fn with(&self, kind: Kind, limit: Option<Limit>) -> Self {
        let others = self.iter().filter(|it| it.0 != kind);
        Self(others.chain(limit.map(|limit| (kind, limit))).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = (Kind, Limit)> {
        self.0.iter().map(|(&kind, &limit)| (kind, limit))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The lowest that has all of these limits.
    pub fn covering(limits: impl Iterator<Item = (Kind, Limit)>) -> Self {
        limits.fold(Self::default(), |all, (kind, limit)| {
            all.with(kind, Some(limit.joined(all.limit(kind).unwrap_or_default())))
        })
    }
}

struct Setting {
    name: String,
    today: u64,
}

impl Setting {
    /// Under the newest of its names. `None` if the release lacks it.
    fn of(server: &mut Server, name: &str) -> Result<Option<Self>> {
        for name in [name.to_owned(), name.replace("listpack", "ziplist")] {
            if let Some(value) = server.setting(&name)? {
                return Ok(Some(Self { name, today: value.parse().unwrap_or(0) }));
            }
        }
        Ok(None)
    }

    fn raised_to(&self, value: u64) -> Option<String> {
        (value > self.today).then(|| format!("{} {value}", self.name))
    }

    /// The first step that allows `needed`, which is today's if that does.
    fn step(&self, steps: &[u64], needed: u64) -> Option<u64> {
        let higher = steps.iter().copied().filter(|&step| step > self.today);
        [self.today].into_iter().chain(higher).find(|&step| step >= needed)
    }
}

pub struct Settings {
    /// The entry limit and the value limit.
    packed: BTreeMap<Kind, [Setting; 2]>,
    /// Loading makes a table of any larger set, whatever its members are.
    intset: Option<Setting>,
    may_compress_lists: bool,
}

impl Settings {
    pub fn of(server: &mut Server) -> Result<Self> {
        let mut packed = BTreeMap::new();
        for kind in [Kind::Hash, Kind::SortedSet, Kind::Set] {
            let [entries, value] = ["entries", "value"]
                .map(|it| Setting::of(server, &format!("{}-max-listpack-{it}", kind.name())));
            packed.extend(entries?.zip(value?).map(|(entries, value)| (kind, [entries, value])));
        }
        // Up to Redis 6.2, stock can damage a compressed list, and the operator may go back to it.
        let may_compress_lists = server.setting("list-max-listpack-size")?.is_some()
            && server.setting("list-compress-depth")?.is_some_and(|depth| depth != "1");
        Ok(Self {
            packed,
            intset: Setting::of(server, "set-max-intset-entries")?,
            may_compress_lists,
        })
    }

    /// Before Redis 7.2, a set of strings is a table whatever its size.
    pub fn can_pack_strings(&self, kind: Kind) -> bool {
        self.packed.contains_key(&kind)
    }

    pub fn highest(&self) -> Vec<String> {
        let limit = Limit {
            entries: ENTRY_STEPS[ENTRY_STEPS.len() - 1],
            value: VALUE_STEPS[VALUE_STEPS.len() - 1],
        };
        Kind::ALL.into_iter().flat_map(|kind| self.lines(kind, limit, true)).collect()
    }

    /// What a table needs, in order to be packed. An intset has no value limit.
    pub fn limit_for(&self, kind: Kind, len: u64, longest: Option<u64>) -> Option<Limit> {
        let limits = self.packed.get(&kind);
        let entries = limits.map(|it| &it[0]).or(self.intset.as_ref())?.step(&ENTRY_STEPS, len)?;
        let value = limits.map_or(Some(0), |it| it[1].step(&VALUE_STEPS, longest.unwrap_or(0)))?;
        Some(Limit { entries, value })
    }

    /// Today's limits, where a type has both.
    pub fn today(&self, kind: Kind) -> Option<Limit> {
        let [entries, value] = self.packed.get(&kind)?;
        Some(Limit { entries: entries.today, value: value.today })
    }

    /// `None` if today's limit allows a value of that length.
    pub fn line_for_value(&self, kind: Kind, len: u64) -> Option<String> {
        let [_, value] = self.packed.get(&kind)?;
        value.raised_to(value.step(&VALUE_STEPS, len).unwrap_or(len))
    }

    /// Only those that differ from today's. Without `has_strings`, a set's are for intsets alone.
    pub fn lines(&self, kind: Kind, limit: Limit, has_strings: bool) -> Vec<String> {
        let mut lines = Vec::new();
        if let Some([entries, value]) = self.packed.get(&kind).filter(|_| has_strings) {
            lines.extend([entries.raised_to(limit.entries), value.raised_to(limit.value)]);
        }
        lines.push(match kind {
            Kind::Set => self.intset.as_ref().and_then(|it| it.raised_to(limit.entries)),
            Kind::List => self.may_compress_lists.then(|| "list-compress-depth 1".into()),
            _ => None,
        });
        lines.into_iter().flatten().collect()
    }
}
