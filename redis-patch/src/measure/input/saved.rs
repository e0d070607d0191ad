//! The folder that `capture` writes, and that `compare` and `tune` read. Any file may be missing.

use std::path::{Path, PathBuf};

pub const SNAPSHOT: &str = "dump.rdb";
/// The output of MONITOR.
pub const TRAFFIC: &str = "traffic.txt.gz";
/// The output of CONFIG GET.
pub const SETTINGS: &str = "settings.txt";
/// The output of INFO, and then of INFO ALL a few seconds later.
pub const INFO: &str = "info.txt";

/// Whether `capture` wrote this folder. An AOF's folder, or a server's working folder, has none of
/// these files.
pub fn is_saved_folder(path: &Path) -> bool {
    [TRAFFIC, SETTINGS, INFO].iter().any(|name| path.join(name).is_file())
}

/// Returns the path of a file in the folder, if it exists.
pub fn file_in(path: &Path, name: &str) -> Option<PathBuf> {
    Some(path.join(name)).filter(|file| file.is_file())
}
