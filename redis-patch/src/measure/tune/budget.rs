//! How much more CPU the operator allows, and what breaks that.

use super::costs::{Effect, Margin, Measured, Operation};
use crate::measure::input::Load;
use crate::servers::timing::Times;

const DEFAULT_TOTAL: f64 = 1.1;
const DEFAULT_SLOWDOWN: f64 = 1.5;
pub const LARGEST: f64 = 1000.0;
/// An operation that gets slower by fewer nanoseconds is not held to `--max-slowdown`. Beside a
/// round trip, no client can feel that.
pub const NOTICEABLE: f64 = 10_000.0;
/// By default, the main thread is not taken above this share of a core.
pub const HIGHEST_LOAD: f64 = 0.8;
/// A quiet machine gives standard errors well below these shares: of the total, and of one operation.
const NOISY_TOTAL: f64 = 0.04;
const NOISY_OPERATION: f64 = 0.2;
/// Another run measures other times. So a suggested option allows this many times the loss that was seen,
const ROOM_FOR_ANOTHER_RUN: f64 = 1.5;
/// and this much more in total.
const ROOM_IN_TOTAL: f64 = 0.03;

/// Each is a multiple of today's cost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Budget {
    /// For all that the server spends.
    pub total: f64,
    /// For any one operation that gets noticeably slower.
    pub slowdown: f64,
    /// The default total was lowered, because the server has little CPU to spare.
    pub is_lowered: bool,
}

/// An operation's time, with the margin.
#[derive(Clone)]
pub struct Slowdown {
    pub operation: Operation,
    /// `None` for all the keys that the settings bear on.
    pub class: Option<usize>,
    pub times: Times,
    /// The standard error of the time afterwards.
    error: f64,
}

/// The figures that were judged, where they break the budget.
pub struct Excess {
    pub total: Option<f64>,
    pub slowdown: Option<Slowdown>,
    /// The passes differed too much for one of these to be trusted.
    pub is_noisy: bool,
}

impl Budget {
    pub const UNLIMITED: Self =
        Self { total: f64::INFINITY, slowdown: f64::INFINITY, is_lowered: false };

    /// From the options that were given, and the server's load if it is known.
    pub fn new(total: Option<f64>, slowdown: Option<f64>, load: Option<Load>) -> Self {
        let room = load
            .map_or(DEFAULT_TOTAL, |load| (HIGHEST_LOAD / load.share).clamp(1.0, DEFAULT_TOTAL));
        Self {
            total: total.unwrap_or(room),
            slowdown: slowdown.unwrap_or(DEFAULT_SLOWDOWN),
            is_lowered: total.is_none() && room < DEFAULT_TOTAL,
        }
    }

    /// `None` if the effect is within the budget.
    pub fn excess(self, effect: &Effect, margin: Margin) -> Option<Excess> {
        let total = Some(effect.together.judged(margin).cost()).filter(|&it| it > self.total);
        let slowdown = worst_slowdown(effect, margin, NOTICEABLE);
        let slowdown = slowdown.filter(|it| it.times.cost() > self.slowdown);
        let is_noisy = total.is_some()
            && effect.together.error() > NOISY_TOTAL * effect.together.mean().before
            || slowdown.as_ref().is_some_and(|it| it.error > NOISY_OPERATION * it.times.after);
        (total.is_some() || slowdown.is_some()).then_some(Excess { total, slowdown, is_noisy })
    }

    /// A budget, no lower than this one, under which another run allows the effect too.
    pub fn raised_for(self, effect: &Effect) -> Self {
        let with_room = |cost: f64| 1.0 + ROOM_FOR_ANOTHER_RUN * (cost - 1.0);
        let rounded_up = |cost: f64, steps_in_one: f64| (cost * steps_in_one).ceil() / steps_in_one;
        let total = with_room(effect.together.judged(Margin::Added).cost()) + ROOM_IN_TOTAL;
        let worst = worst_slowdown(effect, Margin::Added, NOTICEABLE / ROOM_FOR_ANOTHER_RUN);
        let slowdown = worst.map_or(1.0, |it| with_room(it.times.cost()));
        Self {
            total: self.total.max(rounded_up(total, 20.0)),
            slowdown: self.slowdown.max(rounded_up(slowdown, 2.0)),
            is_lowered: false,
        }
    }
}

/// Among the operations that get slower by `least` nanoseconds or more, the one that does so by the
/// largest multiple. Each size class is looked at, since a few large keys hardly move a mean.
fn worst_slowdown(effect: &Effect, margin: Margin, least: f64) -> Option<Slowdown> {
    let all = effect.operations.iter().flat_map(|cost| {
        let by_class = cost.rows.iter().map(|(row, time)| (row.class, *time));
        [(None, cost.mean)]
            .into_iter()
            .chain(by_class)
            .map(|(class, time)| (cost.operation, class, time))
    });
    let cost = |time: &Measured| time.judged(margin).cost();
    let noticeable = all.filter(|(.., time)| time.judged(margin).added() >= least);
    let (operation, class, time) =
        noticeable.max_by(|(.., a), (.., b)| cost(a).total_cmp(&cost(b)))?;
    Some(Slowdown {
        operation: operation.clone(),
        class,
        times: time.judged(margin),
        error: time.error(),
    })
}
