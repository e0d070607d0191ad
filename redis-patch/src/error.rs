//! Why a command failed. Each variant displays as a sentence for the user.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;

#[derive(Debug)]
pub enum Error {
    /// The program received Ctrl-C, or another signal that asks it to end.
    Interrupted,
    /// A file could not be used, or a program could not be run. `action` is a phrase such as "read
    /// FILE".
    Io { action: String, cause: io::Error },
    /// A server ended, or stopped answering. The text includes the end of its log.
    ServerLost(String),
    /// The kernel killed a server, or the work was stopped before it would.
    OutOfMemory(String),
    /// Any other failure. Callers do not need to tell these apart.
    Other(String),
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Makes an [`Error::Other`] from the arguments of `format!`.
#[macro_export]
macro_rules! failure {
    ($($arguments:tt)*) => { $crate::Error::Other(format!($($arguments)*)) };
}

/// Returns a closure for `map_err`, whose error reads "cannot VERB PATH: CAUSE".
pub fn cannot<'a>(verb: &'a str, path: &'a Path) -> impl Fn(io::Error) -> Error + 'a {
    move |cause| Error::Io { action: format!("{verb} {}", path.display()), cause }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Interrupted => out.write_str("interrupted"),
            Self::Io { action, cause } => write!(out, "cannot {action}: {cause}"),
            Self::ServerLost(text) | Self::OutOfMemory(text) | Self::Other(text) => {
                out.write_str(text)
            }
        }
    }
}

impl std::error::Error for Error {}

impl From<String> for Error {
    fn from(sentence: String) -> Self {
        Self::Other(sentence)
    }
}

impl From<&str> for Error {
    fn from(sentence: &str) -> Self {
        Self::Other(sentence.into())
    }
}

/// Lets an error in a file or a setting that the command line names be reported as a usage error.
impl From<Error> for lexopt::Error {
    fn from(error: Error) -> Self {
        Self::Custom(Box::new(error))
    }
}
