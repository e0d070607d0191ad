//! Times requests that are made from templates, on samples of the operator's keys.

use super::costs::{Classes, Operation};
use super::settings::Choice;
use super::survey::Survey;
use super::tally::{Tally, classes_of};
use super::worst_keys::WorstKeys;
use crate::Result;
use crate::progress::Progress;
use crate::servers::random::Random;
use crate::servers::template;
use crate::traffic::replay::{Call, LAPS, Outcome, Replay, calls_per_turn};
use crate::traffic::sampled_key::SampledKey;
use crate::traffic::templates::Template;

/// With more operations than this, each gets a shorter turn.
const FULL_TURNS: f64 = 16.0;
/// An operation whose calls have taken so many nanoseconds gets no further lap.
const MOST_TIME: f64 = 2e9;
/// The budget is about the keys that change, so they get this share of the calls.
const SHARE_OF_CHANGED: f64 = 0.75;
const FEWEST_PER_LAP: usize = 3;
/// By each measure of size, so many keys are timed on their own,
const LARGEST_KEYS: usize = 2;
/// and each gets this share of a turn.
const SHARE_OF_A_LARGE_KEY: f64 = 0.01;

/// A template, and how many calls it stands for.
pub struct Invented {
    pub template: &'static Template,
    pub operation: Operation,
    pub calls: f64,
}

/// The keys of one sample that suit a template.
struct Group<'a> {
    class: Option<usize>,
    keys: Vec<&'a SampledKey>,
    population: f64,
    is_changed: bool,
}

/// What a timed request counts towards.
enum Purpose<'a> {
    Cell { classes: Classes, keys: f64 },
    Key(&'a SampledKey),
}

struct Drawn<'a> {
    calls: Vec<Call>,
    purpose: Purpose<'a>,
}

struct Timer<'a> {
    invented: &'a Invented,
    survey: &'a Survey,
    groups: Vec<Group<'a>>,
    largest: Vec<&'a SampledKey>,
    per_turn: f64,
    spent: f64,
}

/// `choice` is what the second server has.
pub fn time<'a>(
    replay: &mut Replay,
    all: impl Iterator<Item = &'a Invented>,
    survey: &'a Survey,
    choice: &Choice,
    tally: &mut Tally,
    worst_keys: &mut WorstKeys,
) -> Result<()> {
    let mut timers = Vec::from_iter(all.map(|it| Timer::new(it, survey, choice)));
    timers.retain(|timer| !timer.groups.is_empty());
    if timers.is_empty() {
        return Ok(());
    }
    let (mut progress, random) = (Progress::new("Timing invented requests"), &mut Random(2));
    let shortening = (FULL_TURNS / timers.len() as f64).min(1.0);
    // The others need the members that were sampled, so whatever removes them comes last.
    for removes in [false, true] {
        // The first lap only finds how many requests make a turn.
        for lap in 0..=LAPS {
            let is_due = |it: &&mut Timer| {
                it.invented.template.removes_at_random() == removes
                    && (lap <= 1 || it.spent < MOST_TIME)
            };
            for timer in timers.iter_mut().filter(is_due) {
                let drawn = timer.draw(random);
                let outcomes =
                    replay.run(&Vec::from_iter(drawn.iter().flat_map(|it| &it.calls)))?;
                timer.per_turn =
                    shortening * (calls_per_turn(&outcomes) * drawn.len() / outcomes.len()) as f64;
                timer.spent +=
                    outcomes.iter().map(|it| it.times.before + it.times.after).sum::<f64>();
                if lap > 0 {
                    timer.record(&drawn, &outcomes, lap, tally, worst_keys);
                }
            }
            progress.show(lap as u64, LAPS as u64);
        }
    }
    for timer in timers {
        let keys = timer.groups.iter().map(|group| group.population).sum();
        tally.scale(timer.invented.operation, timer.invented.calls, keys);
    }
    Ok(())
}

impl<'a> Timer<'a> {
    fn new(invented: &'a Invented, survey: &'a Survey, choice: &Choice) -> Self {
        let groups = survey.samples.iter().enumerate().filter_map(|(at, sample)| {
            let ((keys, population), class) =
                (sample.suited(invented.template)?, survey.classes.0.get(at));
            let is_changed = class.is_some_and(|it| it.is_changed_by(choice));
            Some(Group { class: class.map(|_| at), keys, population, is_changed })
        });
        let groups = Vec::from_iter(groups);
        let changed = groups.iter().filter(|group| group.is_changed).flat_map(|group| &group.keys);
        let mut changed = Vec::from_iter(changed.map(|&key| (key.sizes(), key)));
        let mut largest: Vec<&SampledKey> = Vec::new();
        for measure in 0..changed.first().map_or(0, |it| it.0.len()) {
            changed.sort_by_key(|it| std::cmp::Reverse(it.0[measure]));
            for &(sizes, key) in changed.iter().take(LARGEST_KEYS) {
                if sizes[measure] > 0 && largest.iter().all(|it| it.key != key.key) {
                    largest.push(key);
                }
            }
        }
        Self { invented, survey, groups, largest, per_turn: 0.0, spent: 0.0 }
    }

    /// Each group gets its share of every turn, so that turns differ little.
    fn draw(&self, random: &mut Random) -> Vec<Drawn<'a>> {
        let keys_where = |is_changed| {
            self.groups
                .iter()
                .filter(|it| it.is_changed == is_changed)
                .map(|it| it.population)
                .sum::<f64>()
        };
        let fewest = (self.per_turn as usize / self.groups.len()).clamp(1, FEWEST_PER_LAP);
        let mut drawn = Vec::new();
        for group in &self.groups {
            let share = if group.is_changed { SHARE_OF_CHANGED } else { 1.0 - SHARE_OF_CHANGED };
            let count = fewest.max(
                (self.per_turn * share * group.population / keys_where(group.is_changed)) as usize,
            );
            for _ in 0..count {
                let key = random.pick(&group.keys);
                let (other, other_class) =
                    self.second_key(key, random).unwrap_or((key, group.class));
                let classes = classes_of(
                    [group.class, other_class].into_iter().flatten(),
                    &self.survey.classes,
                );
                let purpose = Purpose::Cell { classes, keys: group.population / count as f64 };
                drawn.push(Drawn { calls: self.calls(key, other, random), purpose });
            }
        }
        (1..drawn.len()).for_each(|at| drawn.swap(at, random.below(at + 1)));
        drawn.sort_by_key(|it| it.calls[0].database);
        for &key in &self.largest {
            for _ in 0..(self.per_turn * SHARE_OF_A_LARGE_KEY).ceil() as usize {
                let other = self.second_key(key, random).map_or(key, |it| it.0);
                drawn.push(Drawn {
                    calls: self.calls(key, other, random),
                    purpose: Purpose::Key(key),
                });
            }
        }
        drawn
    }

    /// For a command on two keys: any of the type, with its class, if it is in the same database.
    fn second_key(
        &self,
        first: &SampledKey,
        random: &mut Random,
    ) -> Option<(&'a SampledKey, Option<usize>)> {
        if !self.invented.template.requests.contains("$other-key") {
            return None;
        }
        let mut left = random.fraction() * self.groups.iter().map(|it| it.population).sum::<f64>();
        let group = self.groups.iter().find(|group| {
            left -= group.population;
            left < 0.0
        })?;
        Some((random.pick(&group.keys), group.class))
            .filter(|it| it.0.key.database == first.key.database)
    }

    fn calls(&self, key: &SampledKey, other: &SampledKey, random: &mut Random) -> Vec<Call> {
        let requests = key.requests(self.invented.template, other, random).into_iter();
        requests
            .map(|request| Call {
                database: key.key.database,
                reply_size: key.reply_size(other, &request),
                request,
                may_block: false,
            })
            .collect()
    }

    fn record(
        &self,
        drawn: &[Drawn],
        outcomes: &[Outcome],
        lap: usize,
        tally: &mut Tally,
        worst_keys: &mut WorstKeys,
    ) {
        let Invented { template, operation, .. } = *self.invented;
        let timed = template::commands(template.preparation).count();
        for (drawn, outcomes) in drawn.iter().zip(outcomes.chunks(template.names().count())) {
            match drawn.purpose {
                Purpose::Cell { classes, keys } => {
                    tally.count(operation, classes, keys);
                    tally.time(operation, classes, lap, &outcomes[timed]);
                }
                Purpose::Key(SampledKey { key, .. }) => {
                    worst_keys.time(operation, key.database, &key.name, &outcomes[timed])
                }
            }
        }
    }
}
