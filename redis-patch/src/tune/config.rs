//! The file to include in a configuration.

use super::findings::{Basis, Findings};
use crate::output::{SIGNATURE, paragraph, size};

/// It can take the place of the file that had the `earlier` lines.
pub fn text(findings: &Findings, earlier: &[String]) -> String {
    let Findings { server, memory, is_for_stock, .. } = findings;
    let build = if *is_for_stock { "" } else { " with ziplist-rs" };
    let (head, mut comments, lines) = match &findings.advice {
        Err(reason) if findings.is_undecided => (".".to_owned(), vec![reason.clone()], &[][..]),
        Err(reason) => {
            (".".to_owned(), vec![format!("Nothing is worth changing. {reason}")], &[][..])
        }
        Ok(advice) => {
            let on_stock =
                if *is_for_stock { "" } else { " On stock, these settings cost more CPU." };
            let head = format!("{build}: {} becomes {}.", size(memory.before), size(memory.after));
            (
                head,
                vec![format!("Include it last, on every node, and restart.{on_stock}")],
                &advice.lines[..],
            )
        }
    };
    if !lines.is_empty() && !matches!(findings.basis, Basis::Capture { .. }) {
        comments.push("Warning: the costs are estimates, from invented requests. tune --traffic replays your own.".into());
    }
    comments.extend(findings.warnings.iter().map(|warning| format!("Warning: {warning}")));
    let comments = String::from_iter(comments.iter().map(|comment| paragraph("", comment)));
    let comments = String::from_iter(comments.lines().map(|line| format!("# {line}\n")));
    let kept = earlier.iter().filter(|old| {
        let name = |line: &str| line.split(' ').next().map(|it| it.replace("ziplist", "listpack"));
        lines.iter().all(|new| name(new) != name(old))
    });
    let lines = String::from_iter(kept.chain(lines).map(|line| format!("{line}\n")));
    format!("# {SIGNATURE}, for {server}{head}\n{comments}{lines}")
}
