//! What the workload costs in a server that has loaded all of the data under some settings.

use std::time::Duration;

use super::costs::{Costs, Usage};
use super::settings::Choice;
use super::survey::Survey;
use super::tally::Tally;
use super::workload::Workload;
use super::worst_keys::WorstKeys;
use super::{captured, invented};
use crate::Result;
use crate::data::Pair;
use crate::process::{self, Ticks};
use crate::traffic::replay::Replay;

/// The machine is busy if other work has this share of its processors,
const BUSY_SHARE: f64 = 0.2;
/// or has interrupted this share of the calls.
const DISTURBED_SHARE: f64 = 0.15;
/// Other work empties the caches, which slows a table more than a packed key.
pub const DOUBT_WHEN_BUSY: f64 = 0.2;

pub struct Trial {
    pub costs: Costs,
    pub worst_keys: WorstKeys,
}

impl Trial {
    /// The servers are freshly loaded, and the second packs what `choice` does. Commands that are
    /// not in use are timed only if they are to be `shown`.
    pub fn run(
        pair: &mut Pair,
        survey: &mut Survey,
        workload: &Workload,
        choice: &Choice,
        shown: bool,
    ) -> Result<Self> {
        let (mut tally, mut worst_keys) = (Tally::default(), WorstKeys::default());
        let start = Clocks::read(pair);
        let (mut calls, mut disturbed) = (0, 0);
        let mut count = |replay: Replay| {
            (calls, disturbed) = (calls + replay.calls, disturbed + replay.disturbed)
        };
        if let Some(capture) = &workload.capture {
            captured::warm(pair, capture, survey)?;
            let mut replay = Replay::start(pair, false)?;
            captured::time(&mut replay, capture, survey, choice, &mut tally, &mut worst_keys)?;
            count(replay);
        }
        if !workload.invented.is_empty() {
            survey.samples.iter_mut().try_for_each(|sample| sample.hold_still(pair))?;
            let wanted =
                workload.invented.iter().filter(|it| shown || it.operation.usage != Usage::Unused);
            let mut replay = Replay::start(pair, false)?;
            invented::time(&mut replay, wanted, survey, choice, &mut tally, &mut worst_keys)?;
            count(replay);
        }
        let others = start.zip(Clocks::read(pair)).map(|(start, end)| end.share_of_others(start));
        let is_busy = others.is_none_or(|it| it > BUSY_SHARE)
            || disturbed as f64 > DISTURBED_SHARE * calls as f64;
        let (operations, doubt) =
            (tally.into_cells(&survey.classes), if is_busy { DOUBT_WHEN_BUSY } else { 0.0 });
        Ok(Self { costs: Costs { operations, doubt, ..Costs::default() }, worst_keys })
    }
}

#[derive(Clone, Copy)]
struct Clocks {
    machine: Ticks,
    /// Of this process and the two servers.
    own: Duration,
}

impl Clocks {
    fn read(pair: &Pair) -> Option<Self> {
        let processes = [std::process::id(), pair.0[0].id(), pair.0[1].id()];
        Some(Self {
            machine: process::ticks()?,
            own: processes.into_iter().map(process::cpu_time).sum::<Option<_>>()?,
        })
    }

    fn share_of_others(self, start: Self) -> f64 {
        /// Over a shorter time, a tick or two would decide.
        const FEWEST_TICKS: u64 = 50;
        let own = (self.own - start.own).as_secs_f64() * self.machine.per_second as f64;
        let busy = self.machine.busy.saturating_sub(start.machine.busy) as f64;
        (busy - own) / self.machine.all.saturating_sub(start.machine.all).max(FEWEST_TICKS) as f64
    }
}
