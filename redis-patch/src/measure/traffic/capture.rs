//! Reads the operator's captures, and keeps the calls that may be replayed. The calls are kept on
//! disk, and their number is limited, so that memory does not grow with a capture's length.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::arrivals::Arrivals;
use super::call::{Call, Group, KeyId, Origin};
use super::command::{Command, Scope};
use super::growth::{Growth, MOST_GROWTH};
use super::kept_calls::KeptCalls;
use super::known_commands::KnownCommands;
use super::reply_size::{AT_ONCE, KeySize, LARGEST, repeated_members};
use super::rewrite;
use super::round_trip::Socket;
use crate::measure::data::Key;
use crate::measure::input::monitor::{self, Entry};
use crate::measure::progress::Progress;
use crate::output::{size, some_of};
use crate::servers::catalogue::Kind;
use crate::servers::client::{Request, preview};
use crate::servers::server::Server;
use crate::servers::timing::PIPELINE;
use crate::{Result, failure};

/// These limits are for all the files together.
pub const MOST_CALLS: u64 = 2_000_000;
const MOST_KEYS: u64 = 2_000_000;
const MOST_BYTES: u64 = 512 << 20;
/// The limit on distinct names of commands that are left out. Only a file that is not a real
/// capture reaches it.
const MOST_NAMES: usize = 1000;
/// Keys of up to this many bytes are not measured, because even a whole pipeline of replies from
/// them is small.
const SMALL_KEY: u64 = 8 << 10;
const OTHER_NAMES: &str = "other commands";

/// A count of some of a capture's calls, for a note in the report.
pub struct Calls {
    pub count: u64,
    /// Where the first of them is, as in "line 7 of FILE".
    first: String,
}

impl Calls {
    /// Counts one more call under `name`.
    pub fn add<K: Ord>(all: &mut BTreeMap<K, Self>, name: K, place: impl FnOnce() -> String) {
        all.entry(name).or_insert_with(|| Self { count: 0, first: place() }).count += 1;
    }

    /// Formats the counts, each like "GET (3 calls, from line 7 of FILE)".
    pub fn list(all: &BTreeMap<impl Display, Self>) -> String {
        let one = |(name, Self { count, first }): (_, &Self)| match count {
            1 => format!("{name} (1 call, at {first})"),
            _ => format!("{name} ({count} calls, from {first})"),
        };
        some_of(all.iter().map(one))
    }
}

pub struct Capture {
    paths: Vec<PathBuf>,
    kept: KeptCalls,
    /// How many calls of each command are replayed.
    pub calls: BTreeMap<&'static str, u64>,
    /// How many calls of each command are not replayed.
    pub left_out: BTreeMap<String, u64>,
    /// The file and line at which each name in `left_out` first appears.
    first_places: HashMap<String, (usize, u64)>,
    /// How many calls came after [`MOST_CALLS`], [`MOST_KEYS`] or [`MOST_BYTES`] had been reached.
    surplus: u64,
    /// The calls that would take too much memory, by their commands.
    too_large: BTreeMap<&'static str, Calls>,
    /// The commands that the server says are writes.
    writes: HashSet<&'static str>,
    /// What was odd about the files.
    file_notes: Vec<String>,
    /// How many round trips the calls arrived in, for each kind of socket.
    pub round_trips: BTreeMap<Socket, u64>,
    pub keys: HashSet<KeyId>,
    /// The keys whose replies can be large.
    sizes: HashMap<KeyId, KeySize>,
    highest_database: u32,
}

impl Capture {
    /// Reads the files, or returns `None` if there are none. `renamed` gives the real name of each
    /// command that `rename-command` has renamed.
    pub fn read(paths: &[PathBuf], renamed: &HashMap<String, String>) -> Result<Option<Self>> {
        if paths.is_empty() {
            return Ok(None);
        }
        let _progress = Progress::new("Reading the capture");
        let mut this = Self {
            paths: paths.into(),
            kept: KeptCalls::new()?,
            calls: BTreeMap::new(),
            left_out: BTreeMap::new(),
            first_places: HashMap::new(),
            surplus: 0,
            too_large: BTreeMap::new(),
            writes: HashSet::new(),
            file_notes: Vec::new(),
            round_trips: BTreeMap::new(),
            keys: HashSet::new(),
            sizes: HashMap::new(),
            highest_database: 0,
        };
        (0..paths.len()).try_for_each(|file| this.read_file(file, renamed))?;
        this.kept.finish()?;
        Ok(Some(this))
    }

    /// Each file gets an equal share of the limits, so that every node of a cluster is represented.
    fn read_file(&mut self, file: usize, renamed: &HashMap<String, String>) -> Result<()> {
        let files = self.paths.len() as u64;
        let keys_before = self.keys.len();
        let mut calls = 0;
        let mut bytes = 0;
        let mut arrivals = Arrivals::default();
        let path = self.paths[file].clone();
        let notes = monitor::read(&path, |line, entry| {
            let has_room = calls < MOST_CALLS / files
                && bytes < MOST_BYTES / files
                && ((self.keys.len() - keys_before) as u64) < MOST_KEYS / files;
            if !has_room {
                self.surplus += 1;
                return Ok(());
            }
            let Entry::Call { sender, mut words } = entry else {
                Calls::add(&mut self.too_large, "a very long call", || place(&path, line));
                return Ok(());
            };
            let typed = String::from_utf8_lossy(&words[0]).to_uppercase();
            let name = renamed.get(&typed).unwrap_or(&typed);
            let arrival = arrivals.next(sender.time, &sender.client, name);
            if let Some(socket) = arrival.new_round_trip {
                *self.round_trips.entry(socket).or_default() += 1;
            }
            if !arrival.continues {
                self.kept.end_group();
            }
            let Some(command) = Command::named(name).filter(|it| it.scope == Scope::Keys) else {
                self.leave_out(preview(name.as_bytes(), 40), file, line);
                return Ok(());
            };
            rewrite::make_timeless(command.name, &mut words);
            words[0] = command.name.into();
            let call = Call::new(sender.database, Request(words)).expect("its command is known");
            let call = Call { line, ..call };
            *self.calls.entry(command.name).or_default() += 1;
            self.keys.extend(call.keys().map(|(_, id)| id));
            self.highest_database = self.highest_database.max(call.database);
            calls += 1;
            bytes += call.bytes();
            self.kept.add(&call, file, arrival.sent_as)
        })?;
        self.file_notes.extend(notes);
        Ok(())
    }

    fn leave_out(&mut self, name: String, file: usize, line: u64) {
        let has_room = self.left_out.len() < MOST_NAMES || self.left_out.contains_key(&name);
        if has_room {
            self.first_places.entry(name.clone()).or_insert((file, line));
        }
        *self.left_out.entry(if has_room { name } else { OTHER_NAMES.into() }).or_default() += 1;
    }

    /// Leaves out the commands that a server lacks, and fails if it lacks a database.
    pub fn fit_to(&mut self, server: &mut Server, commands: &KnownCommands) -> Result<()> {
        self.hide_unknown_names(|name| commands.has(name));
        for (name, calls) in self.calls.iter().filter(|(name, _)| !commands.has(name)) {
            self.left_out.insert((*name).into(), *calls);
        }
        self.calls.retain(|name, _| commands.has(name));
        self.writes = self.calls.keys().copied().filter(|name| commands.is_write(name)).collect();
        let highest = self.highest_database;
        let selects = [highest, 0].map(|database| Request::new(&format!("SELECT {database}")));
        match server.call_all(&selects)?[0].is_error() {
            true => Err(failure!(
                "the capture has calls in database {highest}, which the settings do not allow: raise them with --databases"
            )),
            false => self.measure_keys(server),
        }
    }

    /// An unknown name may be the secret that `rename-command` gave to a command. So it is replaced
    /// by its place in the file, unless it looks like a module's command, such as `JSON.GET`.
    fn hide_unknown_names(&mut self, server_has: impl Fn(&str) -> bool) {
        for (name, (file, line)) in std::mem::take(&mut self.first_places) {
            let is_word = |text: &str| text.bytes().all(|it| it.is_ascii_uppercase() || it == b'_');
            let is_of_module = name.split_once('.').is_some_and(|(a, b)| is_word(a) && is_word(b));
            if !is_of_module && Command::named(&name).is_none() && !server_has(&name) {
                let place = format!("the command at {}", place(&self.paths[file], line));
                let calls = self.left_out.remove(&name).unwrap_or(0);
                self.left_out.insert(place, calls);
            }
        }
    }

    /// Measures the snapshot's keys, and from those finds the calls that would take too much memory.
    fn measure_keys(&mut self, server: &mut Server) -> Result<()> {
        /// Up to this many repeats of a member, the reply is small even from a key of [`SMALL_KEY`]
        /// bytes.
        const FEW_REPEATS: u64 = 100;
        let mut seen = HashSet::new();
        let mut sizes = HashMap::new();
        let mut page = Vec::new();
        let mut page_bytes = 0;
        for group in self.kept.groups()? {
            for call in group?.calls {
                let repeats = repeated_members(&call.request.0).unwrap_or(0) > FEW_REPEATS;
                for (name, id) in call.keys() {
                    let is_new = seen.insert(id);
                    if is_new || repeats && !sizes.contains_key(&id) {
                        let key = Key { database: call.database, name: name.into() };
                        page.push((key, if repeats { 0 } else { SMALL_KEY }));
                        page_bytes += name.len() as u64;
                    }
                    if page.len() >= PIPELINE || page_bytes >= AT_ONCE {
                        sizes.extend(sizes_of(server, &std::mem::take(&mut page))?);
                        page_bytes = 0;
                    }
                }
            }
        }
        sizes.extend(sizes_of(server, &page)?);
        server.order("SELECT 0")?;
        self.sizes = sizes;

        let mut calls = BTreeMap::new();
        let mut too_large = std::mem::take(&mut self.too_large);
        let count_skipped = |origin, call: &Call| {
            Calls::add(&mut too_large, call.command.name, || self.place_of(origin, call))
        };
        for group in self.groups_and_skipped(count_skipped)? {
            group?.calls.iter().for_each(|call| *calls.entry(call.command.name).or_default() += 1);
        }
        self.calls = calls;
        self.too_large = too_large;
        Ok(())
    }

    /// How many calls are replayed.
    pub fn len(&self) -> u64 {
        self.calls.values().sum()
    }

    /// Returns the groups to replay, in the order of the files and of their lines.
    pub fn groups(&self) -> Result<impl Iterator<Item = Result<Group>>> {
        self.groups_and_skipped(|_, _| {})
    }

    /// Like [`Self::groups`], but also calls `on_skipped` for each call that would take too much
    /// memory.
    fn groups_and_skipped(
        &self,
        mut on_skipped: impl FnMut(Origin, &Call),
    ) -> Result<impl Iterator<Item = Result<Group>>> {
        let mut growth = Growth::new(&self.sizes);
        let mut fit = move |mut group: Group| {
            group.calls.retain(|call| self.calls.contains_key(call.command.name));
            group.calls.retain_mut(|call| {
                call.is_write = self.writes.contains(call.command.name);
                let is_admitted = growth.admit(call);
                if !is_admitted {
                    on_skipped(group.origin, call);
                }
                is_admitted
            });
            (!group.calls.is_empty()).then_some(group)
        };
        Ok(self.kept.groups()?.filter_map(move |group| group.map(&mut fit).transpose()))
    }

    /// Says where a call is, such as "line 7 of FILE".
    pub fn place_of(&self, origin: Origin, call: &Call) -> String {
        let Origin::Captured { file, .. } = origin else { unreachable!("it was captured") };
        place(&self.paths[file], call.line)
    }

    /// A call's file, line, command and key, but none of its values.
    pub fn describe(&self, origin: Origin, call: &Call) -> String {
        let Origin::Captured { file, .. } = origin else { unreachable!("it was captured") };
        let key = call.command.only_key(&call.request.0);
        let key = key.map_or(String::new(), |name| format!(" on \"{}\"", preview(name, 80)));
        format!("{}, line {}: {}{key}", self.paths[file].display(), call.line, call.command.name)
    }

    /// Says what is not replayed. The commands that could have changed the data are listed first.
    pub fn note(&self) -> Option<String> {
        let scope = |name: &str| Command::named(name).map(|it| it.scope);
        let mut names = Vec::from_iter(&self.left_out);
        names.sort_by_key(|&(name, &calls)| {
            (matches!(scope(name), Some(Scope::Script | Scope::Other)), std::cmp::Reverse(calls))
        });
        let mut sentences = self.file_notes.clone();
        if !names.is_empty() {
            let named = some_of(names.iter().map(|(name, calls)| format!("{name} ({calls})")));
            sentences.push(format!(
                "These commands were left out of the replay, with their numbers of calls: {named}."
            ));
        }
        if names.iter().any(|(name, _)| scope(name) == Some(Scope::Script)) {
            sentences.push(
                "The commands that a script called are replayed instead of the script.".into(),
            );
        }
        if !self.too_large.is_empty() {
            sentences.push(format!(
                "Skipped, as too large: {}. The limits are {} and {} arguments for a call, and {} for a reply. Copies of keys and writes past a string's end may add {} in all.",
                Calls::list(&self.too_large),
                size(monitor::LONGEST_LINE as u64),
                monitor::MOST_WORDS,
                size(LARGEST),
                size(MOST_GROWTH)
            ));
        }
        if self.surplus > 0 {
            sentences.push(format!(
                "The last {} calls were not replayed: a run takes at most {MOST_CALLS} calls, {MOST_KEYS} keys and {}.",
                self.surplus,
                size(MOST_BYTES)
            ));
        }
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }

    pub fn to_json(&self, found: u64) -> serde_json::Value {
        let left_out = self
            .left_out
            .iter()
            .map(|(name, calls)| serde_json::json!({"command": name, "calls": calls}));
        serde_json::json!({
            "calls": self.len(),
            "found_their_key": found,
            "left_out": serde_json::Value::from_iter(left_out),
            "not_kept": self.surplus + self.too_large.values().map(|it| it.count).sum::<u64>(),
        })
    }
}

fn place(file: &Path, line: u64) -> String {
    format!("line {line} of {}", file.display())
}

/// Measures each key whose MEMORY USAGE is above the threshold that it is paired with.
fn sizes_of(server: &mut Server, keys: &[(Key, u64)]) -> Result<Vec<(KeyId, KeySize)>> {
    let select = |key: &Key| Request::new("SELECT").with(key.database.to_string());
    let ask =
        |key: &Key, command| [[select(key)].as_slice(), &KeySize::ask(&key.name, command)].concat();
    let replies =
        server.call_all(&Vec::from_iter(keys.iter().flat_map(|(key, _)| ask(key, "TYPE"))))?;
    let large =
        keys.iter().zip(replies.chunks(3)).filter(|((_, least), it)| it[1].int() as u64 > *least);
    let large =
        Vec::from_iter(large.map(|((key, _), it)| {
            (key, Kind::named(&it[2].text()).map_or("EXISTS", Kind::length))
        }));
    let replies = server
        .call_all(&Vec::from_iter(large.iter().flat_map(|&(key, length)| ask(key, length))))?;
    let sized = large.iter().zip(replies.chunks(3));
    Ok(sized
        .map(|((key, _), it)| (KeyId::of(key.database, &key.name), KeySize::of(&it[1..])))
        .collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::folder::Folder;
    use crate::measure::traffic::call::SentAs;

    /// Each line is a client, and the words of a call.
    fn capture(lines: &[&str]) -> Capture {
        let line = |line: &&str| {
            let (client, call) = line.split_once(' ').unwrap();
            format!("1.5 [3 {client}] \"{}\"\n", call.replace(' ', "\" \""))
        };
        let folder = Folder::new().unwrap();
        let path = folder.write("capture", String::from_iter(lines.iter().map(line))).unwrap();
        let renamed = HashMap::from([("LISTED-SECRET".into(), "KEYS".into())]);
        Capture::read(&[path], &renamed).unwrap().unwrap()
    }

    #[test]
    fn only_what_stays_inside_the_server_is_kept() {
        let capture = capture(&[
            "a migrate host 1 k 0 9",
            "a REPLICAOF host 1",
            "a CONFIG SET dir /",
            "a SAVE",
            "a FlushAll",
            "a SUBSCRIBE c",
            "a WAIT 1 0",
            "a DEBUG SLEEP 9",
            "a EVAL code 0",
            "a MODULE LOAD m.so",
            "a OWN.CALL k",
            "a MULTI",
            "a SRANDMEMBER k -9999999999",
            "a blpop k 0",
            "a HGET k f",
        ]);
        let kept = capture.groups().unwrap().flat_map(|group| group.unwrap().calls);
        let kept = Vec::from_iter(kept.map(|it| (it.line, it.database, it.request.to_string())));
        assert_eq!(kept, [(14, 3, "BLPOP k 0".into()), (15, 3, "HGET k f".into())]);
        assert_eq!(capture.left_out.len(), 12);
        let note = capture.note().unwrap();
        assert!(note.contains("calls: DEBUG (1), FLUSHALL (1), MIGRATE (1), OWN.CALL (1), "));
    }

    #[test]
    fn each_script_and_transaction_is_one_group() {
        let script = ["a EVALSHA 1f 0", "lua ZCARD k", "lua PUBLISH c m", "lua ZADD k 1 m"];
        let others = ["b GET k", "b GET k", "a MULTI", "a INCR k", "a INCR k", "a EXEC"];
        let capture = capture(&[&script[..], &script, &others].concat());
        let shape = |group: Result<Group>| match group.unwrap() {
            Group { calls, origin: Origin::Captured { sent_as, .. } } => (sent_as, calls.len()),
            _ => unreachable!(),
        };
        let script = (SentAs::Script, 2);
        let single = (SentAs::Single, 1);
        let shapes = Vec::from_iter(capture.groups().unwrap().map(shape));
        assert_eq!(shapes, [script, script, single, single, (SentAs::Transaction, 2)]);
        assert_eq!(capture.round_trips, [(Socket::Tcp, 3)].into());
    }

    #[test]
    fn the_secret_name_of_a_command_is_never_shown() {
        let mut capture =
            capture(&["a listed-secret *", "a other-secret *", "a ARGET k 1", "a JSON.GET k"]);
        capture.hide_unknown_names(|name| name == "ARGET");
        let note = capture.note().unwrap();
        assert!(!note.to_lowercase().contains("secret"), "{note}");
        for name in ["KEYS (1)", "the command at line 2 of", "ARGET (1)", "JSON.GET (1)"] {
            assert!(note.contains(name), "{note}");
        }
    }
}
