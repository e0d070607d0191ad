//! Asks both servers every kind of request on the operator's keys, whichever are in use.

use std::collections::{BTreeMap, BTreeSet};
use std::ptr;

use super::findings::{Answers, Speed};
use super::tally::Tally;
use crate::Result;
use crate::measure::data::Pair;
use crate::measure::data::census::Census;
use crate::measure::traffic::call::Origin;
use crate::measure::traffic::invented::{self, Invented};
use crate::measure::traffic::key_sample::KeySample;
use crate::measure::traffic::mix::Mix;
use crate::measure::traffic::replay::Replay;
use crate::measure::traffic::templates::Role;
use crate::servers::client::{Request, preview};

pub fn ask(pair: &mut Pair, mut samples: Vec<KeySample>, mix: &Mix) -> Result<Answers> {
    KeySample::choose_counters(&mut samples);
    pair.stop_expiring()?;
    samples.iter_mut().try_for_each(|sample| sample.keep_unexpired(pair))?;
    let templates = mix.templates().filter(|it| !it.removes_at_random());
    let mut all = Vec::from_iter(templates.filter_map(|it| Invented::new(it, &samples)));
    for Invented { template, is_brief, .. } in &mut all {
        *is_brief = !mix.is_used(template) && (mix.is_given() || template.role == Role::Uncommon);
    }
    let tallies = replay(pair, &all).map_err(|why| format!("on invented requests, {why}"))?;

    let mut written = Vec::from_iter(samples.iter().flat_map(|it| &it.keys).map(|it| &it.key));
    written.sort_by_key(|key| key.database);
    let rows = || all.iter().zip(&tallies);
    let shown = || rows().filter(|(invented, _)| !invented.is_brief);
    let asked = rows().filter(|(_, tally)| tally.compared > 0);
    Ok(Answers {
        compared: tallies.iter().map(|tally| tally.compared).sum(),
        commands: BTreeSet::from_iter(asked.map(|(it, _)| it.template.name())).len(),
        disagreements: tallies.iter().filter_map(|tally| tally.disagreement.clone()).collect(),
        afterwards: Census::of_some(pair, &written)?,
        speeds: speeds(shown(), mix),
        refusals: shown().filter_map(note_on_refusals).collect(),
    })
}

/// Returns a tally for each template.
fn replay(pair: &mut Pair, all: &[Invented]) -> Result<Vec<Tally>> {
    let mut tallies = BTreeMap::<_, Tally>::new();
    let mut replay = Replay::start(pair)?;
    replay.keeps_replies = true;
    let goes_on = |has_time_left| has_time_left;
    invented::replay(&mut replay, all, goes_on, |group, outcomes| {
        let Origin::Invented { template, round, .. } = group.origin else {
            unreachable!("invented")
        };
        let tally = tallies.entry(ptr::from_ref(template)).or_default();
        group.calls.iter().zip(outcomes).try_for_each(|(call, outcome)| {
            tally.add(call, outcome, round, |stock, patched| {
                difference(&call.request, stock, patched)
            })
        })
    })?;
    Ok(all
        .iter()
        .map(|it| tallies.remove(&ptr::from_ref(it.template)).unwrap_or_default())
        .collect())
}

/// Of the ways to call a command, the first is shown, with the calls of all.
fn speeds<'a>(rows: impl Iterator<Item = (&'a Invented<'a>, &'a Tally)>, mix: &Mix) -> Vec<Speed> {
    let mut speeds: Vec<Speed> = Vec::new();
    for (invented, tally) in rows.filter(|(_, tally)| !tally.laps.is_empty()) {
        let template = invented.template;
        if speeds.iter().all(|speed| speed.command != template.name()) {
            speeds.push(Speed {
                command: template.name(),
                label: template.label(),
                keys: invented.keys.iter().map(|it| it.keys.len()).sum(),
                weight: mix.weight(template, invented.population()),
                timing: tally.laps.timing(),
            });
        }
    }
    speeds
}

fn note_on_refusals((invented, tally): (&Invented, &Tally)) -> Option<String> {
    let (error, keys) = tally.refusal.as_ref()?;
    Some(format!(
        "Both servers refuse {} on {} keys, with \"{error}\". Those requests are not timed.",
        invented.template.label(),
        keys.len()
    ))
}

/// Shows each reply from a little before the first byte that differs.
fn difference(request: &Request, stock: &[u8], patched: &[u8]) -> String {
    let common = stock.iter().zip(patched).take_while(|(a, b)| a == b).count();
    let [stock, patched] = [stock, patched].map(|it| preview(&it[common.saturating_sub(20)..], 50));
    format!("{request}: stock answers \"{stock}\", and patched \"{patched}\"")
}
