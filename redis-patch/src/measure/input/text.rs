//! Text files that people type or save, and the words of a line of redis.conf.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::{Result, cannot, failure};

const LARGEST: u64 = 64 << 20;

/// Decodes text to UTF-8 according to its byte order mark, because PowerShell's `>` writes UTF-16.
pub fn decoded(bytes: impl Read) -> impl Read {
    DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes)
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    let read = File::open(path).and_then(|file| decoded(file).take(LARGEST).read_to_end(&mut text));
    if read.map_err(cannot("read", path))? as u64 == LARGEST || text.contains(&0) {
        return Err(failure!("{} is not a text file. Save it as UTF-8", path.display()));
    }
    Ok(text)
}

/// Returns each line, trimmed, with its number. Lines may end in LF, CRLF or CR.
pub fn lines(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let ending = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    (1..).zip(text.split(move |&byte| byte == ending).map(<[u8]>::trim_ascii))
}

/// Splits a line into words, treating quotes and escapes as a server does. Returns `None` if a
/// quote is not closed.
pub fn words(line: &[u8]) -> Option<Vec<Vec<u8>>> {
    let mut rest = line.trim_ascii_start();
    let mut words = Vec::new();
    while !rest.is_empty() {
        let mut word = Vec::new();
        let mut quote = None;
        loop {
            let (byte, after) = match (quote, rest) {
                (None, [] | [b' ' | b'\t', ..]) => break,
                (Some(_), []) => return None,
                (None, [opening @ (b'"' | b'\''), after @ ..]) => {
                    quote = Some(*opening);
                    rest = after;
                    continue;
                }
                (Some(opening), [closing, after @ ..]) if *closing == opening => {
                    rest = after;
                    break;
                }
                (Some(b'"'), [b'\\', escape @ ..]) => unescape(escape)?,
                (Some(b'\''), [b'\\', b'\'', after @ ..]) => (b'\'', after),
                (_, [byte, after @ ..]) => (*byte, after),
            };
            word.push(byte);
            rest = after;
        }
        words.push(word);
        rest = rest.trim_ascii_start();
    }
    Some(words)
}

/// The byte that an escape stands for, and what follows it.
fn unescape(escape: &[u8]) -> Option<(u8, &[u8])> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    if let [b'x', high, low, after @ ..] = escape {
        if let Some((high, low)) = digit(high).zip(digit(low)) {
            return Some(((16 * high + low) as u8, after));
        }
    }
    let (letter, after) = escape.split_first()?;
    let known = b"nrtba".iter().position(|known| known == letter);
    Some((known.map_or(*letter, |at| b"\n\r\t\x08\x07"[at]), after))
}

/// Quotes and escapes any bytes, so that a server reads them as one word.
pub fn quoted(word: &[u8]) -> String {
    format!("\"{}\"", word.escape_ascii())
}

#[test]
fn a_word_survives_quoting() {
    let line = br#"  a "b c\n\x41\"" 'd\'\n'  "" "#;
    let expected = [&b"a"[..], b"b c\nA\"", b"d'\\n", b""].map(Vec::from);
    assert_eq!(words(line).unwrap(), expected);
    assert_eq!(
        words(expected.each_ref().map(|word| quoted(word)).join(" ").as_bytes()).unwrap(),
        expected
    );
    assert_eq!(words(b"a \"b"), None);
}
