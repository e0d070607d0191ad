//! The program behind the commands in redis-patch/. The tests and benchmarks that run servers use it too.
//!
//! `patch` puts the library into someone's C. `measure` tries the result on an operator's data, with
//! the `servers` that it starts. Neither uses the other: `banner` is the text that one writes into a
//! program, and the other reads. The remaining modules serve both.

mod banner;
mod error;
pub mod folder;
pub mod measure;
pub mod output;
pub mod patch;
pub mod process;
pub mod servers;
pub mod usage;

use std::fmt::Display;
use std::io::{self, Write};

use self::error::cannot;
pub use self::error::{Error, Result};

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The checksum of an RDB file, and of what DUMP returns.
pub static CRC64: crc::Crc<u64, crc::Table<16>> =
    crc::Crc::<u64, crc::Table<16>>::new(&crc::CRC_64_REDIS);

/// Runs a program's `main`, and turns its failure into a message and an exit status.
pub fn run(name: &str, main: impl FnOnce() -> Result<()>) -> std::process::ExitCode {
    process::catch_interrupts();
    match main() {
        Ok(()) => 0.into(),
        Err(_) if process::is_interrupted() => {
            tell(format_args!("\n{name}: interrupted"));
            130.into()
        }
        Err(error) => {
            tell(format_args!("{name}: {}", as_started(&error.to_string())));
            1.into()
        }
    }
}

/// Has a message name the commands as this user knows them. Only a checkout has the launchers.
fn as_started(text: &str) -> String {
    let commands = ["apply", "replace", "capture", "compare", "tune"]
        .into_iter()
        .filter(|_| std::env::var_os("ZIPLIST_ROOT").is_none());
    commands.fold(text.into(), |text: String, it| {
        text.replace(&format!(" redis-patch/{it}"), &format!(" ziplist-rs {it}"))
    })
}

/// A line on stderr. If nobody is listening, the work goes on.
fn tell(line: impl Display) {
    let _unheard = writeln!(io::stderr(), "{line}");
}

pub fn contains(haystack: &[u8], needle: &[u8]) -> bool {
    memchr::memmem::find(haystack, needle).is_some()
}

#[test]
fn the_version_is_the_library_s() {
    assert!(include_str!("../../Cargo.toml").contains(&format!("\nversion = \"{VERSION}\"\n")));
}
