//! How often the operator's clients call each command, from the output of `INFO commandstats`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::text;
use crate::output::plain;
use crate::{Result, failure};

/// The number of calls of each command, by its name in capitals.
#[derive(Default)]
pub struct Calls(pub BTreeMap<String, u64>);

impl Calls {
    /// Adds up the calls in all the files, each given as its path and text. A file may cover
    /// several servers.
    pub fn of(files: &[(PathBuf, Vec<u8>)]) -> Result<Self> {
        let mut calls = Self::default();
        for (path, contents) in files {
            let name = path.display();
            let mut found = 0;
            for (number, line) in text::lines(contents) {
                let added = calls.add(&String::from_utf8_lossy(line));
                found += added.map_err(|cause| format!("{name}, line {number}: {cause}"))?;
            }
            if found == 0 {
                return Err(failure!(
                    "{name} has no line like `cmdstat_hget:calls=12,...`. Plain INFO leaves those out: save the output of INFO commandstats"
                ));
            }
        }
        Ok(calls)
    }

    /// Adds the calls on one line, and returns how many commands it has. A client that prints the
    /// reply as a quoted string puts all the commands on one line.
    fn add(&mut self, line: &str) -> Result<usize> {
        let line = line.to_ascii_uppercase();
        let entries: Vec<_> = line
            .split("CMDSTAT_")
            .skip(1)
            .filter(|_| !line.starts_with("# ") || line.contains("\\N"))
            .collect();
        if !line.contains("CMDSTAT_") && line.replace('_', " ").contains("USEC PER CALL") {
            return Err(
                "it has a command's figures, but not its name, as in `cmdstat_hget:`".into()
            );
        }
        for entry in &entries {
            let parsed = entry.split_once(':').and_then(|(name, fields)| {
                let mut fields = fields
                    .trim_start_matches(':')
                    .split([',', ';', '\t', '\\', '"'])
                    .map(str::trim);
                let calls = fields.find_map(|field| field.strip_prefix("CALLS="))?;
                // A thousands separator, as in `calls=1,234`, would be misread, so it is refused.
                fields
                    .next()
                    .is_none_or(|next| !next.starts_with(char::is_numeric))
                    .then_some(())?;
                Some((name, calls.parse::<u64>().ok()?))
            });
            let (name, calls) = parsed.ok_or_else(|| {
                format!("`{}` has no number of calls", plain(&entry.to_lowercase()))
            })?;
            let total =
                self.0.entry(plain(name.split('|').next().unwrap_or(name).trim())).or_default();
            *total = total.saturating_add(calls);
        }
        Ok(entries.len())
    }
}

#[test]
fn calls_add_up_however_they_were_saved() {
    let mut calls = Calls::default();
    assert_eq!(calls.add("cmdstat_hget:calls=5,usec=7").ok(), Some(1));
    assert_eq!(
        calls.add(
            r##""# Commandstats\r\ncmdstat_hget:calls=2,usec=1\r\ncmdstat_config|get:calls=1\r\n""##
        ).ok(),
        Some(2)
    );
    assert_eq!(Vec::from_iter(calls.0.clone()), [("CONFIG".into(), 1), ("HGET".into(), 7)]);
    assert!(calls.add("cmdstat_hget:calls=1,234,usec=7").is_err());
    assert!(calls.add("hget:calls=1,usec=7,usec_per_call=7.00").is_err());
    assert!(calls.add("cmdstat_hget:usec=7").is_err());
}
