//! A *trial* measures what the workload costs on a server that has loaded all the data under one
//! choice of limits.

use super::costs::{Costs, MOST_PASSES, Operation, Row, UncertainLoss};
use super::settings::{Choice, lines_of};
use super::stopwatch::Pass;
use super::study::Study;
use crate::Result;
use crate::measure::data::Pair;
use crate::measure::input::Build;
use crate::measure::traffic::command::Command;
use crate::measure::traffic::mix::Untimed;
use crate::servers::timing::Times;

/// With two passes, no figure rests on a single timing.
const FEWEST_PASSES: usize = 2;

impl Study {
    /// Loads the data into the baseline, and into a server of that `build` with the chosen limits.
    pub fn load(&self, stage: &str, build: Build, choice: &Choice) -> Result<Pair> {
        let lines = lines_of(&self.survey.settings.changes(choice));
        self.inputs.load(stage, [(Build::Stock, &[]), (build, &lines)]).map(Pair::new)
    }

    /// Runs a trial. On the patched server it adds passes, up to [`MOST_PASSES`], for as long as
    /// the standard error decides what the budget allows.
    pub fn trial(&mut self, stage: &str, build: Build, tried: &Choice) -> Result<Costs> {
        let mut passes = Vec::new();
        let mut load = Times::default();
        loop {
            let mut pair =
                self.load(&format!("{stage} (pass {})", passes.len() + 1), build, tried)?;
            let [before, after] = [pair.baseline.cpu_time()?, pair.candidate.cpu_time()?]
                .map(|it| it.as_nanos() as f64);
            load += Times { before, after };
            self.called_keys.warm(&mut pair)?;
            let pass = self.stopwatch.pass(&mut pair, &self.workload, &self.survey);
            passes.push(pass.map_err(|failure| self.commands.with_known_fault(failure))?);
            if passes.len() == 1 && build == Build::Patched {
                self.forget_savings_that_do_not_last(&mut pair, tried)?;
            }
            if passes.len() >= FEWEST_PASSES {
                let costs = self.costs_of(&passes, tried, load * (1.0 / passes.len() as f64));
                let is_unclear = || {
                    self.search(&costs, UncertainLoss::Ignored).refused_only_by_error().is_some()
                };
                if build == Build::Stock || passes.len() == MOST_PASSES || !is_unclear() {
                    return Ok(costs);
                }
            }
        }
    }

    fn forget_savings_that_do_not_last(&mut self, pair: &mut Pair, tried: &Choice) -> Result<()> {
        for (kind, prefix) in self.called_keys.unpacked_groups(pair, &self.survey, tried)? {
            let classes = self.survey.classes.list.iter_mut().filter(|class| class.kind == kind);
            classes.for_each(|class| class.keys.forget_saving(&prefix));
            self.unpacked_types.insert(kind);
        }
        Ok(())
    }

    fn costs_of(&mut self, passes: &[Pass], tried: &Choice, load: Times) -> Costs {
        let mut rows = self.stopwatch.rows(passes, &self.workload);
        rows.chunk_by(|a, b| a.operation == b.operation).for_each(|rows| self.note_refusals(rows));
        rows.retain(|row| row.timed > 0);
        let empty_call = passes.iter().map(|pass| pass.empty_call).fold(f64::MAX, f64::min);
        let overhead_per_call = self.workload.capture.as_ref().map_or(0.0, |capture| {
            let not_replayed = capture.left_out.values().sum::<u64>() as f64;
            (self.round_trips.nanoseconds + not_replayed * empty_call) / capture.len().max(1) as f64
        });
        Costs { tried: tried.clone(), rows, overhead_per_call, load }
    }

    /// Marks a command as untimed if every call of it on the keys that could change got an error.
    /// The `rows` are all those of one operation.
    fn note_refusals(&mut self, rows: &[Row]) {
        let name = match rows[0].operation {
            Operation::Command(name) => name,
            Operation::Invented { requests, .. } => requests.split(' ').next().unwrap_or_default(),
            Operation::Several { .. } => return,
        };
        // A command for another type gets an error whatever the encoding, so that does not count.
        let own_kinds = Command::named(name).map_or(&[][..], |command| command.kinds);
        let kind_of = |row: &Row| {
            Some(self.survey.classes.list[row.class?].kind).filter(|it| own_kinds.contains(it))
        };
        let rows = Vec::from_iter(rows.iter().filter_map(|row| Some((row, kind_of(row)?))));
        let is_noted = self.workload.untimed.iter().any(|it| it.name == name);
        if !is_noted && !rows.is_empty() && rows.iter().all(|(row, _)| row.timed == 0) {
            let calls = rows.iter().map(|(row, _)| row.count).sum::<f64>().ceil() as u64;
            let kinds = rows.iter().map(|&(_, kind)| kind).collect();
            self.workload.add_untimed(Untimed { name: name.into(), calls, kinds }, 0);
        }
    }
}
