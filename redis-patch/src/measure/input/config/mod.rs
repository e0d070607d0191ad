//! Reads the operator's settings. Each line is either used, known to be irrelevant, or named in a
//! note. No line that is used can point a server at one of the operator's ports, primaries or
//! folders.

mod find;
mod listing;
mod names;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use self::names::{Relevance, canonical, relevance};
use super::text;
use crate::output::{is_signed, plain, some_of};
use crate::{Result, cannot, failure};

/// This value replaces the operator's `maxmemory`, which would evict keys. A limit must still be
/// set, because before Redis 8 that affects whether integer objects are shared.
const ANY_MEMORY_LIMIT: &[u8] = b"1000000gb";
/// `rename-command` is ignored for these commands. The tools call them while an AOF is replayed,
/// and no AOF has them under another name.
const NEVER_RENAMED: [&str; 5] = ["config", "info", "save", "select", "command"];

/// Where a setting was found.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    /// A configuration file, or the command line.
    Typed,
    /// A file that tune wrote.
    Advice,
    /// The output of CONFIG GET, which may come from another release.
    Listing,
}

struct Line {
    name: String,
    text: String,
    /// Set until the server confirms that it knows this setting. The line is not used before that.
    is_unconfirmed: bool,
}

#[derive(Default)]
pub struct Config {
    /// The lines for the servers. A later line overrides an earlier one.
    lines: Vec<Line>,
    /// The `rename-command` lines. Only the server that replays an AOF needs them, because an AOF
    /// has commands under the names that clients used.
    pub renames: Vec<String>,
    /// The real name of each renamed command, by its new one. Both are in capitals.
    pub real_names: HashMap<String, String>,
    /// Whether `io-threads` is above 1, in which case other threads do the main thread's socket
    /// I/O.
    pub has_io_threads: bool,
    /// Whether some settings came from the output of CONFIG GET, which does not say who chose them.
    pub has_listing: bool,
    /// The configuration files that were read, and the modules that they load.
    pub files: Vec<PathBuf>,
    /// The settings that tune wrote, and that no later line overrides.
    pub earlier_advice: Vec<String>,
    unused: BTreeSet<String>,
    /// The files that are being read, each included by the one before.
    open: Vec<PathBuf>,
    /// The server's working folder, once a `dir` has named it.
    dir: Option<PathBuf>,
}

impl Config {
    pub fn read(&mut self, path: &Path) -> Result<()> {
        let contents = text::read(path)?;
        let real = path.canonicalize().unwrap_or(path.into());
        if self.open.contains(&real) {
            return Err(failure!("{} includes itself", path.display()));
        }
        self.files.push(path.into());
        if let Some(pairs) = listing::read(&contents) {
            self.has_listing = true;
            let take = |pair: [Vec<u8>; 2]| self.take(&pair, Origin::Listing, None);
            return pairs.and_then(|pairs| pairs.into_iter().try_for_each(take)).map_err(|cause| {
                failure!("{}, as the output of CONFIG GET: {cause}", path.display())
            });
        }
        self.open.push(real);
        let origin = if is_signed(&contents) { Origin::Advice } else { Origin::Typed };
        for (number, line) in text::lines(&contents).filter(|(_, line)| !line.starts_with(b"#")) {
            let words = text::words(line).ok_or("a quote is not closed".into());
            let taken = words.and_then(|words| self.take(&words, origin, path.parent()));
            taken.map_err(|cause| format!("{}, line {number}: {cause}", path.display()))?;
        }
        self.open.pop();
        Ok(())
    }

    /// Takes a setting from the command line.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let name = name.to_lowercase();
        if relevance(&name) != Relevance::ShapesData
            && !["loadmodule", "rename-command"].contains(&&*name)
        {
            return Err(failure!(
                "--{name} is not an option, and is not a setting that decides encodings; see --help"
            ));
        }
        let words = match name == "loadmodule" && Path::new(value).exists() {
            true => vec![value.into()],
            false => {
                text::words(value.as_bytes()).ok_or(format!("--{name}: a quote is not closed"))?
            }
        };
        self.dir = None;
        self.take(&[vec![name.into()], words].concat(), Origin::Typed, None)
    }

    /// Returns the lines to put in a server's configuration file.
    pub fn lines(&self) -> Vec<String> {
        let confirmed = || self.lines.iter().filter(|it| !it.is_unconfirmed);
        let mut lines = Vec::from_iter(
            confirmed().filter(|it| it.name != "cluster-databases").map(|it| it.text.clone()),
        );
        // These servers do not run in cluster mode, so `cluster-databases` is given to them as
        // `databases`.
        let count = |name: &str| {
            confirmed().rfind(|it| it.name == name)?.text.split('"').nth(1)?.parse::<u32>().ok()
        };
        let more = count("cluster-databases").filter(|&it| it > count("databases").unwrap_or(16));
        lines.extend(more.map(|count| format!("databases {count}")));
        lines
    }

    pub fn has_modules(&self) -> bool {
        self.lines.iter().any(|line| line.name == "loadmodule")
    }

    pub fn has_unconfirmed_settings(&self) -> bool {
        self.lines.iter().any(|line| line.is_unconfirmed)
    }

    /// Asks whether the server knows each unconfirmed setting, and confirms those that it does.
    pub fn confirm_settings(
        &mut self,
        mut server_knows: impl FnMut(&str) -> Result<bool>,
    ) -> Result<()> {
        for line in self.lines.iter_mut().filter(|line| line.is_unconfirmed) {
            line.is_unconfirmed = line.name != "cluster-databases" && !server_knows(&line.name)?;
        }
        Ok(())
    }

    pub fn notes(&self) -> Vec<String> {
        let names_where = |test: fn(&Line) -> bool| {
            BTreeSet::from_iter(self.lines.iter().filter(|it| test(it)).map(|it| it.name.clone()))
        };
        let tried = names_where(|it| {
            !it.is_unconfirmed
                && it.name != "loadmodule"
                && relevance(&it.name) == Relevance::Unknown
        });
        let lists = [
            (
                "Settings that this tool does not know, and that were used because the servers know them",
                tried,
            ),
            (
                "Settings that were not used, as the stock server does not know them",
                names_where(|it| it.is_unconfirmed),
            ),
            (
                "Settings that were not used, as this tool cannot tell that they are harmless",
                self.unused.clone(),
            ),
        ];
        let lists = lists.into_iter().filter(|(_, names)| !names.is_empty());
        let mut notes = Vec::from_iter(
            lists.map(|(lead, names)| format!("{lead}: {}.", Vec::from_iter(names).join(", "))),
        );
        notes.extend(self.lines().is_empty().then(|| match self.files.is_empty() {
            true => "No --config was given, so this starts from the default settings.".into(),
            false => format!(
                "Nothing in {} affects how data is stored, so this starts from the default settings.",
                some_of(self.files.iter().map(|it| plain(&it.to_string_lossy())))
            ),
        }));
        notes
    }

    /// Takes the words of one line. `folder` is where the line's file is, for resolving relative
    /// paths.
    fn take(&mut self, words: &[Vec<u8>], origin: Origin, folder: Option<&Path>) -> Result<()> {
        let Some((name, values)) = words.split_first() else { return Ok(()) };
        let name = &*String::from_utf8_lossy(name).to_lowercase();
        match (name, values, relevance(name)) {
            ("dir", [path], _) => self.dir = Some(as_path(path).into()),
            ("include", [pattern], _) => {
                self.find(pattern, folder)?.iter().try_for_each(|it| self.read(it))?
            }
            ("loadmodule", [path, arguments @ ..], _) => {
                self.load_module(path, arguments, folder)?
            }
            ("include" | "loadmodule", ..) => return Err(failure!("{name} needs one path")),
            ("sentinel", ..) => {
                return Err(
                    "this is a sentinel's configuration. Give that of a server that it watches"
                        .into(),
                );
            }
            ("rename-command", [old, new], _) => {
                let is_needed =
                    NEVER_RENAMED.iter().any(|it| it.as_bytes().eq_ignore_ascii_case(old));
                self.renames.extend((!is_needed && !new.is_empty()).then(|| line_of(name, values)));
                let [old, new] = [old, new].map(|it| String::from_utf8_lossy(it).to_uppercase());
                let real = self.real_names.remove(&old).unwrap_or(old);
                self.real_names.insert(new, real);
            }
            ("io-threads", [count], _) => self.has_io_threads = count != b"1",
            // `redis-cli -3 --raw` prints a setting with an empty value as its name alone.
            ("ignore-warnings", [], _) => {}
            ("ignore-warnings", ..) => self.add(name, values, origin, false),
            ("maxmemory", [limit], _) => {
                let is_set = limit.iter().any(|it| (b'1'..=b'9').contains(it));
                self.add(
                    name,
                    &[if is_set { ANY_MEMORY_LIMIT } else { b"0" }.into()],
                    origin,
                    false,
                );
            }
            (_, [_], Relevance::ShapesData) => self.add(name, values, origin, false),
            (_, _, Relevance::ShapesData) => {
                return Err(failure!("{name} takes one value, and nothing after it"));
            }
            (_, _, Relevance::Irrelevant) => {}
            // This catches a mistake such as `name=value`, which the server would refuse too.
            _ if name
                .split_once(['=', ':', ',', ';', '\u{a0}'])
                .is_some_and(|it| relevance(it.0) == Relevance::ShapesData) =>
            {
                return Err(failure!(
                    "`{}` is not a setting: a space goes before the value",
                    plain(name)
                ));
            }
            (_, [value], _) if names::is_safe_to_try(name, value) => {
                self.add(name, values, origin, true)
            }
            _ if names::is_name(name) => drop(self.unused.insert(name.into())),
            _ => return Err("it does not start with the name of a setting".into()),
        }
        Ok(())
    }

    fn add(&mut self, name: &str, values: &[Vec<u8>], origin: Origin, is_unknown: bool) {
        self.earlier_advice
            .retain(|line| line.split(' ').next().map(canonical) != Some(canonical(name)));
        if let (Origin::Advice, [value]) = (origin, values) {
            self.earlier_advice.push(format!("{name} {}", value.escape_ascii()));
        }
        let is_unconfirmed = is_unknown || origin == Origin::Listing;
        self.lines.push(Line { name: name.into(), text: line_of(name, values), is_unconfirmed });
    }

    fn load_module(
        &mut self,
        path: &[u8],
        arguments: &[Vec<u8>],
        folder: Option<&Path>,
    ) -> Result<()> {
        let found = self.find(path, folder)?.pop().unwrap_or(as_path(path).into());
        let path = std::path::absolute(&found).map_err(cannot("find", &found))?;
        let values = [&[path.as_os_str().as_bytes().into()], arguments].concat();
        // A server refuses to load a module twice.
        self.lines.retain(|line| !line.text.starts_with(&line_of("loadmodule", &values[..1])));
        self.add("loadmodule", &values, Origin::Typed, false);
        self.files.push(path);
        Ok(())
    }

    /// Finds the files that a path names. The server resolves a relative path from its working
    /// folder, which is known only after a `dir` line. So the configuration file's folder and the
    /// current folder are tried too.
    fn find(&self, path: &[u8], folder: Option<&Path>) -> Result<Vec<PathBuf>> {
        let dir = self.dir.as_deref().filter(|dir| dir.is_absolute());
        find::files(
            as_path(path),
            &Vec::from_iter([dir, folder, Some("".as_ref())].into_iter().flatten()),
        )
    }
}

/// Picks, from the output of CONFIG GET, the names and values that [`Config::read`] would use. None
/// is a secret: each is either a known setting, or a number or yes/no whose name does not suggest a
/// secret.
pub fn settings_worth_saving(listing: &[u8]) -> Result<Vec<[String; 2]>> {
    let pairs = listing::read(listing).ok_or("it is not the output of CONFIG GET")??;
    let pairs =
        pairs.into_iter().map(|pair| pair.map(|it| String::from_utf8_lossy(&it).into_owned()));
    let is_worth_saving = |[name, value]: &[String; 2]| match relevance(name) {
        _ if names::may_be_secret(name) || value.is_empty() => false,
        Relevance::ShapesData => true,
        Relevance::Irrelevant => name == "io-threads",
        Relevance::Unknown => names::is_safe_to_try(name, value.as_bytes()),
    };
    let mut pairs = Vec::from_iter(pairs.filter(is_worth_saving));
    pairs.sort();
    Ok(pairs)
}

fn line_of(name: &str, values: &[Vec<u8>]) -> String {
    values.iter().fold(name.into(), |line, value| format!("{line} {}", text::quoted(value)))
}

fn as_path(word: &[u8]) -> &Path {
    OsStr::from_bytes(word).as_ref()
}
