//! Tells an operator whether a patched server holds and answers the same, and what it gains.

mod captured;
mod findings;
mod invented;
mod replies;
mod report;
mod tally;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::process::ExitCode;

use self::findings::{Findings, Served};
use crate::measure::data::census::Census;
use crate::measure::data::{Comparison, Pair, Sample};
use crate::measure::input::{Build, InputArguments, Inputs, Named, Servers};
use crate::measure::traffic::capture::Capture;
use crate::measure::traffic::command::Kind;
use crate::measure::traffic::key_sample::KeySample;
use crate::measure::traffic::known_commands::KnownCommands;
use crate::measure::traffic::mix::{self, Mix};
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
Exits with 0 if all is the same, 1 for a difference or a failure, and 2 for a wrong command line.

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
");

/// Of each type. Enough that a large keyspace is as cold in the timing as it is in service.
const SAMPLED_KEYS: usize = 20_000;
const SAMPLED_MEMBERS: usize = 160_000;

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
        findings.fault().map_or(Ok(()), |fault| Err(fault.into()))
    })
}

fn find(inputs: &Inputs, mut capture: Option<Capture>) -> Result<Findings> {
    let load = |stage| inputs.load(stage, [(Build::Stock, &[]), (Build::Patched, &[])]).map(Pair);
    let mut pair = load("Loading it into both servers")?;
    let (memory, has_listpack_hashes) = (pair.used_memory()?, pair.has_listpack_hashes()?);
    let mut notes =
        [inputs.notes(&mut pair.0[0])?, inputs.patch.notes(has_listpack_hashes)].concat();
    let commands = KnownCommands::of(&mut pair.0[0])?;
    capture.iter_mut().try_for_each(|it| it.fit_to(&mut pair.0[0], &commands))?;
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
    let mix = Mix::new(&commands, inputs.calls.as_ref());
    let (mut answers, mut replayed) = (None, None);
    if census.differing == 0 {
        let read = |(kind, (sample, _))| KeySample::read(&mut pair, kind, sample, SAMPLED_MEMBERS);
        let samples = samples.into_iter().map(read).collect::<Result<_>>()?;
        answers = Some(invented::ask(&mut pair, samples, &mix)?);
    }
    drop(pair);
    notes.extend(commands.note());
    notes.extend(
        census.other_types.note("They are compared by digest and by the length of their DUMP."),
    );
    notes.extend(answers.iter().flat_map(|it| it.refusals.clone()));
    match capture {
        Some(capture) if answers.as_ref().is_some_and(|it| it.fault().is_none()) => {
            replayed = Some(
                captured::replay(&mut load("Loading it afresh, for the capture")?, &capture)
                    .map_err(|it| commands.with_known_fault(it))?,
            );
            notes.extend(capture.note());
            let has_pops = capture.calls.contains_key("SPOP");
            notes.extend(has_pops.then(|| {
                "SPOP is replayed as SRANDMEMBER, so that both servers keep the same members."
                    .into()
            }));
        }
        _ => {
            notes.extend(mix::note_on_untimed(&mix.untimed));
            let pairs =
                mix.templates().flat_map(|it| mix.callers(it).map(|(name, _)| (name, it.name())));
            notes.extend(mix::note_on_stand_ins(pairs));
            let has_pops = mix.templates().any(|it| it.removes_at_random() && mix.is_used(it));
            notes.extend(has_pops.then(|| {
                "SPOP is not timed, as it would leave the servers with different members.".into()
            }));
        }
    }
    let (has_commandstats, untimed) = (mix.is_given(), mix.untimed);
    Ok(Findings { census, memory, served, has_commandstats, untimed, answers, replayed, notes })
}
