//! Warnings about what could go wrong with the advice. They are written to the configuration file
//! too, so no sentence here may hold a key name or anything else from the operator's data.

use super::findings::Advice;
use super::settings::Choice;
use super::size_class::SizeClass;
use super::study::Study;
use crate::output::{percent, size, some_of};
use crate::servers::catalogue::Kind;

/// Keys that are near a limit get a warning if they are this share of their type's changed keys.
const MANY: f64 = 0.1;
/// If a smaller share of the captured calls name a key of the snapshot, the capture may have been
/// taken on other data.
const FEWEST_FOUND: f64 = 0.5;

pub fn all(study: &Study, advice: Option<&Advice>, choice: &Choice) -> Vec<String> {
    let mut risks = Vec::from_iter(limits_that_break_scripts(study));
    if let Some(advice) = advice {
        risks.extend(gaps_in_the_traffic(study, choice));
        risks.extend(savings_that_do_not_last(study, advice));
        risks.extend(scans(study, choice));
        risks.extend(near_limits(study, choice));
    }
    risks.extend(study.long_values.risks(&study.survey, choice));
    risks
}

fn limits_that_break_scripts(study: &Study) -> Option<String> {
    let lines = study.survey.settings.lines_that_break_scripts();
    (!lines.is_empty()).then(|| {
        format!(
            "Your current `{}` lets a scan return 8,000 values at once, and a Lua script that calls unpack() on so many fails. The advice does not lower it.",
            lines.join("`, and `")
        )
    })
}

fn gaps_in_the_traffic(study: &Study, choice: &Choice) -> Option<String> {
    let workload = &study.workload;
    let Some(calls) = workload.capture.as_ref().map(|it| it.len()).filter(|&calls| calls > 0)
    else {
        return Some("The costs are estimates, from invented calls that use every key equally often. Capture your traffic to measure the real costs.".into());
    };
    if (workload.found as f64) < FEWEST_FOUND * calls as f64 {
        return Some(format!(
            "Only {:.0}% of the captured calls name a key of the snapshot. Take the traffic and the snapshot from the same server, at the same time.",
            percent(workload.found, calls)
        ));
    }
    let classes = study.survey.classes.list.iter().zip(&workload.calls_by_class);
    let changed = classes.filter(|(class, _)| class.is_changed_by(choice));
    let largest_called = |kind: Kind| {
        let called = changed.clone().filter(|&(class, &calls)| class.kind == kind && calls > 0);
        called.map(|(class, _)| class.limit.most_entries()).max()
    };
    let is_beyond = |class: &SizeClass| {
        largest_called(class.kind).is_some_and(|it| class.limit.most_entries() > it)
    };
    let keys: u64 = changed
        .clone()
        .filter(|(class, _)| is_beyond(class))
        .map(|(class, _)| class.keys.total.keys)
        .sum();
    (keys > 0).then(|| format!("{keys} of the keys that change are larger than any that the capture calls, so their cost is unknown."))
}

fn savings_that_do_not_last(study: &Study, advice: &Advice) -> Option<String> {
    (percent(advice.undone, advice.memory.before) >= 1.0).then(|| {
        let kinds = some_of(study.unpacked_types.iter().map(|kind| kind.plural().into()));
        let keys = if kinds.is_empty() { "keys".into() } else { kinds };
        format!(
            "A restart saves {} more than the saving shown, but your calls take that back: they remove packed {keys}, or unpack \
             them, as SORT and long values do. Over a longer time than the capture covers, they may take back more.",
            size(advice.undone)
        )
    })
}

fn scans(study: &Study, choice: &Choice) -> Option<String> {
    let scan = |(kind, name): (Kind, &str)| {
        let changed = study.survey.classes.changed_by(choice).filter(|class| class.kind == kind);
        let most = changed.map(|class| class.most_entries).max()?;
        let is_more =
            study.survey.settings.current(kind).is_none_or(|current| most > current.entries);
        is_more.then(|| format!("{name} up to {most} entries"))
    };
    let scans = [(Kind::Hash, "HSCAN"), (Kind::SortedSet, "ZSCAN"), (Kind::Set, "SSCAN")];
    let scans = Vec::from_iter(scans.into_iter().filter_map(scan)).join(", ");
    (!scans.is_empty())
        .then(|| format!("A scan returns a packed key whole, whatever its COUNT: {scans}."))
}

fn near_limits(study: &Study, choice: &Choice) -> Option<String> {
    let mut parts = Vec::new();
    for (kind, limit) in choice.iter().filter(|&(kind, _)| kind != Kind::List) {
        let current = study.survey.settings.current(kind).unwrap_or_default();
        let mut keys = 0;
        let mut full = 0;
        let mut long = 0;
        for class in study.survey.classes.changed_by(choice).filter(|class| class.kind == kind) {
            let own = class.limit;
            let is_top = if own.entries > 0 {
                own.entries == limit.entries
            } else {
                own.integers == limit.integers
            };
            keys += class.keys.total.keys;
            full +=
                if is_top && own.most_entries() > current.entries { class.nearly_full } else { 0 };
            long += if own.value == limit.value && own.value > current.value {
                class.nearly_too_long
            } else {
                0
            };
        }
        for (near, bound) in [
            (full, "the limit on entries".into()),
            (long, format!("values of {} bytes", limit.value)),
        ] {
            if near as f64 >= MANY * keys as f64 {
                parts.push(format!("{near} {} are near {bound}", kind.plural()));
            }
        }
    }
    (!parts.is_empty()).then(|| {
        format!("{}. A key that grows past a limit is unpacked again.", parts.join(", and "))
    })
}
