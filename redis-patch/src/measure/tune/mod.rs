//! Finds the settings that hold an operator's data in the least memory, within a budget of CPU.
//!
//! `study` runs the stages:
//!
//! 1. `survey` sorts the keys into size classes, by the limits that would pack each. `workload`
//!    decides which calls to time.
//! 2. A `trial` times those calls under some limits, against today's server, with the `stopwatch`.
//!    Its `costs` give an estimate for any lower limits, and `search` picks the best that keep to
//!    the `budget`. The first trial has the highest limits. The next has those that it picked.
//! 3. The chosen limits are loaded, every key is compared, and the memory is measured after the
//!    operator's calls have run. Stock gets a trial of them too.
//! 4. `conclusions` gathers the `findings`, for the `report`, `json`, `config` and `chart`.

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
they save and what they cost in CPU. \"Today\" is the stock server with your settings.
It runs on a copy, on unix sockets in a temporary folder (TMPDIR), and holds the data at most twice.

  STOCK, PATCHED       Two server binaries of one release, built without and with this library.
                       With STOCK alone, the advice is for stock: try that before you build. With
                       neither, STOCK is the server on the PATH, if it is of the captured release.
  FOLDER               What redis-patch/capture saved: a snapshot, settings, traffic and INFO.
  --max-total X        The server may spend at most X times today's CPU in all, round trips
                       included. The default is 1.1, or less if INFO shows that this would take
                       the main thread above 80% of a core.
  --max-slowdown X     A command, script or transaction that gets 10 µs or more slower may take at
                       most X times as long as today (1.5).
  --write-config FILE  Save the settings, as a file to include at the end of your redis.conf. It
                       also has those of an earlier such file, so that it can replace that.
  --chart FILE.svg     Draw memory against CPU, for stock and for the patched server.
  --json               Print the result as JSON.

In place of a folder, or as well:

  FILE.rdb             A snapshot or an AOF, gzipped or not, or the folder of an AOF in parts.
  --config FILE        Your redis.conf. This and --SETTING VALUE are as for compare: see its --help.
  --traffic FILE       The saved output of redis-cli monitor, gzipped or not. Give it for each node.
  --commandstats FILE  The saved output of INFO commandstats, or of INFO ALL. Calls are invented for
                       the commands that no capture has, so their costs are estimates. With no
                       traffic and no statistics, they are invented for the usual commands.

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
                Long("max-total") => this.max_total = Some(multiple("max-total", parser)?),
                Long("max-slowdown") => this.max_slowdown = Some(multiple("max-slowdown", parser)?),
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

fn multiple(name: &str, parser: &mut lexopt::Parser) -> Result<f64, lexopt::Error> {
    let value = parser.value()?.parse().ok().filter(|it| (1.0..=budget::LARGEST).contains(it));
    let advice = "is a multiple of today's cost, from 1 to 1000, such as 1.5";
    value.ok_or_else(|| format!("--{name} {advice}").into())
}

pub fn main(words: impl Iterator<Item = OsString>) -> ExitCode {
    let Arguments { is_json, max_total, max_slowdown, config, chart, inputs } =
        USAGE.unless_wrong(Arguments::parse(words));
    let named = Named::read(inputs, Servers::AnyOfThem).unwrap_or_else(|error| USAGE.refuse(error));
    crate::run("tune", || {
        let [config, chart] = [config, chart]
            .map(|path| path.map(|it| Destination::reserve(it, &named.files)).transpose());
        let (config, chart) = (config?, chart?);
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
                return Err("it cannot tell what to advise, and has written no file".into());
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
