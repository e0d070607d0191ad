//! Choosing among the estimates.

use std::ops::Range;

use super::limits::{Choice, Reach};
use super::model::{Model, ratio};
use super::survey::Survey;
use crate::traffic::{Command, Kind};

/// Advice must save this share of the memory,
pub const WORTHWHILE: f64 = 0.01;
/// and each step within it this much more than a smaller step.
const WORTH_A_STEP: f64 = 0.002;
/// A few very large keys hardly move a mean, so noise would decide how many of them are taken. An
/// entry limit whose last step is not worthwhile may cost those keys this many times the budget.
const ALLOWANCE_FOR_THE_LARGEST: f64 = 2.0;
/// Two runs of one server differ by about this much in all, so up to here is no more than today.
pub const AS_TODAY: f64 = 1.03;
const BUDGETS_IN_A_CHART: [f64; 7] = [1.1, 1.25, 1.5, 2.0, 3.0, 4.0, 6.0];

#[derive(Clone, Copy)]
pub struct Budget {
    pub slowdown: f64,
}

impl Budget {
    pub fn allows(self, worst: f64, together: f64) -> bool {
        worst <= self.slowdown && together <= AS_TODAY
    }
}

/// What one type's settings could be.
#[derive(Clone, Copy)]
struct Candidate {
    reach: Option<Reach>,
    saving: u64,
    time: [f64; 2],
}

/// The least saving first, starting with no change. One that saves hardly more than a smaller one is left out.
fn candidates(
    survey: &Survey,
    model: &Model,
    kind: Kind,
    slowdown: f64,
    memory: u64,
) -> Vec<Candidate> {
    let mut kept: Vec<Candidate> = Vec::new();
    for reach in [None].into_iter().chain(survey.reaches(kind).into_iter().map(Some)) {
        let choice = Choice::default().with(kind, reach);
        let (saving, step) = (survey.saving(&choice), (WORTH_A_STEP * memory as f64) as u64);
        let is_smaller =
            |it: &Candidate| reach.unwrap_or_default().covers(it.reach.unwrap_or_default());
        let is_needless = kept.iter().any(|it| is_smaller(it) && it.saving + step >= saving);
        let is_largest = |band: usize| {
            let band = &survey.bands[band];
            band.is_changed_by(&choice)
                && band.reach.map(|it| it.entries) == reach.map(|it| it.entries)
        };
        let last_step: i64 = (0..survey.bands.len())
            .filter(|&band| is_largest(band))
            .map(|band| survey.bands[band].saving)
            .sum();
        let is_too_dear = (last_step as f64) < WORTHWHILE * memory as f64
            && model.worst_on(is_largest) > ALLOWANCE_FOR_THE_LARGEST * slowdown;
        if !is_needless
            && !is_too_dear
            && model.worst(survey, &choice).is_none_or(|(_, cost)| cost <= slowdown)
        {
            kept.push(Candidate { reach, saving, time: model.time(survey, &choice, kind) });
        }
    }
    kept.sort_by_key(|it| it.saving);
    kept
}

/// The greatest saving within the budget, and among `savings`. `None` if none is worthwhile.
pub fn best(
    survey: &Survey,
    model: &Model,
    budget: Budget,
    memory: u64,
    savings: &Range<u64>,
) -> Option<Choice> {
    let mut partial = vec![(Choice::default(), 0, [0.0; 2])];
    for kind in Kind::ALL {
        let candidates = candidates(survey, model, kind, budget.slowdown, memory);
        let extend = |(choice, saving, time): &(Choice, u64, [f64; 2])| {
            Vec::from_iter(candidates.iter().map(|it| {
                (
                    choice.with(kind, it.reach),
                    saving + it.saving,
                    [time[0] + it.time[0], time[1] + it.time[1]],
                )
            }))
        };
        partial = partial.iter().flat_map(extend).collect();
    }
    partial.retain(|(_, saving, time)| savings.contains(saving) && ratio([*time]) <= AS_TODAY);
    let (choice, saving, _) = partial.into_iter().max_by_key(|it| it.1)?;
    (saving as f64 >= WORTHWHILE * memory as f64).then_some(choice)
}

/// For a chart: today's settings, the `chosen` ones, and the best under each of several limits on
/// single commands. The least saving is first.
pub fn along_budgets(survey: &Survey, model: &Model, chosen: &Choice, memory: u64) -> Vec<Choice> {
    let under = |slowdown: f64| {
        Kind::ALL.into_iter().fold(Choice::default(), |choice, kind| {
            choice.with(
                kind,
                candidates(survey, model, kind, slowdown, memory).pop().and_then(|it| it.reach),
            )
        })
    };
    let mut choices = Vec::new();
    for choice in
        [chosen.clone(), Choice::default()].into_iter().chain(BUDGETS_IN_A_CHART.map(under))
    {
        let is_near = |other: &Choice| {
            survey.saving(other).abs_diff(survey.saving(&choice)) as f64
                <= WORTHWHILE * memory as f64 / 2.0
        };
        if !choices.iter().any(is_near) {
            choices.push(choice);
        }
    }
    choices.sort_by_key(|choice| survey.saving(choice));
    choices
}

/// One type's settings, a step above the chosen ones.
pub struct Step {
    pub lines: Vec<String>,
    pub further_saving: u64,
    /// Among that type's commands.
    pub worst: Option<(&'static Command, f64)>,
    pub together: f64,
}

/// For each type, the cheapest step that saves notably more.
pub fn next_steps(survey: &Survey, model: &Model, chosen: &Choice, memory: u64) -> Vec<Step> {
    let step = |kind: Kind, reach: Reach| {
        let (choice, alone) =
            (chosen.with(kind, Some(reach)), Choice::default().with(kind, Some(reach)));
        let mut lines = survey.lines(&choice);
        lines.retain(|line| !survey.lines(chosen).contains(line));
        let further_saving = survey.saving(&choice).saturating_sub(survey.saving(chosen));
        Step {
            lines,
            further_saving,
            worst: model.worst(survey, &alone),
            together: model.together(survey, &choice),
        }
    };
    let next = |kind: Kind| {
        let higher = survey
            .reaches(kind)
            .into_iter()
            .filter(|it| it.covers(chosen.reach(kind).unwrap_or_default()));
        let steps = higher
            .map(|reach| step(kind, reach))
            .filter(|it| it.further_saving as f64 > WORTH_A_STEP * memory as f64);
        let price = |it: &Step| it.worst.map_or(1.0, |worst| worst.1);
        steps.min_by(|a, b| {
            (a.lines.len(), price(a))
                .partial_cmp(&(b.lines.len(), price(b)))
                .unwrap_or(std::cmp::Ordering::Equal)
        })
    };
    Kind::ALL.into_iter().filter_map(next).collect()
}
