//! The stages of a run, in order. Calls change the data, so each stage loads it afresh.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::budget::Budget;
use super::called_keys::CalledKeys;
use super::costs::{Costs, Margin, UncertainLoss};
use super::findings::{Advice, Expired, Findings, OnStock, Point, RoundTrips, Verdict};
use super::long_values::LongValues;
use super::search::Search;
use super::settings::{Choice, Settings, lines_of};
use super::stopwatch::Stopwatch;
use super::survey::Survey;
use super::workload::Workload;
use crate::Result;
use crate::measure::data::census::Census;
use crate::measure::data::{Comparison, Memory, Pair};
use crate::measure::input::{Build, Inputs};
use crate::measure::progress::Progress;
use crate::measure::traffic::capture::Capture;
use crate::measure::traffic::known_commands::KnownCommands;
use crate::measure::traffic::mix::Mix;
use crate::measure::traffic::replay::Replay;
use crate::servers::catalogue::Kind;

/// The first trial uses the highest limits. Each later one uses the best limits of the one before.
const MOST_TRIALS: usize = 4;

/// What is known of the operator's data and calls.
pub struct Study {
    pub inputs: Inputs,
    /// The release, as in "Redis 8.6.3".
    pub release: String,
    pub budget: Budget,
    /// The `used_memory` of the stock server, with the current settings.
    pub memory: u64,
    pub expired: Option<Expired>,
    pub commands: KnownCommands,
    pub survey: Survey,
    pub long_values: LongValues,
    pub workload: Workload,
    pub round_trips: RoundTrips,
    pub called_keys: CalledKeys,
    pub stopwatch: Stopwatch,
    /// The types in which the operator's calls turn packed keys back into tables.
    pub unpacked_types: BTreeSet<Kind>,
    /// The types that must keep their limits, because some calls on them could not be timed.
    pub untunable: Vec<Kind>,
    pub notes: Vec<String>,
}

/// The results of the trials, in the order in which they ran.
#[derive(Default)]
pub struct Trials {
    pub all: Vec<Costs>,
    pub allowed: Option<Allowed>,
}

/// The limits that save most within the budget.
pub struct Allowed {
    pub choice: Choice,
    /// The index of the trial that showed them to be within the budget.
    pub trial: usize,
}

pub fn run(
    inputs: Inputs,
    capture: Option<Capture>,
    budget: Budget,
    wants_chart: bool,
) -> Result<Findings> {
    let mut study = Study::prepare(inputs, capture, budget)?;
    let trials = study.choose()?;
    let verdict = match (study.why_undecided(&trials), &trials.allowed) {
        (Some(reason), _) => Verdict::Unknown(reason),
        (None, Some(Allowed { choice, trial })) => study.confirm(choice, &trials.all[*trial])?,
        (None, None) => Verdict::NothingToSave(study.why_nothing_is_saved()),
    };
    let chosen = trials.allowed.as_ref().map_or(Choice::default(), |it| it.choice.clone());
    let is_charted = wants_chart && !matches!(verdict, Verdict::Unknown(_));
    let chart = if is_charted { study.chart(&trials, &chosen)? } else { Vec::new() };
    study.into_findings(verdict, &trials, &chosen, chart)
}

impl Study {
    /// The first stage sorts the keys into size classes, and decides which calls to time.
    fn prepare(mut inputs: Inputs, mut capture: Option<Capture>, budget: Budget) -> Result<Self> {
        let [mut baseline] = inputs.load(
            "Loading the data into stock, with the current settings",
            [(Build::Stock, &[])],
        )?;
        let release = baseline.release()?;
        let memory = baseline.used_memory()?;
        let expired =
            Expired::of(inputs.expired_keys(&mut baseline)?, inputs.recorded_memory(), memory);
        let settings = Settings::of(&mut baseline)?;
        let commands = KnownCommands::of(&mut baseline)?;
        let mut notes = inputs.notes(&mut baseline)?;
        capture.iter_mut().try_for_each(|it| it.fit_to(&mut baseline, &commands))?;

        let highest_lines = lines_of(&settings.changes(&settings.highest()));
        let [highest] = inputs
            .load("Loading the data with the highest limits", [(Build::Patched, &highest_lines)])?;
        let mut pair = Pair { baseline, candidate: highest };
        let has_listpack_hashes = pair.has_listpack_hashes()?;
        notes.extend(inputs.patch.notes(has_listpack_hashes));
        let handled = inputs.patch.encodings(has_listpack_hashes);
        let survey = Survey::take(&mut pair, settings, handled, capture.as_ref())?;
        if survey.has_renewed_keys {
            inputs.replace_snapshot_from(&mut pair.baseline)?;
        }
        let long_values = LongValues::find(&mut pair, &survey)?;

        let round_trips =
            RoundTrips::measure(&mut pair.baseline, capture.as_ref(), inputs.info.uses_io_threads);
        let called_keys = capture.as_ref().map(|it| CalledKeys::find(it, &survey)).transpose()?;
        let workload = Workload::plan(
            capture,
            &Mix::new(&commands, inputs.calls.as_ref()),
            &commands,
            &survey,
        )?;
        Ok(Self {
            inputs,
            release,
            budget,
            memory,
            expired,
            commands,
            survey,
            long_values,
            untunable: workload.untunable_types(),
            workload,
            round_trips,
            called_keys: called_keys.unwrap_or_default(),
            stopwatch: Stopwatch::default(),
            unpacked_types: BTreeSet::new(),
            notes,
        })
    }

    pub fn search<'a>(&'a self, costs: &'a Costs, uncertain_loss: UncertainLoss) -> Search<'a> {
        Search {
            classes: &self.survey.classes,
            costs,
            budget: self.budget,
            margin: Margin::Added,
            uncertain_loss,
            untunable: &self.untunable,
            memory: self.memory,
        }
    }

    /// The second stage runs trials. The first trial never yields advice: it only shows which
    /// limits are worth a trial of their own.
    fn choose(&mut self) -> Result<Trials> {
        let mut trials = Trials::default();
        let mut to_try = self.survey.settings.highest();
        let mut stage = "Timing the highest limits";
        while trials.all.len() < MOST_TRIALS && self.is_worthwhile(&self.survey.classes.all()) {
            let costs = self.trial(stage, Build::Patched, &to_try)?;
            self.untunable = self.workload.untunable_types();
            let classes = &self.survey.classes;
            let saved = |trials: &Trials| {
                trials.allowed.as_ref().map_or(0, |it| classes.saving(&it.choice))
            };
            let sure = self.search(&costs, UncertainLoss::Counted).best();
            if !trials.all.is_empty() && classes.saving(&sure) > saved(&trials) {
                trials.allowed = Some(Allowed { choice: sure, trial: trials.all.len() });
            }
            let search = self.search(&costs, UncertainLoss::Ignored);
            to_try = search.best();
            stage = "Timing the most promising limits";
            let is_promising =
                search.is_worthwhile(classes.saving(&to_try).saturating_sub(saved(&trials)));
            trials.all.push(costs);
            if !is_promising {
                break;
            }
        }
        Ok(trials)
    }

    /// The third stage compares every key under the choice, and measures the memory that it saves.
    fn confirm(&mut self, choice: &Choice, costs: &Costs) -> Result<Verdict> {
        let mut pair = self.load(
            "Loading the data with the current and the advised settings",
            Build::Patched,
            choice,
        )?;
        let loaded = pair.used_memory()?;
        let census = Census::of_all(&mut pair, Comparison::Values, |_, _| {})?;
        let mut saved = loaded.saved();
        if let Some(capture) = &self.workload.capture {
            self.called_keys.warm(&mut pair)?;
            replay_all(&mut pair, capture)
                .map_err(|failure| self.commands.with_known_fault(failure))?;
            saved = saved.min(pair.used_memory()?.saved());
        }
        drop(pair);
        if !self.unpacked_types.is_empty() {
            // This estimate leaves out the keys that later calls will unpack.
            saved = saved.min(self.survey.classes.saving(choice));
        }
        if census.differing == 0 && !self.search(costs, UncertainLoss::Counted).is_worthwhile(saved)
        {
            return Ok(Verdict::NothingToSave(
                "Higher limits save memory at first, but not after your own calls have run.".into(),
            ));
        }
        let on_stock = (!self.inputs.patch.is_absent)
            .then(|| self.on_stock(choice, costs, saved))
            .transpose()?;
        let memory = Memory { before: loaded.before, after: loaded.before - saved };
        let undone = loaded.saved() - saved;
        Ok(Verdict::Change(Box::new(Advice::new(
            self, choice, costs, memory, undone, census, on_stock,
        ))))
    }

    /// Measures what the choice costs on stock, and how much stock could save within the budget.
    /// Every uncertainty is counted in stock's favour, so that the library is credited only with
    /// what stock cannot do.
    fn on_stock(&mut self, choice: &Choice, patched: &Costs, saved: u64) -> Result<OnStock> {
        let changed = || self.survey.classes.changed_by(choice);
        let not_handled =
            changed().filter(|class| !class.is_handled).map(|class| (class.kind, class.limit));
        let not_handled = Choice::covering(not_handled);
        let trial = (not_handled != *choice)
            .then(|| self.trial("Timing those settings on stock", Build::Stock, choice));
        let trial = trial.transpose()?;
        let costs = trial.as_ref().unwrap_or(patched);
        let lenient =
            Search { margin: Margin::Subtracted, ..self.search(costs, UncertainLoss::Ignored) };
        let own = trial.as_ref().map_or(Choice::default(), |_| lenient.best());
        let own = Choice::covering(own.iter().chain(not_handled.iter()));
        let classes = &self.survey.classes;
        // Stock's saving is only an estimate, so scale it as the advice's estimate scales to the
        // saving that was measured.
        let share = (classes.saving(&own) as f64 / classes.saving(choice).max(1) as f64).min(1.0);
        Ok(OnStock::new(
            &lenient.effect(choice),
            self.survey.settings.changes(&own),
            (share * saved as f64) as u64,
        ))
    }

    /// The last stage estimates memory and CPU for a range of settings.
    fn chart(&mut self, trials: &Trials, chosen: &Choice) -> Result<Vec<Point>> {
        let mut choices = vec![chosen.clone(), Choice::default()];
        let Some(highest) = trials.all.first() else { return Ok(Vec::new()) };
        let unlimited =
            Search { budget: Budget::UNLIMITED, ..self.search(highest, UncertainLoss::Ignored) };
        for choice in unlimited.efficient_choices().into_iter().rev() {
            let saving = |choice: &Choice| self.survey.classes.saving(choice);
            if choices
                .iter()
                .all(|other| unlimited.is_worthwhile(saving(other).abs_diff(saving(&choice)) / 2))
            {
                choices.push(choice);
            }
        }
        choices.sort_by_key(|choice| self.survey.classes.saving(choice));
        choices.dedup();
        let covering = Choice::covering(choices.iter().flat_map(Choice::iter));
        let on_stock = (!self.inputs.patch.is_absent)
            .then(|| self.trial("Timing stock, for the chart", Build::Stock, &covering));
        let on_stock = on_stock.transpose()?;
        let cost = |costs: &Costs, choice: &Choice| {
            self.search(costs, UncertainLoss::Ignored).effect(choice).together.mean().cost()
        };
        let point = |choice: &Choice| Point {
            lines: lines_of(&self.survey.settings.changes(choice)),
            saved: self.survey.classes.saving(choice),
            cost: cost(trials.closest_to(choice), choice),
            stock_cost: cost(on_stock.as_ref().unwrap_or(trials.closest_to(choice)), choice),
            is_advice: choice == chosen && *chosen != Choice::default(),
        };
        Ok(choices.iter().map(point).collect())
    }
}

impl Trials {
    /// The last trial whose limits were at least as high as `choice`. The first trial always is.
    pub fn closest_to(&self, choice: &Choice) -> &Costs {
        self.all.iter().rfind(|costs| costs.tried.covers(choice)).unwrap_or(&self.all[0])
    }
}

fn replay_all(pair: &mut Pair, capture: &Capture) -> Result<()> {
    let mut progress = Progress::new("Replaying the whole capture");
    let mut done = 0;
    let mut groups = capture.groups()?;
    let calls = capture.len();
    let show_progress = |_: &_, outcomes: &[_]| {
        done += outcomes.len() as u64;
        progress.show(done, calls);
        ControlFlow::Continue(())
    };
    Replay::start(pair)?.run(|_| groups.next().transpose(), show_progress).map(drop)
}
