//! The report as text.

use super::budget::{HIGHEST_LOAD, NOTICEABLE_NANOS};
use super::findings::{
    Advice, Basis, CommandCost, Findings, LargerSaving, OnStock, RoundTrips, Verdict,
};
use super::settings::lines_of;
use crate::output::{duration, paragraph, percent, size};

/// Every section's text starts in this column.
const INDENT: usize = 10;
/// The report shows only this many of each, so that it fits a screen. The JSON has them all.
const MOST_COMMANDS: usize = 6;
const MOST_KEY_GROUPS: usize = 6;

const TRY_THE_LIBRARY: &str = "Those costs are for a stock server. To see what they would be with this \
    library, build a patched server with apply, and name both servers on tune's command line.";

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
        "Larger savings that exceed the budget (estimates):",
        findings.larger_savings.iter().map(|it| larger_saving(findings, it)),
    );
    if findings.is_for_stock && !findings.larger_savings.is_empty() {
        text += &paragraph("  ", TRY_THE_LIBRARY);
    }
    text += &list("Risks:", findings.risks.iter().cloned());
    text + &list("Notes:", findings.notes.iter().cloned())
}

/// Wraps the paragraphs, and puts the title in the margin of the first.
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

/// A size and its share of the baseline's memory, as in "41.6 MB (13.9%)".
fn share_of_memory(findings: &Findings, bytes: u64) -> String {
    format!("{} ({:.1}%)", size(bytes), percent(bytes, findings.memory.before))
}

fn verdict(findings: &Findings) -> String {
    let server = &findings.server;
    match &findings.verdict {
        Verdict::Unknown(reason) => format!("The best settings for {server} are UNKNOWN. {reason}"),
        Verdict::NothingToSave(reason) => {
            format!("Keep the current settings of {server}. {reason}")
        }
        Verdict::Change(advice) if advice.census.differing > 0 => {
            "Do NOT use these settings: the data is not the same with them.".into()
        }
        Verdict::Change(advice) => {
            let build =
                if findings.is_for_stock { "without this library" } else { "with this library" };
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
    let memory = findings.memory;
    let mut text =
        format!("used_memory is {} with the current settings", size(findings.memory.before));
    if findings.advice().is_some() {
        text += &format!(
            ", and {} afterwards: {} less",
            size(memory.after),
            share_of_memory(findings, memory.saved())
        );
    }
    let expired = findings.expired.map(|it| {
        format!(
            "{:.0}% of the {} that the snapshot records is missing here, since {} of its keys have expired. A newer snapshot may give different advice.",
            it.missing_percent,
            size(it.recorded),
            it.keys
        )
    });
    [text + "."].into_iter().chain(expired).collect()
}

fn cpu(findings: &Findings) -> Vec<String> {
    let budget = findings.budget;
    let mut lines = Vec::new();
    let together = findings.advice().map(|advice| advice.together);
    lines.extend(together.map(|times| {
        let before = duration(times.before);
        let after = duration(times.after);
        format!(
            "The mean call takes {before} now, and {after} afterwards: {:.2} times as long.",
            times.cost()
        )
    }));
    lines.extend(findings.load.map(|load| {
        let afterwards =
            together.map(|it| format!(", and {:.0}% afterwards", 100.0 * load.share * it.cost()));
        let period = match load.is_since_start {
            true => "That is its mean since the server started, so its peaks are higher.".into(),
            false => format!("That was measured over {:.1} s.", load.seconds),
        };
        format!(
            "The main thread uses {:.0}% of a core now{}. {period}",
            100.0 * load.share,
            afterwards.unwrap_or_default()
        )
    }));
    let lowered =
        format!(" (lowered, so as not to take the main thread above {:.0}%)", 100.0 * HIGHEST_LOAD);
    lines.push(format!(
        "The budget is {:.2} times the current CPU time in total{}, and {} times for any command that gets slower by {} or more.",
        budget.total,
        if budget.is_lowered { &lowered } else { "" },
        budget.slowdown,
        duration(NOTICEABLE_NANOS)
    ));
    lines
}

fn commands(advice: &Advice) -> String {
    if advice.commands.is_empty() {
        return String::new();
    }
    let row = |[before, after, cost, on_largest, on_stock, name]: [&str; 6]| {
        let on_stock =
            if advice.on_stock.is_some() { format!(" {on_stock:>9}") } else { String::new() };
        format!("{before:>8} {after:>10} {cost:>8} {on_largest:>12}{on_stock}  {name}")
    };
    let line = |command: &CommandCost| {
        let after = |times: Option<crate::servers::timing::Times>| {
            times.map_or("-".into(), |it| duration(it.after))
        };
        let times = command.times;
        let name = command.operation.to_string();
        let cost = format!("{:.2}", times.cost());
        row([
            &duration(times.before),
            &duration(times.after),
            &cost,
            &after(command.on_largest),
            &after(advice.stock_times(command)),
            &name,
        ])
    };
    let mut lines = vec![
        "The time of one call, without its round trip. The largest increase comes first.".into(),
        row(["now", "afterwards", "cost", "largest keys", "on stock", ""]),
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
        return "These settings are within the budget on stock too, so you need no custom build for them."
            .into();
    }
    let alone = match stock.changes.is_empty() {
        true => "Stock alone saves nothing within this budget.".into(),
        false => format!(
            "Stock alone saves about {} within this budget, with {}. So this library saves a further {}.",
            share_of_memory(findings, stock.saved),
            lines_of(&stock.changes).join(", "),
            share_of_memory(findings, advice.memory.saved().saturating_sub(stock.saved))
        ),
    };
    format!(
        "{alone} If you go back to stock and keep the settings above, it needs {:.2} times the current CPU time.",
        stock.together.cost()
    )
}

fn data(Advice { census, changed_keys, .. }: &Advice) -> String {
    let verdict = match census.differing {
        0 => format!(
            "All {} keys hold the same data, and {changed_keys} of them get a more compact encoding.",
            census.keys
        ),
        differing => format!("DIFFERENT in {differing} of {} keys. The first:", census.keys),
    };
    section("Data:", [verdict]) + &census.listed_differences()
}

fn to_apply(advice: &Advice) -> String {
    format!(
        "Put the settings last in each node's configuration, and restart it: existing keys are packed only when they are loaded. \
         That first load takes {} of CPU time, against {} with the current settings.",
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
                    "They came in {count} round trips, each counted as {} of CPU time.",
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
        "The calls were invented for {commands}, so the costs are estimates. They are assumed to come in long pipelines, so round trips are not counted."
    )
}

fn larger_saving(findings: &Findings, it: &LargerSaving) -> String {
    format!(
        "With {}, you would save {} for {:.2} times the current CPU time. That is refused because, with the safety margin, {}. To allow it: {}",
        lines_of(&it.changes).join(", "),
        share_of_memory(findings, it.saved),
        it.cost,
        it.refusal,
        it.options
    )
}
