//! Why a saving is left, in words.

use super::costs::Operation;
use super::search::WORTHWHILE;
use super::search::budget::Reason;
use super::survey::Survey;
use crate::output::{percent, size, some_of};

/// A budget that allows this cost, as it would be typed.
fn allowing(cost: f64) -> f64 {
    (cost * 10.0).ceil() / 10.0
}

/// With the options that mark one way of calling it, as in "ZRANGE BYSCORE".
pub fn name_of(operation: Operation) -> String {
    let words = operation.invented_as.unwrap_or_default().split(' ');
    let options = words.filter(|word| ["BYSCORE", "BYLEX"].contains(word));
    Vec::from_iter([operation.name].into_iter().chain(options)).join(" ")
}

pub fn for_step(reason: &Reason) -> String {
    match reason {
        &Reason::Slowdown { operation, cost, on_largest, needs } => {
            let more = match operation.name.ends_with("SCAN") {
                true => ", as a scan returns a packed key whole".into(),
                false if on_largest > 1.1 * cost => format!(", and {on_largest:.1} on the largest"),
                false => String::new(),
            };
            format!(
                "{} would cost {cost:.2}{more} (with margins, --max-slowdown {} allows it)",
                name_of(operation),
                allowing(needs)
            )
        }
        &Reason::LargestKeys { operation, cost } => {
            format!("{} would cost {cost:.2} on the few keys that it adds", name_of(operation))
        }
        &Reason::Total { cost, needs } => {
            format!(
                "all calls together would cost {cost:.2} (with margins, --max-total {} allows it)",
                allowing(needs)
            )
        }
        Reason::Untimed(names) => format!(
            "{} could not be timed, and may touch these keys",
            some_of(names.iter().cloned())
        ),
        Reason::UnknownTraffic => {
            "your figures name no command on this type or any other, so its cost is unknown".into()
        }
        Reason::FailedTrials => {
            "its estimate is not trusted, as higher limits failed their trials".into()
        }
        Reason::TooLittle => format!("it saves under {}% in all", 100.0 * WORTHWHILE),
        Reason::Untried => "it is too close to the budget for a trial to have allowed it".into(),
    }
}

pub fn on_expiring_fields(survey: &Survey) -> Option<String> {
    let keys = survey.with_expiring_fields;
    (keys > 0).then(|| format!("{keys} hashes are tables because their fields expire, and on this server no limit packs those."))
}

pub fn for_no_advice(survey: &Survey, memory: u64, in_doubt: Option<u64>) -> String {
    if let Some(saving) = in_doubt {
        return format!(
            "This machine was too busy to tell whether a saving of {} ({:.0}%) is within the budget. Run this again on a quiet one.",
            size(saving),
            percent(saving, memory)
        );
    }
    let keys: u64 = survey.classes.0.iter().map(|class| class.keys).sum();
    let most = survey.classes.saving(&survey.classes.all());
    let (saving, share) = (size(most), percent(most, memory));
    if keys > 0 && share < 100.0 * WORTHWHILE {
        return format!(
            "Higher limits would change {keys} keys, and save only {saving} ({share:.1}%)."
        );
    } else if keys > 0 {
        return format!(
            "Higher limits could save up to {saving} ({share:.0}%), but none that save as much as 1% are within the budget."
        );
    }
    let large = survey.too_large;
    let large = (large > 0).then(|| format!("{large} keys above today's limits are too large for any limit that would be quick enough."));
    match Vec::from_iter(on_expiring_fields(survey).into_iter().chain(large)).join(" ") {
        none if none.is_empty() => "No hash, set or sorted set is above today's limits, and no list would shrink by compression.".into(),
        reasons => reasons,
    }
}
