//! Finds the settings that hold an operator's data in the least memory, within a budget of CPU.
//!
//! A patched server loads the data with every limit at its highest. `survey` sorts the keys into
//! bands by the limits that each needs, and `model` times each band against stock. Any settings
//! then have an estimate, and `search` picks the best. `trial` loads those and measures them.

mod chart;
mod findings;
mod json;
mod limits;
mod long_values;
mod model;
mod node_size;
mod report;
mod search;
mod survey;
mod trial;

use std::ffi::OsString;
use std::process::ExitCode;

use self::findings::Findings;
use self::search::Budget;
use crate::input::{Inputs, Named};
use crate::options::Options;
use crate::output::{self, Destination};

const USAGE: &str = "\
Usage: redis-patch/tune [--config FILE] [--commandstats FILE] [--max-slowdown X]
                        [--write-config FILE] [--chart FILE.svg] [--json] STOCK PATCHED FILE.rdb

Finds the settings under which the patched server holds your data in the least memory, and measures
what they save and what each command then costs. \"Today\" is the stock server with your settings.
It runs on a copy, on unix sockets in a temporary folder (TMPDIR), and holds the data at most twice.

  STOCK, PATCHED       Two server binaries of one release, built without and with this library.
  FILE.rdb             A snapshot or an AOF, gzipped or not, or the folder of an AOF in parts.
  --config FILE        Your redis.conf. This and --SETTING VALUE are as for compare: see its --help.
  --commandstats FILE  The saved output of INFO commandstats. The budget is then for the commands
                       that you use, weighted by their calls. Without it, it is for the usual ones.
  --max-slowdown X     On the keys that change, no command may cost more than X times today's (1.5).
                       And on all keys, the commands together may cost no more than today.
  --write-config FILE  Save the settings, as a file to include at the end of your redis.conf. If
                       that includes an earlier such file, the new one has its settings too.
  --chart FILE.svg     Draw memory against CPU, for stock and for the patched server.
  --json               Print the result as JSON.
";

const DEFAULT_SLOWDOWN: f64 = 1.5;

pub fn main(words: impl Iterator<Item = OsString>) -> ExitCode {
    let mut options = Options::parse("tune", USAGE, &["--json"], words.filter(|word| word != "--"));
    let is_json = options.flag("--json");
    let slowdown = options.value::<String>("--max-slowdown");
    let slowdown = slowdown.map_or(DEFAULT_SLOWDOWN, |it| it.parse().unwrap_or(f64::NAN));
    if !(1.0..=1000.0).contains(&slowdown) {
        options.misuse("--max-slowdown is a multiple of today's cost, from 1 to 1000, such as 1.5");
    }
    let paths = ["--write-config", "--chart"].map(|name| options.path(name));
    if paths[0].is_some() && paths[0] == paths[1] {
        options.misuse("--write-config and --chart name the same file");
    }
    let named = Named::take_from(&mut options);
    crate::run("tune", || {
        let [config, chart] =
            paths.map(|path| path.map(|it| Destination::reserve(it, &named.files)).transpose());
        let (config, chart) = (config?, chart?);
        let inputs = Inputs::open(named)?;
        let findings = Findings::of(&inputs, Budget { slowdown }, chart.is_some())?;
        let is_same =
            findings.advice.as_ref().ok().is_none_or(|advice| advice.census.differing == 0);
        let printed = match is_json {
            true => output::print_json(&json::of(&findings)),
            false => output::print(&report::text(&findings)),
        };
        if !is_same {
            return Err("the data is not the same with these settings: do not use them".into());
        }
        config.map_or(Ok(()), |file| {
            file.write(&report::config(&findings, inputs.earlier_advice()))
        })?;
        chart.map_or(Ok(()), |file| file.write(&chart::draw(&findings)))?;
        printed
    })
}
