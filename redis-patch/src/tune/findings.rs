//! The stages of a run, in order. Today's server stays up, and the one beside it is replaced.

use super::chart::Point;
use super::limits::{Choice, Limits};
use super::long_values::LongValues;
use super::model::Model;
use super::search::{self, Budget, Step};
use super::survey::Survey;
use super::trial::Trial;
use super::{node_size, report};
use crate::Result;
use crate::data::census::Census;
use crate::data::{Comparison, Pair};
use crate::input::{Build, Inputs};
use crate::servers::server::Server;
use crate::traffic::Mix;

/// Each corrects the estimates, which may then point to a larger choice or a smaller one.
const MOST_TRIALS: usize = 5;

/// Settings that have been measured on all of the data.
pub struct Advice {
    pub lines: Vec<String>,
    pub trial: Trial,
    /// The same settings, on stock.
    pub on_stock: Trial,
    pub census: Census,
}

pub struct Findings {
    pub server: String,
    pub budget: Budget,
    /// Today, and with the advice.
    pub memory: [u64; 2],
    /// Or why there is none.
    pub advice: Result<Advice>,
    pub next_steps: Vec<Step>,
    pub curve: Vec<Point>,
    pub mix: Mix,
    pub notes: Vec<String>,
}

impl Findings {
    pub fn of(inputs: &Inputs, budget: Budget, wants_curve: bool) -> Result<Self> {
        let [mut today] =
            inputs.load("Loading it into stock, with today's settings", [(Build::Stock, &[])])?;
        let (limits, mut notes) = (Limits::of(&mut today)?, inputs.notes(&mut today)?);
        let (server, before) = (report::name_of(&mut today)?, today.used_memory()?);
        let stage = "Loading it into the patched server, with the highest limits";
        let mut pair = beside(today, inputs, stage, (Build::Patched, &limits.highest()))?;
        notes.extend(inputs.patch.notes(pair.has_listpack_hashes()?));
        let mix = Mix::new(&mut pair, inputs.calls.as_ref())?;
        notes.extend(mix.note());
        let mut survey = Survey::take(&mut pair, limits)?;
        notes.extend(node_size::note(&mut pair, &survey, before)?);
        let long_values = LongValues::find(&mut pair, &survey)?;
        let model = Model::measure(&mut pair, &mut survey, &mix, "Timing each band of keys")?;
        let mut study = Study { inputs, mix: &mix, memory: before, survey, model };

        let (mut today, tried) = study.try_settings(pair.into_first(), budget)?;
        let choice = tried.as_ref().map_or(Choice::default(), |(choice, _)| choice.clone());
        notes.extend(long_values.notes(&study.survey, &choice));
        let next_steps = search::next_steps(&study.survey, &study.model, &choice, before);
        let mut curve = Vec::new();
        if wants_curve {
            (today, curve) = study.curve(today, &choice)?;
        }
        let (memory, advice) = match tried {
            Some((choice, trial)) => {
                let (memory, advice) = study.confirm(today, &choice, trial)?;
                (memory, Ok(advice))
            }
            None => ([before; 2], Err(report::why_nothing(&study.survey, before))),
        };
        Ok(Self { server, budget, memory, advice, next_steps, curve, mix, notes })
    }
}

/// What is known of the data once each band has been timed.
struct Study<'a> {
    inputs: &'a Inputs,
    mix: &'a Mix,
    /// Today's.
    memory: u64,
    survey: Survey,
    model: Model,
}

impl Study<'_> {
    /// The greatest saving that a trial has found to be within the budget.
    fn try_settings(
        &mut self,
        mut today: Server,
        budget: Budget,
    ) -> Result<(Server, Option<(Choice, Trial)>)> {
        let Self { inputs, mix, memory, survey, model } = self;
        let (mut allowed, mut savings) = (None, 0..u64::MAX);
        for _ in 0..MOST_TRIALS {
            let Some(choice) = search::best(survey, model, budget, *memory, &savings) else {
                break;
            };
            let stage = "Loading it into the patched server, with the settings to try";
            let mut pair = beside(today, inputs, stage, (Build::Patched, &survey.lines(&choice)))?;
            let trial = Trial::run(&mut pair, survey, &choice, mix, "Timing those settings")?;
            today = pair.into_first();
            model.correct(survey, &choice, &trial);
            if budget.allows(trial.worst_in_use().map_or(1.0, |it| it.cost()), trial.together) {
                savings.start = survey.saving(&choice) + 1;
                allowed = Some((choice, trial));
            } else {
                savings.end = survey.saving(&choice);
            }
        }
        Ok((today, allowed))
    }

    fn curve(&mut self, today: Server, chosen: &Choice) -> Result<(Server, Vec<Point>)> {
        let Self { inputs, mix, memory, survey, model } = self;
        let choices = search::along_budgets(survey, model, chosen, *memory);
        let lines = survey.lines(&Choice::covering(&choices));
        let stage = "Loading it into stock, for the chart";
        let mut pair = beside(today, inputs, stage, (Build::Stock, &lines))?;
        let on_stock = Model::measure(&mut pair, survey, mix, "Timing each band of keys in stock")?;
        let point = |it: &Choice| Point::of(it, it == chosen, survey, [&on_stock, model], *memory);
        Ok((pair.into_first(), choices.iter().map(point).collect()))
    }

    /// Times the choice on stock too, and compares every key. Also returns the memory, before and after.
    fn confirm(
        &mut self,
        today: Server,
        choice: &Choice,
        trial: Trial,
    ) -> Result<([u64; 2], Advice)> {
        let Self { inputs, mix, survey, .. } = self;
        let lines = survey.lines(choice);
        let stage = "Loading it into stock, with those settings";
        let mut pair = beside(today, inputs, stage, (Build::Stock, &lines))?;
        let on_stock =
            Trial::run(&mut pair, survey, choice, mix, "Timing those settings in stock")?;
        // The timing has written to the data.
        drop(pair);
        let both = [(Build::Stock, &[][..]), (Build::Patched, &lines)];
        let mut pair = Pair(inputs.load("Loading it afresh, as today and as advised", both)?);
        let memory = pair.used_memory()?;
        let census = Census::of_all(&mut pair, Comparison::Values, |_, _| {})?;
        Ok((memory, Advice { lines, trial, on_stock, census }))
    }
}

fn beside(today: Server, inputs: &Inputs, stage: &str, wanted: (Build, &[String])) -> Result<Pair> {
    let [other] = inputs.load(stage, [wanted])?;
    Ok(Pair([today, other]))
}
