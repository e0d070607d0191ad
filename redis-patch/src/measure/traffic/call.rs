//! The input of a replay: groups of calls, which are either captured or invented.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::command::Command;
use crate::servers::catalogue::Template;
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

    /// Returns the key's index in a table of `len` slots. Several keys may share a slot.
    pub fn slot_among(self, len: usize) -> usize {
        (self.0 % len as u64) as usize
    }
}

pub struct Call {
    pub command: &'static Command,
    pub database: u32,
    pub request: Request,
    /// An estimate of the bytes in the reply, plus any padding that the call adds to a string.
    pub reply_size: u64,
    /// The total bytes of the call's keys. If `reply_size` is wrong, the reply can be this large.
    pub key_size: u64,
    pub is_write: bool,
    /// The call's line in the capture's file, or 0 if it was invented.
    pub line: u64,
}

impl Call {
    /// Returns `None` unless the request starts with a known command's name, in capitals.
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

    /// The bytes of memory that the request takes in this program.
    pub fn request_size(&self) -> u64 {
        self.request.0.iter().map(|word| (size_of_val(word) + word.len()) as u64).sum()
    }

    /// The bytes of the request and of its reply.
    pub fn bytes(&self) -> u64 {
        self.request_size() + self.reply_size
    }

    /// Whether the call continues an HSCAN, SSCAN or ZSCAN that an earlier call began.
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
    /// The calls come from a capture. `file` is an index into its list of files.
    Captured { file: usize, sent_as: SentAs },
    /// The calls are the requests of one template. `sample` is the index of the sample that their
    /// key came from.
    Invented { template: &'static Template, sample: usize, round: usize },
}

/// How a client sent some calls. A server runs a script or a transaction without a break.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SentAs {
    Single,
    Script,
    Transaction,
}
