//! The output of `redis-cli monitor`, a line at a time. No error shows what a line holds.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::Path;

use super::text;
use super::unpack::Source;
use crate::{Result, cannot, failure, process};

/// A line above this is skipped, so that memory stays bounded.
const LONGEST_LINE: u64 = 16 << 20;

#[derive(Debug, PartialEq)]
pub enum Entry {
    Call { sender: Sender, words: Vec<Vec<u8>> },
    TooLong,
}

/// What a line says before the words of its call.
#[derive(Debug, PartialEq)]
pub struct Sender {
    /// In seconds.
    pub time: f64,
    pub database: u32,
    /// An address, or `lua`.
    pub client: Vec<u8>,
}

/// Shows `visit` each entry, with the number of its line.
pub fn read(path: &Path, visit: impl FnMut(u64, Entry) -> Result<()>) -> Result<()> {
    let source = Source::open(path)?;
    let is_utf16 = matches!(source.head[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    let reader = BufReader::with_capacity(1 << 16, source.into_reader());
    read_from(reader, is_utf16, path, visit)
}

fn read_from(
    mut reader: impl BufRead,
    is_utf16: bool,
    path: &Path,
    mut visit: impl FnMut(u64, Entry) -> Result<()>,
) -> Result<()> {
    let (mut line, mut has_calls) = (Vec::new(), false);
    for number in 1.. {
        let Some(is_whole) = next_line(&mut reader, &mut line).map_err(cannot("read", path))?
        else {
            break;
        };
        process::stop_if_interrupted()?;
        // A server escapes all but ASCII, so in UTF-16 every other byte is a zero.
        if is_utf16 {
            line.retain(|&byte| byte != 0);
        }
        let entry = if is_whole { parse(&line) } else { Ok(Some(Entry::TooLong)) };
        let entry = entry.map_err(|cause| format!("{}, line {number}: {cause}", path.display()))?;
        has_calls |= entry.is_some();
        entry.map_or(Ok(()), |entry| visit(number, entry))?;
    }
    match has_calls {
        true => Ok(()),
        false => Err(failure!(
            "{} has no whole call: save the output of `redis-cli monitor`",
            path.display()
        )),
    }
}

/// Whether all of it fitted. `None` at the end, which may be in mid-line: a capture ends when it is killed.
pub fn next_line(reader: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<Option<bool>> {
    let mut is_whole = true;
    loop {
        line.clear();
        match reader.by_ref().take(LONGEST_LINE).read_until(b'\n', line) {
            Ok(_) if line.ends_with(b"\n") => return Ok(Some(is_whole)),
            Ok(len) if len as u64 == LONGEST_LINE => is_whole = false,
            Err(error) if error.kind() != ErrorKind::UnexpectedEof => return Err(error),
            _ => return Ok(None),
        }
    }
}

/// `None` for a line that is blank, or that opens a capture.
fn parse(line: &[u8]) -> Result<Option<Entry>, &'static str> {
    let line = text::without_byte_order_mark(line).trim_ascii();
    // The protocol's own mark, which a plain socket shows.
    let line = line.strip_prefix(b"+").unwrap_or(line);
    if line.is_empty() || line == b"OK" {
        return Ok(None);
    }
    if ["NOAUTH", "NOPERM", "ERR", "(error)"].iter().any(|it| line.starts_with(it.as_bytes())) {
        return Err("the server refused MONITOR. Take the capture as a user that may run it");
    }
    let (sender, call) = split(line)
        .ok_or("it is not like `1798173756.263019 [0 10.0.0.7:50312] \"GET\" \"key\"`, as `redis-cli monitor` prints")?;
    let words = text::words(call).ok_or("a quote is not closed")?;
    // Two lines that have run together leave words outside the quotes.
    if !is_all_quoted(call) {
        return Err("it has text outside the quotes of its arguments");
    }
    Ok(Some(Entry::Call { sender, words }))
}

/// A line's sender, and its quoted words. A client's address may have brackets of its own.
pub fn split(line: &[u8]) -> Option<(Sender, &[u8])> {
    let end = memchr::memmem::find(line, b"] \"")?;
    let head = String::from_utf8_lossy(&line[..end]);
    let (time, rest) = head.split_once(" [")?;
    let (database, client) = rest.split_once(' ').unwrap_or((rest, ""));
    let (time, database) = (time.trim().parse().ok()?, database.parse().ok()?);
    Some((Sender { time, database, client: client.into() }, &line[end + 2..]))
}

fn is_all_quoted(call: &[u8]) -> bool {
    let (mut bytes, mut is_inside) = (call.iter(), false);
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => is_inside = !is_inside,
            b'\\' if is_inside => drop(bytes.next()),
            b' ' | b'\t' => {}
            _ if !is_inside => return false,
            _ => {}
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entries(text: &[u8]) -> Result<Vec<(u64, Entry)>> {
        let mut all = Vec::new();
        read_from(text, text.starts_with(b"\xff\xfe"), "f".as_ref(), |number, entry| {
            all.push((number, entry));
            Ok(())
        })?;
        Ok(all)
    }

    fn call(time: f64, database: u32, client: &str, words: &[&[u8]]) -> Entry {
        let sender = Sender { time, database, client: client.into() };
        Entry::Call { sender, words: words.iter().map(|it| it.to_vec()).collect() }
    }

    const CAPTURE: &str = "OK\r\n1.5 [2 [::1]:50312] \"HSET\" \"k\\n\\\"] \\\"x\" \"\\xff\\x00\" \"\"\r\n\n\
        1.6 [12 unix:/run/a b.sock] \"get\" \"k\"\n+1.7 [0 lua] \"HGET\" \"k\" \"a\"\n";

    #[test]
    fn every_kind_of_client_and_escape_is_read() {
        let expected = [
            (2, call(1.5, 2, "[::1]:50312", &[b"HSET", b"k\n\"] \"x", b"\xff\0", b""])),
            (4, call(1.6, 12, "unix:/run/a b.sock", &[b"get", b"k"])),
            (5, call(1.7, 0, "lua", &[b"HGET", b"k", b"a"])),
        ];
        assert_eq!(entries(CAPTURE.as_bytes()).unwrap(), expected);
        let utf16 =
            "\u{feff}".encode_utf16().chain(CAPTURE.encode_utf16()).flat_map(u16::to_le_bytes);
        assert_eq!(entries(&Vec::from_iter(utf16)).unwrap(), expected);
    }

    #[test]
    fn a_cut_anywhere_loses_only_its_own_line() {
        let start = CAPTURE.find('+').unwrap();
        for end in start..CAPTURE.len() {
            assert_eq!(entries(&CAPTURE.as_bytes()[..end]).unwrap().len(), 2, "cut at {end}");
        }
    }

    #[test]
    fn a_bad_line_is_named_and_not_shown() {
        for bad in [
            "secret",
            "1.5 [0 lua] \"GET\" \"secret",
            "1.5 [x lua] \"secret\"",
            "1.5 [0 lua] \"secret\"1.6 [0 lua] \"GET\"",
        ] {
            let error =
                entries(format!("{CAPTURE}{bad}\n{CAPTURE}").as_bytes()).unwrap_err().to_string();
            assert!(error.starts_with("f, line 6: ") && !error.contains("secret"), "{error}");
        }
        assert!(entries(b"OK\n").unwrap_err().to_string().contains("no whole call"));
        assert!(
            entries(b"NOAUTH Authentication required.\n")
                .unwrap_err()
                .to_string()
                .contains("refused MONITOR")
        );
    }

    #[test]
    fn a_huge_line_is_skipped() {
        let text = format!(
            "1.5 [0 lua] \"SET\" \"k\" \"{}\"\n{CAPTURE}",
            "x".repeat(LONGEST_LINE as usize)
        );
        let all = entries(text.as_bytes()).unwrap();
        assert_eq!((&all[0], all.len()), (&(1, Entry::TooLong), 4));
    }
}
