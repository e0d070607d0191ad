//! Formats figures and text for reports, and writes to stdout and to the files that the user names.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::{Result, cannot, contains, failure};

/// `tune` puts this text near the top of each file that it writes, and overwrites only files that
/// have it.
pub const SIGNATURE: &str = "Written by ziplist-rs tune";
/// The signature must be within this many bytes of the start of a file.
const HEAD: usize = 200;

pub fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    let written = out.write_all(text.as_bytes()).and_then(|()| out.flush());
    written.map_err(|error| failure!("cannot write the report: {error}"))
}

pub fn print_json(value: &serde_json::Value) -> Result<()> {
    print(&format!("{value:#}\n"))
}

/// Rounds to three decimals, for JSON.
pub fn rounded(number: f64) -> f64 {
    (number * 1e3).round() / 1e3
}

pub fn size(bytes: u64) -> String {
    match bytes {
        ..1_000_000 => format!("{:.1} kB", bytes as f64 / 1e3),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}

pub fn duration(nanoseconds: f64) -> String {
    match nanoseconds {
        ..1e4 => format!("{:.1} µs", nanoseconds / 1e3),
        ..1e6 => format!("{:.0} µs", nanoseconds / 1e3),
        ..1e7 => format!("{:.1} ms", nanoseconds / 1e6),
        ..1e9 => format!("{:.0} ms", nanoseconds / 1e6),
        _ => format!("{:.1} s", nanoseconds / 1e9),
    }
}

/// Joins the first few items with commas, and says how many more there are.
pub fn some_of(items: impl Iterator<Item = String>) -> String {
    const MOST_NAMED: usize = 8;
    let items = Vec::from_iter(items);
    match items.split_at_checked(MOST_NAMED) {
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => items.join(", "),
    }
}

pub fn percent(part: u64, whole: u64) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}

/// Escapes control characters, so that text from a file or a server cannot control the terminal.
pub fn plain(text: &str) -> String {
    let escape =
        |it: char| if it.is_control() { it.escape_default().collect() } else { String::from(it) };
    text.chars().map(escape).collect()
}

/// Wraps `lead` followed by `text` to a terminal's width. Later lines are indented by the length of
/// `lead`.
pub fn paragraph(lead: &str, text: &str) -> String {
    const WIDTH: usize = 100;
    let mut lines = String::new();
    let mut line = lead.to_owned();
    for word in text.split(' ') {
        if line.len() + word.len() > WIDTH && line.len() > lead.len() {
            lines += line.trim_end();
            lines.push('\n');
            line = " ".repeat(lead.len());
        }
        line += word;
        line.push(' ');
    }
    lines + line.trim_end() + "\n"
}

/// A file that is to be written once the work is done.
pub struct Destination(PathBuf);

impl Destination {
    /// Checks the path before the work starts. Fails if it cannot be written, or if writing would
    /// destroy one of the `inputs` or any file that is not an earlier result of `tune`.
    pub fn reserve(path: PathBuf, inputs: &[PathBuf]) -> Result<Self> {
        let name = path.display();
        match fs::metadata(&path) {
            Ok(found) if found.is_dir() => {
                return Err(failure!("cannot write {name}: it is a folder"));
            }
            Ok(found) if found.is_file() => {
                let is_it = |input: &PathBuf| {
                    fs::metadata(input)
                        .is_ok_and(|it| (it.dev(), it.ino()) == (found.dev(), found.ino()))
                };
                if inputs.iter().any(is_it) {
                    let advice = if is_ours(&path) {
                        ". A new file will have its settings too, and can then replace it"
                    } else {
                        ""
                    };
                    return Err(failure!(
                        "{name} is read by this run, so it cannot be written too{advice}"
                    ));
                } else if found.len() > 0 && !is_ours(&path) {
                    return Err(failure!(
                        "{name} exists, and tune did not write it: name a new file"
                    ));
                }
                File::options().append(true).open(&path).map_err(cannot("write", &path))?;
            }
            Ok(_) => {}
            Err(_) => {
                let tried = File::create_new(&path).and_then(|_| fs::remove_file(&path));
                tried.map_err(cannot("write", &path))?;
            }
        }
        Ok(Self(path))
    }

    /// Whether both paths name the same file, even if they are spelled differently or it does not
    /// exist yet.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let identity = |path: &Path| {
            let inode = |path: &Path| fs::metadata(path).ok().map(|it| (it.dev(), it.ino()));
            let folder = || inode(std::path::absolute(path).ok()?.parent()?);
            inode(path).map_or_else(
                || (folder(), path.file_name().map(Into::<PathBuf>::into)),
                |it| (Some(it), None),
            )
        };
        identity(&self.0) == identity(&other.0)
    }

    pub fn write(&self, contents: &str) -> Result<()> {
        fs::write(&self.0, contents).map_err(cannot("write", &self.0))
    }
}

fn is_ours(path: &Path) -> bool {
    let mut head = Vec::new();
    File::open(path).and_then(|file| file.take(HEAD as u64).read_to_end(&mut head)).is_ok()
        && is_signed(&head)
}

pub fn is_signed(contents: &[u8]) -> bool {
    contains(&contents[..contents.len().min(HEAD)], SIGNATURE.as_bytes())
}

/// Prints lines, and ignores errors. The exit status of `apply` says what became of the tree, so a
/// closed stdout must not change it.
pub fn say(lines: &[String]) {
    let _unheard = lines.iter().try_for_each(|line| writeln!(io::stdout(), "{line}"));
}
