//! Finds the settings that hold an operator's data in the least memory, within a budget of CPU.
//!
//! A server loads the data with every limit at its highest. `survey` sorts the keys into size
//! classes by the limits that each needs, and a `trial` times the `workload` on each class against
//! today. Any settings then have an estimate, and `search` picks the best. Further trials load
//! those and measure them. `study` runs these stages.
//!
//! A call's time is the slow log's, plus a measured allowance for parsing and sending.

mod captured;
mod chart;
mod config;
mod costs;
mod findings;
mod invented;
mod json;
mod long_values;
mod reasons;
mod report;
mod search;
mod settings;
mod size_class;
mod study;
mod survey;
mod tally;
mod trial;
mod warnings;
mod workload;
mod worst_keys;

use std::ffi::OsString;
use std::process::ExitCode;

use self::search::budget::Budget;
use crate::input::{Inputs, Named};
use crate::options::Options;
use crate::output::{self, Destination};
use crate::traffic::capture::Capture;

const USAGE: &str = "\
Usage: redis-patch/tune [--config FILE] [--traffic FILE]... [--commandstats FILE]...
                        [--max-slowdown X] [--max-total X] [--write-config FILE]
                        [--chart FILE.svg] [--json] STOCK [PATCHED] FILE.rdb

Finds the settings under which a server holds your data in the least memory, and measures what
they save and what each command then costs. \"Today\" is the stock server with your settings.
It runs on a copy, on unix sockets in a temporary folder (TMPDIR), and holds the data at most twice.

  STOCK, PATCHED       Two server binaries of one release, built without and with this library.
                       With STOCK alone, the advice is for stock: try that before you build.
  FILE.rdb             A snapshot or an AOF, gzipped or not, or the folder of an AOF in parts.
  --config FILE        Your redis.conf. This and --SETTING VALUE are as for compare: see its --help.
  --traffic FILE       Your calls, to replay for the costs. Give it for each node. To take it:
                           timeout 30 redis-cli monitor | gzip >FILE
                       While MONITOR runs, each call costs the server up to three times as much.
  --commandstats FILE  The saved output of INFO commandstats. Requests are invented for the commands
                       that no capture has, so their costs are estimates. With neither option,
                       they are invented for the usual commands.
  --max-slowdown X     On the keys that change, no command may cost more than X times today's (1.5).
  --max-total X        On all keys, all calls together may cost at most X times today's (1).
  --write-config FILE  Save the settings, as a file to include at the end of your redis.conf. If
                       that includes an earlier such file, the new one has its settings too.
  --chart FILE.svg     Draw memory against CPU, for stock and for the patched server.
  --json               Print the result as JSON.
";

const DEFAULT_BUDGET: Budget = Budget { slowdown: 1.5, total: 1.0 };

fn multiple(options: &mut Options, name: &str) -> Option<f64> {
    let value =
        options.value::<String>(name)?.parse().ok().filter(|it| (1.0..=1000.0).contains(it));
    let advice = "is a multiple of today's cost, from 1 to 1000, such as 1.5";
    value.or_else(|| options.misuse(&format!("{name} {advice}")))
}

pub fn main(words: impl Iterator<Item = OsString>) -> ExitCode {
    let mut options = Options::parse("tune", USAGE, &["--json"], words.filter(|word| word != "--"));
    let is_json = options.flag("--json");
    let budget = Budget {
        slowdown: multiple(&mut options, "--max-slowdown").unwrap_or(DEFAULT_BUDGET.slowdown),
        total: multiple(&mut options, "--max-total").unwrap_or(DEFAULT_BUDGET.total),
    };
    let paths = ["--write-config", "--chart"].map(|name| options.path(name));
    let named = Named::take_from(&mut options, true);
    crate::run("tune", || {
        let [config, chart] =
            paths.map(|path| path.map(|it| Destination::reserve(it, &named.files)).transpose());
        let (config, chart) = (config?, chart?);
        if config.as_ref().zip(chart.as_ref()).is_some_and(|(a, b)| a.is_same_as(b)) {
            options.misuse("--write-config and --chart name the same file");
        }
        let capture = Capture::read(&named.captures)?;
        let inputs = Inputs::open(named)?;
        let earlier = inputs.earlier_advice().to_vec();
        let findings = study::run(inputs, capture, budget, chart.is_some())?;
        let is_same =
            findings.advice.as_ref().ok().is_none_or(|advice| advice.census.differing == 0);
        let printed = match is_json {
            true => output::print_json(&json::of(&findings)),
            false => output::print(&report::text(&findings)),
        };
        if !is_same {
            return Err("the data is not the same with these settings: do not use them".into());
        }
        config.map_or(Ok(()), |file| file.write(&config::text(&findings, &earlier)))?;
        chart.map_or(Ok(()), |file| file.write(&chart::draw(&findings)))?;
        printed
    })
}
