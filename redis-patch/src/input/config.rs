//! The operator's settings. Only those that shape the data pass, so that a server cannot be sent
//! to a port, a primary or a folder of theirs.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::text;
use crate::output::{is_signed, plain};
use crate::{Result, cannot};

const FAMILIES: [&str; 6] = ["hash-max-", "list-", "set-max-", "zset-max-", "stream-", "hll-"];
const OTHERS: [&str; 5] = [
    "sanitize-dump-payload",
    "databases",
    "rdbchecksum",
    "proto-max-bulk-len",
    "rdb-version-check",
];

fn shapes_data(name: &str) -> bool {
    let is_a_name = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
    is_a_name && (FAMILIES.iter().any(|family| name.starts_with(family)) || OTHERS.contains(&name))
}

#[derive(Default)]
pub struct Config {
    /// For a configuration file. Later ones win.
    pub lines: Vec<String>,
    /// Those that were read, and the modules.
    pub files: Vec<PathBuf>,
    /// The settings in those that tune wrote.
    pub earlier_advice: Vec<String>,
    /// The files that are being read, each included by the one before.
    open: Vec<PathBuf>,
    /// The server's working folder, once a `dir` has named it.
    dir: Option<PathBuf>,
}

impl Config {
    pub fn read(&mut self, path: &Path) -> Result<()> {
        let (contents, real) = (text::read(path)?, path.canonicalize().unwrap_or(path.into()));
        if self.open.contains(&real) {
            return Err(format!("{} includes itself", path.display()));
        }
        self.files.push(path.into());
        self.open.push(real);
        let is_advice = is_signed(&contents);
        for (number, line) in text::lines(&contents).filter(|(_, line)| !line.starts_with(b"#")) {
            let words = text::words(line).ok_or("a quote is not closed".to_owned());
            let taken = words.and_then(|words| self.take(&words, path.parent()));
            taken.map_err(|cause| format!("{}, line {number}: {cause}", path.display()))?;
            let line = String::from_utf8_lossy(line).to_lowercase();
            if is_advice && line.split_whitespace().next().is_some_and(shapes_data) {
                self.earlier_advice.push(line);
            }
        }
        self.open.pop();
        Ok(())
    }

    /// From the command line.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let name = name.to_lowercase();
        if !shapes_data(&name) && name != "loadmodule" {
            return Err(format!(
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
        self.take(&[vec![name.into()], words].concat(), None)
    }

    pub fn has_modules(&self) -> bool {
        self.lines.iter().any(|line| line.starts_with("loadmodule "))
    }

    /// `folder` is that of the file which has the line.
    fn take(&mut self, words: &[Vec<u8>], folder: Option<&Path>) -> Result<()> {
        let Some((name, values)) = words.split_first() else { return Ok(()) };
        let quoted =
            |values: &[Vec<u8>]| Vec::from_iter(values.iter().map(|it| text::quoted(it))).join(" ");
        match (&*String::from_utf8_lossy(name).to_lowercase(), values) {
            ("dir", [path]) => self.dir = Some(as_path(path).into()),
            ("include", [pattern]) => {
                for path in self.find(as_path(pattern), folder)? {
                    self.read(&path)?;
                }
            }
            ("loadmodule", [path, arguments @ ..]) => {
                let found = self.find(as_path(path), folder)?.pop().unwrap_or(as_path(path).into());
                let path = std::path::absolute(&found).map_err(cannot("find", &found))?;
                let opening = format!("loadmodule {} ", text::quoted(path.as_os_str().as_bytes()));
                // A server refuses to load a module twice.
                self.lines.retain(|line| !line.starts_with(&opening));
                self.lines.push(opening + &quoted(arguments));
                self.files.push(path);
            }
            (name @ ("include" | "loadmodule"), _) => return Err(format!("{name} needs one path")),
            (name, [_]) if shapes_data(name) => {
                self.lines.push(format!("{name} {}", quoted(values)))
            }
            (name, _) if shapes_data(name) => {
                return Err(format!("{name} takes one value, and nothing after it"));
            }
            // As in `name=value`, which the server would refuse too.
            (name, _)
                if shapes_data(
                    name.split(['=', ':', ',', ';', '\u{a0}']).next().unwrap_or(name),
                ) =>
            {
                return Err(format!(
                    "`{}` is not a setting: a space goes before the value",
                    plain(name)
                ));
            }
            _ => {}
        }
        Ok(())
    }

    /// The files that a path or a pattern names. The server takes a relative one from its working
    /// folder, which we know only after a `dir`. So the file's own folder, and ours, are tried too.
    fn find(&self, path: &Path, folder: Option<&Path>) -> Result<Vec<PathBuf>> {
        let pattern = path.to_str().filter(|text| text.contains(['*', '?', '[']));
        let dir = self.dir.as_deref().filter(|dir| dir.is_absolute());
        for base in [dir, folder, Some("".as_ref())].into_iter().flatten() {
            if base.join(path).exists() {
                return Ok(vec![base.join(path)]);
            }
            let Some(pattern) = pattern else { continue };
            let pattern = Path::new(&glob::Pattern::escape(&base.to_string_lossy())).join(pattern);
            let options = glob::MatchOptions {
                require_literal_leading_dot: true,
                ..glob::MatchOptions::new()
            };
            let matches = glob::glob_with(&pattern.to_string_lossy(), options)
                .map_err(|error| error.to_string())?;
            let matches: Vec<_> =
                matches.collect::<Result<_, _>>().map_err(|error| error.to_string())?;
            if !matches.is_empty() {
                return Ok(matches);
            }
        }
        let missing = || format!("there is no file {}", plain(&path.to_string_lossy()));
        pattern.map(|_| Vec::new()).ok_or_else(missing)
    }
}

fn as_path(word: &[u8]) -> &Path {
    OsStr::from_bytes(word).as_ref()
}
