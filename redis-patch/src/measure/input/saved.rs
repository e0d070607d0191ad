//! The folder that `capture` writes, and that `compare` and `tune` read. Any file may be missing.

use std::path::{Path, PathBuf};

pub const SNAPSHOT: &str = "dump.rdb";
/// The output of MONITOR.
pub const TRAFFIC: &str = "traffic.txt.gz";
/// The output of CONFIG GET.
pub const SETTINGS: &str = "settings.txt";
/// The output of INFO, and then of INFO ALL a few seconds later.
pub const INFO: &str = "info.txt";

/// The folder of an AOF, or a server's own, has none of these files.
pub fn is_saved_folder(path: &Path) -> bool {
    [TRAFFIC, SETTINGS, INFO].iter().any(|name| path.join(name).is_file())
}

/// The file of that name, if `path` is such a folder and has it.
pub fn file_in(path: &Path, name: &str) -> Option<PathBuf> {
    Some(path.join(name)).filter(|file| file.is_file())
}
