//! The report as JSON. docs/memory.md describes every key. "today" in a key means the baseline.

use serde_json::{Value, json};

use super::findings::{Advice, Basis, CommandCost, Findings, KeyGroup, LargerSaving, Verdict};
use super::settings::{Change, lines_of};
use crate::measure::traffic::mix::untimed_to_json;
use crate::output::{percent, rounded};

pub fn of(findings: &Findings) -> Value {
    let memory = findings.memory;
    let advice = findings.advice();
    let share = |bytes| rounded(percent(bytes, memory.before));
    let (verdict, reason) = match &findings.verdict {
        Verdict::Change(advice) if advice.census.differing > 0 => ("data_differs", None),
        Verdict::Change(_) => ("change", None),
        Verdict::NothingToSave(reason) => ("nothing_to_save", Some(reason)),
        Verdict::Unknown(reason) => ("unknown", Some(reason)),
    };
    let changes = advice.map_or(&[][..], |it| &it.changes);
    let change = |it: &Change| json!({"setting": it.name, "old": it.old, "new": it.new});
    let key_group = |it: &KeyGroup| json!({"pattern": it.pattern, "keys": it.keys, "saved_percent": share(it.saved)});
    let larger_saving = |it: &LargerSaving| json!({"settings": lines_of(&it.changes), "saved_percent": share(it.saved), "cost": rounded(it.cost), "refusal": it.refusal, "options": it.options});
    json!({
        "verdict": verdict,
        "reason": reason,
        "server": findings.server,
        "budget": {"max_total": rounded(findings.budget.total), "max_slowdown": findings.budget.slowdown},
        "settings": lines_of(changes),
        "changes": Value::from_iter(changes.iter().map(change)),
        "memory": {
            "before": memory.before,
            "after": memory.after,
            "saved_percent": share(memory.saved()),
            "missing_percent": findings.expired.map(|it| rounded(it.missing_percent)),
        },
        "together": advice.map(together),
        "core_percent": findings.load.map(|load| json!({
            "today": rounded(100.0 * load.share),
            "afterwards": advice.map(|it| rounded(100.0 * load.share * it.together.cost())),
        })),
        "commands": Value::from_iter(advice.iter().flat_map(|advice| advice.commands.iter().map(|it| command(it, advice)))),
        "key_groups": Value::from_iter(advice.iter().flat_map(|it| &it.key_groups).map(key_group)),
        "changed_keys": advice.map_or(0, |it| it.changed_keys),
        "stock_alone": advice.and_then(|it| it.on_stock.as_ref()).map(|it| json!({"settings": lines_of(&it.changes), "saved_percent": share(it.saved)})),
        "data": advice.map(|it| it.census.to_json()),
        "first_load": advice.map(|it| json!({"today_seconds": rounded(it.first_load.before / 1e9), "seconds": rounded(it.first_load.after / 1e9)})),
        "larger_savings": Value::from_iter(findings.larger_savings.iter().map(larger_saving)),
        "traffic": traffic(&findings.basis),
        "not_timed": untimed_to_json(&findings.untimed),
        "risks": findings.risks,
        "notes": findings.notes,
    })
}

fn microseconds(nanoseconds: f64) -> f64 {
    rounded(nanoseconds / 1e3)
}

fn together(advice: &Advice) -> Value {
    json!({
        "cost": rounded(advice.together.cost()),
        "today_us": microseconds(advice.together.before),
        "afterwards_us": microseconds(advice.together.after),
        "stock_cost": advice.on_stock.as_ref().map(|it| rounded(it.together.cost())),
    })
}

fn command(command: &CommandCost, advice: &Advice) -> Value {
    json!({
        "command": command.operation.to_string(),
        "cost": rounded(command.times.cost()),
        "today_us": microseconds(command.times.before),
        "afterwards_us": microseconds(command.times.after),
        "largest_keys_us": command.on_largest.map(|it| microseconds(it.after)),
        "stock_us": advice.stock_times(command).map(|it| microseconds(it.after)),
    })
}

fn traffic(basis: &Basis) -> Option<Value> {
    let Basis::Capture { json, round_trips, .. } = basis else { return None };
    let mut traffic = json.clone();
    traffic["round_trips"] = round_trips.count.into();
    traffic["round_trip_us"] =
        microseconds(round_trips.nanoseconds / round_trips.count.max(1) as f64).into();
    Some(traffic)
}
