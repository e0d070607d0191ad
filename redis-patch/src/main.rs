//! The `ziplist-rs` program, which `make install-tools` installs. In a checkout, the launchers in
//! redis-patch/ build and run it.

use std::process::ExitCode;

use ziplist_rs::measure::{capture, compare, tune};
use ziplist_rs::patch::{apply, replace};
use ziplist_rs::{VERSION, output};

const USAGE: &str = "\
Usage: ziplist-rs COMMAND [ARGUMENT...]

  apply    Put this library into a Redis or Valkey source tree, or take it out.
           With --status, say whether a tree or a program uses it.
  replace  Turn any other C program's ziplist.c or listpack.c into an archive that links in its place.
  capture  Save a running server's snapshot, traffic, settings and INFO, for the next two commands.
  compare  Check on your data that a patched server stores and answers the same as a stock one.
  tune     Find the settings under which a patched server holds your data in less memory.

Each has its own --help. See also ziplist-rs(1).
";

fn main() -> ExitCode {
    let mut words = Vec::from_iter(std::env::args_os().skip(1));
    if words.len() == 2 && words[0] == "help" {
        words = vec![words.remove(1), "--help".into()];
    }
    let mut words = words.into_iter();
    let say = |text: &str| u8::from(output::print(text).is_err()).into();
    match words.next().as_ref().map(|word| word.to_string_lossy()).as_deref() {
        Some("apply") => apply::main(words),
        Some("replace") => replace::main(words),
        Some("capture") => capture::main(words),
        Some("compare") => compare::main(words),
        Some("tune") => tune::main(words),
        Some("--version" | "-V") => say(&format!("ziplist-rs {VERSION}\n")),
        Some("--help" | "-h" | "help") => say(USAGE),
        unknown => {
            let fault = unknown.map(|word| format!("ziplist-rs: there is no command {word:?}\n"));
            eprint!("{}{USAGE}", fault.unwrap_or_default());
            2.into()
        }
    }
}
