//! The savings that a choice leaves, and why each was refused.

use super::Search;
use super::budget::Reason;
use crate::traffic::command::Kind;
use crate::tune::costs::Cost;
use crate::tune::settings::{Choice, Limit};

/// One type's settings, above the chosen ones.
pub struct Step {
    pub choice: Choice,
    pub further_saving: u64,
    /// Among that type's commands.
    pub worst: Option<Cost>,
    pub together: f64,
    pub reason: Reason,
}

impl Step {
    fn price(&self) -> f64 {
        self.worst.as_ref().map_or(1.0, Cost::cost)
    }
}

impl Search<'_> {
    /// For each type, the cheapest step that saves notably more. And however far it is, the
    /// cheapest that saves half of all that is left. The largest saving is first.
    pub fn next_steps(&self, chosen: &Choice) -> Vec<Step> {
        let mut steps = Vec::new();
        for kind in Kind::ALL {
            let now = chosen.limit(kind).unwrap_or_default();
            let higher = self.classes.limits(kind).into_iter().filter(|it| it.covers(now));
            let mut higher = Vec::from_iter(higher.map(|limit| self.step(chosen, kind, limit)));
            higher.retain(|step| self.is_worth_a_step(step.further_saving));
            // Where nothing was timed, the order stays that of the limits.
            higher.sort_by(|a, b| a.price().total_cmp(&b.price()));
            let most = higher.iter().map(|step| step.further_saving).max().unwrap_or(0);
            let is_large = |step: &Step| 2 * step.further_saving >= most;
            let large = higher.iter().position(is_large).filter(|_| self.is_worthwhile(most));
            let is_wanted = |(at, _): &(usize, Step)| *at == 0 || Some(*at) == large;
            steps.extend(higher.into_iter().enumerate().filter(is_wanted).map(|it| it.1));
        }
        steps.sort_by_key(|step| std::cmp::Reverse(step.further_saving));
        steps
    }

    fn step(&self, chosen: &Choice, kind: Kind, limit: Limit) -> Step {
        let choice = chosen.with(kind, Some(limit));
        let (effect, saving) = (self.effect(&choice), self.classes.saving(&choice));
        let total = Reason::Total { cost: effect.together, needs: effect.together_at_most };
        let reason = match self.objection(kind, limit) {
            Some(reason) => reason,
            None if !self.budget.allows_total(effect.together_at_most) => total,
            None if !self.is_worthwhile(saving) => Reason::TooLittle,
            None => Reason::Untried,
        };
        Step {
            further_saving: saving.saturating_sub(self.classes.saving(chosen)),
            worst: effect.counted().find(|it| it.operation.kind == Some(kind)).cloned(),
            together: effect.together,
            choice,
            reason,
        }
    }
}
