//! The file to include in a configuration. It goes to every node, so it holds no key's name, and no
//! other text of the operator's.

use super::findings::Findings;
use super::settings::lines_of;
use crate::output::{SIGNATURE, paragraph, size};

/// It can take the place of the file that an earlier run wrote.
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
            format!("Include it last, on every node, and restart.{on_stock}"),
            lines_of(&advice.changes),
        ),
    };
    let comments =
        [summary].into_iter().chain(findings.risks.iter().map(|risk| format!("Risk: {risk}")));
    let comments = String::from_iter(comments.map(|comment| paragraph("", &comment)));
    let comments = String::from_iter(comments.lines().map(|line| format!("# {line}\n")));
    let kept = findings.earlier_lines.iter().filter(|old| {
        let name = |line: &str| line.split(' ').next().map(|it| it.replace("ziplist", "listpack"));
        lines.iter().all(|new| name(new) != name(old))
    });
    let lines = String::from_iter(kept.chain(&lines).map(|line| format!("{line}\n")));
    format!("# {SIGNATURE}, for {server}{head}\n{comments}{lines}")
}
