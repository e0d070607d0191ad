//! The keys of one type that the same limits would pack.

use std::collections::BTreeSet;

use super::prefixes::ByPrefix;
use super::settings::{Choice, Limit};
use crate::measure::traffic::command::Kind;

pub struct SizeClass {
    pub kind: Kind,
    /// The lowest that packs them.
    pub limit: Limit,
    /// Their number, and an estimate of the bytes that packing them saves.
    pub keys: ByPrefix,
    /// Once packed, they are in an encoding that this library handles. An intset is not.
    pub is_handled: bool,
    pub most_entries: u64,
    /// How many keys are close to the limit on entries, and how many to the one on values.
    pub nearly_full: u64,
    pub nearly_too_long: u64,
}

impl SizeClass {
    pub fn new(kind: Kind, limit: Limit) -> Self {
        Self {
            kind,
            limit,
            keys: ByPrefix::default(),
            is_handled: false,
            most_entries: 0,
            nearly_full: 0,
            nearly_too_long: 0,
        }
    }

    pub fn is_changed_by(&self, choice: &Choice) -> bool {
        choice.allows(self.kind, self.limit)
    }

    /// As in "sets of up to 1024 entries".
    pub fn describe(&self) -> String {
        match self.kind {
            Kind::List => "long lists".into(),
            kind => format!("{} of up to {} entries", kind.plural(), self.most_entries),
        }
    }
}

/// Other parts know a class by its place here.
#[derive(Default)]
pub struct SizeClasses(pub Vec<SizeClass>);

impl SizeClasses {
    pub fn changed_by<'a>(&'a self, choice: &'a Choice) -> impl Iterator<Item = &'a SizeClass> {
        self.0.iter().filter(|class| class.is_changed_by(choice))
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.0.iter().any(|class| class.kind == kind)
    }

    /// An estimate, in bytes.
    pub fn saving(&self, choice: &Choice) -> u64 {
        self.changed_by(choice).map(|class| class.keys.total.saving).sum::<f64>() as u64
    }

    pub fn changed_keys(&self, choice: &Choice) -> u64 {
        self.changed_by(choice).map(|class| class.keys.total.keys).sum()
    }

    /// The choice that packs every class.
    pub fn all(&self) -> Choice {
        Choice::covering(self.0.iter().map(|class| (class.kind, class.limit)))
    }

    /// Every limit that is the least to cover some of a type's classes, the smallest first.
    pub fn limits(&self, kind: Kind) -> BTreeSet<Limit> {
        let mut all = BTreeSet::<Limit>::new();
        for class in self.0.iter().filter(|class| class.kind == kind) {
            let joined = Vec::from_iter(all.iter().map(|other| other.joined(class.limit)));
            all.extend(joined.into_iter().chain([class.limit]));
        }
        all
    }
}
