//! Replays the operator's capture in both servers, and compares the replies and the keys that it used.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::ControlFlow;

use super::control::{STEADY_REPLAYS, Standing, Suspects};
use super::findings::{Answers, Replayed};
use super::speed::{self, Speed};
use super::tally::{self, Tally};
use crate::Result;
use crate::measure::data::census::Census;
use crate::measure::data::expiry::stop_expiry_of;
use crate::measure::data::{Comparison, Fingerprint, Pair};
use crate::measure::progress::Progress;
use crate::measure::traffic::call::{Call, Group, KeyId, Origin};
use crate::measure::traffic::capture::{Calls, Capture};
use crate::measure::traffic::command::Command;
use crate::measure::traffic::replay::{LONGEST_BATCH, Outcome, Replay};
use crate::output::some_of;
use crate::servers::client::Request;
use crate::servers::timing::PIPELINE;

/// The batches are spread over this many rounds, so that each round has its share of every command.
const ROUNDS: usize = 10;
/// So many of the keys that vary are named.
const MOST_NAMED: usize = 1000;

/// `encodings` are those that the library handles. `load` starts two fresh servers on the data, and
/// is told the name of the stage.
pub fn compare(
    capture: &Capture,
    encodings: &[&str],
    load: impl Fn(&str) -> Result<Pair>,
) -> Result<Replayed> {
    let mut judge = Judge::new(capture, encodings);
    let mut refusals = BTreeMap::new();
    let count_refusal = |origin, call: &Call, outcome: &Outcome| {
        // The rest of an error may repeat the call's values.
        let code = outcome.refusal.as_ref().and_then(|error| error.split(' ').next());
        if let Some(code) = code.filter(|_| outcome.replies[1].error().is_some()) {
            let name = format!("{} with {code}", call.command.name);
            Calls::add(&mut refusals, name, || capture.place_of(origin, call));
        }
    };
    let (first, mut suspects) =
        judge.replay(load("Loading it afresh, for the capture")?, count_refusal)?;
    let keys_used = judge.afterwards.keys;
    let mut steady_replays = 0;
    while suspects > 0 && steady_replays < STEADY_REPLAYS {
        let stage =
            format!("Loading it afresh, to see whether stock itself varies in {suspects} results");
        let (_, left) = judge.replay(load(&stage)?, |_, _, _| {})?;
        steady_replays = if left == suspects { steady_replays + 1 } else { 0 };
        suspects = left;
    }

    let mut speeds = first.speeds(capture);
    if suspects == 0 {
        speed::repeat_losses(&mut speeds, |_| {
            let pair = &mut load("Loading it afresh, to see whether a loss of speed repeats")?;
            Ok(replay(pair, capture, encodings, |_, _, _| {})?.speeds(capture))
        })?;
    }
    let varying: u64 = judge.varying_calls.values().map(|it| it.count).sum();
    let answered = first.tallies.values().map(|it| it.compared).sum::<u64>();
    let answers = Answers {
        compared: answered.saturating_sub(varying),
        commands: first.tallies.values().filter(|it| it.compared > 0).count(),
        speeds,
        refused: refusals.values().map(|it| it.count).sum(),
        varying,
        notes: judge.notes().into_iter().chain(note_on_refusals(&refusals)).collect(),
        disagreements: judge.disagreements.into_values().collect(),
        afterwards: match suspects {
            0 => Census { keys: keys_used, ..Census::default() },
            _ => Census { keys: keys_used, ..judge.afterwards },
        },
    };
    let found = first.found;
    Ok(Replayed { answers, found, calls: capture.len(), json: capture.to_json(found) })
}

fn note_on_refusals(refusals: &BTreeMap<String, Calls>) -> Option<String> {
    (!refusals.is_empty()).then(|| {
        format!(
            "Both servers refused these captured calls, which so test nothing: {}.",
            Calls::list(refusals)
        )
    })
}

/// Follows the suspects from one replay to the next.
struct Judge<'a> {
    capture: &'a Capture,
    encodings: &'a [&'a str],
    /// By their numbers in the replay.
    calls: Suspects<u32>,
    keys: Suspects<KeyId>,
    varying_calls: BTreeMap<&'static str, Calls>,
    varying_keys: BTreeSet<String>,
    /// From the last replay: the first suspect call of each command, and the keys that were examined.
    disagreements: BTreeMap<&'static str, String>,
    afterwards: Census,
}

impl<'a> Judge<'a> {
    fn new(capture: &'a Capture, encodings: &'a [&'a str]) -> Self {
        Self {
            capture,
            encodings,
            calls: Suspects::new(),
            keys: Suspects::new(),
            varying_calls: BTreeMap::new(),
            varying_keys: BTreeSet::new(),
            disagreements: BTreeMap::new(),
            afterwards: Census::default(),
        }
    }

    /// Returns the replay's times, and how many suspects are left after it.
    fn replay(
        &mut self,
        mut pair: Pair,
        mut visit: impl FnMut(Origin, &Call, &Outcome),
    ) -> Result<(Timed, usize)> {
        let capture = self.capture;
        let mut number = 0;
        self.disagreements.clear();
        let timed = replay(&mut pair, capture, self.encodings, |origin, call, outcome| {
            let name = call.command.name;
            number += 1;
            match self.calls.examine(number, tally::results(call, outcome)) {
                Standing::NotSuspected => {}
                Standing::Suspected => {
                    self.disagreements
                        .entry(name)
                        .or_insert_with(|| capture.describe(origin, call));
                }
                Standing::Cleared => {
                    Calls::add(&mut self.varying_calls, name, || capture.place_of(origin, call))
                }
            }
            visit(origin, call, outcome)
        })?;
        self.examine_keys(&mut pair)?;
        Ok((timed, self.calls.end_replay() + self.keys.end_replay()))
    }

    fn examine_keys(&mut self, pair: &mut Pair) -> Result<()> {
        let keys = std::cell::RefCell::new(&mut self.keys);
        let is_chosen = |database, name: &[u8]| {
            let id = KeyId::of(database, name);
            self.capture.keys.contains(&id) && keys.borrow().is_examined(&id)
        };
        self.afterwards = Census::of_chosen(pair, Comparison::Digests, is_chosen, |key, both| {
            let results = both.each_ref().map(Fingerprint::values_hash);
            let standing = keys.borrow_mut().examine(KeyId::of(key.database, &key.name), results);
            if standing == Standing::Cleared && self.varying_keys.len() < MOST_NAMED {
                self.varying_keys.insert(key.to_string());
            }
        })?;
        Ok(())
    }

    fn notes(&self) -> Vec<String> {
        let calls = Calls::list(&self.varying_calls);
        let keys = some_of(self.varying_keys.iter().cloned());
        [("replies to these calls", calls), ("keys that the calls leave", keys)]
            .into_iter()
            .filter(|(_, list)| !list.is_empty())
            .map(|(what, list)| {
                format!("The {what} vary from one replay to the next, whichever server is used. They do not count as differences: {list}.")
            })
            .collect()
    }
}

/// The times of one replay.
struct Timed {
    tallies: BTreeMap<&'static str, Tally>,
    /// How many calls name a key that the snapshot has.
    found: u64,
}

impl Timed {
    fn speeds(&self, capture: &Capture) -> Vec<Speed> {
        let speed = |(&name, tally): (&&'static str, &Tally)| {
            let weight = capture.calls.get(name).map_or(0.0, |&calls| calls as f64);
            tally.speed(name, name.into(), tally.keys.len(), weight)
        };
        self.tallies.iter().filter_map(speed).collect()
    }
}

/// What is known of a key that the capture names.
#[derive(Clone, Copy)]
struct KnownKey {
    is_in_snapshot: bool,
    is_handled: bool,
}

/// Replays the whole capture on freshly loaded servers, and shows `visit` each call.
fn replay(
    pair: &mut Pair,
    capture: &Capture,
    encodings: &[&str],
    mut visit: impl FnMut(Origin, &Call, &Outcome),
) -> Result<Timed> {
    let mut keys = find_keys(pair, capture, encodings)?;
    let mut progress = Progress::new("Replaying the capture");
    let mut replay = Replay::start(pair)?;
    // Even a short capture is cut into enough batches to give every round some.
    replay.longest_batch = (capture.len() as usize / (2 * ROUNDS)).clamp(PIPELINE, LONGEST_BATCH);
    let mut timed = Timed { tallies: BTreeMap::new(), found: 0 };
    let mut done = 0;
    let mut groups = capture.groups()?.map(|it| it.map(leave_members_in_place));
    let record = |group: &Group, outcomes: &[Outcome]| {
        for (call, outcome) in group.calls.iter().zip(outcomes) {
            let is_on_members = !call.command.kinds.is_empty();
            if let Some((_, id)) = call.keys().next().filter(|_| is_on_members && call.is_write) {
                // A new key starts out packed.
                keys.entry(id).or_insert(KnownKey { is_in_snapshot: false, is_handled: true });
            }
            let named = || call.keys().filter_map(|(_, id)| keys.get(&id));
            timed.found += u64::from(named().any(|key| key.is_in_snapshot));
            let touches_library = is_on_members && named().any(|key| key.is_handled);
            let tally = timed.tallies.entry(call.command.name).or_default();
            tally.add(call, outcome, outcome.batch % ROUNDS, touches_library);
            visit(group.origin, call, outcome);
        }
        done += outcomes.len() as u64;
        progress.show(done, capture.len());
        ControlFlow::Continue(())
    };
    let _never_broken_off = replay.run(|_| groups.next().transpose(), record)?;
    Ok(timed)
}

/// Finds the snapshot's keys that the capture names, and stops them from expiring.
fn find_keys(
    pair: &mut Pair,
    capture: &Capture,
    encodings: &[&str],
) -> Result<HashMap<KeyId, KnownKey>> {
    let mut keys = HashMap::new();
    let has_field_expiry = pair.has_field_expiry()?;
    pair.scan("Finding the capture's keys", |pair, database, names| {
        let is_named = |name: &&[u8]| capture.keys.contains(&KeyId::of(database, name));
        let names = Vec::from_iter(names.iter().copied().filter(is_named));
        let ask = names.iter().map(|name| Request::new("OBJECT ENCODING").with(name));
        let [_, in_patched] = pair.call_all(&Vec::from_iter(ask))?;
        for (name, encoding) in names.iter().zip(in_patched) {
            let is_handled = encodings.contains(&&*encoding.text());
            keys.insert(KeyId::of(database, name), KnownKey { is_in_snapshot: true, is_handled });
        }
        stop_expiry_of(pair, &names, has_field_expiry)
    })?;
    Ok(keys)
}

/// SPOP would take other members from each server.
fn leave_members_in_place(mut group: Group) -> Group {
    for call in group.calls.iter_mut().filter(|call| call.command.name == "SPOP") {
        call.command = Command::named("SRANDMEMBER").expect("it is known");
        call.request.0[0] = call.command.name.into();
        call.is_write = false;
    }
    group
}
