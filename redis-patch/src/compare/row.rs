//! One template's requests on a sample of keys: their time, and whether their replies agree.

use std::collections::HashSet;
use std::{mem, ptr};

use super::replies;
use crate::Result;
use crate::data::Pair;
use crate::servers::client::{Reply, Request, preview};
use crate::servers::random::Random;
use crate::servers::timing::{Laps, PIPELINE, Timing};
use crate::traffic::key_sample::KeySample;
use crate::traffic::reply_size::AT_ONCE;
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
    /// The first error that stock gave, and on how many keys it gave one. Those are no longer used.
    refusal: Option<(String, usize)>,
}

impl<'a> Row<'a> {
    /// `None` if no key suits the template.
    pub fn new(template: &'static Template, samples: &'a [KeySample]) -> Option<Self> {
        let (keys, population) = samples.iter().find_map(|sample| sample.suited(template))?;
        let laps = Laps::default();
        Some(Self {
            template,
            keys,
            population,
            per_lap: 2,
            laps,
            compared: 0,
            disagreement: None,
            refusal: None,
        })
    }

    pub fn sampled_keys(&self) -> usize {
        self.keys.len()
    }

    pub fn timing(&self) -> Timing {
        self.laps.timing()
    }

    pub fn is_timed(&self) -> bool {
        !self.laps.is_empty()
    }

    pub fn note(&self) -> Option<String> {
        let ((error, keys), label) = (self.refusal.as_ref()?, self.template.label());
        let rest = if self.is_timed() {
            "The laps that met those are not timed"
        } else {
            "It is not timed"
        };
        Some(format!("Both servers refuse {label} on {keys} keys, with \"{error}\". {rest}."))
    }

    /// Finds how many requests make a lap, by a few that do not count for the time.
    pub fn size_its_laps(&mut self, pair: &mut Pair, random: &mut Random) -> Result<()> {
        const TRIALS: usize = 3;
        for _ in 0..TRIALS {
            self.per_lap = self.fitting(LAP_NANOSECONDS, self.per_lap, pair, random)?;
        }
        Ok(())
    }

    /// Other rows' writes can make a request thousands of times as dear as it was, as XADD does to
    /// an XREVRANGE from before the stream's first entry.
    pub fn shorten_its_laps(&mut self, pair: &mut Pair, random: &mut Random) -> Result<()> {
        const FEW: usize = 8;
        // So few overstate the time of each.
        let most = self.fitting(10.0 * LAP_NANOSECONDS, FEW.min(self.per_lap), pair, random)?;
        self.per_lap = self.per_lap.min(most);
        Ok(())
    }

    /// How many requests take so many `nanoseconds`, going by `tried` that do not count for the time.
    fn fitting(
        &mut self,
        nanoseconds: f64,
        tried: usize,
        pair: &mut Pair,
        random: &mut Random,
    ) -> Result<usize> {
        let (laps, per_lap) = (mem::take(&mut self.laps), mem::replace(&mut self.per_lap, tried));
        self.run_lap(pair, random)?;
        self.per_lap = per_lap;
        let times = mem::replace(&mut self.laps, laps).timing().times;
        let each = times.before.max(times.after) * self.template.names().count() as f64;
        Ok(if each > 0.0 {
            ((nanoseconds / each) as usize).clamp(1, MOST_PER_LAP)
        } else {
            per_lap
        })
    }

    pub fn run_lap(&mut self, pair: &mut Pair, random: &mut Random) -> Result<()> {
        if self.keys.is_empty() {
            return Ok(());
        }
        let (database, drawn) = self.draw(random);
        pair.select(database)?;
        let (keys, requests): (Vec<_>, Vec<_>) = drawn.into_iter().unzip();
        let replies = self.laps.run_for_replies(&mut pair.0, &requests);
        let [stock, patched] =
            replies.map_err(|why| format!("on {} requests, {why}", self.template.label()))?;
        if self.disagreement.is_none() {
            let is_compared = |it: &&Request| replies::way_to_compare(it).is_some();
            self.compared += requests.iter().filter(is_compared).count() as u64;
            let mut batches = requests.chunks(PIPELINE).zip(stock.iter().zip(&patched));
            self.disagreement = batches.find_map(|(requests, (a, b))| difference(requests, [a, b]));
        }
        self.drop_refusals(&keys, &stock);
        Ok(())
    }

    /// The first database, and a lap's requests with the key of each.
    fn draw(&self, random: &mut Random) -> (u32, Vec<(&'a SampledKey, Request)>) {
        let (mut picks, mut bytes) = (Vec::new(), 0);
        while picks.len() < self.per_lap && bytes < AT_ONCE {
            let key = random.pick(&self.keys);
            let other =
                Some(random.pick(&self.keys)).filter(|it| it.key.database == key.key.database);
            let requests = key.requests(self.template, other.unwrap_or(key), random);
            bytes +=
                requests.iter().map(|it| key.reply_size(other.unwrap_or(key), it)).sum::<u64>();
            picks.push((key, requests));
        }
        picks.sort_by_key(|(it, _)| it.key.database);
        let (first, mut drawn) = (picks[0].0.key.database, Vec::new());
        let mut selected = first;
        for (key, requests) in picks {
            if mem::replace(&mut selected, key.key.database) != key.key.database {
                drawn.push((key, Request::new(&format!("SELECT {selected}"))));
            }
            drawn.extend(requests.into_iter().map(|request| (key, request)));
        }
        (first, drawn)
    }

    /// A refusal is no answer, so a lap that met one does not count.
    fn drop_refusals(&mut self, keys: &[&SampledKey], batches: &[Vec<u8>]) {
        let replies = batches
            .iter()
            .map(Vec::as_slice)
            .flat_map(|mut rest| std::iter::from_fn(move || Reply::split_off(&mut rest)));
        let mut refused = HashSet::new();
        for (&key, reply) in keys.iter().zip(replies).filter(|(_, reply)| reply.starts_with(b"-")) {
            let (_, count) =
                self.refusal.get_or_insert_with(|| (preview(reply[1..].trim_ascii(), 120), 0));
            *count += usize::from(refused.insert(ptr::from_ref(key)));
        }
        if !refused.is_empty() {
            self.laps.forget_last();
            let before = self.keys.len() as f64;
            self.keys.retain(|&key| !refused.contains(&ptr::from_ref(key)));
            self.population *= self.keys.len() as f64 / before;
        }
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
