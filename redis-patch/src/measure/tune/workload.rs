//! Decides which calls to time: those of the capture, and invented ones for whatever it lacks. If
//! some calls on a type can be timed in neither way, that type keeps its limits.

use std::collections::BTreeMap;

use super::costs::{Keys, Operation};
use super::survey::Survey;
use crate::Result;
use crate::measure::traffic::call::{Call, Group, Origin, SentAs};
use crate::measure::traffic::capture::Capture;
use crate::measure::traffic::invented::Invented;
use crate::measure::traffic::known_commands::KnownCommands;
use crate::measure::traffic::mix::{self, Mix, Untimed};
use crate::servers::catalogue::{Kind, Role, Template};

/// A capture needs this many calls on a type's size classes to show how that type is used.
const FEWEST_CAPTURED: u64 = 30;
/// An untimed command is ignored if it makes up less than this share of the calls. Even if it took
/// a thousand times as long as a usual call, it would add only 1% to the total.
const NEGLIGIBLE: f64 = 1e-5;
/// Scripts and transactions are told apart by this many of their commands.
const COMMANDS_IN_A_NAME: usize = 6;

/// An operation, and the size class of the largest of its keys.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct RowId {
    pub operation: Operation,
    pub class: Option<usize>,
}

/// How often a row is called, and whether that counts towards the total.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub count: f64,
    pub is_in_total: bool,
}

/// A template to invent calls from, and whether those count towards the total.
pub struct PlannedTemplate {
    pub template: &'static Template,
    pub is_in_total: bool,
}

#[derive(Default)]
pub struct Workload {
    pub capture: Option<Capture>,
    pub templates: Vec<PlannedTemplate>,
    pub rows: BTreeMap<RowId, Usage>,
    /// The commands that cannot be timed, with their numbers of calls in the capture or statistics.
    pub untimed: Vec<Untimed>,
    /// The untimed commands that are called too often to ignore. Their types keep their limits.
    pub significant_untimed: Vec<Untimed>,
    /// Whether the operator gave traffic or statistics, but those show no call that could be timed.
    pub has_no_relevant_calls: bool,
    /// How many captured calls name a key of the snapshot.
    pub found: u64,
    /// For each size class, how many captured calls read or write the members of its keys.
    pub calls_by_class: Vec<u64>,
    pub notes: Vec<String>,
}

impl Workload {
    pub fn plan(
        capture: Option<Capture>,
        mix: &Mix,
        commands: &KnownCommands,
        survey: &Survey,
    ) -> Result<Self> {
        let mut this =
            Self { calls_by_class: vec![0; survey.classes.list.len()], ..Self::default() };
        if let Some(capture) = &capture {
            this.add_capture(capture, commands, survey)?;
        }
        let has_figures = capture.is_some() || mix.is_given();
        let has_captured_calls = !this.rows.is_empty();
        this.has_no_relevant_calls =
            has_figures && !has_captured_calls && mix.calls_on_collections() == 0;
        this.capture = capture;
        // A command that the capture missed is too rare, at present, to count towards the total.
        this.add_statistics(mix, survey, !has_captured_calls);
        for kind in Kind::ALL {
            let by_class = survey.classes.list.iter().zip(&this.calls_by_class);
            let captured: u64 =
                by_class.filter(|(class, _)| class.kind == kind).map(|(_, calls)| calls).sum();
            let is_known = match has_captured_calls {
                true => captured >= FEWEST_CAPTURED,
                false => this.templates.iter().any(|it| it.template.kind == kind),
            };
            if !has_figures {
                this.add_usual_commands(mix, survey, kind, true);
            } else if !is_known && survey.classes.has(kind) && !this.has_no_relevant_calls {
                this.add_usual_commands(mix, survey, kind, false);
                this.notes.push(format!(
                    "Your {} hardly any calls on the {} that higher limits would change, so the usual commands were timed on those keys.",
                    if has_captured_calls { "capture has" } else { "statistics have" },
                    kind.plural()
                ));
            }
        }
        Ok(this)
    }

    fn add_capture(
        &mut self,
        capture: &Capture,
        commands: &KnownCommands,
        survey: &Survey,
    ) -> Result<()> {
        let mut on_collections = 0;
        for group in capture.groups()? {
            let group = group?;
            let usage = self.rows.entry(row_of(&group, survey)).or_default();
            *usage =
                Usage { count: usage.count + f64::from(is_counted(&group)), is_in_total: true };
            for call in &group.calls {
                self.found +=
                    u64::from(call.keys().any(|(_, id)| survey.captured_keys.contains_key(&id)));
                // Calls such as EXPIRE say nothing of how a type's members are used.
                if !call.command.kinds.is_empty() {
                    on_collections += 1;
                    survey.classes_of(call).for_each(|(_, class)| self.calls_by_class[class] += 1);
                }
            }
        }
        for (name, &calls) in &capture.left_out {
            let untimed = Untimed { name: name.clone(), calls, kinds: commands.kinds(name) };
            if !untimed.kinds.is_empty() {
                self.add_untimed(untimed, on_collections);
            }
        }
        self.notes.extend(capture.note());
        Ok(())
    }

    /// Invents calls for the commands of the statistics that the capture lacks.
    fn add_statistics(&mut self, mix: &Mix, survey: &Survey, is_in_total: bool) {
        let capture = self.capture.take();
        let is_missed = |name: &str| {
            capture
                .as_ref()
                .is_none_or(|it| !it.calls.contains_key(name) && !it.left_out.contains_key(name))
        };
        let suited =
            Vec::from_iter(mix.templates().filter_map(|it| Invented::new(it, &survey.samples)));
        let ways_to_call = |name: &'static str| {
            suited.iter().filter(move |it| it.template.stands_for().any(|it| it == name))
        };
        let mut stand_ins = Vec::new();
        for invented in &suited {
            let callers =
                Vec::from_iter(mix.callers(invented.template).filter(|(name, _)| is_missed(name)));
            let share = |&(name, calls): &(&'static str, u64)| {
                calls as f64 / ways_to_call(name).count() as f64
            };
            if !callers.is_empty() {
                self.add_template(invented, callers.iter().map(share).sum(), is_in_total, survey);
                stand_ins.extend(callers.iter().map(|&(name, _)| (name, invented.template.name())));
            }
        }
        self.notes.extend(mix::note_on_stand_ins(stand_ins.into_iter()));

        // These commands have a template, but no sampled key suits it. HINCRBY, for example, needs
        // a field that holds a number.
        let mut unsuited = BTreeMap::new();
        for template in mix.templates().filter(|it| survey.classes.has(it.kind)) {
            for (name, calls) in
                mix.callers(template).filter(|(name, _)| ways_to_call(name).next().is_none())
            {
                unsuited
                    .insert(name, Untimed { name: name.into(), calls, kinds: vec![template.kind] });
            }
        }
        for untimed in mix.untimed.iter().cloned().chain(unsuited.into_values()) {
            if is_missed(&untimed.name) {
                self.add_untimed(untimed, mix.calls_on_collections());
            }
        }
        self.capture = capture;
    }

    /// Adds a type's usual commands, assuming that each is called once on each key.
    fn add_usual_commands(&mut self, mix: &Mix, survey: &Survey, kind: Kind, is_in_total: bool) {
        for template in mix.templates().filter(|it| it.kind == kind && it.role == Role::Usual) {
            let is_new = self.templates.iter().all(|it| !std::ptr::eq(it.template, template));
            if let Some(invented) = Invented::new(template, &survey.samples).filter(|_| is_new) {
                self.add_template(&invented, invented.population(), is_in_total, survey);
            }
        }
    }

    /// Adds a template's rows, and spreads its `calls` evenly over the keys that suit it.
    fn add_template(
        &mut self,
        invented: &Invented,
        calls: f64,
        is_in_total: bool,
        survey: &Survey,
    ) {
        self.templates.push(PlannedTemplate { template: invented.template, is_in_total });
        for keys in &invented.keys {
            let usage =
                Usage { count: calls * keys.population / invented.population(), is_in_total };
            self.rows.insert(invented_row(invented.template, keys.sample, survey), usage);
        }
    }

    /// Records a command that cannot be timed. `among` is the number of calls on hashes, sets,
    /// sorted sets, lists and streams in the capture or statistics that the command came from.
    pub fn add_untimed(&mut self, untimed: Untimed, among: u64) {
        self.significant_untimed
            .extend((untimed.calls as f64 > NEGLIGIBLE * among as f64).then(|| untimed.clone()));
        self.untimed.push(untimed);
        self.untimed.sort_by_key(|it| std::cmp::Reverse(it.calls));
    }

    /// The types that must keep their limits.
    pub fn untunable_types(&self) -> Vec<Kind> {
        let is_kept = |kind: &Kind| {
            self.has_no_relevant_calls
                || self.significant_untimed.iter().any(|it| it.kinds.contains(kind))
        };
        Kind::ALL.into_iter().filter(is_kept).collect()
    }
}

/// Whether the group counts as one more operation. A scan counts once, however many pages it has.
pub fn is_counted(group: &Group) -> bool {
    !matches!(&group.calls[..], [call] if call.asks_for_later_page())
}

pub fn row_of(group: &Group, survey: &Survey) -> RowId {
    let sent_as = match group.origin {
        Origin::Invented { template, sample, .. } => return invented_row(template, sample, survey),
        Origin::Captured { sent_as, .. } => sent_as,
    };
    let classes =
        group.calls.iter().flat_map(|call| survey.classes_of(call)).map(|(_, class)| class);
    let class = classes.max_by_key(|&class| survey.rank_of(class));
    if sent_as == SentAs::Single || group.calls.len() == 1 {
        return RowId { operation: Operation::Command(group.calls[0].command.name), class };
    }
    let mut commands = Vec::from_iter(group.calls.iter().map(|call| call.command));
    commands.sort_by_key(|command| (command.kinds.is_empty(), command.name));
    commands.dedup_by_key(|command| command.name);
    let commands = commands.iter().take(COMMANDS_IN_A_NAME).map(|command| command.name).collect();
    let most_calls = group.calls.len().next_power_of_two();
    RowId { operation: Operation::Several { sent_as, commands, most_calls }, class }
}

fn invented_row(template: &Template, sample: usize, survey: &Survey) -> RowId {
    let operation = Operation::Invented { requests: template.requests, kind: template.kind };
    RowId { operation, class: survey.class_of_sample(sample) }
}

pub fn keys_of(call: &Call, origin: Origin, survey: &Survey) -> Keys {
    let mut classes = match origin {
        Origin::Invented { sample, .. } => Vec::from_iter(survey.class_of_sample(sample)),
        Origin::Captured { .. } => survey.classes_of(call).map(|(_, class)| class).collect(),
    };
    classes.sort_by_key(|&class| survey.rank_of(class));
    match (classes.first(), classes.last()) {
        (Some(&low), Some(&high)) => Keys::InClasses { low, high },
        _ => Keys::Others(call.command.kinds),
    }
}
