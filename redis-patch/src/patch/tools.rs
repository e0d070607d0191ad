//! The other programs that `apply` and `replace` run, and the files that they read.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use super::plan::Names;
use crate::{Result, cannot, failure, process};

/// Finds one of this project's files. In a checkout, the launcher sets ZIPLIST_ROOT. Once
/// installed, the files are in PREFIX/share.
pub fn project_path(name: &str) -> PathBuf {
    let installed = || {
        let program = env::current_exe().unwrap_or_default();
        program.ancestors().nth(2).unwrap_or(&program).join("share/ziplist-rs")
    };
    env::var_os("ZIPLIST_ROOT").map_or_else(installed, PathBuf::from).join(name)
}

pub fn project_file(name: &str) -> Result<Vec<u8>> {
    read(&project_path(name))
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).map_err(cannot("read", path))
}

/// Lists a folder in sorted order. The list is empty if the folder cannot be read.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

pub fn name_of(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

/// Quotes a path, if necessary, so that a shell takes it as one word.
pub fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    let is_plain = text.chars().all(|it| it.is_ascii_alphanumeric() || "_/.-+".contains(it));
    if is_plain { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

/// The tools for one processor.
#[derive(Clone)]
pub struct Toolchain {
    pub target: String,
    /// The compiler's command, which may have several words.
    pub compiler: String,
    nm: String,
    objcopy: String,
}

pub struct Toolchains {
    /// The tools for this machine. The probe is always built with these, because it has to run
    /// here.
    pub native: Toolchain,
    pub target: Toolchain,
}

impl Toolchains {
    pub fn choose(target: Option<String>) -> Result<Self> {
        project_file("scripts/lib/toolchain.sh")
            .map_err(|why| failure!("{why}. Install it with make install-tools"))?;
        let target = target.or_else(|| env::var("CARGO_BUILD_TARGET").ok()).unwrap_or_default();
        let target = Toolchain::choose(&target, "")?;
        let for_build =
            r#"[ "$1" = "$(native_target)" ] || CC=${CC_FOR_BUILD:-} NM= OBJCOPY=; set --"#;
        Ok(Self { native: Toolchain::choose(&target.target, for_build)?, target })
    }

    pub fn is_cross(&self) -> bool {
        self.native.target != self.target.target
    }
}

impl Toolchain {
    /// Asks scripts/lib/toolchain.sh, so that `make` and `apply` choose alike.
    fn choose(target: &str, preamble: &str) -> Result<Self> {
        let script = format!(
            r#"set -e; . "$ROOT/scripts/lib/toolchain.sh"; need_rust "$OLDEST_RUST"; {preamble}
            target=${{1:-$(native_target)}}; (use_rust_for "$target" core); choose_tools "$target"
            printf '%s\n' "$target" "$cc" "$nm" "$objcopy""#
        );
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, "apply", target]).env("ROOT", project_path(""));
        let answer = shell.attempt()?.map_err(|said| said.trim().replacen("apply: ", "", 1))?;
        let [target, compiler, nm, objcopy] =
            std::array::from_fn(|index| answer.lines().nth(index).unwrap_or_default().into());
        Ok(Self { target, compiler, nm, objcopy })
    }

    pub fn cc(&self) -> Command {
        let mut words = self.compiler.split_whitespace();
        let mut command = Command::new(words.next().unwrap_or_default());
        command.args(words).arg("-fno-lto");
        command
    }

    pub fn objcopy(
        &self,
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
        object: &Path,
    ) -> Result<()> {
        Command::new(&self.objcopy).args(arguments).arg(object).succeed("objcopy failed").map(drop)
    }

    /// Copies an object, and makes every symbol local except those that match one of the
    /// `patterns`.
    pub fn keep_global(
        &self,
        patterns: impl IntoIterator<Item = impl AsRef<str>>,
        from: &Path,
        to: &Path,
    ) -> Result<()> {
        let keep = patterns.into_iter().map(|it| OsString::from(format!("-G{}", it.as_ref())));
        self.objcopy(keep.chain(["--wildcard".into(), from.into()]), to)
    }

    /// Links objects into one, without the code that none of the `roots` reaches.
    pub fn join(&self, objects: &[PathBuf], roots: &Names, joined: &Path) -> Result<()> {
        let mut join = Command::new("sh");
        join.arg(project_path("redis-patch/tree/join")).arg(&self.compiler);
        join.args(objects).arg("-o").arg(joined);
        join.args(roots.iter().map(|name| format!("-Wl,-u,{name}")));
        join.succeed("the library does not link").map(drop)
    }

    /// Returns `$AR` if that is set, and otherwise the `ar` that has the same prefix as objcopy.
    pub fn archiver(&self) -> Command {
        let usual = || self.objcopy.strip_suffix("objcopy").unwrap_or_default().to_owned() + "ar";
        Command::new(
            env::var_os("AR").filter(|it| !it.is_empty()).unwrap_or_else(|| usual().into()),
        )
    }

    /// Builds the whole library as one object with line numbers. `host` is the file that lists the
    /// host's facts.
    pub fn build_library(&self, host: &Path, folder: &Path) -> Result<PathBuf> {
        let mut build = Command::new(project_path("scripts/build-objects"));
        build.arg(folder).args(["redis-host", &self.target]).env("ZIPLIST_HOST", host);
        build.envs([("CC", &self.compiler), ("NM", &self.nm), ("OBJCOPY", &self.objcopy)]);
        let debug = env::var_os("CARGO_PROFILE_RELEASE_DEBUG").unwrap_or("line-tables-only".into());
        build.env("CARGO_PROFILE_RELEASE_DEBUG", debug).succeed("the library does not compile")?;
        Ok(folder.join("all.o"))
    }
}

pub trait Run {
    /// Runs the command, and kills it and its children on Ctrl-C or after `timeout`. Returns its
    /// output, and whether it timed out.
    fn run_for(&mut self, timeout: Duration) -> Result<(Output, bool)>;

    /// Runs a command that is allowed to fail. The inner result is its stdout if it succeeded, and
    /// otherwise its stderr. A full disk is an outer error, so that it is not mistaken for the
    /// command's verdict.
    fn attempt(&mut self) -> Result<Result<String, String>> {
        const FULL: [&str; 4] =
            ["No space left", "quota exceeded", "File size limit", "File too large"];
        let (output, _) = self.run_for(Duration::MAX)?;
        let [printed, said] =
            [output.stdout, output.stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
        if output.status.success() {
            return Ok(Ok(printed));
        }
        match said.lines().find(|line| FULL.iter().any(|words| line.contains(words))) {
            Some(line) => Err(failure!(
                "there is no room for temporary files. Free some disk space, or set TMPDIR to another folder: {line}"
            )),
            None => Ok(Err(if said.is_empty() { output.status.to_string() } else { said })),
        }
    }

    /// Runs a command that must succeed, and returns its stdout. Otherwise the error is `failure`,
    /// followed by the lines of stderr around the first error.
    fn succeed(&mut self, failure: &str) -> Result<String> {
        self.attempt()?.map_err(|said| {
            let first = said.lines().position(|line| line.contains("error")).unwrap_or(0);
            let lines: Vec<_> = said.lines().skip(first.saturating_sub(3)).take(12).collect();
            failure!("{failure}:\n{}", lines.join("\n"))
        })
    }
}

impl Run for Command {
    fn run_for(&mut self, timeout: Duration) -> Result<(Output, bool)> {
        let program = PathBuf::from(self.get_program());
        self.env("LC_ALL", "C").stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let child = process::bind_to_this_thread(self).spawn().map_err(cannot("run", &program))?;
        let id = child.id();
        let started = Instant::now();
        let (sender, ended) = mpsc::channel();
        thread::spawn(move || sender.send(child.wait_with_output()));
        let mut has_timed_out = false;
        let output = loop {
            if let Ok(output) = ended.recv_timeout(Duration::from_millis(50)) {
                break output.map_err(cannot("wait for", &program))?;
            }
            has_timed_out = started.elapsed() > timeout;
            if has_timed_out || process::is_interrupted() {
                process::kill_group(id);
            }
        };
        process::stop_if_interrupted().map(|()| (output, has_timed_out))
    }
}
