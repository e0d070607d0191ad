//! The settings that can be tuned, their names in each release, and the values that are tried.

use std::collections::BTreeMap;
use std::fmt;

use crate::Result;
use crate::servers::catalogue::Kind;
use crate::servers::server::Server;

const ENTRY_STEPS: [u64; 14] =
    [64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048, 3072, 4096, 6144];
const VALUE_STEPS: [u64; 6] = [64, 128, 256, 512, 1024, 2048];
/// Lua's stack holds 8,000 values and a few are always in use, so `unpack` fails on about this
/// many.
const TOO_MANY_TO_UNPACK: u64 = 7990;

/// The limits for one type. A field that is 0 leaves its setting as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Limit {
    /// The most entries in a listpack. For lists, 1 means that they are compressed.
    pub entries: u64,
    /// The most bytes in one member or value.
    pub value: u64,
    /// The most entries in an intset.
    pub integers: u64,
}

impl Limit {
    pub const COMPRESSED: Self = Self { entries: 1, value: 0, integers: 0 };

    pub fn covers(self, other: Self) -> bool {
        self.joined(other) == self
    }

    pub fn joined(self, other: Self) -> Self {
        Self {
            entries: self.entries.max(other.entries),
            value: self.value.max(other.value),
            integers: self.integers.max(other.integers),
        }
    }

    /// The most entries that a packed key can have.
    pub fn most_entries(self) -> u64 {
        self.entries.max(self.integers)
    }
}

/// A limit for each type whose settings change.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Choice {
    limits: BTreeMap<Kind, Limit>,
}

impl Choice {
    /// The lowest choice that is at least as high as each of these limits.
    pub fn covering(limits: impl IntoIterator<Item = (Kind, Limit)>) -> Self {
        let mut all = BTreeMap::<_, Limit>::new();
        for (kind, limit) in limits {
            all.insert(kind, limit.joined(all.get(&kind).copied().unwrap_or_default()));
        }
        Self { limits: all }
    }

    pub fn limit(&self, kind: Kind) -> Option<Limit> {
        self.limits.get(&kind).copied()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Kind, Limit)> {
        self.limits.iter().map(|(&kind, &limit)| (kind, limit))
    }

    pub fn allows(&self, kind: Kind, limit: Limit) -> bool {
        self.limit(kind).is_some_and(|own| own.covers(limit))
    }

    pub fn covers(&self, other: &Self) -> bool {
        other.iter().all(|(kind, limit)| self.allows(kind, limit))
    }
}

/// A new value for one setting. It is displayed as a line of redis.conf.
#[derive(Clone, PartialEq)]
pub struct Change {
    pub name: String,
    pub old: u64,
    pub new: u64,
}

impl fmt::Display for Change {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} {}", self.name, self.new)
    }
}

pub fn lines_of(changes: &[Change]) -> Vec<String> {
    changes.iter().map(Change::to_string).collect()
}

struct Setting {
    name: String,
    current: u64,
}

impl Setting {
    /// Reads a setting, trying its listpack name and then its ziplist name. Returns `None` if the
    /// release has neither.
    fn of(server: &mut Server, name: &str) -> Result<Option<Self>> {
        for name in [name.to_owned(), name.replace("listpack", "ziplist")] {
            if let Some(value) = server.setting(&name)? {
                return Ok(Some(Self { name, current: value.parse().unwrap_or(0) }));
            }
        }
        Ok(None)
    }

    fn set_to(&self, new: u64) -> Change {
        Change { name: self.name.clone(), old: self.current, new }
    }

    fn raised_to(&self, new: u64) -> Option<Change> {
        (new > self.current).then(|| self.set_to(new))
    }

    /// The lowest value that is at least `needed`, among the current value and the higher `steps`.
    fn step(&self, steps: &[u64], needed: u64) -> Option<u64> {
        let higher = steps.iter().copied().filter(|&step| step > self.current);
        [self.current].into_iter().chain(higher).find(|&step| step >= needed)
    }
}

/// The two limits of a type that can be a listpack.
struct ListpackLimits {
    entries: Setting,
    value: Setting,
}

pub struct Settings {
    listpacks: BTreeMap<Kind, ListpackLimits>,
    intset: Option<Setting>,
    /// `None` up to Redis 6.2, where stock can damage a compressed list.
    compress_depth: Option<Setting>,
}

/// Whether a Lua script that scans a packed key of so many entries could fail to `unpack` the
/// reply. A scan returns a packed key whole.
fn breaks_scripts(kind: Kind, entries: u64) -> bool {
    let values_per_entry = if kind == Kind::Set { 1 } else { 2 };
    entries.saturating_mul(values_per_entry) >= TOO_MANY_TO_UNPACK
}

impl Settings {
    pub fn of(server: &mut Server) -> Result<Self> {
        let mut listpacks = BTreeMap::new();
        for kind in [Kind::Hash, Kind::SortedSet, Kind::Set] {
            let entries = Setting::of(server, &format!("{}-max-listpack-entries", kind.name()))?;
            let value = Setting::of(server, &format!("{}-max-listpack-value", kind.name()))?;
            let both = entries.zip(value);
            listpacks
                .extend(both.map(|(entries, value)| (kind, ListpackLimits { entries, value })));
        }
        let is_safe_to_compress = server.setting("list-max-listpack-size")?.is_some();
        Ok(Self {
            listpacks,
            intset: Setting::of(server, "set-max-intset-entries")?,
            compress_depth: Setting::of(server, "list-compress-depth")?
                .filter(|_| is_safe_to_compress),
        })
    }

    /// Before Redis 7.2, a set of strings is a table whatever its size.
    pub fn can_pack_strings(&self, kind: Kind) -> bool {
        self.listpacks.contains_key(&kind)
    }

    /// The highest limits that `tune` ever advises.
    pub fn highest(&self) -> Choice {
        let longest = VALUE_STEPS[VALUE_STEPS.len() - 1];
        let of_type = |kind: Kind| {
            let most = ENTRY_STEPS.into_iter().rfind(|&it| !breaks_scripts(kind, it)).unwrap_or(0);
            let current = self.current(kind).unwrap_or_default();
            let strings = self.limit_for_strings(kind, most, longest.max(current.value));
            let integers = self.limit_for_integers(most).filter(|_| kind == Kind::Set);
            strings.into_iter().chain(integers).map(move |limit| (kind, limit))
        };
        let limits = [Kind::Hash, Kind::SortedSet, Kind::Set].into_iter().flat_map(of_type);
        Choice::covering(limits.chain([(Kind::List, Limit::COMPRESSED)]))
    }

    /// The limits that make a listpack of a key with `len` entries, whose longest has `longest`
    /// bytes. Returns `None` if the key is too large, or if a scan of it could break a script.
    pub fn limit_for_strings(&self, kind: Kind, len: u64, longest: u64) -> Option<Limit> {
        let limits = self.listpacks.get(&kind)?;
        let entries =
            limits.entries.step(&ENTRY_STEPS, len).filter(|&it| !breaks_scripts(kind, it))?;
        // Loading makes a table of any set above the limit on intsets, whatever its members are.
        let integers = if kind == Kind::Set { entries } else { 0 };
        Some(Limit { entries, value: limits.value.step(&VALUE_STEPS, longest)?, integers })
    }

    /// The limit that makes an intset of a set of `len` integers.
    pub fn limit_for_integers(&self, len: u64) -> Option<Limit> {
        let integers = self.intset.as_ref()?.step(&ENTRY_STEPS, len)?;
        (!breaks_scripts(Kind::Set, integers)).then_some(Limit { integers, ..Limit::default() })
    }

    /// The current limits of a type, or `None` if it cannot be a listpack.
    pub fn current(&self, kind: Kind) -> Option<Limit> {
        let ListpackLimits { entries, value } = self.listpacks.get(&kind)?;
        Some(Limit { entries: entries.current, value: value.current, integers: 0 })
    }

    /// The change that allows a value of `len` bytes, or `None` if the current limit allows it.
    pub fn change_for_value(&self, kind: Kind, len: u64) -> Option<Change> {
        let value = &self.listpacks.get(&kind)?.value;
        value.raised_to(value.step(&VALUE_STEPS, len).unwrap_or(len))
    }

    /// The settings that `choice` changes.
    pub fn changes(&self, choice: &Choice) -> Vec<Change> {
        let mut changes = Vec::new();
        for (kind, limit) in choice.iter() {
            if let Some(ListpackLimits { entries, value }) = self.listpacks.get(&kind) {
                changes.extend(entries.raised_to(limit.entries));
                changes.extend(value.raised_to(limit.value));
            }
            changes.extend(self.intset.as_ref().and_then(|it| it.raised_to(limit.integers)));
            let depth =
                self.compress_depth.as_ref().filter(|it| kind == Kind::List && it.current != 1);
            changes.extend(depth.map(|it| it.set_to(1)));
        }
        changes
    }

    /// The current settings that already let a scan break a script, as lines of redis.conf.
    pub fn lines_that_break_scripts(&self) -> Vec<String> {
        let listpacks = self.listpacks.iter().map(|(&kind, it)| (kind, &it.entries));
        let all = listpacks.chain(self.intset.iter().map(|it| (Kind::Set, it)));
        let too_high = all.filter(|&(kind, setting)| breaks_scripts(kind, setting.current));
        too_high.map(|(_, setting)| setting.set_to(setting.current).to_string()).collect()
    }

    /// The lines that turn `defaults` into these settings.
    pub fn lines_over(&self, defaults: &Self) -> Vec<String> {
        let differing =
            self.all().zip(defaults.all()).filter(|(own, default)| own.current != default.current);
        differing.map(|(own, _)| own.set_to(own.current).to_string()).collect()
    }

    fn all(&self) -> impl Iterator<Item = &Setting> {
        let listpacks = self.listpacks.values().flat_map(|it| [&it.entries, &it.value]);
        listpacks.chain(&self.intset).chain(&self.compress_depth)
    }
}
