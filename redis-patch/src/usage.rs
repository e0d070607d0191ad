//! A command's help text, and what to do about a wrong command line.

use std::path::PathBuf;

use crate::{output, tell, with_command_names};

/// A help text. It must open with "Usage:", the command's name and its synopsis, followed by a
/// blank line.
pub struct Usage(pub &'static str);

impl Usage {
    pub fn show(&self) -> ! {
        std::process::exit(output::print(&with_command_names(self.0)).is_err().into())
    }

    /// Returns the parsed arguments. If parsing failed, it prints why and exits with status 2.
    pub fn unless_wrong<T>(&self, parsed: Result<T, lexopt::Error>) -> T {
        parsed.unwrap_or_else(|error| match error {
            lexopt::Error::UnexpectedOption(name) => self.refuse(format!("unknown option {name}")),
            other => self.refuse(other),
        })
    }

    pub fn refuse(&self, reason: impl std::fmt::Display) -> ! {
        let synopsis = self.0.split("\n\n").next().unwrap_or_default().trim_end();
        let command = synopsis.split(' ').nth(1).and_then(|path| path.rsplit('/').next());
        tell(format_args!(
            "{}: {reason}\n{}",
            command.unwrap_or_default(),
            with_command_names(synopsis)
        ));
        std::process::exit(2)
    }
}

/// Returns the paths as an array, or fails unless there are exactly `N`.
pub fn exactly<const N: usize>(paths: Vec<PathBuf>) -> Result<[PathBuf; N], lexopt::Error> {
    paths.try_into().map_err(|_| format!("name {N} files").into())
}
