//! The single keys that suffer most, which an average hides.

use std::collections::HashMap;

use super::costs::Operation;
use crate::servers::client::preview;
use crate::servers::timing::Times;
use crate::traffic::capture::KeyId;
use crate::traffic::replay::Outcome;

const MOST_ENTRIES: usize = 100_000;
/// The slow log counts in whole microseconds.
const RESOLUTION: f64 = 1000.0;

/// One operation on one key.
#[derive(Clone)]
pub struct KeyCost {
    pub operation: Operation,
    pub database: u32,
    /// Fit to print.
    pub name: String,
    is_disturbed: bool,
    calls: usize,
    sum: Times,
    longest: Times,
}

impl KeyCost {
    /// Of one call. Each server's longest is left out, as an interrupt may have hit it.
    pub fn times(&self) -> Times {
        match self.calls {
            1 => self.sum,
            calls => (self.sum - self.longest) * (1.0 / (calls - 1) as f64),
        }
    }

    /// Among thousands of keys, chance alone would give a high cost to one that has few calls.
    fn least_cost(&self) -> f64 {
        self.times().after / (self.times().before + RESOLUTION / (self.calls as f64).sqrt())
    }
}

#[derive(Default)]
pub struct WorstKeys(HashMap<(Operation, KeyId, bool), KeyCost>);

impl WorstKeys {
    pub fn time(&mut self, operation: Operation, database: u32, name: &[u8], outcome: &Outcome) {
        let id = (operation, KeyId::of(database, name), outcome.is_disturbed);
        let has_room = self.0.len() < MOST_ENTRIES || self.0.contains_key(&id);
        if outcome.is_refused || !has_room {
            return;
        }
        let entry = self.0.entry(id).or_insert_with(|| {
            let (name, nothing) = (preview(name, 200), Times::default());
            let is_disturbed = outcome.is_disturbed;
            KeyCost {
                operation,
                database,
                name,
                is_disturbed,
                calls: 0,
                sum: nothing,
                longest: nothing,
            }
        });
        let Times { before, after } = outcome.times;
        entry.calls += 1;
        entry.sum += outcome.times;
        entry.longest = Times {
            before: before.max(entry.longest.before),
            after: after.max(entry.longest.after),
        };
    }

    /// The key on which an operation's cost rises most.
    pub fn dearest(&self, operation: Operation) -> Option<&KeyCost> {
        self.trusted(operation).max_by(|a, b| a.least_cost().total_cmp(&b.least_cost()))
    }

    /// The longest call of any of the operations, by one server's time.
    pub fn slowest(
        &self,
        operations: impl Iterator<Item = Operation>,
        time: fn(Times) -> f64,
    ) -> Option<&KeyCost> {
        let all = operations.flat_map(|operation| self.trusted(operation));
        all.max_by(|a, b| time(a.times()).total_cmp(&time(b.times())))
    }

    /// Disturbed calls count only if there are no others, and a key with one call if none has more.
    fn trusted(&self, operation: Operation) -> impl Iterator<Item = &KeyCost> {
        let all = move || self.0.values().filter(move |it| it.operation == operation);
        let trust = |it: &KeyCost| (!it.is_disturbed, it.calls > 1);
        let most = all().map(trust).max();
        all().filter(move |it| Some(trust(it)) == most)
    }
}

#[test]
fn one_wild_call_does_not_make_a_key_the_worst() {
    let operation = Operation {
        name: "ZINCRBY",
        kind: None,
        invented_as: None,
        usage: super::costs::Usage::Called,
    };
    let mut keys = WorstKeys::default();
    let mut time = |name: &[u8], after| {
        let times = Times { before: 1000.0, after };
        keys.time(
            operation,
            0,
            name,
            &Outcome { times, is_disturbed: false, is_refused: false, replies: None },
        );
    };
    time(b"once", 90_000.0);
    [1000.0, 80_000.0, 1000.0].into_iter().for_each(|after| time(b"interrupted", after));
    (0..3).for_each(|_| time(b"\x1b board", 10_000.0));
    let worst = keys.dearest(operation).unwrap();
    assert_eq!((&*worst.name, worst.times().cost()), ("\\x1b board", 10.0));
}
