//! The stages of a run, in order. Requests change the data, so each stage loads it afresh.

use super::costs::Costs;
use super::findings::{Advice, Basis, Findings, OnStock, Point};
use super::long_values::LongValues;
use super::search::budget::{Ban, Budget};
use super::search::{self, Search};
use super::settings::{Choice, Settings};
use super::survey::Survey;
use super::trial::Trial;
use super::workload::Workload;
use super::{reasons, warnings};
use crate::Result;
use crate::data::census::Census;
use crate::data::{Comparison, Memory, Pair};
use crate::input::{Build, Inputs};
use crate::servers::timing::Times;
use crate::traffic::capture::Capture;
use crate::traffic::mix::{self, Mix, Repertoire};

/// Each corrects the estimates, which may then point to a larger choice or a smaller one.
const MOST_TRIALS: usize = 6;

/// What is known of the data once each size class has been timed.
struct Study {
    inputs: Inputs,
    survey: Survey,
    workload: Workload,
    budget: Budget,
    /// Today's.
    memory: u64,
    /// Under the highest limits.
    costs: Costs,
    highest: Choice,
    bans: Vec<Ban>,
}

pub fn run(
    mut inputs: Inputs,
    mut capture: Option<Capture>,
    budget: Budget,
    wants_curve: bool,
) -> Result<Findings> {
    let [mut today] =
        inputs.load("Loading it into stock, with today's settings", [(Build::Stock, &[])])?;
    let (settings, mut notes) = (Settings::of(&mut today)?, inputs.notes(&mut today)?);
    let (server, memory, repertoire) =
        (today.release()?, today.used_memory()?, Repertoire::of(&mut today)?);
    capture.iter_mut().try_for_each(|it| it.fit_to(&mut today, &repertoire))?;
    let [at_most] = inputs
        .load("Loading it with the highest limits", [(Build::Patched, &settings.highest())])?;
    let mut pair = Pair([today, at_most]);
    notes.extend(inputs.patch.notes(pair.has_listpack_hashes()?));

    let mut survey = Survey::take(&mut pair, settings, capture.as_ref())?;
    if survey.has_renewed_keys {
        inputs.go_on_from(&mut pair.0[0])?;
    }
    let long_values = LongValues::find(&mut pair, &survey)?;
    let mix = Mix::new(&repertoire, inputs.calls.as_ref());
    let (mut workload, highest) =
        (Workload::plan(capture, &mix, &repertoire, &survey)?, survey.classes.all());
    let costs = match highest.is_empty() {
        true => Costs::default(),
        false => {
            Trial::run(&mut pair, &mut survey, &workload, &highest, false)
                .map_err(|it| repertoire.with_known_fault(it))?
                .costs
        }
    };
    drop(pair);
    workload.learn_refusals(&costs);
    let bans = workload.bans();
    let mut study = Study { inputs, survey, workload, budget, memory, costs, highest, bans };

    let tried = study.try_settings().map_err(|it| repertoire.with_known_fault(it))?;
    let choice = tried.as_ref().map_or(Choice::default(), |(choice, _)| choice.clone());
    let curve = if wants_curve { study.curve(&choice)? } else { Vec::new() };
    let in_doubt = study.in_doubt(&choice);
    let (memory, advice) = match tried {
        Some((_, trial)) => {
            study.confirm(&choice, trial).map(|(memory, advice)| (memory, Ok(advice)))?
        }
        None => (
            Memory { before: memory, after: memory },
            Err(reasons::for_no_advice(&study.survey, memory, in_doubt)),
        ),
    };
    let steps = study.search().next_steps(&choice).into_iter();
    let next_steps = steps.map(|step| (study.further_lines(&choice, &step.choice), step)).collect();
    let Study { inputs, survey, workload, costs, .. } = study;
    let noise = warnings::on_noise(&costs, advice.as_ref().ok());
    let mut warnings = Vec::from_iter(noise.clone());
    warnings
        .extend(advice.iter().flat_map(|it| warnings::on_advice(it, &choice, &survey, &workload)));
    notes.extend(
        repertoire
            .note()
            .into_iter()
            .chain(survey.other_types.note("Their settings are not tuned.")),
    );
    notes.extend(long_values.notes(&survey, &choice));
    notes.extend(reasons::on_expiring_fields(&survey).filter(|_| !survey.classes.0.is_empty()));
    notes.extend(workload.notes.into_iter().chain(mix::note_on_untimed(&workload.untimed)));
    let basis = match workload.capture {
        Some(capture) => Basis::Capture {
            calls: capture.len(),
            found: workload.found,
            json: capture.to_json(workload.found),
        },
        None if mix.is_given() => Basis::Commandstats,
        None => Basis::UsualCommands,
    };
    Ok(Findings {
        server,
        is_for_stock: inputs.patch.is_absent,
        budget,
        memory,
        advice,
        next_steps,
        curve,
        basis,
        untimed: workload.untimed,
        is_noisy: noise.is_some(),
        is_undecided: in_doubt.is_some(),
        warnings,
        notes,
    })
}

impl Study {
    fn search(&self) -> Search<'_> {
        let Self { survey, costs, budget, bans, highest, memory, .. } = self;
        Search {
            classes: &survey.classes,
            costs,
            budget: *budget,
            bans,
            ceiling: highest,
            memory: *memory,
        }
    }

    /// The saving that a quiet machine might allow, where a busy one has allowed none.
    fn in_doubt(&self, chosen: &Choice) -> Option<u64> {
        let is_open = chosen.is_empty() && self.costs.doubt > 0.0;
        is_open.then(|| self.search().saving_without_doubt()).filter(|&saving| saving > 0)
    }

    fn lines(&self, choice: &Choice) -> Vec<String> {
        self.survey.classes.lines(choice, &self.survey.settings)
    }

    fn further_lines(&self, chosen: &Choice, higher: &Choice) -> Vec<String> {
        let chosen = self.lines(chosen);
        self.lines(higher).into_iter().filter(|line| !chosen.contains(line)).collect()
    }

    /// Today's server and one with the choice, and the CPU time that each took to load.
    fn load(&self, stage: &str, build: Build, choice: &Choice) -> Result<(Pair, Times)> {
        let pair =
            Pair(self.inputs.load(stage, [(Build::Stock, &[]), (build, &self.lines(choice))])?);
        let [before, after] =
            [pair.0[0].cpu_time()?, pair.0[1].cpu_time()?].map(|it| it.as_nanos() as f64);
        Ok((pair, Times { before, after }))
    }

    fn trial(
        &mut self,
        stage: &str,
        build: Build,
        choice: &Choice,
        shown: bool,
    ) -> Result<(Trial, Times)> {
        let (mut pair, first_start) = self.load(stage, build, choice)?;
        Ok((Trial::run(&mut pair, &mut self.survey, &self.workload, choice, shown)?, first_start))
    }

    /// The greatest saving that a trial has found to be within the budget.
    fn try_settings(&mut self) -> Result<Option<(Choice, Trial)>> {
        let mut allowed: Option<(Choice, Trial)> = None;
        for _ in 0..MOST_TRIALS {
            let (choice, classes) = (self.search().best(), &self.survey.classes);
            let saved = allowed.as_ref().map_or(0, |it| classes.saving(&it.0));
            if !self.search().is_worth_a_step(classes.saving(&choice).saturating_sub(saved)) {
                break;
            }
            let (mut trial, _) =
                self.trial("Loading it with the settings to try", Build::Patched, &choice, true)?;
            self.costs.correct(&self.survey.classes, &choice, &trial.costs);
            // Work that comes and goes may have been missed in this trial.
            trial.costs.doubt = self.costs.doubt;
            match self.budget.objection(&trial.costs.measured(&self.survey.classes, &choice)) {
                None => allowed = Some((choice, trial)),
                Some(reason) => self.bans.extend(search::ban_after(&choice, &reason, &self.bans)),
            }
        }
        Ok(allowed)
    }

    fn curve(&mut self, chosen: &Choice) -> Result<Vec<Point>> {
        let choices = self.search().along_budgets(chosen);
        let covering = Choice::covering(choices.iter().flat_map(Choice::iter));
        let on_stock = match self.inputs.patch.is_absent {
            true => self.costs.clone(),
            false => {
                self.trial("Loading it into stock, for the chart", Build::Stock, &covering, false)?
                    .0
                    .costs
            }
        };
        let (on_stock, classes) = (on_stock.without_other_keys(), &self.survey.classes);
        let point = |choice: &Choice| Point {
            lines: self.lines(choice),
            memory: self.memory.saturating_sub(classes.saving(choice)),
            cost: self.search().effect(choice).together,
            stock_cost: on_stock.estimated(classes, choice).together,
            is_advice: choice == chosen && !chosen.is_empty(),
        };
        Ok(choices.iter().map(point).collect())
    }

    /// What a choice costs in stock, and how much of it stock could afford.
    fn on_stock(&mut self, choice: &Choice) -> Result<OnStock> {
        let (trial, first_start) =
            self.trial("Loading it into stock, with those settings", Build::Stock, choice, true)?;
        let effect = trial.costs.measured(&self.survey.classes, choice);
        let costs = Costs { doubt: self.costs.doubt, ..trial.costs.without_other_keys() };
        let own = Search { costs: &costs, ceiling: choice, ..self.search() }.best();
        Ok(OnStock {
            effect,
            first_start,
            lines: self.lines(&own),
            saving: self.survey.classes.saving(&own),
        })
    }

    /// Compares every key under the choice, and measures the memory.
    fn confirm(&mut self, choice: &Choice, trial: Trial) -> Result<(Memory, Advice)> {
        let mut stock =
            (!self.inputs.patch.is_absent).then(|| self.on_stock(choice)).transpose()?;
        let (mut pair, first_start) =
            self.load("Loading it afresh, as today and as advised", Build::Patched, choice)?;
        let (memory, classes) = (pair.used_memory()?, &self.survey.classes);
        // Its share of the estimate, taken of what was measured.
        if let Some(stock) = &mut stock {
            stock.saving = (memory.saved() as f64 * stock.saving as f64
                / classes.saving(choice) as f64) as u64;
        }
        let advice = Advice {
            lines: self.lines(choice),
            changed_keys: classes.changed_by(choice).map(|class| class.keys).sum(),
            effect: trial.costs.measured(classes, choice),
            worst_keys: trial.worst_keys,
            first_start,
            census: Census::of_all(&mut pair, Comparison::Values, |_, _| {})?,
            stock,
        };
        Ok((memory, advice))
    }
}
