//! Finds the settings that hold an operator's data in the least memory, within a budget of CPU.
//!
//! A patched server loads the data with every limit at its highest. `survey` sorts the keys into
//! bands by the limits that each needs, and `model` times each band against stock. Any settings
//! then have an estimate, and `search` picks the best. `trial` loads those and measures them.

mod chart;
mod json;
mod limits;
mod model;
mod node_size;
mod report;
mod search;
mod survey;
mod trial;

use std::ffi::OsString;
use std::process::ExitCode;

use self::chart::Point;
use self::limits::{Choice, Limits};
use self::model::Model;
use self::search::{Budget, Step};
use self::survey::Survey;
use self::trial::Trial;
use crate::Result;
use crate::data::census::Census;
use crate::data::{Likeness, Pair};
use crate::input::{Build, Inputs, Named};
use crate::options::Options;
use crate::output::{self, Destination};
use crate::servers::server::Server;
use crate::traffic::{self, Mix};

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
  --write-config FILE  Save the settings, as a file to include at the end of your redis.conf.
  --chart FILE.svg     Draw memory against CPU, for stock and for the patched server.
  --json               Print the result as JSON.
";

const DEFAULT_SLOWDOWN: f64 = 1.5;
/// Each corrects the estimates, which may then point to a larger choice or a smaller one.
const MOST_TRIALS: usize = 5;

/// Settings that have been measured on all of the data.
struct Advice {
    lines: Vec<String>,
    trial: Trial,
    /// The same settings, on stock.
    on_stock: Trial,
    census: Census,
}

struct Findings {
    server: String,
    budget: Budget,
    /// Today, and with the advice.
    memory: [u64; 2],
    advice: Option<Advice>,
    /// Why there is none.
    reason: String,
    next_steps: Vec<Step>,
    curve: Vec<Point>,
    mix: Mix,
    notes: Vec<String>,
}

pub fn main(words: impl Iterator<Item = OsString>) -> ExitCode {
    let mut options = Options::parse("tune", USAGE, &["--json"], words.filter(|word| word != "--"));
    let is_json = options.flag("--json");
    let slowdown: f64 = options.value("--max-slowdown").unwrap_or(DEFAULT_SLOWDOWN);
    if !(1.0..=1000.0).contains(&slowdown) {
        options.misuse("--max-slowdown is a multiple of today's cost, from 1 to 1000");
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
        let findings = find(&Inputs::open(named)?, Budget { slowdown }, chart.is_some())?;
        let is_same = findings.advice.as_ref().is_none_or(|advice| advice.census.differing == 0);
        let printed = match is_json {
            true => output::print_json(&json::of(&findings)),
            false => output::print(&report::text(&findings)),
        };
        if !is_same {
            return Err("the data is not the same with these settings: do not use them".into());
        }
        config.map_or(Ok(()), |file| file.write(&report::config(&findings)))?;
        chart.map_or(Ok(()), |file| file.write(&chart::draw(&findings)))?;
        printed
    })
}

fn find(inputs: &Inputs, budget: Budget, wants_curve: bool) -> Result<Findings> {
    let [mut today] =
        inputs.load("Loading it into stock, with today's settings", [(Build::Stock, &[])])?;
    let (limits, mut notes) = (Limits::of(&mut today)?, inputs.notes(&mut today)?);
    let (server, before) = (report::name_of(&mut today)?, today.used_memory()?);
    let stage = "Loading it into the patched server, with the highest limits";
    let mut pair = beside(today, inputs, stage, (Build::Patched, &limits.highest()))?;
    notes.extend(inputs.patch.notes(pair.has_listpack_hashes()?));
    let mix = Mix::new(&mut pair, inputs.calls.as_ref())?;
    notes.extend(mix.note());
    let mut survey = Survey::take(&mut pair, limits)?;
    notes.extend(node_size::note(&mut pair, &survey, before)?);
    traffic::hold_still(&mut pair, survey.groups_mut())?;
    let mut model = Model::measure(&mut pair, &survey, &mix, "Timing each band of keys")?;

    let (mut tried, mut savings) = (None, 0..u64::MAX);
    for _ in 0..MOST_TRIALS {
        let Some(choice) = search::best(&survey, &model, budget, before, &savings) else { break };
        let lines = survey.lines(&choice);
        let stage = "Loading it into the patched server, with the settings to try";
        pair = beside(pair.into_first(), inputs, stage, (Build::Patched, &lines))?;
        let trial = Trial::run(&mut pair, &mut survey, &choice, &mix, "Timing those settings")?;
        model.correct(&survey, &choice, &trial);
        if budget.allows(trial.worst_in_use().map_or(1.0, |it| it.cost()), trial.together) {
            savings.start = survey.saving(&choice) + 1;
            tried = Some((choice, lines, trial));
        } else {
            savings.end = survey.saving(&choice);
        }
    }
    let choice = tried.as_ref().map_or(Choice::default(), |it| it.0.clone());
    let next_steps = search::next_steps(&survey, &model, &choice, before);
    let reason = report::why_nothing(&survey, before);

    let mut curve = Vec::new();
    if wants_curve {
        let choices = search::along_budgets(&survey, &model, &choice, before);
        let lines = survey.lines(&Choice::covering(&choices));
        pair = beside(
            pair.into_first(),
            inputs,
            "Loading it into stock, for the chart",
            (Build::Stock, &lines),
        )?;
        traffic::hold_still(&mut pair, survey.groups_mut())?;
        let on_stock =
            Model::measure(&mut pair, &survey, &mix, "Timing each band of keys in stock")?;
        curve.extend(
            choices
                .iter()
                .map(|it| Point::of(it, it == &choice, &survey, [&on_stock, &model], before)),
        );
    }

    let (mut memory, mut advice) = ([before; 2], None);
    if let Some((choice, lines, trial)) = tried {
        pair = beside(
            pair.into_first(),
            inputs,
            "Loading it into stock, with those settings",
            (Build::Stock, &lines),
        )?;
        let on_stock =
            Trial::run(&mut pair, &mut survey, &choice, &mix, "Timing those settings in stock")?;
        // The timing has written to the data.
        drop(pair);
        let both = [(Build::Stock, &[][..]), (Build::Patched, &lines)];
        let mut pair = Pair(inputs.load("Loading it afresh, as today and as advised", both)?);
        memory = pair.used_memory()?;
        let census = Census::of_all(&mut pair, Likeness::Values, |_, _| {})?;
        advice = Some(Advice { lines, trial, on_stock, census });
    }
    Ok(Findings { server, budget, memory, advice, reason, next_steps, curve, mix, notes })
}

/// Today's server, and a new one.
fn beside(today: Server, inputs: &Inputs, stage: &str, wanted: (Build, &[String])) -> Result<Pair> {
    let [other] = inputs.load(stage, [wanted])?;
    Ok(Pair([today, other]))
}
