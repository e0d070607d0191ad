//! Asks both servers every kind of request on the operator's keys, whichever are in use.
//!
//! No template's replies depend on the clock, or on a table's order beyond what `reply` allows for.
//! So a difference here needs no control.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ops::ControlFlow;
use std::ptr;

use super::findings::Answers;
use super::speed::Speed;
use super::tally::{self, Tally};
use crate::measure::data::census::Census;
use crate::measure::data::expiry::stop_expiry_of;
use crate::measure::data::{Key, Pair};
use crate::measure::traffic::call::{Call, KeyId, Origin};
use crate::measure::traffic::invented::{self, Invented};
use crate::measure::traffic::key_sample::KeySample;
use crate::measure::traffic::mix::Mix;
use crate::measure::traffic::replay::{Outcome, Replay};
use crate::measure::traffic::reply::HEAD_LEN;
use crate::servers::catalogue::{Kind, Role, Template};
use crate::servers::client::{Request, preview};
use crate::{Result, failure};

/// What came of one template.
#[derive(Default)]
struct Record {
    tally: Tally,
    /// The first request that got different replies.
    disagreement: Option<String>,
    /// The first error that both servers gave, how many calls got one, and on which keys.
    first_refusal: Option<String>,
    refused: u64,
    refused_keys: HashSet<KeyId>,
}

/// Calls the templates that `is_wanted` picks, on freshly loaded servers.
pub fn ask(
    pair: &mut Pair,
    samples: &mut [KeySample],
    mix: &Mix,
    is_wanted: impl Fn(&Template) -> bool,
) -> Result<Answers> {
    pair.stop_expiring()?;
    samples.iter_mut().try_for_each(|sample| sample.keep_unexpired(pair))?;
    let templates = mix.templates().filter(|it| !it.removes_at_random() && is_wanted(it));
    let mut all = Vec::from_iter(templates.filter_map(|it| Invented::new(it, samples)));
    for Invented { template, is_brief, .. } in &mut all {
        *is_brief = !mix.is_used(template) && (mix.is_given() || template.role == Role::Uncommon);
    }
    let records = replay(pair, &all).map_err(|why| failure!("on invented requests, {why}"))?;

    let mut written = Vec::from_iter(samples.iter().flat_map(|it| &it.keys).map(|it| &it.key));
    written.sort_by_key(|key| key.database);
    let rows = || all.iter().zip(&records);
    let asked = rows().filter(|(_, record)| record.tally.compared > 0);
    Ok(Answers {
        compared: records.iter().map(|record| record.tally.compared).sum(),
        commands: BTreeSet::from_iter(asked.map(|(it, _)| it.template.name())).len(),
        disagreements: records.iter().filter_map(|record| record.disagreement.clone()).collect(),
        afterwards: Census::of_some(pair, &written)?,
        speeds: speeds(rows().filter(|(invented, _)| !invented.is_brief), mix),
        refused: records.iter().map(|record| record.refused).sum(),
        varying: 0,
        notes: rows().filter_map(note_on_refusals).collect(),
    })
}

/// For data with no key in the library's encodings: reads each of some keys, which come with their types.
pub fn read_other_keys(pair: &mut Pair, keys: &[(Key, String)]) -> Result<Answers> {
    let mut answers = Answers::default();
    let mut commands = BTreeSet::new();
    for (key, kind) in keys {
        pair.select(key.database)?;
        stop_expiry_of(pair, &[&key.name], false)?;
        let request = match Kind::named(kind) {
            Some(kind) => Request::new(kind.length()).with(&key.name),
            None if kind == "string" => {
                Request::new("GETRANGE").with(&key.name).with("0").with("999")
            }
            None => Request::new("TYPE").with(&key.name),
        };
        let [stock, patched] = pair.call_all(std::slice::from_ref(&request))?;
        let is_new = commands.insert(request.0[0].clone());
        if stock != patched && (is_new || answers.disagreements.is_empty()) {
            answers.disagreements.push(format!("{request}: the replies differ"));
        }
        answers.compared += 1;
    }
    Ok(Answers { commands: commands.len(), ..answers })
}

/// Returns a record for each template.
fn replay(pair: &mut Pair, all: &[Invented]) -> Result<Vec<Record>> {
    let mut records = BTreeMap::<_, Record>::new();
    let should_continue = |has_time_left| has_time_left;
    invented::replay(&mut Replay::start(pair)?, all, should_continue, |group, outcomes| {
        let Origin::Invented { template, round, .. } = group.origin else {
            unreachable!("invented")
        };
        let record = records.entry(ptr::from_ref(template)).or_default();
        let mut calls = group.calls.iter().zip(outcomes);
        calls.try_for_each(|(call, outcome)| record.add(call, outcome, round))
    })?;
    Ok(all
        .iter()
        .map(|it| records.remove(&ptr::from_ref(it.template)).unwrap_or_default())
        .collect())
}

impl Record {
    /// Breaks if the replies differ.
    fn add(&mut self, call: &Call, outcome: &Outcome, round: usize) -> ControlFlow<()> {
        self.tally.add(call, outcome, round, true);
        let [stock, patched] = tally::results(call, outcome);
        if stock != patched {
            self.disagreement.get_or_insert_with(|| difference(&call.request, outcome));
            return ControlFlow::Break(());
        }
        if let Some(error) = &outcome.refusal {
            self.first_refusal.get_or_insert_with(|| error.clone());
            self.refused += 1;
            self.refused_keys.extend(call.keys().map(|(_, id)| id).take(1));
        }
        ControlFlow::Continue(())
    }
}

/// Of the ways to call a command, the first is shown, with the calls of all.
fn speeds<'a>(rows: impl Iterator<Item = (&'a Invented<'a>, &'a Record)>, mix: &Mix) -> Vec<Speed> {
    let mut speeds: Vec<Speed> = Vec::new();
    for (invented, record) in rows {
        let template = invented.template;
        if speeds.iter().all(|speed| speed.command != template.name()) {
            let keys = invented.keys.iter().map(|it| it.keys.len()).sum();
            let weight = mix.weight(template, invented.population());
            speeds.extend(record.tally.speed(template.name(), template.label(), keys, weight));
        }
    }
    speeds
}

fn note_on_refusals((invented, record): (&Invented, &Record)) -> Option<String> {
    let error = record.first_refusal.as_ref()?;
    Some(format!(
        "Both servers refuse {} on {} keys, with \"{error}\". Those {} calls test nothing, and are not timed.",
        invented.template.label(),
        record.refused_keys.len(),
        record.refused
    ))
}

/// Shows each reply from a little before the first byte that differs.
fn difference(request: &Request, Outcome { replies: [stock, patched], .. }: &Outcome) -> String {
    let common = stock.head.iter().zip(&patched.head).take_while(|(a, b)| a == b).count();
    if common == HEAD_LEN {
        let (stock, patched) = (stock.len, patched.len);
        return format!(
            "{request}: the replies, of {stock} and {patched} bytes, differ after their first {HEAD_LEN}"
        );
    }
    let [stock, patched] =
        [stock, patched].map(|it| preview(&it.head[common.saturating_sub(20)..], 50));
    format!("{request}: stock answers \"{stock}\", and patched \"{patched}\"")
}
