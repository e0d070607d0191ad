//! Runs a server on a unix socket in a private folder. Dropping it kills the server and removes the
//! folder.

use std::fs::{self, File};
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use super::client::{Client, Replies, Reply, Request};
use super::confine;
use crate::folder::Folder;
use crate::output::plain;
use crate::process::pause;
use crate::{Error, Result, cannot, contains, failure, process};

/// How many lines of a server's log an error message shows.
const LAST_LINES: usize = 5;

/// A server's log. The file is held open, so it can be read even after its folder is removed.
pub struct Log(File);

impl Log {
    /// Opens the log of a server that is about to start in `folder`.
    pub fn open(folder: &Folder) -> Result<Self> {
        let path = folder.path().join("log");
        let file = File::options().read(true).append(true).create(true).open(&path);
        file.map(Self).map_err(cannot("write", &path))
    }

    pub fn read(&self) -> String {
        let mut bytes = Vec::new();
        let _what_there_is = io::Read::read_to_end(&mut &self.0, &mut bytes);
        String::from_utf8_lossy(&bytes).into()
    }
}

/// A started server that may not be listening yet.
struct Process {
    child: Child,
    binary: PathBuf,
    folder: Folder,
}

impl Process {
    fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.folder.path().join("log")).unwrap_or_default())
            .into()
    }

    /// Says how the server ended, with the relevant lines of its log. Returns `None` while it is
    /// running.
    fn exit_report(&mut self) -> Option<Error> {
        let status = self.child.try_wait().ok()??;
        let log = self.log();
        let lines: Vec<_> = log.lines().filter(|line| !line.trim().is_empty()).collect();
        let report = lines.iter().position(|line| line.contains("BUG REPORT START"));
        // After a failed load, the server's RDB checker prints a page of statistics, which is left
        // out.
        let end = lines.iter().position(|line| line.contains("Checking RDB file"));
        let lines = &lines[..end.filter(|_| report.is_none()).unwrap_or(lines.len())];
        let first = report.map_or(lines.len().saturating_sub(LAST_LINES), |at| at + 1);
        let words: String = lines[first..]
            .iter()
            .take(LAST_LINES)
            .map(|line| "\n  ".to_owned() + &plain(line))
            .collect();
        let report =
            |cause: &str| format!("{} {cause}. Its log says:{words}", self.binary.display());
        Some(match status.signal() {
            Some(libc::SIGKILL) => {
                Error::OutOfMemory(report("was killed, as the kernel does when memory runs out"))
            }
            _ => Error::ServerLost(report(&format!("stopped ({status})"))),
        })
    }

    fn connect(&mut self) -> Result<Client> {
        // A socket's path is limited to about 100 bytes, so the folder is reached through a file
        // descriptor.
        let folder = File::open(self.folder.path()).map_err(cannot("read", self.folder.path()))?;
        let socket = format!("/proc/self/fd/{}/socket", std::os::fd::AsRawFd::as_raw_fd(&folder));
        for _ in 0..Duration::from_secs(30).div_duration_f32(process::PAUSE) as u32 {
            if let Ok(client) = Client::connect(socket.as_ref()) {
                return Ok(client);
            }
            if let Some(exit_report) = self.exit_report() {
                return Err(exit_report);
            }
            pause()?;
        }
        Err(Error::ServerLost(format!("{} did not open its socket", self.binary.display())))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _already_gone = self.child.kill().and_then(|()| self.child.wait());
    }
}

pub struct Server {
    pub client: Client,
    process: Process,
}

impl Server {
    /// Starts an empty server. Each setting is a line as in a configuration file.
    pub fn start(binary: &Path, settings: &[&str]) -> Result<Self> {
        Self::start_in(Folder::new()?, binary, settings)
    }

    /// Returns once the server listens, which is before it has loaded the folder's dump.rdb.
    pub fn start_in(folder: Folder, binary: &Path, settings: &[&str]) -> Result<Self> {
        let cannot_run = &cannot("run", binary);
        let program = binary.canonicalize().map_err(cannot_run)?;
        let mut lines = vec!["port 0", "bind 127.0.0.1", "unixsocket socket", "save \"\""];
        // Redis 7 needs this setting, and earlier releases refuse it.
        let contents = fs::read(&program).map_err(cannot_run)?;
        if contains(&contents, b"enable-debug-command") {
            lines.push("enable-debug-command yes");
        }
        lines.extend(settings);
        let spawn = || {
            fs::write(folder.path().join("server.conf"), lines.join("\n") + "\n")?;
            let log = File::create(folder.path().join("log"))?;
            let mut command = Command::new(&program);
            if settings.iter().any(|line| line.starts_with("loadmodule ")) {
                confine::to_folder(&mut command, &contents, folder.path())?;
            }
            // Linux distributions ship the server and its checkers as one binary, which picks its
            // role by argv[0].
            command.arg0("redis-server").arg("./server.conf").current_dir(folder.path());
            // A server exits if the environment names a locale that is not installed.
            command.env("LC_ALL", "C");
            command.stdin(Stdio::null()).stderr(log.try_clone()?).stdout(log);
            process::bind_to_this_thread(&mut command).spawn()
        };
        let mut process =
            Process { child: spawn().map_err(cannot_run)?, binary: binary.into(), folder };
        Ok(Self { client: process.connect()?, process })
    }

    /// Opens another connection, in addition to [`Self::client`].
    pub fn connect(&mut self) -> Result<Client> {
        self.process.connect()
    }

    pub fn call(&mut self, request: &Request) -> Result<Reply> {
        Ok(self.call_all(std::slice::from_ref(request))?.remove(0))
    }

    /// Sends every request before it reads a reply.
    pub fn call_all(&mut self, requests: &[Request]) -> Result<Vec<Reply>> {
        let sent = self.client.send(&Request::encode_all(requests));
        let replies = sent.and_then(|()| requests.iter().map(|_| self.client.receive()).collect());
        replies.map_err(|error| self.explain(error))
    }

    /// Runs a command that is expected to succeed. An error reply becomes an `Err`.
    pub fn order(&mut self, line: &str) -> Result<Reply> {
        match self.call(&Request::new(line))? {
            Reply::Error(error) => {
                Err(failure!("{} refuses {line}: {error}", self.process.binary.display()))
            }
            reply => Ok(reply),
        }
    }

    /// Sends encoded requests, and gives their replies to `read` as they arrive.
    pub fn exchange<T>(
        &mut self,
        requests: &[u8],
        read: impl FnOnce(&mut Replies) -> io::Result<T>,
    ) -> Result<T> {
        let result = self.client.exchange(requests).and_then(|mut replies| {
            let result = read(&mut replies)?;
            io::copy(&mut replies, &mut io::sink()).map(|_| result)
        });
        result.map_err(|error| self.explain(error))
    }

    /// Sends encoded requests, and returns their replies unparsed.
    pub fn exchange_raw(&mut self, requests: &[u8]) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.exchange(requests, |replies| io::Read::read_to_end(replies, &mut bytes))?;
        Ok(bytes)
    }

    /// Returns a field of INFO, or an empty string if there is no such field.
    pub fn info(&mut self, field: &str) -> Result<String> {
        Ok(field_of(&self.order("INFO")?.text(), field).unwrap_or_default())
    }

    /// Returns the server's name and version, such as "Redis 8.6.3".
    pub fn release(&mut self) -> Result<String> {
        let info = self.order("INFO")?.text();
        Ok(release_from(|field| field_of(&info, field)).unwrap_or("this server".into()))
    }

    /// The value of a setting, if this release has it.
    pub fn setting(&mut self, name: &str) -> Result<Option<String>> {
        Ok(self.order(&format!("CONFIG GET {name}"))?.items().get(1).map(Reply::text))
    }

    pub fn used_memory(&mut self) -> Result<u64> {
        Ok(self.info("used_memory")?.parse().unwrap_or(0))
    }

    pub fn folder(&self) -> &Path {
        self.process.folder.path()
    }

    pub fn id(&self) -> u32 {
        self.process.child.id()
    }

    pub fn cpu_time(&self) -> Result<Duration> {
        process::cpu_time(self.id()).ok_or("cannot read a server's CPU time".into())
    }

    /// Finds out why the connection failed. Unless it timed out, this waits for the server to exit,
    /// because a crash report takes a while to write.
    fn explain(&mut self, error: io::Error) -> Error {
        if self.process.log().contains("output buffer limits") {
            let name = self.process.binary.display();
            return Error::OutOfMemory(format!(
                "{name} was stopped, since its replies to some calls would not fit in memory"
            ));
        }
        let waits = if error.kind() == io::ErrorKind::TimedOut { 1 } else { 2000 };
        let exit_report =
            (0..waits).map_while(|_| pause().ok()).find_map(|()| self.process.exit_report());
        exit_report.unwrap_or_else(|| {
            Error::ServerLost(format!("{} does not answer: {error}", self.process.binary.display()))
        })
    }
}

fn field_of(info: &str, field: &str) -> Option<String> {
    info.lines().find_map(|line| Some(line.strip_prefix(field)?.strip_prefix(':')?.into()))
}

/// Returns a name and version such as "Redis 8.6.3", from the fields of INFO. Forks report a
/// `redis_version` too, so their own fields are tried first.
pub fn release_from(field: impl Fn(&str) -> Option<String>) -> Option<String> {
    ["Valkey", "Redict", "Redis"].into_iter().find_map(|name| {
        Some(format!("{name} {}", plain(&field(&format!("{}_version", name.to_lowercase()))?)))
    })
}
