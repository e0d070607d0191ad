//! What a replay takes: groups of calls, whether they were captured or invented.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::command::Command;
use super::templates::Template;
use crate::servers::client::Request;

/// A hash of a key's database and name, which takes less room than they do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct KeyId(u64);

impl KeyId {
    pub fn of(database: u32, name: &[u8]) -> Self {
        let mut hasher = DefaultHasher::new();
        (database, name).hash(&mut hasher);
        Self(hasher.finish())
    }

    /// Its place in a table of that length, which it may share with other keys.
    pub fn place_among(self, len: usize) -> usize {
        (self.0 % len as u64) as usize
    }
}

pub struct Call {
    pub command: &'static Command,
    pub database: u32,
    pub request: Request,
    /// About how many bytes its reply has, or it adds to the server.
    pub reply_size: u64,
    /// All the bytes of its keys. A reply that the estimate has missed can be as large.
    pub key_size: u64,
    pub is_write: bool,
    /// Its line in the capture's file, or 0 if it was invented.
    pub line: u64,
}

impl Call {
    /// `None` unless the request opens with a known command's name, in capitals.
    pub fn new(database: u32, request: Request) -> Option<Self> {
        let command = Command::named(std::str::from_utf8(request.0.first()?).ok()?)?;
        Some(Self {
            command,
            database,
            request,
            reply_size: 0,
            key_size: 0,
            is_write: false,
            line: 0,
        })
    }

    /// The words that may be names of keys.
    pub fn keys(&self) -> impl Iterator<Item = (&[u8], KeyId)> {
        let names = self.command.keys(&self.request.0).iter();
        names.map(|name| (&name[..], KeyId::of(self.database, name)))
    }

    /// The memory that its request takes here.
    pub fn request_size(&self) -> u64 {
        self.request.0.iter().map(|word| (size_of_val(word) + word.len()) as u64).sum()
    }

    /// The bytes of the request and of its reply.
    pub fn bytes(&self) -> u64 {
        self.request_size() + self.reply_size
    }

    /// Whether it goes on with an HSCAN, SSCAN or ZSCAN that an earlier call began.
    pub fn asks_for_later_page(&self) -> bool {
        self.command.name.ends_with("SCAN") && self.request.0.get(2).is_some_and(|it| it != b"0")
    }
}

/// Calls that belong together, and so are replayed one straight after another.
pub struct Group {
    pub calls: Vec<Call>,
    pub origin: Origin,
}

#[derive(Clone, Copy)]
pub enum Origin {
    /// From the capture's file of that number.
    Captured { file: usize, sent_as: SentAs },
    /// The requests of one template, on a key from the sample of that number.
    Invented { template: &'static Template, sample: usize, round: usize },
}

/// How a client sent some calls. A server runs a script or a transaction without a break.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SentAs {
    Single,
    Script,
    Transaction,
}
