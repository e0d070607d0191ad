//! What a run has found, for the report, the configuration and the chart.

use super::costs::{Cost, Effect};
use super::search::budget::Budget;
use super::search::steps::Step;
use super::worst_keys::WorstKeys;
use crate::data::Memory;
use crate::data::census::Census;
use crate::servers::timing::Times;
use crate::traffic::mix::Untimed;

pub struct Findings {
    /// As in "Redis 8.6.3".
    pub server: String,
    pub is_for_stock: bool,
    pub budget: Budget,
    /// Today, and with the advice.
    pub memory: Memory,
    /// Or why there is none.
    pub advice: Result<Advice, String>,
    /// Each with the lines that it adds to the advice.
    pub next_steps: Vec<(Vec<String>, Step)>,
    pub curve: Vec<Point>,
    pub basis: Basis,
    pub untimed: Vec<Untimed>,
    pub is_noisy: bool,
    /// There is no advice, but a quiet machine might give some.
    pub is_undecided: bool,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

/// Where the requests came from.
pub enum Basis {
    Capture { calls: u64, found: u64, json: serde_json::Value },
    Commandstats,
    UsualCommands,
}

/// Settings that have been measured on all of the data.
pub struct Advice {
    pub lines: Vec<String>,
    pub changed_keys: u64,
    pub effect: Effect,
    pub worst_keys: WorstKeys,
    /// The CPU time of loading the snapshot.
    pub first_start: Times,
    pub census: Census,
    /// `None` if the advice is for stock.
    pub stock: Option<OnStock>,
}

/// What the stock server can do.
pub struct OnStock {
    /// Of the advised settings.
    pub effect: Effect,
    pub first_start: Times,
    /// Its own best settings within the same budget, and an estimate of their saving.
    pub lines: Vec<String>,
    pub saving: u64,
}

/// Some settings, as estimated from the size classes.
pub struct Point {
    pub lines: Vec<String>,
    pub memory: u64,
    /// Of all calls on all keys.
    pub cost: f64,
    pub stock_cost: f64,
    pub is_advice: bool,
}

impl Advice {
    /// Of the ways to call a command, the dearest that counts. The dearest command is first.
    pub fn commands(&self) -> Vec<&Cost> {
        let mut shown: Vec<&Cost> = Vec::new();
        let (counted, others): (Vec<_>, Vec<_>) =
            self.effect.costs.iter().partition(|it| it.is_counted());
        for cost in counted.into_iter().chain(others) {
            if shown.iter().all(|it| it.operation.name != cost.operation.name) {
                shown.push(cost);
            }
        }
        shown.sort_by(|a, b| b.cost().total_cmp(&a.cost()));
        shown
    }

    /// What the same settings cost in stock.
    pub fn on_stock(&self) -> &Effect {
        self.stock.as_ref().map_or(&self.effect, |stock| &stock.effect)
    }
}
