//! A line on stderr that says how far a stage has come.

use std::io::{IsTerminal, Write, stderr};
use std::time::{Duration, Instant};

use crate::tell;

pub struct Progress {
    stage: String,
    shown: Instant,
}

impl Progress {
    pub fn new(stage: impl Into<String>) -> Self {
        let stage = stage.into();
        let _unheard =
            write!(stderr(), "{stage}{}", if stderr().is_terminal() { "" } else { "\n" });
        Self { stage, shown: Instant::now() }
    }

    pub fn show(&mut self, done: u64, total: u64) {
        self.say(|| format!("{}%", (100 * done / total.max(1)).min(100)));
    }

    /// Shows progress as free text, for a stage whose total is not known.
    pub fn say(&mut self, how_far: impl FnOnce() -> String) {
        let is_terminal = stderr().is_terminal();
        if self.shown.elapsed() > Duration::from_millis(if is_terminal { 200 } else { 5000 }) {
            let line = format!("{}: {}", self.stage, how_far());
            if is_terminal {
                let _unheard = write!(stderr(), "\r{line}");
            } else {
                tell(line);
            }
            self.shown = Instant::now();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if stderr().is_terminal() {
            tell(format_args!("\r{}            ", self.stage));
        }
    }
}
