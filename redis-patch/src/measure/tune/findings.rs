//! What a run has found, for the report, the JSON, the configuration and the chart.

use super::budget::Budget;
use super::costs::{Costs, Effect, Measured, Operation, OperationCost, Row, UncertainLoss};
use super::prefixes::{Share, largest_groups};
use super::settings::{Change, Choice};
use super::study::Study;
use crate::measure::data::Memory;
use crate::measure::data::census::Census;
use crate::measure::input::Load;
use crate::measure::traffic::capture::Capture;
use crate::measure::traffic::mix::Untimed;
use crate::output::plain;
use crate::servers::server::Server;
use crate::servers::timing::Times;

/// A command's time is shown only if at least this many of its calls were timed in every pass.
const FEWEST_SHOWN: usize = 5;

pub struct Findings {
    /// The release, as in "Redis 8.6.3".
    pub server: String,
    /// Whether the advice is for the stock server, because no patched server was given.
    pub is_for_stock: bool,
    pub budget: Budget,
    pub verdict: Verdict,
    /// The baseline's `used_memory`, and `used_memory` with the advice if there is any.
    pub memory: Memory,
    pub expired: Option<Expired>,
    pub load: Option<Load>,
    pub basis: Basis,
    pub larger_savings: Vec<LargerSaving>,
    pub chart: Vec<Point>,
    pub untimed: Vec<Untimed>,
    /// The settings of earlier advice. The new file repeats those that this advice does not change.
    pub earlier_lines: Vec<String>,
    /// The risks are written to the configuration file too, so they hold none of the operator's
    /// data.
    pub risks: Vec<String>,
    pub notes: Vec<String>,
}

pub enum Verdict {
    Change(Box<Advice>),
    /// Nothing is worth changing, for this reason.
    NothingToSave(String),
    /// The measurements do not show what to advise, for this reason.
    Unknown(String),
}

/// Settings that have been measured on all of the data.
pub struct Advice {
    pub changes: Vec<Change>,
    pub memory: Memory,
    /// Further bytes that are saved just after a load, but that the operator's calls use up again.
    pub undone: u64,
    pub changed_keys: u64,
    pub key_groups: Vec<KeyGroup>,
    /// The time of the mean call, including its share of the round trips.
    pub together: Times,
    /// Sorted by how much longer a call takes, with the largest increase first.
    pub commands: Vec<CommandCost>,
    /// The CPU time of loading the snapshot.
    pub first_load: Times,
    pub census: Census,
    /// `None` if the advice is for stock.
    pub on_stock: Option<OnStock>,
}

pub struct KeyGroup {
    /// What the keys' names start with, as in `board:*`.
    pub pattern: String,
    pub keys: u64,
    pub saved: u64,
}

/// An operation's time on the keys that the settings affect, without round trips.
pub struct CommandCost {
    pub operation: Operation,
    pub times: Times,
    /// Its time on the size class with the most entries.
    pub on_largest: Option<Times>,
}

/// How the stock server would fare with higher limits.
pub struct OnStock {
    /// The time of the mean call on stock, with the advised settings.
    pub together: Times,
    pub commands: Vec<(Operation, Times)>,
    /// The best settings for stock within the same budget.
    pub changes: Vec<Change>,
    /// An estimate of the bytes that those settings save.
    pub saved: u64,
}

/// Settings that save more than the advice, but exceed the budget.
pub struct LargerSaving {
    pub changes: Vec<Change>,
    /// An estimate of the bytes that they save, including those that the advice saves.
    pub saved: u64,
    pub cost: f64,
    /// A clause for the report that says which costs exceed the budget.
    pub refusal: String,
    /// The command-line options that would make `tune` allow them.
    pub options: String,
}

/// One choice of settings in the chart. Its saving and its costs are estimates.
pub struct Point {
    pub lines: Vec<String>,
    pub saved: u64,
    pub cost: f64,
    pub stock_cost: f64,
    pub is_advice: bool,
}

/// Where the timed calls came from.
pub enum Basis {
    Capture { calls: u64, found: u64, round_trips: RoundTrips, json: serde_json::Value },
    Commandstats,
    UsualCommands,
}

/// The round trips of a capture.
#[derive(Default)]
pub struct RoundTrips {
    pub count: u64,
    /// The main thread's CPU time for all of the round trips together.
    pub nanoseconds: f64,
    /// The reason, if that time is counted as zero.
    pub uncounted_because: Option<String>,
}

/// Keys of the snapshot that have expired since it was taken.
#[derive(Clone, Copy)]
pub struct Expired {
    pub keys: u64,
    /// The `used_memory` that the snapshot records.
    pub recorded: u64,
    /// How far the loaded server's `used_memory` falls short of that.
    pub missing_percent: f64,
}

impl Findings {
    pub fn advice(&self) -> Option<&Advice> {
        if let Verdict::Change(advice) = &self.verdict { Some(advice) } else { None }
    }
}

impl Advice {
    pub fn new(
        study: &Study,
        choice: &Choice,
        costs: &Costs,
        memory: Memory,
        undone: u64,
        census: Census,
        on_stock: Option<OnStock>,
    ) -> Self {
        let classes = &study.survey.classes;
        let effect = study.search(costs, UncertainLoss::Counted).effect(choice);
        let groups = largest_groups(classes.changed_by(choice).map(|class| &class.keys));
        let estimate: f64 = groups.iter().map(|(_, share)| share.saving).sum();
        let key_group = |(prefix, Share { keys, saving }): (Vec<u8>, Share)| KeyGroup {
            pattern: plain(&String::from_utf8_lossy(&prefix)) + "*",
            keys,
            saved: (memory.saved() as f64 * saving / estimate) as u64,
        };
        let command = |cost: &OperationCost| {
            let rank =
                |(row, _): &&(&Row, Measured)| row.class.map(|class| study.survey.rank_of(class));
            let largest = cost
                .rows
                .iter()
                .max_by_key(rank)
                .filter(|(row, _)| row.class.is_some() && row.timed >= FEWEST_SHOWN);
            let on_largest = largest.map(|(_, time)| time.mean());
            CommandCost { operation: cost.operation.clone(), times: cost.mean.mean(), on_largest }
        };
        let mut commands = Vec::from_iter(shown(&effect).map(command));
        commands.sort_by(|a, b| b.times.added().total_cmp(&a.times.added()));
        Self {
            changes: study.survey.settings.changes(choice),
            memory,
            undone,
            changed_keys: classes.changed_keys(choice),
            key_groups: groups.into_iter().map(key_group).collect(),
            together: effect.together.mean(),
            commands,
            first_load: costs.load,
            census,
            on_stock,
        }
    }

    /// A command's time on stock with the advised settings.
    pub fn stock_times(&self, command: &CommandCost) -> Option<Times> {
        let on_stock = self.on_stock.as_ref()?.commands.iter();
        on_stock
            .filter(|(operation, _)| *operation == command.operation)
            .map(|&(_, times)| times)
            .next()
    }
}

fn shown<'a>(effect: &'a Effect) -> impl Iterator<Item = &'a OperationCost<'a>> {
    let is_shown = |cost: &&OperationCost| {
        cost.rows.iter().map(|(row, _)| row.timed).sum::<usize>() >= FEWEST_SHOWN
    };
    effect.operations.iter().filter(is_shown)
}

impl OnStock {
    pub fn new(effect: &Effect, changes: Vec<Change>, saved: u64) -> Self {
        let commands =
            shown(effect).map(|cost| (cost.operation.clone(), cost.mean.mean())).collect();
        Self { together: effect.together.mean(), commands, changes, saved }
    }
}

impl RoundTrips {
    pub fn measure(server: &mut Server, capture: Option<&Capture>, uses_io_threads: bool) -> Self {
        let by_socket = || capture.iter().flat_map(|capture| &capture.round_trips);
        let nanoseconds = match uses_io_threads {
            true => Err("I/O threads take that work from the main thread".to_owned()),
            false => by_socket()
                .map(|(socket, &count)| socket.measure(server).map(|each| each * count as f64))
                .sum::<Result<f64, _>>()
                .map_err(|error| format!("their cost could not be measured here ({error})")),
        };
        Self {
            count: by_socket().map(|(_, count)| count).sum(),
            nanoseconds: *nanoseconds.as_ref().unwrap_or(&0.0),
            uncounted_because: nanoseconds.err(),
        }
    }
}

impl Expired {
    /// Returns `None` unless keys have expired and the loaded server uses no more than was
    /// recorded.
    pub fn of(keys: Option<u64>, recorded: Option<u64>, loaded: u64) -> Option<Self> {
        let keys = keys.filter(|&keys| keys > 0)?;
        let recorded = recorded?;
        let missing_percent = crate::output::percent(recorded.checked_sub(loaded)?, recorded);
        Some(Self { keys, recorded, missing_percent })
    }
}
