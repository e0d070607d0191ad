//! The report, for a program. Each cost is a multiple of today's.

use serde_json::{Value, json};

use super::chart::Point;
use super::findings::{Advice, Findings};
use super::report::percent;
use super::search::Step;
use super::trial::Cost;
use crate::output::rounded;

pub fn of(findings: &Findings) -> Value {
    let ([before, after], advice) = (findings.memory, findings.advice.as_ref().ok());
    let saved = before.saturating_sub(after);
    json!({
        "server": findings.server,
        "max_slowdown": findings.budget.slowdown,
        "settings": advice.map_or(&[][..], |it| &it.lines),
        "reason": findings.advice.as_ref().err(),
        "memory": {"before": before, "after": after, "saved_percent": rounded(percent(saved, before))},
        "data": advice.map(|it| it.census.to_json()),
        "changed_keys": advice.map_or(0, |it| it.trial.changed_keys),
        "commands": Value::from_iter(advice.iter().flat_map(|it| it.trial.costs.iter().map(|cost| command(cost, it)))),
        "together": advice.map(|it| json!({"cost": rounded(it.trial.together), "stock_cost": rounded(it.on_stock.together)})),
        "next_steps": Value::from_iter(findings.next_steps.iter().map(step)),
        "back_to_stock": advice.map(|it| json!({"cost": rounded(it.on_stock.together), "or_bytes": saved})),
        "curve": Value::from_iter(findings.curve.iter().map(point)),
        "not_timed": findings.mix.untimed_to_json(),
        "notes": findings.notes,
    })
}

fn command(cost: &Cost, advice: &Advice) -> Value {
    json!({
        "command": cost.command.name(),
        "timed_as": cost.command.template,
        "counted": cost.is_used,
        "keys": cost.keys,
        "today_ns": cost.timing.nanoseconds[0].round() as u64,
        "cost": rounded(cost.cost()),
        "spread": cost.timing.quartiles.map(rounded),
        "cost_on_largest": rounded(cost.on_largest),
        "stock_cost": advice.on_stock.of(cost.command).map(|it| rounded(it.cost())),
    })
}

fn step(step: &Step) -> Value {
    json!({
        "settings": step.lines,
        "further_bytes": step.further_saving,
        "worst": step.worst.map(|(command, cost)| json!({"command": command.name(), "cost": rounded(cost)})),
        "together": rounded(step.together),
    })
}

fn point(point: &Point) -> Value {
    json!({
        "settings": point.lines,
        "bytes": point.memory,
        "stock_cost": rounded(point.together[0]),
        "cost": rounded(point.together[1]),
    })
}
