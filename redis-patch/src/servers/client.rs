//! The Redis protocol, version 2, over a unix socket.

use std::fmt;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::process;

/// A command's name and its arguments.
#[derive(Clone, Default)]
pub struct Request(pub Vec<Vec<u8>>);

impl Request {
    /// Splits `line` at white space.
    pub fn new(line: &str) -> Self {
        Self(line.split_whitespace().map(Vec::from).collect())
    }

    pub fn with(mut self, word: impl AsRef<[u8]>) -> Self {
        self.0.push(word.as_ref().into());
        self
    }

    pub fn words(&self) -> Vec<&[u8]> {
        self.0.iter().map(Vec::as_slice).collect()
    }

    pub fn encode_all(requests: &[Self]) -> Vec<u8> {
        let mut bytes = Vec::new();
        requests.iter().for_each(|request| request.encode(&mut bytes));
        bytes
    }

    pub fn encode(&self, out: &mut Vec<u8>) {
        let _cannot_fail = write!(out, "*{}\r\n", self.0.len());
        for word in &self.0 {
            let _cannot_fail = write!(out, "${}\r\n", word.len());
            out.extend_from_slice(word);
            out.extend(b"\r\n");
        }
    }
}

impl fmt::Display for Request {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0.iter().map(|word| preview(word, 60)).collect::<Vec<_>>().join(" "))
    }
}

/// Escapes bytes for printing. Beyond `limit` bytes, it shows only the start and the total length.
pub fn preview(bytes: &[u8], limit: usize) -> String {
    match bytes.split_at_checked(limit) {
        Some((start, [_, ..])) => format!("{}...({} bytes)", start.escape_ascii(), bytes.len()),
        _ => bytes.escape_ascii().to_string(),
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reply {
    Nil,
    Int(i64),
    Bytes(Vec<u8>),
    Error(String),
    Array(Vec<Reply>),
}

impl Reply {
    pub fn read(source: &mut impl BufRead) -> io::Result<Self> {
        let mut line = Vec::new();
        source.read_until(b'\n', &mut line)?;
        let (&kind, rest) = line.split_first().ok_or(ErrorKind::UnexpectedEof)?;
        let rest = String::from_utf8_lossy(rest.trim_ascii_end());
        Ok(match (kind, rest.parse::<i64>()) {
            (b'+', _) => Self::Bytes(rest.into_owned().into()),
            (b'-', _) => Self::Error(rest.into()),
            (b':', Ok(number)) => Self::Int(number),
            (b'$' | b'*', Ok(..0)) => Self::Nil,
            (b'$', Ok(len)) => {
                let mut bytes = vec![0; len as usize + 2];
                source.read_exact(&mut bytes)?;
                bytes.truncate(len as usize);
                Self::Bytes(bytes)
            }
            (b'*', Ok(len)) => {
                Self::Array((0..len).map(|_| Self::read(source)).collect::<io::Result<_>>()?)
            }
            _ => {
                return Err(io::Error::other(format!("a reply opens with {}", preview(&line, 40))));
            }
        })
    }

    pub fn bytes(&self) -> &[u8] {
        if let Self::Bytes(bytes) = self { bytes } else { &[] }
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(self.bytes()).into()
    }

    pub fn int(&self) -> i64 {
        if let Self::Int(number) = self { *number } else { 0 }
    }

    pub fn items(&self) -> &[Reply] {
        if let Self::Array(items) = self { items } else { &[] }
    }

    /// Returns the value of `name`, in an array of alternating names and values.
    pub fn field(&self, name: &str) -> Option<&Reply> {
        self.items()
            .chunks_exact(2)
            .find(|pair| pair[0].bytes() == name.as_bytes())
            .map(|pair| &pair[1])
    }

    pub fn is_error(&self) -> bool {
        matches!(self, Self::Error(_))
    }
}

/// A socket whose reads and writes fail on Ctrl-C, or after waiting for longer than `patience`.
struct Socket {
    stream: UnixStream,
    patience: Option<Duration>,
}

impl Socket {
    fn retry<T>(&self, mut call: impl FnMut(&UnixStream) -> io::Result<T>) -> io::Result<T> {
        let started = Instant::now();
        while !process::is_interrupted() {
            match call(&self.stream) {
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                result => return result,
            }
            if self.patience.is_some_and(|patience| started.elapsed() > patience) {
                return Err(ErrorKind::TimedOut.into());
            }
        }
        Err(io::Error::other("interrupted"))
    }
}

impl Read for Socket {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.retry(|mut stream| stream.read(buffer))? {
            0 => Err(ErrorKind::UnexpectedEof.into()),
            len => Ok(len),
        }
    }
}

pub struct Client(BufReader<Socket>);

/// This request is sent at the end of each exchange, so that its reply marks the end of the
/// replies.
const LAST_REQUEST: &[u8] = b"ECHO 7f3a-the-replies-end-here\r\n";
const LAST_REPLY: &[u8] = b"$25\r\n7f3a-the-replies-end-here\r\n";
/// [`Replies`] reads this many bytes before it returns any. The server shares a processor with this
/// program, so parsing replies in the middle of a short pipeline would interrupt the server.
const READ_AHEAD: usize = 1 << 20;

impl Client {
    pub fn connect(path: &Path) -> io::Result<Self> {
        let stream = UnixStream::connect(path)?;
        stream.set_read_timeout(Some(Duration::from_millis(200)))?;
        stream.set_write_timeout(Some(Duration::from_millis(200)))?;
        Ok(Self(BufReader::with_capacity(1 << 16, Socket { stream, patience: None })))
    }

    /// Sets how long a read or a write may wait. By default there is no limit.
    pub fn set_patience(&mut self, patience: Duration) {
        self.0.get_mut().patience = Some(patience);
    }

    /// Sends encoded requests.
    pub fn send(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            bytes = &bytes[self.0.get_ref().retry(|mut stream| stream.write(bytes))?..];
        }
        Ok(())
    }

    pub fn receive(&mut self) -> io::Result<Reply> {
        Reply::read(&mut self.0)
    }

    /// Sends encoded requests. The caller must read the result to its end.
    pub fn exchange(&mut self, requests: &[u8]) -> io::Result<Replies<'_>> {
        self.send(&[requests, LAST_REQUEST].concat())?;
        Ok(Replies { socket: &mut self.0, buffer: Vec::new(), start: 0, has_ended: false })
    }
}

/// The bytes of the replies to one exchange. Reading stops at [`LAST_REPLY`], so it ends even if
/// the replies are malformed, as when a server with a damaged list announces more items than it
/// sends.
pub struct Replies<'a> {
    socket: &'a mut BufReader<Socket>,
    buffer: Vec<u8>,
    start: usize,
    has_ended: bool,
}

impl BufRead for Replies<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        // The last bytes of the buffer are held back, since they may be the start of the last reply.
        if !self.has_ended && self.buffer.len() - self.start <= LAST_REPLY.len() {
            self.buffer.drain(..std::mem::take(&mut self.start));
            while !self.has_ended && self.buffer.len() < READ_AHEAD {
                let received = self.socket.fill_buf()?;
                let len = received.len();
                self.buffer.extend_from_slice(received);
                self.socket.consume(len);
                self.has_ended = self.buffer.ends_with(LAST_REPLY);
            }
        }
        Ok(&self.buffer[self.start..self.buffer.len() - LAST_REPLY.len()])
    }

    fn consume(&mut self, len: usize) {
        self.start += len;
    }
}

impl Read for Replies<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(out)?;
        self.consume(len);
        Ok(len)
    }
}
