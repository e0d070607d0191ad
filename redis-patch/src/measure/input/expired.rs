//! How many keys of a snapshot have expired since it was taken. A load leaves those out.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::measure::progress::Progress;
use crate::{contains, process};

/// The INFO field that has this count, from Redis 7 on.
pub const FIELD: &str = "rdb_last_load_keys_expired";

/// Gets the count from redis-check-rdb, which is built into the server. Returns `None` if the
/// server has [`FIELD`] instead, or if the checker does not say.
pub fn by_checker(server: &Path, snapshot: &Path) -> Option<u64> {
    let program = fs::read(server).ok()?;
    // A server runs as its checker only under that argv[0], which a wrapper script would not pass
    // on.
    if !program.starts_with(b"\x7fELF") || contains(&program, FIELD.as_bytes()) {
        return None;
    }
    drop(program);
    let _progress = Progress::new("Counting expired keys");
    let mut checker = Command::new(server.canonicalize().ok()?);
    checker.arg0("redis-check-rdb keydb-check-rdb").arg(snapshot).current_dir(snapshot.parent()?);
    checker.env("LC_ALL", "C").stdin(Stdio::null());
    let output = process::bind_to_this_thread(&mut checker).output().ok()?;
    let text = String::from_utf8_lossy(&output.stdout);
    text.lines().find_map(|line| {
        line.strip_prefix("[info] ")?.strip_suffix(" already expired")?.parse().ok()
    })
}

pub fn note(count: Option<u64>) -> Option<String> {
    match count {
        Some(0) => None,
        Some(count) => Some(format!("{count} keys of the snapshot have expired since, and are left out.")),
        None => Some("Keys that have expired since the snapshot are left out, and this server does not say how many.".into()),
    }
}
