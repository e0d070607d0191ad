//! Explains why a server would not load the operator's data. A cause is named only if the log or
//! the file shows it, and the server's own messages always follow.

use std::cell::LazyCell;

use super::snapshot::{Ending, Snapshot};
use crate::Error;

/// Returns the explanation. `exit_report` says how the server ended, and `log` is its log in lower
/// case.
pub fn explain(snapshot: &Snapshot, exit_report: &Error, log: &str) -> String {
    let says = |words: &[&str]| words.iter().any(|word| log.contains(word));
    let ending = LazyCell::new(|| snapshot.ending());
    let is_out_of_memory = says(&["out of memory", "cannot allocate", "failed allocating"]);
    let cause = if let Some(cause) = for_start(exit_report, log) {
        return cause;
    } else if matches!(exit_report, Error::OutOfMemory(_)) {
        "needs more memory than there is. Allow for the data twice".into()
    } else if let Some(format) = &snapshot.unknown_format {
        format.clone()
    } else if says(&["module data i can't load", "no matching module"]) {
        "holds data of a module that is not loaded: name it with --loadmodule, or give a --config that does".into()
    } else if says(&["configured to handle more than", "db index is out of range"]) {
        "has more databases than the settings allow: raise them with --databases".into()
    } else if says(&["can't handle rdb format version", "wrong signature"]) {
        let format = &snapshot.signature;
        format!(
            "is from a newer Redis than this server, or from another fork (its format is {format})"
        )
    } else if is_out_of_memory && (snapshot.is_aof || *ending == Ending::Plausible) {
        "needs more memory than there is. Allow for the data twice".into()
    } else if says(&["wrong rdb checksum", "rdb crc error"]) {
        "is damaged: its checksum is wrong".into()
    } else if says(&["unknown command"]) {
        "has a command that this server does not know. If it comes from a module or a rename-command, name your configuration file with --config".into()
    } else if says(&["unknown rdb"]) {
        match snapshot.is_aof || *ending != Ending::Wrong {
            true => "did not load: it has a type or an opcode that this server does not know".into(),
            false => "has a type or an opcode that this server does not know, and lacks the usual ending: it is cut short, or in a format that is not known".into(),
        }
    } else if snapshot.is_aof {
        match says(&["unexpected end of file reading the append only"]) {
            true => "is cut short in its last command or transaction: repair a copy with redis-check-aof --fix".into(),
            false => "did not load".into(),
        }
    } else if *ending == Ending::Wrong && says(&["loading rdb", "loading db", "rdb format"]) {
        // The file's ending is used as the evidence, because the log's wording depends on the type
        // of the key that was cut.
        let may_be_memory = is_out_of_memory && !says(&["unexpected eof", "short read"]);
        let more = if may_be_memory { ", and may also need more memory than there is" } else { "" };
        format!("is cut short or damaged{more}")
    } else if is_out_of_memory && *ending == Ending::Proven {
        "is whole, but needs more memory than there is. Allow for the data twice".into()
    } else if *ending == Ending::Plausible && says(&["short read or oom"]) {
        "did not load, and has no checksum to go by. A server uses the words below if a file is cut short, needs more memory, or has a type that it does not know".into()
    } else if *ending == Ending::Proven && says(&["short read or oom"]) {
        "did not load, though it is whole. A server uses the words below also if it needs more memory, or does not know a type in the file".into()
    } else if *ending == Ending::Proven {
        "did not load, though its checksum is right".into()
    } else {
        "did not load".into()
    };
    format!("{} {cause}. {exit_report}", snapshot.path.display())
}

/// Like [`explain`], for failures that have nothing to do with the data. Returns `None` for any
/// other.
pub fn for_start(exit_report: &Error, log: &str) -> Option<String> {
    let says = |words: &[&str]| words.iter().any(|word| log.contains(word));
    if says(&["config file error", "unresolved configuration", "module configuration detected"]) {
        Some(format!("a setting was refused. {exit_report}"))
    } else if says(&["can't load module from"]) {
        let line = log.lines().find(|line| line.contains("failed to load"));
        let reason = line.and_then(|it| it.split_once(" # ")).map(|it| format!(" ({})", it.1));
        Some(format!("a module did not load{}. {exit_report}", reason.unwrap_or_default()))
    } else if matches!(exit_report, Error::Io { .. }) {
        Some(exit_report.to_string())
    } else {
        let has_started = says(&["server initialized", "server started"])
            || matches!(exit_report, Error::OutOfMemory(_));
        (!has_started).then(|| format!("a server did not start. {exit_report}"))
    }
}
