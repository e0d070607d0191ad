//! The commands that can be timed.

use crate::servers::client::Reply;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Hash,
    SortedSet,
    Set,
    List,
    Stream,
}

impl Kind {
    pub const ALL: [Self; 5] = [Self::Hash, Self::SortedSet, Self::Set, Self::List, Self::Stream];

    /// As TYPE gives it.
    pub fn name(self) -> &'static str {
        ["hash", "zset", "set", "list", "stream"][self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }

    /// The command that counts its members.
    pub fn length(self) -> &'static str {
        ["HLEN", "ZCARD", "SCARD", "LLEN", "XLEN"][self as usize]
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Taken to be in use, unless the operator's figures say otherwise.
    Usual,
    /// On several keys, and shown even where it is not in use.
    Shown,
    /// Only if it is in use.
    Other,
}

pub struct Command {
    pub kind: Kind,
    pub role: Role,
    /// A request, and after semicolons any that check and undo it. See `Subject::word` for the `$` words.
    pub template: &'static str,
    /// Other commands that do the same work on the key, so that their calls count as its own.
    pub alike: &'static str,
}

impl Command {
    pub fn name(&self) -> &'static str {
        self.names().next().unwrap_or_default()
    }

    /// Of each request in the template.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.template.split("; ").filter_map(|request| request.split(' ').next())
    }

    /// As in "HDEL+HSET".
    pub fn label(&self) -> String {
        Vec::from_iter(self.names()).join("+")
    }

    pub fn has_random_replies(&self) -> bool {
        self.name().contains("RAND")
    }

    /// What two right replies have in common. Our own writes can turn a packed key into a hash
    /// table, whose order is random, and which a scan does not finish at once. `None` if nothing.
    pub fn essence(&self, reply: Reply) -> Option<Reply> {
        let mut items = match (self.name(), reply.items()) {
            ("HGETALL" | "SMEMBERS" | "SINTER" | "SUNION" | "SDIFF", items @ [_, ..]) => {
                items.to_vec()
            }
            ("HSCAN" | "SSCAN" | "ZSCAN", [cursor, page]) => {
                (cursor.bytes() == b"0").then(|| page.items().to_vec())?
            }
            _ => return Some(reply),
        };
        items.sort();
        Some(Reply::Array(items))
    }
}

macro_rules! commands {
    ($($kind:ident $role:ident $template:literal $alike:literal)*) => {
        &[$(Command { kind: Kind::$kind, role: Role::$role, template: $template, alike: $alike }),*]
    };
}

pub const COMMANDS: &[Command] = commands! {
    Hash Usual "HGET $key $member" "HSTRLEN HSETNX"
    Hash Usual "HMGET $key $another $another $another $another" ""
    Hash Usual "HGETALL $key" "HKEYS HVALS"
    Hash Usual "HSET $key $member $value" "HMSET"
    Hash Usual "HINCRBY $key $counter 1" "HINCRBYFLOAT"
    Hash Usual "HDEL $key $member; HSET $key $member $value" "HGETDEL"
    Hash Other "HEXISTS $key $maybe" ""
    Hash Other "HLEN $key" ""
    Hash Other "HSCAN $key 0" ""
    Hash Other "HRANDFIELD $key" ""
    Hash Usual "HPEXPIREAT $expiring $later FIELDS 1 $member" "HEXPIRE HPEXPIRE HEXPIREAT HPERSIST HSETEX HGETEX"
    Hash Other "HPEXPIRETIME $expiring FIELDS 1 $member" "HEXPIRETIME HTTL HPTTL"

    SortedSet Usual "ZSCORE $key $member" ""
    SortedSet Usual "ZRANK $key $member" ""
    SortedSet Usual "ZRANGE $key 0 9 WITHSCORES" ""
    SortedSet Usual "ZADD $key $any-score $member" ""
    SortedSet Usual "ZINCRBY $key 1 $member" ""
    SortedSet Usual "ZREM $key $member; ZADD $key $score $member" ""
    SortedSet Other "ZREVRANK $key $member" ""
    SortedSet Other "ZREVRANGE $key 0 9 WITHSCORES" ""
    SortedSet Other "ZRANGEBYSCORE $key $any-score +inf LIMIT 0 10" ""
    SortedSet Other "ZREVRANGEBYSCORE $key $any-score -inf LIMIT 0 10" ""
    SortedSet Other "ZCOUNT $key $any-score +inf" ""
    SortedSet Other "ZMSCORE $key $another $another $another $maybe" ""
    SortedSet Other "ZCARD $key" ""
    SortedSet Other "ZSCAN $key 0" ""
    SortedSet Other "ZRANDMEMBER $key" ""
    SortedSet Other "ZPOPMIN $key; ZADD $key -inf $absent" "BZPOPMIN ZMPOP BZMPOP"
    SortedSet Other "ZPOPMAX $key; ZADD $key +inf $absent" "BZPOPMAX"
    SortedSet Shown "ZINTERSTORE $scratch 2 $key $other-key" "ZINTER ZINTERCARD"
    SortedSet Shown "ZUNIONSTORE $scratch 2 $key $other-key" "ZUNION"

    Set Usual "SISMEMBER $key $member" ""
    Set Usual "SMEMBERS $key" ""
    Set Usual "SADD $key $member" ""
    Set Usual "SREM $key $member; SADD $key $member" "SMOVE"
    Set Other "SMISMEMBER $key $another $another $another $maybe" ""
    Set Other "SCARD $key" ""
    Set Other "SSCAN $key 0" ""
    Set Other "SRANDMEMBER $key" "SPOP"
    Set Shown "SINTER $key $other-key" "SINTERSTORE"
    Set Shown "SINTERCARD 2 $key $other-key" ""
    Set Shown "SUNION $key $other-key" "SUNIONSTORE"
    Set Other "SDIFF $key $other-key" "SDIFFSTORE"

    List Usual "LINDEX $key $index" ""
    List Usual "LRANGE $key $index $index+99" ""
    List Usual "LSET $key $index $member" ""
    List Usual "RPUSH $key $member; LPOP $key" "RPUSHX LPOP BLPOP LMPOP BLMPOP"
    List Usual "LPUSH $key $member; RPOP $key" "LPUSHX RPOP BRPOP RPOPLPUSH BRPOPLPUSH LMOVE BLMOVE LTRIM"
    List Other "LPOS $key $member" ""
    List Other "LINSERT $key BEFORE $member $absent; LPOS $key $absent; LREM $key 1 $absent" "LREM"
    List Other "LLEN $key" ""

    Stream Usual "XRANGE $key $member + COUNT 10" "XREAD XREADGROUP"
    Stream Other "XREVRANGE $key $member - COUNT 10" ""
    Stream Usual "XADD $key $new-id field value" ""
    Stream Other "XDEL $key $member" "XTRIM"
    Stream Other "XLEN $key" ""
};

/// Commands that never touch the members of a hash, a set, a sorted set, a list or a stream.
pub const UNAFFECTED: &str = "ACL APPEND AUTH BITCOUNT BITFIELD BITOP BITPOS CLIENT CLUSTER COMMAND CONFIG DBSIZE \
    DECR DECRBY DISCARD ECHO EXEC EXISTS EXPIRE EXPIREAT GET GETBIT GETDEL GETEX GETRANGE GETSET HELLO INCR INCRBY \
    INCRBYFLOAT INFO KEYS LATENCY MGET MSET MSETNX MULTI PERSIST PEXPIRE PEXPIREAT PFADD PFCOUNT PFMERGE PING PSETEX \
    PSUBSCRIBE PSYNC PTTL PUBLISH QUIT REPLCONF SCAN SCRIPT SELECT SET SETBIT SETEX SETNX SETRANGE SLOWLOG STRLEN \
    SUBSCRIBE TIME TTL TYPE UNSUBSCRIBE UNWATCH WAIT WATCH";
