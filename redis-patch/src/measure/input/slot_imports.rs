//! Hides the slot-import records in a Valkey snapshot. A node writes them while it is importing
//! slots, and only a server in cluster mode can load them. They come before the first key.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek};
use std::ops::Range;
use std::os::unix::fs::FileExt;

/// These are RDB opcodes. A field is what rdb.h calls an AUX field.
const SLOT_IMPORT: u8 = 243;
const FUNCTION: u8 = 245;
const MODULE_FIELD: u8 = 247;
const FIELD: u8 = 250;
const SIGNATURE_LEN: u64 = 9;

/// Returns the range of the file that the slot-import records take up. They are always adjacent.
pub fn find(mut file: &File) -> Option<Range<u64>> {
    file.rewind().ok()?;
    let mut header = Header(BufReader::new(file));
    let mut found = None::<Range<u64>>;
    header.skip(SIGNATURE_LEN).ok()?;
    loop {
        let start = header.0.stream_position().ok()?;
        match header.record() {
            Ok(SLOT_IMPORT) => {
                found = Some(found.map_or(start, |it| it.start)..header.0.stream_position().ok()?)
            }
            Ok(FUNCTION | MODULE_FIELD | FIELD) if found.is_none() => {}
            _ => return found,
        }
    }
}

/// Overwrites the records with one AUX field of the same size, which a server ignores.
pub fn blank_out(file: &File, records: Range<u64>) -> io::Result<()> {
    const OPENING: [u8; 4] = [FIELD, 1, b'-', 0x80];
    let len = (records.end - records.start).checked_sub(OPENING.len() as u64 + 4);
    let len = len.and_then(|it| u32::try_from(it).ok()).ok_or(ErrorKind::InvalidData)?;
    file.write_all_at(&[OPENING, len.to_be_bytes()].concat(), records.start)
}

struct Header<'a>(BufReader<&'a File>);

enum Length {
    Plain(u64),
    /// A string with a special encoding: an integer of 1, 2 or 4 bytes, or LZF.
    Special(u8),
}

impl Header<'_> {
    /// Skips one record of the header, and returns its opcode.
    fn record(&mut self) -> io::Result<u8> {
        let opcode = self.big_endian(1)? as u8;
        match opcode {
            FIELD => (0..2).try_for_each(|_| self.string())?,
            FUNCTION => self.string()?,
            SLOT_IMPORT => {
                self.string()?;
                (0..self.number()?.saturating_mul(2)).try_for_each(|_| self.number().map(drop))?;
            }
            MODULE_FIELD => {
                let _id = self.number()?;
                while let kind @ 1.. = self.number()? {
                    match kind {
                        1 | 2 => drop(self.number()?),
                        3 => self.skip(4)?,
                        4 => self.skip(8)?,
                        _ => self.string()?,
                    }
                }
            }
            _ => {}
        }
        Ok(opcode)
    }

    fn string(&mut self) -> io::Result<()> {
        let len = match self.length()? {
            Length::Plain(len) => len,
            Length::Special(width @ 0..3) => 1 << width,
            Length::Special(_) => {
                let compressed_len = self.number()?;
                let _original_len = self.number()?;
                compressed_len
            }
        };
        self.skip(len)
    }

    fn number(&mut self) -> io::Result<u64> {
        let Length::Plain(number) = self.length()? else {
            return Err(ErrorKind::InvalidData.into());
        };
        Ok(number)
    }

    fn length(&mut self) -> io::Result<Length> {
        Ok(match self.big_endian(1)? {
            first @ ..0x40 => Length::Plain(first),
            first @ 0x40..0x80 => Length::Plain((first & 0x3f) << 8 | self.big_endian(1)?),
            0x80 => Length::Plain(self.big_endian(4)?),
            0x81 => Length::Plain(self.big_endian(8)?),
            first => Length::Special(first as u8 & 0x3f),
        })
    }

    fn big_endian(&mut self, width: usize) -> io::Result<u64> {
        let mut bytes = [0; 8];
        self.0.read_exact(&mut bytes[8 - width..]).map(|()| u64::from_be_bytes(bytes))
    }

    fn skip(&mut self, len: u64) -> io::Result<()> {
        self.0.seek_relative(len.try_into().map_err(|_| ErrorKind::InvalidData)?)
    }
}

#[test]
fn records_become_a_field_of_the_same_size() {
    let before = b"VALKEY080\xfa\x01a\xc0\x07\xf7\x81\0\0\0\0\0\0\0\x01\x02\x01\x05\x01x\0\xf5\xc3\x02\x09ab";
    let record = [&b"\xf3\x28"[..], &[b'f'; 40], b"\x01\x05\x7f\xff"].concat();
    let folder = crate::folder::Folder::new().unwrap();
    let path =
        folder.write("dump", [&before[..], &record, &record, b"\xfe\0\xf3"].concat()).unwrap();
    let file = File::options().read(true).write(true).open(&path).unwrap();
    let start = before.len() as u64;
    let end = (before.len() + 2 * record.len()) as u64;
    assert_eq!(find(&file), Some(start..end));
    blank_out(&file, start..end).unwrap();
    assert_eq!(find(&file), None);
    let mut header = Header(BufReader::new(&file));
    header.0.seek(io::SeekFrom::Start(start)).unwrap();
    assert_eq!([header.record().unwrap(), header.record().unwrap()], [FIELD, 0xfe]);
}
