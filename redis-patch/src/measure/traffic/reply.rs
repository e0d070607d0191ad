//! A reply, hashed as it arrives. No reply is kept whole, since one may be as large as a key.

use std::hash::{DefaultHasher, Hasher};
use std::io::{self, BufRead, Read};

use super::call::Call;
use super::command::Replies;

/// This many bytes are kept from the start of a reply, to show an error or a difference.
pub const HEAD_LEN: usize = 200;
/// These two limits only matter if a broken server sends something that is not valid RESP.
const LONGEST_LINE: u64 = 64 << 10;
const DEEPEST: usize = 16;

#[derive(Default)]
pub struct HashedReply {
    /// Two correct replies to one call have the same hash, unless its command is unpredictable.
    pub hash: u64,
    pub len: u64,
    pub head: Vec<u8>,
}

/// Which differences between two replies do not count.
#[derive(Clone, Copy)]
enum Order {
    Matters,
    /// An array's items come in groups of this size, such as a field with its value, in any order.
    OfGroupsIsFree(usize),
    /// The reply is a cursor, followed by an array like that of [`Self::OfGroupsIsFree`].
    Page(usize),
}

impl HashedReply {
    /// Reads the reply to a call. If `source` ends too soon, the hash is of what there was.
    pub fn read(source: &mut impl BufRead, call: &Call) -> io::Result<Self> {
        let has =
            |option: &[u8]| call.request.0.iter().skip(3).any(|it| it.eq_ignore_ascii_case(option));
        let has_values = matches!(call.command.name, "HGETALL" | "HSCAN" | "ZSCAN");
        let group = if has_values && !has(b"NOVALUES") && !has(b"NOSCORES") { 2 } else { 1 };
        let order = match call.command.replies {
            Replies::InAnyOrder => Order::OfGroupsIsFree(group),
            Replies::Page => Order::Page(group),
            Replies::Equal | Replies::Unpredictable => Order::Matters,
        };
        let mut reader = Reader { source, reply: Self::default(), line: Vec::new() };
        let hash = reader.value(order, DEEPEST)?;
        Ok(Self { hash, ..reader.reply })
    }

    pub fn error(&self) -> Option<&[u8]> {
        self.head.strip_prefix(b"-").map(<[u8]>::trim_ascii)
    }

    fn count(&mut self, bytes: &[u8]) {
        self.len += bytes.len() as u64;
        self.head.extend(bytes.iter().take(HEAD_LEN - self.head.len()));
    }
}

struct Reader<'a, R> {
    source: &'a mut R,
    reply: HashedReply,
    line: Vec<u8>,
}

impl<R: BufRead> Reader<'_, R> {
    fn value(&mut self, order: Order, depth: usize) -> io::Result<u64> {
        let mut hasher = DefaultHasher::new();
        self.line.clear();
        self.source.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut self.line)?;
        self.reply.count(&self.line);
        hasher.write(&self.line);
        let Some((&kind, rest)) = self.line.split_first() else { return Ok(0) };
        let len = std::str::from_utf8(rest.trim_ascii_end()).ok().and_then(|it| it.parse().ok());
        match (kind, len, order) {
            (b'$', Some(len), _) => self.string(len, &mut hasher)?,
            (b'*', Some(2), Order::Page(group)) => {
                self.value(Order::Matters, 0)?;
                let is_last_page = self.reply.head.ends_with(b"\n0\r\n");
                let page = self.value(Order::OfGroupsIsFree(group), depth)?;
                // Where a scan of a hash table stops is a matter of chance, so only a last page is
                // compared.
                hasher.write_u64(if is_last_page { page } else { 0 });
            }
            (b'*', Some(len), _) if depth > 0 => {
                hasher.write_u64(self.items(len, order, depth - 1)?)
            }
            _ => {}
        }
        Ok(hasher.finish())
    }

    fn string(&mut self, len: u64, hasher: &mut DefaultHasher) -> io::Result<()> {
        let mut rest = self.source.by_ref().take(len.saturating_add(2));
        while let bytes @ [_, ..] = rest.fill_buf()? {
            hasher.write(bytes);
            self.reply.count(bytes);
            let len = bytes.len();
            rest.consume(len);
        }
        Ok(())
    }

    /// Reads an array's items. Returns the sum of the groups' hashes, which does not depend on
    /// their order.
    fn items(&mut self, len: u64, order: Order, depth: usize) -> io::Result<u64> {
        let group = if let Order::OfGroupsIsFree(group) = order { group as u64 } else { len };
        let mut sum = 0u64;
        let mut hasher = DefaultHasher::new();
        for number in 1..=len {
            if self.source.fill_buf()?.is_empty() {
                break;
            }
            hasher.write_u64(self.value(Order::Matters, depth)?);
            if number % group == 0 {
                sum = sum.wrapping_add(std::mem::take(&mut hasher).finish());
            }
        }
        Ok(sum ^ hasher.finish())
    }
}

#[test]
fn only_what_chance_decides_may_differ() {
    let array = |items: &str| {
        let items = Vec::from_iter(items.split(' ').map(|it| format!("${}\r\n{it}\r\n", it.len())));
        format!("*{}\r\n{}", items.len(), items.concat())
    };
    let agrees = |request, stock: &str, patched: &str| {
        let call = Call::new(0, crate::servers::client::Request::new(request)).unwrap();
        let hash = |reply: &str, piece| {
            let source = &mut io::BufReader::with_capacity(piece, reply.as_bytes());
            let read = HashedReply::read(source, &call).unwrap();
            assert_eq!(read.len, reply.len() as u64);
            read.hash
        };
        hash(stock, 3) == hash(patched, 1000)
    };
    assert!(agrees("GET k", "$7\r\nab\r\ncde\r\n", "$7\r\nab\r\ncde\r\n"));
    assert!(agrees("HGETALL k", &array("a 1 b 2"), &array("b 2 a 1")));
    assert!(!agrees("HGETALL k", &array("a 1 b 2"), &array("a 2 b 1")));
    assert!(!agrees("LRANGE k 0 -1", &array("a b"), &array("b a")));
    assert!(!agrees("SMEMBERS k", &array("a a"), &array("b b")));
    assert!(!agrees("SMEMBERS k", ":1\r\n", ":2\r\n"));
    assert!(!agrees("SMEMBERS k", &array("a"), "*999999999999\r\n$1\r\na\r\n"));
    let page = |cursor, items| format!("*2\r\n$1\r\n{cursor}\r\n{}", array(items));
    assert!(!agrees("SSCAN k 0", &page(0, "a"), &page(0, "b")));
    assert!(!agrees("HSCAN k 0", &page(0, "a 1 b 2"), &page(0, "a 2 b 1")));
    assert!(agrees("SSCAN k 0", &page(4, "a"), &page(6, "b")));
}
