//! One command on some groups of keys, timed in turns with all the others.

use super::subject::Subject;
use super::{Command, Group};
use crate::Result;
use crate::data::Pair;
use crate::progress::Progress;
use crate::servers::client::{Reply, Request, preview};
use crate::servers::random::Random;
use crate::servers::timing::{Laps, PIPELINE, Timing};

const MOST_PER_LAP: usize = 10_000;

#[derive(Clone, Copy)]
pub struct Effort {
    pub rounds: usize,
    /// How many laps a row runs on end. Several find the caches as a steady stream of that command
    /// leaves them. One finds them cold, which is right for a few keys out of many.
    pub laps_on_end: usize,
    /// Of the slower server's time.
    pub lap_seconds: f64,
    pub compares_replies: bool,
}

pub struct Row<'a> {
    pub command: &'static Command,
    /// The subjects that suit the command, by group, and how many keys each lot stands for.
    lots: Vec<(Vec<&'a Subject>, f64)>,
    per_lap: usize,
    laps: Laps,
    pub compared: u64,
    /// The first request that got different replies.
    pub disagreement: Option<String>,
}

impl<'a> Row<'a> {
    /// `None` if no key suits the command.
    pub fn new(
        command: &'static Command,
        groups: impl IntoIterator<Item = &'a Group>,
    ) -> Option<Self> {
        let lot = |group: &'a Group| {
            let suited = Vec::from_iter(group.subjects.iter().filter(|it| it.suits(command)));
            let keys = group.population as f64 * suited.len() as f64 / group.subjects.len() as f64;
            Some((suited, keys)).filter(|lot| !lot.0.is_empty())
        };
        let lots =
            Vec::from_iter(groups.into_iter().filter(|it| it.kind == command.kind).filter_map(lot));
        let row = Self {
            command,
            lots,
            per_lap: 2,
            laps: Laps::default(),
            compared: 0,
            disagreement: None,
        };
        Some(row).filter(|row| !row.lots.is_empty())
    }

    /// How many of the operator's keys it stands for.
    pub fn keys(&self) -> f64 {
        self.lots.iter().map(|lot| lot.1).sum()
    }

    pub fn sampled_keys(&self) -> usize {
        self.lots.iter().map(|lot| lot.0.len()).sum()
    }

    pub fn timing(&self) -> Timing {
        self.laps.timing()
    }

    /// Each lot gets its share of every lap, so that laps differ little.
    fn pick(&self, random: &mut Random) -> Vec<&'a Subject> {
        let (mut picks, mut due, keys) = (Vec::new(), random.fraction(), self.keys());
        for (subjects, share) in &self.lots {
            due += self.per_lap as f64 * share / keys;
            picks.extend((0..due as usize).map(|_| random.pick(subjects)));
            due = due.fract();
        }
        if picks.is_empty() {
            picks.push(self.lots[0].0[0]);
        }
        (1..picks.len()).for_each(|at| picks.swap(at, random.below(at + 1)));
        picks.sort_by_key(|subject| subject.key.database);
        picks
    }

    fn run_lap(
        &mut self,
        pair: &mut Pair,
        compares_replies: bool,
        random: &mut Random,
    ) -> Result<()> {
        let (picks, mut requests) = (self.pick(random), Vec::new());
        pair.select(picks[0].key.database)?;
        for (number, run) in picks.chunk_by(|a, b| a.key.database == b.key.database).enumerate() {
            requests.extend(
                (number > 0).then(|| Request::new(&format!("SELECT {}", run[0].key.database))),
            );
            for subject in run {
                let other = if run.len() == picks.len() {
                    self.another_like(subject, random)
                } else {
                    random.pick(run)
                };
                requests.extend(subject.requests(self.command, other, random));
            }
        }
        let replies = self.laps.run_for_replies(&mut pair.0, &requests);
        let [first, second] =
            replies.map_err(|why| format!("on {} requests, {why}", self.command.label()))?;
        if compares_replies && !self.command.has_random_replies() && self.disagreement.is_none() {
            self.compared += requests.len() as u64;
            let mut batches = requests.chunks(PIPELINE).zip(first.iter().zip(&second));
            self.disagreement =
                batches.find_map(|(requests, (a, b))| self.difference(requests, [a, b]));
        }
        Ok(())
    }

    /// A second key from the same database, as likely to be any as the first was.
    fn another_like(&self, subject: &'a Subject, random: &mut Random) -> &'a Subject {
        let mut left = random.fraction() * self.keys();
        let lot = self.lots.iter().find(|lot| {
            left -= lot.1;
            left < 0.0
        });
        let other = lot.map_or(subject, |lot| random.pick(&lot.0));
        if other.key.database == subject.key.database { other } else { subject }
    }

    /// A broken server's replies may not even parse.
    fn difference(&self, requests: &[Request], mut replies: [&[u8]; 2]) -> Option<String> {
        for request in requests.iter().take(if replies[0] == replies[1] { 0 } else { usize::MAX }) {
            let before = replies;
            let essences = replies
                .each_mut()
                .map(|rest| Reply::read(rest).ok().map(|it| self.command.essence(it)));
            if essences[0] != essences[1] && !essences.contains(&Some(None)) {
                let [stock, patched] =
                    [0, 1].map(|side| &before[side][..before[side].len() - replies[side].len()]);
                let common = stock.iter().zip(patched).take_while(|(a, b)| a == b).count();
                let [stock, patched] =
                    [stock, patched].map(|it| preview(&it[common.saturating_sub(20)..], 50));
                return Some(format!(
                    "{request}: stock answers \"{stock}\", and patched \"{patched}\""
                ));
            }
        }
        None
    }
}

/// The rows take turns, so that each meets the same noise. A difference in replies ends it early.
pub fn measure<'a, 'b: 'a>(
    pair: &mut Pair,
    stage: &str,
    rows: impl Iterator<Item = &'a mut Row<'b>>,
    effort: Effort,
) -> Result<()> {
    const TRIALS: usize = 3;
    let (mut progress, mut rows, random) =
        (Progress::new(stage), Vec::from_iter(rows), &mut Random(2));
    for row in &mut rows {
        for _ in 0..TRIALS {
            row.run_lap(pair, effort.compares_replies, random)?;
            let [first, second] = std::mem::take(&mut row.laps).timing().nanoseconds;
            let each = first.max(second) * row.command.names().count() as f64;
            row.per_lap = ((effort.lap_seconds * 1e9 / each) as usize).clamp(1, MOST_PER_LAP);
        }
    }
    for round in 0..effort.rounds {
        if rows.iter().any(|row| row.disagreement.is_some()) {
            break;
        }
        for row in &mut rows {
            (0..effort.laps_on_end)
                .try_for_each(|_| row.run_lap(pair, effort.compares_replies, random))?;
        }
        progress.show(round as u64 + 1, effort.rounds as u64);
    }
    Ok(())
}
