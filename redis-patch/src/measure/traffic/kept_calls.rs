//! Captured calls in a temporary file, which can be read any number of times.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};

use super::call::{Call, Group, Origin, SentAs};
use super::reply_size::AT_ONCE;
use crate::servers::client::Request;
use crate::{Error, Result, cannot};

/// A group is held in memory whole, so a longer script or transaction is cut into several.
const LONGEST_GROUP: usize = 10_000;
/// The file has a marker byte before each call. If the call starts a group, the byte is an index
/// into this list.
const GROUP_STARTS: [SentAs; 3] = [SentAs::Single, SentAs::Script, SentAs::Transaction];
/// The marker byte of a call that continues a group.
const SAME_GROUP: u8 = 0xff;

pub struct KeptCalls {
    /// The file has no name, so nothing is left of it however this process ends.
    file: BufWriter<File>,
    /// What the group that is being written holds so far.
    group_calls: usize,
    group_bytes: u64,
}

impl KeptCalls {
    pub fn new() -> Result<Self> {
        let file = BufWriter::new(tempfile::tempfile().map_err(cannot_keep)?);
        Ok(Self { file, group_calls: 0, group_bytes: 0 })
    }

    pub fn end_group(&mut self) {
        self.group_calls = 0;
        self.group_bytes = 0;
    }

    pub fn add(&mut self, call: &Call, file: usize, sent_as: SentAs) -> Result<()> {
        if self.group_calls >= LONGEST_GROUP || self.group_bytes >= AT_ONCE {
            self.end_group();
        }
        let mark = if self.group_calls == 0 { sent_as as u8 } else { SAME_GROUP };
        self.group_calls += 1;
        self.group_bytes += call.bytes();
        write_call(&mut self.file, mark, file, call).map_err(cannot_keep)
    }

    /// Flushes the file. This must be called between the last [`Self::add`] and the first
    /// [`Self::groups`].
    pub fn finish(&mut self) -> Result<()> {
        self.file.flush().map_err(cannot_keep)
    }

    pub fn groups(&self) -> Result<impl Iterator<Item = Result<Group>>> {
        self.file.get_ref().rewind().map_err(cannot_keep)?;
        let mut reader = BufReader::with_capacity(1 << 16, self.file.get_ref());
        Ok(std::iter::from_fn(move || read_group(&mut reader).map_err(cannot_keep).transpose()))
    }
}

fn cannot_keep(error: io::Error) -> Error {
    cannot("keep the capture's calls in", &std::env::temp_dir())(error)
}

fn write_call(out: &mut impl Write, mark: u8, file: usize, call: &Call) -> io::Result<()> {
    out.write_all(&[mark])?;
    let head = [file as u64, call.line, call.database.into(), call.request.0.len() as u64];
    head.iter().try_for_each(|number| out.write_all(&number.to_le_bytes()))?;
    for word in &call.request.0 {
        out.write_all(&(word.len() as u64).to_le_bytes())?;
        out.write_all(word)?;
    }
    Ok(())
}

fn read_group(reader: &mut impl BufRead) -> io::Result<Option<Group>> {
    let Some(&mark) = reader.fill_buf()?.first() else { return Ok(None) };
    let sent_as = *GROUP_STARTS.get(usize::from(mark)).ok_or(io::ErrorKind::InvalidData)?;
    let mut calls = Vec::new();
    loop {
        reader.consume(1);
        let file = read_number(reader)? as usize;
        calls.push(read_call(reader)?);
        if reader.fill_buf()?.first() != Some(&SAME_GROUP) {
            return Ok(Some(Group { calls, origin: Origin::Captured { file, sent_as } }));
        }
    }
}

fn read_call(reader: &mut impl Read) -> io::Result<Call> {
    let line = read_number(reader)?;
    let database = read_number(reader)? as u32;
    let words = (0..read_number(reader)?).map(|_| {
        let mut word = vec![0; read_number(reader)? as usize];
        reader.read_exact(&mut word).map(|()| word)
    });
    let request = Request(words.collect::<io::Result<_>>()?);
    Ok(Call { line, ..Call::new(database, request).ok_or(io::ErrorKind::InvalidData)? })
}

fn read_number(reader: &mut impl Read) -> io::Result<u64> {
    let mut bytes = [0; 8];
    reader.read_exact(&mut bytes).map(|()| u64::from_le_bytes(bytes))
}
