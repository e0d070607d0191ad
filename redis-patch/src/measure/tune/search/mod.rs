//! Chooses limits, given a trial's costs and a budget. Nothing here talks to a server.

#[cfg(test)]
mod tests;

use super::budget::{Budget, Excess};
use super::costs::{Costs, Effect, Margin, UncertainLoss};
use super::settings::Choice;
use super::size_class::SizeClasses;
use crate::servers::catalogue::Kind;

/// Advice is given only if it saves at least this share of the memory.
pub const WORTHWHILE: f64 = 0.01;
/// A higher limit is preferred to a lower one only if it saves this further share of the memory.
const WORTH_A_STEP: f64 = 0.002;
/// Noise is worth measuring again for if it decides more than this share of the possible saving.
const NOTABLE_SHARE: f64 = 0.1;

#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub classes: &'a SizeClasses,
    pub costs: &'a Costs,
    pub budget: Budget,
    pub margin: Margin,
    pub uncertain_loss: UncertainLoss,
    /// The types that keep their limits, since some calls on them could not be timed.
    pub untunable: &'a [Kind],
    /// The baseline's `used_memory`.
    pub memory: u64,
}

/// Limits for some of the types.
#[derive(Clone, Default)]
struct Candidate {
    choice: Choice,
    saving: u64,
    /// The nanoseconds that these limits add to the mean call.
    added: f64,
}

impl<'a> Search<'a> {
    /// The choice that saves most within the budget. It is empty if no saving is worthwhile.
    pub fn best(self) -> Choice {
        let best =
            self.efficient_choices().into_iter().rfind(|choice| self.excess(choice).is_none());
        best.unwrap_or_default()
    }

    pub fn effect(self, choice: &Choice) -> Effect<'a> {
        self.costs.effect(self.classes, choice, self.uncertain_loss)
    }

    pub fn excess(self, choice: &Choice) -> Option<Excess> {
        self.budget.excess(&self.effect(choice), self.margin)
    }

    pub fn is_worthwhile(self, saving: u64) -> bool {
        saving as f64 >= WORTHWHILE * self.memory as f64
    }

    /// Finds a choice that saves notably more than [`Self::best`], and that would be within the
    /// budget if its standard error were subtracted instead of added.
    pub fn refused_only_by_error(self) -> Option<Choice> {
        let possible = Self { margin: Margin::Subtracted, ..self }.best();
        let sure = self.classes.saving(&self.best()) as f64;
        (sure < (1.0 - NOTABLE_SHARE) * self.classes.saving(&possible) as f64).then_some(possible)
    }

    /// Like [`Self::refused_only_by_error`], but only if the timings were noisy. A steady cost that
    /// lies just at the edge of the budget is simply refused.
    pub fn undecided(self) -> Option<Choice> {
        self.refused_only_by_error()
            .filter(|possible| self.excess(possible).is_some_and(|it| it.is_noisy))
    }

    /// Returns up to three choices that save more than `chosen`, the smallest saving first. It
    /// prefers choices that need only a higher `--max-total`.
    pub fn larger_than(self, chosen: &Choice) -> Vec<Choice> {
        let saved = self.classes.saving(chosen);
        let mut larger = Vec::<Choice>::new();
        let gain = |choice: &Choice| self.classes.saving(choice).saturating_sub(saved);
        for budget in [self.budget, Budget::UNLIMITED] {
            let all = Self { budget, ..self }.efficient_choices();
            let most = all.last().map_or(0, gain);
            let first_with = |wanted: u64| all.iter().find(|choice| gain(choice) >= wanted);
            for choice in [most, most / 2, most / 8].into_iter().filter_map(first_with) {
                let gains = larger.iter().map(gain).chain([0]);
                if gains.map(|other| other.abs_diff(gain(choice))).all(|it| self.is_worthwhile(it))
                {
                    larger.push(choice.clone());
                }
            }
            // Leave a place for the largest saving of all.
            larger.truncate(if budget == Budget::UNLIMITED { 3 } else { 2 });
        }
        larger.sort_by_key(gain);
        larger
    }

    /// Returns each worthwhile choice that costs less than all those that save more, the smallest
    /// saving first. Each type's limits respect `--max-slowdown`, but `--max-total` is not checked.
    pub fn efficient_choices(self) -> Vec<Choice> {
        let mut all = vec![Candidate::default()];
        for kind in Kind::ALL.into_iter().filter(|kind| !self.untunable.contains(kind)) {
            let own = self.candidates(kind);
            let join = |a: &Candidate, b: &Candidate| Candidate {
                choice: Choice::covering(a.choice.iter().chain(b.choice.iter())),
                saving: a.saving + b.saving,
                added: a.added + b.added,
            };
            all = all.iter().flat_map(|a| own.iter().map(|b| join(a, b))).collect();
            all.sort_by(|a, b| b.saving.cmp(&a.saving).then(a.added.total_cmp(&b.added)));
            all.dedup_by(|saves_less, saves_more| saves_less.added >= saves_more.added);
        }
        all.into_iter()
            .rev()
            .filter(|it| self.is_worthwhile(it.saving))
            .map(|it| it.choice)
            .collect()
    }

    /// The options for one type: no change, and each limit that saves notably more than all lower
    /// ones and respects `--max-slowdown`.
    fn candidates(self, kind: Kind) -> Vec<Candidate> {
        let added = |effect: &Effect| effect.together.with_margin(self.margin).added();
        let unchanged = added(&self.effect(&Choice::default()));
        let any_total = Budget { total: f64::INFINITY, ..self.budget };
        let mut candidates = vec![Candidate::default()];
        for limit in self.classes.limits(kind) {
            let choice = Choice::covering([(kind, limit)]);
            let saving = self.classes.saving(&choice);
            let is_as_good = |lower: &Candidate| {
                let gain = saving.saturating_sub(lower.saving) as f64;
                choice.covers(&lower.choice) && gain <= WORTH_A_STEP * self.memory as f64
            };
            if self.costs.tried.covers(&choice) && !candidates.iter().any(is_as_good) {
                let effect = self.effect(&choice);
                if any_total.excess(&effect, self.margin).is_none() {
                    candidates.push(Candidate {
                        choice,
                        saving,
                        added: added(&effect) - unchanged,
                    });
                }
            }
        }
        candidates
    }
}
