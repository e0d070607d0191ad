//! The launchers in redis-patch/ build this, and run it with their own name first.

use std::process::ExitCode;

use ziplist_rs::{apply, compare, serve, tune};

fn main() -> ExitCode {
    let mut words = std::env::args_os().skip(1);
    match words.next().unwrap_or_default().to_str() {
        Some("apply") => apply::main(words),
        Some("compare") => compare::main(words),
        Some("tune") => tune::main(words),
        Some("serve") => serve::main(words),
        _ => {
            eprintln!("ziplist-rs: run redis-patch/apply or redis-patch/compare");
            2.into()
        }
    }
}
