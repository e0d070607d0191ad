//! Times the workload on two servers, one pass at a time, and turns the passes into rows of costs.
//!
//! Every pass replays exactly the same calls. If another process interrupts a call or evicts its
//! data from the caches, the call's time stands out from its times in the other passes.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::costs::{Keys, MOST_PASSES, Measured, Part, Row};
use super::survey::Survey;
use super::workload::{PlannedTemplate, RowId, Workload, is_counted, keys_of, row_of};
use crate::Result;
use crate::measure::data::Pair;
use crate::measure::progress::Progress;
use crate::measure::traffic::call::{Group, Origin};
use crate::measure::traffic::capture::Capture;
use crate::measure::traffic::invented::{self, Invented};
use crate::measure::traffic::replay::{Outcome, Replay};
use crate::servers::timing::Times;

/// A pass replays about this many calls at most. Of a longer capture, it skips whole batches.
const MOST_CAPTURED: u64 = 200_000;
/// A pass also skips calls so that the slower server spends about this many nanoseconds at most.
const TIME_FOR_A_CAPTURE: f64 = 4e9;
const CALLS_IN_A_BATCH: u64 = 1000;
/// The first calls of each row are never skipped, so that rare operations are timed too.
const FEWEST_IN_A_ROW: usize = 20;
/// A call's time counts as disturbed if it is more than twice its shortest time in any pass, plus
/// this many nanoseconds. The allowance is there because the slow log counts whole microseconds.
const TOLERANCE: f32 = 3000.0;

/// Which [`Part`] of which [`Row`] a call belongs to.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct PartId {
    row: RowId,
    keys: Keys,
    is_later_page: bool,
}

/// The nanoseconds of one call in one pass. It is kept small, as there are hundreds of thousands.
#[derive(Clone, Copy)]
struct Timed {
    part: u32,
    /// Whether this is the first call of its operation. Operations are counted by their first
    /// calls.
    is_first: bool,
    is_refused: bool,
    before: f32,
    after: f32,
}

pub struct Pass {
    calls: Vec<Timed>,
    /// The nanoseconds of a call that does nothing.
    pub empty_call: f64,
}

#[derive(Default)]
pub struct Stopwatch {
    /// An index for each part that has been seen.
    parts: BTreeMap<PartId, u32>,
    /// For each chance to send calls, whether they were sent. The first pass decides by the time
    /// that it has used, and later passes repeat its decisions.
    decisions: Vec<bool>,
}

impl Stopwatch {
    /// Runs one pass. Both servers must be freshly loaded.
    pub fn pass(&mut self, pair: &mut Pair, workload: &Workload, survey: &Survey) -> Result<Pass> {
        let with_keys = |&PlannedTemplate { template, is_in_total }: &PlannedTemplate| {
            Some(Invented { is_brief: !is_in_total, ..Invented::new(template, &survey.samples)? })
        };
        let templates = Vec::from_iter(workload.templates.iter().filter_map(with_keys));
        for sample in survey.samples.iter().filter(|_| !templates.is_empty()) {
            sample.stop_expiry(pair)?;
        }

        let Self { parts, decisions } = self;
        let mut decided = 0;
        let mut decide = |afresh: &mut dyn FnMut() -> bool| {
            if decided == decisions.len() {
                decisions.push(afresh());
            }
            decided += 1;
            decisions[decided - 1]
        };
        let mut calls = Vec::new();
        let mut visit = |group: &Group, outcomes: &[Outcome]| {
            record(group, outcomes, survey, parts, &mut calls);
            ControlFlow::Continue(())
        };
        let mut replay = Replay::start(pair)?;
        if let Some(capture) = &workload.capture {
            replay_some(&mut replay, capture, survey, &mut decide, &mut visit)?;
        }
        if !templates.is_empty() {
            invented::replay(
                &mut replay,
                &templates,
                |has_time_left| decide(&mut || has_time_left),
                visit,
            )?;
        }
        Ok(Pass { calls, empty_call: replay.empty_call() })
    }

    /// Averages the passes into rows. If the server answered every call of a row with an error, the
    /// row has no parts and its `timed` is 0.
    pub fn rows(&self, passes: &[Pass], workload: &Workload) -> Vec<Row> {
        let mut sums = vec![Sum::default(); self.parts.len()];
        for (at, call) in passes[0].calls.iter().enumerate().filter(|(_, call)| !call.is_refused) {
            let sum = &mut sums[call.part as usize];
            sum.calls += 1;
            sum.operations += usize::from(call.is_first);
            let all = Vec::from_iter(passes.iter().map(|pass| pass.calls[at]));
            sum.times.iter_mut().zip(undisturbed(&all)).for_each(|(sum, times)| *sum += times);
        }
        let parts =
            Vec::from_iter(self.parts.iter().map(|(id, &number)| (id, sums[number as usize])));
        let row = |parts: &[(&PartId, Sum)]| {
            let (PartId { row: id, .. }, _) = parts[0];
            let usage = workload.rows.get(id).filter(|usage| usage.count > 0.0)?;
            let timed: usize = parts.iter().map(|(_, sum)| sum.operations).sum();
            let part = |(id, sum): &(&PartId, Sum)| Part {
                keys: id.keys,
                is_later_page: id.is_later_page,
                calls: sum.calls as f64 / timed as f64,
                time: Measured::of(&sum.times[..passes.len()]) * (1.0 / timed as f64),
            };
            Some(Row {
                operation: id.operation.clone(),
                class: id.class,
                count: usage.count,
                timed,
                is_in_total: usage.is_in_total,
                parts: parts.iter().filter(|_| timed > 0).map(part).collect(),
            })
        };
        parts.chunk_by(|(a, _), (b, _)| a.row == b.row).filter_map(row).collect()
    }
}

/// The calls of one part, added up for each pass.
#[derive(Clone, Copy, Default)]
struct Sum {
    calls: usize,
    operations: usize,
    times: [Times; MOST_PASSES],
}

/// One call's times in each pass, with any disturbed time replaced by the shortest.
fn undisturbed(passes: &[Timed]) -> impl Iterator<Item = Times> {
    let least_before = passes.iter().map(|it| it.before).fold(f32::MAX, f32::min);
    let least_after = passes.iter().map(|it| it.after).fold(f32::MAX, f32::min);
    let kept = |time: f32, least: f32| {
        f64::from(if time > 2.0 * least + TOLERANCE { least } else { time })
    };
    passes.iter().map(move |it| Times {
        before: kept(it.before, least_before),
        after: kept(it.after, least_after),
    })
}

fn record(
    group: &Group,
    outcomes: &[Outcome],
    survey: &Survey,
    parts: &mut BTreeMap<PartId, u32>,
    calls: &mut Vec<Timed>,
) {
    // A template's other requests only prepare for its timed one, or undo it.
    let timed = match group.origin {
        Origin::Invented { template, .. } => template.timed_request()..template.timed_request() + 1,
        Origin::Captured { .. } => 0..group.calls.len(),
    };
    let row = row_of(group, survey);
    for at in timed.clone() {
        let call = &group.calls[at];
        let Outcome { times, refusal, .. } = &outcomes[at];
        let keys = keys_of(call, group.origin, survey);
        let id = PartId { row: row.clone(), keys, is_later_page: call.asks_for_later_page() };
        let next = parts.len() as u32;
        calls.push(Timed {
            part: *parts.entry(id).or_insert(next),
            is_first: at == timed.start && is_counted(group),
            // A call that gets an error did no real work, so its time is left out. Inside a script
            // or a transaction it stays in, because the client waits for the whole.
            is_refused: refusal.is_some() && timed.len() == 1,
            before: times.before as f32,
            after: times.after as f32,
        });
    }
}

/// Replays a short capture whole. Of a long one it replays evenly spaced batches, and every call of
/// a rare operation.
fn replay_some(
    replay: &mut Replay,
    capture: &Capture,
    survey: &Survey,
    decide: &mut impl FnMut(&mut dyn FnMut() -> bool) -> bool,
    visit: impl FnMut(&Group, &[Outcome]) -> ControlFlow<()>,
) -> Result<()> {
    let mut progress = Progress::new("Replaying the capture");
    let calls = capture.len();
    let mut groups = capture.groups()?;
    let mut done = 0;
    let mut sent = BTreeMap::<RowId, usize>::new();
    let source = |spent: f64| {
        for group in groups.by_ref() {
            let group = group?;
            let is_wanted = decide(&mut || {
                let is_in_a_chosen_batch =
                    done / CALLS_IN_A_BATCH % calls.div_ceil(MOST_CAPTURED) == 0;
                let is_on_time = spent <= TIME_FOR_A_CAPTURE * (0.1 + done as f64 / calls as f64);
                let sent = sent.entry(row_of(&group, survey)).or_default();
                *sent += usize::from(is_counted(&group));
                is_in_a_chosen_batch && is_on_time || *sent <= FEWEST_IN_A_ROW
            });
            done += group.calls.len() as u64;
            if is_wanted {
                progress.show(done, calls);
                return Ok(Some(group));
            }
        }
        Ok(None)
    };
    replay.run(source, visit).map(drop)
}

#[test]
fn a_disturbed_time_is_replaced_by_the_shortest_time_of_the_same_call() {
    let timed =
        |(before, after)| Timed { part: 0, is_first: true, is_refused: false, before, after };
    let passes = [(1000.0, 90_000.0), (4_000_000.0, 80_000.0), (2000.0, 500_000.0)].map(timed);
    let times = Vec::from_iter(undisturbed(&passes).map(|it| (it.before, it.after)));
    assert_eq!(times, [(1000.0, 90_000.0), (1000.0, 80_000.0), (2000.0, 80_000.0)]);
}
