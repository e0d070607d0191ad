//! The names of a database's keys, a page at a time, in memory that does not grow with their number.

use std::collections::HashSet;

use crate::Result;
use crate::servers::server::Server;

const FIRST_PAGE: usize = 16;
const LARGEST_PAGE: usize = 1000;
/// The limit on the total length of a page's names, since each name is sent back in several
/// requests.
const PAGE_BYTES: usize = 512 << 10;

#[derive(Default)]
pub struct Scan {
    cursor: Option<String>,
    /// The last page is enough to filter out duplicates, because SCAN repeats keys only when the
    /// table shrinks, and then from just before its cursor.
    last_page: HashSet<Vec<u8>>,
}

impl Scan {
    /// Returns the next page, or `None` after the last one.
    pub fn next_page(&mut self, server: &mut Server) -> Result<Option<Vec<Vec<u8>>>> {
        if self.cursor.as_deref() == Some("0") {
            return Ok(None);
        }
        let count = match self.last_page.iter().map(Vec::len).max() {
            Some(longest) => (PAGE_BYTES / longest.max(1)).clamp(1, LARGEST_PAGE),
            None => FIRST_PAGE,
        };
        let page = server
            .order(&format!("SCAN {} COUNT {count}", self.cursor.as_deref().unwrap_or("0")))?;
        let [next, keys] = page.items() else {
            return Err("the reply to SCAN is not a cursor and a list of keys".into());
        };
        let page = HashSet::from_iter(keys.items().iter().map(|key| key.bytes().to_vec()));
        let mut new = Vec::from_iter(page.difference(&self.last_page).cloned());
        new.sort();
        self.cursor = Some(next.text());
        self.last_page = page;
        Ok(Some(new))
    }
}
