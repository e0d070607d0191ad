//! Parses the output of `redis-cli monitor`, a line at a time. A line may hold secrets, so no
//! message quotes one.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::Path;

use memchr::{memchr2, memmem};

use super::text;
use super::unpack::Source;
use crate::{Result, cannot, failure, process};

/// A line with more bytes or more words is skipped, so that memory stays bounded.
pub const LONGEST_LINE: usize = 16 << 20;
pub const MOST_WORDS: usize = 200_000;
/// A capture may have this many lines that are not calls, plus one for every
/// [`CALLS_PER_STRAY_LINE`] calls.
const STRAY_LINES: u64 = 20;
const CALLS_PER_STRAY_LINE: u64 = 100;

const DOUBLED_BACKSLASHES: &str = "has every backslash doubled, as in an export from RedisInsight's profiler. \
    Its binary keys and values are then not the real ones. Repair a copy with: sed 's/\\\\\\\\/\\\\/g'";

#[derive(Debug, PartialEq)]
pub enum Entry {
    Call { sender: Sender, words: Vec<Vec<u8>> },
    TooLong,
}

/// What a line says before the words of its call.
#[derive(Debug, PartialEq)]
pub struct Sender {
    /// The time of the call, in seconds.
    pub time: f64,
    pub database: u32,
    /// The client's address, or `lua` for a call from a script.
    pub client: Vec<u8>,
}

/// Calls `visit` with each entry and its line number. Returns notes on anything odd about the file.
pub fn read(path: &Path, visit: impl FnMut(u64, Entry) -> Result<()>) -> Result<Vec<String>> {
    read_from(Source::open(path)?.into_reader(), path, visit)
}

fn read_from(
    bytes: impl Read,
    path: &Path,
    mut visit: impl FnMut(u64, Entry) -> Result<()>,
) -> Result<Vec<String>> {
    let mut reader = BufReader::with_capacity(1 << 16, text::decoded(bytes));
    let mut line = Vec::new();
    let mut seen = Seen::default();
    for number in 1.. {
        process::stop_if_interrupted()?;
        let ending = next_line(&mut reader, &mut line).map_err(cannot("read", path))?;
        seen.note_backslashes(&line);
        match if ending == LineEnd::TooLong { Ok(Some(Entry::TooLong)) } else { parse(&line) } {
            Ok(None) => {}
            Ok(Some(entry)) => {
                seen.calls += 1;
                visit(number, entry)?;
            }
            // A capture ends when it is killed, which may be in the middle of a line.
            Err(_) if ending == LineEnd::EndOfFile && seen.calls > 0 => {}
            Err(cause) => {
                seen.stray_lines += 1;
                seen.first_stray.get_or_insert((number, cause));
            }
        }
        if ending == LineEnd::EndOfFile {
            break;
        }
    }
    seen.into_notes(path)
}

#[derive(Default)]
struct Seen {
    calls: u64,
    stray_lines: u64,
    /// The number of the first stray line, and why it is not a call.
    first_stray: Option<(u64, &'static str)>,
    /// A server writes the byte 255 as `\xff`, and a backslash as two. So a file with escapes, but
    /// never an odd number of backslashes in a row, has had its backslashes doubled.
    has_single_backslash: bool,
    has_doubled_escape: bool,
}

impl Seen {
    fn note_backslashes(&mut self, mut line: &[u8]) {
        while let Some(at) = memchr::memchr(b'\\', line).filter(|_| !self.has_single_backslash) {
            let count = line[at..].iter().take_while(|&&byte| byte == b'\\').count();
            line = &line[at + count..];
            self.has_single_backslash |= count % 2 == 1 && !line.is_empty();
            self.has_doubled_escape |= match line {
                [b'x', high, low, ..] => high.is_ascii_hexdigit() && low.is_ascii_hexdigit(),
                [b'"', next, ..] => !next.is_ascii_whitespace(),
                _ => false,
            };
        }
    }

    /// Fails if the file is not a capture.
    fn into_notes(self, path: &Path) -> Result<Vec<String>> {
        let Self { calls, stray_lines, .. } = self;
        let name = path.display();
        let doubled = (self.has_doubled_escape && !self.has_single_backslash)
            .then(|| format!("{name} {DOUBLED_BACKSLASHES}"));
        let is_refused = calls == 0 || stray_lines > STRAY_LINES + calls / CALLS_PER_STRAY_LINE;
        match (self.first_stray, doubled) {
            (Some(_), Some(doubled)) if is_refused => Err(doubled.into()),
            (Some((line, cause)), None) if is_refused => Err(failure!(
                "{name}, line {line}: {cause}. In all, {stray_lines} lines are not calls, and {calls} are"
            )),
            (None, _) if is_refused => {
                Err(failure!("{name} has no calls: save the output of `redis-cli monitor`"))
            }
            (first_stray, doubled) => {
                let skipped = first_stray.map(|(line, _)| {
                    format!("Lines of {name} that are not calls, and were skipped: {stray_lines}. The first is line {line}.")
                });
                Ok(doubled.into_iter().chain(skipped).collect())
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum LineEnd {
    Whole,
    /// The line was too long, and was skipped.
    TooLong,
    /// The line may be cut short, and is most often empty.
    EndOfFile,
}

/// Reads up to the next LF, CRLF or CR. A server escapes those bytes inside a call.
pub fn next_line(reader: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<LineEnd> {
    let mut ending = LineEnd::Whole;
    line.clear();
    loop {
        let bytes = available(reader)?;
        if bytes.is_empty() {
            return Ok(LineEnd::EndOfFile);
        }
        let end = memchr2(b'\n', b'\r', bytes);
        let len = end.unwrap_or(bytes.len());
        if line.len() + len > LONGEST_LINE {
            ending = LineEnd::TooLong;
            line.clear();
        }
        line.extend(bytes[..len].iter().filter(|_| ending == LineEnd::Whole));
        let is_carriage_return = end.is_some_and(|end| bytes[end] == b'\r');
        reader.consume(len + usize::from(end.is_some()));
        if is_carriage_return && available(reader)?.starts_with(b"\n") {
            reader.consume(1);
        }
        if end.is_some() {
            return Ok(ending);
        }
    }
}

/// Like `fill_buf`, but treats a gzipped capture that was cut short as simply ending there.
fn available(reader: &mut impl BufRead) -> io::Result<&[u8]> {
    match reader.fill_buf() {
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => Ok(&[]),
        other => other,
    }
}

/// Parses one line. Returns `None` for a blank line, or for the `OK` that starts a capture.
fn parse(line: &[u8]) -> Result<Option<Entry>, &'static str> {
    let line = line.trim_ascii();
    // A capture that was taken from a raw socket has RESP's `+` before each line.
    let line = line.strip_prefix(b"+").unwrap_or(line);
    if line.is_empty() || line == b"OK" {
        return Ok(None);
    }
    if ["NOAUTH", "NOPERM", "ERR", "(error)"].iter().any(|it| line.starts_with(it.as_bytes())) {
        return Err("the server refused MONITOR. Take the capture as a user that may run it");
    }
    let (sender, call) = split(line).ok_or(match line.contains(&0) {
        true => "it is not text. Save the capture as UTF-8",
        false => "it is not like `1798173756.263019 [0 10.0.0.7:50312] \"GET\" \"key\"`, as `redis-cli monitor` prints",
    })?;
    // Two lines that have run together leave words outside the quotes.
    if count_quoted_words(call).ok_or("it has text outside the quotes of its arguments")?
        > MOST_WORDS
    {
        return Ok(Some(Entry::TooLong));
    }
    Ok(Some(Entry::Call { sender, words: text::words(call).ok_or("a quote is not closed")? }))
}

/// Splits a line into its sender and its quoted words. An IPv6 client's address has brackets of its
/// own.
pub fn split(line: &[u8]) -> Option<(Sender, &[u8])> {
    let end = memmem::find(line, b"] \"")?;
    let head = String::from_utf8_lossy(&line[..end]);
    let (time, rest) = head.split_once(" [")?;
    let (database, client) = rest.split_once(' ').unwrap_or((rest, ""));
    let time = time.trim().parse().ok()?;
    let database = database.parse().ok()?;
    Some((Sender { time, database, client: client.into() }, &line[end + 2..]))
}

/// Counts the quoted words. Returns `None` if there is text outside the quotes.
fn count_quoted_words(call: &[u8]) -> Option<usize> {
    let mut bytes = call.iter();
    let mut quotes = 0;
    while let Some(byte) = bytes.next() {
        let is_inside = quotes % 2 == 1;
        match byte {
            b'"' => quotes += 1,
            b'\\' if is_inside => drop(bytes.next()),
            b' ' | b'\t' => {}
            _ if !is_inside => return None,
            _ => {}
        }
    }
    Some(quotes / 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entries_and_notes(text: &[u8]) -> Result<(Vec<(u64, Entry)>, String)> {
        let mut all = Vec::new();
        let notes = read_from(text, "f".as_ref(), |number, entry| {
            all.push((number, entry));
            Ok(())
        })?;
        Ok((all, notes.concat()))
    }

    fn entries(text: &[u8]) -> Result<Vec<(u64, Entry)>> {
        entries_and_notes(text).map(|(entries, _)| entries)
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
    }

    #[test]
    fn other_line_ends_and_encodings_give_the_same_calls() {
        let clean = CAPTURE.replace('\r', "");
        let marked = format!("\u{feff}{CAPTURE}");
        for saved in [
            clean.replace('\n', "\r\n").into(),
            clean.replace('\n', "\r").into(),
            clean.trim_end().into(),
            Vec::from_iter(marked.encode_utf16().flat_map(u16::to_le_bytes)),
            Vec::from_iter(marked.encode_utf16().flat_map(u16::to_be_bytes)),
            marked.into(),
        ] {
            let expected = (entries(clean.as_bytes()).unwrap(), String::new());
            assert_eq!(entries_and_notes(&saved).unwrap(), expected);
        }
    }

    #[test]
    fn a_cut_anywhere_loses_at_most_its_own_line() {
        for end in CAPTURE.find('+').unwrap()..CAPTURE.len() {
            let (entries, notes) = entries_and_notes(&CAPTURE.as_bytes()[..end]).unwrap();
            assert!((2..=3).contains(&entries.len()) && notes.is_empty(), "cut at {end}");
        }
    }

    #[test]
    fn a_few_stray_lines_are_counted_and_not_shown() {
        for stray in [
            "Warning: Using a password with '-a' secret",
            "nohup: ignoring input",
            "Error: Server closed the connection",
            "user@host:~$ redis-cli -a secret monitor",
            "1.5 [0 lua] \"GET\" \"secret",
            "1.5 [x lua] \"secret\"",
            "1.5 [0 lua] \"secret\"1.6 [0 lua] \"GET\"",
        ] {
            let with = |count| format!("{CAPTURE}{}{CAPTURE}", format!("{stray}\n").repeat(count));
            let (calls, note) = entries_and_notes(with(2).as_bytes()).unwrap();
            assert!(
                calls.len() == 6 && note.ends_with("skipped: 2. The first is line 6."),
                "{note}"
            );
            let error = entries(with(30).as_bytes()).unwrap_err().to_string();
            assert!(error.starts_with("f, line 6: ") && !error.contains("secret"), "{error}");
        }
        let error = |text: &[u8]| entries(text).unwrap_err().to_string();
        assert!(error(b"OK\n").contains("has no calls"));
        assert!(error(b"NOAUTH Authentication required.\n").contains("refused MONITOR"));
        assert!(error(b"1\0.\x005\0\n\0").contains("as UTF-8"));
    }

    #[test]
    fn doubled_backslashes_are_named() {
        let note = |text: &str| entries_and_notes(text.as_bytes()).unwrap().1;
        assert!(note(&CAPTURE.replace('\\', r"\\")).contains(r"RedisInsight"));
        assert_eq!(note(&format!("{CAPTURE}1.8 [0 lua] \"GET\" \"\\\\xff\"\n")), "");
    }

    #[test]
    fn a_huge_line_is_skipped() {
        for words in [format!("\"{}\"", "x".repeat(LONGEST_LINE)), "\"\" ".repeat(MOST_WORDS)] {
            let all =
                entries(format!("1.5 [0 lua] \"SET\" {words}\n{CAPTURE}").as_bytes()).unwrap();
            assert_eq!((&all[0], all.len()), (&(1, Entry::TooLong), 4));
        }
    }
}
