//! The keys of one type that the same limits would pack.

use super::settings::{Choice, Limit, Settings};
use crate::traffic::command::Kind;

#[derive(Clone)]
pub struct SizeClass {
    pub kind: Kind,
    /// The lowest that packs them.
    pub limit: Limit,
    pub keys: u64,
    /// An estimate, in bytes.
    pub saving: i64,
    /// Otherwise they are sets of integers, which have a limit of their own.
    pub has_strings: bool,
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
            keys: 0,
            saving: 0,
            has_strings: false,
            most_entries: 0,
            nearly_full: 0,
            nearly_too_long: 0,
        }
    }

    pub fn is_changed_by(&self, choice: &Choice) -> bool {
        choice.limit(self.kind).is_some_and(|chosen| chosen.covers(self.limit))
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
        self.changed_by(choice).map(|class| class.saving).sum::<i64>().max(0) as u64
    }

    /// The choice that packs every class.
    pub fn all(&self) -> Choice {
        Choice::covering(self.0.iter().map(|class| (class.kind, class.limit)))
    }

    /// Every limit that is the least to cover some of a type's classes, the smallest first.
    pub fn limits(&self, kind: Kind) -> Vec<Limit> {
        let own = Vec::from_iter(self.0.iter().filter(|it| it.kind == kind).map(|it| it.limit));
        let mut all = Vec::from_iter(own.iter().flat_map(|a| own.iter().map(|&b| a.joined(b))));
        all.sort();
        all.dedup();
        all
    }

    /// A choice as the lines of a configuration.
    pub fn lines(&self, choice: &Choice, settings: &Settings) -> Vec<String> {
        let has_strings =
            |kind| self.changed_by(choice).any(|it| it.kind == kind && it.has_strings);
        choice
            .iter()
            .flat_map(|(kind, limit)| settings.lines(kind, limit, has_strings(kind)))
            .collect()
    }
}
