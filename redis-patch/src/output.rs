//! What goes to stdout, and to files that the user names.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::{Result, cannot, contains, failure};

/// Near the top of every file of ours. No other file is ever overwritten.
pub const SIGNATURE: &str = "Written by ziplist-rs tune";
const HEAD: usize = 200;

pub fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    let written = out.write_all(text.as_bytes()).and_then(|()| out.flush());
    written.map_err(|error| failure!("cannot write the report: {error}"))
}

pub fn print_json(value: &serde_json::Value) -> Result<()> {
    print(&format!("{value:#}\n"))
}

/// To three decimals, for JSON.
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

/// The first few, joined by commas, and how many more there are.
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

/// Text from outside, with nothing left in it that a terminal would obey.
pub fn plain(text: &str) -> String {
    let escape =
        |it: char| if it.is_control() { it.escape_default().collect() } else { String::from(it) };
    text.chars().map(escape).collect()
}

/// `lead` and then `text`, in lines that fit a terminal and are indented as far as `lead` is long.
pub fn paragraph(lead: &str, text: &str) -> String {
    const WIDTH: usize = 100;
    let (mut lines, mut line) = (String::new(), lead.to_owned());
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
    /// Fails now if the write would fail later, or would lose something: one of the `inputs`, or
    /// any file that is not an earlier result.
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

    /// However the two are spelled.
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

/// For `apply`, whose exit status tells what became of the tree. A closed stdout must not change it.
pub fn say(lines: &[String]) {
    let _unheard = lines.iter().try_for_each(|line| writeln!(io::stdout(), "{line}"));
}
