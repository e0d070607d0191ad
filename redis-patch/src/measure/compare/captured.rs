//! Replays the operator's capture in both servers, and compares the replies.

use std::collections::{BTreeMap, HashSet};

use super::findings::{Answers, Replayed, Speed};
use super::tally::Tally;
use crate::Result;
use crate::measure::data::census::Census;
use crate::measure::data::expiry::hold_still;
use crate::measure::data::{Comparison, Pair};
use crate::measure::progress::Progress;
use crate::measure::traffic::call::{Group, KeyId};
use crate::measure::traffic::capture::Capture;
use crate::measure::traffic::command::Command;
use crate::measure::traffic::replay::{LONGEST_TURN, Replay};
use crate::servers::timing::PIPELINE;

/// The turns are dealt out to so many laps, so that each lap has a fair share of every kind of call.
const LAPS: usize = 10;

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

    let mut progress = Progress::new("Replaying the capture");
    let mut replay = Replay::start(pair)?;
    replay.keeps_replies = true;
    // Even a short capture is cut into enough turns to give every lap some.
    replay.longest_turn = (capture.len() as usize / (2 * LAPS)).clamp(PIPELINE, LONGEST_TURN);
    let (mut tallies, mut found, mut done) = (BTreeMap::<_, Tally>::new(), 0, 0);
    let (mut groups, calls) =
        (capture.groups()?.map(|it| it.map(leave_members_in_place)), capture.len());
    let _in_the_tallies = replay.run(
        |_| groups.next().transpose(),
        |group, outcomes| {
            done += outcomes.len() as u64;
            progress.show(done, calls);
            group.calls.iter().zip(outcomes).try_for_each(|(call, outcome)| {
                found += u64::from(call.keys().any(|(_, id)| present.contains(&id)));
                let tally = tallies.entry(call.command.name).or_default();
                tally.add(call, outcome, outcome.turn % LAPS, |_, _| {
                    capture.describe(group.origin, call)
                })
            })
        },
    )?;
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
    Ok(Replayed { answers, found, calls, json: capture.to_json(found) })
}

/// SPOP would take other members from each server.
fn leave_members_in_place(mut group: Group) -> Group {
    for call in group.calls.iter_mut().filter(|call| call.command.name == "SPOP") {
        call.command = Command::named("SRANDMEMBER").expect("it is known");
        call.request.0[0] = call.command.name.into();
    }
    group
}
