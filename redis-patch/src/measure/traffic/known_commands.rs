//! Reads a server's own list of its commands, which may include some that this program does not
//! know.

use std::collections::{BTreeMap, BTreeSet};

use super::command::{Command, kinds_of_module_command};
use crate::servers::catalogue::Kind;
use crate::servers::client::{Reply, Request};
use crate::servers::server::Server;
use crate::{Error, Result};

const COMPRESSED_LIST_FAULT: &str = "With list-compress-depth, stock Redis 6.2 and earlier have a known fault: after reads \
    and pops, they can leave a list's end compressed, and then answer wrongly or crash.";

/// The categories of COMMAND INFO that do not say what a command works on.
const GENERAL_CATEGORIES: [&str; 8] =
    ["@read", "@write", "@fast", "@slow", "@blocking", "@dangerous", "@keyspace", "@scripting"];

pub struct KnownCommands {
    /// The categories of each command, by its name in capitals. A module's commands have none
    /// here: a module chooses its own, and may open a key of any type whatever they are.
    categories: BTreeMap<String, Vec<String>>,
    writes: BTreeSet<String>,
    /// See [`COMPRESSED_LIST_FAULT`].
    pub can_damage_lists: bool,
}

impl KnownCommands {
    pub fn of(server: &mut Server) -> Result<Self> {
        let can_damage_lists = server.setting("list-max-listpack-size")?.is_none()
            && server.setting("list-compress-depth")?.is_some_and(|depth| depth != "0");
        Ok(Self::from_reply(&server.call(&Request::new("COMMAND"))?, can_damage_lists))
    }

    fn from_reply(commands: &Reply, can_damage_lists: bool) -> Self {
        let describe = |command: &Reply| {
            let list = |at: usize| command.items().get(at).map_or(&[][..], Reply::items);
            let flags = list(2);
            let categories = list(6);
            let is_built_in = flags.iter().all(|flag| flag.bytes() != b"module");
            let categories = categories.iter().filter(|_| is_built_in).map(Reply::text);
            Some((command.items().first()?.text().to_uppercase(), categories.collect()))
        };
        let name_of_write = |command: &Reply| {
            let [name, _, flags, ..] = command.items() else { return None };
            flags
                .items()
                .iter()
                .any(|it| it.bytes() == b"write")
                .then(|| name.text().to_uppercase())
        };
        Self {
            writes: commands.items().iter().filter_map(name_of_write).collect(),
            categories: commands.items().iter().filter_map(describe).collect(),
            can_damage_lists,
        }
    }

    pub fn note(&self) -> Option<String> {
        self.can_damage_lists
            .then(|| format!("{COMPRESSED_LIST_FAULT} So no write to a list is invented."))
    }

    /// Adds [`COMPRESSED_LIST_FAULT`] to the error if that may be why a server was lost during a
    /// replay of the operator's calls.
    pub fn with_known_fault(&self, error: Error) -> Error {
        match error {
            Error::ServerLost(report) if self.can_damage_lists => {
                Error::ServerLost(format!("{report}\n{COMPRESSED_LIST_FAULT}"))
            }
            other => other,
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.categories.contains_key(name)
    }

    pub fn is_write(&self, name: &str) -> bool {
        self.writes.contains(name)
    }

    /// Returns the types whose encoding may change a command's cost. If nothing is known about the
    /// command, that is all of them.
    pub fn kinds(&self, name: &str) -> Vec<Kind> {
        if let Some(kinds) =
            Command::named(name).map(|it| it.kinds).or(kinds_of_module_command(name))
        {
            return kinds.into();
        }
        let categories = self.categories.get(name).map_or(&[][..], Vec::as_slice);
        if categories.iter().all(|it| GENERAL_CATEGORIES.contains(&&**it)) {
            return Kind::ALL.into();
        }
        let is_in = |category: &str| categories.iter().any(|it| it == category);
        let is_touched =
            |kind: &Kind| is_in(kind.category()) || *kind == Kind::SortedSet && is_in("@geo");
        Kind::ALL.into_iter().filter(is_touched).collect()
    }
}

#[test]
fn a_new_command_touches_only_the_type_that_the_server_names() {
    let words =
        |text: &str| Reply::Array(text.split(' ').map(|it| Reply::Bytes(it.into())).collect());
    let command = |(name, flags, categories): (&str, &str, &str)| {
        let mut fields = vec![Reply::Int(1); 7];
        fields[0] = Reply::Bytes(name.into());
        fields[2] = words(flags);
        fields[6] = words(categories);
        Reply::Array(fields)
    };
    let commands = [
        ("znew", "write", "@write @sortedset"),
        ("arget", "readonly fast", "@read @array @fast"),
        ("anykey", "write", "@keyspace @write @slow"),
        ("own.call", "write module", "@write @own"),
    ];
    let known = KnownCommands::from_reply(&Reply::Array(commands.map(command).into()), false);
    assert_eq!(known.kinds("ZNEW"), [Kind::SortedSet]);
    assert_eq!(known.kinds("ARGET"), []);
    assert_eq!(known.kinds("JSON.GET"), []);
    assert_eq!(known.kinds("FT.SEARCH"), [Kind::Hash]);
    for name in ["ANYKEY", "OWN.CALL", "RENAMED"] {
        assert_eq!(known.kinds(name), Kind::ALL);
    }
}
