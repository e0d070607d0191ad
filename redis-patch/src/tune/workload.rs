//! What is to be timed: a capture, and invented requests for whatever that does not cover. A type
//! with calls that neither can time keeps its limits.

use std::collections::BTreeMap;

use super::captured::keys_in_classes;
use super::costs::{Costs, Operation, RARE_CALLS, Usage};
use super::invented::Invented;
use super::search::budget::{Ban, Reason};
use super::settings::Limit;
use super::survey::Survey;
use crate::Result;
use crate::traffic::capture::Capture;
use crate::traffic::command::{Command, Kind};
use crate::traffic::mix::{self, Mix, Repertoire, Untimed};
use crate::traffic::templates::{Role, Template};

/// A capture with fewer calls on a type's keys that could change says too little about that type.
const FEWEST_CAPTURED: u64 = 30;
/// An untimed command under this share of the calls could cost a thousand times a usual one, and
/// add only 1%.
const NEGLIGIBLE: f64 = 1e-5;

pub struct Workload {
    pub capture: Option<Capture>,
    pub invented: Vec<Invented>,
    pub untimed: Vec<Untimed>,
    /// How many captured calls name a key of the snapshot.
    pub found: u64,
    /// How many are on the keys of each size class.
    pub calls_by_class: Vec<u64>,
    pub notes: Vec<String>,
    /// The operator's figures name no command on any of the types.
    is_unknown: bool,
    /// Those on the types, in the unit of the calls above.
    typed_calls: f64,
}

impl Workload {
    pub fn plan(
        capture: Option<Capture>,
        mix: &Mix,
        repertoire: &Repertoire,
        survey: &Survey,
    ) -> Result<Self> {
        let mut this = Self {
            capture: None,
            invented: Vec::new(),
            untimed: Vec::new(),
            found: 0,
            calls_by_class: vec![0; survey.classes.0.len()],
            notes: Vec::new(),
            is_unknown: false,
            typed_calls: 0.0,
        };
        if let Some(capture) = &capture {
            this.read(capture, repertoire, survey)?;
        }
        let by_kind = this.add_commandstats(mix, capture.as_ref(), survey);
        let has_calls = capture.as_ref().is_some_and(|it| it.len() > 0) || this.typed_calls > 0.0;
        let has_figures = capture.is_some() || mix.is_given();
        this.is_unknown = has_figures && !has_calls;
        for kind in Kind::ALL {
            let captured =
                survey.classes.0.iter().zip(&this.calls_by_class).filter(|it| it.0.kind == kind);
            let is_known = match capture {
                Some(_) => captured.map(|it| it.1).sum::<u64>() >= FEWEST_CAPTURED,
                None => {
                    by_kind.get(&kind).is_some_and(|&calls| calls > RARE_CALLS * this.typed_calls)
                }
            };
            if !is_known && (survey.classes.has(kind) || !has_figures) {
                this.add_by_role(mix, survey, kind, Role::Usual, Usage::Assumed);
                this.notes.extend((has_figures && has_calls).then(|| format!(
                    "Your {} hardly any calls on the {} that could change, so those are held to the usual commands.",
                    if capture.is_some() { "capture has" } else { "statistics have" },
                    kind.plural()
                )));
            }
            if capture.is_none() && survey.classes.has(kind) {
                this.add_by_role(mix, survey, kind, Role::OnSeveralKeys, Usage::Unused);
            }
        }
        Ok(Self { capture, ..this })
    }

    fn read(&mut self, capture: &Capture, repertoire: &Repertoire, survey: &Survey) -> Result<()> {
        for captured in capture.iter()? {
            let captured = captured?;
            self.found +=
                u64::from(captured.keys().any(|(_, id)| survey.captured_keys.contains_key(&id)));
            self.typed_calls += f64::from(!captured.command.kinds.is_empty());
            // Calls such as EXPIRE say nothing of how a type's members are used.
            for (_, class) in keys_in_classes(&captured, survey) {
                self.calls_by_class[class] += u64::from(!captured.command.kinds.is_empty());
            }
        }
        let left_out = capture.left_out.iter();
        let left_out = left_out.map(|(name, &calls)| Untimed {
            name: name.clone(),
            calls,
            kinds: repertoire.kinds(name),
        });
        self.untimed.extend(left_out.filter(|it| !it.kinds.is_empty()));
        self.notes.extend(capture.note());
        Ok(())
    }

    /// Invents requests for the commands of the statistics that the capture lacks. Returns their
    /// calls by type.
    fn add_commandstats(
        &mut self,
        mix: &Mix,
        capture: Option<&Capture>,
        survey: &Survey,
    ) -> BTreeMap<Kind, f64> {
        let is_captured = |name: &str| {
            capture.is_some_and(|it| it.calls.contains_key(name) || it.left_out.contains_key(name))
        };
        let is_typed = |name: &str| Command::named(name).is_some_and(|it| !it.kinds.is_empty());
        let all: f64 = mix.calls().filter(|it| is_typed(it.0)).map(|it| it.1 as f64).sum();
        // The statistics cover a longer time than the capture.
        let scale = if self.typed_calls > 0.0 && all > 0.0 { self.typed_calls / all } else { 1.0 };
        self.typed_calls = self.typed_calls.max(scale * all);

        let (mut by_kind, mut timed) = (BTreeMap::new(), Vec::new());
        let mut unsuited = BTreeMap::new();
        for template in mix.templates() {
            let callers = Vec::from_iter(mix.callers(template).filter(|it| !is_captured(it.0)));
            let ways = mix
                .templates()
                .filter(|it| it.name() == template.name() && suited_keys(survey, it) > 0.0);
            let (ways, calls) =
                (ways.count(), scale * callers.iter().map(|it| it.1 as f64).sum::<f64>());
            if ways == 0 && survey.classes.has(template.kind) {
                unsuited
                    .extend(callers.iter().map(|&(name, calls)| (name, (calls, template.kind))));
            } else if calls > 0.0 && suited_keys(survey, template) > 0.0 {
                *by_kind.entry(template.kind).or_default() += calls / ways as f64;
                self.add(template, Usage::Called, calls / ways as f64);
                timed.extend(callers.iter().map(|it| (it.0, template.name())));
            }
        }
        let unsuited = unsuited.into_iter().map(|(name, (calls, kind))| Untimed {
            name: name.into(),
            calls,
            kinds: vec![kind],
        });
        let untimed =
            mix.untimed.iter().filter(|it| !is_captured(&it.name)).cloned().chain(unsuited);
        let scaled =
            |it: Untimed| Untimed { calls: (scale * it.calls as f64).round() as u64, ..it };
        self.untimed.extend(untimed.map(scaled));
        self.notes.extend(mix::note_on_stand_ins(timed.into_iter()));
        by_kind
    }

    fn add_by_role(&mut self, mix: &Mix, survey: &Survey, kind: Kind, role: Role, usage: Usage) {
        for template in mix.templates().filter(|it| it.kind == kind && it.role == role) {
            let is_called = self.invented.iter().any(|it| std::ptr::eq(it.template, template));
            if usage == Usage::Assumed || !is_called {
                self.add(template, usage, suited_keys(survey, template));
            }
        }
    }

    fn add(&mut self, template: &'static Template, usage: Usage, calls: f64) {
        let (name, kind, invented_as) =
            (template.name(), Some(template.kind), Some(template.requests));
        self.invented.push(Invented {
            template,
            operation: Operation { name, kind, invented_as, usage },
            calls,
        });
    }

    /// Takes note of the operations whose every call on the keys that could change was refused.
    pub fn learn_refusals(&mut self, costs: &Costs) {
        for (operation, cells) in costs.operations.iter().filter(|it| it.0.usage == Usage::Called) {
            let cells = || cells.iter().filter(|cell| cell.classes.is_some());
            // A command of another type is refused whatever the encoding.
            let kinds = Command::named(operation.name).map_or(&[][..], |it| it.kinds);
            let is_own = operation.kind.is_some_and(|kind| kinds.contains(&kind));
            if is_own && cells().next().is_some() && cells().all(|cell| cell.timed == 0) {
                let calls = cells().map(|cell| cell.calls).sum::<f64>().ceil() as u64;
                self.untimed.push(Untimed {
                    name: operation.name.into(),
                    calls,
                    kinds: Vec::from_iter(operation.kind),
                });
            }
        }
        self.untimed.sort_by_key(|it| std::cmp::Reverse(it.calls));
    }

    /// The types that must keep their limits.
    pub fn bans(&self) -> Vec<Ban> {
        let ban = |kind: Kind| {
            let matters = |it: &&Untimed| {
                it.kinds.contains(&kind) && it.calls as f64 > NEGLIGIBLE * self.typed_calls
            };
            let names =
                Vec::from_iter(self.untimed.iter().filter(matters).map(|it| it.name.clone()));
            let untimed = (!names.is_empty()).then_some(Reason::Untimed(names));
            let reason = untimed.or(self.is_unknown.then_some(Reason::UnknownTraffic))?;
            Some(Ban { kind, from: Limit::default(), reason })
        };
        Kind::ALL.into_iter().filter_map(ban).collect()
    }
}

fn suited_keys(survey: &Survey, template: &Template) -> f64 {
    survey.samples.iter().filter_map(|sample| sample.suited(template)).map(|it| it.1).sum()
}
