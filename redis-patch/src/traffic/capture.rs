//! The calls of the operator's captures that may be replayed. They are kept on disk, and only so
//! many of them, so that memory does not grow with a capture's length.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::path::PathBuf;

use super::command::{Command, Kind, Scope};
use super::mix::Repertoire;
use super::replay::Call;
use super::reply_size::{KeySize, LARGEST};
use super::rewrite;
use crate::data::Key;
use crate::folder::Folder;
use crate::input::monitor::{self, Entry};
use crate::output::some_of;
use crate::progress::Progress;
use crate::servers::client::{Request, preview};
use crate::servers::server::Server;
use crate::servers::timing::PIPELINE;
use crate::{Result, cannot};

/// Of all the files together.
const MOST_CALLS: u64 = 2_000_000;
const MOST_KEYS: u64 = 2_000_000;
const MOST_BYTES: u64 = 512 << 20;
/// Names that are no command's, which only a file that is no capture has many of.
const MOST_NAMES: usize = 1000;

/// Stands for a key's database and name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct KeyId(u64);

impl KeyId {
    pub fn of(database: u32, name: &[u8]) -> Self {
        let mut hasher = DefaultHasher::new();
        (database, name).hash(&mut hasher);
        Self(hasher.finish())
    }
}

pub struct CapturedCall {
    pub call: Call,
    pub command: &'static Command,
    file: u32,
    line: u64,
}

impl AsRef<Call> for CapturedCall {
    fn as_ref(&self) -> &Call {
        &self.call
    }
}

impl CapturedCall {
    pub fn keys(&self) -> impl Iterator<Item = (&[u8], KeyId)> {
        let names = self.command.keys(&self.call.request.0).iter();
        names.map(|name| (&name[..], KeyId::of(self.call.database, name)))
    }
}

pub struct Capture {
    paths: Vec<PathBuf>,
    /// It has no name, so nothing is left of it however this process ends.
    kept: File,
    /// By command.
    pub calls: BTreeMap<&'static str, u64>,
    pub left_out: BTreeMap<String, u64>,
    /// Calls that were fit to replay, but too many, too long or too wide.
    surplus: u64,
    pub keys: HashSet<KeyId>,
    /// The keys whose replies can be large.
    sizes: HashMap<KeyId, KeySize>,
    highest_database: u32,
}

impl Capture {
    /// `None` if there are no paths.
    pub fn read(paths: &[PathBuf]) -> Result<Option<Self>> {
        if paths.is_empty() {
            return Ok(None);
        }
        let (_progress, folder) = (Progress::new("Reading the capture"), Folder::new()?);
        let place = folder.path().join("calls");
        let open = File::options().read(true).write(true).create_new(true).open(&place);
        let mut this = Self {
            paths: paths.into(),
            kept: open.map_err(cannot("write", &place))?,
            calls: BTreeMap::new(),
            left_out: BTreeMap::new(),
            surplus: 0,
            keys: HashSet::new(),
            sizes: HashMap::new(),
            highest_database: 0,
        };
        let mut out = BufWriter::new(this.kept.try_clone().map_err(cannot("write", &place))?);
        drop(folder);
        for (file, path) in (0..).zip(paths) {
            // Each node gets an equal share of the room.
            let (share, keys_before) = (paths.len() as u64, this.keys.len());
            let (mut calls, mut bytes) = (0, 0);
            monitor::read(path, |line, entry| {
                let Some((call, command)) = this.admit(entry) else { return Ok(()) };
                let keys = (this.keys.len() - keys_before) as u64;
                if calls >= MOST_CALLS / share
                    || bytes >= MOST_BYTES / share
                    || keys >= MOST_KEYS / share
                {
                    this.surplus += 1;
                    return Ok(());
                }
                let captured = CapturedCall { call, command, file, line };
                this.count(&captured);
                bytes += write_call(&mut out, &captured).map_err(cannot("write", &place))?;
                calls += 1;
                Ok(())
            })?;
        }
        out.flush().map_err(cannot("write", &place))?;
        Ok(Some(this))
    }

    /// The call as it may be replayed, if it may.
    fn admit(&mut self, entry: Entry) -> Option<(Call, &'static Command)> {
        let Entry::Call { database, mut words } = entry else {
            self.surplus += 1;
            return None;
        };
        let name = preview(&words[0], 40).to_uppercase();
        let Some(command) = Command::named(&name).filter(|it| it.scope == Scope::Keys) else {
            let has_room = self.left_out.len() < MOST_NAMES || self.left_out.contains_key(&name);
            *self.left_out.entry(if has_room { name } else { "others".into() }).or_default() += 1;
            return None;
        };
        if rewrite::is_unbounded(command.name, &words) {
            self.surplus += 1;
            return None;
        }
        rewrite::make_timeless(command.name, &mut words);
        words[0] = command.name.into();
        Some((
            Call { database, request: Request(words), may_block: command.may_block, reply_size: 0 },
            command,
        ))
    }

    fn count(&mut self, captured: &CapturedCall) {
        *self.calls.entry(captured.command.name).or_default() += 1;
        self.keys.extend(captured.keys().map(|(_, id)| id));
        self.highest_database = self.highest_database.max(captured.call.database);
    }

    /// Leaves out the commands that a server lacks, and fails if it lacks a database.
    pub fn fit_to(&mut self, server: &mut Server, repertoire: &Repertoire) -> Result<()> {
        for (name, calls) in self.calls.iter().filter(|(name, _)| !repertoire.has(name)) {
            self.left_out.insert((*name).into(), *calls);
        }
        self.calls.retain(|name, _| repertoire.has(name));
        let highest = self.highest_database;
        let selects = [highest, 0].map(|database| Request::new(&format!("SELECT {database}")));
        match server.call_all(&selects)?[0].is_error() {
            true => Err(format!(
                "the capture has calls in database {highest}, which the settings do not allow: raise them with --databases"
            )),
            false => self.measure_keys(server),
        }
    }

    /// Leaves out the calls whose reply could be too large to hold.
    fn measure_keys(&mut self, server: &mut Server) -> Result<()> {
        let (mut seen, mut sizes, mut page) = (HashSet::new(), HashMap::new(), Vec::new());
        for captured in self.iter()? {
            let captured = captured?;
            let new = captured.keys().filter(|&(_, id)| seen.insert(id));
            page.extend(
                new.map(|(name, _)| Key { database: captured.call.database, name: name.into() }),
            );
            if page.len() >= PIPELINE {
                sizes.extend(large_among(server, &std::mem::take(&mut page))?);
            }
        }
        sizes.extend(large_among(server, &page)?);
        server.order("SELECT 0")?;
        self.sizes = sizes;
        let mut too_large = BTreeMap::<_, u64>::new();
        for captured in self.iter_all()?.take_while(|_| !self.sizes.is_empty()) {
            let CapturedCall { call, command, .. } = captured?;
            *too_large.entry(command.name).or_default() += u64::from(call.reply_size > LARGEST);
        }
        for (name, calls) in &mut self.calls {
            let dropped = too_large.get(name).copied().unwrap_or(0);
            (*calls, self.surplus) = (*calls - dropped, self.surplus + dropped);
        }
        self.calls.retain(|_, calls| *calls > 0);
        Ok(())
    }

    pub fn len(&self) -> u64 {
        self.calls.values().sum()
    }

    /// In the order of the files, and of their lines.
    pub fn iter(&self) -> Result<impl Iterator<Item = Result<CapturedCall>>> {
        let is_kept = |it: &CapturedCall| {
            it.call.reply_size <= LARGEST && self.calls.contains_key(it.command.name)
        };
        Ok(self.iter_all()?.filter(move |it| it.as_ref().map_or(true, is_kept)))
    }

    fn iter_all(&self) -> Result<impl Iterator<Item = Result<CapturedCall>>> {
        let failed = |error| format!("cannot read back the capture's calls: {error}");
        (&self.kept).rewind().map_err(failed)?;
        let mut reader = BufReader::with_capacity(1 << 16, &self.kept);
        let all = std::iter::from_fn(move || read_call(&mut reader).map_err(failed).transpose());
        let weigh = |mut it: CapturedCall| {
            let sizes = it.keys().filter_map(|(_, id)| self.sizes.get(&id));
            it.call.reply_size = sizes.map(|size| size.of_reply(&it.call.request.0)).sum();
            it
        };
        Ok(all.map(move |it| it.map(weigh)))
    }

    /// Its file, line, command and key, but none of its values.
    pub fn describe(&self, captured: &CapturedCall) -> String {
        let CapturedCall { command, file, line, .. } = captured;
        let key = command.only_key(&captured.call.request.0);
        let key = key.map_or(String::new(), |name| format!(" on \"{}\"", preview(name, 80)));
        format!("{}, line {line}: {}{key}", self.paths[*file as usize].display(), command.name)
    }

    /// Says what is not replayed. What would have changed the data comes first.
    pub fn note(&self) -> Option<String> {
        let scope = |name: &str| Command::named(name).map(|it| it.scope);
        let mut names = Vec::from_iter(&self.left_out);
        names.sort_by_key(|&(name, &calls)| {
            (matches!(scope(name), Some(Scope::Script | Scope::Other)), std::cmp::Reverse(calls))
        });
        let mut sentences = Vec::new();
        if !names.is_empty() {
            let named = some_of(names.iter().map(|(name, calls)| format!("{name} ({calls})")));
            sentences.push(format!("Left out of the replay, with their calls: {named}."));
        }
        if names.iter().any(|(name, _)| scope(name) == Some(Scope::Script)) {
            sentences.push("What a script called is replayed in its place.".into());
        }
        if self.surplus > 0 {
            sentences.push(format!(
                "{} calls were not replayed, as they or their replies are too large, or they come after the first {MOST_CALLS}.",
                self.surplus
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
            "not_kept": self.surplus,
        })
    }
}

/// Those whose whole contents, in every call of a batch, would add up to something.
fn large_among(server: &mut Server, keys: &[Key]) -> Result<Vec<(KeyId, KeySize)>> {
    const LARGE: u64 = 8 << 10;
    let select = |key: &Key| Request::new("SELECT").with(key.database.to_string());
    let ask =
        |key: &Key, command| [[select(key)].as_slice(), &KeySize::ask(&key.name, command)].concat();
    let replies = server.call_all(&Vec::from_iter(keys.iter().flat_map(|key| ask(key, "TYPE"))))?;
    let large = keys.iter().zip(replies.chunks(3)).filter(|(_, it)| it[1].int() as u64 > LARGE);
    let large = Vec::from_iter(
        large.map(|(key, it)| (key, Kind::named(&it[2].text()).map_or("EXISTS", Kind::length))),
    );
    let replies = server
        .call_all(&Vec::from_iter(large.iter().flat_map(|&(key, length)| ask(key, length))))?;
    let sized = large.iter().zip(replies.chunks(3));
    Ok(sized
        .map(|((key, _), it)| (KeyId::of(key.database, &key.name), KeySize::of(&it[1..])))
        .collect())
}

/// Returns the bytes of its words.
fn write_call(out: &mut impl Write, captured: &CapturedCall) -> io::Result<u64> {
    let words = &captured.call.request.0;
    let head =
        [captured.file.into(), captured.line, captured.call.database.into(), words.len() as u64];
    head.iter().try_for_each(|number| out.write_all(&number.to_le_bytes()))?;
    for word in words {
        out.write_all(&(word.len() as u64).to_le_bytes())?;
        out.write_all(word)?;
    }
    Ok(words.iter().map(|word| 8 + word.len() as u64).sum())
}

fn read_call(reader: &mut impl BufRead) -> io::Result<Option<CapturedCall>> {
    fn number(reader: &mut impl Read) -> io::Result<u64> {
        let mut bytes = [0; 8];
        reader.read_exact(&mut bytes).map(|()| u64::from_le_bytes(bytes))
    }
    if reader.fill_buf()?.is_empty() {
        return Ok(None);
    }
    let (file, line, database) = (number(reader)? as u32, number(reader)?, number(reader)? as u32);
    let words = (0..number(reader)?).map(|_| {
        let mut word = vec![0; number(reader)? as usize];
        reader.read_exact(&mut word).map(|()| word)
    });
    let request = Request(words.collect::<io::Result<_>>()?);
    let command = Command::named(&String::from_utf8_lossy(&request.0[0]))
        .ok_or(io::ErrorKind::InvalidData)?;
    let call = Call { database, request, may_block: command.may_block, reply_size: 0 };
    Ok(Some(CapturedCall { call, command, file, line }))
}

#[test]
fn only_what_stays_inside_the_server_is_kept() {
    let calls = [
        "migrate host 1 k 0 9",
        "REPLICAOF host 1",
        "CONFIG SET dir /",
        "SAVE",
        "FlushAll",
        "SUBSCRIBE c",
        "WAIT 1 0",
        "DEBUG SLEEP 9",
        "EVAL code 0",
        "MODULE LOAD m.so",
        "OWN.CALL k",
        "MULTI",
        "SRANDMEMBER k -9999999999",
        "blpop k 0",
        "HGET k f",
    ];
    let line = |call: &str| format!("1.5 [3 lua] \"{}\"\n", call.replace(' ', "\" \""));
    let folder = Folder::new().unwrap();
    let path = folder.write("capture", String::from_iter(calls.map(line))).unwrap();
    let capture = Capture::read(&[path]).unwrap().unwrap();
    let kept = capture.iter().unwrap().map(Result::unwrap);
    let kept = Vec::from_iter(
        kept.map(|it| (it.line, it.call.database, it.call.request.to_string(), it.call.may_block)),
    );
    assert_eq!(kept, [(14, 3, "BLPOP k 0".into(), true), (15, 3, "HGET k f".into(), false)]);
    assert_eq!((capture.left_out.len(), capture.surplus), (12, 1));
    assert!(
        capture
            .note()
            .unwrap()
            .contains("calls: DEBUG (1), FLUSHALL (1), MIGRATE (1), OWN.CALL (1), ")
    );
}
