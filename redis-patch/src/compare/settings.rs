//! The operator's settings. Only those that shape the data pass, so that a server cannot be sent
//! to a port, a primary or a folder of theirs.

use std::fs;

use crate::options::Options;

const FAMILIES: [&str; 6] = ["hash-max-", "list-", "set-max-", "zset-max-", "stream-", "hll-"];
const OTHERS: [&str; 4] =
    ["sanitize-dump-payload", "databases", "rdbchecksum", "proto-max-bulk-len"];

fn shapes_data(name: &str) -> bool {
    let name = name.to_lowercase();
    FAMILIES.iter().any(|family| name.starts_with(family)) || OTHERS.contains(&&*name)
}

/// Lines for a configuration file. Later ones win.
pub fn take_from(options: &mut Options) -> Vec<String> {
    // Enough databases for any usual snapshot, and DUMPs that are quick to make.
    let mut lines = vec!["databases 1024".into(), "rdbcompression no".into()];
    while let Some(path) = options.value::<String>("--config") {
        let bytes = fs::read(&path)
            .unwrap_or_else(|error| options.misuse(&format!("cannot read {path}: {error}")));
        for line in String::from_utf8_lossy(&bytes).lines() {
            match line.split_whitespace().next() {
                Some("include") => {
                    eprintln!("Note: `{line}` is not followed. Give that file with --config.")
                }
                Some(name) if shapes_data(name) => lines.push(line.into()),
                _ => {}
            }
        }
    }
    while let Some((name, value)) = options.any_value() {
        if !(shapes_data(&name) || name == "loadmodule") || value.contains('\n') {
            options
                .misuse(&format!("--{name} is not a setting that decides encodings; see --help"));
        }
        lines.push(format!("{name} {value}"));
    }
    lines
}
