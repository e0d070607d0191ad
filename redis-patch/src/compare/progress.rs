//! A line on stderr that says how far a stage has come.

use std::io::{IsTerminal, stderr};
use std::time::{Duration, Instant};

pub struct Progress {
    stage: &'static str,
    shown: Instant,
}

impl Progress {
    pub fn new(stage: &'static str) -> Self {
        eprint!("{stage}{}", if stderr().is_terminal() { "" } else { "\n" });
        Self { stage, shown: Instant::now() }
    }

    pub fn show(&mut self, done: u64, total: u64) {
        let is_terminal = stderr().is_terminal();
        if self.shown.elapsed() > Duration::from_millis(if is_terminal { 200 } else { 3000 }) {
            let (stage, percent) = (self.stage, (100 * done / total.max(1)).min(100));
            if is_terminal {
                eprint!("\r{stage}: {percent}%")
            } else {
                eprintln!("{stage}: {percent}%")
            }
            self.shown = Instant::now();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if stderr().is_terminal() {
            eprintln!("\r{}     ", self.stage);
        }
    }
}
