//! What a server's binary says of itself.

use std::fs;
use std::path::Path;

use crate::Result;
use crate::banner::{self, Banner};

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
    let bytes =
        fs::read(server).map_err(|error| format!("cannot read {}: {error}", server.display()))?;
    if !banner::is_server(&bytes) {
        return Err(format!("{} is not a Redis or Valkey server", server.display()));
    }
    Ok(Banner::find(&bytes).map(|banner| banner.formats))
}

/// The answers of OBJECT ENCODING for which this library does the work.
pub fn encodings_served(formats: &str, has_listpack_hashes: bool) -> Vec<&'static str> {
    match (has_listpack_hashes, formats.contains("listpack")) {
        (false, _) => vec!["ziplist", "quicklist"],
        (true, true) => vec!["listpack", "listpackex", "quicklist", "stream"],
        (true, false) => vec![],
    }
}
