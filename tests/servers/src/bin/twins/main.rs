//! Gives a stock server and a patched one the same commands, and fails at the first difference.

mod altered;
mod cases;
mod pair;
mod replies;
mod sorted_sets;
mod tail;

use std::path::PathBuf;
use std::process::ExitCode;
use ziplist_rs::servers::random::Choose;

use lexopt::prelude::*;
use pair::{Pair, Stop};
use twin_servers::workload::Workload;
use ziplist_rs::usage::{Usage, exactly};
use ziplist_rs::{Error, Result, failure};

const USAGE: Usage = Usage(
    "\
Usage: tests/twins [--seed N] [--commands N] [--huge] STOCK_SERVER PATCHED_SERVER

Sends both servers the same commands. Their replies, DUMP bytes, MEMORY USAGE and the storage
fields of DEBUG OBJECT must agree, and the patched server must survive whatever stock survives.
With libc's allocator, whose block sizes depend on earlier allocations, MEMORY USAGE may differ by
an eighth plus 64 bytes. A command that crashes stock is skipped. That may happen once, and once
more for each 5,000 commands.

It also restores damaged DUMP payloads, with sanitize-dump-payload on and off, and sends commands
to those keys. It stops using such a key once stock would read garbage as its last entry.

  --seed N      Choose another stream of commands. The default is 1.
  --commands N  How many commands to send. The default is 20000.
  --huge        Also fill a list node to 4 GiB. This needs 14 GB of memory.
",
);

const COMMANDS_PER_PAYLOAD: usize = 50;
/// Stock can crash on data that it has damaged itself. A run tolerates one such crash, and one more
/// each time that it sends this many commands.
const COMMANDS_PER_SKIP: usize = 5000;

struct Arguments {
    seed: u64,
    commands: usize,
    has_huge_case: bool,
    paths: [PathBuf; 2],
}

fn parse() -> Result<Arguments, lexopt::Error> {
    let mut parser = lexopt::Parser::from_env();
    let mut seed = 1;
    let mut commands = 20_000;
    let mut has_huge_case = false;
    let mut paths = Vec::new();
    while let Some(argument) = parser.next()? {
        match argument {
            Long("seed") => seed = parser.value()?.parse()?,
            Long("commands") => commands = parser.value()?.parse()?,
            Long("huge") => has_huge_case = true,
            Long("help") => USAGE.show(),
            Value(path) => paths.push(path.into()),
            _ => return Err(argument.unexpected()),
        }
    }
    Ok(Arguments { seed, commands, has_huge_case, paths: exactly(paths)? })
}

fn main() -> ExitCode {
    let Arguments { seed, commands, has_huge_case, paths: binaries } = USAGE.unless_wrong(parse());
    let huge = has_huge_case.then_some(cases::HUGE_CASE);
    ziplist_rs::run("twins", || {
        for cases::Case { name, run } in cases::CASES.into_iter().chain(huge) {
            match run(&mut Pair::start(&binaries)?) {
                Ok(true) => println!("ok {name}"),
                Ok(false) => println!("skipped: {name} (neither server takes the input)"),
                Err(Stop::StockDied(_)) => println!("skipped: {name} (stock dies)"),
                Err(Stop::Differ(how)) => return Err(failure!("{name}: {how}")),
            }
        }
        stream(&binaries, seed, commands)
    })
}

fn stream(binaries: &[PathBuf; 2], seed: u64, commands: usize) -> Result<()> {
    // Altered payloads get a pair of servers of their own, because some of them crash stock.
    let mut intact = Pair::start(binaries)?;
    let mut damaged = Pair::start(binaries)?;
    let mut workload = Workload::new(seed);
    let mut accepted = 0;
    let mut fatal = 0;
    let mut skipped = 0;
    for number in 1..=commands {
        let at_this_command =
            |how: Stop| failure!("at command {number} of seed {seed}, {}", Error::from(how));
        let (kind, key) = workload.key();
        if let Err(stop) = intact.agree(&workload.command(kind, &key)) {
            // The quicklist.c of Redis 6 can leave a list's head node compressed, and then push
            // into the LZF bytes. This library reports that at once, while stock crashes at its
            // next read.
            let Some(crash_report) = intact.stock_dies_of_its_own_data() else {
                return Err(at_this_command(stop));
            };
            println!("skipped: command {number}, since stock damages its own data\n{crash_report}");
            intact = Pair::start(binaries)?;
            skipped += 1;
            if skipped > 1 + commands / COMMANDS_PER_SKIP {
                return Err(failure!(
                    "stock has died {skipped} times in {number} commands, which leaves too little to compare"
                ));
            }
        }
        if workload.random.one_in(4) {
            intact.agree_on_storage(&key).map_err(at_this_command)?;
        }
        if number % COMMANDS_PER_PAYLOAD == 0 {
            let dump = intact.dump(&key).map_err(at_this_command)?;
            match altered::try_one(&mut damaged, &mut workload, kind, &dump) {
                Ok(is_accepted) => accepted += usize::from(is_accepted),
                Err(Stop::StockDied(_)) => {
                    damaged = Pair::start(binaries)?;
                    fatal += 1;
                }
                Err(differ) => {
                    return Err(failure!("{}\nafter altering a {kind:?}", at_this_command(differ)));
                }
            }
        }
    }
    intact.tell("DEBUG RELOAD")?;
    intact.tell("DEBUG DIGEST")?;
    println!("ok {} commands agree, and {skipped} were skipped", commands - skipped);
    if accepted == 0 && commands >= 100 * COMMANDS_PER_PAYLOAD {
        return Err("no altered payload was accepted, so none was compared".into());
    }
    println!("ok {accepted} altered payloads were accepted and agree; stock died of {fatal} more");
    Ok(())
}
