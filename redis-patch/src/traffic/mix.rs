//! Which commands the operator uses, and how much.

use super::command::{COMMANDS, Command, UNAFFECTED};
use super::{Kind, Role};
use crate::Result;
use crate::data::Pair;
use crate::input::Calls;

const MOST_NAMED: usize = 8;

pub struct Mix {
    /// Those that the servers have, each with its calls if the operator gave them.
    commands: Vec<(&'static Command, Option<u64>)>,
    /// In use, and not known to be unaffected, but not timed. The most called is first.
    pub untimed: Vec<(String, u64)>,
    pub is_given: bool,
}

impl Mix {
    pub fn new(pair: &mut Pair, given: Option<&Calls>) -> Result<Self> {
        let mut left = given.map(|calls| calls.0.clone()).unwrap_or_default();
        let mut commands = Vec::new();
        for command in COMMANDS {
            if pair.has_command(command.name())? {
                let names = command.alike.split_whitespace().chain([command.name()]);
                let calls = names.filter_map(|name| left.remove(name)).fold(0, u64::saturating_add);
                commands.push((command, given.map(|_| calls)));
            }
        }
        left.retain(|name, calls| {
            *calls > 0 && !UNAFFECTED.split_whitespace().any(|it| it == name)
        });
        let mut untimed = Vec::from_iter(left);
        untimed.sort_by_key(|(_, calls)| std::cmp::Reverse(*calls));
        Ok(Self { commands, untimed, is_given: given.is_some() })
    }

    pub fn of(&self, kind: Kind) -> impl Iterator<Item = &'static Command> {
        self.commands.iter().map(|it| it.0).filter(move |command| command.kind == kind)
    }

    pub fn is_used(&self, command: &Command) -> bool {
        self.weight(command, 1.0) > 0.0
    }

    /// How often it is called, given how many `keys` it could be called on. Without the operator's
    /// figures, each usual command is called as often as any other on each key.
    pub fn weight(&self, command: &Command, keys: f64) -> f64 {
        match self.commands.iter().find(|it| it.0.template == command.template).and_then(|it| it.1)
        {
            Some(calls) => calls as f64,
            None if command.role == Role::Usual => keys,
            None => 0.0,
        }
    }

    pub fn note(&self) -> Option<String> {
        let named =
            self.untimed.iter().take(MOST_NAMED).map(|(name, calls)| format!("{name} ({calls})"));
        let mut names = Vec::from_iter(named).join(", ");
        if self.untimed.len() > MOST_NAMED {
            names += &format!(" and {} more", self.untimed.len() - MOST_NAMED);
        }
        let is_script =
            |(name, _): &(String, u64)| name.starts_with("EVAL") || name.starts_with("FCALL");
        let scripts = if self.untimed.iter().any(is_script) {
            " What a script calls is counted under its own name."
        } else {
            ""
        };
        (!names.is_empty()).then(|| format!("Not timed, with their calls: {names}.{scripts}"))
    }

    pub fn untimed_to_json(&self) -> serde_json::Value {
        self.untimed
            .iter()
            .map(|(name, calls)| serde_json::json!({"command": name, "calls": calls}))
            .collect()
    }
}
