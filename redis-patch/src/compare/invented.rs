//! Asks both servers every kind of request on the operator's keys, whichever are in use.

use super::findings::{Answers, Speed};
use super::row::Row;
use crate::Result;
use crate::data::Pair;
use crate::data::census::Census;
use crate::progress::Progress;
use crate::servers::random::Random;
use crate::traffic::key_sample::KeySample;
use crate::traffic::mix::Mix;
use crate::traffic::replay::PATIENCE;
use crate::traffic::templates::{Role, Template};

const ROUNDS: usize = 4;
/// Several find the caches as a steady stream of that command leaves them.
const LAPS_ON_END: usize = 4;

pub fn ask(pair: &mut Pair, mut samples: Vec<KeySample>, mix: &Mix) -> Result<Answers> {
    KeySample::choose_counters(&mut samples);
    pair.stop_expiring()?;
    samples.iter_mut().try_for_each(|sample| sample.hold_still(pair))?;
    pair.0.iter_mut().for_each(|server| server.client.set_patience(PATIENCE));
    let is_shown = |it: &Template| mix.is_used(it) || !mix.is_given() && it.role != Role::Uncommon;
    let templates = mix.templates().filter(|it| !it.removes_at_random());
    let mut rows = Vec::from_iter(templates.filter_map(|it| Row::new(it, &samples)));

    // The rows take turns, so that each meets the same noise.
    let (mut progress, random) =
        (Progress::new("Comparing answers and timing them"), &mut Random(2));
    rows.iter_mut().try_for_each(|row| row.size_its_laps(pair, random))?;
    for round in 0..ROUNDS {
        if rows.iter().any(|row| row.disagreement.is_some()) {
            break;
        }
        for row in rows.iter_mut().filter(|row| is_shown(row.template)) {
            row.shorten_its_laps(pair, random)?;
            (0..LAPS_ON_END).try_for_each(|_| row.run_lap(pair, random))?;
        }
        progress.show(round as u64 + 1, ROUNDS as u64);
    }
    drop(progress);

    let mut written = Vec::from_iter(samples.iter().flat_map(|it| &it.keys).map(|it| &it.key));
    written.sort_by_key(|key| key.database);
    let speed = |row: &Row| {
        let name = row.template.name();
        let ways = rows.iter().filter(|it| is_shown(it.template) && it.template.name() == name);
        Speed {
            command: name,
            label: row.template.label(),
            keys: row.sampled_keys(),
            weight: mix.weight(row.template, row.population) / ways.count() as f64,
            timing: row.timing(),
        }
    };
    let mut speeds = Vec::from_iter(
        rows.iter().filter(|row| is_shown(row.template) && row.is_timed()).map(speed),
    );
    // Of the ways to call a command, the first is shown, with the calls of all.
    speeds.dedup_by(|later, first| {
        first.weight += if later.command == first.command { later.weight } else { 0.0 };
        later.command == first.command
    });
    let mut names =
        Vec::from_iter(rows.iter().filter(|it| it.compared > 0).map(|it| it.template.name()));
    names.dedup();
    Ok(Answers {
        compared: rows.iter().map(|row| row.compared).sum(),
        commands: names.len(),
        disagreements: rows.iter().filter_map(|row| row.disagreement.clone()).collect(),
        afterwards: Census::of_some(pair, &written)?,
        speeds,
        refusals: rows.iter().filter(|row| is_shown(row.template)).filter_map(Row::note).collect(),
    })
}
