//! One template's requests on a sample of keys: their time, and whether their replies agree.

use super::replies;
use crate::Result;
use crate::data::Pair;
use crate::servers::client::{Reply, Request, preview};
use crate::servers::random::Random;
use crate::servers::timing::{Laps, PIPELINE, Timing};
use crate::traffic::key_sample::KeySample;
use crate::traffic::sampled_key::SampledKey;
use crate::traffic::templates::Template;

const MOST_PER_LAP: usize = 10_000;
/// Of the slower server's time.
const LAP_NANOSECONDS: f64 = 4e6;

pub struct Row<'a> {
    pub template: &'static Template,
    /// Those that suit the template, in the order of their databases.
    keys: Vec<&'a SampledKey>,
    /// How many of the operator's keys they stand for.
    pub population: f64,
    per_lap: usize,
    laps: Laps,
    pub compared: u64,
    /// The first request that got different replies.
    pub disagreement: Option<String>,
}

impl<'a> Row<'a> {
    /// `None` if no key suits the template.
    pub fn new(template: &'static Template, samples: &'a [KeySample]) -> Option<Self> {
        let (keys, population) = samples.iter().find_map(|sample| sample.suited(template))?;
        let laps = Laps::default();
        Some(Self { template, keys, population, per_lap: 2, laps, compared: 0, disagreement: None })
    }

    pub fn sampled_keys(&self) -> usize {
        self.keys.len()
    }

    pub fn timing(&self) -> Timing {
        self.laps.timing()
    }

    /// Finds how many requests make a lap, by a few that do not count for the time.
    pub fn size_its_laps(&mut self, pair: &mut Pair, random: &mut Random) -> Result<()> {
        const TRIALS: usize = 3;
        for _ in 0..TRIALS {
            self.run_lap(pair, random)?;
            let times = std::mem::take(&mut self.laps).timing().times;
            let each = times.before.max(times.after) * self.template.names().count() as f64;
            self.per_lap = ((LAP_NANOSECONDS / each) as usize).clamp(1, MOST_PER_LAP);
        }
        Ok(())
    }

    pub fn run_lap(&mut self, pair: &mut Pair, random: &mut Random) -> Result<()> {
        let mut picks = Vec::from_iter((0..self.per_lap).map(|_| random.pick(&self.keys)));
        picks.sort_by_key(|it| it.key.database);
        pair.select(picks[0].key.database)?;
        let mut requests = Vec::new();
        for (number, run) in picks.chunk_by(|a, b| a.key.database == b.key.database).enumerate() {
            let database = run[0].key.database;
            requests.extend((number > 0).then(|| Request::new(&format!("SELECT {database}"))));
            for &key in run {
                let other = Some(random.pick(&self.keys)).filter(|it| it.key.database == database);
                requests.extend(key.requests(self.template, other.unwrap_or(key), random));
            }
        }
        let replies = self.laps.run_for_replies(&mut pair.0, &requests);
        let [stock, patched] =
            replies.map_err(|why| format!("on {} requests, {why}", self.template.label()))?;
        if self.disagreement.is_none() {
            let is_compared = |it: &&Request| replies::way_to_compare(it).is_some();
            self.compared += requests.iter().filter(is_compared).count() as u64;
            let mut batches = requests.chunks(PIPELINE).zip(stock.iter().zip(&patched));
            self.disagreement = batches.find_map(|(requests, (a, b))| difference(requests, [a, b]));
        }
        Ok(())
    }
}

fn difference(requests: &[Request], mut replies: [&[u8]; 2]) -> Option<String> {
    requests.iter().find_map(|request| {
        let [stock, patched] =
            replies.each_mut().map(|rest| Reply::split_off(rest).unwrap_or(rest));
        if replies::agree(request, stock, patched) {
            return None;
        }
        let common = stock.iter().zip(patched).take_while(|(a, b)| a == b).count();
        let [stock, patched] =
            [stock, patched].map(|it| preview(&it[common.saturating_sub(20)..], 50));
        Some(format!("{request}: stock answers \"{stock}\", and patched \"{patched}\""))
    })
}
