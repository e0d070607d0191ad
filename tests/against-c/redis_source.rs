//! For the build scripts that read Redis's C.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// The `src` folder of a pinned release, downloaded if need be.
pub fn redis_source(release: &str) -> PathBuf {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../scripts/get-redis");
    let output = Command::new(script).arg(release).stderr(Stdio::inherit()).output().unwrap();
    assert!(output.status.success(), "could not get Redis {release}");
    Path::new(String::from_utf8(output.stdout).unwrap().trim_end()).join("src")
}
