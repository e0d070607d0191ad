//! Writes the file that the operator includes in redis.conf. It is copied to every node, so it must
//! hold no key name and nothing else from the operator's data.

use super::findings::Findings;
use super::settings::lines_of;
use crate::output::{SIGNATURE, paragraph, size};

/// The file repeats the settings of earlier advice, so that it can replace the earlier file.
pub fn text(findings: &Findings) -> String {
    let Findings { server, memory, is_for_stock, .. } = findings;
    let (build, on_stock) = match is_for_stock {
        true => ("", ""),
        false => (" with ziplist-rs", " On stock, these settings cost more CPU."),
    };
    let (head, summary, lines) = match findings.advice() {
        None => (".".into(), "Nothing more is worth changing.".into(), Vec::new()),
        Some(advice) => (
            format!("{build}: {} becomes {}.", size(memory.before), size(memory.after)),
            format!(
                "Include this file at the end of every node's configuration, and restart the node.{on_stock}"
            ),
            lines_of(&advice.changes),
        ),
    };
    let comments =
        [summary].into_iter().chain(findings.risks.iter().map(|risk| format!("Risk: {risk}")));
    let comments = String::from_iter(comments.map(|comment| paragraph("", &comment)));
    let comments = String::from_iter(comments.lines().map(|line| format!("# {line}\n")));
    let earlier = findings.earlier_lines.iter().filter(|old| {
        let name = |line: &str| line.split(' ').next().map(|it| it.replace("ziplist", "listpack"));
        lines.iter().all(|new| name(new) != name(old))
    });
    let lines = String::from_iter(earlier.chain(&lines).map(|line| format!("{line}\n")));
    format!("# {SIGNATURE}, for {server}{head}\n{comments}{lines}")
}
