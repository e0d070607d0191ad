//! Finds the text that `apply` and `replace` embed in a patched program: a one-line banner, and a
//! report of what was replaced. A patched tree's settings.h holds the same text.

use std::fmt::{self, Display};

use memchr::memmem;

use crate::contains;

const NAME: &str = "ziplist-rs ";
pub const REPORT_PREFIX: &str = "ziplist-rs report: ";

/// The library's version and the formats that it replaces. It displays as, for example, "ziplist-rs
/// 0.1.0 (ziplist and listpack)".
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

/// Returns the lines of the report that is embedded in `bytes`, indented and without duplicates.
pub fn report_in(bytes: &[u8]) -> Vec<String> {
    let mut lines = Vec::new();
    for line in texts_after(bytes, REPORT_PREFIX).map(|text| format!("  {text}")) {
        if !lines.contains(&line) {
            lines.push(line);
        }
    }
    lines
}

/// Recognises a server's binary by a field that Redis and every fork have in their INFO.
pub fn is_server(bytes: &[u8]) -> bool {
    contains(bytes, b"used_memory_rss:")
}

/// Whether a character can go into the report unescaped, both in a C string and in the binary.
pub fn is_plain(character: char) -> bool {
    matches!(character, ' '..='~') && !matches!(character, '"' | '\\')
}

fn texts_after<'a>(bytes: &'a [u8], prefix: &'a str) -> impl Iterator<Item = String> + 'a {
    memmem::find_iter(bytes, prefix).map(|at| {
        let rest = bytes[at + prefix.len()..].iter().copied().map(char::from);
        rest.take_while(|&character| is_plain(character)).collect()
    })
}
