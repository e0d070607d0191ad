//! About how large a reply can be. A server holds a pipeline's replies in memory, so requests are
//! sent only as many at a time as keeps that small.

use super::rewrite::number;
use crate::servers::client::{Reply, Request};

/// The most bytes of replies that are awaited at one time.
pub const AT_ONCE: u64 = 8 << 20;
/// The most bytes of one reply. The largest key that tune would pack comes to about this.
pub const LARGEST: u64 = 36 << 20;

/// What a member takes in a reply besides its own bytes.
const FRAMING: u64 = 16;
/// A command that is not about a range returns no more than about this many.
const FEW: u64 = 4;
/// A larger key is a table, which a scan returns a page at a time.
const MOST_PACKED: u64 = 10_000;

/// They return all of a key, or store as much, unless an argument says otherwise.
const ON_ALL_MEMBERS: &str = "HGETALL HKEYS HVALS SMEMBERS SINTER SUNION SDIFF ZINTER ZUNION ZDIFF SORT DUMP \
    COPY GEOSEARCH GEORADIUS LRANGE XRANGE XREVRANGE XREAD ZRANGE ZREVRANGE";
/// The last word of these is a count, or the one before an option is.
const WITH_A_COUNT: &str = "HRANDFIELD SRANDMEMBER ZRANDMEMBER SPOP LPOP RPOP ZPOPMIN ZPOPMAX";

#[derive(Clone, Copy, Default)]
pub struct KeySize {
    pub bytes: u64,
    /// Its members. A string has one.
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

    /// The command's name is in capitals.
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

/// `None` for all.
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
