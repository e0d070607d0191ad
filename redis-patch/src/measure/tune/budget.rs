//! The highest costs that the operator allows, and the test of whether some settings exceed them.

use super::costs::{Effect, Margin, Measured, Operation};
use crate::measure::input::Load;
use crate::servers::timing::Times;

const DEFAULT_TOTAL: f64 = 1.1;
const DEFAULT_SLOWDOWN: f64 = 1.5;
/// The highest value that `--max-total` and `--max-slowdown` accept.
pub const LARGEST: f64 = 1000.0;
/// `--max-slowdown` ignores an operation that gets slower by less than this, because a client
/// cannot notice so little beside the time of a round trip.
pub const NOTICEABLE_NANOS: f64 = 10_000.0;
/// The default budget never takes the main thread above this share of a core.
pub const HIGHEST_LOAD: f64 = 0.8;
/// A measurement counts as noisy if its standard error is above this share of its time. The first
/// is for all calls together, and the second for one operation. A quiet machine stays well below.
const NOISY_TOTAL: f64 = 0.04;
const NOISY_OPERATION: f64 = 0.2;
/// When the report suggests a larger budget, that must still suffice in the next run, whose timings
/// will differ. So it allows this multiple of the extra time that this run measured.
const ROOM_FOR_ANOTHER_RUN: f64 = 1.5;
/// A suggested `--max-total` gets this much added as well.
const ROOM_IN_TOTAL: f64 = 0.03;

/// The highest costs allowed, as multiples of the baseline's CPU time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Budget {
    /// `--max-total`, which applies to all of the server's work together.
    pub total: f64,
    /// `--max-slowdown`, which applies to each operation that gets noticeably slower.
    pub slowdown: f64,
    /// Whether the default total was lowered, because the server has little CPU to spare.
    pub is_lowered: bool,
}

/// The time of an operation that gets slower, with the margin applied.
#[derive(Clone)]
pub struct Slowdown {
    pub operation: Operation,
    /// The size class that the time is for. `None` means all the keys that the settings affect.
    pub class: Option<usize>,
    pub times: Times,
    /// The standard error of `times.after`, in nanoseconds.
    error: f64,
}

/// The costs that exceed the budget, with the margin applied.
pub struct Excess {
    pub total: Option<f64>,
    pub slowdown: Option<Slowdown>,
    /// Whether the passes differed so much that one of these costs cannot be trusted.
    pub is_noisy: bool,
}

impl Budget {
    pub const UNLIMITED: Self =
        Self { total: f64::INFINITY, slowdown: f64::INFINITY, is_lowered: false };

    /// Builds the budget from the options that were given, and the server's load if that is known.
    pub fn new(total: Option<f64>, slowdown: Option<f64>, load: Option<Load>) -> Self {
        let room = load
            .map_or(DEFAULT_TOTAL, |load| (HIGHEST_LOAD / load.share).clamp(1.0, DEFAULT_TOTAL));
        Self {
            total: total.unwrap_or(room),
            slowdown: slowdown.unwrap_or(DEFAULT_SLOWDOWN),
            is_lowered: total.is_none() && room < DEFAULT_TOTAL,
        }
    }

    /// Returns what exceeds the budget, or `None` if the effect is within it.
    pub fn excess(self, effect: &Effect, margin: Margin) -> Option<Excess> {
        let total = Some(effect.together.with_margin(margin).cost()).filter(|&it| it > self.total);
        let slowdown = worst_slowdown(effect, margin, NOTICEABLE_NANOS);
        let slowdown = slowdown.filter(|it| it.times.cost() > self.slowdown);
        let is_noisy = total.is_some()
            && effect.together.error() > NOISY_TOTAL * effect.together.mean().before
            || slowdown.as_ref().is_some_and(|it| it.error > NOISY_OPERATION * it.times.after);
        (total.is_some() || slowdown.is_some()).then_some(Excess { total, slowdown, is_noisy })
    }

    /// Returns a budget, no lower than this one, that would allow the effect in another run too.
    pub fn raised_for(self, effect: &Effect) -> Self {
        let with_room = |cost: f64| 1.0 + ROOM_FOR_ANOTHER_RUN * (cost - 1.0);
        let rounded_up = |cost: f64, steps_in_one: f64| (cost * steps_in_one).ceil() / steps_in_one;
        let total = with_room(effect.together.with_margin(Margin::Added).cost()) + ROOM_IN_TOTAL;
        let worst = worst_slowdown(effect, Margin::Added, NOTICEABLE_NANOS / ROOM_FOR_ANOTHER_RUN);
        let slowdown = worst.map_or(1.0, |it| with_room(it.times.cost()));
        Self {
            total: self.total.max(rounded_up(total, 20.0)),
            slowdown: self.slowdown.max(rounded_up(slowdown, 2.0)),
            is_lowered: false,
        }
    }
}

/// Finds the highest cost among the operations that get slower by `least` nanoseconds or more. It
/// checks each size class too, because a few large keys hardly move an operation's mean.
fn worst_slowdown(effect: &Effect, margin: Margin, least: f64) -> Option<Slowdown> {
    let all = effect.operations.iter().flat_map(|cost| {
        let by_class = cost.rows.iter().map(|(row, time)| (row.class, *time));
        [(None, cost.mean)]
            .into_iter()
            .chain(by_class)
            .map(|(class, time)| (cost.operation, class, time))
    });
    let cost = |time: &Measured| time.with_margin(margin).cost();
    let noticeable = all.filter(|(.., time)| time.with_margin(margin).added() >= least);
    let (operation, class, time) =
        noticeable.max_by(|(.., a), (.., b)| cost(a).total_cmp(&cost(b)))?;
    Some(Slowdown {
        operation: operation.clone(),
        class,
        times: time.with_margin(margin),
        error: time.error(),
    })
}
