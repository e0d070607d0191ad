//! What the operator reads.

use super::costs::{Cost, Usage};
use super::findings::{Advice, Basis, Findings, OnStock};
use super::reasons::{self, name_of};
use crate::output::{paragraph, percent, size};

const INDENT: &str = "          ";
/// So that the report fits a screen. The JSON has them all.
const MOST_COMMANDS: usize = 5;
const MOST_STEPS: usize = 4;

pub fn text(findings: &Findings) -> String {
    let mut text = match &findings.advice {
        Ok(advice) => settings(findings, advice) + &costs(findings, advice),
        Err(reason) => {
            let verdict =
                if findings.is_undecided { "UNKNOWN" } else { "nothing is worth changing" };
            paragraph("Settings: ", &format!("{verdict}. {reason}"))
                + &format!(
                    "Memory:   {} today, on {}\n",
                    size(findings.memory.before),
                    findings.server
                )
        }
    };
    if findings.advice.is_ok() || !findings.next_steps.is_empty() {
        text += &paragraph("Traffic:  ", &basis(&findings.basis));
    }
    let steps = findings.next_steps.iter().take(MOST_STEPS).map(|(lines, step)| {
        let (saving, share) =
            (size(step.further_saving), percent(step.further_saving, findings.memory.before));
        format!(
            "{}: {saving} ({share:.1}%) more, but {}",
            lines.join(", "),
            reasons::for_step(&step.reason)
        )
    });
    text += &section("Next up:  ", steps);
    text += &section("Warning:  ", findings.warnings.iter().cloned());
    if let Ok(advice) = &findings.advice {
        text.extend(
            advice.stock.iter().map(|stock| paragraph("Rollback: ", &going_back(findings, stock))),
        );
        text += "To apply: restart each node with these settings. A table is packed only when it is loaded.\n";
    }
    text + &section("Note:     ", findings.notes.iter().cloned())
}

fn section(lead: &str, paragraphs: impl Iterator<Item = String>) -> String {
    paragraphs
        .enumerate()
        .map(|(at, text)| paragraph(if at == 0 { lead } else { INDENT }, &text))
        .collect()
}

fn settings(
    findings: &Findings,
    Advice { lines, census, changed_keys, stock, .. }: &Advice,
) -> String {
    let Findings { server, memory, .. } = findings;
    let build = if findings.is_for_stock { "as it is" } else { "with this library" };
    let mut text = format!("Settings: for {server} {build}, at the end of your configuration\n");
    text.extend(lines.iter().map(|line| format!("{INDENT}{line}\n")));
    let share = |bytes| format!("{} ({:.1}%)", size(bytes), percent(bytes, memory.before));
    let (before, after) = (size(memory.before), size(memory.after));
    text += &format!(
        "Memory:   {before} today, {after} with them: {} less used_memory\n",
        share(memory.saved())
    );
    text.extend(stock.iter().map(|OnStock { lines: own, saving, .. }| {
        let verdict = match memory.saved().saturating_sub(*saving) {
            _ if own == lines => {
                "stock alone can afford these settings too, so you need no custom build for them"
                    .into()
            }
            _ if own.is_empty() => {
                "stock alone saves nothing within this budget, so this library adds all of that"
                    .into()
            }
            added => format!(
                "stock alone saves about {} within this budget, so this library adds {}",
                share(*saving),
                share(added)
            ),
        };
        paragraph("Stock:    ", &verdict)
    }));
    text + &match census.differing {
        0 => format!(
            "Data:     the same in all {} keys, of which {changed_keys} are stored more tightly\n",
            census.keys
        ),
        differing => format!(
            "Data:     DIFFERENT in {differing} of {} keys. The first:\n{}",
            census.keys,
            census.listed_differences()
        ),
    }
}

fn costs(findings: &Findings, advice: &Advice) -> String {
    let budget = findings.budget.slowdown;
    let mut text = format!(
        "Cost:     server CPU on those keys, as a multiple of today's (the budget is {budget})\n"
    );
    let row = |name: &str, today: &str, patched: &str, stock: &str, rest: &str| {
        let patched = if findings.is_for_stock { String::new() } else { format!(" {patched:>8}") };
        format!("{INDENT}{name:<17} {today:>9}{patched} {stock:>6}  {rest}").trim_end().to_owned()
            + "\n"
    };
    text += &row("command", "today, ns", "patched", "stock", "on the worst key");
    let line = |cost: &&Cost| {
        let stock = advice
            .on_stock()
            .of(cost.operation)
            .map_or("-".into(), |it| format!("{:.2}", it.cost()));
        let worst = advice.worst_keys.dearest(cost.operation);
        let rest = match worst {
            _ if cost.operation.usage == Usage::Unused => {
                "not counted: not known to be in use".into()
            }
            _ if cost.is_rare => "not counted: too rare to matter".into(),
            _ if cost.is_on_other_keys => "on keys that keep their encoding".into(),
            Some(key) => format!("{:5.2} \"{}\"", key.times().cost(), key.name),
            None => "unknown".into(),
        };
        let (today, patched) =
            (format!("{:.0}", cost.timing.times.before), format!("{:.2}", cost.cost()));
        row(&name_of(cost.operation), &today, &patched, &stock, &rest)
    };
    // One that is not in use is worth its line only if it would break the budget.
    let mut commands = advice.commands();
    commands.retain(|it| it.operation.usage != Usage::Unused || it.cost() > budget);
    let mut counted = 0;
    let is_shown = |cost: &&&Cost| {
        counted += usize::from(cost.is_counted());
        counted <= MOST_COMMANDS
    };
    let shown = commands.iter().take_while(is_shown).count();
    text.extend(commands[..shown].iter().map(line));
    if let rest @ [dearest, ..] = &commands[shown..] {
        text += &format!("{INDENT}and {} more, none above {:.2}\n", rest.len(), dearest.cost());
    }
    let calls = if matches!(findings.basis, Basis::UsualCommands) {
        "the usual commands"
    } else {
        "your calls"
    };
    let on_stock = advice
        .stock
        .as_ref()
        .map(|it| format!("; on stock they would cost {:.2}", it.effect.together));
    text + &format!(
        "Together: {calls} cost {:.2} of today's on all keys{}\n",
        advice.effect.together,
        on_stock.unwrap_or_default()
    )
}

fn basis(basis: &Basis) -> String {
    let commands = match basis {
        &Basis::Capture { calls, found, .. } => {
            return format!(
                "{calls} captured calls, of which {:.0}% name a key of the snapshot",
                percent(found, calls)
            );
        }
        Basis::Commandstats => "your commands",
        Basis::UsualCommands => "the usual commands",
    };
    format!(
        "these costs are estimates, from invented requests for {commands}, with every key equally busy. For true ones, save some `redis-cli monitor` and give it as --traffic FILE."
    )
}

fn going_back(findings: &Findings, stock: &OnStock) -> String {
    let worst = stock
        .effect
        .counted()
        .next()
        .map(|it| format!(", and {:.2} for {}", it.cost(), name_of(it.operation)));
    format!(
        "stock with these settings costs {:.2} in all{}. Without them it needs the {} again.",
        stock.effect.together,
        worst.unwrap_or_default(),
        size(findings.memory.saved())
    )
}
