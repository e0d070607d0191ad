//! A command line of `--name [VALUE]` options and paths.

use std::ffi::OsString;
use std::path::PathBuf;
use std::str::FromStr;

pub struct Options {
    words: Vec<OsString>,
    usage: &'static str,
}

impl Options {
    pub fn from_command_line(usage: &'static str) -> Self {
        let mut options = Self { words: std::env::args_os().skip(1).collect(), usage };
        if options.flag("--help") || options.flag("-h") {
            print!("{usage}");
            std::process::exit(0);
        }
        options
    }

    pub fn flag(&mut self, name: &str) -> bool {
        let before = self.words.len();
        self.words.retain(|word| word != name);
        self.words.len() < before
    }

    pub fn value<T: FromStr>(&mut self, name: &str) -> Option<T> {
        let at = self.words.iter().position(|word| word == name)?;
        let value = self.words.get(at + 1).and_then(|word| word.to_str()?.parse().ok());
        let value = value.unwrap_or_else(|| self.misuse(&format!("{name} needs a valid value")));
        self.words.drain(at..at + 2);
        Some(value)
    }

    /// The first `--name VALUE` that is left, without the dashes.
    pub fn any_value(&mut self) -> Option<(String, String)> {
        self.flag("--");
        let name = self.words.iter().find_map(|word| word.to_str()?.strip_prefix("--"))?.to_owned();
        let value = self.value(&format!("--{name}"))?;
        Some((name, value))
    }

    /// What is left must be `N` paths.
    pub fn paths<const N: usize>(self) -> [PathBuf; N] {
        if let Some(word) =
            self.words.iter().find(|word| word.as_encoded_bytes().starts_with(b"--"))
        {
            self.misuse(&format!("unknown option {}", word.to_string_lossy()));
        }
        let paths: Vec<_> = self.words.iter().map(PathBuf::from).collect();
        paths.try_into().unwrap_or_else(|_| self.misuse(&format!("name {N} files")))
    }

    pub fn misuse(&self, message: &str) -> ! {
        let program = PathBuf::from(std::env::args_os().next().unwrap_or_default());
        let name = program.file_name().unwrap_or_default().to_string_lossy();
        eprintln!("{name}: {message}\n{}", self.usage.lines().next().unwrap_or_default());
        std::process::exit(2)
    }
}
