//! From measured costs and a budget to a choice. Nothing here talks to a server.

pub mod budget;
pub mod steps;
#[cfg(test)]
mod tests;

use self::budget::{Ban, Budget, Reason};
use super::costs::{Costs, Effect};
use super::settings::{Choice, Limit};
use super::size_class::SizeClasses;
use crate::traffic::command::Kind;

/// Advice must save this share of the memory,
pub const WORTHWHILE: f64 = 0.01;
/// and each step within it this much more than a smaller step.
const WORTH_A_STEP: f64 = 0.002;
/// A few very large keys hardly move a mean, so noise would decide how many of them are taken. An
/// entry limit whose last step is not worthwhile may cost those keys this many times the budget.
const ALLOWANCE_FOR_THE_LARGEST: f64 = 2.0;
const BUDGETS_IN_A_CHART: [f64; 7] = [1.1, 1.25, 1.5, 2.0, 3.0, 4.0, 6.0];

#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub classes: &'a SizeClasses,
    pub costs: &'a Costs,
    pub budget: Budget,
    pub bans: &'a [Ban],
    /// The settings under which the costs were measured. Nothing higher is chosen.
    pub ceiling: &'a Choice,
    /// Today's, in bytes.
    pub memory: u64,
}

/// Settings for some of the types.
#[derive(Clone, Default)]
struct Candidate {
    choice: Choice,
    saving: u64,
    /// To the cost of all calls, over that of changing nothing.
    added: f64,
}

impl Search<'_> {
    /// The greatest saving within the budget. It changes nothing if no saving is worthwhile.
    pub fn best(&self) -> Choice {
        let mut partial = vec![Candidate::default()];
        for kind in Kind::ALL {
            let own = self.candidates(kind);
            let join = |(a, b): (&Candidate, &Candidate)| Candidate {
                choice: a.choice.with(kind, b.choice.limit(kind)),
                saving: a.saving + b.saving,
                added: a.added + b.added,
            };
            partial =
                partial.iter().flat_map(|a| own.iter().map(move |b| (a, b))).map(join).collect();
            // One that saves less than another must also cost less, to be of any use.
            partial.sort_by(|a, b| b.saving.cmp(&a.saving).then(a.added.total_cmp(&b.added)));
            partial.dedup_by(|later, earlier| later.added >= earlier.added);
        }
        let unchanged = self.effect(&Choice::default()).together_at_most;
        let best = partial.into_iter().find(|it| self.budget.allows_total(unchanged + it.added));
        best.filter(|it| self.is_worthwhile(it.saving)).unwrap_or_default().choice
    }

    /// What the best choice would save if the costs were taken as they were measured.
    pub fn saving_without_doubt(&self) -> u64 {
        let costs = Costs { doubt: 0.0, ..self.costs.clone() };
        let with_doubt = self.budget.slowdown * (1.0 + self.costs.doubt);
        let is_narrow =
            |it: &Ban| matches!(it.reason, Reason::Slowdown { needs, .. } if needs <= with_doubt);
        let bans = Vec::from_iter(self.bans.iter().filter(|it| !is_narrow(it)).cloned());
        self.classes.saving(&Search { costs: &costs, bans: &bans, ..*self }.best())
    }

    /// For a chart: today's settings, the `chosen` ones, and the best under each of several budgets
    /// for single commands. The least saving is first.
    pub fn along_budgets(&self, chosen: &Choice) -> Vec<Choice> {
        let under =
            |slowdown| Self { budget: Budget { slowdown, total: f64::MAX }, ..*self }.best();
        let saving = |choice: &Choice| self.classes.saving(choice);
        let mut choices = Vec::new();
        for choice in
            [chosen.clone(), Choice::default()].into_iter().chain(BUDGETS_IN_A_CHART.map(under))
        {
            if choices
                .iter()
                .all(|other| self.is_worthwhile(2 * saving(other).abs_diff(saving(&choice))))
            {
                choices.push(choice);
            }
        }
        choices.sort_by_key(saving);
        choices
    }

    pub fn effect(&self, choice: &Choice) -> Effect {
        self.costs.estimated(self.classes, choice)
    }

    pub fn is_worth_a_step(&self, saving: u64) -> bool {
        saving as f64 > WORTH_A_STEP * self.memory as f64
    }

    fn is_worthwhile(&self, saving: u64) -> bool {
        saving as f64 >= WORTHWHILE * self.memory as f64
    }

    /// A type's limits that no command objects to, and no change at all. One that saves hardly more
    /// than a smaller one is left out.
    fn candidates(&self, kind: Kind) -> Vec<Candidate> {
        let unchanged = self.effect(&Choice::default()).together_at_most;
        let mut kept = vec![Candidate::default()];
        for limit in self.classes.limits(kind) {
            let choice = Choice::default().with(kind, Some(limit));
            let saving = self.classes.saving(&choice);
            let is_as_good = |it: &Candidate| {
                limit.covers(it.choice.limit(kind).unwrap_or_default())
                    && !self.is_worth_a_step(saving.saturating_sub(it.saving))
            };
            let is_measured = self.ceiling.limit(kind).is_some_and(|it| it.covers(limit));
            if is_measured && !kept.iter().any(is_as_good) && self.objection(kind, limit).is_none()
            {
                let added = self.effect(&choice).together_at_most - unchanged;
                kept.push(Candidate { choice, saving, added });
            }
        }
        kept
    }

    /// Why one type may not have a limit, whatever the others have.
    fn objection(&self, kind: Kind, limit: Limit) -> Option<Reason> {
        let choice = Choice::default().with(kind, Some(limit));
        let effect = self.effect(&choice);
        let ban = self.bans.iter().find(|ban| ban.kind == kind && limit.covers(ban.from));
        let last_step =
            self.classes.changed_by(&choice).filter(|it| it.limit.entries == limit.entries);
        let last_step = last_step.map(|class| class.saving).sum::<i64>().max(0) as u64;
        let on_largest = effect
            .counted()
            .filter(|it| it.is_known_on_largest)
            .map(|it| (it.operation, it.on_largest));
        let on_largest = on_largest.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|&(_, cost)| {
            let at_most = cost * (1.0 + self.costs.doubt);
            !self.is_worthwhile(last_step)
                && at_most > ALLOWANCE_FOR_THE_LARGEST * self.budget.slowdown
        });
        (self.budget.too_slow(&effect))
            .or(ban.map(|ban| ban.reason.clone()))
            .or(on_largest.map(|(operation, cost)| Reason::LargestKeys { operation, cost }))
    }
}

/// The ban that follows from a trial in which a command was too slow. Estimates that are wrong
/// again and again are given up, so that the other types still get their trial.
pub fn ban_after(tried: &Choice, reason: &Reason, bans: &[Ban]) -> Vec<Ban> {
    let Reason::Slowdown { operation, .. } = reason else { return Vec::new() };
    let Some((kind, from)) = tried.iter().find(|it| Some(it.0) == operation.kind) else {
        return Vec::new();
    };
    let is_a_failure = |ban: &&Ban| ban.kind == kind && ban.reason != Reason::FailedTrials;
    let wider = match bans.iter().filter(is_a_failure).count() {
        0 => None,
        1 => Some(Limit { entries: from.entries / 2, ..from }),
        _ => Some(Limit::default()),
    };
    let wider = wider.map(|from| Ban { kind, from, reason: Reason::FailedTrials });
    [Ban { kind, from, reason: reason.clone() }].into_iter().chain(wider).collect()
}
