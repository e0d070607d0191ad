//! Copies a file that may be gzipped, and stops before it fills the disk.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use flate2::bufread::GzDecoder;

use crate::measure::progress::Progress;
use crate::measure::room::Room;
use crate::output::size;
use crate::{Result, cannot, failure, process};

/// How many bytes are read from the start of a file to recognise its format.
pub const HEAD_LEN: u64 = 1024;
const CHUNK: usize = 1 << 20;
/// The highest compression ratio that deflate can achieve.
const BEST_RATIO: u64 = 1032;
/// Once this many bytes are unpacked, the rest of the file is assumed to have the same ratio.
const FAIR_SAMPLE: u64 = 256 << 20;

/// A file's contents, with any gzip undone.
pub struct Source<'a> {
    path: &'a Path,
    /// This handle shares its position with `rest`, and so shows how much has been read.
    file: File,
    pub head: Vec<u8>,
    rest: Box<dyn Read>,
    is_gzipped: bool,
}

impl<'a> Source<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        let open = || {
            let file = File::open(path)?;
            let mut magic = Vec::new();
            (&file).take(2).read_to_end(&mut magic)?;
            let is_gzipped = magic == [0x1f, 0x8b];
            let bytes = io::Cursor::new(magic).chain(file.try_clone()?);
            let rest: Box<dyn Read> = if is_gzipped {
                Box::new(Members(Some(GzDecoder::new(BufReader::new(bytes)))))
            } else {
                Box::new(bytes)
            };
            Ok(Self { path, file, head: Vec::new(), rest, is_gzipped })
        };
        let mut this = open().map_err(cannot("read", path))?;
        let read = this.rest.by_ref().take(HEAD_LEN).read_to_end(&mut this.head);
        read.map_err(|error| this.cannot_read(error))?;
        Ok(this)
    }

    /// Returns a reader of all the contents. A gzipped file that is cut short ends in
    /// `UnexpectedEof`.
    pub fn into_reader(self) -> impl Read + use<> {
        io::Cursor::new(self.head).chain(self.rest)
    }

    pub fn append_to(mut self, copy: &mut File, place: &Path) -> Result<()> {
        // A tenth of the free disk space, up to a gigabyte, is left free.
        let room =
            process::free_disk(copy).map_or(u64::MAX, |free| free - (free / 10).min(1 << 30));
        let name = self.path.display();
        let len = self.len();
        let no_room = |verb: &str| {
            let room = size(room);
            let place = place.display();
            failure!(
                "{name} {verb} more than the {room} that can be spared in {place}. Set TMPDIR to a folder with more free space"
            )
        };
        if self.is_gzipped {
            let memory = Room::now().map_or(u64::MAX, |it| it.total);
            if Self::open_again(self.path, len)?
                .map(|it| it.exceeds(room.min(memory)))
                .transpose()?
                == Some(true)
            {
                let no_memory = failure!(
                    "{name} unpacks to more than the {} of memory on this machine",
                    size(memory)
                );
                return Err(if room < memory { no_room("unpacks to") } else { no_memory });
            }
        } else if len > room {
            return Err(no_room("has"));
        }

        let cannot_copy = |error| {
            format!(
                "cannot copy {name} to {}: {error}. Set TMPDIR to use another folder",
                place.display()
            )
        };
        copy.write_all(&self.head).map_err(cannot_copy)?;
        let mut progress =
            Progress::new(if self.is_gzipped { "Unpacking the data" } else { "Copying the data" });
        let mut chunk = vec![0; CHUNK];
        let mut copied = 0;
        let verb = if self.is_gzipped { "unpacks to" } else { "has" };
        while let count @ 1.. = self.read(&mut chunk)? {
            copied += count as u64;
            if copied > room {
                return Err(no_room(verb));
            }
            copy.write_all(&chunk[..count]).map_err(cannot_copy)?;
            progress.show(self.position(), len);
        }
        Ok(())
    }

    /// Opens the file a second time. Returns `None` for a pipe, which can be read only once.
    fn open_again(path: &'a Path, len: u64) -> Result<Option<Self>> {
        (len > 0).then(|| Self::open(path)).transpose()
    }

    /// Whether the file unpacks to more than `limit` bytes. This reads only as far as it must, and
    /// writes nothing.
    fn exceeds(mut self, limit: u64) -> Result<bool> {
        let len = self.len();
        let mut chunk = vec![0; CHUNK];
        let mut unpacked = 0;
        while unpacked
            + (len.saturating_sub(self.position()) + CHUNK as u64 / 16).saturating_mul(BEST_RATIO)
            > limit
        {
            let count @ 1.. = self.read(&mut chunk)? else { break };
            unpacked += count as u64;
            let expected = unpacked as f64 * len as f64 / self.position().max(1) as f64;
            if unpacked > limit || unpacked > FAIR_SAMPLE && expected > 2.0 * limit as f64 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn read(&mut self, chunk: &mut [u8]) -> Result<usize> {
        process::stop_if_interrupted()?;
        self.rest.read(chunk).map_err(|error| self.cannot_read(error))
    }

    fn cannot_read(&self, error: io::Error) -> crate::Error {
        match error.raw_os_error() {
            None if self.is_gzipped => failure!(
                "{} is a gzip file that is cut short or damaged: {error}",
                self.path.display()
            ),
            _ => cannot("read", self.path)(error),
        }
    }

    /// The size of the file before unpacking, or 0 for a pipe.
    fn len(&self) -> u64 {
        self.file.metadata().map_or(0, |it| it.size())
    }

    fn position(&self) -> u64 {
        (&self.file).stream_position().unwrap_or(0)
    }
}

/// Reads the members of a gzip file one after another. Like gzip(1), it treats zeros after the last
/// member as padding.
struct Members<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            match member.read(out)? {
                0 if !out.is_empty() => {}
                count => return Ok(count),
            }
            let Some(mut rest) = self.0.take().map(GzDecoder::into_inner) else { break };
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            self.0 = (!rest.fill_buf()?.is_empty()).then(|| GzDecoder::new(rest));
        }
        Ok(0)
    }
}

#[test]
fn zeros_after_a_gzip_file_are_padding() {
    let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    member.write_all(b"data").unwrap();
    let member = member.finish().unwrap();
    let folder = crate::folder::Folder::new().unwrap();
    let head =
        |parts: &[&[u8]]| Source::open(&folder.write("gz", parts.concat())?).map(|it| it.head);
    assert_eq!(head(&[&member, &member, &[0; 20_000]]).unwrap(), b"datadata");
    assert!(head(&[&member, b"\0\0 other bytes"]).unwrap_err().to_string().contains("damaged"));
}
