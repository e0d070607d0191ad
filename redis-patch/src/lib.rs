//! The program behind the commands in redis-patch/. The tests and benchmarks that run servers use it too.
//!
//! `patch` puts the library into a C program. `measure` tests the result on an operator's data,
//! using `servers` to start and call the servers. `patch` and `measure` do not use each other.
//! Their only link is `banner`, the text that `patch` embeds in a program and `measure` reads. The
//! remaining modules serve both.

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
            tell(format_args!("{name}: {}", with_command_names(&error.to_string())));
            1.into()
        }
    }
}

/// Rewrites `redis-patch/COMMAND` in a message as `ziplist-rs COMMAND` if this is the installed
/// program, because the launchers in redis-patch/ exist only in a checkout.
fn with_command_names(text: &str) -> String {
    let commands = ["apply", "replace", "capture", "compare", "tune"]
        .into_iter()
        .filter(|_| std::env::var_os("ZIPLIST_ROOT").is_none());
    commands.fold(text.into(), |text: String, it| {
        text.replace(&format!(" redis-patch/{it}"), &format!(" ziplist-rs {it}"))
    })
}

/// Prints a line on stderr. Unlike `eprintln!`, it does not panic if stderr is closed.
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
