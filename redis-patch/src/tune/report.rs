//! What the operator reads, and the file to include.

use super::findings::{Advice, Findings};
use super::search::{Step, WORTHWHILE};
use super::survey::Survey;
use super::trial::Cost;
use crate::Result;
use crate::output::{SIGNATURE, paragraph, plain, size};
use crate::servers::server::Server;

const INDENT: &str = "          ";

/// As in "Redis 8.6.3".
pub fn name_of(server: &mut Server) -> Result<String> {
    for (name, field) in
        [("Valkey", "valkey_version"), ("Redict", "redict_version"), ("Redis", "redis_version")]
    {
        match server.info(field)? {
            version if version.is_empty() => {}
            version => return Ok(format!("{name} {}", plain(&version))),
        }
    }
    Ok("this server".into())
}

pub fn percent(part: u64, whole: u64) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}

/// For when there is no advice.
pub fn why_nothing(survey: &Survey, memory: u64) -> String {
    let bands = Vec::from_iter(survey.bands.iter().filter(|band| band.reach.is_some()));
    let keys: u64 = bands.iter().map(|band| band.group.population).sum();
    let most = bands.iter().map(|band| band.saving.max(0) as u64).sum::<u64>();
    match (keys, survey.too_large) {
        (0, 0) => "No hash, set or sorted set is above today's limits, and no list would shrink by compression.".into(),
        (0, large) => format!("The {large} keys above today's limits are too large for any limit that would be quick enough."),
        _ if (most as f64) < WORTHWHILE * memory as f64 => {
            format!("Higher limits would change {keys} keys, and save only {} ({:.1}%).", size(most), percent(most, memory))
        }
        _ => format!(
            "Higher limits could save up to {} ({:.0}%), but none that save as much as 1% are within the budget.",
            size(most),
            percent(most, memory)
        ),
    }
}

pub fn text(findings: &Findings) -> String {
    let [before, _] = findings.memory;
    let mut text = match &findings.advice {
        Ok(advice) => settings(findings, advice) + &costs(findings, advice),
        Err(reason) => {
            paragraph("Settings: ", &format!("nothing is worth changing. {reason}"))
                + &format!("Memory:   {} today, on {}\n", size(before), findings.server)
        }
    };
    for (number, step) in findings.next_steps.iter().enumerate() {
        text +=
            &paragraph(if number == 0 { "Next up:  " } else { INDENT }, &next_step(step, before));
    }
    if let Ok(advice) = &findings.advice {
        text += &paragraph("Rollback: ", &going_back(findings, advice));
        text += &paragraph(
            "To apply: ",
            "a table is packed only when it is loaded, so restart the server or fail over to a new replica. Settings are not replicated: give them to every node.",
        );
    }
    text + &String::from_iter(findings.notes.iter().map(|note| paragraph("Note:     ", note)))
}

fn settings(
    Findings { server, memory: [before, after], .. }: &Findings,
    Advice { lines, census, trial, .. }: &Advice,
) -> String {
    let mut text =
        format!("Settings: for {server} with this library, at the end of your configuration\n");
    text.extend(lines.iter().map(|line| format!("{INDENT}{line}\n")));
    let saved = before.saturating_sub(*after);
    text += &format!(
        "Memory:   {} today, {} with them: {} ({:.1}%) less used_memory\n",
        size(*before),
        size(*after),
        size(saved),
        percent(saved, *before)
    );
    text + &match census.differing {
        0 => format!(
            "Data:     the same in all {} keys, of which {} are stored more tightly\n",
            census.keys, trial.changed_keys
        ),
        differing => format!(
            "Data:     DIFFERENT in {differing} of {} keys. The first:\n{}",
            census.keys,
            census.listed_differences()
        ),
    }
}

fn costs(findings: &Findings, Advice { trial, on_stock, .. }: &Advice) -> String {
    let mut text = format!(
        "Cost:     server CPU on those keys, as a multiple of today's (the budget is {})\n",
        findings.budget.slowdown
    );
    text += &format!(
        "{INDENT}{:<17} {:>9} {:>8} {:>6} {:>13}\n",
        "command", "today, ns", "patched", "stock", "largest keys"
    );
    let line = |cost: &Cost| {
        let stock = on_stock.of(cost.command).map_or("-".into(), |it| format!("{:.2}", it.cost()));
        let (label, today, unused) = (
            cost.command.label(),
            cost.timing.nanoseconds[0],
            if cost.is_used { "" } else { "  not counted" },
        );
        format!(
            "{INDENT}{label:<17} {today:>9.0} {:>8.2} {stock:>6} {:>13.2}{unused}\n",
            cost.cost(),
            cost.on_largest
        )
    };
    text.extend(trial.costs.iter().map(line));
    let mix = if findings.mix.is_given { "your calls" } else { "the usual commands" };
    text + &format!(
        "Together: {mix} cost {:.2} of today's on all keys; on stock they would cost {:.2}\n",
        trial.together, on_stock.together
    )
}

fn next_step(Step { lines, further_saving, worst, together }: &Step, memory: u64) -> String {
    let worst =
        worst.map_or(String::new(), |(command, cost)| format!("{} {cost:.2}, ", command.label()));
    let (saving, share) = (size(*further_saving), percent(*further_saving, memory));
    format!(
        "{}: about {saving} ({share:.1}%) more; {worst}together {together:.2}",
        lines.join(", ")
    )
}

fn going_back(findings: &Findings, Advice { on_stock, .. }: &Advice) -> String {
    let worst = on_stock
        .worst_in_use()
        .map_or(String::new(), |it| format!(", and {:.2} for {}", it.cost(), it.command.label()));
    let saved = size(findings.memory[0].saturating_sub(findings.memory[1]));
    format!(
        "the stock server, with these settings, costs {:.2} of today's CPU in all{worst}. Without them it needs the {saved} again, some of it only as keys are written.",
        on_stock.together
    )
}

/// It can take the place of the file that had the `earlier` lines.
pub fn config(findings: &Findings, earlier: &[String]) -> String {
    let ([before, after], server) = (findings.memory.map(size), &findings.server);
    let (head, lines) = match &findings.advice {
        Err(reason) => (format!(".\n# Nothing is worth changing. {reason}"), &[][..]),
        Ok(advice) => (
            format!(
                " with ziplist-rs: {before} becomes {after}.\n# Include it last, on every node, and restart. On stock, these settings cost more CPU."
            ),
            &advice.lines[..],
        ),
    };
    let kept = earlier.iter().filter(|old| {
        lines.iter().all(|new| new.split(' ').next() != old.split_whitespace().next())
    });
    let lines = String::from_iter(kept.chain(lines).map(|line| format!("{line}\n")));
    format!("# {SIGNATURE}, for {server}{head}\n{lines}")
}
