//! Replays the operator's capture in both servers, and compares the replies.

use std::collections::{BTreeMap, HashSet};

use super::findings::{Answers, Replayed, Speed};
use super::replies;
use crate::Result;
use crate::data::census::Census;
use crate::data::expiry::hold_still;
use crate::data::{Comparison, Pair};
use crate::progress::Progress;
use crate::servers::timing::Laps;
use crate::traffic::capture::{Capture, CapturedCall, KeyId};
use crate::traffic::command::Command;
use crate::traffic::replay::{LAPS, Replay, Turns};

/// Keys are counted up to here, for each command.
const MOST_KEYS: usize = 20_000;

#[derive(Default)]
struct Tally {
    laps: Laps,
    keys: HashSet<KeyId>,
    compared: u64,
    disagreement: Option<String>,
}

/// The servers are freshly loaded.
pub fn replay(pair: &mut Pair, capture: &Capture) -> Result<Replayed> {
    let mut present = HashSet::new();
    let has_field_expiry = pair.has_field_expiry()?;
    pair.scan("Finding the capture's keys", |pair, database, names| {
        let is_named = |name: &&[u8]| capture.keys.contains(&KeyId::of(database, name));
        let names = Vec::from_iter(names.iter().copied().filter(is_named));
        present.extend(names.iter().map(|name| KeyId::of(database, name)));
        hold_still(pair, &names, has_field_expiry)
    })?;

    let (mut progress, mut replay) =
        (Progress::new("Replaying the capture"), Replay::start(pair, true)?);
    let (mut tallies, mut found, mut done) = (BTreeMap::<_, Tally>::new(), 0, 0);
    let (mut turns, mut all) = (Turns::of(capture.len()), capture.iter()?);
    while let slice @ [_, ..] = &mut turns.take(&mut all)?[..] {
        slice.iter_mut().for_each(leave_members_in_place);
        let outcomes = replay.run(&Vec::from_iter(slice.iter().map(|it| &it.call)))?;
        turns.learn(&outcomes);
        for (captured, outcome) in slice.iter().zip(outcomes) {
            let (tally, request) =
                (tallies.entry(captured.command.name).or_default(), &captured.call.request);
            found += u64::from(captured.keys().any(|(_, id)| present.contains(&id)));
            tally.keys.extend(
                captured.keys().map(|(_, id)| id).take(usize::from(tally.keys.len() < MOST_KEYS)),
            );
            tally.compared += u64::from(replies::way_to_compare(request).is_some());
            if !outcome.is_disturbed && !outcome.is_refused {
                tally.laps.record(turns.number % LAPS, outcome.times);
            }
            if outcome
                .replies
                .is_some_and(|[stock, patched]| !replies::agree(request, &stock, &patched))
            {
                tally.disagreement.get_or_insert_with(|| capture.describe(captured));
            }
        }
        done += slice.len() as u64;
        progress.show(done, capture.len());
        if tallies.values().any(|it| it.disagreement.is_some()) {
            break;
        }
    }
    drop((progress, replay));

    let speed = |(&name, tally): (&&'static str, &Tally)| Speed {
        command: name,
        label: name.into(),
        keys: tally.keys.len(),
        weight: capture.calls.get(name).map_or(0.0, |&calls| calls as f64),
        timing: tally.laps.timing(),
    };
    let answers = Answers {
        compared: tallies.values().map(|it| it.compared).sum(),
        commands: tallies.values().filter(|it| it.compared > 0).count(),
        disagreements: tallies.values().filter_map(|it| it.disagreement.clone()).collect(),
        afterwards: Census::of_chosen(pair, Comparison::Digests, |database, name| {
            capture.keys.contains(&KeyId::of(database, name))
        })?,
        speeds: tallies.iter().filter(|it| !it.1.laps.is_empty()).map(speed).collect(),
        refusals: Vec::new(),
    };
    Ok(Replayed { answers, found, calls: capture.len(), json: capture.to_json(found) })
}

/// SPOP would take other members from each server.
fn leave_members_in_place(captured: &mut CapturedCall) {
    if let Some(pick) = Command::named("SRANDMEMBER").filter(|_| captured.command.name == "SPOP") {
        (captured.command, captured.call.request.0[0]) = (pick, pick.name.into());
    }
}
