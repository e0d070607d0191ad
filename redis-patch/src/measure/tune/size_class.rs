//! A *size class* is the keys of one type that need the same limits in order to be packed.

use std::collections::BTreeSet;

use super::prefixes::ByPrefix;
use super::settings::{Choice, Limit};
use crate::servers::catalogue::Kind;

pub struct SizeClass {
    pub kind: Kind,
    /// The lowest limits that pack these keys.
    pub limit: Limit,
    /// The number of keys, and an estimate of the bytes that packing them saves.
    pub keys: ByPrefix,
    /// Whether this library handles the keys' packed encoding. It does not handle intsets.
    pub is_handled: bool,
    pub most_entries: u64,
    /// How many keys are close to the limit on entries.
    pub nearly_full: u64,
    /// How many keys have a value that is close to the limit on values.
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

    /// Names the class for the report, as in "sets of up to 1024 entries".
    pub fn describe(&self) -> String {
        match self.kind {
            Kind::List => "long lists".into(),
            kind => format!("{} of up to {} entries", kind.plural(), self.most_entries),
        }
    }
}

#[derive(Default)]
pub struct SizeClasses {
    /// Other modules refer to a class by its index in this list.
    pub list: Vec<SizeClass>,
}

impl SizeClasses {
    pub fn changed_by<'a>(&'a self, choice: &'a Choice) -> impl Iterator<Item = &'a SizeClass> {
        self.list.iter().filter(|class| class.is_changed_by(choice))
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.list.iter().any(|class| class.kind == kind)
    }

    /// Estimates the bytes that `choice` saves.
    pub fn saving(&self, choice: &Choice) -> u64 {
        self.changed_by(choice).map(|class| class.keys.total.saving).sum::<f64>() as u64
    }

    pub fn changed_keys(&self, choice: &Choice) -> u64 {
        self.changed_by(choice).map(|class| class.keys.total.keys).sum()
    }

    /// The choice that packs every class.
    pub fn all(&self) -> Choice {
        Choice::covering(self.list.iter().map(|class| (class.kind, class.limit)))
    }

    /// The limits worth trying for a type, the smallest first. Each is the lowest that packs some
    /// combination of the type's classes.
    pub fn limits(&self, kind: Kind) -> BTreeSet<Limit> {
        let mut all = BTreeSet::<Limit>::new();
        for class in self.list.iter().filter(|class| class.kind == kind) {
            let joined = Vec::from_iter(all.iter().map(|other| other.joined(class.limit)));
            all.extend(joined.into_iter().chain([class.limit]));
        }
        all
    }
}
