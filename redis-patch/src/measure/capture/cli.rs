//! Runs the operator's own redis-cli, so that their usual options for TLS and logins work here too.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::termios::{LocalModes, OptionalActions, tcgetattr, tcsetattr};

use crate::output::plain;
use crate::process::pause;
use crate::{Result, failure, process};

/// How long to wait for a command that a server normally answers at once.
const TIMEOUT: Duration = Duration::from_secs(30);
/// How long to wait after Ctrl-C. The traffic received so far is still saved then, and that may
/// need a COMMAND INFO call to find the real name of a renamed command.
const TIMEOUT_AFTER_INTERRUPT: Duration = Duration::from_secs(2);
/// If the operator names no program, the first of these that is on the PATH is used.
const PROGRAMS: [&str; 2] = ["redis-cli", "valkey-cli"];

pub struct Cli {
    /// The program, and its options.
    words: Vec<OsString>,
    password: Option<String>,
}

/// A running redis-cli. Dropping this kills it.
pub struct Running {
    pub child: Child,
    /// What it has written to stderr.
    stderr: File,
}

impl Cli {
    /// `words` are the arguments after `--`. If they name no program, one is found on the PATH.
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
        // redis-cli runs several times and would ask each time, so ask for the password once here.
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
            let mut command = Command::new(&self.words[0]);
            let stderr = tempfile::tempfile()?;
            command.args(&self.words[1..]).args(arguments);
            command.envs(self.password.iter().map(|password| ("REDISCLI_AUTH", password)));
            command.stdin(input).stdout(output).stderr(stderr.try_clone()?);
            Ok(Running { child: process::bind_to_this_thread(&mut command).spawn()?, stderr })
        };
        spawn().map_err(|error: io::Error| {
            failure!("cannot run {}: {error}", self.words[0].to_string_lossy())
        })
    }

    /// Runs redis-cli, and returns its output if it succeeds and `is_expected` accepts the output.
    /// Otherwise the error is the reason that redis-cli gave.
    pub fn ask(
        &self,
        arguments: &[&str],
        input: &[u8],
        is_expected: impl Fn(&str) -> bool,
    ) -> Result<String> {
        let failed = |error| format!("cannot use a temporary file: {error}");
        let mut given = tempfile::tempfile().map_err(failed)?;
        let mut printed = tempfile::tempfile().map_err(failed)?;
        given.write_all(input).and_then(|()| given.rewind()).map_err(failed)?;
        let mut running =
            self.start(arguments, given.into(), printed.try_clone().map_err(failed)?.into())?;
        let started = Instant::now();
        let status = running.wait(|| match started.elapsed() {
            waited if waited > TIMEOUT => Err(failure!("no answer came in {TIMEOUT:?}")),
            waited if waited > TIMEOUT_AFTER_INTERRUPT && process::is_interrupted() => {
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
    /// Waits for the program to end, calling `meanwhile` repeatedly. Stops early if that fails.
    pub fn wait(&mut self, mut meanwhile: impl FnMut() -> Result<()>) -> Result<ExitStatus> {
        loop {
            if let Some(status) = self.child.try_wait().map_err(|error| error.to_string())? {
                return Ok(status);
            }
            meanwhile()?;
            // This fails after Ctrl-C, but it is for `meanwhile` to decide whether to stop then.
            let _ = pause();
        }
    }

    /// Returns the reason for a failure: the first line that redis-cli `printed`, or else its last
    /// line on stderr.
    pub fn explain(&mut self, printed: &str) -> String {
        let stderr = text_of(&mut self.stderr);
        let is_telling =
            |line: &&str| !line.trim().is_empty() && !line.starts_with("Warning: Using a password");
        let last = stderr.lines().chain(printed.lines().next()).rfind(is_telling);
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
            let _ = self.child.wait();
        }
    }
}

fn text_of(file: &mut File) -> String {
    let mut bytes = Vec::new();
    // If reading fails, the text that was read up to then is still of use.
    let _ = file.rewind().and_then(|()| file.read_to_end(&mut bytes));
    String::from_utf8_lossy(&bytes).into()
}

/// Reads a line from stdin. If that is a terminal, its echo is turned off meanwhile.
fn ask_for_password() -> io::Result<String> {
    let input = io::stdin();
    let mut line = String::new();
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
