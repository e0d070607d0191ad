//! Which commands the operator uses and how often, and which of those no template can time.

use std::collections::{BTreeMap, BTreeSet};

use super::command::{Command, Scope};
use super::known_commands::KnownCommands;
use crate::measure::input::Calls;
use crate::output::some_of;
use crate::servers::catalogue::{self, Kind, Role, Template};

/// A command that is in use, and is not timed.
#[derive(Clone)]
pub struct Untimed {
    pub name: String,
    pub calls: u64,
    /// The types that the command may touch. An unknown command may touch any type.
    pub kinds: Vec<Kind>,
}

pub struct Mix {
    /// The templates whose commands these servers support.
    templates: Vec<&'static Template>,
    /// The number of calls of each command, if the operator gave statistics.
    calls: Option<BTreeMap<String, u64>>,
    /// Sorted with the most often called command first.
    pub untimed: Vec<Untimed>,
}

impl Mix {
    pub fn new(commands: &KnownCommands, given: Option<&Calls>) -> Self {
        // ZRANGE got its options in the release that brought ZRANGESTORE.
        let is_known = |template: &&Template| {
            let has_options = template.name() == "ZRANGE" && template.requests.contains(" BY");
            commands.has(if has_options { "ZRANGESTORE" } else { template.name() })
                && !(commands.can_damage_lists && template.edits_a_list())
        };
        let templates = Vec::from_iter(catalogue::used_by(catalogue::TOOLS).filter(is_known));
        let mut calls = given.map(|calls| calls.0.clone());
        calls.iter_mut().for_each(|calls| calls.retain(|_, calls| *calls > 0));
        let timed = BTreeSet::from_iter(templates.iter().flat_map(|it| it.stands_for()));
        let untimed = |(name, &calls): (&String, &u64)| {
            let kinds = commands.kinds(name);
            let is_script = Command::named(name).is_some_and(|it| it.scope == Scope::Script);
            let matters = !timed.contains(&**name) && (is_script || !kinds.is_empty());
            matters.then(|| Untimed { name: name.clone(), calls, kinds })
        };
        let mut untimed = Vec::from_iter(calls.iter().flatten().filter_map(untimed));
        untimed.sort_by_key(|it| std::cmp::Reverse(it.calls));
        Self { templates, calls, untimed }
    }

    /// Whether the operator gave statistics.
    pub fn is_given(&self) -> bool {
        self.calls.is_some()
    }

    pub fn templates(&self) -> impl Iterator<Item = &'static Template> {
        self.templates.iter().copied()
    }

    /// The total number of calls on hashes, sets, sorted sets, lists and streams.
    pub fn calls_on_collections(&self) -> u64 {
        let is_on_one = |name: &str| Command::named(name).is_some_and(|it| !it.kinds.is_empty());
        self.calls().filter(|(name, _)| is_on_one(name)).map(|(_, calls)| calls).sum()
    }

    pub fn calls(&self) -> impl Iterator<Item = (&str, u64)> {
        self.calls.iter().flatten().map(|(name, &calls)| (&**name, calls))
    }

    /// Each command in the statistics that the template stands for, with its number of calls.
    pub fn callers(&self, template: &Template) -> impl Iterator<Item = (&'static str, u64)> {
        template.stands_for().filter_map(|name| Some((name, *self.calls.as_ref()?.get(name)?)))
    }

    pub fn is_used(&self, template: &Template) -> bool {
        self.weight(template, 1.0) > 0.0
    }

    /// How often the template's commands are called. Without statistics, each usual command is
    /// assumed to be called once on each of the `keys` that suit it.
    pub fn weight(&self, template: &Template, keys: f64) -> f64 {
        match self.is_given() {
            true => self.callers(template).map(|(_, calls)| calls as f64).sum(),
            false if template.role == Role::Usual => keys,
            false => 0.0,
        }
    }
}

/// A note on the commands that were timed by way of another. Each pair is a command in use, and the
/// command of the template that stands for it.
pub fn note_on_stand_ins(
    pairs: impl Iterator<Item = (&'static str, &'static str)>,
) -> Option<String> {
    let pairs = BTreeSet::from_iter(pairs.filter(|(name, timed)| name != timed));
    let named = Vec::from_iter(pairs.iter().map(|(name, timed)| format!("{name} as {timed}")));
    (!named.is_empty()).then(|| {
        format!(
            "Some commands were timed as another that does the same work: {}.",
            named.join(", ")
        )
    })
}

pub fn note_on_untimed(untimed: &[Untimed]) -> Option<String> {
    let is_script =
        |it: &Untimed| Command::named(&it.name).is_some_and(|it| it.scope == Scope::Script);
    let scripts = match untimed.iter().any(is_script) {
        true => " The commands that a script calls are counted under their own names.",
        false => "",
    };
    let names = some_of(untimed.iter().map(|it| format!("{} ({})", it.name, it.calls)));
    (!untimed.is_empty())
        .then(|| format!("These commands were not timed (calls in brackets): {names}.{scripts}"))
}

pub fn untimed_to_json(untimed: &[Untimed]) -> serde_json::Value {
    untimed.iter().map(|it| serde_json::json!({"command": it.name, "calls": it.calls})).collect()
}
