//! Times the operator's own calls, in their own order.

use std::collections::HashSet;
use std::time::Instant;

use super::costs::{Classes, Operation, Usage};
use super::settings::Choice;
use super::survey::Survey;
use super::tally::{Tally, classes_of};
use super::worst_keys::WorstKeys;
use crate::Result;
use crate::data::Pair;
use crate::progress::Progress;
use crate::servers::client::Request;
use crate::traffic::capture::{Capture, CapturedCall};
use crate::traffic::replay::{Call, LAPS, Replay, Turns};

/// A longer replay skips runs of calls, but still counts them.
const SECONDS: f64 = 12.0;
const KEYS_TO_WARM: usize = 20_000;

/// A call, and the cell that it counts in.
struct Placed {
    captured: CapturedCall,
    operation: Operation,
    classes: Classes,
}

impl AsRef<Call> for Placed {
    fn as_ref(&self) -> &Call {
        &self.captured.call
    }
}

/// The names of a call's keys that some limit would change, with the class of each.
pub fn keys_in_classes<'a>(captured: &'a CapturedCall, survey: &Survey) -> Vec<(&'a [u8], usize)> {
    captured
        .keys()
        .filter_map(|(name, id)| Some((name, (*survey.captured_keys.get(&id)?)?)))
        .collect()
}

fn place(captured: CapturedCall, survey: &Survey) -> Placed {
    let classes =
        classes_of(keys_in_classes(&captured, survey).iter().map(|it| it.1), &survey.classes);
    let own_kind =
        Some(captured.command.kinds).filter(|kinds| kinds.len() == 1).map(|kinds| kinds[0]);
    let kind = classes.map(|(_, high)| survey.classes.0[high].kind).or(own_kind);
    let operation =
        Operation { name: captured.command.name, kind, invented_as: None, usage: Usage::Called };
    Placed { captured, operation, classes }
}

/// Reads the first keys that are called. A short capture would otherwise find every table cold,
/// and so dearer than it is in service.
pub fn warm(pair: &mut Pair, capture: &Capture, survey: &Survey) -> Result<()> {
    let (mut seen, mut requests) = (HashSet::new(), Vec::new());
    for captured in capture.iter()?.take(10 * KEYS_TO_WARM) {
        let captured = captured?;
        for (name, id) in captured.keys() {
            let may_change = survey.captured_keys.get(&id).is_some_and(Option::is_some);
            if may_change && seen.len() < KEYS_TO_WARM && seen.insert(id) {
                requests.push(Request::new("SELECT").with(captured.call.database.to_string()));
                requests.push(Request::new("DEBUG OBJECT").with(name));
            }
        }
    }
    pair.call_all(&requests).map(drop)
}

/// `choice` is what the second server has.
pub fn time(
    replay: &mut Replay,
    capture: &Capture,
    survey: &Survey,
    choice: &Choice,
    tally: &mut Tally,
    worst_keys: &mut WorstKeys,
) -> Result<()> {
    let (mut progress, started, calls) =
        (Progress::new("Replaying the capture"), Instant::now(), capture.len());
    let (mut turns, mut all, mut done) = (Turns::of(calls), capture.iter()?, 0);
    loop {
        let mut wanted = all.by_ref().map(|it| it.map(|it| place(it, survey))).filter(|placed| {
            let Ok(placed) = placed else { return true };
            done += 1;
            let is_early =
                started.elapsed().as_secs_f64() < 1.0 + SECONDS * done as f64 / calls as f64;
            tally.count(placed.operation, placed.classes, 1.0) || is_early
        });
        let turn = turns.take(&mut wanted)?;
        if turn.is_empty() {
            return Ok(());
        }
        let outcomes = replay.run(&Vec::from_iter(turn.iter().map(Placed::as_ref)))?;
        turns.learn(&outcomes);
        for (Placed { captured, operation, classes }, outcome) in turn.iter().zip(&outcomes) {
            tally.time(*operation, *classes, turns.number % LAPS, outcome);
            let keys = keys_in_classes(captured, survey).into_iter();
            let changed = keys.filter(|&(_, class)| survey.classes.0[class].is_changed_by(choice));
            if let Some((name, _)) = changed.max_by_key(|&(_, class)| survey.classes.0[class].limit)
            {
                worst_keys.time(*operation, captured.call.database, name, outcome);
            }
        }
        progress.show(done, calls);
    }
}
