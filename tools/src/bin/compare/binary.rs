//! What a server's binary says of itself.

use std::fs;
use std::path::Path;

use tools::Result;
use tools::server::contains;

/// The formats in the patched server's banner, such as "ziplist and listpack".
pub fn formats_replaced(stock: &Path, patched: &Path) -> Result<String> {
    match (formats_in(stock)?, formats_in(patched)?) {
        (None, Some(formats)) => Ok(formats),
        (Some(_), Some(formats)) => {
            eprintln!("Note: {} is not stock. It uses this library too.", stock.display());
            Ok(formats)
        }
        (Some(_), None) => Err(format!(
            "{} is not patched, and {} is: name the stock one first",
            patched.display(),
            stock.display()
        )),
        (None, None) => Err(format!(
            "{} is not patched: run redis-patch/apply --all on its tree, and then make",
            patched.display()
        )),
    }
}

fn formats_in(server: &Path) -> Result<Option<String>> {
    const BANNER: &[u8] = b"ziplist-rs ";
    let bytes =
        fs::read(server).map_err(|error| format!("cannot read {}: {error}", server.display()))?;
    // Every Redis and fork has this field in its INFO.
    if !contains(&bytes, b"used_memory_rss:") {
        return Err(format!("{} is not a Redis or Valkey server", server.display()));
    }
    let formats_at = |at: usize| {
        let rest = bytes[at..]
            .strip_prefix(BANNER)
            .filter(|rest| rest.first().is_some_and(u8::is_ascii_digit))?;
        let banner = String::from_utf8_lossy(&rest[..rest.len().min(80)]);
        Some(banner.split_once(" (")?.1.split_once(')')?.0.into())
    };
    Ok((0..bytes.len()).filter(|&at| bytes[at] == BANNER[0]).find_map(formats_at))
}

/// The answers of OBJECT ENCODING for which this library does the work.
pub fn encodings_served(formats: &str, has_listpack_hashes: bool) -> Vec<&'static str> {
    match (has_listpack_hashes, formats.contains("listpack")) {
        (false, _) => vec!["ziplist", "quicklist"],
        (true, true) => vec!["listpack", "listpackex", "quicklist", "stream"],
        (true, false) => vec![],
    }
}
