//! Estimates how large a reply can be. A server buffers all the replies to a pipeline, so the
//! estimates limit how many requests are sent at a time.

use super::rewrite::number;
use crate::servers::client::{Reply, Request};

/// The most bytes of replies that are awaited at one time.
pub const AT_ONCE: u64 = 8 << 20;
/// The most bytes of one reply. The largest key that tune would pack comes to about this.
pub const LARGEST: u64 = 36 << 20;

/// What a member takes in a reply besides its own bytes.
const FRAMING: u64 = 16;
/// A command that does not read a range returns at most about this many members.
const FEW: u64 = 4;
/// A key with more members than this is assumed to be a hash table, which a scan returns a page at
/// a time.
const MOST_PACKED: u64 = 10_000;

/// Commands that start with these names return or store a whole key, unless an argument limits
/// them.
const ON_ALL_MEMBERS: &str = "HGETALL HKEYS HVALS SMEMBERS SINTER SUNION SDIFF ZINTER ZUNION ZDIFF SORT DUMP \
    COPY GEOSEARCH GEORADIUS LRANGE XRANGE XREVRANGE XREAD ZRANGE ZREVRANGE";
/// These commands take an optional count after the key.
const WITH_A_COUNT: &str = "HRANDFIELD SRANDMEMBER ZRANDMEMBER SPOP LPOP RPOP ZPOPMIN ZPOPMAX";

#[derive(Clone, Copy, Default)]
pub struct KeySize {
    pub bytes: u64,
    /// The number of members. A string counts as one.
    pub len: u64,
}

impl KeySize {
    pub fn ask(name: &[u8], length_command: &str) -> [Request; 2] {
        let usage = Request::new("MEMORY USAGE").with(name).with("SAMPLES").with("0");
        [usage, Request::new(length_command).with(name)]
    }

    pub fn of(replies: &[Reply]) -> Self {
        Self { bytes: replies[0].int() as u64, len: replies[1].int() as u64 }
    }

    pub fn per_member(self) -> u64 {
        self.bytes / self.len.max(1) + FRAMING
    }

    /// Estimates the bytes of the reply to a request on this key. The command's name must be in
    /// capitals.
    pub fn of_reply(self, words: &[impl AsRef<[u8]>]) -> u64 {
        let words = Vec::from_iter(words.iter().map(AsRef::as_ref));
        let members = members_returned(&words, self.len).unwrap_or(self.len);
        let members = repeated_members(&words).unwrap_or(members.min(self.len));
        members.max(1).saturating_mul(self.per_member())
    }
}

/// How many members a call returns, if it may return the same one again and again.
pub fn repeated_members(words: &[impl AsRef<[u8]>]) -> Option<u64> {
    match words[0].as_ref() {
        b"HRANDFIELD" | b"SRANDMEMBER" | b"ZRANDMEMBER" => {
            number(words.get(2)?.as_ref()).filter(|&count| count < 0).map(i64::unsigned_abs)
        }
        b"HMGET" | b"HGETEX" => Some(words.len().saturating_sub(2) as u64),
        _ => None,
    }
}

/// Estimates how many members a request returns, from a key that has `len`. `None` means all of
/// them.
fn members_returned(words: &[&[u8]], len: u64) -> Option<u64> {
    let name = String::from_utf8_lossy(words[0]);
    let is_in = |names: &str| names.split_whitespace().any(|it| name.starts_with(it));
    let number = |at: usize| number(words.get(at)?);
    let place_of =
        |option: &str| words.iter().rposition(|it| it.eq_ignore_ascii_case(option.as_bytes()));
    let count = place_of("COUNT").and_then(|at| number(at + 1));
    let count = count
        .or(place_of("LIMIT").and_then(|at| number(at + 2)))
        .and_then(|it| u64::try_from(it).ok());
    let is_by_rank =
        ["LRANGE", "ZRANGE", "ZREVRANGE"].contains(&&*name) && place_of("BYSCORE").is_none();
    if name.ends_with("SCAN") {
        (len > MOST_PACKED).then(|| 2 * count.unwrap_or(10))
    } else if is_by_rank && count.is_none() {
        let position =
            |index: i64| if index < 0 { index.saturating_add(len as i64) } else { index }.max(0);
        Some(position(number(3)?).saturating_sub(position(number(2)?)).max(0) as u64 + 1)
    } else if is_in(ON_ALL_MEMBERS) && !name.ends_with("CARD") {
        count
    } else if is_in(WITH_A_COUNT) {
        Some(number(2).map_or(1, i64::unsigned_abs))
    } else {
        Some(count.unwrap_or(FEW.max(words.len() as u64)))
    }
}

#[test]
fn a_reply_goes_by_the_members_that_it_can_have() {
    let key = KeySize { bytes: 84_000_000, len: 1_000_000 };
    for (request, members) in [
        ("HGET k f", 4),
        ("HGETALL k", 1_000_000),
        ("HSCAN k 0 COUNT 50", 100),
        ("LRANGE k -10 -1", 10),
        ("ZRANGE k 0 -1 WITHSCORES", 1_000_000),
        ("ZRANGE k 0 5 BYSCORE", 1_000_000),
        ("ZRANGEBYSCORE k 0 +inf limit 5 20", 20),
        ("ZRANGEBYSCORE k 0 +inf LIMIT 0 -1", 1_000_000),
        ("SUNIONSTORE to k", 1_000_000),
        ("SRANDMEMBER k -70", 70),
    ] {
        assert_eq!(key.of_reply(&Request::new(request).0), 100 * members, "{request}");
    }
}
