//! Tells an operator whether their data is the same in a patched server, and what it gains.

mod binary;
mod census;
mod fingerprint;
mod pair;
mod progress;
mod report;
mod settings;
mod snapshot;
mod speed;

use std::ffi::OsString;
use std::process::ExitCode;

use crate::options::Options;
use pair::Pair;

const USAGE: &str = "\
Usage: redis-patch/compare [--config FILE] [--SETTING VALUE]... STOCK PATCHED FILE.rdb

Loads a copy of the snapshot into two servers, on unix sockets in a temporary folder (TMPDIR).
Reports whether every key is the same in both, and the CPU time per request on a sample of the keys.
It needs memory for the data twice, and disk for the file once. Exits with 0 only if all is the same.

  STOCK, PATCHED   Two server binaries of one release, built without and with this library.
  --config FILE    Take the settings that decide encodings from this redis.conf, and no others.
  --SETTING VALUE  One such setting, as in --hash-max-listpack-entries 512. These are hash-*,
                   list-*, set-*, zset-*, stream-*, hll-*, sanitize-dump-payload, databases,
                   rdbchecksum, proto-max-bulk-len and loadmodule.
";

pub fn main(words: impl Iterator<Item = OsString>) -> ExitCode {
    // Settings may follow a `--`.
    let mut options = Options::parse("compare", USAGE, &[], words.filter(|word| word != "--"));
    let settings = settings::take_from(&mut options);
    let [stock, patched, file] = options.paths();
    crate::run("compare", || {
        let formats = binary::formats_replaced(&stock, &patched)?;
        let mut pair = Pair::load([&stock, &patched], &file, &settings)?;
        let memory = pair.used_memory()?;
        let encodings = binary::encodings_served(&formats, pair.has_listpack_hashes()?);
        let census = census::take(&mut pair, &encodings)?;
        report::print_data(&census, memory);
        if census.differing > 0 {
            return Err("the data is not the same".into());
        }
        let rows = speed::measure(&mut pair, &census)?;
        report::print_speed(&rows, &census, &formats);
        Ok(())
    })
}
