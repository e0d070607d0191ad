//! Tells an operator whether a patched server holds and answers the same, and what it gains.

mod report;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::process::ExitCode;
use std::time::Duration;

use crate::data::census::Census;
use crate::data::{Comparison, Pair, Sample};
use crate::input::{Build, Inputs, Named};
use crate::options::Options;
use crate::servers::timing::Timing;
use crate::traffic::{self, Command, Effort, Group, Kind, Mix, Row};
use crate::{Result, output};

const USAGE: &str = "\
Usage: redis-patch/compare [--config FILE] [--SETTING VALUE]... [--commandstats FILE] [--json]
                           STOCK PATCHED FILE.rdb

Loads a copy of your data into two servers, on unix sockets in a temporary folder (TMPDIR). Reports
whether every key is the same in both, whether they answer reads and writes on those keys alike,
and the CPU time of each command. It needs memory for the data twice, and disk for the file once.
Exits with 0 only if all is the same.

  STOCK, PATCHED       Two server binaries of one release, built without and with this library.
  FILE.rdb             A snapshot or an AOF, gzipped or not, or the folder of an AOF in parts.
  --config FILE        Take the settings that decide encodings from this redis.conf and the files
                       that it includes, and its modules, and nothing else.
  --SETTING VALUE      One such setting, as in --hash-max-listpack-entries 512. These are hash-*,
                       list-*, set-*, zset-*, stream-*, hll-*, sanitize-dump-payload, databases,
                       rdbchecksum, rdb-version-check, proto-max-bulk-len and loadmodule.
  --commandstats FILE  The saved output of INFO commandstats: show the commands that you use.
  --json               Print the result as JSON.
";

/// Of each type. Enough that a large keyspace is as cold in the timing as it is in service.
const SAMPLED_KEYS: usize = 20_000;
const SAMPLED_MEMBERS: usize = 160_000;
const EFFORT: Effort =
    Effort { rounds: 4, laps_on_end: 4, lap_seconds: 0.004, compares_replies: true };
/// A server that takes longer over one lap is taken to hang.
const PATIENCE: Duration = Duration::from_secs(120);

/// The keys of one type that are in an encoding of ours.
struct Served {
    keys: u64,
    bytes: u64,
}

struct Speed {
    command: &'static Command,
    keys: usize,
    weight: f64,
    timing: Timing,
}

/// What came of the requests, which are made only if the data is the same.
struct Answers {
    compared: u64,
    commands: usize,
    disagreements: Vec<String>,
    /// The keys that were written to, afterwards.
    afterwards: Census,
    speeds: Vec<Speed>,
}

struct Findings {
    census: Census,
    memory: [u64; 2],
    served: BTreeMap<Kind, Served>,
    mix: Mix,
    answers: Option<Answers>,
    notes: Vec<String>,
}

pub fn main(words: impl Iterator<Item = OsString>) -> ExitCode {
    // Settings may follow a `--`.
    let mut options =
        Options::parse("compare", USAGE, &["--json"], words.filter(|word| word != "--"));
    let is_json = options.flag("--json");
    let named = Named::take_from(&mut options);
    crate::run("compare", || {
        let findings = find(&Inputs::open(named)?)?;
        match is_json {
            true => output::print_json(&report::json(&findings))?,
            false => output::print(&report::text(&findings))?,
        }
        findings.fault().map_or(Ok(()), |fault| Err(fault.into()))
    })
}

impl Findings {
    fn fault(&self) -> Option<&'static str> {
        match &self.answers {
            None => Some("the data is not the same"),
            Some(answers) if !answers.disagreements.is_empty() => {
                Some("the answers are not the same")
            }
            Some(answers) if answers.afterwards.differing > 0 => {
                Some("the data is not the same after the writes")
            }
            Some(_) => None,
        }
    }
}

fn find(inputs: &Inputs) -> Result<Findings> {
    let mut pair = Pair(
        inputs
            .load("Loading it into both servers", [(Build::Stock, &[]), (Build::Patched, &[])])?,
    );
    let (memory, has_listpack_hashes) = (pair.used_memory()?, pair.has_listpack_hashes()?);
    let mut notes =
        [inputs.notes(&mut pair.0[0])?, inputs.patch.notes(has_listpack_hashes)].concat();
    let (encodings, mut samples) = (inputs.patch.encodings(has_listpack_hashes), BTreeMap::new());
    let census = Census::of_all(&mut pair, Comparison::Bytes, |key, print| {
        if let Some(kind) =
            Kind::named(&print.kind).filter(|_| encodings.contains(&&*print.encoding))
        {
            let (sample, bytes) =
                samples.entry(kind).or_insert_with(|| (Sample::new(SAMPLED_KEYS), 0));
            sample.offer(key);
            *bytes += print.memory;
        }
    })?;
    let served = samples
        .iter()
        .map(|(&kind, (sample, bytes))| (kind, Served { keys: sample.population, bytes: *bytes }))
        .collect();
    let mix = Mix::new(&mut pair, inputs.calls.as_ref())?;
    notes.extend(mix.note());
    let mut answers = None;
    if census.differing == 0 {
        let study = |(kind, (sample, _))| Group::study(&mut pair, kind, sample, SAMPLED_MEMBERS);
        let groups = samples.into_iter().map(study).collect::<Result<_>>()?;
        answers = Some(ask(&mut pair, groups, &mix)?);
    }
    Ok(Findings { census, memory, served, mix, answers, notes })
}

/// Every command is tried, whichever are shown.
fn ask(pair: &mut Pair, mut groups: Vec<Group>, mix: &Mix) -> Result<Answers> {
    Group::choose_counters(groups.iter_mut());
    traffic::hold_still(pair, groups.iter_mut())?;
    let commands = Kind::ALL.into_iter().flat_map(|kind| mix.of(kind));
    let mut rows = Vec::from_iter(commands.filter_map(|command| Row::new(command, &groups)));
    pair.0.iter_mut().for_each(|server| server.client.set_patience(PATIENCE));
    traffic::measure(pair, "Comparing answers and timing them", rows.iter_mut(), EFFORT)?;

    let mut written =
        Vec::from_iter(groups.iter().flat_map(|group| &group.subjects).map(|it| &it.key));
    written.sort_by_key(|key| key.database);
    let speed = |row: &Row| {
        let (command, keys) = (row.command, row.sampled_keys());
        Speed { command, keys, weight: mix.weight(command, row.keys()), timing: row.timing() }
    };
    let disagreements = Vec::from_iter(rows.iter().filter_map(|row| row.disagreement.clone()));
    let is_shown =
        |row: &&Row| disagreements.is_empty() && (!mix.is_given || mix.is_used(row.command));
    Ok(Answers {
        compared: rows.iter().map(|row| row.compared).sum(),
        commands: rows.iter().filter(|row| row.compared > 0).count(),
        afterwards: Census::of_some(pair, &written)?,
        speeds: rows.iter().filter(is_shown).map(speed).collect(),
        disagreements,
    })
}
