//! What each command costs on each size class, and what that comes to under some settings.

use std::collections::BTreeMap;

use super::settings::Choice;
use super::size_class::SizeClasses;
use crate::servers::timing::{Spread, Times, Timing};
use crate::traffic::command::Kind;

/// A command is too rare to matter if it has under this share of the calls,
pub const RARE_CALLS: f64 = 0.001;
/// and adds under this share to the time of all.
const RARE_TIME: f64 = 0.01;
/// Fewer calls than this say too little about the largest keys alone.
const FEWEST_ON_LARGEST: usize = 20;
/// Each step adds fewer keys than the last, so a mean rises by less than the noise, and runs would
/// stop several steps apart. The cost on the largest keys rises steadily, so it gets this weight.
const WEIGHT_OF_LARGEST: f64 = 1.0 / 3.0;
/// Keys that keep their encoding cost at most this under any settings, until a trial says more.
/// Under the highest limits, a STORE command packs results that lower ones would not.
const MOST_FOR_UNCHANGED: f64 = 1.05;
/// Below this, a rise on the keys that keep their encoding is taken for noise.
const NOTABLE_ON_OTHER_KEYS: f64 = 1.2;

/// The size classes of a call's keys: the lowest and the highest. `None` if no limit changes them.
pub type Classes = Option<(usize, usize)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Usage {
    /// It is in the capture, or in the statistics.
    Called,
    /// Nothing says how its type is used, so it stands for whatever is called.
    Assumed,
    /// It is only shown.
    Unused,
}

/// A command, or one way of calling it, on one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Operation {
    pub name: &'static str,
    pub kind: Option<Kind>,
    /// The template of its requests. `None` if they were captured.
    pub invented_as: Option<&'static str>,
    pub usage: Usage,
}

/// Its calls on some size classes.
#[derive(Clone)]
pub struct Cell {
    pub classes: Classes,
    pub calls: f64,
    /// How many keys those go to.
    pub keys: f64,
    /// How many were timed.
    pub timed: usize,
    pub timing: Timing,
}

#[derive(Clone, Default)]
pub struct Costs {
    pub operations: Vec<(Operation, Vec<Cell>)>,
    /// The share by which the keys that change may cost more than was measured.
    pub doubt: f64,
    /// What trials found all calls to cost beyond the estimate, as a share of today's time. It is
    /// put down to the types whose limits they raised, so that the others still get their trial.
    pub unexplained: BTreeMap<Kind, f64>,
}

/// One operation, on the keys that change.
#[derive(Clone)]
pub struct Cost {
    pub operation: Operation,
    pub keys: u64,
    /// Of one call.
    pub timing: Timing,
    /// Its cost with all margins added, which is what the budget is held against.
    pub at_most: f64,
    /// On the keys with the most entries,
    pub on_largest: f64,
    /// and whether enough calls go there for that to be trusted.
    pub is_known_on_largest: bool,
    pub is_rare: bool,
    /// They are on keys that keep their encoding, as when a STORE command packs its result.
    pub is_on_other_keys: bool,
}

impl Cost {
    pub fn cost(&self) -> f64 {
        self.timing.times.cost()
    }

    pub fn is_counted(&self) -> bool {
        self.operation.usage != Usage::Unused && !self.is_rare
    }

    /// Such keys mostly cost what they did, so a rise that may be noise gets no margins. It is
    /// still held to the budget as measured: a few long calls can have an error as large as their cost.
    fn on_other_keys(self) -> Option<Self> {
        let is_clear = self.cost() - 2.0 * self.timing.error > NOTABLE_ON_OTHER_KEYS;
        (self.cost() > NOTABLE_ON_OTHER_KEYS).then(|| Self {
            at_most: if is_clear { self.at_most } else { self.cost() },
            is_known_on_largest: false,
            is_on_other_keys: true,
            ..self
        })
    }
}

pub struct Effect {
    /// The dearest first.
    pub costs: Vec<Cost>,
    /// All calls on all keys, over today's.
    pub together: f64,
    pub together_at_most: f64,
}

impl Effect {
    pub fn counted(&self) -> impl Iterator<Item = &Cost> {
        self.costs.iter().filter(|it| it.is_counted())
    }

    pub fn of(&self, operation: Operation) -> Option<&Cost> {
        self.costs.iter().find(|it| it.operation == operation && !it.is_on_other_keys)
    }
}

impl Cell {
    fn total(&self) -> Times {
        self.timing.times * self.calls
    }
}

impl Costs {
    /// From costs that were measured under just these settings.
    pub fn measured(&self, classes: &SizeClasses, choice: &Choice) -> Effect {
        self.effect(classes, choice, Cell::clone)
    }

    /// From costs that were measured under higher settings.
    pub fn estimated(&self, classes: &SizeClasses, choice: &Choice) -> Effect {
        let mut effect = self.effect(classes, choice, |cell| {
            let (mut cell, Times { before, after }) = (cell.clone(), cell.timing.times);
            cell.timing.times.after = match cell.classes {
                None => after.min(MOST_FOR_UNCHANGED * before),
                Some((low, high))
                    if [low, high].iter().all(|&it| classes.0[it].is_changed_by(choice)) =>
                {
                    after
                }
                // A table that stays one runs the same code as today.
                Some(_) => before,
            };
            cell
        });
        let unexplained: f64 = choice.iter().filter_map(|it| self.unexplained.get(&it.0)).sum();
        effect.together += unexplained;
        effect.together_at_most += unexplained;
        effect
    }

    fn effect(
        &self,
        classes: &SizeClasses,
        choice: &Choice,
        adjusted: impl Fn(&Cell) -> Cell,
    ) -> Effect {
        let has_calls = self.operations.iter().any(|it| it.0.usage == Usage::Called);
        let in_total = if has_calls { Usage::Called } else { Usage::Assumed };
        let all_cells =
            || self.operations.iter().filter(|it| it.0.usage == in_total).flat_map(|it| &it.1);
        let all_calls: f64 = all_cells().map(|cell| cell.calls).sum();
        let all_time =
            all_cells().map(|cell| cell.total().before).sum::<f64>().max(f64::MIN_POSITIVE);
        let is_changed = |cell: &Cell| {
            cell.classes.is_some_and(|(low, high)| {
                [low, high].iter().any(|&it| classes.0[it].is_changed_by(choice))
            })
        };

        let (mut costs, mut added, mut in_doubt) = (Vec::new(), 0.0, 0.0);
        for &(operation, ref cells) in &self.operations {
            let timed = cells.iter().filter(|cell| cell.timed > 0);
            let (changed, others): (Vec<_>, Vec<_>) = timed.map(&adjusted).partition(is_changed);
            let sum = |cells: &[Cell]| cells.iter().map(Cell::total).sum::<Times>();
            if operation.usage == in_total {
                added += (sum(&changed) + sum(&others)).added();
                in_doubt += self.doubt * sum(&changed).after;
            }
            let is_seldom =
                cells.iter().map(|cell| cell.calls).sum::<f64>() < RARE_CALLS * all_calls;
            let adds_little = |cells: &[Cell]| sum(cells).added() < RARE_TIME * all_time;
            if let Some(cost) = self.cost(operation, &changed, classes) {
                let is_rare =
                    operation.usage == Usage::Called && is_seldom && adds_little(&changed);
                costs.push(Cost { is_rare, ..cost });
            }
            let is_raised = operation.kind.is_some_and(|kind| choice.limit(kind).is_some());
            if is_raised && operation.usage == Usage::Called && !adds_little(&others) {
                costs.extend(self.cost(operation, &others, classes).and_then(Cost::on_other_keys));
            }
        }
        costs.sort_by(|a, b| b.cost().total_cmp(&a.cost()));
        let together = 1.0 + added / all_time;
        Effect { costs, together, together_at_most: together + in_doubt / all_time }
    }

    fn cost(&self, operation: Operation, cells: &[Cell], classes: &SizeClasses) -> Option<Cost> {
        let total: Times = cells.iter().map(Cell::total).sum();
        if total.before <= 0.0 {
            return None;
        }
        let shares = || cells.iter().map(|cell| (cell.total().before / total.before, cell.timing));
        let spread = Spread {
            low: shares().map(|(share, it)| share * it.spread.low).sum::<f64>().min(total.cost()),
            high: shares().map(|(share, it)| share * it.spread.high).sum::<f64>().max(total.cost()),
        };
        let error = shares().map(|(share, it)| (share * it.error).powi(2)).sum::<f64>().sqrt();
        let times = total * (1.0 / cells.iter().map(|cell| cell.calls).sum::<f64>());

        let entries = |cell: &Cell| cell.classes.map(|(_, high)| classes.0[high].limit.entries);
        let most = cells.iter().map(entries).max()?;
        let largest = || cells.iter().filter(|cell| entries(cell) == most);
        let is_known_on_largest =
            largest().map(|cell| cell.timed).sum::<usize>() >= FEWEST_ON_LARGEST;
        let on_largest = largest().map(Cell::total).sum::<Times>().cost();
        let lean = (on_largest / total.cost()).powf(WEIGHT_OF_LARGEST).max(1.0);
        let margin = (1.0 + self.doubt) * if is_known_on_largest { lean } else { 1.0 };
        Some(Cost {
            operation,
            keys: cells.iter().map(|cell| cell.keys).sum::<f64>().round() as u64,
            timing: Timing { times, spread, error },
            at_most: (total.cost() + error) * margin,
            on_largest,
            is_known_on_largest,
            is_rare: false,
            is_on_other_keys: false,
        })
    }

    /// Makes the estimates for a choice agree with what a trial of it has measured.
    pub fn correct(&mut self, classes: &SizeClasses, choice: &Choice, trial: &Self) {
        let (estimated, measured) =
            (self.estimated(classes, choice), trial.measured(classes, choice));
        for (operation, cells) in &mut self.operations {
            let both = measured.of(*operation).zip(estimated.of(*operation));
            let factor =
                both.map_or(1.0, |(measured, estimated)| measured.cost() / estimated.cost());
            for cell in cells.iter_mut().filter(|cell| cell.classes.is_some()) {
                cell.timing.times.after *= factor;
            }
        }
        self.doubt = self.doubt.max(trial.doubt);
        let rest = measured.together - self.estimated(classes, choice).together;
        for (kind, _) in choice.iter() {
            *self.unexplained.entry(kind).or_default() += rest / choice.iter().count() as f64;
        }
    }

    /// For costs that were measured in stock, where a key that keeps its encoding differs only by noise.
    pub fn without_other_keys(mut self) -> Self {
        let cells = self.operations.iter_mut().flat_map(|it| &mut it.1);
        for cell in cells.filter(|cell| cell.classes.is_none()) {
            cell.timing.times.after = cell.timing.times.before;
        }
        self
    }
}
