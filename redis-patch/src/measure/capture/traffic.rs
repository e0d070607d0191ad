//! Saves the output of MONITOR, without the passwords that it may show.
//!
//! Only calls that read or write keys keep their arguments, since only those are replayed. Any other
//! keeps just its name. So a password is left out whatever command, script or module was given it.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Write};
use std::process::{ChildStdout, Stdio};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::cli::Cli;
use crate::measure::input::monitor::{self, LineEnd};
use crate::measure::input::text;
use crate::measure::progress::Progress;
use crate::measure::traffic::capture::MOST_CALLS;
use crate::measure::traffic::command::{Command, Scope};
use crate::process::pause;
use crate::{Result, process};

/// For the server to answer MONITOR. The seconds of the capture start then.
const PATIENCE: Duration = Duration::from_secs(30);
/// Stands for a name that the server would not explain, and that may be a secret.
const UNKNOWN: &str = "UNKNOWN-COMMAND";

pub struct Saved {
    pub calls: u64,
    /// Why the capture ended before its time, if it did.
    pub cut_short: Option<String>,
}

/// What the thread that reads MONITOR has seen so far.
#[derive(Default)]
struct Seen {
    has_started: AtomicBool,
    calls: AtomicU64,
}

pub fn save(cli: &Cli, file: &File, duration: Duration) -> Result<Saved> {
    let mut running = cli.start(&["--raw", "monitor"], Stdio::null(), Stdio::piped())?;
    let lines = running.child.stdout.take().expect("it is piped");
    let (mut progress, seen) = (Progress::new("Saving traffic"), Seen::default());
    let (has_ended_early, copied) = thread::scope(|scope| {
        let reader = scope.spawn(|| copy(cli, lines, file, &seen));
        let (asked, mut started) = (Instant::now(), None);
        while !reader.is_finished() && seen.calls.load(Relaxed) < MOST_CALLS && pause().is_ok() {
            started = started.or(seen.has_started.load(Relaxed).then(Instant::now));
            match started.map(|it| it.elapsed()) {
                Some(time) if time < duration => {
                    progress.show(time.as_millis() as u64, duration.as_millis() as u64)
                }
                None if asked.elapsed() < PATIENCE => {}
                _ => break,
            }
        }
        let has_ended_early = reader.is_finished();
        // The reader then takes what is left in the pipe, and closes the file properly.
        process::kill_group(running.child.id());
        (has_ended_early, reader.join().expect("the reader does not panic"))
    });
    let last_words = copied.map_err(|error| format!("cannot write the traffic: {error}"))?;
    match seen.has_started.load(Relaxed) {
        true => Ok(Saved {
            calls: seen.calls.load(Relaxed),
            cut_short: has_ended_early.then(|| running.explain(&last_words)),
        }),
        false => Err(running.explain(&last_words).into()),
    }
}

/// Copies calls until the program ends or prints an error. Returns that error.
fn copy(cli: &Cli, lines: ChildStdout, file: &File, seen: &Seen) -> io::Result<String> {
    let mut lines = BufReader::with_capacity(1 << 16, lines);
    let mut out = BufWriter::new(GzEncoder::new(file, Compression::fast()));
    let (mut line, mut real_names, mut error) = (Vec::new(), HashMap::new(), String::new());
    while monitor::next_line(&mut lines, &mut line)? != LineEnd::EndOfFile {
        // A line that is too long is left empty.
        let text = line.trim_ascii();
        if text.is_empty() {
            continue;
        } else if text == b"OK" {
            seen.has_started.store(true, Relaxed);
        } else if let Some((_, call)) = monitor::split(text) {
            let sender = &text[..text.len() - call.len()];
            let real_name = |name: &[u8]| {
                real_names
                    .entry(name.to_vec())
                    .or_insert_with(|| ask_for_real_name(cli, name))
                    .clone()
            };
            out.write_all(&[sender, &without_secrets(call, real_name), b"\n"].concat())?;
            seen.calls.fetch_add(1, Relaxed);
        } else if !seen.has_started.load(Relaxed) {
            error = String::from_utf8_lossy(text).into();
            break;
        }
    }
    out.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?;
    Ok(error)
}

/// `call` is the quoted words of a line. `real_name` is asked about each name that is not known.
fn without_secrets(call: &[u8], real_name: impl FnOnce(&[u8]) -> String) -> Vec<u8> {
    let end = memchr::memmem::find(call, b"\" \"").map_or(call.len(), |at| at + 1);
    let (quoted, arguments) = call.split_at(end);
    let typed = text::words(quoted).and_then(|mut words| words.pop()).unwrap_or_default();
    let known = Command::named(&String::from_utf8_lossy(&typed).to_uppercase());
    let name = known.map_or_else(|| real_name(&typed), |command| command.name.into());
    let is_replayed = Command::named(&name).is_some_and(|command| command.scope == Scope::Keys);
    [text::quoted(name.as_bytes()).as_bytes(), if is_replayed { arguments } else { b"" }].concat()
}

/// The name may be the secret one of a `rename-command`. It goes in on stdin, where `ps` cannot see it.
fn ask_for_real_name(cli: &Cli, name: &[u8]) -> String {
    let reply = cli.ask(&["--csv", "-x", "command", "info"], name, |reply| reply.starts_with('"'));
    reply.ok().and_then(|it| Some(it.split('"').nth(1)?.to_uppercase())).unwrap_or(UNKNOWN.into())
}

#[test]
fn only_calls_on_keys_keep_their_arguments() {
    let saved = |call: &str| {
        let real_name = |name: &[u8]| if name == b"s3cret" { "HGET" } else { "OWN.LOGIN" }.into();
        String::from_utf8(without_secrets(call.as_bytes(), real_name)).unwrap()
    };
    assert_eq!(saved(r#""hset" "k" "a\" \"b" "\xff""#), r#""HSET" "k" "a\" \"b" "\xff""#);
    assert_eq!(saved(r#""migrate" "host" "1" "k" "0" "9" "AUTH" "hunter2""#), r#""MIGRATE""#);
    assert_eq!(saved(r#""EVAL" "redis.call('auth', 'hunter2')" "0""#), r#""EVAL""#);
    assert_eq!(saved(r#""own.login" "hunter2""#), r#""OWN.LOGIN""#);
    assert_eq!(saved(r#""s3cret" "k" "f""#), r#""HGET" "k" "f""#);
    assert_eq!(saved(r#""multi""#), r#""MULTI""#);
}
