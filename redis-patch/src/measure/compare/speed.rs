//! What a command costs in the patched server, and whether that is a gain, a loss or noise.

use crate::Result;
use crate::servers::timing::{Spread, Times, Timing};

/// Two runs of one server differ by about this factor.
const NOISE: f64 = 1.03;
/// Where a process's memory lands moves its times by more than that, and so does other work on the
/// machine. So a loss must show again on so many more pairs of servers.
const REPEATS: usize = 2;

pub struct Speed {
    pub command: &'static str,
    /// The command, with any requests that check and undo it.
    pub label: String,
    pub keys: usize,
    /// How often it is called, relative to the others.
    pub weight: f64,
    pub timing: Timing,
    /// The timing of those calls that touch this library's encodings, if any do.
    pub on_library: Option<Timing>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Faster,
    NoGain,
    Slower,
    TooFewCalls,
    /// Both servers run the same code for it, so a difference is noise.
    NotInTheLibrary,
}

impl Verdict {
    pub fn words(self) -> &'static str {
        match self {
            Self::Faster => "faster",
            Self::NoGain => "no gain",
            Self::Slower => "slower",
            Self::TooFewCalls => "too few calls",
            Self::NotInTheLibrary => "same code in both",
        }
    }
}

impl Speed {
    /// In whole nanoseconds, so that the cost agrees with the times that are shown.
    pub fn times(&self) -> Times {
        let Times { before, after } = self.timing.times;
        Times { before: before.round().max(1.0), after: after.round().max(1.0) }
    }

    /// The patched server's time, as a multiple of stock's.
    pub fn cost(&self) -> f64 {
        self.times().cost()
    }

    pub fn spread(&self) -> Spread {
        let Spread { low, high } = self.timing.spread;
        Spread { low: low.min(self.cost()), high: high.max(self.cost()) }
    }

    pub fn verdict(&self) -> Verdict {
        let Some(Timing { times, spread }) = self.on_library else {
            return Verdict::NotInTheLibrary;
        };
        match times.cost() {
            // One round has no spread to judge by.
            _ if spread.low == spread.high => Verdict::TooFewCalls,
            cost if cost * NOISE <= 1.0 && spread.high <= 1.0 => Verdict::Faster,
            cost if cost > NOISE && spread.low > 1.0 => Verdict::Slower,
            _ => Verdict::NoGain,
        }
    }
}

/// The cost of all the commands that are in use, taken together.
pub fn overall_cost(speeds: &[Speed]) -> Option<f64> {
    let total: Times = speeds.iter().map(|it| it.times() * it.weight).sum();
    (total.after > 0.0).then(|| total.cost())
}

/// Times each command that seems slower again, and keeps the new figures. `time_again` gets those
/// commands, and starts fresh servers.
pub fn repeat_losses(
    speeds: &mut [Speed],
    mut time_again: impl FnMut(&[&str]) -> Result<Vec<Speed>>,
) -> Result<()> {
    for _ in 0..REPEATS {
        let losses = Vec::from_iter(speeds.iter_mut().filter(|it| it.verdict() == Verdict::Slower));
        if losses.is_empty() {
            break;
        }
        let again = time_again(&Vec::from_iter(losses.iter().map(|it| it.command)))?;
        for loss in losses {
            match again.iter().find(|it| it.label == loss.label) {
                Some(again) => (loss.timing, loss.on_library) = (again.timing, again.on_library),
                None => loss.on_library = Some(Timing::default()),
            }
        }
    }
    Ok(())
}

#[test]
fn a_command_is_slower_only_if_it_is_ours_and_the_loss_repeats() {
    let speed = |command: &'static str, cost: f64| {
        let spread = Spread { low: cost - 0.01, high: cost + 0.01 };
        let timing = Timing { times: Times { before: 1000.0, after: 1000.0 * cost }, spread };
        let on_library = (command != "GET").then_some(timing);
        Speed { command, label: command.into(), keys: 1, weight: 1.0, timing, on_library }
    };
    let mut speeds = ["GET", "HGET", "HSET", "LPOS"].map(|command| speed(command, 1.3));
    let mut costs_of_hset = [1.3, 1.0].into_iter();
    repeat_losses(&mut speeds, |_| {
        Ok(vec![speed("HGET", 1.2), speed("HSET", costs_of_hset.next().unwrap())])
    })
    .unwrap();
    let verdicts = speeds.map(|it| it.verdict().words());
    assert_eq!(verdicts, ["same code in both", "slower", "no gain", "too few calls"]);
}
