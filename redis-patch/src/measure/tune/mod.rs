//! Finds the settings that hold an operator's data in the least memory, within a budget of CPU.
//!
//! Everything is measured against the *baseline*: the stock server with the operator's current
//! settings. A *cost* is CPU time as a multiple of the baseline's, so lower is better and 1.00 is
//! no change. A key is *packed* if it is a ziplist, a listpack or an intset, and a *table* if it is
//! a hash table or a skip list. A *limit* is a setting such as `hash-max-listpack-entries`.
//!
//! `study` runs these stages:
//!
//! 1. `survey` sorts the keys into size classes, by the limits that would pack each key. `workload`
//!    decides which calls to time.
//! 2. A `trial` uses the `stopwatch` to time those calls under some limits, and on the baseline.
//!    From its `costs`, the cost of any lower limits can be estimated, and `search` picks the
//!    limits that save most within the `budget`. The first trial uses the highest limits, and each
//!    later trial uses the limits that the previous one picked.
//! 3. The data is loaded under the chosen limits, and every key is compared with the baseline's.
//!    Memory is measured after the operator's calls have run. The same limits are then timed on
//!    stock, to show how much of the saving needs this library.
//! 4. `conclusions` gathers the `findings`, which `report`, `json`, `config` and `chart` write out.

mod budget;
mod called_keys;
mod chart;
mod conclusions;
mod config;
mod costs;
mod findings;
mod json;
mod long_values;
mod prefixes;
mod report;
mod risks;
mod search;
mod settings;
mod size_class;
mod stopwatch;
mod study;
mod survey;
mod trial;
mod workload;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use self::budget::Budget;
use self::findings::Verdict;
use crate::measure::input::{InputArguments, Inputs, Named, Servers, non_empty_value};
use crate::measure::traffic::capture::Capture;
use crate::output::{self, Destination};
use crate::usage::Usage;
use lexopt::prelude::*;

const USAGE: Usage = Usage(
    "\
Usage: redis-patch/tune [OPTION]... [STOCK [PATCHED]] FOLDER
       redis-patch/tune [OPTION]... STOCK [PATCHED] FILE.rdb

Finds the settings under which a server holds your data in the least memory, and measures what
they save and what they cost. A cost is CPU time as a multiple of what the stock server needs with
your current settings, so lower is better and 1.00 is no change.
It starts its own servers, on unix sockets in a temporary folder (TMPDIR). They hold at most two
copies of your data at a time.

  STOCK, PATCHED       Two server binaries of one release, built without and with this library.
                       With STOCK alone, the advice is for stock: try that before you build. With
                       neither, STOCK is the server on the PATH, if it is of the captured release.
  FOLDER               What redis-patch/capture saved: a snapshot, settings, traffic and INFO.
  --max-total X        The highest cost allowed for all of the server's work together, including
                       network round trips. The default is 1.1, or less if INFO shows that this
                       would take the main thread above 80% of a core.
  --max-slowdown X     The highest cost allowed for any one command, script or transaction that
                       gets slower by 10 µs or more. The default is 1.5.
  --write-config FILE  Save the settings, as a file to include at the end of your redis.conf. The
                       file repeats tune's earlier advice, so it can replace the earlier file.
  --chart FILE.svg     Draw memory saved against cost, for stock and for the patched server.
  --json               Print the result as JSON.

You can also name the inputs one by one, in place of FOLDER or in addition to it:

  FILE.rdb             A snapshot or an AOF, gzipped or not, or the folder of a multi-part AOF.
  --config FILE        Your redis.conf. This and --SETTING VALUE are as for compare: see its --help.
  --traffic FILE       The saved output of redis-cli monitor, gzipped or not. Repeat this option
                       for each node.
  --commandstats FILE  The saved output of INFO commandstats, or of INFO ALL. tune invents calls
                       for the commands that the traffic lacks, so their costs are estimates. With
                       no traffic and no statistics, it invents each type's usual reads and writes.

Exits with 0 if it has advice, or has found that nothing can be saved. If it cannot tell, or fails,
it writes no file and exits with 1. A wrong command line gives 2.
",
);

#[derive(Default)]
struct Arguments {
    is_json: bool,
    max_total: Option<f64>,
    max_slowdown: Option<f64>,
    config: Option<PathBuf>,
    chart: Option<PathBuf>,
    inputs: InputArguments,
}

impl Arguments {
    fn parse(words: impl Iterator<Item = OsString>) -> Result<Self, lexopt::Error> {
        // Settings may follow a `--`.
        let parser = &mut lexopt::Parser::from_args(words.filter(|word| word != "--"));
        let mut this = Self::default();
        while let Some(argument) = parser.next()? {
            match argument {
                Long("json") => this.is_json = true,
                Long("max-total") => this.max_total = Some(parse_cost("max-total", parser)?),
                Long("max-slowdown") => {
                    this.max_slowdown = Some(parse_cost("max-slowdown", parser)?)
                }
                Long("write-config") => {
                    this.config = Some(non_empty_value("write-config", parser)?.into())
                }
                Long("chart") => this.chart = Some(non_empty_value("chart", parser)?.into()),
                Long("help") | Short('h') => USAGE.show(),
                Long(name) => this.inputs.take(name.into(), parser)?,
                Value(path) => this.inputs.paths.push(path.into()),
                Short(_) => return Err(argument.unexpected()),
            }
        }
        Ok(this)
    }
}

fn parse_cost(name: &str, parser: &mut lexopt::Parser) -> Result<f64, lexopt::Error> {
    let value = parser.value()?.parse().ok().filter(|it| (1.0..=budget::LARGEST).contains(it));
    let advice = "is a multiple of the current CPU time, from 1 to 1000, such as 1.5";
    value.ok_or_else(|| format!("--{name} {advice}").into())
}

pub fn main(words: impl Iterator<Item = OsString>) -> ExitCode {
    let Arguments { is_json, max_total, max_slowdown, config, chart, inputs } =
        USAGE.unless_wrong(Arguments::parse(words));
    let named = Named::read(inputs, Servers::AnyOfThem).unwrap_or_else(|error| USAGE.refuse(error));
    crate::run("tune", || {
        let [config, chart] = [config, chart]
            .map(|path| path.map(|it| Destination::reserve(it, &named.files)).transpose());
        let config = config?;
        let chart = chart?;
        if config.as_ref().zip(chart.as_ref()).is_some_and(|(a, b)| a.is_same_as(b)) {
            USAGE.refuse("--write-config and --chart name the same file");
        }
        let capture = Capture::read(&named.captures, named.renamed_commands())?;
        let inputs = Inputs::open(named)?;
        let budget = Budget::new(max_total, max_slowdown, inputs.info.load);
        let findings = study::run(inputs, capture, budget, chart.is_some())?;
        let printed = match is_json {
            true => output::print_json(&json::of(&findings)),
            false => output::print(&report::text(&findings)),
        };
        match &findings.verdict {
            Verdict::Unknown(_) => {
                return Err(
                    "there is no advice, for the reason that the report gives. No file was written"
                        .into(),
                );
            }
            Verdict::Change(advice) if advice.census.differing > 0 => {
                return Err("the data is not the same with these settings: do not use them".into());
            }
            _ => {}
        }
        config.map_or(Ok(()), |file| file.write(&config::text(&findings)))?;
        chart.map_or(Ok(()), |file| file.write(&chart::draw(&findings)))?;
        printed
    })
}
