//! Tells an operator whether a patched server holds and answers the same as a stock one, and what it costs.
//!
//! It compares every key, then the replies to `invented` calls, and then those to the `captured` ones,
//! with stock as its own `control`. A `tally` of each command's times gives its `speed`. The `findings`
//! decide the exit status, and `report` prints them.

mod captured;
mod control;
mod findings;
mod invented;
mod report;
mod speed;
mod tally;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::process::ExitCode;

use self::findings::{Answers, Findings, Handled};
use crate::measure::data::census::Census;
use crate::measure::data::{Comparison, Key, Pair, Sample};
use crate::measure::input::{Build, InputArguments, Inputs, Named, Servers};
use crate::measure::traffic::capture::Capture;
use crate::measure::traffic::key_sample::KeySample;
use crate::measure::traffic::known_commands::KnownCommands;
use crate::measure::traffic::mix::{self, Mix};
use crate::servers::catalogue::Kind;
use crate::usage::Usage;
use crate::{Result, output};
use lexopt::prelude::*;

const USAGE: Usage = Usage("\
Usage: redis-patch/compare [--json] STOCK PATCHED FOLDER
       redis-patch/compare [--config FILE] [--SETTING VALUE]... [--traffic FILE]...
                           [--commandstats FILE]... [--json] STOCK PATCHED FILE.rdb

Loads a copy of your data into two servers, on unix sockets in a temporary folder (TMPDIR). Reports
whether every key is the same in both, whether they answer reads and writes on those keys alike,
and the CPU time of each command. It needs memory for the data twice, and disk for the file once.

  STOCK, PATCHED       Two server binaries of one release, built without and with this library.
  FOLDER               What redis-patch/capture saved: a snapshot, settings, traffic and INFO.
  FILE.rdb             A snapshot or an AOF, gzipped or not, or the folder of an AOF in parts.
  --config FILE        Your redis.conf, or the saved output of redis-cli config get '*'. Its modules,
                       and the settings that shape the data, are used. Any that are not known are named.
  --SETTING VALUE      One such setting, as in --hash-max-listpack-entries 512. These are hash-*,
                       list-*, set-*, zset-*, stream-*, hll-*, array-*, sanitize-dump-payload,
                       databases, cluster-databases, maxmemory, maxmemory-policy, rdbchecksum,
                       rdb-version-check, proto-max-bulk-len, key-memory-histograms,
                       ignore-warnings, rename-command and loadmodule.
  --traffic FILE       The saved output of redis-cli monitor, gzipped or not: replay those calls
                       too, compare their replies, and show their times. Give it for each node.
  --commandstats FILE  The saved output of INFO commandstats: show the commands that you use.
  --json               Print the result as JSON.

Exits with 0 only if it has loaded all the data, found every key the same, and got the same answers.
Exits with 1 for a difference, a failure or nothing to ask, and with 2 for a wrong command line.
");

/// So many keys of each type are called. That is enough that a large keyspace is as cold in the timing as it is in service.
const SAMPLED_KEYS: usize = 20_000;
const SAMPLED_MEMBERS: usize = 160_000;
/// If no key is in the library's encodings, so many of the others are read.
const OTHER_KEYS: usize = 1000;

struct Arguments {
    is_json: bool,
    named: Named,
}

impl Arguments {
    fn parse(words: impl Iterator<Item = OsString>) -> Result<Self, lexopt::Error> {
        // Settings may follow a `--`.
        let mut parser = lexopt::Parser::from_args(words.filter(|word| word != "--"));
        let mut inputs = InputArguments::default();
        let mut is_json = false;
        while let Some(argument) = parser.next()? {
            match argument {
                Long("json") => is_json = true,
                Long("help") | Short('h') => USAGE.show(),
                Long(name) => inputs.take(name.into(), &mut parser)?,
                Value(path) => inputs.paths.push(path.into()),
                Short(_) => return Err(argument.unexpected()),
            }
        }
        Ok(Self { is_json, named: Named::read(inputs, Servers::Both)? })
    }
}

pub fn main(words: impl Iterator<Item = OsString>) -> ExitCode {
    let Arguments { is_json, named } = USAGE.unless_wrong(Arguments::parse(words));
    crate::run("compare", || {
        let capture = Capture::read(&named.captures, named.renamed_commands())?;
        let findings = find(&Inputs::open(named)?, capture)?;
        match is_json {
            true => output::print_json(&report::json(&findings))?,
            false => output::print(&report::text(&findings))?,
        }
        findings.fault().map_or(Ok(()), |fault| Err(fault.sentence().into()))
    })
}

fn find(inputs: &Inputs, mut capture: Option<Capture>) -> Result<Findings> {
    let load = |stage: &str| {
        inputs.load(stage, [(Build::Stock, &[]), (Build::Patched, &[])]).map(Pair::new)
    };
    let mut pair = load("Loading it into both servers")?;
    let memory = pair.used_memory()?;
    let has_listpack_hashes = pair.has_listpack_hashes()?;
    let encodings = inputs.patch.encodings(has_listpack_hashes);
    let commands = KnownCommands::of(&mut pair.baseline)?;
    let mix = Mix::new(&commands, inputs.calls.as_ref());
    let mut notes = inputs.notes(&mut pair.baseline)?;
    notes.extend(inputs.patch.notes(has_listpack_hashes));
    notes.extend(commands.note());
    capture.iter_mut().try_for_each(|it| it.fit_to(&mut pair.baseline, &commands))?;

    let (census, keys) = compare_keys(&mut pair, &encodings)?;
    notes.extend(
        census.other_types.note("They are compared by digest and by the length of their DUMP."),
    );
    let handled = keys.handled();
    let is_same = census.differing == 0;
    let answers = is_same.then(|| ask(pair, keys, &mix, capture.is_none(), load)).transpose()?;
    notes.extend(answers.iter().flat_map(|it| it.notes.clone()));

    let mut replayed = None;
    match capture.filter(|_| answers.as_ref().is_some_and(|it| it.fault().is_none())) {
        Some(capture) => {
            let compared = captured::compare(&capture, &encodings, load);
            let compared = replayed.insert(compared.map_err(|it| commands.with_known_fault(it))?);
            notes.extend(capture.note().into_iter().chain(compared.answers.notes.clone()));
            notes.extend(capture.calls.contains_key("SPOP").then(|| {
                "SPOP is replayed as SRANDMEMBER, so that both servers keep the same members."
                    .into()
            }));
        }
        None => notes.extend(notes_on_invented_calls(&mix)),
    }
    Ok(Findings {
        census,
        memory,
        handled,
        relies_on_order: inputs.patch.searches_sorted_sets(),
        has_commandstats: mix.is_given(),
        untimed: mix.untimed,
        answers,
        replayed,
        notes,
    })
}

/// The keys to invent calls on.
#[derive(Default)]
struct ChosenKeys {
    /// For each type, a sample of the keys that the library handles, and the bytes of all those keys.
    samples: BTreeMap<Kind, (Sample, u64)>,
    /// The first of the other keys, each with its type.
    others: Vec<(Key, String)>,
}

impl ChosenKeys {
    fn handled(&self) -> BTreeMap<Kind, Handled> {
        let handled =
            |(sample, bytes): &(Sample, u64)| Handled { keys: sample.population, bytes: *bytes };
        self.samples.iter().map(|(&kind, sample)| (kind, handled(sample))).collect()
    }
}

fn compare_keys(pair: &mut Pair, encodings: &[&str]) -> Result<(Census, ChosenKeys)> {
    let mut chosen = ChosenKeys::default();
    let census = Census::of_all(pair, Comparison::Bytes, |key, [_, patched]| {
        match Kind::named(&patched.kind).filter(|_| encodings.contains(&&*patched.encoding)) {
            Some(kind) => {
                let new = || (Sample::new(SAMPLED_KEYS), 0);
                let (sample, bytes) = chosen.samples.entry(kind).or_insert_with(new);
                sample.offer(key);
                *bytes += patched.memory;
            }
            None if chosen.others.len() < OTHER_KEYS && key.name.len() <= Sample::LONGEST_NAME => {
                chosen.others.push((key, patched.kind.clone()))
            }
            None => {}
        }
    })?;
    Ok((census, chosen))
}

/// If the times of these calls are to be shown, a loss is checked on servers that `load` starts.
fn ask(
    mut pair: Pair,
    keys: ChosenKeys,
    mix: &Mix,
    shows_times: bool,
    load: impl Fn(&str) -> Result<Pair>,
) -> Result<Answers> {
    if keys.samples.is_empty() {
        return invented::read_other_keys(&mut pair, &keys.others);
    }
    let read = |(kind, (sample, _))| KeySample::read(&mut pair, kind, sample, SAMPLED_MEMBERS);
    let mut samples = keys.samples.into_iter().map(read).collect::<Result<Vec<_>>>()?;
    KeySample::choose_counters(&mut samples);
    let mut answers = invented::ask(&mut pair, &mut samples, mix, |_| true)?;
    drop(pair);
    if shows_times && answers.fault().is_none() {
        speed::repeat_losses(&mut answers.speeds, |commands| {
            let pair = &mut load("Loading it afresh, to see whether a loss of speed repeats")?;
            Ok(invented::ask(pair, &mut samples, mix, |it| commands.contains(&it.name()))?.speeds)
        })?;
    }
    Ok(answers)
}

fn notes_on_invented_calls(mix: &Mix) -> impl Iterator<Item = String> {
    let stand_ins =
        mix.templates().flat_map(|it| mix.callers(it).map(|(name, _)| (name, it.name())));
    let has_pops = mix.templates().any(|it| it.removes_at_random() && mix.is_used(it));
    let pops = "SPOP is not timed, as it would leave the servers with different members.";
    [
        mix::note_on_untimed(&mix.untimed),
        mix::note_on_stand_ins(stand_ins),
        has_pops.then(|| pops.into()),
    ]
    .into_iter()
    .flatten()
}
