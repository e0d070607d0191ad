//! The times that a trial measured, and estimates from them for the same limits or for lower ones.
//! Nothing here talks to a server.

use std::fmt;
use std::ops::{Add, Mul};

use super::settings::Choice;
use super::size_class::SizeClasses;
use crate::measure::traffic::call::SentAs;
use crate::output::some_of;
use crate::servers::catalogue::Kind;
use crate::servers::timing::Times;

pub const MOST_PASSES: usize = 4;
/// Timing each call disturbs the processor's caches, which slows a table more than a packed key and
/// so flatters packing. In `make bench-services`, calls on packed keys take up to this share longer
/// than a replay shows. The margin adds that back.
const REPLAY_BIAS: f64 = 0.08;

/// One time, as measured in each pass of a trial. A *pass* loads both servers afresh and replays
/// the same calls on them.
#[derive(Clone, Copy, Default)]
pub struct Measured {
    times: [Times; MOST_PASSES],
    passes: usize,
    /// The nanoseconds of the mean `after` time that are spent on keys that the new settings pack.
    on_packed_keys: f64,
}

/// Whether a measurement's standard error is counted against the new settings, or for them.
#[derive(Clone, Copy, PartialEq)]
pub enum Margin {
    /// Against them. Advice must be within the budget even so.
    Added,
    /// For them, to find out whether they are refused only because of noise.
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

    /// The standard error, between passes, of the nanoseconds that the settings add. With two
    /// passes, the mean plus this error equals the slower pass.
    pub fn error(self) -> f64 {
        let mean = self.mean().added();
        let passes = self.passes.max(2) as f64;
        let squares = self.times[..self.passes].iter().map(|it| (it.added() - mean).powi(2));
        (squares.sum::<f64>() / (passes * (passes - 1.0))).sqrt()
    }

    /// The times that are compared with the budget: the mean, adjusted by the margin. The *margin*
    /// is the standard error, together with [`REPLAY_BIAS`].
    pub fn with_margin(self, margin: Margin) -> Times {
        let Times { before, after } = self.mean();
        let error = if margin == Margin::Added { self.error() } else { -self.error() };
        Times { before, after: after + REPLAY_BIAS * self.on_packed_keys + error }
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

/// A command, script or transaction. A client waits for all of it, so `--max-slowdown` applies to
/// it as a whole.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operation {
    Command(&'static str),
    /// All the scripts, or all the transactions, that use the same commands and make a similar
    /// number of calls.
    Several {
        sent_as: SentAs,
        commands: Vec<&'static str>,
        most_calls: usize,
    },
    /// One way to call a command, given by a template's requests and its type of key.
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

/// The size classes of a call's keys, which decide whether given limits affect the call.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Keys {
    /// Some keys are in size classes. These are the indexes of the smallest class and the largest.
    InClasses { low: usize, high: usize },
    /// No key is in a size class. The limits of these types may still matter, as when a STORE
    /// command packs its result.
    Others(&'static [Kind]),
}

/// The calls of one operation whose largest key is in one size class, or whose keys are in none.
pub struct Row {
    pub operation: Operation,
    pub class: Option<usize>,
    /// How often the operator's clients make such a call.
    pub count: f64,
    /// How many such calls were timed in each pass.
    pub timed: usize,
    /// Whether the row counts towards `--max-total`. If nothing shows that the operation is in use
    /// at present, only `--max-slowdown` applies to it.
    pub is_in_total: bool,
    pub parts: Vec<Part>,
}

/// The calls within a row that have the same [`Keys`]. A script may have several parts. The number
/// of calls and the time are means for one run of the operation.
pub struct Part {
    pub keys: Keys,
    /// Whether the calls ask for later pages of a scan. A packed key is returned in one page, so no
    /// client would make these calls on it.
    pub is_later_page: bool,
    pub calls: f64,
    pub time: Measured,
}

/// The result of a trial.
pub struct Costs {
    /// The limits that the trial used. It says nothing about the cost of higher ones.
    pub tried: Choice,
    /// The rows of one operation are adjacent.
    pub rows: Vec<Row>,
    /// The nanoseconds spent on round trips and on calls that are not replayed, divided by the
    /// number of replayed calls.
    pub overhead_per_call: f64,
    /// The CPU time of loading the snapshot.
    pub load: Times,
}

/// Whether to count a slowdown that a trial measured, when estimating for lower limits that may or
/// may not cause it too.
#[derive(Clone, Copy, PartialEq)]
pub enum UncertainLoss {
    /// Used to pick the limits for the next trial, which will then measure them.
    Ignored,
    /// Used for advice, which must be safe.
    Counted,
}

/// The estimated times under one choice of limits.
pub struct Effect<'a> {
    /// The time of the mean call, including its share of the round trips and other overhead.
    pub together: Measured,
    /// The operations that the limits affect.
    pub operations: Vec<OperationCost<'a>>,
}

pub struct OperationCost<'a> {
    pub operation: &'a Operation,
    /// The mean over `rows`, weighted by how often each is called.
    pub mean: Measured,
    pub rows: Vec<(&'a Row, Measured)>,
}

impl Costs {
    /// Estimates the times under `choice`, whose limits are no higher than those that were tried.
    pub fn effect(
        &self,
        classes: &SizeClasses,
        choice: &Choice,
        uncertain_loss: UncertainLoss,
    ) -> Effect<'_> {
        let mut total = Measured::default();
        let mut calls = 0.0;
        let mut operations = Vec::new();
        for rows in self.rows.chunk_by(|a, b| a.operation == b.operation) {
            let mut affected = Vec::new();
            for row in rows {
                let mut time = Measured::default();
                let mut is_affected = false;
                for part in &row.parts {
                    let estimate = self.estimate(part, classes, choice, uncertain_loss);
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
        uncertain_loss: UncertainLoss,
    ) -> Estimate {
        let (is_as_measured, is_affected) = match part.keys {
            Keys::InClasses { low, high } => {
                let packed_by =
                    |choice| [low, high].map(|at| classes.list[at].is_changed_by(choice));
                (packed_by(choice) == packed_by(&self.tried), packed_by(choice).contains(&true))
            }
            Keys::Others(kinds) => (
                kinds.iter().all(|&kind| choice.limit(kind) == self.tried.limit(kind)),
                kinds.iter().any(|&kind| choice.limit(kind).is_some()),
            ),
        };
        let is_in_classes = matches!(part.keys, Keys::InClasses { .. });
        if part.is_later_page && is_in_classes && is_affected {
            let time = part.time.map(|it| Times { after: 0.0, ..it });
            return Estimate { time, is_affected, is_still_sent: false };
        }
        let still_applies = match part.time.mean().added() > 0.0 {
            true => is_affected && uncertain_loss == UncertainLoss::Counted,
            // A speed-up on keys that keep their encoding comes from the library, under any limits.
            false => !is_in_classes,
        };
        let mut time =
            if is_as_measured || still_applies { part.time } else { part.time.unchanged() };
        time.on_packed_keys = if is_in_classes && is_affected { time.mean().after } else { 0.0 };
        Estimate { time, is_affected, is_still_sent: true }
    }
}

/// The estimate for one [`Part`] under a choice of limits.
struct Estimate {
    time: Measured,
    /// Whether the limits affect the part's calls.
    is_affected: bool,
    /// False for the later pages of a scan, once the key is packed.
    is_still_sent: bool,
}
