//! Saves everything that `tune` and `compare` need from a running server. It changes no key or
//! setting there.

mod cli;
mod traffic;

use std::ffi::OsString;
use std::fs::{self, DirBuilder, File, Permissions};
use std::io::Write;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::{ExitCode, Stdio};
use std::time::{Duration, Instant, SystemTime};

use self::cli::Cli;
use crate::measure::input::{self, saved};
use crate::measure::progress::Progress;
use crate::output::{self, paragraph, size};
use crate::process::pause;
use crate::usage::Usage;
use crate::{Result, cannot, failure, process, tell, with_command_names};
use lexopt::prelude::*;

const USAGE: Usage = Usage(
    "\
Usage: redis-patch/capture [--seconds N] FOLDER [-- REDIS-CLI AND ITS OPTIONS]

Saves a running server's snapshot, some of its traffic, its settings and its INFO, for tune and
compare. Run it at the server's busiest time of day. It changes no key or setting, and saves no
password. The folder does hold your data, so it is made readable only by you.

  FOLDER        A new or empty folder.
  --seconds N   How many seconds of traffic to save. The default is 30. It stops sooner if it
                reaches two million calls.
  -- ...        How to reach the server, for example: -- valkey-cli -h cache1 --tls --askpass
                The default is redis-cli, or else valkey-cli, with no options.

The server forks for the snapshot, as it does for a replica, and may rewrite its own dump.rdb.
While MONITOR runs, each call takes the server up to three times as much CPU time.

Exits with 0 if everything was saved, 1 if anything was not, and 2 for a wrong command line.
",
);

/// The server's load is measured from two INFO replies that are this far apart. That comes before
/// the snapshot and MONITOR, which would add to the load.
const TIME_TO_MEASURE_LOAD: Duration = Duration::from_secs(3);

pub fn main(mut words: impl Iterator<Item = OsString>) -> ExitCode {
    let Arguments { folder, duration } =
        USAGE.unless_wrong(parse(words.by_ref().take_while(|it| it != "--")));
    // This comes before Ctrl-C is caught, so that Ctrl-C ends a prompt for a password.
    let cli = Cli::new(words.collect());
    crate::run("capture", || Capture { cli: cli?, folder, duration }.run())
}

struct Arguments {
    folder: PathBuf,
    /// How long to save traffic for.
    duration: Duration,
}

fn parse(words: impl Iterator<Item = OsString>) -> Result<Arguments, lexopt::Error> {
    const ONE_FOLDER: &str = "name one folder. The options of redis-cli go after --";
    let mut parser = lexopt::Parser::from_args(words);
    let mut seconds = 30.0;
    let mut folder = None;
    while let Some(argument) = parser.next()? {
        match argument {
            Long("seconds") => seconds = parser.value()?.parse()?,
            Long("help") | Short('h') => USAGE.show(),
            Value(path) if folder.is_none() => folder = Some(path.into()),
            Value(_) => return Err(ONE_FOLDER.into()),
            _ => return Err(argument.unexpected()),
        }
    }
    let duration = Duration::try_from_secs_f64(seconds).ok().filter(|it| !it.is_zero());
    Ok(Arguments {
        folder: folder.ok_or(ONE_FOLDER)?,
        duration: duration.ok_or("--seconds must be above 0")?,
    })
}

struct Capture {
    cli: Cli,
    folder: PathBuf,
    duration: Duration,
}

/// One file of the folder.
struct Part {
    name: &'static str,
    /// Writes the file, and returns a few words on what it holds, or `None` if there was nothing to
    /// save.
    save: fn(&Capture, &File) -> Result<Option<String>>,
    /// What the operator can do if the server refuses to give this part.
    remedy: &'static str,
}

/// The traffic comes straight after the snapshot, so that its calls find their keys there.
const PARTS: [Part; 4] = [
    Part {
        name: saved::INFO,
        save: Capture::save_info,
        remedy: "Save the output of INFO ALL under that name, if you can get it. Otherwise give tune the path of the server's binary.",
    },
    Part {
        name: saved::SETTINGS,
        save: Capture::save_settings,
        remedy: "Give tune and compare your redis.conf with --config, or each limit as in --hash-max-listpack-entries 512.",
    },
    Part {
        name: saved::SNAPSHOT,
        save: Capture::save_snapshot,
        remedy: "Copy a recent snapshot into the folder under that name. A managed service can export a backup as an RDB file.",
    },
    Part {
        name: saved::TRAFFIC,
        save: Capture::save_traffic,
        remedy: "Capture again as a user that may run MONITOR. Without traffic, tune can only estimate the costs.",
    },
];

impl Capture {
    fn run(&self) -> Result<()> {
        // NOPERM means that the login worked, and that this ACL user merely may not run PING.
        let is_let_in = |reply: &str| reply.contains("PONG") || reply.contains("NOPERM");
        let reached = self.cli.ask(&["--raw", "ping"], b"", is_let_in);
        reached.map_err(|why| format!("cannot reach the server: {why}"))?;
        make_private_folder(&self.folder)?;
        let warning = format!(
            "This changes no key or setting, but it adds load to the server. It forks for the snapshot, which may rewrite its own \
             dump.rdb. Then MONITOR runs for {:?}, and makes each call take up to three times as much CPU time. Ctrl-C stops the capture.",
            self.duration
        );
        tell(paragraph("", &warning));

        let mut report = String::new();
        let mut missing = Vec::new();
        for part in PARTS.iter().take_while(|_| !process::is_interrupted()) {
            let name = self.folder.join(part.name).display().to_string();
            report += &match self.save(part) {
                Ok(Some(contents)) => format!("Saved {name}: {contents}\n"),
                Ok(None) => format!(
                    "No {name}: no client made a call while MONITOR ran. Capture again at a busier time.\n"
                ),
                Err(why) => {
                    missing.push(part.name);
                    format!("NOT SAVED: {name}: {why}\n{}", paragraph("  ", part.remedy))
                }
            };
        }
        output::print(&report)?;
        pause()?;
        match missing.is_empty() {
            true => output::print(
                &(with_command_names("Next: redis-patch/tune")
                    + &format!(" {}\n", self.folder.display())),
            ),
            false => Err(failure!("the folder lacks {}", missing.join(" and "))),
        }
    }

    /// Saves one part. The file gets its final name only once it is complete.
    fn save(&self, part: &Part) -> Result<Option<String>> {
        let partial = self.folder.join(format!("{}.partial", part.name));
        let file =
            File::options().read(true).write(true).create_new(true).mode(0o600).open(&partial);
        let contents = (part.save)(self, &file.map_err(cannot("create", &partial))?);
        match contents {
            Ok(Some(_)) => fs::rename(&partial, self.folder.join(part.name)),
            _ => fs::remove_file(&partial),
        }
        .map_err(cannot("finish", &partial))?;
        contents
    }

    fn save_info(&self, file: &File) -> Result<Option<String>> {
        let ask = |section| {
            let info = self
                .cli
                .ask(&["--raw", "info", section], b"", |it| it.contains("redis_version:"))?;
            let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
            write(file, &format!("{}\n{}:{now}\n", info.trim_end(), input::CLOCK_FIELD))
        };
        let _progress = Progress::new("Measuring the server's load");
        let started = Instant::now();
        ask("default")?;
        while started.elapsed() < self.duration.min(TIME_TO_MEASURE_LOAD) {
            pause()?;
        }
        ask("all")?;
        Ok(Some("the server's release, load and counts of calls".into()))
    }

    fn save_settings(&self, file: &File) -> Result<Option<String>> {
        let listing =
            self.cli.ask(&["--csv", "config", "get", "*"], b"", |it| it.starts_with('"'))?;
        let settings = input::settings_worth_saving(listing.as_bytes())?;
        write(
            file,
            &String::from_iter(settings.iter().map(|[name, value]| format!("{name}\n{value}\n"))),
        )?;
        Ok(Some(format!("the {} settings that may affect memory and CPU time", settings.len())))
    }

    fn save_snapshot(&self, file: &File) -> Result<Option<String>> {
        let mut progress = Progress::new("Saving the snapshot");
        let output = file.try_clone().map_err(|error| error.to_string())?;
        let mut running = self.cli.start(&["--rdb", "-"], Stdio::null(), output.into())?;
        let len = || file.metadata().map_or(0, |it| it.len());
        let status = running.wait(|| {
            progress.say(|| size(len()));
            pause()
        })?;
        match status.success() && len() > 0 {
            true => Ok(Some(size(len()))),
            false => Err(running.explain("").into()),
        }
    }

    fn save_traffic(&self, file: &File) -> Result<Option<String>> {
        let traffic::Saved { calls, cut_short } = traffic::save(&self.cli, file, self.duration)?;
        match (calls, cut_short) {
            (0, Some(why)) => Err(why.into()),
            (0, None) => Ok(None),
            (_, Some(why)) => Ok(Some(format!("{calls} calls, until MONITOR ended early: {why}"))),
            (_, None) => Ok(Some(format!("{calls} calls"))),
        }
    }
}

fn write(mut file: &File, text: &str) -> Result<()> {
    file.write_all(text.as_bytes()).map_err(|error| failure!("cannot write it: {error}"))
}

fn make_private_folder(path: &Path) -> Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(path).map_err(cannot("create", path))?;
    if fs::read_dir(path).map_err(cannot("read", path))?.next().is_some() {
        return Err(failure!("{} is not empty: name a new folder", path.display()));
    }
    fs::set_permissions(path, Permissions::from_mode(0o700)).map_err(cannot("protect", path))
}
