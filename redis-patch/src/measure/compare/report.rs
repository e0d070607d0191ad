//! What the operator reads.

use serde_json::{Value, json};

use super::findings::{Answers, Findings, Replayed};
use super::speed::{Speed, Verdict, overall_cost};
use crate::measure::traffic::mix::untimed_to_json;
use crate::output::{paragraph, percent, rounded, size};
use crate::servers::timing::{Spread, Times};

const NOTHING_TO_ASK: &str = "Nothing could be asked: there are no keys, or each has expired, has a name \
    above 1 kB, or has values so large that a few of them would not fit in one reply.";
const OUT_OF_ORDER: &str = "Stock walks a packed sorted set, and the patched server searches it by its order. So the two \
    may answer differently, and a primary and its replica could drift apart. To put a set in order, run this on stock: \
    ZUNIONSTORE KEY 1 KEY";
const INDENT: &str = "         ";

pub fn text(findings: &Findings) -> String {
    let mut text = data(findings) + &order(findings);
    text.extend(findings.answers.as_ref().map(answers));
    text.extend(findings.replayed.as_ref().map(replayed));
    if findings.fault().is_none() {
        text += &speed(findings, findings.speeds());
    }
    text + &String::from_iter(findings.notes.iter().map(|note| paragraph("Note:    ", note)))
}

/// As in "1 call" and "2 calls".
fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn order(Findings { census, relies_on_order, .. }: &Findings) -> String {
    if census.out_of_order == 0 {
        return String::new();
    }
    let mut text = format!(
        "Order:   {} packed sorted sets are OUT OF ORDER. The first:\n",
        census.out_of_order
    );
    text.extend(
        census.first_out_of_order.iter().map(|key| format!("{INDENT}  {key}: out of order\n")),
    );
    text + &match relies_on_order {
        true => paragraph(INDENT, OUT_OF_ORDER),
        false => {
            paragraph(INDENT, "Both servers walk them alike, but one patched with --all would not.")
        }
    }
}

fn data(Findings { census, memory, handled, .. }: &Findings) -> String {
    let keys = census.keys;
    let place = format!("in {}", counted(census.databases as u64, "database"));
    let mut text = match census.differing {
        0 => format!("Data:    the same, by digest and by DUMP: {keys} keys {place}\n"),
        differing => {
            format!("Data:    DIFFERENT in {differing} of {keys} keys {place}. The first:\n")
        }
    };
    text += &census.listed_differences();
    if let (0, unordered @ 1..) = (census.differing, census.unordered) {
        text += &format!(
            "{INDENT}({unordered} of them are hash tables or above 8 MB, so only the length of their DUMP is compared)\n"
        );
    }
    text +=
        &format!("Memory:  {} in stock, {} in patched\n", size(memory.before), size(memory.after));
    let (our_keys, our_bytes) =
        handled.values().fold((0, 0), |sum, it| (sum.0 + it.keys, sum.1 + it.bytes));
    text += &format!(
        "Handled: {our_keys} of {keys} keys, and {} of that memory, are in this library's encodings\n",
        size(our_bytes)
    );
    if handled.is_empty() {
        text += &paragraph(
            INDENT,
            "So this run hardly tests it. If tune advises higher limits, run this again with those.",
        );
    }
    for (kind, handled) in handled {
        text += &format!(
            "{INDENT}{:<7} {:>10} keys {:>11}\n",
            kind.name(),
            handled.keys,
            size(handled.bytes)
        );
    }
    text
}

fn answers(Answers { compared, commands, disagreements, afterwards, .. }: &Answers) -> String {
    let mut text = match disagreements.len() {
        0 if *compared == 0 => {
            return paragraph("Answers: ", &format!("UNKNOWN. {NOTHING_TO_ASK}"));
        }
        0 => format!(
            "Answers: the same, to {} of {} on your keys\n",
            counted(*compared, "call"),
            counted(*commands as u64, "command")
        ),
        count => {
            format!("Answers: DIFFERENT for {count} of {commands} commands. The first of each:\n")
        }
    };
    text.extend(disagreements.iter().map(|line| format!("{INDENT}  {line}\n")));
    text += &match (afterwards.differing, afterwards.keys) {
        (0, 0) => String::new(),
        (0, keys) => format!("Writes:  the {keys} keys that were used are the same afterwards\n"),
        (differing, keys) => format!(
            "Writes:  DIFFERENT afterwards in {differing} of the {keys} keys that were used. The first:\n"
        ),
    };
    text + &afterwards.listed_differences()
}

fn replayed(Replayed { answers, found, calls, .. }: &Replayed) -> String {
    let Answers { compared, commands, disagreements, afterwards, .. } = answers;
    let share =
        format!("Of its {calls} calls, {:.0}% name a key of the snapshot", percent(*found, *calls));
    let mut text = match (disagreements.len(), compared) {
        (0, 0) => {
            "Capture: UNKNOWN, as none of its calls has a reply that can be compared\n".to_owned()
        }
        (0, _) => paragraph(
            "Capture: ",
            &format!(
                "the same replies, to {} of {}. {share}",
                counted(*compared, "call"),
                counted(*commands as u64, "command")
            ),
        ),
        (count, _) => format!(
            "Capture: DIFFERENT replies for {count} of {commands} commands. The first of each:\n"
        ),
    };
    text.extend(disagreements.iter().map(|line| format!("{INDENT}  {line}\n")));
    if afterwards.differing > 0 {
        text += &format!(
            "{INDENT}DIFFERENT afterwards in {} of its keys. The first:\n",
            afterwards.differing
        );
    }
    text + &afterwards.listed_differences()
}

fn speed(findings: &Findings, speeds: &[Speed]) -> String {
    if speeds.is_empty() {
        let answers =
            findings.replayed.as_ref().map(|it| &it.answers).or(findings.answers.as_ref());
        let reason = if answers.is_some_and(|it| it.refused > 0) {
            "UNKNOWN, as the commands that you use were refused"
        } else if findings.replayed.is_some() {
            "UNKNOWN, as none of the captured calls could be timed"
        } else if findings.handled.is_empty() {
            "nothing is gained: no hash, set, sorted set, list or stream here is in this library's encodings"
        } else {
            "nothing is gained: no command that you use is on a key in this library's encodings"
        };
        return format!("Speed:   {reason}\n");
    }
    let mut text = paragraph(
        "Speed:   ",
        "server CPU time for each call. The cost is the patched server's time as a multiple of stock's, \
         so lower is better. Half of its measurements lie within the range.",
    );
    text += &format!(
        "{INDENT}{:<17} {:>6} {:>10} {:>12} {:>6}  range\n",
        "command", "keys", "stock, ns", "patched, ns", "cost"
    );
    for speed in speeds {
        let Speed { label, keys, .. } = speed;
        let Times { before, after } = speed.times();
        let Spread { low, high } = speed.spread();
        let cost = speed.cost();
        let verdict =
            Some(speed.verdict()).filter(|&it| it != Verdict::Faster).map_or("", Verdict::words);
        let line = format!(
            "{label:<17} {keys:>6} {before:>10} {after:>12} {cost:>6.2}  {low:.2} to {high:.2}  {verdict}"
        );
        text += &format!("{INDENT}{}\n", line.trim_end());
    }
    if let Some(cost) = overall_cost(speeds) {
        let mix = match (&findings.replayed, findings.has_commandstats) {
            (Some(_), _) => "on all keys, for your captured calls",
            (None, true) => "on those keys, for your mix of commands",
            (None, false) => "on those keys, for the usual commands",
        };
        text += &format!("Overall: {cost:.2} times stock's CPU time {mix}\n");
    }
    let loss = |speed: &Speed| {
        let cost = speed.on_library.filter(|_| speed.verdict() == Verdict::Slower)?.times.cost();
        Some(format!("{} by {:.0}%", speed.label, 100.0 * cost - 100.0))
    };
    text + &match &Vec::from_iter(speeds.iter().filter_map(loss))[..] {
        [] => "Slower:  nowhere, beyond the noise\n".to_owned(),
        losses => paragraph(
            "Slower:  ",
            &format!(
                "in each of three runs, the patched server took more time for {}",
                losses.join(", ")
            ),
        ),
    }
}

pub fn json(findings: &Findings) -> Value {
    let Findings { census, memory, handled, untimed, answers, replayed, notes, .. } = findings;
    let speeds = findings.speeds();
    let agreement = |it: &Answers| {
        json!({
            "same": it.disagreements.is_empty(),
            "compared": it.compared,
            "refused": it.refused,
            "varying": it.varying,
            "differences": it.disagreements,
        })
    };
    let traffic = |it: &Replayed| {
        let mut traffic = it.json.clone();
        traffic["answers"] = agreement(&it.answers);
        traffic["data_after_writes"] = it.answers.afterwards.to_json();
        traffic
    };
    let speed = |it: &Speed| {
        json!({
            "command": it.command,
            "timed_as": it.label,
            "keys": it.keys,
            "stock_ns": it.times().before as u64,
            "patched_ns": it.times().after as u64,
            "cost": rounded(it.cost()),
            "cost_range": [rounded(it.spread().low), rounded(it.spread().high)],
            "verdict": it.verdict().words(),
        })
    };
    let handled = handled
        .iter()
        .map(|(kind, it)| json!({"type": kind.name(), "keys": it.keys, "bytes": it.bytes}));
    let nothing_to_ask = answers.as_ref().filter(|it| it.compared == 0).map(|_| NOTHING_TO_ASK);
    json!({
        "same": findings.fault().is_none(),
        "data": census.to_json(),
        "answers": answers.as_ref().map(agreement),
        "data_after_writes": answers.as_ref().map(|it| it.afterwards.to_json()),
        "traffic": replayed.as_ref().map(traffic),
        "memory": {"stock": memory.before, "patched": memory.after},
        "handled": Value::from_iter(handled),
        "commands": Value::from_iter(speeds.iter().map(speed)),
        "overall_cost": overall_cost(speeds).map(rounded),
        "not_timed": untimed_to_json(untimed),
        "notes": Vec::from_iter(notes.iter().map(String::as_str).chain(nothing_to_ask)),
    })
}
