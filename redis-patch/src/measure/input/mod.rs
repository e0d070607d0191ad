//! Reads the files that an operator gives to `compare` and `tune`, and starts servers on that data.

mod binary;
mod commandstats;
mod config;
mod diagnosis;
mod expired;
mod info;
pub mod monitor;
mod named;
pub mod saved;
mod slot_imports;
mod snapshot;
pub mod text;
mod unpack;

use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};

pub use self::binary::Patch;
pub use self::commandstats::Calls;
use self::config::Config;
pub use self::config::settings_worth_saving;
pub use self::info::{CLOCK_FIELD, Info, Load};
pub use self::named::{InputArguments, Named, Servers, non_empty_value};
use self::snapshot::Snapshot;
use crate::folder::Folder;
use crate::measure::progress::Progress;
use crate::measure::room;
use crate::process::pause;
use crate::servers::confine;
use crate::servers::server::{Log, Server};
use crate::{Error, Result, failure, tell};

/// This setting is used if the data needs more than the default 16 databases, and the operator gave
/// no number.
const MANY_DATABASES: &str = "databases 1024";

#[derive(Clone, Copy, PartialEq)]
pub enum Build {
    Stock,
    Patched,
}

pub struct Inputs {
    pub patch: Patch,
    pub calls: Option<Calls>,
    pub info: Info,
    stock_binary: PathBuf,
    /// This is the stock binary if no patched server was named.
    patched_binary: PathBuf,
    config: Config,
    snapshot: Snapshot,
    has_many_databases: Cell<bool>,
    /// How many of the snapshot's keys have expired, for a server whose INFO does not say.
    expired_keys: Option<u64>,
}

impl Inputs {
    pub fn open(named: Named) -> Result<Self> {
        let data = named.snapshot()?;
        let stock = named.stock_server()?;
        let Named { patched, mut config, calls, mut info, .. } = named;
        info.uses_io_threads |= config.has_io_threads;
        let patch =
            patched.as_ref().map_or_else(|| Patch::of_one(&stock), |it| Patch::of(&stock, it))?;
        if config.has_modules() && !confine::can_confine_files() {
            tell(
                "Note: this kernel has no Landlock, so nothing stops a module from writing where its arguments say.",
            );
        }
        if config.has_unconfirmed_settings() {
            let mut server = start_empty(&stock, &config)?;
            config.confirm_settings(|name| Ok(server.setting(name)?.is_some()))?;
        }
        let snapshot = Snapshot::copy(&data)?;
        if snapshot.has_a_second_snapshot() {
            return Err(failure!(
                "{} is several snapshots joined together, and a server would load only the first. Run this on each by itself",
                data.display()
            ));
        }
        let has_many_databases = Cell::new(snapshot.is_aof);
        let mut this = Self {
            patch,
            calls,
            info,
            stock_binary: stock.clone(),
            patched_binary: patched.unwrap_or(stock.clone()),
            config,
            snapshot,
            has_many_databases,
            expired_keys: None,
        };
        if this.snapshot.is_aof {
            this.replay()?;
        }
        if this.snapshot.unknown_format.is_none() {
            this.expired_keys = expired::by_checker(&stock, &this.snapshot.file());
        }
        Ok(this)
    }

    /// Turns an AOF into a snapshot, since two replays of it need not give the same bytes.
    fn replay(&mut self) -> Result<()> {
        let settings = ["appendonly yes", "appendfilename data.aof", "aof-load-truncated no"];
        let settings = [&settings.map(String::from)[..], &self.config.renames].concat();
        let [mut server] =
            self.load("Replaying the AOF in the stock server", [(Build::Stock, &settings)])?;
        server.order("CONFIG SET appendonly no")?;
        self.has_many_databases.set(false);
        self.replace_snapshot_from(&mut server)
    }

    /// Saves what a server holds now. Later loads use that snapshot instead of the operator's file.
    pub fn replace_snapshot_from(&mut self, server: &mut Server) -> Result<()> {
        for line in ["CONFIG SET rdbcompression yes", "SAVE", "CONFIG SET rdbcompression no"] {
            server.order(line)?;
        }
        self.snapshot.replace_by(&server.folder().join("dump.rdb"))
    }

    /// Starts servers and waits until they have loaded the data. Each gets some settings on top of
    /// the operator's.
    pub fn load<const N: usize>(
        &self,
        stage: &str,
        wanted: [(Build, &[String]); N],
    ) -> Result<[Server; N]> {
        let mut progress = Progress::new(stage);
        loop {
            let mut logs = Vec::new();
            let exit_report = match self.try_load(&wanted, &mut logs, &mut progress) {
                Ok(servers) => return servers.try_into().map_err(|_| unreachable!("one for each")),
                Err(exit_report) => exit_report,
            };
            let log = logs.iter().map(Log::read).collect::<String>().to_lowercase();
            let needs_databases = log.contains("configured to handle more than");
            if !needs_databases || self.has_many_databases.replace(true) {
                // The data is not to blame if a server does not start without it either.
                for (build, _) in wanted {
                    start_empty(self.binary(build), &self.config)?;
                }
                return Err(diagnosis::explain(&self.snapshot, &exit_report, &log).into());
            }
        }
    }

    fn try_load(
        &self,
        wanted: &[(Build, &[String])],
        logs: &mut Vec<Log>,
        progress: &mut Progress,
    ) -> Result<Vec<Server>> {
        let mut servers = Vec::new();
        for &(build, more) in wanted {
            let folder = Folder::new()?;
            self.snapshot.link_into(&folder)?;
            logs.push(Log::open(&folder)?);
            servers.push(self.start(folder, self.binary(build), more)?);
        }
        loop {
            let percents = servers.iter_mut().map(percent_loaded).collect::<Result<Vec<_>>>()?;
            let Some(percent) = percents.into_iter().flatten().min() else { return Ok(servers) };
            if room::is_running_out(&servers) {
                return Err(Error::OutOfMemory(format!(
                    "The load was stopped at {percent}%, before memory runs out."
                )));
            }
            progress.show(percent, 100);
            pause()?;
        }
    }

    fn binary(&self, build: Build) -> &Path {
        match build {
            Build::Stock => &self.stock_binary,
            Build::Patched => &self.patched_binary,
        }
    }

    fn start(&self, folder: Folder, binary: &Path, more: &[String]) -> Result<Server> {
        // DUMP is faster without compression. Later lines override this one.
        let mut lines = vec!["rdbcompression no"];
        let own = self.config.lines();
        lines.extend(self.has_many_databases.get().then_some(MANY_DATABASES));
        lines.extend(own.iter().chain(more).map(String::as_str));
        let server = Server::start_in(folder, binary, &lines)?;
        // If memory does run out, the kernel should kill these servers first. This is only a hint,
        // so a failure is ignored.
        let _ = fs::write(format!("/proc/{}/oom_score_adj", server.id()), "1000");
        Ok(server)
    }

    /// The lines that an earlier run of tune wrote, if the configuration includes them.
    pub fn earlier_advice(&self) -> &[String] {
        &self.config.earlier_advice
    }

    /// If the operator's settings came from CONFIG GET, starts an empty stock server with the
    /// defaults. A setting that differs from its default may be earlier advice from `tune`.
    pub fn defaults_for_a_listing(&self) -> Result<Option<Server>> {
        self.config.has_listing.then(|| Server::start(&self.stock_binary, &[])).transpose()
    }

    /// The `used_memory` of the server that wrote the snapshot, if the snapshot records it.
    pub fn recorded_memory(&self) -> Option<u64> {
        self.snapshot.recorded_memory
    }

    /// How many of the snapshot's keys a freshly loaded server has left out as expired, if that is
    /// known.
    pub fn expired_keys(&self, server: &mut Server) -> Result<Option<u64>> {
        Ok(server.info(expired::FIELD)?.parse().ok().or(self.expired_keys))
    }

    /// What the report must say about the files that were given.
    pub fn notes(&self, server: &mut Server) -> Result<Vec<String>> {
        let mut notes = [self.snapshot.notes.clone(), self.config.notes()].concat();
        if self.patch.is_in_stock_too {
            notes.push("The first server is not stock. It uses this library too, so no figure here is stock's.".into());
        }
        let release = server.release()?;
        if let Some(theirs) = self.info.release.as_ref().filter(|&theirs| *theirs != release) {
            notes.push(format!("Your INFO is from {theirs}, and this was measured on {release}."));
        }
        notes.extend(expired::note(self.expired_keys(server)?));
        Ok(notes)
    }
}

fn start_empty(binary: &Path, config: &Config) -> Result<Server> {
    let folder = Folder::new()?;
    let lines = config.lines();
    let log = Log::open(&folder)?;
    let started =
        Server::start_in(folder, binary, &Vec::from_iter(lines.iter().map(String::as_str)));
    // A server listens before it loads its modules, so only a reply shows that it has started.
    let answering = started.and_then(|mut server| server.order("PING").map(|_| server));
    answering.map_err(|report| {
        diagnosis::for_start(&report, &log.read().to_lowercase()).map_or(report, Error::Other)
    })
}

/// Returns `None` once the server has finished loading.
fn percent_loaded(server: &mut Server) -> Result<Option<u64>> {
    let percent = server.info("loading_loaded_perc")?;
    Ok(percent.split('.').next().and_then(|whole| whole.parse().ok()))
}
