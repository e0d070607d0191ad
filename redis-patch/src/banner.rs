//! What a patched server says of itself. The tree's settings.h holds the same text.

use std::fmt::{self, Display};

use memchr::memmem;

use crate::contains;

const NAME: &str = "ziplist-rs ";
pub const REPORT_PREFIX: &str = "ziplist-rs report: ";

/// As in "ziplist-rs 0.1.0 (ziplist and listpack)".
pub struct Banner {
    pub version: String,
    pub formats: String,
}

impl Banner {
    pub fn find(bytes: &[u8]) -> Option<Self> {
        texts_after(bytes, NAME).find_map(|text| {
            let (version, rest) = text.split_once(" (")?;
            let formats = rest.split_once(')')?.0.into();
            let is_version = version.starts_with(char::is_numeric) && !version.contains(' ');
            is_version.then(|| Self { version: version.into(), formats })
        })
    }
}

impl Display for Banner {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{NAME}{} ({})", self.version, self.formats)
    }
}

/// The lines of `apply`'s report, indented, and each once.
pub fn report_in(bytes: &[u8]) -> Vec<String> {
    let mut lines = Vec::new();
    for line in texts_after(bytes, REPORT_PREFIX).map(|text| format!("  {text}")) {
        if !lines.contains(&line) {
            lines.push(line);
        }
    }
    lines
}

/// Every Redis and fork has this field in its INFO.
pub fn is_server(bytes: &[u8]) -> bool {
    contains(bytes, b"used_memory_rss:")
}

/// Whether a character can stand in a report as it is, both in C and in a binary.
pub fn is_plain(character: char) -> bool {
    matches!(character, ' '..='~') && !matches!(character, '"' | '\\')
}

fn texts_after<'a>(bytes: &'a [u8], prefix: &'a str) -> impl Iterator<Item = String> + 'a {
    memmem::find_iter(bytes, prefix).map(|at| {
        let rest = bytes[at + prefix.len()..].iter().copied().map(char::from);
        rest.take_while(|&character| is_plain(character)).collect()
    })
}
