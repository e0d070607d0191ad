//! The report, for a program. Each cost is a multiple of today's.

use serde_json::{Value, json};

use super::costs::Cost;
use super::findings::{Advice, Basis, Findings, Point};
use super::reasons;
use super::search::steps::Step;
use super::worst_keys::KeyCost;
use crate::output::{percent, rounded};
use crate::traffic::mix::untimed_to_json;

pub fn of(findings: &Findings) -> Value {
    let (memory, advice) = (findings.memory, findings.advice.as_ref().ok());
    let share = |bytes| rounded(percent(bytes, memory.before));
    let traffic = if let Basis::Capture { json, .. } = &findings.basis { Some(json) } else { None };
    let seconds = |nanoseconds: f64| rounded(nanoseconds / 1e9);
    json!({
        "server": findings.server,
        "max_slowdown": findings.budget.slowdown,
        "max_total": findings.budget.total,
        "settings": advice.map_or(&[][..], |it| &it.lines),
        "reason": findings.advice.as_ref().err(),
        "memory": {"before": memory.before, "after": memory.after, "saved_percent": share(memory.saved())},
        "stock_alone": advice.and_then(|it| it.stock.as_ref()).map(|it| json!({"settings": it.lines, "saved_percent": share(it.saving)})),
        "data": advice.map(|it| it.census.to_json()),
        "changed_keys": advice.map_or(0, |it| it.changed_keys),
        "commands": Value::from_iter(advice.iter().flat_map(|it| it.commands().into_iter().map(|cost| command(cost, it)))),
        "together": advice.map(|it| json!({"cost": rounded(it.effect.together), "stock_cost": rounded(it.on_stock().together)})),
        "traffic": traffic,
        "noisy": findings.is_noisy,
        "first_restart": advice.map(|it| json!({"today_seconds": seconds(it.first_start.before), "seconds": seconds(it.first_start.after)})),
        "next_steps": Value::from_iter(findings.next_steps.iter().map(|(lines, it)| step(lines, it))),
        "back_to_stock": advice.map(|it| json!({"cost": rounded(it.on_stock().together), "or_bytes": memory.saved()})),
        "curve": Value::from_iter(findings.curve.iter().map(point)),
        "not_timed": untimed_to_json(&findings.untimed),
        "warnings": findings.warnings,
        "notes": findings.notes,
    })
}

fn command(cost: &Cost, advice: &Advice) -> Value {
    let (operation, spread) = (cost.operation, cost.timing.spread);
    let worst_key = |it: &KeyCost| json!({"key": it.name, "database": it.database, "cost": rounded(it.times().cost())});
    json!({
        "command": operation.name,
        "timed_as": operation.invented_as.unwrap_or(operation.name),
        "counted": cost.is_counted(),
        "keys": cost.keys,
        "today_ns": cost.timing.times.before.round() as u64,
        "cost": rounded(cost.cost()),
        "spread": [rounded(spread.low), rounded(spread.high)],
        "cost_on_largest": rounded(cost.on_largest),
        "worst_key": advice.worst_keys.dearest(operation).map(worst_key),
        "stock_cost": advice.on_stock().of(operation).map(|it| rounded(it.cost())),
    })
}

fn step(lines: &[String], step: &Step) -> Value {
    json!({
        "settings": lines,
        "further_bytes": step.further_saving,
        "worst": step.worst.as_ref().map(|it| json!({"command": it.operation.name, "cost": rounded(it.cost())})),
        "together": rounded(step.together),
        "reason": reasons::for_step(&step.reason),
    })
}

fn point(point: &Point) -> Value {
    json!({
        "settings": point.lines,
        "bytes": point.memory,
        "stock_cost": rounded(point.stock_cost),
        "cost": rounded(point.cost),
    })
}
