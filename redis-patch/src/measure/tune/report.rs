//! What the operator reads.

use super::budget::{HIGHEST_LOAD, NOTICEABLE};
use super::findings::{
    Advice, Basis, CommandCost, Findings, LargerSaving, OnStock, RoundTrips, Verdict,
};
use super::settings::lines_of;
use crate::output::{duration, paragraph, percent, size};

/// Every section's text starts in this column.
const INDENT: usize = 10;
/// So that the report fits a screen. The JSON has them all.
const MOST_COMMANDS: usize = 6;
const MOST_KEY_GROUPS: usize = 6;

pub fn text(findings: &Findings) -> String {
    let mut text = section("Verdict:", [verdict(findings)]);
    let advice = findings.advice();
    text.extend(advice.map(settings));
    text += &section("Memory:", memory(findings));
    text += &section("CPU:", cpu(findings));
    if let Some(advice) = advice {
        text += &commands(advice);
        text += &key_groups(advice);
        text += &section("Stock:", advice.on_stock.iter().map(|it| on_stock(findings, advice, it)));
        text += &data(advice);
        text += &section("To apply:", [to_apply(advice)]);
    }
    text += &section("Traffic:", [traffic(&findings.basis)]);
    text += &list(
        "Larger savings, which are estimates and break the budget:",
        findings.larger_savings.iter().map(|it| larger_saving(findings, it)),
    );
    text += &list("Risks:", findings.risks.iter().cloned());
    text + &list("Notes:", findings.notes.iter().cloned())
}

/// The title stands before the first paragraph.
fn section(title: &str, paragraphs: impl IntoIterator<Item = String>) -> String {
    let titles = [title].into_iter().chain(std::iter::repeat(""));
    titles
        .zip(paragraphs)
        .map(|(title, text)| paragraph(&format!("{title:INDENT$}"), &text))
        .collect()
}

/// Like a section, for lines that are not to be wrapped.
fn table(title: &str, lines: impl IntoIterator<Item = String>) -> String {
    let titles = [title].into_iter().chain(std::iter::repeat(""));
    titles.zip(lines).map(|(title, line)| format!("{title:INDENT$}{}\n", line.trim_end())).collect()
}

fn list(title: &str, items: impl Iterator<Item = String>) -> String {
    let items = String::from_iter(items.map(|item| paragraph("  - ", &item)));
    if items.is_empty() { items } else { format!("\n{title}\n{items}") }
}

/// As in "41.6 MB (13.9%)".
fn share_of_memory(findings: &Findings, bytes: u64) -> String {
    format!("{} ({:.1}%)", size(bytes), percent(bytes, findings.memory.before))
}

fn verdict(findings: &Findings) -> String {
    let server = &findings.server;
    match &findings.verdict {
        Verdict::Unknown(reason) => format!("UNKNOWN, on {server}. {reason}"),
        Verdict::NothingToSave(reason) => format!("Keep your settings, on {server}. {reason}"),
        Verdict::Change(advice) if advice.census.differing > 0 => {
            "Do NOT use these settings: the data is not the same with them.".into()
        }
        Verdict::Change(advice) => {
            let build = if findings.is_for_stock { "as it is" } else { "with this library" };
            let cpu = match (100.0 * (advice.together.cost() - 1.0)).round() {
                more @ 1.0.. => format!("for {more}% more CPU"),
                less @ ..=-1.0 => format!("and {}% less CPU", -less),
                _ => "for the same CPU".into(),
            };
            let saved = percent(advice.memory.saved(), advice.memory.before);
            format!(
                "With the settings below, {server} {build} needs {saved:.0}% less memory, {cpu}."
            )
        }
    }
}

fn settings(advice: &Advice) -> String {
    let width = advice.changes.iter().map(|it| it.name.len()).max().unwrap_or(0);
    table(
        "Settings:",
        advice.changes.iter().map(|it| format!("{:width$}  {} -> {}", it.name, it.old, it.new)),
    )
}

fn memory(findings: &Findings) -> Vec<String> {
    let (memory, mut text) =
        (findings.memory, format!("used_memory is {} today", size(findings.memory.before)));
    if findings.advice().is_some() {
        text += &format!(
            ", and {} afterwards: {} less",
            size(memory.after),
            share_of_memory(findings, memory.saved())
        );
    }
    let expired = findings.expired.map(|it| {
        format!(
            "{:.0}% of the {} that the snapshot records is missing here, since {} of its keys have expired. A fresh snapshot may give other advice.",
            it.missing_percent,
            size(it.recorded),
            it.keys
        )
    });
    [text + "."].into_iter().chain(expired).collect()
}

fn cpu(findings: &Findings) -> Vec<String> {
    let (budget, mut lines) = (findings.budget, Vec::new());
    let together = findings.advice().map(|advice| advice.together);
    lines.extend(together.map(|times| {
        let (before, after) = (duration(times.before), duration(times.after));
        format!(
            "The mean call costs {before} today, and {after} afterwards: {:.2} times as much.",
            times.cost()
        )
    }));
    lines.extend(findings.load.map(|load| {
        let afterwards =
            together.map(|it| format!(", and {:.0}% afterwards", 100.0 * load.share * it.cost()));
        let period = match load.is_since_start {
            true => "That is its mean since it started, so its peaks are higher.".into(),
            false => format!("That was measured over {:.1} s.", load.seconds),
        };
        format!(
            "The main thread uses {:.0}% of a core today{}. {period}",
            100.0 * load.share,
            afterwards.unwrap_or_default()
        )
    }));
    let lowered =
        format!(" (lowered, so as not to take the main thread above {:.0}%)", 100.0 * HIGHEST_LOAD);
    lines.push(format!(
        "The budget is {:.2} times today's CPU in all{}, and {} times for a command that gets {} or more slower.",
        budget.total,
        if budget.is_lowered { &lowered } else { "" },
        budget.slowdown,
        duration(NOTICEABLE)
    ));
    lines
}

fn commands(advice: &Advice) -> String {
    if advice.commands.is_empty() {
        return String::new();
    }
    let row = |[today, after, multiple, on_largest, on_stock, name]: [&str; 6]| {
        let on_stock =
            if advice.on_stock.is_some() { format!(" {on_stock:>9}") } else { String::new() };
        format!("{today:>8} {after:>10} {multiple:>8} {on_largest:>12}{on_stock}  {name}")
    };
    let line = |command: &CommandCost| {
        let after = |times: Option<crate::servers::timing::Times>| {
            times.map_or("-".into(), |it| duration(it.after))
        };
        let (times, name) = (command.times, command.operation.to_string());
        let multiple = format!("{:.2}", times.cost());
        row([
            &duration(times.before),
            &duration(times.after),
            &multiple,
            &after(command.on_largest),
            &after(advice.stock_times(command)),
            &name,
        ])
    };
    let mut lines = vec![
        "The time of one call, without its round trip. Those that lose most come first.".into(),
        row(["today", "afterwards", "multiple", "largest keys", "on stock", ""]),
    ];
    lines.extend(advice.commands.iter().take(MOST_COMMANDS).map(line));
    lines.extend(
        advice.commands.get(MOST_COMMANDS + 1..).map(|rest| format!("and {} more", rest.len() + 1)),
    );
    table("Commands:", lines)
}

fn key_groups(advice: &Advice) -> String {
    let lines = advice.key_groups.iter().take(MOST_KEY_GROUPS).map(|group| {
        let name = if group.pattern == "*" && advice.key_groups.len() > 1 {
            "(others)"
        } else {
            &group.pattern
        };
        format!("{:>8} from {:>7} keys  {name}", size(group.saved), group.keys)
    });
    table("Saved by:", lines)
}

fn on_stock(findings: &Findings, advice: &Advice, stock: &OnStock) -> String {
    if stock.changes == advice.changes {
        return "Stock alone can afford these settings too, so you need no custom build for them."
            .into();
    }
    let alone = match stock.changes.is_empty() {
        true => "Stock alone saves nothing within this budget.".into(),
        false => format!(
            "Stock alone saves about {} within this budget, with {}. So this library adds {}.",
            share_of_memory(findings, stock.saved),
            lines_of(&stock.changes).join(", "),
            share_of_memory(findings, advice.memory.saved().saturating_sub(stock.saved))
        ),
    };
    format!(
        "{alone} If you go back to stock and keep the settings above, it needs {:.2} times today's CPU.",
        stock.together.cost()
    )
}

fn data(Advice { census, changed_keys, .. }: &Advice) -> String {
    let verdict = match census.differing {
        0 => format!(
            "The same in all {} keys, of which {changed_keys} are stored more tightly.",
            census.keys
        ),
        differing => format!("DIFFERENT in {differing} of {} keys. The first:", census.keys),
    };
    section("Data:", [verdict]) + &census.listed_differences()
}

fn to_apply(advice: &Advice) -> String {
    format!(
        "Put the settings last in each node's configuration, and restart it: a table is packed only when it is loaded. That first load takes {} of CPU, against {} today.",
        duration(advice.first_load.after),
        duration(advice.first_load.before)
    )
}

fn traffic(basis: &Basis) -> String {
    let commands = match basis {
        Basis::Capture {
            calls,
            found,
            round_trips: RoundTrips { count, nanoseconds, uncounted_because },
            ..
        } => {
            let round_trips = match uncounted_because {
                Some(reason) => format!("Round trips are not counted, since {reason}."),
                None if *count == 0 => "They show no round trip.".into(),
                None => format!(
                    "They came in {count} round trips, which count {} each.",
                    duration(nanoseconds / *count as f64)
                ),
            };
            return format!(
                "{calls} captured calls, of which {:.0}% name a key of the snapshot. {round_trips}",
                percent(*found, *calls)
            );
        }
        Basis::Commandstats => "the commands in your statistics",
        Basis::UsualCommands => "the usual commands",
    };
    format!(
        "Invented calls of {commands}, so these costs are estimates. They are taken to come in long pipelines, with no round trips."
    )
}

fn larger_saving(findings: &Findings, it: &LargerSaving) -> String {
    format!(
        "{} in all, for {:.2} times today's CPU, with {}. It is refused because {}. To allow it: {}",
        share_of_memory(findings, it.saved),
        it.cost,
        lines_of(&it.changes).join(", "),
        it.refusal,
        it.options
    )
}
