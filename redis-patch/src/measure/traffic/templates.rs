//! How `compare` and `tune` read a row of the catalogue, which they call a template. They invent
//! calls from templates where no capture shows real ones. A command whose cost depends on its
//! options has a template for each way of calling it.

use crate::servers::catalogue::{Kind, Template};
use crate::servers::client::Request;
use crate::servers::template;

impl Template {
    /// The command of the timed request.
    pub fn name(&self) -> &'static str {
        template::commands(self.requests).next().unwrap_or_default()
    }

    /// The command of every request, starting with the timed one.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        template::commands(self.requests).chain(template::commands(self.preparation))
    }

    /// The requests with placeholder values, which are just enough to estimate their replies'
    /// sizes.
    pub fn outlines(&self) -> Vec<Request> {
        template::requests(self.requests, |blank| {
            if blank == "index+99" { "99" } else { "0" }.into()
        })
    }

    /// All the commands in one label, as in "HDEL+HSET".
    pub fn label(&self) -> String {
        Vec::from_iter(self.names()).join("+")
    }

    /// The index of the timed request among all that are sent, including the preparation.
    pub fn timed_request(&self) -> usize {
        template::commands(self.preparation).count()
    }

    /// The commands whose cost this template measures: its own, and those that do the same work.
    pub fn stands_for(&self) -> impl Iterator<Item = &'static str> {
        [self.name()].into_iter().chain(self.alike.split_whitespace())
    }

    pub fn edits_a_list(&self) -> bool {
        self.kind == Kind::List && !["LINDEX", "LRANGE", "LPOS", "LLEN"].contains(&self.name())
    }

    /// Whether it removes random members, and so leaves the two servers with different data.
    pub fn removes_at_random(&self) -> bool {
        self.name() == "SPOP"
    }
}

#[test]
fn every_command_of_a_type_that_can_be_tuned_has_a_template() {
    use super::command::Command;
    use crate::servers::catalogue::{TOOLS, used_by};
    let is_timed = |name, kind| {
        used_by(TOOLS).any(|it| it.kind == kind && it.stands_for().any(|it| it == name))
    };
    for command in Command::all().filter(|it| !it.name.starts_with("SORT")) {
        for &kind in command.kinds.iter().filter(|&&kind| kind != Kind::Stream) {
            assert!(is_timed(command.name, kind), "{} on {}", command.name, kind.plural());
        }
    }
    for template in used_by(TOOLS) {
        for name in template.stands_for().chain(template.names()) {
            assert!(Command::named(name).unwrap().kinds.contains(&template.kind), "{name}");
        }
    }
}
