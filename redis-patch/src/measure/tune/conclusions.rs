//! Gathers a study's results into findings, and explains why a saving is not advised.

use super::budget::{Budget, Excess, LARGEST, Slowdown};
use super::costs::{Margin, UncertainLoss};
use super::findings::{Basis, Findings, LargerSaving, Point, Verdict};
use super::risks;
use super::search::{Search, WORTHWHILE};
use super::settings::{Choice, Settings};
use super::study::{Study, Trials};
use crate::Result;
use crate::measure::data::Memory;
use crate::measure::traffic::mix;
use crate::output::{duration, percent, size, some_of};
use crate::servers::catalogue::Kind;

impl Study {
    pub fn into_findings(
        mut self,
        verdict: Verdict,
        trials: &Trials,
        chosen: &Choice,
        chart: Vec<Point>,
    ) -> Result<Findings> {
        let advice = if let Verdict::Change(advice) = &verdict { Some(&**advice) } else { None };
        let risks = risks::all(&self, advice, chosen);
        let larger_savings = self.larger_savings(trials, chosen);
        let mut notes = std::mem::take(&mut self.notes);
        notes.extend(
            self.why_types_are_untunable().filter(|_| !matches!(verdict, Verdict::Unknown(_))),
        );
        notes.extend(self.commands.note());
        notes.extend(self.survey.other_types.note("Their settings are not tuned."));
        notes.extend(self.on_expiring_fields().filter(|_| !self.survey.classes.list.is_empty()));
        notes.append(&mut self.workload.notes);
        notes.extend(mix::note_on_untimed(&self.workload.untimed));
        let mut earlier_lines = self.inputs.earlier_advice().to_vec();
        if let Some(mut server) = self.inputs.defaults_for_a_listing()? {
            earlier_lines = self.survey.settings.lines_over(&Settings::of(&mut server)?);
        }
        let found = self.workload.found;
        let basis = match self.workload.capture.filter(|capture| capture.len() > 0) {
            Some(capture) => Basis::Capture {
                calls: capture.len(),
                found,
                round_trips: self.round_trips,
                json: capture.to_json(found),
            },
            None if self.inputs.calls.is_some() => Basis::Commandstats,
            None => Basis::UsualCommands,
        };
        Ok(Findings {
            server: self.release,
            is_for_stock: self.inputs.patch.is_absent,
            budget: self.budget,
            memory: advice
                .map_or(Memory { before: self.memory, after: self.memory }, |it| it.memory),
            verdict,
            expired: self.expired,
            load: self.inputs.info.load,
            basis,
            larger_savings,
            chart,
            untimed: self.workload.untimed,
            earlier_lines,
            risks,
            notes,
        })
    }

    pub fn is_worthwhile(&self, choice: &Choice) -> bool {
        self.survey.classes.saving(choice) as f64 >= WORTHWHILE * self.memory as f64
    }

    /// Explains why there is no verdict. Returns `None` if the trials show what to advise, or show
    /// that nothing is worth advising.
    pub fn why_undecided(&self, trials: &Trials) -> Option<String> {
        let deciding =
            trials.allowed.as_ref().map_or(trials.all.last(), |it| trials.all.get(it.trial))?;
        let searches = [
            self.search(&trials.all[0], UncertainLoss::Ignored),
            self.search(deciding, UncertainLoss::Counted),
        ];
        if let Some((search, possible)) =
            searches.into_iter().find_map(|it| Some((it, it.undecided()?)))
        {
            let together = search.effect(&possible).together;
            let [low, high] =
                [Margin::Subtracted, Margin::Added].map(|it| together.with_margin(it).cost());
            return Some(format!(
                "Even after measuring again, it is not clear whether a saving of {} is within the budget. \
                 All calls together take {low:.2} to {high:.2} times the current CPU time. \
                 Run this again on a quieter machine, with a longer capture, or with a larger budget.",
                self.describe_saving(&possible)
            ));
        }
        let if_all_were_timed = Search { untunable: &[], ..searches[0] }.best();
        let is_blocked_by_untimed_calls = trials.allowed.is_none()
            && if_all_were_timed.iter().any(|(kind, _)| self.untunable.contains(&kind));
        let reason = self.why_types_are_untunable().filter(|_| is_blocked_by_untimed_calls)?;
        Some(format!(
            "Higher limits could save {}, but their cost is not known. {reason}",
            self.describe_saving(&if_all_were_timed)
        ))
    }

    pub fn why_nothing_is_saved(&self) -> String {
        let all = self.survey.classes.all();
        let keys = self.survey.classes.changed_keys(&all);
        let saving = self.describe_saving(&all);
        if self.is_worthwhile(&all) {
            return format!(
                "Higher limits could save up to {saving}, but every choice that saves 1% or more exceeds the budget."
            );
        } else if !self.unpacked_types.is_empty() {
            return format!(
                "Higher limits would pack {keys} keys, but your own calls turn them back into tables."
            );
        } else if keys > 0 {
            return format!("Higher limits would change {keys} keys, and save only {saving}.");
        }
        let too_large = self.survey.too_large;
        let too_large = (too_large > 0).then(|| {
            format!("{too_large} keys above the current limits are too large to pack safely.")
        });
        match Vec::from_iter(self.on_expiring_fields().into_iter().chain(too_large)).join(" ") {
            none if none.is_empty() => "No hash, set or sorted set is above the current limits, and no list would shrink by compression.".into(),
            reasons => reasons,
        }
    }

    fn why_types_are_untunable(&self) -> Option<String> {
        let kinds =
            Vec::from_iter(self.untunable.iter().filter(|&&kind| self.survey.classes.has(kind)));
        if kinds.is_empty() {
            return None;
        } else if self.workload.has_no_relevant_calls {
            return Some("Your traffic and statistics name no command on a hash, set, sorted set or list. Capture them while the server is in use.".into());
        }
        let untimed = self
            .workload
            .significant_untimed
            .iter()
            .filter(|it| kinds.iter().any(|kind| it.kinds.contains(kind)));
        Some(format!(
            "The limits of {} are left as they are, because {} could not be timed and may touch those keys. \
             If you know that it does not, delete its lines from the traffic and the statistics. \
             If it is a renamed command, pass the configuration that renames it with --config.",
            some_of(kinds.iter().map(|&&kind| Kind::plural(kind).into())),
            some_of(untimed.map(|it| it.name.clone()))
        ))
    }

    fn on_expiring_fields(&self) -> Option<String> {
        let keys = self.survey.with_expiring_fields;
        (keys > 0).then(|| format!("{keys} hashes have fields that expire. This server stores such hashes as hash tables, whatever the limits."))
    }

    fn describe_saving(&self, choice: &Choice) -> String {
        let saving = self.survey.classes.saving(choice);
        format!("{} ({:.1}%)", size(saving), percent(saving, self.memory))
    }

    fn larger_savings(&self, trials: &Trials, chosen: &Choice) -> Vec<LargerSaving> {
        let Some(highest) = trials.all.first() else { return Vec::new() };
        let larger_saving = |choice: Choice| {
            // The suggested budget must allow the choice in every trial that measured it.
            let covering = trials.all.iter().filter(|costs| costs.tried.covers(&choice));
            let effects =
                covering.map(|costs| self.search(costs, UncertainLoss::Counted).effect(&choice));
            let needed = effects.fold(self.budget, |budget, effect| budget.raised_for(&effect));
            let search = self.search(trials.closest_to(&choice), UncertainLoss::Counted);
            Some(LargerSaving {
                changes: self.survey.settings.changes(&choice),
                saved: self.survey.classes.saving(&choice),
                cost: search.effect(&choice).together.mean().cost(),
                refusal: self.describe_excess(search.excess(&choice)?),
                options: self.options_for(needed)?,
            })
        };
        self.search(highest, UncertainLoss::Ignored)
            .larger_than(chosen)
            .into_iter()
            .filter_map(larger_saving)
            .collect()
    }

    fn describe_excess(&self, Excess { total, slowdown, .. }: Excess) -> String {
        // This rounds up, so that a cost which exceeds the budget never reads as equal to it.
        let multiple = |cost: f64| format!("{:.2} times", (100.0 * cost).ceil() / 100.0);
        let total = total.map(|cost| {
            format!("all calls together would take up to {} the current CPU time", multiple(cost))
        });
        let slowdown = slowdown.map(|Slowdown { operation, class, times, .. }| {
            let keys = class.map_or(String::new(), |at| {
                format!(" on {}", self.survey.classes.list[at].describe())
            });
            let before = duration(times.before);
            let after = duration(times.after);
            format!(
                "{operation}{keys} would take up to {after}, which is {} the current {before}",
                multiple(times.cost())
            )
        });
        Vec::from_iter(total.into_iter().chain(slowdown)).join(", and ")
    }

    /// The options that set the `needed` budget, leaving out any that are at their default. Returns
    /// `None` if a value would be higher than the options accept.
    fn options_for(&self, needed: Budget) -> Option<String> {
        let default = Budget::new(None, None, self.inputs.info.load);
        let options = [
            ("--max-total", needed.total, default.total),
            ("--max-slowdown", needed.slowdown, default.slowdown),
        ];
        let options = options.iter().filter(|(_, needed, default)| needed != default);
        let options = Vec::from_iter(options.map(|(name, needed, _)| format!("{name} {needed}")));
        (needed.total.max(needed.slowdown) <= LARGEST).then(|| options.join(" "))
    }
}
