//! Copies the operator's snapshot or AOF into one file in a temporary folder, and works out what it
//! is.

use std::fs::{self, File};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use memchr::memmem;

use super::unpack::Source;
use super::{slot_imports, text};
use crate::folder::Folder;
use crate::servers::client::preview;
use crate::{CRC64, Result, cannot, contains, failure, process};

const FIRST_WITH_CHECKSUM: &str = "REDIS0005";
/// The length of the hexadecimal mark that ends a diskless transfer. `redis-cli --rdb -` leaves
/// that mark in the file.
const MARK_LEN: u64 = 40;
/// The header fields that mark a snapshot as the start of an AOF: first before Redis 7, then from
/// Redis 7 on.
const AOF_FIELDS: [&[u8]; 2] = [b"\x0caof-preamble\xc0\x01", b"\x08aof-base\xc0\x01"];
/// The archive and compression formats other than gzip: each one's name, and the offset and bytes
/// of its magic number.
const OTHER_PACKINGS: [(&str, usize, &[u8]); 6] = [
    ("zstd", 0, b"\x28\xb5\x2f\xfd"),
    ("xz", 0, b"\xfd7zXZ"),
    ("bzip2", 0, b"BZh"),
    ("lz4", 0, b"\x04\x22\x4d\x18"),
    ("zip", 0, b"PK\x03\x04"),
    ("tar", 257, b"ustar"),
];

/// What the last bytes of a snapshot say about whether it is complete.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    /// The file ends with the end marker and a correct checksum.
    Proven,
    /// The file ends with the end marker, but has no checksum. That proves little, because every
    /// ziplist and listpack ends with the same byte.
    Plausible,
    Wrong,
}

pub struct Snapshot {
    /// The path that the user gave.
    pub path: PathBuf,
    /// The file's first nine bytes, such as "REDIS0012".
    pub signature: String,
    /// Whether the file has commands, which a server must replay.
    pub is_aof: bool,
    /// Set if the file's format is not recognised. The text is shown if the server cannot load it
    /// either.
    pub unknown_format: Option<String>,
    /// The `used_memory` of the server that wrote it.
    pub recorded_memory: Option<u64>,
    pub notes: Vec<String>,
    folder: Folder,
    copy: File,
}

impl Snapshot {
    /// Copies the data once, so that every server gets the same bytes even if the original is being
    /// replaced.
    pub fn copy(path: &Path) -> Result<Self> {
        let folder = Folder::new()?;
        let place = folder.path().join("data");
        let mut copy = File::create_new(&place).map_err(cannot("create", &place))?;
        let manifest = manifest_at(path)?;
        let mut head = Vec::new();
        let mut unknown_format = None;
        // Concatenating the parts of a multi-part AOF gives a single-file AOF, as used before Redis
        // 7.
        for part in manifest.as_deref().map_or(Ok(vec![path.into()]), parts_in)? {
            let source = Source::open(&part)?;
            if head.is_empty() {
                head = source.head.clone();
                unknown_format = check_opening(&part, &head, manifest.is_some())?;
            }
            source.append_to(&mut copy, folder.path())?;
        }
        let signature = preview(&head[..head.len().min(9)], 9);
        let mut this = Self {
            path: path.into(),
            signature,
            is_aof: false,
            unknown_format,
            recorded_memory: recorded_memory(&head),
            notes: Vec::new(),
            folder,
            copy,
        };
        this.classify(&head, manifest.is_some()).map_err(cannot("read", &place))?;
        if let Some(manifest) = manifest.filter(|it| it != path && !path.is_dir()) {
            let part = path.display();
            let manifest = manifest.display();
            this.notes.push(format!(
                "{part} is one part of an AOF, so every part that {manifest} lists was loaded."
            ));
        }
        Ok(this)
    }

    fn classify(&mut self, head: &[u8], is_from_manifest: bool) -> io::Result<()> {
        let len = self.copy.metadata()?.len();
        let mut tail = vec![0; len.min(MARK_LEN) as usize];
        self.copy.read_exact_at(&mut tail, len - len.min(MARK_LEN))?;
        let is_base = AOF_FIELDS.iter().any(|field| contains(head, field));
        if self.unknown_format.is_some() {
            return Ok(());
        } else if !opens_as_snapshot(head) {
            self.is_aof = true;
        } else if tail.iter().all(u8::is_ascii_hexdigit)
            && self.ending_at(len - tail.len() as u64)? != Ending::Wrong
        {
            self.copy.set_len(len - MARK_LEN)?;
        } else if is_base || tail.ends_with(b"\r\n") {
            self.is_aof = self.ending() == Ending::Wrong;
        }
        if self.is_aof {
            self.notes.push("The file is an AOF. The stock server replayed all of it, and then saved the snapshot that was used.".into());
        } else if !is_from_manifest && contains(head, AOF_FIELDS[1]) {
            self.notes.push("The file is only the base of an AOF, so the commands in its .incr.aof files are left out. To include them, name its folder.".into());
        }
        if head.starts_with(b"VALKEY") { self.blank_out_slot_imports() } else { Ok(()) }
    }

    fn blank_out_slot_imports(&mut self) -> io::Result<()> {
        let records = slot_imports::find(&self.copy);
        let Some(records) = records.filter(|_| !self.is_aof && self.ending() != Ending::Wrong)
        else {
            return Ok(());
        };
        slot_imports::blank_out(&self.copy, records)?;
        self.notes.push(
            "The node was importing slots. The keys that it had received are counted as its own."
                .into(),
        );
        // The edit breaks the checksum, which was verified above. A checksum of zero tells the
        // server not to check.
        self.copy.write_all_at(&[0; 8], self.copy.metadata()?.len() - 8)
    }

    /// Whether the file is several snapshots, one after another. A server would load only the first.
    pub fn has_a_second_snapshot(&self) -> bool {
        const CHUNK: usize = 1 << 20;
        const OVERLAP: usize = 64;
        // A snapshot opens with nine bytes for its format, and then one of these fields.
        const FIRST_FIELDS: [&[u8]; 2] = [b"\xfa\x09redis-ver", b"\xfa\x0avalkey-ver"];
        if self.is_aof || self.unknown_format.is_some() {
            return false;
        }
        // A value may hold a snapshot too, but then no snapshot ends just before it. The checksum
        // of the whole file is no evidence, because joining whole files leaves it correct.
        let follows_a_snapshot = |start: u64| {
            let ends = [Some(start), start.checked_sub(MARK_LEN)].into_iter().flatten();
            ends.filter_map(|end| self.ending_at(end).ok()).any(|ending| ending != Ending::Wrong)
        };
        let mut chunk = vec![0; CHUNK];
        let mut at = 0;
        while let Ok(len @ 1..) = self.copy.read_at(&mut chunk, at) {
            let fields = FIRST_FIELDS.iter().flat_map(|it| memmem::find_iter(&chunk[..len], it));
            let mut starts = fields.filter_map(|field| field.checked_sub(9));
            if starts.any(|start| {
                opens_as_snapshot(&chunk[start..]) && follows_a_snapshot(at + start as u64)
            }) {
                return true;
            }
            at += (CHUNK - OVERLAP) as u64;
        }
        false
    }

    pub fn file(&self) -> PathBuf {
        self.folder.path().join("data")
    }

    /// Hard-links the data to where a server in `folder` will look for it, which takes no disk
    /// space.
    pub fn link_into(&self, folder: &Folder) -> Result<()> {
        let link = |name: &str| {
            let link = folder.path().join(name);
            fs::hard_link(self.file(), &link).map_err(cannot("create", &link))
        };
        if !self.is_aof {
            return link("dump.rdb");
        }
        // Redis 7 would move a single-file AOF into this folder itself, but before Linux 5.19
        // Landlock cannot allow such a move. So both layouts are set up.
        let parts = folder.path().join("appendonlydir");
        fs::create_dir(&parts).map_err(cannot("create", &parts))?;
        folder
            .write("appendonlydir/data.aof.manifest", "file data.aof.1.base.aof seq 1 type b\n")?;
        link("appendonlydir/data.aof.1.base.aof").and(link("data.aof"))
    }

    /// Replaces the data with a snapshot that a server has saved.
    pub fn replace_by(&mut self, saved: &Path) -> Result<()> {
        let place = self.file();
        self.copy = fs::rename(saved, &place)
            .and_then(|()| File::open(&place))
            .map_err(cannot("move", saved))?;
        self.is_aof = false;
        Ok(())
    }

    pub fn ending(&self) -> Ending {
        self.copy.metadata().and_then(|it| self.ending_at(it.len())).unwrap_or(Ending::Wrong)
    }

    fn ending_at(&self, len: u64) -> io::Result<Ending> {
        let mut ending = [0; 9];
        let Some(mark_at) = len.checked_sub(9) else { return Ok(Ending::Wrong) };
        self.copy.read_exact_at(&mut ending, mark_at)?;
        let [mark, stored @ ..] = ending;
        let has_checksum = self.signature.as_str() >= FIRST_WITH_CHECKSUM;
        if 0xff != if has_checksum { mark } else { ending[8] } {
            return Ok(Ending::Wrong);
        } else if !has_checksum || stored == [0; 8] {
            return Ok(Ending::Plausible);
        }
        let mut chunk = vec![0; 1 << 20];
        let mut sum = CRC64.digest();
        for at in (0..=mark_at).step_by(chunk.len()).take_while(|_| !process::is_interrupted()) {
            chunk.truncate((mark_at + 1 - at).try_into().unwrap_or(usize::MAX));
            self.copy.read_exact_at(&mut chunk, at)?;
            sum.update(&chunk);
        }
        Ok(if sum.finalize() == u64::from_le_bytes(stored) {
            Ending::Proven
        } else {
            Ending::Wrong
        })
    }
}

/// Reads the header's `used-mem` field. A number that fits in 32 bits is stored as an integer, and
/// any other as text.
fn recorded_memory(head: &[u8]) -> Option<u64> {
    const FIELD: &[u8] = b"\xfa\x08used-mem";
    match &head[memmem::find(head, FIELD)? + FIELD.len()..] {
        [0xc2, rest @ ..] => Some(u32::from_le_bytes(*rest.first_chunk()?).into()),
        [len, rest @ ..] => std::str::from_utf8(rest.get(..usize::from(*len))?).ok()?.parse().ok(),
        [] => None,
    }
}

fn opens_as_snapshot(head: &[u8]) -> bool {
    [&b"REDIS"[..], b"VALKEY"]
        .iter()
        .any(|magic| head.starts_with(magic) || magic.starts_with(head))
}

/// Checks a file's first bytes, and fails if no server could load it. An unknown format is left for
/// the server to try, because a later release may have a new one. In that case, this returns the
/// text to show if the load fails.
fn check_opening(path: &Path, head: &[u8], may_be_empty: bool) -> Result<Option<String>> {
    let name = path.display();
    let is_packed = |(_, at, magic): &&(&str, usize, &[u8])| {
        head.get(*at..).is_some_and(|it| it.starts_with(magic))
    };
    let packing = OTHER_PACKINGS.iter().find(is_packed).map(|(packing, ..)| {
        format!("is packed with {packing}, and this tool can unpack only gzip: unpack it first")
    });
    match (head, packing) {
        ([], _) if may_be_empty => Ok(None),
        ([0xef, 0xbb, 0xbf, ..] | [0xff, 0xfe, ..] | [0xfe, 0xff, ..], _)
        | ([b'*', b'1'..=b'9', b'\n', ..] | [b'*', b'1'..=b'9', b'\r', b'\r' | b'$', ..], _) => {
            Err(failure!(
                "{name} has been saved as text, which changed its encoding or its line ends. Copy it again byte for byte"
            ))
        }
        ([b'*', b'1'..=b'9', ..] | [b'#', b'T', b'S', b':', ..], _) => Ok(None),
        _ if opens_as_snapshot(head) && head.len() >= 9 => Ok(None),
        _ if opens_as_snapshot(head) => {
            Err(failure!("{name} is cut short: it has only {} bytes", head.len()))
        }
        // A server may compress its whole snapshot with one of these.
        (_, Some(packing)) if packing.contains("lz4") || packing.contains("zstd") => {
            Ok(Some(packing))
        }
        (_, Some(packing)) => Err(failure!("{name} {packing}")),
        (_, None) => Ok(Some(format!(
            "is not an RDB snapshot or an AOF in any format that is known here: it opens with \"{}\"",
            head[..head.len().min(9)].escape_ascii()
        ))),
    }
}

/// The manifest of an AOF in several parts, if `path` is that manifest, its folder or one of its parts.
fn manifest_at(path: &Path) -> Result<Option<PathBuf>> {
    let name = path.display();
    if is_manifest(path) && !path.is_dir() {
        return Ok(Some(path.into()));
    } else if !path.is_dir() {
        return manifest_beside(path);
    }
    let mut files = files_in(path).map_err(cannot("read", path))?;
    files.retain(|file| is_manifest(file));
    match &files[..] {
        [manifest] => Ok(Some(manifest.clone())),
        [] => {
            Err(failure!("{name} is a folder, with no manifest of an AOF: name the snapshot in it"))
        }
        _ => Err(failure!("{name} holds several AOFs: name the manifest of one")),
    }
}

/// Returns the manifest that lists `file`. Fails if the file is only one part of an AOF and no
/// manifest lists it.
fn manifest_beside(file: &Path) -> Result<Option<PathBuf>> {
    let Ok(real) = file.canonicalize() else { return Ok(None) };
    let others = files_in(&real.with_file_name("")).unwrap_or_default();
    let lists_it =
        |it: &&PathBuf| is_manifest(it) && parts_in(it).is_ok_and(|it| it.contains(&real));
    if let Some(manifest) = others.iter().find(lists_it) {
        return Ok(Some(manifest.clone()));
    }
    let is_named = |path: &Path, word: &str| {
        path.file_name().is_some_and(|name| contains(name.as_bytes(), word.as_bytes()))
    };
    let is_increment = |path: &Path| is_named(path, ".incr.aof");
    if is_increment(&real) || is_named(&real, ".base.") && others.iter().any(|it| is_increment(it))
    {
        return Err(failure!(
            "{} is only one part of an AOF, and no manifest beside it lists it. Name the AOF's folder, with its manifest and all its parts",
            file.display()
        ));
    }
    Ok(None)
}

fn is_manifest(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "manifest")
}

fn files_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    Ok(fs::read_dir(folder)?.flatten().map(|entry| entry.path()).collect())
}

/// Lists the files that a manifest names: the base, and then the incremental files.
fn parts_in(manifest: &Path) -> Result<Vec<PathBuf>> {
    let mut parts = Vec::new();
    let name = manifest.display();
    for (number, line) in text::lines(&text::read(manifest)?) {
        if line.is_empty() || line.starts_with(b"#") {
            continue;
        }
        let words = text::words(line).unwrap_or_default();
        let field = |name: &[u8]| {
            words.chunks_exact(2).find(|pair| pair[0] == name).map(|pair| &pair[1][..])
        };
        let file = field(b"file").filter(|file| !file.contains(&b'/'));
        let (file, kind) = file
            .zip(field(b"type"))
            .ok_or(format!("{name}, line {number}: it names no file of an AOF"))?;
        let path = manifest.with_file_name(std::ffi::OsStr::from_bytes(file));
        match kind {
            b"b" => parts.insert(0, path),
            b"i" => parts.push(path),
            _ => {}
        }
    }
    if parts.is_empty() { Err(failure!("{name} names no file of an AOF")) } else { Ok(parts) }
}
