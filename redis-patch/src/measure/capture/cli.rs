//! Runs the user's own redis-cli, so that it connects just as it does for them.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::termios::{LocalModes, OptionalActions, tcgetattr, tcsetattr};

use crate::output::plain;
use crate::process::pause;
use crate::{Result, failure, process};

/// For a command that a server answers at once.
const PATIENCE: Duration = Duration::from_secs(30);
/// After Ctrl-C, the traffic that has come is still saved, which may take a question.
const LAST_CHANCE: Duration = Duration::from_secs(2);
/// With no command line, the first of these that is on the PATH is used.
const PROGRAMS: [&str; 2] = ["redis-cli", "valkey-cli"];

pub struct Cli {
    /// The program, and its options.
    words: Vec<OsString>,
    password: Option<String>,
}

/// A run of the program. Dropping this ends it.
pub struct Running {
    pub child: Child,
    /// What it has written to stderr.
    complaints: File,
}

impl Cli {
    /// If `words` open with an option, or are none, the program is found on the PATH.
    pub fn new(mut words: Vec<OsString>) -> Result<Self> {
        if words.first().is_none_or(|first| first.as_encoded_bytes().starts_with(b"-")) {
            let path = std::env::var_os("PATH").unwrap_or_default();
            let is_found =
                |name: &&str| std::env::split_paths(&path).any(|it| it.join(name).is_file());
            let program = PROGRAMS.into_iter().find(is_found);
            words.insert(
                0,
                program
                    .ok_or("neither redis-cli nor valkey-cli is on the PATH: name one after --")?
                    .into(),
            );
        }
        // The program runs several times, and would ask each time.
        let asks = words.iter().any(|word| word == "--askpass");
        words.retain(|word| word != "--askpass");
        let password = asks.then(ask_for_password).transpose();
        Ok(Self {
            words,
            password: password.map_err(|error| format!("cannot read a password: {error}"))?,
        })
    }

    pub fn start(&self, arguments: &[&str], input: Stdio, output: Stdio) -> Result<Running> {
        let spawn = || {
            let (mut command, complaints) = (Command::new(&self.words[0]), tempfile::tempfile()?);
            command.args(&self.words[1..]).args(arguments);
            command.envs(self.password.iter().map(|password| ("REDISCLI_AUTH", password)));
            command.stdin(input).stdout(output).stderr(complaints.try_clone()?);
            Ok(Running { child: process::bind_to_this_thread(&mut command).spawn()?, complaints })
        };
        spawn().map_err(|error: io::Error| {
            failure!("cannot run {}: {error}", self.words[0].to_string_lossy())
        })
    }

    /// What the program prints, if it succeeds and `is_expected` accepts that. Otherwise its words.
    pub fn ask(
        &self,
        arguments: &[&str],
        input: &[u8],
        is_expected: impl Fn(&str) -> bool,
    ) -> Result<String> {
        let failed = |error| format!("cannot use a temporary file: {error}");
        let (mut given, mut printed) =
            (tempfile::tempfile().map_err(failed)?, tempfile::tempfile().map_err(failed)?);
        given.write_all(input).and_then(|()| given.rewind()).map_err(failed)?;
        let mut running =
            self.start(arguments, given.into(), printed.try_clone().map_err(failed)?.into())?;
        let started = Instant::now();
        let status = running.wait(|| match started.elapsed() {
            waited if waited > PATIENCE => Err(failure!("no answer came in {PATIENCE:?}")),
            waited if waited > LAST_CHANCE && process::is_interrupted() => {
                Err(crate::Error::Interrupted)
            }
            _ => Ok(()),
        })?;
        let printed = text_of(&mut printed);
        match status.success() && is_expected(&printed) {
            true => Ok(printed),
            false => Err(running.explain(&printed).into()),
        }
    }
}

impl Running {
    /// Calls `meanwhile` again and again until the program ends, or until that fails.
    pub fn wait(&mut self, mut meanwhile: impl FnMut() -> Result<()>) -> Result<ExitStatus> {
        loop {
            if let Some(status) = self.child.try_wait().map_err(|error| error.to_string())? {
                return Ok(status);
            }
            meanwhile()?;
            let _meanwhile_decides = pause();
        }
    }

    /// The last thing that the program said: in what it `printed`, or else on stderr.
    pub fn explain(&mut self, printed: &str) -> String {
        let complaints = text_of(&mut self.complaints);
        let is_telling =
            |line: &&str| !line.trim().is_empty() && !line.starts_with("Warning: Using a password");
        let last = complaints.lines().chain(printed.lines().next()).rfind(is_telling);
        // With --csv, an error is marked and quoted.
        let words =
            last.map(|line| line.trim().trim_start_matches("ERROR,").trim_matches('"').trim());
        plain(words.unwrap_or("it gave no reason"))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            process::kill_group(self.child.id());
            let _it_is_gone = self.child.wait();
        }
    }
}

fn text_of(file: &mut File) -> String {
    let mut bytes = Vec::new();
    let _what_there_is = file.rewind().and_then(|()| file.read_to_end(&mut bytes));
    String::from_utf8_lossy(&bytes).into()
}

/// Reads a line from stdin. A terminal does not show it.
fn ask_for_password() -> io::Result<String> {
    let (input, mut line) = (io::stdin(), String::new());
    let terminal = tcgetattr(&input).ok();
    if let Some(mut quiet) = terminal.clone() {
        quiet.local_modes.remove(LocalModes::ECHO);
        quiet.local_modes.insert(LocalModes::ECHONL);
        tcsetattr(&input, OptionalActions::Now, &quiet)?;
        eprint!("Password: ");
    }
    let read = input.read_line(&mut line);
    terminal.map_or(Ok(()), |before| tcsetattr(&input, OptionalActions::Now, &before))?;
    read.map(|_| line.trim_end_matches(['\r', '\n']).into())
}
