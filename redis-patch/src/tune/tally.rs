//! Adds up the times of calls, by operation and size class.

use std::collections::BTreeMap;

use super::costs::{Cell, Classes, Operation};
use super::size_class::SizeClasses;
use crate::servers::timing::Laps;
use crate::traffic::replay::Outcome;

/// A cell has been timed enough after so many calls, or so many nanoseconds.
const ENOUGH_CALLS: usize = 100;
const ENOUGH_TIME: f64 = 50e6;

#[derive(Default)]
struct Entry {
    calls: f64,
    keys: f64,
    laps: Laps,
    /// These count only if there are no others.
    disturbed: Laps,
    spent: f64,
}

#[derive(Default)]
pub struct Tally(BTreeMap<Operation, BTreeMap<Classes, Entry>>);

/// The lowest and the highest of the classes of a call's keys.
pub fn classes_of(keys: impl Iterator<Item = usize> + Clone, all: &SizeClasses) -> Classes {
    let order = |&class: &usize| (all.0[class].limit, class);
    keys.clone().min_by_key(order).zip(keys.max_by_key(order))
}

impl Tally {
    fn entry(&mut self, operation: Operation, classes: Classes) -> &mut Entry {
        self.0.entry(operation).or_default().entry(classes).or_default()
    }

    /// Counts calls, whether or not they are timed. Returns whether their cell needs more times.
    pub fn count(&mut self, operation: Operation, classes: Classes, calls: f64) -> bool {
        let entry = self.entry(operation, classes);
        entry.calls += calls;
        entry.laps.requests() < ENOUGH_CALLS && entry.spent < ENOUGH_TIME
    }

    /// A refusal is no answer, so its time does not count.
    pub fn time(&mut self, operation: Operation, classes: Classes, lap: usize, outcome: &Outcome) {
        let entry = self.entry(operation, classes);
        entry.spent += outcome.times.before + outcome.times.after;
        match outcome {
            Outcome { is_refused: true, .. } => {}
            Outcome { is_disturbed: true, times, .. } => entry.disturbed.record(lap, *times),
            Outcome { times, .. } => entry.laps.record(lap, *times),
        }
    }

    /// Scales an operation's counts to so many calls in all, on so many keys.
    pub fn scale(&mut self, operation: Operation, calls: f64, keys: f64) {
        let entries = self.0.entry(operation).or_default();
        let counted: f64 = entries.values().map(|entry| entry.calls).sum();
        for entry in entries.values_mut() {
            (entry.calls, entry.keys) =
                (calls * entry.calls / counted, keys * entry.calls / counted);
        }
    }

    /// Captured calls are taken to be on all the keys of their class.
    pub fn into_cells(self, all: &SizeClasses) -> Vec<(Operation, Vec<Cell>)> {
        let cells = |(operation, entries): (Operation, BTreeMap<Classes, Entry>)| {
            let cell = |(classes, entry): (Classes, Entry)| {
                let is_mostly_clean = 4 * entry.laps.requests() >= entry.disturbed.requests();
                let laps = if is_mostly_clean { entry.laps } else { entry.disturbed };
                let keys = match classes {
                    Some((low, high)) if operation.invented_as.is_none() && low == high => {
                        all.0[low].keys as f64
                    }
                    _ => entry.keys,
                };
                Cell {
                    classes,
                    calls: entry.calls,
                    keys,
                    timed: laps.requests(),
                    timing: laps.timing(),
                }
            };
            (operation, entries.into_iter().map(cell).collect())
        };
        self.0.into_iter().map(cells).collect()
    }
}
