//! A command line of `--name [VALUE]` options and paths.

use std::ffi::OsString;
use std::path::PathBuf;
use std::str::FromStr;

use lexopt::Arg::{Long, Short, Value};

pub struct Options {
    program: &'static str,
    usage: &'static str,
    named: Vec<(String, Option<OsString>)>,
    paths: Vec<PathBuf>,
}

impl Options {
    /// Every option but the `flags` takes a value.
    pub fn parse(
        program: &'static str,
        usage: &'static str,
        flags: &[&str],
        words: impl Iterator<Item = OsString>,
    ) -> Self {
        let mut options = Self { program, usage, named: Vec::new(), paths: Vec::new() };
        let mut parser = lexopt::Parser::from_args(words);
        while let Some(word) =
            parser.next().unwrap_or_else(|error| options.misuse(&error.to_string()))
        {
            match word {
                Long("help") | Short('h') => std::process::exit(
                    crate::output::print(&crate::as_started(usage)).is_err().into(),
                ),
                Long(name) => {
                    let name = format!("--{name}");
                    let value = if flags.contains(&&*name) { None } else { parser.value().ok() };
                    options.named.push((name, value));
                }
                Short(letter) => options.misuse(&format!("unknown option -{letter}")),
                Value(path) => options.paths.push(path.into()),
            }
        }
        options
    }

    pub fn flag(&mut self, name: &str) -> bool {
        let before = self.named.len();
        self.named.retain(|option| option.0 != name);
        self.named.len() < before
    }

    pub fn value<T: FromStr>(&mut self, name: &str) -> Option<T> {
        let at = self.named.iter().position(|option| option.0 == name)?;
        let value = self.named.remove(at).1.filter(|word| !word.is_empty());
        let value = value.and_then(|word| word.to_str()?.parse().ok());
        Some(value.unwrap_or_else(|| self.misuse(&format!("{name} needs a valid value"))))
    }

    pub fn path(&mut self, name: &str) -> Option<PathBuf> {
        let at = self.named.iter().position(|option| option.0 == name)?;
        let path = self.named.remove(at).1.filter(|word| !word.is_empty());
        Some(path.unwrap_or_else(|| self.misuse(&format!("{name} needs a file"))).into())
    }

    /// The first `--name VALUE` that is left, without the dashes.
    pub fn any_value(&mut self) -> Option<(String, String)> {
        let name = self.named.first()?.0.clone();
        Some((name[2..].into(), self.value(&name)?))
    }

    /// Every value of an option that may be given again.
    pub fn all_paths(&mut self, name: &str) -> Vec<PathBuf> {
        Vec::from_iter(std::iter::from_fn(|| self.path(name)))
    }

    /// What is left must be `N` paths.
    pub fn paths<const N: usize>(&mut self) -> [PathBuf; N] {
        self.paths_or(&format!("name {N} files"))
    }

    pub fn paths_or<const N: usize>(&mut self, advice: &str) -> [PathBuf; N] {
        self.all_other_paths().try_into().unwrap_or_else(|_| self.misuse(advice))
    }

    /// The paths that follow no option. No option may be left.
    pub fn all_other_paths(&mut self) -> Vec<PathBuf> {
        if let Some((name, _)) = self.named.first() {
            self.misuse(&format!("unknown option {name}"));
        }
        std::mem::take(&mut self.paths)
    }

    pub fn misuse(&self, message: &str) -> ! {
        let synopsis = self.usage.split("\n\n").next().unwrap_or_default().trim_end();
        let synopsis = crate::as_started(synopsis);
        crate::tell(format_args!("{}: {message}\n{synopsis}", self.program));
        std::process::exit(2)
    }
}
