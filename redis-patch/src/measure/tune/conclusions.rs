//! Puts a study's results together, and says why a saving is not advised.

use super::budget::{Budget, Excess, LARGEST, Slowdown};
use super::costs::{DoubtfulLoss, Margin};
use super::findings::{Basis, Findings, LargerSaving, Point, Verdict};
use super::risks;
use super::search::{Search, WORTHWHILE};
use super::settings::{Choice, Settings};
use super::study::{Study, Trials};
use crate::Result;
use crate::measure::data::Memory;
use crate::measure::traffic::command::Kind;
use crate::measure::traffic::mix;
use crate::output::{duration, percent, size, some_of};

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
        notes.extend(self.why_types_are_kept().filter(|_| !matches!(verdict, Verdict::Unknown(_))));
        notes.extend(self.commands.note());
        notes.extend(self.survey.other_types.note("Their settings are not tuned."));
        notes.extend(self.on_expiring_fields().filter(|_| !self.survey.classes.0.is_empty()));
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

    /// `None` if the trials show what to advise, or that there is nothing to advise.
    pub fn why_undecided(&self, trials: &Trials) -> Option<String> {
        let deciding =
            trials.allowed.as_ref().map_or(trials.all.last(), |&(_, at)| trials.all.get(at))?;
        let searches = [
            self.search(&trials.all[0], DoubtfulLoss::Ignored),
            self.search(deciding, DoubtfulLoss::Counted),
        ];
        if let Some((search, possible)) =
            searches.into_iter().find_map(|it| Some((it, it.undecided()?)))
        {
            let together = search.effect(&possible).together;
            let [low, high] =
                [Margin::Subtracted, Margin::Added].map(|it| together.judged(it).cost());
            return Some(format!(
                "Even after measuring again, it is not clear whether a saving of {} is within the budget. All calls together cost {low:.2} \
                 to {high:.2} times today's. Run this again on a quieter machine, with a longer capture, or with a larger budget.",
                self.describe_saving(&possible)
            ));
        }
        let if_all_were_timed = Search { kept: &[], ..searches[0] }.best();
        let is_vetoed = trials.allowed.is_none()
            && if_all_were_timed.iter().any(|(kind, _)| self.kept.contains(&kind));
        let reason = self.why_types_are_kept().filter(|_| is_vetoed)?;
        Some(format!(
            "Higher limits could save {}, but their cost is not known. {reason}",
            self.describe_saving(&if_all_were_timed)
        ))
    }

    pub fn why_nothing_is_saved(&self) -> String {
        let all = self.survey.classes.all();
        let (keys, saving) = (self.survey.classes.changed_keys(&all), self.describe_saving(&all));
        if self.is_worthwhile(&all) {
            return format!(
                "Higher limits could save up to {saving}, but none that save as much as 1% are within the budget."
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
            format!(
                "{too_large} keys above today's limits are too large for any limit that is safe."
            )
        });
        match Vec::from_iter(self.on_expiring_fields().into_iter().chain(too_large)).join(" ") {
            none if none.is_empty() => "No hash, set or sorted set is above today's limits, and no list would shrink by compression.".into(),
            reasons => reasons,
        }
    }

    fn why_types_are_kept(&self) -> Option<String> {
        let kept = Vec::from_iter(self.kept.iter().filter(|&&kind| self.survey.classes.has(kind)));
        if kept.is_empty() {
            return None;
        } else if self.workload.is_unknown {
            return Some("Your figures name no command on a hash, set, sorted set or list. Take them while the server is in use.".into());
        }
        let vetoes = self
            .workload
            .vetoes
            .iter()
            .filter(|it| kept.iter().any(|kind| it.kinds.contains(kind)));
        Some(format!(
            "The limits of {} stay, since {} could not be timed, and may touch those keys. If you know better, delete its lines from the \
             capture and the statistics. If it is a renamed command, give the --config that renames it.",
            some_of(kept.iter().map(|&&kind| Kind::plural(kind).into())),
            some_of(vetoes.map(|it| it.name.clone()))
        ))
    }

    fn on_expiring_fields(&self) -> Option<String> {
        let keys = self.survey.with_expiring_fields;
        (keys > 0).then(|| format!("{keys} hashes are tables because their fields expire, and on this server no limit packs those."))
    }

    fn describe_saving(&self, choice: &Choice) -> String {
        let saving = self.survey.classes.saving(choice);
        format!("{} ({:.1}%)", size(saving), percent(saving, self.memory))
    }

    fn larger_savings(&self, trials: &Trials, chosen: &Choice) -> Vec<LargerSaving> {
        let Some(highest) = trials.all.first() else { return Vec::new() };
        let larger_saving = |choice: Choice| {
            // Another run would have to allow it in each of these trials.
            let covering = trials.all.iter().filter(|costs| costs.ceiling.covers(&choice));
            let effects =
                covering.map(|costs| self.search(costs, DoubtfulLoss::Counted).effect(&choice));
            let needed = effects.fold(self.budget, |budget, effect| budget.raised_for(&effect));
            let search = self.search(trials.closest_to(&choice), DoubtfulLoss::Counted);
            Some(LargerSaving {
                changes: self.survey.settings.changes(&choice),
                saved: self.survey.classes.saving(&choice),
                cost: search.effect(&choice).together.mean().cost(),
                refusal: self.describe_excess(search.excess(&choice)?),
                options: self.options_for(needed)?,
            })
        };
        self.search(highest, DoubtfulLoss::Ignored)
            .larger_than(chosen)
            .into_iter()
            .filter_map(larger_saving)
            .collect()
    }

    fn describe_excess(&self, Excess { total, slowdown, .. }: Excess) -> String {
        // Rounded up, so that a figure which breaks the budget never reads as equal to it.
        let multiple = |cost: f64| format!("{:.2} times", (100.0 * cost).ceil() / 100.0);
        let total = total.map(|cost| {
            format!("all calls together would cost up to {} today's CPU", multiple(cost))
        });
        let slowdown = slowdown.map(|Slowdown { operation, class, times, .. }| {
            let keys = class.map_or(String::new(), |at| {
                format!(" on {}", self.survey.classes.0[at].describe())
            });
            let (before, after) = (duration(times.before), duration(times.after));
            format!(
                "{operation}{keys} would take up to {after}, which is {} today's {before}",
                multiple(times.cost())
            )
        });
        Vec::from_iter(total.into_iter().chain(slowdown)).join(", and ")
    }

    /// Those that differ from the defaults. `None` if one would be above what the options take.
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
