//! What the operator reads.

use serde_json::{Value, json};

use super::findings::{Answers, Findings, Replayed, Speed};
use crate::measure::traffic::mix::untimed_to_json;
use crate::output::{paragraph, percent, rounded, size};
use crate::servers::timing::{Spread, Times};

/// Two runs of one server differ by about this much.
const NOISE: f64 = 1.03;
const NOTHING_TO_ASK: &str = "Nothing could be asked: each key in this library's encodings has expired, has a name \
    above 1 kB, or has values so large that a few of them would not fit in 36 MB.";
const INDENT: &str = "         ";

impl Speed {
    /// In whole nanoseconds, which the ratio is then taken from.
    fn times(&self) -> Times {
        let Times { before, after } = self.timing.times;
        Times { before: before.round().max(1.0), after: after.round().max(1.0) }
    }

    /// Stock's time over the patched server's.
    fn ratio(&self) -> f64 {
        1.0 / self.times().cost()
    }

    /// Of that ratio.
    fn spread(&self) -> Spread {
        let Spread { low, high } = self.timing.spread;
        Spread { low: self.ratio().min(1.0 / high), high: self.ratio().max(1.0 / low) }
    }

    fn verdict(&self) -> &'static str {
        let Spread { low, high } = self.spread();
        match self.ratio() {
            // One lap has no spread to judge by.
            _ if self.timing.spread.low == self.timing.spread.high => "too few calls",
            NOISE.. if low >= 1.0 => "faster",
            ratio if ratio * NOISE < 1.0 && high < 1.0 => "slower",
            _ => "no gain",
        }
    }
}

/// Stock's time over the patched server's, for all the commands that are in use.
fn overall(speeds: &[Speed]) -> Option<f64> {
    let total: Times = speeds.iter().map(|it| it.times() * it.weight).sum();
    (total.after > 0.0).then(|| 1.0 / total.cost())
}

pub fn text(findings: &Findings) -> String {
    let mut text = data(findings);
    if let Some(answers) = &findings.answers {
        text += &self::answers(answers);
        if findings.asked_nothing() {
            text += &paragraph("Answers: ", &format!("UNKNOWN. {NOTHING_TO_ASK}"));
        }
    }
    text.extend(findings.replayed.as_ref().map(replayed));
    if findings.fault().is_none() {
        text += &speed(findings, findings.speeds());
    }
    text + &String::from_iter(findings.notes.iter().map(|note| paragraph("Note:    ", note)))
}

fn data(Findings { census, memory, served, .. }: &Findings) -> String {
    let (keys, databases) = (census.keys, census.databases);
    let place = format!("in {databases} database{}", if databases == 1 { "" } else { "s" });
    let mut text = match census.differing {
        0 => format!("Data:    the same, by digest and by DUMP: {keys} keys {place}\n"),
        differing => {
            format!("Data:    DIFFERENT in {differing} of {keys} keys {place}. The first:\n")
        }
    };
    text += &census.listed_differences();
    if let (0, unordered @ 1..) = (census.differing, census.unordered) {
        text += &format!(
            "{INDENT}({unordered} are tables in a random order, or above 8 MB: by digest and DUMP's length)\n"
        );
    }
    text +=
        &format!("Memory:  {} in stock, {} in patched\n", size(memory.before), size(memory.after));
    let (our_keys, our_bytes) =
        served.values().fold((0, 0), |sum, it| (sum.0 + it.keys, sum.1 + it.bytes));
    text += &format!(
        "Handled: {our_keys} of {keys} keys, and {} of that, are in this library's encodings\n",
        size(our_bytes)
    );
    if served.is_empty() {
        text += &paragraph(
            INDENT,
            "So this run hardly tests it. If tune advises higher limits, run this again with those.",
        );
    }
    for (kind, served) in served {
        text += &format!(
            "{INDENT}{:<7} {:>10} keys {:>11}\n",
            kind.name(),
            served.keys,
            size(served.bytes)
        );
    }
    text
}

fn answers(Answers { compared, commands, disagreements, afterwards, .. }: &Answers) -> String {
    let mut text = match disagreements.len() {
        0 if *compared == 0 => return String::new(),
        0 => format!(
            "Answers: the same, to {compared} reads and writes with {commands} commands on your keys\n"
        ),
        count => {
            format!("Answers: DIFFERENT for {count} of {commands} commands. The first of each:\n")
        }
    };
    text.extend(disagreements.iter().map(|line| format!("{INDENT}  {line}\n")));
    text += &match (afterwards.differing, afterwards.keys) {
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
            &format!("the same replies, to {compared} calls with {commands} commands. {share}"),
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
        if findings.replayed.is_none() && findings.asked_nothing() {
            return "Speed:   UNKNOWN, for the same reason\n".into();
        }
        let reason = match findings.served.is_empty() {
            true => "no hash, set, sorted set, list or stream here is in this library's encodings",
            false if findings.answers.as_ref().is_some_and(|it| !it.refusals.is_empty()) => {
                return "Speed:   UNKNOWN, as the commands that you use were refused\n".into();
            }
            false => "no command that you use is on a key in this library's encodings",
        };
        return format!("Speed:   nothing is gained: {reason}\n");
    }
    let mut text =
        "Speed:   server CPU time per request; the spread holds the middle half of the laps\n"
            .to_owned();
    text += &format!(
        "{INDENT}{:<17} {:>6} {:>10} {:>12} {:>6}  spread\n",
        "command", "keys", "stock, ns", "patched, ns", "ratio"
    );
    for speed in speeds {
        let (Times { before, after }, Spread { low, high }) = (speed.times(), speed.spread());
        let (label, keys, ratio) = (&speed.label, speed.keys, speed.ratio());
        let verdict = Some(speed.verdict()).filter(|&it| it != "faster").unwrap_or_default();
        let line = format!(
            "{label:<17} {keys:>6} {before:>10} {after:>12} {ratio:>6.2}  {low:.2} to {high:.2}  {verdict}"
        );
        text += &format!("{INDENT}{}\n", line.trim_end());
    }
    if let Some(ratio) = overall(speeds) {
        let mix = match (&findings.replayed, findings.has_commandstats) {
            (Some(_), _) => "on all keys, for your captured calls",
            (None, true) => "on those keys, for your mix of commands",
            (None, false) => "on those keys, for the usual commands",
        };
        text += &format!("Overall: {ratio:.2} times as fast as stock {mix}\n");
    }
    let slower = speeds.iter().filter(|speed| speed.verdict() == "slower");
    let slower = Vec::from_iter(
        slower.map(|it| format!("{} by {:.0}%", it.label, 100.0 / it.ratio() - 100.0)),
    );
    text + &match slower.is_empty() {
        true => "Slower:  nowhere, beyond the noise\n".to_owned(),
        false => paragraph(
            "Slower:  ",
            &format!("the patched server takes more time for {}", slower.join(", ")),
        ),
    }
}

pub fn json(findings: &Findings) -> Value {
    let Findings { census, memory, served, untimed, answers, replayed, notes, .. } = findings;
    let speeds = findings.speeds();
    let agreement = |it: &Answers| json!({"same": it.disagreements.is_empty(), "compared": it.compared, "differences": it.disagreements});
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
            "ratio": rounded(it.ratio()),
            "spread": [rounded(it.spread().low), rounded(it.spread().high)],
            "verdict": it.verdict(),
        })
    };
    let handled = served
        .iter()
        .map(|(kind, it)| json!({"type": kind.name(), "keys": it.keys, "bytes": it.bytes}));
    json!({
        "same": findings.fault().is_none(),
        "data": census.to_json(),
        "answers": answers.as_ref().map(agreement),
        "data_after_writes": answers.as_ref().map(|it| it.afterwards.to_json()),
        "traffic": replayed.as_ref().map(traffic),
        "memory": {"stock": memory.before, "patched": memory.after},
        "handled": Value::from_iter(handled),
        "commands": Value::from_iter(speeds.iter().map(speed)),
        "overall_ratio": overall(speeds).map(rounded),
        "not_timed": untimed_to_json(untimed),
        "notes": Vec::from_iter(notes.iter().map(String::as_str).chain(findings.asked_nothing().then_some(NOTHING_TO_ASK))),
    })
}
