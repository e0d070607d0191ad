//! Why a server would not load the operator's data.

use std::cell::LazyCell;

use super::snapshot::{Ending, Snapshot};

/// `exit_report` is what is known of the server that ended, and `log` is in small letters.
pub fn explain(snapshot: &Snapshot, exit_report: &str, log: &str) -> String {
    let says = |words: &[&str]| words.iter().any(|word| log.contains(word));
    let ending = LazyCell::new(|| snapshot.ending());
    let is_out_of_memory = says(&["out of memory", "cannot allocate", "failed allocating"]);
    let cause = if says(&["config file error", "unresolved configuration"]) {
        return format!("a setting was refused. {exit_report}");
    } else if says(&["can't load module from"]) {
        let reason = log
            .lines()
            .find(|line| line.contains("failed to load"))
            .and_then(|line| line.split_once(" # "));
        return format!(
            "a module did not load{}. {exit_report}",
            reason.map_or(String::new(), |it| format!(" ({})", it.1))
        );
    } else if exit_report.starts_with("cannot ") {
        return exit_report.into();
    } else if says(&["module data i can't load", "no matching module"]) {
        "holds data of a module that is not loaded: name it with --loadmodule, or give a --config that does".into()
    } else if says(&["configured to handle more than"]) {
        "has more databases than the settings allow: raise them with --databases".into()
    } else if says(&["can't handle rdb format version", "wrong signature"]) {
        let format = &snapshot.signature;
        format!(
            "is from a newer Redis than this server, or from another fork (its format is {format})"
        )
    } else if exit_report.contains("memory runs out")
        || is_out_of_memory && (snapshot.is_aof || *ending == Ending::Plausible)
    {
        "needs more memory than there is, as it is loaded twice".into()
    } else if says(&["wrong rdb checksum", "rdb crc error"]) {
        "is damaged: its checksum is wrong".into()
    } else if says(&["unknown command"]) {
        "has a command that this server lacks: it is from a newer release, or needs a module".into()
    } else if snapshot.is_aof && says(&["unexpected end of file reading the append only"]) {
        "is cut short in its last command or transaction: mend a copy with redis-check-aof --fix"
            .into()
    } else if *ending == Ending::Wrong {
        // The file decides, since the log's words differ with the type of the key that is cut.
        let may_be_memory = is_out_of_memory && !says(&["unexpected eof", "short read"]);
        format!(
            "is cut short or damaged{}",
            if may_be_memory { ", and may also need more memory than there is" } else { "" }
        )
    } else if is_out_of_memory && !says(&["unknown rdb"]) {
        "is whole, but needs more memory than there is, as it is loaded twice".into()
    } else if *ending == Ending::Proven || says(&["unknown rdb"]) {
        "did not load, though it is whole. It has an opcode, a type or a value that this server does not know: it is from a newer release, or another fork".into()
    } else if says(&["short read or oom"]) {
        // Redis 7.0 and earlier do not log which, and there is no checksum to tell.
        "has an opcode that this server does not know, needs more memory than there is, or is damaged".into()
    } else {
        "did not load".into()
    };
    format!("{} {cause}. {exit_report}", snapshot.path.display())
}
