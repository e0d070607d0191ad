//! What else changes with the advice, and what may make it wrong. These go into the written
//! configuration too.

use super::costs::{Costs, Usage};
use super::findings::Advice;
use super::reasons::name_of;
use super::settings::Choice;
use super::size_class::SizeClass;
use super::survey::Survey;
use super::workload::Workload;
use crate::output::{duration, percent};
use crate::servers::timing::Times;
use crate::traffic::command::Kind;

/// A cost whose standard error is this share of it cannot be trusted.
const NOISY: f64 = 0.1;
/// Keys near a limit are worth a word from this share of their type's that change.
const MANY: f64 = 0.1;
/// A capture with a smaller share of its calls on the snapshot's keys may be of other data.
const FEWEST_FOUND: f64 = 0.5;
/// The values that Lua's stack holds.
const MOST_TO_UNPACK: u64 = 8000;

pub fn on_noise(costs: &Costs, advice: Option<&Advice>) -> Option<String> {
    if costs.doubt > 0.0 {
        return Some(format!(
            "This machine was busy, which slows tables more than packed keys. So each cost was taken to be {:.0}% higher than is shown, and the advice can differ from run to run. On a quiet machine, it may save more.",
            100.0 * costs.doubt
        ));
    }
    let noisy = advice?.effect.counted().find(|it| it.timing.error > NOISY * it.cost())?;
    Some(format!(
        "The timing of {} is too noisy to trust: {:.2} to {:.2}. Run this again with more calls, or on a quieter machine.",
        name_of(noisy.operation),
        noisy.timing.spread.low,
        noisy.timing.spread.high
    ))
}

pub fn on_advice(
    advice: &Advice,
    choice: &Choice,
    survey: &Survey,
    workload: &Workload,
) -> Vec<String> {
    let changed = Vec::from_iter(survey.classes.changed_by(choice));
    let mut warnings = vec![first_start(advice)];
    warnings.extend(slowest_request(advice));
    warnings.extend(scans(&changed, survey));
    warnings.extend(near_limits(&changed, choice, survey));
    warnings.extend(gaps_in_the_capture(choice, survey, workload));
    warnings
}

fn first_start(Advice { first_start: Times { before, after }, stock, .. }: &Advice) -> String {
    let on_stock =
        stock.as_ref().map(|it| format!(", and {} on stock", duration(it.first_start.after)));
    format!(
        "The first restart packs the keys, and takes {} of CPU to load, against {} today{}.",
        duration(*after),
        duration(*before),
        on_stock.unwrap_or_default()
    )
}

fn slowest_request(Advice { effect, worst_keys, .. }: &Advice) -> Option<String> {
    let used = || effect.costs.iter().filter(|it| it.operation.usage != Usage::Unused);
    let slowest = |time: fn(Times) -> f64| {
        let key = worst_keys
            .slowest(used().map(|it| it.operation), time)
            .map(|it| (time(it.times()), format!("{} on \"{}\"", name_of(it.operation), it.name)));
        // A key that is called again and again is in the cache, so a command's mean can be higher.
        let means = used().map(|it| (time(it.timing.times), name_of(it.operation).to_string()));
        means.chain(key).max_by(|a, b| a.0.total_cmp(&b.0))
    };
    let (today, then) = (slowest(|it| it.before)?, slowest(|it| it.after)?);
    Some(format!(
        "On the keys that change, the slowest request takes {} today ({}), and then {} ({}).",
        duration(today.0),
        today.1,
        duration(then.0),
        then.1
    ))
}

fn scans(changed: &[&SizeClass], survey: &Survey) -> Option<String> {
    let scan = |(kind, name): (Kind, &str)| {
        let most = changed.iter().filter(|it| it.kind == kind).map(|it| it.most_entries).max()?;
        let is_more = survey.settings.today(kind).is_none_or(|today| most > today.entries);
        is_more.then(|| format!("{name} up to {most} entries"))
    };
    let scans = [(Kind::Hash, "HSCAN"), (Kind::SortedSet, "ZSCAN"), (Kind::Set, "SSCAN")];
    let scans = Vec::from_iter(scans.into_iter().filter_map(scan)).join(", ");
    let in_scripts = match changed.iter().any(|it| 2 * it.limit.entries > MOST_TO_UNPACK) {
        true => " In a script, Lua's unpack fails on a reply of about 8,000 values.",
        false => "",
    };
    (!scans.is_empty()).then(|| {
        format!("A scan returns a packed key whole, whatever its COUNT: {scans}.{in_scripts}")
    })
}

fn near_limits(changed: &[&SizeClass], choice: &Choice, survey: &Survey) -> Option<String> {
    let mut parts = Vec::new();
    for (kind, limit) in choice.iter().filter(|it| it.0 != Kind::List) {
        let today = survey.settings.today(kind).unwrap_or_default();
        let sum = |count: &dyn Fn(&SizeClass) -> u64| {
            changed.iter().filter(|it| it.kind == kind).map(|it| count(it)).sum::<u64>()
        };
        let full = sum(&|it| {
            if it.limit.entries == limit.entries && limit.entries > today.entries {
                it.nearly_full
            } else {
                0
            }
        });
        let long = sum(&|it| {
            if it.limit.value == limit.value && limit.value > today.value {
                it.nearly_too_long
            } else {
                0
            }
        });
        for (keys, bound) in [
            (full, format!("{} entries", limit.entries)),
            (long, format!("values of {} bytes", limit.value)),
        ] {
            if keys as f64 >= MANY * sum(&|it| it.keys) as f64 {
                parts.push(format!("{keys} {} are near {bound}", kind.plural()));
            }
        }
    }
    (!parts.is_empty()).then(|| {
        format!(
            "Many keys are near a limit: {}. One that grows past it becomes a table again.",
            parts.join(", and ")
        )
    })
}

fn gaps_in_the_capture(choice: &Choice, survey: &Survey, workload: &Workload) -> Option<String> {
    let calls = workload.capture.as_ref()?.len();
    if (workload.found as f64) < FEWEST_FOUND * calls as f64 {
        let share = percent(workload.found, calls);
        return Some(format!(
            "Only {share:.0}% of the captured calls name a key of the snapshot. Take the two on the same server, and at the same time."
        ));
    }
    let classes = || {
        survey
            .classes
            .0
            .iter()
            .zip(&workload.calls_by_class)
            .filter(|it| it.0.is_changed_by(choice))
    };
    let largest_called = |kind| {
        classes().filter(|it| it.0.kind == kind && *it.1 > 0).map(|it| it.0.limit.entries).max()
    };
    let beyond = classes()
        .filter(|(class, _)| largest_called(class.kind).is_some_and(|it| class.limit.entries > it));
    let keys: u64 = beyond.map(|it| it.0.keys).sum();
    (keys > 0).then(|| format!("{keys} of the keys that change are larger than any that the capture calls, so their cost is unknown."))
}
