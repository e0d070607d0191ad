//! The times of one captured command, or of one invented request, in both servers.

use std::collections::HashSet;

use super::speed::Speed;
use crate::measure::traffic::call::{Call, KeyId};
use crate::measure::traffic::command::Replies;
use crate::measure::traffic::replay::Outcome;
use crate::servers::timing::Rounds;

/// Keys are counted up to here.
const MOST_KEYS: usize = 20_000;

#[derive(Default)]
pub struct Tally {
    rounds: Rounds,
    /// The times of only those calls that touch a key in this library's encodings.
    library_rounds: Rounds,
    pub keys: HashSet<KeyId>,
    /// How many calls had replies that could be compared, and were not refused.
    pub compared: u64,
}

impl Tally {
    pub fn add(&mut self, call: &Call, outcome: &Outcome, round: usize, touches_library: bool) {
        let key = call.keys().map(|(_, id)| id).next();
        self.keys.extend(key.filter(|_| self.keys.len() < MOST_KEYS));
        // A refusal is no answer, so neither it nor its time counts.
        if outcome.refusal.is_some() {
            return;
        }
        self.compared += u64::from(can_be_compared(call));
        if !outcome.is_disturbed {
            self.rounds.record(round, outcome.times, 1);
            self.library_rounds.record(
                round,
                outcome.times * f64::from(touches_library),
                touches_library.into(),
            );
        }
    }

    /// `None` if no call was timed.
    pub fn speed(
        &self,
        command: &'static str,
        label: String,
        keys: usize,
        weight: f64,
    ) -> Option<Speed> {
        let on_library = Some(self.library_rounds.timing()).filter(|it| it.times.before > 0.0);
        let timing = self.rounds.timing();
        (!self.rounds.is_empty()).then_some(Speed {
            command,
            label,
            keys,
            weight,
            timing,
            on_library,
        })
    }
}

/// A scan's cursor means another place in each process, so only its first page can be compared.
fn can_be_compared(call: &Call) -> bool {
    call.command.replies != Replies::Unpredictable && !call.asks_for_later_page()
}

/// A hash of each server's reply. They are equal if the replies agree, or cannot be compared.
pub fn results(call: &Call, outcome: &Outcome) -> [u64; 2] {
    let is_compared =
        can_be_compared(call) || outcome.replies.iter().any(|it| it.error().is_some());
    outcome.replies.each_ref().map(|reply| if is_compared { reply.hash } else { 0 })
}
