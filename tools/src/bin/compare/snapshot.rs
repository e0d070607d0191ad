//! The operator's file: copying it, and saying why a server would not load it.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use tools::server::Folder;
use tools::{Result, process};

use crate::progress::Progress;

pub struct Snapshot {
    path: PathBuf,
    /// As in "REDIS0012".
    signature: String,
    /// Whether it closes as a whole file does: with an end mark and a checksum.
    has_ending: bool,
}

impl Snapshot {
    /// Reads the file once, so that both servers get the same bytes even if it is being replaced.
    pub fn copy(path: &Path, [first, second]: &[Folder; 2]) -> Result<Self> {
        let name = path.display();
        let cannot_read = |error| format!("cannot read {name}: {error}");
        let (mut file, mut head) = (File::open(path).map_err(cannot_read)?, Vec::new());
        file.by_ref().take(9).read_to_end(&mut head).map_err(cannot_read)?;
        let signature = String::from_utf8_lossy(&head).into_owned();
        let opens_with =
            |magic: &&str| magic.starts_with(&signature) || signature.starts_with(magic);
        if !["REDIS", "VALKEY"].iter().any(opens_with) {
            return Err(format!(
                "{name} is not an RDB snapshot: it opens with \"{}\"",
                head.escape_ascii()
            ));
        } else if head.len() < 9 {
            return Err(format!("{name} is cut short: it has only {} bytes", head.len()));
        }

        let (copy_path, total) =
            (first.path().join("dump.rdb"), file.metadata().map_err(cannot_read)?.len());
        let mut progress = Progress::new("Copying the snapshot");
        let mut copy = || {
            let mut copy = File::create_new(&copy_path)?;
            let (mut source, mut len, mut mark) = (head.chain(&file), 0, [0]);
            while !process::is_interrupted() {
                match io::copy(&mut source.by_ref().take(32 << 20), &mut copy)? {
                    0 => break,
                    copied => len += copied,
                }
                progress.show(len, total);
            }
            fs::hard_link(&copy_path, second.path().join("dump.rdb"))?;
            copy.read_exact_at(&mut mark, len.saturating_sub(9))?;
            Ok(mark == [0xff])
        };
        let has_ending = copy().map_err(|error: io::Error| {
            format!(
                "cannot copy {name} to {}: {error}. TMPDIR names another place",
                copy_path.display()
            )
        })?;
        Ok(Self { path: path.into(), signature, has_ending })
    }

    /// `obituary` is what is known of a server that ended while it loaded.
    pub fn explain(&self, obituary: &str, log: &str) -> String {
        let log = log.to_lowercase();
        let says = |words: &[&str]| words.iter().any(|word| log.contains(word));
        let cause = if says(&["config file error", "unresolved configuration"]) {
            return format!("a setting was refused. {obituary}");
        } else if says(&["can't handle rdb format version", "wrong signature"]) {
            format!(
                "is from a newer Redis than this server, or from another fork (its format is {})",
                self.signature
            )
        } else if says(&["out of memory", "cannot allocate", "failed allocating"])
            && self.has_ending
            || obituary.contains("memory runs out")
        {
            "needs more memory than there is, as it is loaded twice".into()
        } else if says(&["unexpected eof", "short read"]) && !self.has_ending {
            "is cut short".into()
        } else if says(&["short read or oom"]) {
            // Redis 7.0 and earlier do not log which.
            "needs more memory than there is, or is damaged".into()
        } else if says(&["wrong rdb checksum", "rdb crc error"]) {
            "is damaged: its checksum is wrong".into()
        } else {
            "did not load".into()
        };
        format!("{} {cause}. {obituary}", self.path.display())
    }
}
