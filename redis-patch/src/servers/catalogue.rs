//! The one catalogue of requests for `compare` and `tune`, the twin tests and the benchmark sweep.
//!
//! Each row has a type of key, some requests in the syntax of [`super::template`], and the marks of
//! those who use the row. The first request is the one that matters. Any others check it or undo
//! it, so that the key keeps its size.
//!
//! Each user fills the blanks from its own data. The twin tests do not track what a key holds, so
//! a member or an index of theirs may be missing from the key.
//!
//! | Blank | Stands for |
//! | --- | --- |
//! | `$key`, `$other-key` | The key that the row is about, and a second key of the same type |
//! | `$scratch` | A key that may be overwritten |
//! | `$member` | A field, member, list element or stream ID of the key, the same throughout a row |
//! | `$another`, `$next` | A new member each time: drawn at random, or in order from the head |
//! | `$absent`, `$maybe` | A member that the key lacks, and one that it may have or lack |
//! | `$new`, `$new-id` | A member to add to a set, and an ID above all those in a stream |
//! | `$from-member` | `$member` as an inclusive bound of a lexicographic range |
//! | `$counter`, `$step` | A hash field that should hold an integer, and an increment |
//! | `$field`, `$value` | A field name for a stream entry, and a value such as the key holds |
//! | `$score`, `$open-score` | The score of `$member`, and that score as an exclusive bound |
//! | `$higher-score` | The score of the member that is two ranks above `$member` |
//! | `$any-score` | A score such as the key holds, drawn anew each time |
//! | `$longitude`, `$latitude` | A point close to one that the key holds |
//! | `$index`, `$index+N` | A position in the key, and the position N further on |
//! | `$other-index` | A second position, unrelated to the first |
//! | `$size`, `$last` | The number of members in the key, and the index of the last |
//! | `$count` | A number from 0 to 3, drawn anew each time |
//! | `$later`, `$later-seconds` | A Unix time far in the future, in milliseconds and in seconds |

use self::Kind::*;
use self::Need::*;

/// A Redis type that can be stored in a ziplist, a listpack or a quicklist.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Hash,
    SortedSet,
    Set,
    List,
    Stream,
}

impl Kind {
    pub const ALL: [Self; 5] = [Self::Hash, Self::SortedSet, Self::Set, Self::List, Self::Stream];

    /// The name that TYPE replies with.
    pub fn name(self) -> &'static str {
        ["hash", "zset", "set", "list", "stream"][self as usize]
    }

    pub fn plural(self) -> &'static str {
        ["hashes", "sorted sets", "sets", "lists", "streams"][self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }

    /// The ACL category that COMMAND INFO lists for commands on this type.
    pub fn category(self) -> &'static str {
        ["@hash", "@sortedset", "@set", "@list", "@stream"][self as usize]
    }

    /// The command that counts the members of such a key.
    pub fn length(self) -> &'static str {
        ["HLEN", "ZCARD", "SCARD", "LLEN", "XLEN"][self as usize]
    }
}

/// A set of the marks below, which say who uses a row.
pub type Users = u8;

/// `compare` and `tune` invent the row's requests, in the [`Role`] of the same name.
const USUAL: Users = 1 << 0;
const COMMON: Users = 1 << 1;
const UNCOMMON: Users = 1 << 2;
pub const TOOLS: Users = USUAL | COMMON | UNCOMMON;
/// The twin tests send the row's first request. They undo nothing, so that their keys grow.
pub const TWINS: Users = 1 << 3;
/// The twin tests draw the row twice as often as others.
pub const TWICE: Users = 1 << 4;
/// The sweep times the row on each shape of key of its type.
pub const SWEEP: Users = 1 << 5;
/// The sweep times the row on hashes whose fields have a time to live.
pub const SWEEP_TTL: Users = 1 << 6;
/// The sweep times the row at fixed positions in large keys.
pub const SWEEP_FIXED: Users = 1 << 7;

/// How `compare` and `tune` treat a command when they do not know how often the operator calls it.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Both assume that the command is in use.
    Usual,
    /// `compare` shows the command's time, but does not count it towards the total.
    Common,
    /// `compare` only checks the command's replies.
    Uncommon,
}

/// What a key must hold for a request to make sense on it.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Nothing,
    Counters,
    ExpiringFields,
    EqualScores,
    /// Scores that are geohashes, as GEOADD writes them.
    Places,
}

/// One row of the catalogue.
pub struct Template {
    pub kind: Kind,
    pub requests: &'static str,
    users: Users,
    pub role: Role,
    pub need: Need,
    /// The tools send this first, to give the timed request something to remove.
    pub preparation: &'static str,
    /// Other commands that do the same work on a key. The tools count their calls as this row's.
    pub alike: &'static str,
}

impl Template {
    const fn alike(self, alike: &'static str) -> Self {
        Self { alike, ..self }
    }

    const fn after(self, preparation: &'static str) -> Self {
        Self { preparation, ..self }
    }

    const fn needs(self, need: Need) -> Self {
        Self { need, ..self }
    }
}

const fn row(kind: Kind, requests: &'static str, users: Users) -> Template {
    let role = match users & TOOLS {
        USUAL => Role::Usual,
        COMMON => Role::Common,
        _ => Role::Uncommon,
    };
    Template { kind, requests, users, role, need: Nothing, preparation: "", alike: "" }
}

/// The rows that have any of these marks, in the catalogue's order.
pub fn used_by(users: Users) -> impl Iterator<Item = &'static Template> {
    CATALOGUE.iter().filter(move |row| row.users & users != 0)
}

/// The order matters in two ways. `compare` shows the time of a command's first row. The sweep runs
/// a type's rows on the same keys, so rows that replace members come after those that look for one.
#[rustfmt::skip]
static CATALOGUE: &[Template] = &[
    row(Hash, "HGET $key $member", USUAL | TWINS | SWEEP | SWEEP_TTL | SWEEP_FIXED).alike("HSTRLEN HSETNX"),
    row(Hash, "HGET $key $absent", SWEEP),
    row(Hash, "HGET $key $value", TWINS),
    row(Hash, "HSTRLEN $key $member", TWINS),
    row(Hash, "HMGET $key $another $another $another $another", USUAL),
    row(Hash, "HMGET $key $next $next $next $next", SWEEP),
    row(Hash, "HMGET $key $another $another $another $another $another $another $another $another", SWEEP),
    row(Hash, "HMGET $key ... $another", TWINS),
    row(Hash, "HGETALL $key", USUAL | TWINS | SWEEP | SWEEP_TTL).alike("HKEYS HVALS"),
    row(Hash, "HSET $key $member $value", USUAL | TWINS | SWEEP).alike("HMSET"),
    row(Hash, "HSET $key ... $another $value", TWINS),
    row(Hash, "HSETNX $key $member $value", TWINS),
    row(Hash, "HINCRBY $key $counter 1", USUAL | SWEEP).alike("HINCRBYFLOAT").needs(Counters),
    row(Hash, "HINCRBY $key $counter $step", TWINS),
    row(Hash, "HDEL $key $member; HSET $key $member $value", USUAL | TWINS | SWEEP).alike("HGETDEL"),
    row(Hash, "HDEL $key $another $another $another", TWINS),
    row(Hash, "HEXISTS $key $maybe", COMMON | TWINS),
    row(Hash, "HEXISTS $key $absent", SWEEP),
    row(Hash, "HLEN $key", COMMON | TWINS),
    row(Hash, "HSCAN $key 0", COMMON | TWINS | SWEEP),
    row(Hash, "HRANDFIELD $key", COMMON | SWEEP),
    row(Hash, "HRANDFIELD $key 10 WITHVALUES", UNCOMMON),
    row(Hash, "HRANDFIELD $key 5 WITHVALUES", SWEEP),
    row(Hash, "HRANDFIELD $key -5", SWEEP),
    row(Hash, "HRANDFIELD $key 5000 WITHVALUES", TWINS),
    row(Hash, "HRANDFIELD $key 3", TWINS),
    row(Hash, "HRANDFIELD $key -7", TWINS),
    row(Hash, "HPEXPIREAT $key $later FIELDS 1 $member", USUAL)
        .alike("HEXPIRE HPEXPIRE HEXPIREAT HPERSIST HSETEX HGETEX").needs(ExpiringFields),
    row(Hash, "HPEXPIRETIME $key FIELDS 1 $member", COMMON).alike("HEXPIRETIME HTTL HPTTL").needs(ExpiringFields),
    row(Hash, "HTTL $key FIELDS 1 $member", SWEEP_TTL),
    row(Hash, "HEXPIRE $key 90000 FIELDS 1 $member", SWEEP_TTL),
    row(Hash, "HEXPIREAT $key $later-seconds FIELDS 2 $another $another", TWINS).needs(ExpiringFields),
    row(Hash, "HEXPIRETIME $key FIELDS 1 $member", TWINS).needs(ExpiringFields),
    row(Hash, "HPERSIST $key FIELDS 1 $member", TWINS).needs(ExpiringFields),
    row(Hash, "COPY $key $other-key REPLACE", TWINS),

    row(SortedSet, "ZSCORE $key $member", USUAL | TWINS | SWEEP),
    row(SortedSet, "ZSCORE $key $value", TWINS),
    row(SortedSet, "ZRANK $key $member", USUAL | TWINS | SWEEP | SWEEP_FIXED),
    row(SortedSet, "ZRANGE $key 0 9 WITHSCORES", USUAL),
    row(SortedSet, "ZRANGE $key $index $index", SWEEP_FIXED),
    row(SortedSet, "ZRANGE $key $index $index+9 WITHSCORES", SWEEP),
    row(SortedSet, "ZRANGE $key $index $other-index WITHSCORES", TWINS),
    row(SortedSet, "ZRANGE $key $any-score +inf BYSCORE LIMIT 0 10", UNCOMMON),
    row(SortedSet, "ZRANGE $key $from-member + BYLEX LIMIT 0 10", UNCOMMON).needs(EqualScores),
    row(SortedSet, "ZADD $key $any-score $member", USUAL | SWEEP),
    row(SortedSet, "ZADD $key ... $any-score $another", TWINS),
    row(SortedSet, "ZADD $key $any-score $value", TWINS),
    row(SortedSet, "ZADD $key +inf $member; ZADD $key $score $member", UNCOMMON).after("ZREM $key $member"),
    row(SortedSet, "ZINCRBY $key $step $member", USUAL | TWINS | SWEEP),
    row(SortedSet, "ZREM $key $member; ZADD $key $score $member", USUAL | SWEEP),
    row(SortedSet, "ZREM $key $another $another", TWINS),
    row(SortedSet, "ZREVRANK $key $member", COMMON | TWINS | SWEEP),
    row(SortedSet, "ZREVRANGE $key 0 9 WITHSCORES", COMMON),
    row(SortedSet, "ZREVRANGE $key 0 49", SWEEP),
    row(SortedSet, "ZREVRANGE $key $index $other-index", TWINS),
    row(SortedSet, "ZRANGEBYSCORE $key $any-score +inf LIMIT 0 10", COMMON | SWEEP),
    row(SortedSet, "ZRANGEBYSCORE $key $score +inf LIMIT 0 1", SWEEP_FIXED),
    row(SortedSet, "ZRANGEBYSCORE $key $any-score $any-score", TWINS),
    row(SortedSet, "ZREVRANGEBYSCORE $key $any-score -inf LIMIT 0 10", COMMON | SWEEP),
    row(SortedSet, "ZREVRANGEBYSCORE $key +inf $any-score LIMIT 0 1", SWEEP),
    row(SortedSet, "ZREVRANGEBYSCORE $key $open-score -inf LIMIT 0 1", SWEEP_FIXED),
    row(SortedSet, "ZREVRANGEBYSCORE $key $any-score $any-score LIMIT $count $count", TWINS),
    row(SortedSet, "ZCOUNT $key $any-score +inf", COMMON | SWEEP),
    row(SortedSet, "ZCOUNT $key $score $higher-score", SWEEP_FIXED),
    row(SortedSet, "ZCOUNT $key $any-score $any-score", TWINS),
    row(SortedSet, "ZMSCORE $key $another $another $another $maybe", COMMON),
    row(SortedSet, "ZCARD $key", COMMON | TWINS),
    row(SortedSet, "ZSCAN $key 0", COMMON),
    row(SortedSet, "ZRANDMEMBER $key", COMMON),
    row(SortedSet, "ZRANDMEMBER $key 10", UNCOMMON),
    row(SortedSet, "ZRANDMEMBER $key 5", SWEEP),
    row(SortedSet, "ZRANDMEMBER $key 3", TWINS),
    row(SortedSet, "ZRANDMEMBER $key -7 WITHSCORES", TWINS),
    row(SortedSet, "ZPOPMIN $key; ZADD $key $score $member", COMMON | TWINS)
        .after("ZADD $key -inf $member").alike("BZPOPMIN ZMPOP BZMPOP"),
    row(SortedSet, "ZPOPMAX $key; ZADD $key $score $member", COMMON).after("ZADD $key +inf $member").alike("BZPOPMAX"),
    row(SortedSet, "ZPOPMAX $key $count", TWINS),
    row(SortedSet, "ZREMRANGEBYRANK $key $count $count", TWINS),
    row(SortedSet, "ZREMRANGEBYRANK $key 0 0; ZADD $key $score $member", UNCOMMON).after("ZADD $key -inf $member"),
    row(SortedSet, "ZREMRANGEBYSCORE $key -inf -inf; ZADD $key $score $member", UNCOMMON).after("ZADD $key -inf $member"),
    row(SortedSet, "ZREMRANGEBYSCORE $key +inf +inf; ZADD $key $score $member", UNCOMMON).after("ZADD $key +inf $member"),
    row(SortedSet, "ZRANGEBYLEX $key $from-member + LIMIT 0 10", UNCOMMON).needs(EqualScores),
    row(SortedSet, "ZRANGEBYLEX $key $from-member + LIMIT 0 5", SWEEP),
    row(SortedSet, "ZREVRANGEBYLEX $key $from-member - LIMIT 0 10", UNCOMMON).needs(EqualScores),
    row(SortedSet, "ZLEXCOUNT $key $from-member +", UNCOMMON | SWEEP).needs(EqualScores),
    row(SortedSet, "ZREMRANGEBYLEX $key $from-member $from-member; ZADD $key $score $member", UNCOMMON).needs(EqualScores),
    row(SortedSet, "GEOADD $key $longitude $latitude $member", UNCOMMON).needs(Places),
    row(SortedSet, "GEOPOS $key $member", UNCOMMON).alike("GEOHASH").needs(Places),
    row(SortedSet, "GEODIST $key $member $another", UNCOMMON).needs(Places),
    row(SortedSet, "GEOSEARCH $key FROMLONLAT $longitude $latitude BYRADIUS 500 m ASC COUNT 10", UNCOMMON)
        .alike("GEOSEARCHSTORE").needs(Places),
    row(SortedSet, "GEORADIUS $key $longitude $latitude 500 m ASC COUNT 10", UNCOMMON).alike("GEORADIUS_RO").needs(Places),
    row(SortedSet, "GEORADIUSBYMEMBER $key $member 500 m ASC COUNT 10", UNCOMMON).alike("GEORADIUSBYMEMBER_RO").needs(Places),
    row(SortedSet, "ZINTERSTORE $scratch 2 $key $other-key", COMMON),
    row(SortedSet, "ZUNIONSTORE $scratch 2 $key $other-key", COMMON),
    row(SortedSet, "ZDIFFSTORE $scratch 2 $key $other-key", UNCOMMON),
    row(SortedSet, "ZRANGESTORE $scratch $key 0 -1", UNCOMMON),
    row(SortedSet, "ZRANGESTORE $scratch $key $any-score +inf BYSCORE LIMIT 0 10", UNCOMMON),
    row(SortedSet, "ZINTER 2 $key $other-key", UNCOMMON),
    row(SortedSet, "ZINTERCARD 2 $key $other-key", UNCOMMON),
    row(SortedSet, "ZUNION 2 $key $other-key", UNCOMMON),
    row(SortedSet, "ZDIFF 2 $key $other-key", UNCOMMON),
    row(SortedSet, "ZADD $key -1 $absent; ZPOPMIN $key", SWEEP),
    row(SortedSet, "ZADD $key $higher-score $member; ZADD $key $score $member", SWEEP_FIXED),
    row(SortedSet, "COPY $key $other-key REPLACE", TWINS),

    row(Set, "SISMEMBER $key $member", USUAL | TWINS | SWEEP),
    row(Set, "SISMEMBER $key $absent", SWEEP),
    row(Set, "SISMEMBER $key $value", TWINS),
    row(Set, "SMEMBERS $key", USUAL | TWINS | SWEEP),
    row(Set, "SADD $key $member", USUAL),
    row(Set, "SADD $key ... $another", TWINS),
    row(Set, "SADD $key $value", TWINS),
    row(Set, "SREM $key $member; SADD $key $member", USUAL | SWEEP).alike("SMOVE"),
    row(Set, "SREM $key $another $another", TWINS),
    row(Set, "SMOVE $key $other-key $member", TWINS),
    row(Set, "SMISMEMBER $key $another $another $another $maybe", COMMON),
    row(Set, "SMISMEMBER $key $another $another $absent", SWEEP),
    row(Set, "SCARD $key", COMMON | TWINS),
    row(Set, "SSCAN $key 0", COMMON),
    row(Set, "SRANDMEMBER $key", COMMON | SWEEP),
    row(Set, "SRANDMEMBER $key 10", UNCOMMON),
    row(Set, "SRANDMEMBER $key 5", SWEEP),
    row(Set, "SRANDMEMBER $key -5", SWEEP),
    row(Set, "SRANDMEMBER $key 5000", TWINS),
    row(Set, "SRANDMEMBER $key 3", TWINS),
    row(Set, "SRANDMEMBER $key -7", TWINS),
    row(Set, "SPOP $key; SADD $key $new", UNCOMMON),
    row(Set, "SPOP $key 4; SADD $key $new $new $new $new", UNCOMMON),
    row(Set, "SINTER $key $other-key", COMMON | TWINS),
    row(Set, "SINTERCARD 2 $key $other-key", COMMON | SWEEP),
    row(Set, "SUNION $key $other-key", COMMON),
    row(Set, "SDIFF $key $other-key", COMMON),
    row(Set, "SINTERSTORE $scratch $key $other-key", UNCOMMON),
    row(Set, "SUNIONSTORE $scratch $key $other-key", UNCOMMON),
    row(Set, "SDIFFSTORE $scratch $key $other-key", UNCOMMON),
    row(Set, "ZINTERSTORE $scratch 2 $key $other-key", UNCOMMON).alike("ZINTER ZINTERCARD"),
    row(Set, "ZUNIONSTORE $scratch 2 $key $other-key", UNCOMMON).alike("ZUNION"),
    row(Set, "ZDIFFSTORE $scratch 2 $key $other-key", UNCOMMON).alike("ZDIFF"),

    row(List, "LINDEX $key $index", USUAL | TWINS | TWICE | SWEEP),
    row(List, "LINDEX $key -1", SWEEP),
    row(List, "LRANGE $key $index $index+99", USUAL),
    row(List, "LRANGE $key $index $index+49", SWEEP),
    row(List, "LRANGE $key $index $other-index", TWINS),
    row(List, "LRANGE $key 0 -1", TWINS),
    row(List, "LSET $key $index $member", USUAL),
    row(List, "RPUSH $key $member; LPOP $key", USUAL).alike("RPUSHX"),
    row(List, "RPUSH $key ... $another", TWINS),
    row(List, "RPUSH $key ... $value", TWINS),
    row(List, "LPUSH $key $member; RPOP $key", USUAL | TWINS).alike("LPUSHX"),
    row(List, "LPUSH $key ... $value", TWINS),
    row(List, "LPOP $key", UNCOMMON | TWINS).after("RPUSH $key $member").alike("BLPOP LMPOP BLMPOP"),
    row(List, "LPOP $key $count", TWINS),
    row(List, "RPOP $key", UNCOMMON | TWINS).after("LPUSH $key $member").alike("BRPOP"),
    row(List, "RPOPLPUSH $key $key", UNCOMMON | TWINS | SWEEP).alike("BRPOPLPUSH LMOVE BLMOVE"),
    row(List, "RPOPLPUSH $key $other-key", TWINS),
    row(List, "LTRIM $key 0 $last", UNCOMMON).after("LPUSH $key $member"),
    row(List, "LTRIM $key $count -3", TWINS),
    row(List, "LPOS $key $member", COMMON | TWINS | SWEEP),
    row(List, "LPOS $key $member RANK -1", TWINS),
    row(List, "LINSERT $key BEFORE $member $absent; LPOS $key $absent; LREM $key 1 $absent", COMMON),
    row(List, "LINSERT $key BEFORE $member $absent; LREM $key 1 $absent", SWEEP),
    row(List, "LINSERT $key BEFORE $member $value", TWINS),
    row(List, "LINSERT $key AFTER $member $value", TWINS),
    row(List, "LREM $key 1 $absent", UNCOMMON | SWEEP),
    row(List, "LREM $key -1 $absent", SWEEP),
    row(List, "LREM $key $count $member", TWINS),
    row(List, "LREM $key -2 $member", TWINS),
    row(List, "LREM $key 0 $value", TWINS),
    row(List, "LLEN $key", COMMON | TWINS),
    row(List, "LSET $key $index $value", TWINS | TWICE | SWEEP),
    row(List, "RPUSH $key $value; LPOP $key", SWEEP),
    row(List, "LPUSH $key $value; LTRIM $key 0 $last", SWEEP),
    row(List, "COPY $key $other-key REPLACE", TWINS),

    row(Stream, "XRANGE $key $member + COUNT 10", USUAL | SWEEP).alike("XREAD XREADGROUP"),
    row(Stream, "XRANGE $key $member $member", SWEEP),
    row(Stream, "XRANGE $key $member + COUNT 5", TWINS),
    row(Stream, "XRANGE $key - +", TWINS),
    row(Stream, "XREVRANGE $key $member - COUNT 10", COMMON),
    row(Stream, "XREVRANGE $key $member - COUNT 50", SWEEP),
    row(Stream, "XREVRANGE $key + - COUNT 1", SWEEP),
    row(Stream, "XREVRANGE $key $member - COUNT 5", TWINS),
    row(Stream, "XREAD COUNT 50 STREAMS $key $member", SWEEP),
    row(Stream, "XADD $key $new-id field value", USUAL),
    row(Stream, "XADD $key $new-id name $value", TWINS | TWICE),
    row(Stream, "XADD $key $new-id name $field", TWINS),
    row(Stream, "XADD $key $new-id $field $value $field $value", TWINS),
    row(Stream, "XADD $key MAXLEN 90 $new-id name $value", TWINS),
    row(Stream, "XADD $key MAXLEN $size * a $value b $value c $value d $value", SWEEP),
    row(Stream, "XADD $key MAXLEN ~ $size * a $value b $value c $value d $value", SWEEP),
    row(Stream, "XDEL $key $member", COMMON | TWINS).alike("XTRIM"),
    row(Stream, "XTRIM $key MAXLEN 60", TWINS),
    row(Stream, "XLEN $key", COMMON | TWINS),
];

#[test]
fn each_row_is_written_once_and_its_blanks_are_documented() {
    let header = include_str!("catalogue.rs").split("\n\n").next().unwrap();
    let mut seen = std::collections::HashSet::new();
    for row in CATALOGUE {
        assert!(seen.insert((row.kind, row.requests)), "{}", row.requests);
        for blank in row.requests.split([' ', ';']).filter(|word| word.starts_with('$')) {
            let name = if blank.starts_with("$index+") { "$index+N" } else { blank };
            assert!(header.contains(&format!("`{name}`")), "{blank}");
        }
    }
}
