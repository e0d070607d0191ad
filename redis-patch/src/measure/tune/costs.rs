//! What a trial measured, and what that comes to under the trial's settings or lower ones.
//! Nothing here talks to a server.

use std::fmt;
use std::ops::{Add, Mul};

use super::settings::Choice;
use super::size_class::SizeClasses;
use crate::measure::traffic::call::SentAs;
use crate::measure::traffic::command::Kind;
use crate::output::some_of;
use crate::servers::timing::Times;

pub const MOST_PASSES: usize = 4;
/// Timing each call disturbs the caches, which slows a table more than a packed key. So in
/// `make bench-services`, packed keys take up to this share longer than a replay shows.
const HIDDEN_SHARE: f64 = 0.08;

/// A time in each pass of a trial. A pass replays the same calls on freshly loaded servers.
#[derive(Clone, Copy, Default)]
pub struct Measured {
    times: [Times; MOST_PASSES],
    passes: usize,
    /// How much of the mean time afterwards is spent on keys that the settings pack.
    on_packed_keys: f64,
}

/// Which way the noise in a measurement counts.
#[derive(Clone, Copy, PartialEq)]
pub enum Margin {
    /// Against the new settings, as when advice is given.
    Added,
    /// In their favour, to see whether noise is all that refuses them.
    Subtracted,
}

impl Measured {
    pub fn of(passes: &[Times]) -> Self {
        let mut times = [Times::default(); MOST_PASSES];
        times[..passes.len()].copy_from_slice(passes);
        Self { times, passes: passes.len(), on_packed_keys: 0.0 }
    }

    pub fn mean(self) -> Times {
        self.times.into_iter().sum::<Times>() * (1.0 / self.passes.max(1) as f64)
    }

    /// The standard error, between passes, of the time that the settings add. With two passes,
    /// adding it gives the worse of them.
    pub fn error(self) -> f64 {
        let (mean, passes) = (self.mean().added(), self.passes.max(2) as f64);
        let squares = self.times[..self.passes].iter().map(|it| (it.added() - mean).powi(2));
        (squares.sum::<f64>() / (passes * (passes - 1.0))).sqrt()
    }

    /// The figure that is held to the budget: the mean, with the one margin.
    pub fn judged(self, margin: Margin) -> Times {
        let Times { before, after } = self.mean();
        let error = if margin == Margin::Added { self.error() } else { -self.error() };
        Times { before, after: after + HIDDEN_SHARE * self.on_packed_keys + error }
    }

    fn map(self, change: impl Fn(Times) -> Times) -> Self {
        let mut changed = self;
        changed.times[..self.passes].iter_mut().for_each(|times| *times = change(*times));
        changed
    }

    fn unchanged(self) -> Self {
        self.map(|it| Times { after: it.before, ..it })
    }
}

impl Add for Measured {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let times = std::array::from_fn(|pass| self.times[pass] + other.times[pass]);
        Self {
            times,
            passes: self.passes.max(other.passes),
            on_packed_keys: self.on_packed_keys + other.on_packed_keys,
        }
    }
}

impl Mul<f64> for Measured {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self { on_packed_keys: self.on_packed_keys * factor, ..self.map(|times| times * factor) }
    }
}

/// What a client waits for, and so what `--max-slowdown` judges as a whole.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operation {
    Command(&'static str),
    /// Scripts, or transactions, that make the same commands about as often.
    Several {
        sent_as: SentAs,
        commands: Vec<&'static str>,
        most_calls: usize,
    },
    /// One way to call a command: the requests of a template for that type.
    Invented {
        requests: &'static str,
        kind: Kind,
    },
}

impl fmt::Display for Operation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Command(name) => out.write_str(name),
            Self::Several { sent_as, commands, .. } => {
                let noun = if *sent_as == SentAs::Script { "script" } else { "transaction" };
                write!(out, "a {noun} with {}", some_of(commands.iter().map(|it| it.to_string())))
            }
            Self::Invented { requests, kind } => {
                let mut words = requests.split(' ');
                let name = words.next().unwrap_or_default();
                let option = words.find(|word| ["BYSCORE", "BYLEX"].contains(word));
                let on_sets = (*kind == Kind::Set && name.starts_with('Z')).then_some("of sets");
                out.write_str(
                    &Vec::from_iter([name].into_iter().chain(option).chain(on_sets)).join(" "),
                )
            }
        }
    }
}

/// What the keys of a call are, as far as the settings go.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Keys {
    /// Some are in size classes: the lowest of those, and the highest.
    InClasses { low: usize, high: usize },
    /// None is. The limits of these types may still matter, as when a STORE command packs its result.
    Others(&'static [Kind]),
}

/// One operation, where the largest of its keys is in one size class or in none.
pub struct Row {
    pub operation: Operation,
    pub class: Option<usize>,
    /// How often it is called,
    pub count: f64,
    /// and how many of those were timed in each pass.
    pub timed: usize,
    /// Otherwise it is only held to `--max-slowdown`, since nothing shows it to be in use now.
    pub is_in_total: bool,
    pub parts: Vec<Part>,
}

/// Those of an operation's calls that have the same [`Keys`]. Figures are means for one operation.
pub struct Part {
    pub keys: Keys,
    /// They ask for later pages of a scan. A packed key has none, so no client would make them.
    pub is_later_page: bool,
    pub calls: f64,
    pub time: Measured,
}

/// The result of a trial.
pub struct Costs {
    /// The settings of the second server. Nothing is known of higher ones.
    pub ceiling: Choice,
    /// Those of one operation follow each other.
    pub rows: Vec<Row>,
    /// The nanoseconds of round trips, and of calls that are not replayed, for each replayed call.
    pub overhead_per_call: f64,
    /// The CPU time of loading the snapshot.
    pub load: Times,
}

/// How to count a loss that a trial saw, and that lower settings may or may not share.
#[derive(Clone, Copy, PartialEq)]
pub enum DoubtfulLoss {
    /// For choosing settings that will get a trial of their own.
    Ignored,
    /// For advice.
    Counted,
}

/// What some settings cost.
pub struct Effect<'a> {
    /// Of the mean call, with its share of the overhead.
    pub together: Measured,
    /// The operations that those settings bear on.
    pub operations: Vec<OperationCost<'a>>,
}

pub struct OperationCost<'a> {
    pub operation: &'a Operation,
    /// Over all of `rows`.
    pub mean: Measured,
    pub rows: Vec<(&'a Row, Measured)>,
}

impl Costs {
    pub fn effect(
        &self,
        classes: &SizeClasses,
        choice: &Choice,
        doubtful: DoubtfulLoss,
    ) -> Effect<'_> {
        let (mut total, mut calls, mut operations) = (Measured::default(), 0.0, Vec::new());
        for rows in self.rows.chunk_by(|a, b| a.operation == b.operation) {
            let mut affected = Vec::new();
            for row in rows {
                let (mut time, mut is_affected) = (Measured::default(), false);
                for part in &row.parts {
                    let estimate = self.estimate(part, classes, choice, doubtful);
                    time = time + estimate.time;
                    is_affected |= estimate.is_affected;
                    if row.is_in_total {
                        let overhead = self.overhead_per_call * part.calls;
                        let after = if estimate.is_still_sent { overhead } else { 0.0 };
                        total = total
                            + estimate.time.map(|it| it + Times { before: overhead, after })
                                * row.count;
                        calls += part.calls * row.count;
                    }
                }
                affected.extend(is_affected.then_some((row, time)));
            }
            let count: f64 = affected.iter().map(|(row, _)| row.count).sum();
            let mean =
                affected.iter().map(|&(row, time)| time * (row.count / count)).reduce(Add::add);
            let operation = &rows[0].operation;
            operations.extend(mean.map(|mean| OperationCost { operation, mean, rows: affected }));
        }
        Effect { together: total * (1.0 / f64::max(calls, f64::MIN_POSITIVE)), operations }
    }

    fn estimate(
        &self,
        part: &Part,
        classes: &SizeClasses,
        choice: &Choice,
        doubtful: DoubtfulLoss,
    ) -> Estimate {
        let (is_as_measured, is_affected) = match part.keys {
            Keys::InClasses { low, high } => {
                let packed_by = |choice| [low, high].map(|at| classes.0[at].is_changed_by(choice));
                (packed_by(choice) == packed_by(&self.ceiling), packed_by(choice).contains(&true))
            }
            Keys::Others(kinds) => (
                kinds.iter().all(|&kind| choice.limit(kind) == self.ceiling.limit(kind)),
                kinds.iter().any(|&kind| choice.limit(kind).is_some()),
            ),
        };
        let is_in_classes = matches!(part.keys, Keys::InClasses { .. });
        if part.is_later_page && is_in_classes && is_affected {
            let time = part.time.map(|it| Times { after: 0.0, ..it });
            return Estimate { time, is_affected, is_still_sent: false };
        }
        let holds = match part.time.mean().added() > 0.0 {
            true => is_affected && doubtful == DoubtfulLoss::Counted,
            // On keys that keep their encoding, a gain is the library's, and does not need the limits.
            false => !is_in_classes,
        };
        let mut time = if is_as_measured || holds { part.time } else { part.time.unchanged() };
        time.on_packed_keys = if is_in_classes && is_affected { time.mean().after } else { 0.0 };
        Estimate { time, is_affected, is_still_sent: true }
    }
}

/// A [`Part`] under some settings.
struct Estimate {
    time: Measured,
    /// The settings bear on its calls.
    is_affected: bool,
    is_still_sent: bool,
}
