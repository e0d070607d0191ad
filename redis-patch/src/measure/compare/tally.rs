//! What came of replaying some calls in both servers: their times, and whether the replies agree.

use std::collections::HashSet;
use std::ops::ControlFlow;

use super::replies;
use crate::measure::traffic::call::{Call, KeyId};
use crate::measure::traffic::replay::Outcome;
use crate::servers::timing::Laps;

/// Keys are counted up to here.
const MOST_KEYS: usize = 20_000;

/// For one captured command, or for one template.
#[derive(Default)]
pub struct Tally {
    pub laps: Laps,
    pub keys: HashSet<KeyId>,
    pub compared: u64,
    /// The first call that got different replies.
    pub disagreement: Option<String>,
    /// The first error that stock gave, and the keys on which it gave one.
    pub refusal: Option<(String, HashSet<KeyId>)>,
}

impl Tally {
    /// Breaks if the replies differ, after `describe` has put that into words.
    pub fn add(
        &mut self,
        call: &Call,
        outcome: &Outcome,
        lap: usize,
        describe: impl FnOnce(&[u8], &[u8]) -> String,
    ) -> ControlFlow<()> {
        let key = call.keys().map(|(_, id)| id).next();
        self.keys.extend(key.filter(|_| self.keys.len() < MOST_KEYS));
        self.compared += u64::from(replies::way_to_compare(&call.request).is_some());
        if let Some(error) = &outcome.refusal {
            // A refusal is no answer, so its time does not count.
            let (_, keys) = self.refusal.get_or_insert_with(|| (error.clone(), HashSet::new()));
            keys.extend(key.filter(|_| keys.len() < MOST_KEYS));
        } else if !outcome.is_disturbed {
            self.laps.record(lap, outcome.times, 1);
        }
        match &outcome.replies {
            Some([stock, patched]) if !replies::agree(&call.request, stock, patched) => {
                self.disagreement.get_or_insert_with(|| describe(stock, patched));
                ControlFlow::Break(())
            }
            _ => ControlFlow::Continue(()),
        }
    }
}
