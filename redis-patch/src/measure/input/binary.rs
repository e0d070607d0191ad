//! Reads from a server's binary whether it is patched, and what is replaced in it.

use std::fs;
use std::path::Path;

use crate::banner::{self, Banner};
use crate::{Result, cannot, failure, tell};

/// What is replaced in the patched server.
#[derive(Default)]
pub struct Patch {
    formats: String,
    report: Vec<String>,
    /// Whether the server that was named as stock uses this library too.
    pub is_in_stock_too: bool,
    /// Set if no patched server was named.
    pub is_absent: bool,
}

impl Patch {
    pub fn of(stock: &Path, patched: &Path) -> Result<Self> {
        let stock_name = stock.display();
        let patched_name = patched.display();
        match (Self::found_in(stock)?, Self::found_in(patched)?) {
            (None, Some(patch)) => Ok(patch),
            (Some(_), Some(patch)) => {
                tell(format_args!(
                    "Note: {stock_name} is not stock. It uses this library too. To build a stock server, run apply --revert on its tree, and then make."
                ));
                Ok(Self { is_in_stock_too: true, ..patch })
            }
            (Some(_), None) => Err(failure!(
                "{patched_name} is not patched, and {stock_name} is: name the stock one first"
            )),
            (None, None) => Err(failure!(
                "{patched_name} is not patched: after redis-patch/apply --all, run its tree's make again"
            )),
        }
    }

    pub fn of_one(stock: &Path) -> Result<Self> {
        let is_in_stock_too = Self::found_in(stock)?.is_some();
        Ok(Self { is_in_stock_too, is_absent: true, ..Self::default() })
    }

    fn found_in(server: &Path) -> Result<Option<Self>> {
        if server.is_dir() {
            let name = server.display();
            return Err(failure!(
                "{name} is a folder: name the server in it, such as src/redis-server"
            ));
        }
        let bytes = fs::read(server).map_err(cannot("read", server))?;
        if !banner::is_server(&bytes) {
            return Err(failure!("{} is not a Redis or Valkey server", server.display()));
        }
        let report = banner::report_in(&bytes);
        Ok(Banner::find(&bytes).map(|banner| Self {
            formats: banner.formats,
            report,
            ..Self::default()
        }))
    }

    /// The answers of OBJECT ENCODING for which this library does the work.
    pub fn encodings(&self, has_listpack_hashes: bool) -> Vec<&'static str> {
        let has_listpack = self.formats.contains("listpack");
        let mut encodings = vec!["ziplist"];
        encodings.extend(["listpack", "listpackex", "stream"].iter().filter(|_| has_listpack));
        encodings.extend((has_listpack || !has_listpack_hashes).then_some("quicklist"));
        encodings
    }

    /// Whether the server uses the library's searches in packed sorted sets, instead of stock's
    /// linear ones.
    pub fn searches_sorted_sets(&self) -> bool {
        self.report.iter().any(|line| line.trim().starts_with("t_zset.c: "))
    }

    /// Why the patched server may gain less than it could.
    pub fn notes(&self, has_listpack_hashes: bool) -> Vec<String> {
        if self.is_absent {
            return Vec::new();
        }
        if has_listpack_hashes && !self.formats.contains("listpack") {
            return vec![
                "Only the ziplist is replaced. From Redis 7 on, the gain needs apply --all.".into(),
            ];
        }
        if self.formats.contains("quicklist") {
            return Vec::new();
        }
        let reason = self
            .report
            .iter()
            .find_map(|line| line.trim().strip_prefix("quicklist.c stays in C: "));
        let reason = reason.unwrap_or("apply was run without --all");
        vec![format!(
            "quicklist.c stays in C ({reason}), so long lists gain only inside their nodes."
        )]
    }
}
