//! Sorts out the servers, files and settings that a command line names, and reads the small files.

use std::collections::HashMap;
use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::commandstats::Calls;
use super::config::Config;
use super::info::Info;
use super::{saved, text};
use crate::servers::server::Server;
use crate::{Result, contains, failure};

/// Which servers a tool needs to be given.
#[derive(Clone, Copy, PartialEq)]
pub enum Servers {
    Both,
    /// Both servers, or only the stock one. With a folder that `capture` wrote, none is needed.
    AnyOfThem,
}

pub struct Named {
    /// The stock server, or `None` if it is to be looked for on the PATH.
    pub(super) stock: Option<PathBuf>,
    /// The patched server, or `None` if the advice is for stock alone.
    pub(super) patched: Option<PathBuf>,
    pub(super) data: PathBuf,
    pub(super) config: Config,
    pub(super) calls: Option<Calls>,
    pub(super) info: Info,
    pub captures: Vec<PathBuf>,
    /// Every file that the run reads.
    pub files: Vec<PathBuf>,
}

/// The part of a command line that `compare` and `tune` share.
#[derive(Default)]
pub struct InputArguments {
    pub paths: Vec<PathBuf>,
    configs: Vec<PathBuf>,
    stats: Vec<PathBuf>,
    captures: Vec<PathBuf>,
    settings: Vec<(String, String)>,
}

impl InputArguments {
    /// Takes `--NAME VALUE`. A name that is not an option is treated as one of the server's
    /// settings.
    pub fn take(&mut self, name: String, parser: &mut lexopt::Parser) -> Result<(), lexopt::Error> {
        let value = non_empty_value(&name, parser)?;
        match &*name {
            "config" => self.configs.push(value.into()),
            "commandstats" => self.stats.push(value.into()),
            "traffic" => self.captures.push(value.into()),
            _ => self.settings.push((name, value.into_string()?)),
        }
        Ok(())
    }
}

/// Returns an option's value. An empty value is refused, because it most likely comes from an unset
/// shell variable.
pub fn non_empty_value(name: &str, parser: &mut lexopt::Parser) -> Result<OsString, lexopt::Error> {
    let value = Some(parser.value()?).filter(|value| !value.is_empty());
    value.ok_or_else(|| format!("--{name} needs a value").into())
}

impl Named {
    pub fn read(arguments: InputArguments, servers: Servers) -> Result<Self> {
        let InputArguments { paths, configs, mut stats, mut captures, settings } = arguments;
        let mut config = Config::default();
        let folder = paths.last().filter(|path| saved::is_saved_folder(path));
        let saved_file = |name| saved::file_in(folder?, name);
        // The folder's settings are read first, so that the options override them.
        saved_file(saved::SETTINGS).iter().chain(&configs).try_for_each(|it| config.read(it))?;
        settings.iter().try_for_each(|(name, value)| config.set(name, value))?;
        let (stock, patched, data) = match (&paths[..], servers) {
            ([stock, patched, data], _) => (Some(stock), Some(patched), data),
            ([stock, data], Servers::AnyOfThem) => (Some(stock), None, data),
            ([data], Servers::AnyOfThem) if folder.is_some() => (None, None, data),
            ([other], Servers::AnyOfThem) => {
                let name = other.display();
                return Err(failure!(
                    "{name} is not a folder that capture wrote, so name a server too"
                ));
            }
            _ => {
                return Err(
                    "name the stock server, the patched one and a snapshot or a folder".into()
                );
            }
        };
        captures.extend(saved_file(saved::TRAFFIC));
        // Each file is read only once, since it may be a pipe.
        let mut texts =
            stats.iter().map(|it| Ok((it.clone(), text::read(it)?))).collect::<Result<Vec<_>>>()?;
        let saved_info =
            saved_file(saved::INFO).map(|it| text::read(&it).map(|text| (it, text))).transpose()?;
        stats.extend(saved_file(saved::INFO));
        let info = Info::of(saved_info.iter().chain(&texts).map(|(_, text)| &text[..]));
        // A managed service may leave the statistics out of INFO ALL.
        texts.extend(saved_info.filter(|(_, text)| contains(text, b"cmdstat_")));
        let calls = (!texts.is_empty()).then(|| Calls::of(&texts)).transpose()?;

        let mut files = [&config.files[..], &stats, &captures, &paths].concat();
        files.extend(saved_file(saved::SNAPSHOT));
        let stock = stock.cloned();
        let patched = patched.cloned();
        let data = data.clone();
        Ok(Self { stock, patched, data, config, calls, info, captures, files })
    }

    /// The real name of each command that the configuration renames, by its new name.
    pub fn renamed_commands(&self) -> &HashMap<String, String> {
        &self.config.real_names
    }

    pub(super) fn snapshot(&self) -> Result<PathBuf> {
        if !saved::is_saved_folder(&self.data) {
            return Ok(self.data.clone());
        }
        saved::file_in(&self.data, saved::SNAPSHOT).ok_or_else(|| {
            let wanted = self.data.join(saved::SNAPSHOT);
            failure!(
                "the folder has no snapshot: copy a backup of the server to {}",
                wanted.display()
            )
        })
    }

    /// Returns the stock server that was named, or else one on the PATH with the same release as
    /// the captured server.
    pub(super) fn stock_server(&self) -> Result<PathBuf> {
        if let Some(stock) = &self.stock {
            return Ok(stock.clone());
        }
        let advice = "Name a copy of your server's binary before the folder";
        let wanted = (self.info.release.as_ref()).ok_or(format!(
            "the folder has no INFO, so the server's release is not known. {advice}"
        ))?;
        let mut others = Vec::new();
        for folder in env::split_paths(&env::var_os("PATH").unwrap_or_default()) {
            for name in ["redis-server", "valkey-server", "redict-server", "keydb-server"] {
                let server = folder.join(name);
                match release_of(&server) {
                    Some(release) if release == *wanted => return Ok(server),
                    Some(release) => others.push(format!(" ({} is {release})", server.display())),
                    None => {}
                }
            }
        }
        let other = others.first().map_or("", String::as_str);
        Err(failure!(
            "the folder is from {wanted}, and no server on the PATH is of that release{other}. {advice}"
        ))
    }
}

fn release_of(server: &Path) -> Option<String> {
    Server::start(server, &[]).ok()?.release().ok()
}
