//! A source of calls for when no capture has them: templates, filled in with the operator's own
//! keys and members.

use std::ops::ControlFlow;

use super::call::{Call, Group, Origin};
use super::key_sample::KeySample;
use super::replay::{Outcome, Replay};
use super::sampled_key::SampledKey;
use crate::Result;
use crate::measure::progress::Progress;
use crate::servers::catalogue::Template;
use crate::servers::random::{Choose, Rng};

/// The number of rounds. Every template is called in each round, so that all meet the same
/// background noise.
pub const ROUNDS: usize = 8;
/// In each round, a template is called until it reaches one of three limits. This one is the
/// nanoseconds that the slower server spends on it.
const TIME_PER_ROUND: f64 = 10e6;
/// The most calls of one template in a round.
const MOST_PER_TEMPLATE: usize = 2500;
/// The most calls in a round, shared equally among the templates.
const MOST_PER_ROUND: usize = 40_000;

/// A template, and the keys to call it on.
pub struct Invented<'a> {
    pub template: &'static Template,
    /// One set of keys from each sample that has any.
    pub keys: Vec<SuitedKeys<'a>>,
    /// If set, the template is called only in the first round, to compare its replies rather than
    /// to time it.
    pub is_brief: bool,
}

/// Those keys of one sample that a template can be called on.
pub struct SuitedKeys<'a> {
    /// The index of the sample.
    pub sample: usize,
    pub keys: Vec<&'a SampledKey>,
    /// How many of the operator's keys they stand for.
    pub population: f64,
}

impl<'a> Invented<'a> {
    /// `None` if no key suits the template.
    pub fn new(template: &'static Template, samples: &'a [KeySample]) -> Option<Self> {
        let suited = |(sample, all): (usize, &'a KeySample)| {
            let keys = all.suited(template);
            let population = all.population as f64 * keys.len() as f64 / all.keys.len() as f64;
            (!keys.is_empty()).then_some(SuitedKeys { sample, keys, population })
        };
        let keys = Vec::from_iter(samples.iter().enumerate().filter_map(suited));
        (!keys.is_empty()).then_some(Self { template, keys, is_brief: false })
    }

    /// How many of the operator's keys suit the template.
    pub fn population(&self) -> f64 {
        self.keys.iter().map(|it| it.population).sum()
    }

    /// Makes one group of calls on a random key. Even draws go through the samples in order, so
    /// that a sample with few keys is timed too. Odd draws pick a sample in proportion to the
    /// number of keys that it stands for.
    fn draw(&self, number: usize, round: usize, random: &mut Rng) -> Group {
        let mut left = random.f64() * self.population();
        let by_population = self.keys.iter().find(|it| {
            left -= it.population;
            left < 0.0
        });
        let in_order = &self.keys[number / 2 % self.keys.len()];
        let SuitedKeys { sample, keys, .. } =
            by_population.filter(|_| number % 2 == 1).unwrap_or(in_order);
        let key = random.pick(keys);
        // `other` is for a command on two keys. Both come from one sample, to time the case in
        // which both change encoding.
        let other = Some(random.pick(keys)).filter(|it| it.key.database == key.key.database);
        let other = other.unwrap_or(key);
        let call = |request| {
            let reply_size = key.reply_size(other, &request);
            let call = Call::new(key.key.database, request).expect("a template has known commands");
            Call { reply_size, key_size: key.size.bytes, ..call }
        };
        let calls = key.requests(self.template, other, random).into_iter().map(call).collect();
        Group {
            calls,
            origin: Origin::Invented { template: self.template, sample: *sample, round },
        }
    }
}

/// Replays calls of each template. `should_continue` is told whether the template has time left in this
/// round, and decides whether to call it again. Once `visit` breaks, the current round is the last.
pub fn replay(
    replay: &mut Replay,
    all: &[Invented],
    mut should_continue: impl FnMut(bool) -> bool,
    mut visit: impl FnMut(&Group, &[Outcome]) -> ControlFlow<()>,
) -> Result<()> {
    let mut progress = Progress::new("Timing the usual commands on samples of your keys");
    let random = &mut Rng::with_seed(2);
    let most = MOST_PER_TEMPLATE.min(MOST_PER_ROUND / all.len().max(1));
    // Templates that remove random members come last, because the others need the sampled members
    // to exist.
    let (removing, others): (Vec<_>, Vec<_>) =
        all.iter().partition(|it| it.template.removes_at_random());
    for templates in [others, removing] {
        let mut drawn = vec![0; templates.len()];
        for round in 0..ROUNDS {
            let mut is_last_round = false;
            for (invented, drawn) in templates.iter().zip(&mut drawn) {
                let limit = *drawn + if invented.is_brief && round > 0 { 0 } else { most };
                let source = |spent: f64| {
                    let has_missed_a_sample = *drawn < 2 * invented.keys.len();
                    let is_wanted = has_missed_a_sample
                        || *drawn < limit && should_continue(spent < TIME_PER_ROUND);
                    let group = is_wanted.then(|| invented.draw(*drawn, round, random));
                    *drawn += usize::from(is_wanted);
                    Ok(group)
                };
                is_last_round |= replay.run(source, &mut visit)?.is_break();
            }
            if is_last_round {
                return Ok(());
            }
            progress.show(round as u64 + 1, ROUNDS as u64);
        }
    }
    Ok(())
}
