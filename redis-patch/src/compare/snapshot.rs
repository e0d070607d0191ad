//! The operator's file: copying it, and saying why a server would not load it.

use std::cell::LazyCell;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::CRC64;
use crate::folder::Folder;
use crate::{Result, process};

use super::progress::Progress;

const FIRST_WITH_CHECKSUM: &str = "REDIS0005";

pub struct Snapshot {
    path: PathBuf,
    /// As in "REDIS0012".
    signature: String,
    /// Open, so that it outlasts its folder.
    copy: File,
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
            let (mut source, mut len) = (head.chain(&file), 0);
            while !process::is_interrupted() {
                match io::copy(&mut source.by_ref().take(32 << 20), &mut copy)? {
                    0 => break,
                    copied => len += copied,
                }
                progress.show(len, total);
            }
            fs::hard_link(&copy_path, second.path().join("dump.rdb"))?;
            Ok(copy)
        };
        let copy = copy().map_err(|error: io::Error| {
            format!(
                "cannot copy {name} to {}: {error}. TMPDIR names another place",
                copy_path.display()
            )
        })?;
        Ok(Self { path: path.into(), signature, copy })
    }

    /// Whether it closes with an end mark, and a checksum that is right or switched off. The mark
    /// alone says little: every list ends with that byte too.
    fn is_whole(&self) -> io::Result<bool> {
        let body_len = self.copy.metadata()?.len() - 8;
        let (mut ending, mut chunk, mut sum) = ([0; 9], vec![0; 1 << 20], CRC64.digest());
        self.copy.read_exact_at(&mut ending, body_len - 1)?;
        let [mark, stored @ ..] = ending;
        if self.signature.as_str() < FIRST_WITH_CHECKSUM {
            return Ok(ending.ends_with(&[0xff]));
        }
        if mark != 0xff || stored == [0; 8] {
            return Ok(mark == 0xff);
        }
        for at in (0..body_len).step_by(chunk.len()).take_while(|_| !process::is_interrupted()) {
            chunk.truncate((body_len - at).try_into().unwrap_or(usize::MAX));
            self.copy.read_exact_at(&mut chunk, at)?;
            sum.update(&chunk);
        }
        Ok(sum.finalize() == u64::from_le_bytes(stored))
    }

    /// `obituary` is what is known of a server that ended while it loaded.
    pub fn explain(&self, obituary: &str, log: &str) -> String {
        let log = log.to_lowercase();
        let says = |words: &[&str]| words.iter().any(|word| log.contains(word));
        let is_whole = LazyCell::new(|| self.is_whole().unwrap_or(false));
        let is_out_of_memory = says(&["out of memory", "cannot allocate", "failed allocating"]);
        let cause = if says(&["config file error", "unresolved configuration"]) {
            return format!("a setting was refused. {obituary}");
        } else if says(&["can't handle rdb format version", "wrong signature"]) {
            format!(
                "is from a newer Redis than this server, or from another fork (its format is {})",
                self.signature
            )
        } else if is_out_of_memory && *is_whole || obituary.contains("memory runs out") {
            "needs more memory than there is, as it is loaded twice".into()
        } else if says(&["wrong rdb checksum", "rdb crc error"]) {
            "is damaged: its checksum is wrong".into()
        } else if is_out_of_memory && !says(&["unexpected eof", "short read"]) {
            "is cut short or damaged, and may also need more memory than there is".into()
        } else if !*is_whole {
            // The file decides, since the log's words differ with the type of the key that is cut.
            "is cut short or damaged".into()
        } else if says(&["short read or oom"]) {
            // Redis 7.0 and earlier do not log which.
            "needs more memory than there is, or is damaged".into()
        } else {
            "did not load".into()
        };
        format!("{} {cause}. {obituary}", self.path.display())
    }
}
