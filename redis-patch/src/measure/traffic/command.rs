//! Lists every command of Redis and Valkey, with the types whose members it touches and whether it
//! may be replayed. A captured command that is not listed is never sent to a server.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::servers::catalogue::Kind;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scope {
    /// The command reads or writes some keys, and touches nothing outside the server. Only these
    /// are replayed.
    Keys,
    /// The command runs a script. The script's calls are counted and captured under their own
    /// commands' names.
    Script,
    /// The command acts on all keys, or moves keys between servers.
    Beyond,
    /// The command is about the connection, the server, or a type that no encoding limit applies
    /// to.
    Other,
}

/// Which of a request's words may be keys.
#[derive(Clone, Copy, PartialEq)]
enum KeyPlaces {
    First,
    Second,
    Any,
}

/// How two correct replies to one request may differ.
#[derive(Clone, Copy, PartialEq)]
pub enum Replies {
    Equal,
    /// The items may come in any order, because a hash table's order is random.
    InAnyOrder,
    /// The reply is a cursor, and a page of items in any order.
    Page,
    /// The reply depends on chance or on the clock.
    Unpredictable,
}

pub struct Command {
    pub name: &'static str,
    /// The types whose encoding can make the command slower.
    pub kinds: &'static [Kind],
    pub scope: Scope,
    pub may_block: bool,
    pub replies: Replies,
    key_places: KeyPlaces,
}

impl Command {
    /// Looks up a command by its name in capitals.
    pub fn named(name: &str) -> Option<&'static Self> {
        COMMANDS.get(name)
    }

    #[cfg(test)]
    pub fn all() -> impl Iterator<Item = &'static Self> {
        COMMANDS.values()
    }

    fn new(name: &'static str, kinds: &'static [Kind], scope: Scope) -> Self {
        let is_in = |names: &str| names.split_whitespace().any(|it| it == name);
        let replies = match name {
            "HSCAN" | "SSCAN" | "ZSCAN" => Replies::Page,
            _ if is_in(IN_ANY_ORDER) => Replies::InAnyOrder,
            _ if is_in(UNPREDICTABLE) => Replies::Unpredictable,
            _ => Replies::Equal,
        };
        let key_places = match name {
            "OBJECT" | "XGROUP" | "XINFO" => KeyPlaces::Second,
            _ if is_in(ON_SEVERAL_KEYS) || is_in(BLOCKING) => KeyPlaces::Any,
            _ => KeyPlaces::First,
        };
        Self { name, kinds, scope, may_block: is_in(BLOCKING), replies, key_places }
    }

    /// The key of a command that has just one.
    pub fn only_key<'a>(&self, words: &'a [Vec<u8>]) -> Option<&'a Vec<u8>> {
        self.keys(words).first().filter(|_| self.key_places != KeyPlaces::Any)
    }

    /// Returns the words of a request that may be keys. Including a word that is not a key does no
    /// harm.
    pub fn keys<'a>(&self, words: &'a [Vec<u8>]) -> &'a [Vec<u8>] {
        let keys = match self.key_places {
            KeyPlaces::First => words.get(1..2),
            KeyPlaces::Second => words.get(2..3),
            KeyPlaces::Any => words.get(1..),
        };
        keys.unwrap_or_default()
    }
}

/// The types that a command of one of Redis 8's bundled modules touches.
pub fn kinds_of_module_command(name: &str) -> Option<&'static [Kind]> {
    match name.trim_start_matches('_').split_once('.')?.0 {
        "FT" | "SEARCH" => Some(&[Kind::Hash]),
        "JSON" | "TS" | "TIMESERIES" | "BF" | "CF" | "CMS" | "TOPK" | "TDIGEST" => Some(&[]),
        _ => None,
    }
}

static COMMANDS: LazyLock<HashMap<&str, Command>> = LazyLock::new(|| {
    let family = |&(kinds, scope, names): &Family| {
        names.split_whitespace().map(move |name| (name, Command::new(name, kinds, scope)))
    };
    FAMILIES.iter().flat_map(family).collect()
});

type Family = (&'static [Kind], Scope, &'static str);

const FAMILIES: [Family; 11] = [
    (
        &[Kind::Hash],
        Scope::Keys,
        "HDEL HEXISTS HEXPIRE HEXPIREAT HEXPIRETIME HGET HGETALL HGETDEL HGETEX HINCRBY HINCRBYFLOAT
        HKEYS HLEN HMGET HMSET HPERSIST HPEXPIRE HPEXPIREAT HPEXPIRETIME HPTTL HRANDFIELD HSCAN HSET
        HSETEX HSETNX HSTRLEN HTTL HVALS",
    ),
    (
        &[Kind::SortedSet],
        Scope::Keys,
        "BZMPOP BZPOPMAX BZPOPMIN GEOADD GEODIST GEOHASH GEOPOS GEORADIUS GEORADIUS_RO
        GEORADIUSBYMEMBER GEORADIUSBYMEMBER_RO GEOSEARCH GEOSEARCHSTORE ZADD ZCARD ZCOUNT ZINCRBY
        ZLEXCOUNT ZMPOP ZMSCORE ZPOPMAX ZPOPMIN ZRANDMEMBER ZRANGE ZRANGEBYLEX ZRANGEBYSCORE
        ZRANGESTORE ZRANK ZREM ZREMRANGEBYLEX ZREMRANGEBYRANK ZREMRANGEBYSCORE ZREVRANGE
        ZREVRANGEBYLEX ZREVRANGEBYSCORE ZREVRANK ZSCAN ZSCORE",
    ),
    // These take a plain set wherever they take a sorted one.
    (
        &[Kind::SortedSet, Kind::Set],
        Scope::Keys,
        "ZDIFF ZDIFFSTORE ZINTER ZINTERCARD ZINTERSTORE ZUNION ZUNIONSTORE",
    ),
    (
        &[Kind::Set],
        Scope::Keys,
        "SADD SCARD SDIFF SDIFFSTORE SINTER SINTERCARD SINTERSTORE SISMEMBER SMEMBERS SMISMEMBER SMOVE
        SPOP SRANDMEMBER SREM SSCAN SUNION SUNIONSTORE",
    ),
    (
        &[Kind::List],
        Scope::Keys,
        "BLMOVE BLMPOP BLPOP BRPOP BRPOPLPUSH LINDEX LINSERT LLEN LMOVE LMPOP LPOP LPOS LPUSH LPUSHX
        LRANGE LREM LSET LTRIM RPOP RPOPLPUSH RPUSH RPUSHX",
    ),
    (
        &[Kind::Stream],
        Scope::Keys,
        "XACK XACKDEL XADD XAUTOCLAIM XCFGSET XCLAIM XDEL XDELEX XGROUP XIDMPRECORD XINFO XLEN XNACK
        XPENDING XRANGE XREAD XREADGROUP XREVRANGE XSETID XTRIM",
    ),
    (&[Kind::Hash, Kind::SortedSet, Kind::Set, Kind::List], Scope::Keys, "SORT SORT_RO"),
    // These act on strings, or on a key as a whole, and so cost no more when a key is packed.
    (
        &[],
        Scope::Keys,
        "APPEND BITCOUNT BITFIELD BITFIELD_RO BITOP BITPOS COPY DECR DECRBY DEL DELEX DELIFEQ DIGEST
        DUMP EXISTS EXPIRE EXPIREAT EXPIRETIME GET GETBIT GETDEL GETEX GETRANGE GETSET INCR INCRBY
        INCRBYFLOAT LCS MGET MOVE MSET MSETEX MSETNX OBJECT PERSIST PEXPIRE PEXPIREAT PEXPIRETIME
        PFADD PFCOUNT PFMERGE PSETEX PTTL RENAME RENAMENX SET SETBIT SETEX SETNX SETRANGE STRLEN
        SUBSTR TOUCH TTL TYPE UNLINK",
    ),
    (&[], Scope::Script, "EVAL EVAL_RO EVALSHA EVALSHA_RO FCALL FCALL_RO"),
    // RESTORE is here because its payload was made by another server, and may never have been
    // validated.
    (
        &[],
        Scope::Beyond,
        "DEBUG FLUSHALL FLUSHDB KEYS MIGRATE RANDOMKEY RESTORE RESTORE-ASKING SCAN SFLUSH SWAPDB
        TRIMSLOTS",
    ),
    (
        &[],
        Scope::Other,
        "ACL ASKING AUTH BGREWRITEAOF BGSAVE CLIENT CLUSTER CLUSTERSCAN COMMAND COMMANDLOG CONFIG DBSIZE
        DISCARD ECHO EXEC FAILOVER FUNCTION HELLO HOST HOTKEYS INFO LASTSAVE LATENCY LOLWUT MEMORY
        MODULE MONITOR MULTI PFDEBUG PFSELFTEST PING POST PSUBSCRIBE PSYNC PUBLISH PUBSUB
        PUNSUBSCRIBE QUIT READONLY READWRITE REPLCONF REPLICAOF RESET ROLE SAVE SCRIPT SELECT
        SENTINEL SHUTDOWN SLAVEOF SLOWLOG SPUBLISH SSUBSCRIBE STRALGO SUBSCRIBE SUNSUBSCRIBE SYNC TIME
        UNSUBSCRIBE UNWATCH VADD VCARD VDIM VEMB VGETATTR VINFO VISMEMBER VLINKS VRANDMEMBER VRANGE
        VREM VSETATTR VSIM WAIT WAITAOF WATCH",
    ),
];

const BLOCKING: &str =
    "BLMOVE BLMPOP BLPOP BRPOP BRPOPLPUSH BZMPOP BZPOPMAX BZPOPMIN XREAD XREADGROUP";

const ON_SEVERAL_KEYS: &str = "BITOP COPY DEL EXISTS GEORADIUS GEORADIUSBYMEMBER GEOSEARCHSTORE LCS
    LMOVE LMPOP MGET MSET MSETEX MSETNX PFCOUNT PFMERGE RENAME RENAMENX RPOPLPUSH SDIFF SDIFFSTORE
    SINTER SINTERCARD SINTERSTORE SMOVE SORT SUNION SUNIONSTORE TOUCH UNLINK ZDIFF ZDIFFSTORE ZINTER
    ZINTERCARD ZINTERSTORE ZMPOP ZRANGESTORE ZUNION ZUNIONSTORE";

const IN_ANY_ORDER: &str = "HGETALL HKEYS HVALS SDIFF SINTER SMEMBERS SUNION";

/// These are random by design, or read the clock. `compare` finds any other call that varies by
/// replaying it on stock again.
const UNPREDICTABLE: &str = "EXPIRETIME HEXPIRETIME HPEXPIRETIME HPTTL HRANDFIELD HTTL PEXPIRETIME
    PTTL SPOP SRANDMEMBER TTL ZRANDMEMBER";

#[test]
fn each_name_is_in_one_family() {
    let mut names = Vec::from_iter(FAMILIES.iter().flat_map(|it| it.2.split_whitespace()));
    names.sort();
    assert_eq!(names.windows(2).find(|pair| pair[0] == pair[1]), None);
    for list in [BLOCKING, ON_SEVERAL_KEYS, IN_ANY_ORDER, UNPREDICTABLE] {
        for name in list.split_whitespace() {
            assert_eq!(Command::named(name).map(|it| it.scope), Some(Scope::Keys), "{name}");
        }
    }
}
