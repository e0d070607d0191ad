//! A command's help text, and what to do about a wrong command line.

use std::path::PathBuf;

use crate::{as_started, output, tell};

/// The text opens with "Usage:", the command's name and its synopsis, and a blank line follows that.
pub struct Usage(pub &'static str);

impl Usage {
    pub fn show(&self) -> ! {
        std::process::exit(output::print(&as_started(self.0)).is_err().into())
    }

    /// What was `parsed`. If that failed, says why, and exits with 2.
    pub fn unless_wrong<T>(&self, parsed: Result<T, lexopt::Error>) -> T {
        parsed.unwrap_or_else(|error| match error {
            lexopt::Error::UnexpectedOption(name) => self.refuse(format!("unknown option {name}")),
            other => self.refuse(other),
        })
    }

    pub fn refuse(&self, reason: impl std::fmt::Display) -> ! {
        let synopsis = self.0.split("\n\n").next().unwrap_or_default().trim_end();
        let command = synopsis.split(' ').nth(1).and_then(|path| path.rsplit('/').next());
        tell(format_args!("{}: {reason}\n{}", command.unwrap_or_default(), as_started(synopsis)));
        std::process::exit(2)
    }
}

/// The `N` paths of a command line that needs exactly so many.
pub fn exactly<const N: usize>(paths: Vec<PathBuf>) -> Result<[PathBuf; N], lexopt::Error> {
    paths.try_into().map_err(|_| format!("name {N} files").into())
}
