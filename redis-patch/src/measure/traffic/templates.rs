//! The requests that are invented where no capture says what they look like. A command whose cost
//! depends on its options has a template for each way of calling it.

use super::command::Kind::{self, *};
use crate::servers::client::Request;
use crate::servers::template;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Taken to be in use, unless the operator's figures say otherwise.
    Usual,
    /// Shown by compare even where it is not known to be in use.
    Common,
    Uncommon,
}

/// What a key must be like for a request to make sense on it.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Nothing,
    Counters,
    ExpiringFields,
    EqualScores,
    Places,
}

pub struct Template {
    pub kind: Kind,
    pub role: Role,
    pub need: Need,
    /// Comes before the timed request, and gives it something to remove.
    pub preparation: &'static str,
    /// The timed request, and any that check and undo it. `SampledKey::fill` has the blanks.
    pub requests: &'static str,
    /// Other commands that do the same work on the key, so that their calls count as its own.
    alike: &'static str,
}

impl Template {
    pub fn name(&self) -> &'static str {
        template::commands(self.requests).next().unwrap_or_default()
    }

    /// Of every request, the timed one first.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        template::commands(self.requests).chain(template::commands(self.preparation))
    }

    /// Its requests, filled in only as far as the size of their replies depends on it.
    pub fn outlines(&self) -> Vec<Request> {
        template::requests(self.requests, |blank| {
            if blank == "index+99" { "99" } else { "0" }.into()
        })
    }

    /// As in "HDEL+HSET".
    pub fn label(&self) -> String {
        Vec::from_iter(self.names()).join("+")
    }

    /// The place of the timed request among all that are sent.
    pub fn timed_request(&self) -> usize {
        template::commands(self.preparation).count()
    }

    /// Its own command, and those that are timed as it.
    pub fn stands_for(&self) -> impl Iterator<Item = &'static str> {
        [self.name()].into_iter().chain(self.alike.split_whitespace())
    }

    pub fn edits_a_list(&self) -> bool {
        self.kind == List && !["LINDEX", "LRANGE", "LPOS", "LLEN"].contains(&self.name())
    }

    /// Chance decides what it removes, so it leaves two servers with different members.
    pub fn removes_at_random(&self) -> bool {
        self.name() == "SPOP"
    }

    const fn new(role: Role, kind: Kind, requests: &'static str) -> Self {
        Self { kind, role, need: Need::Nothing, preparation: "", requests, alike: "" }
    }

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

const fn usual(kind: Kind, requests: &'static str) -> Template {
    Template::new(Role::Usual, kind, requests)
}

const fn common(kind: Kind, requests: &'static str) -> Template {
    Template::new(Role::Common, kind, requests)
}

const fn uncommon(kind: Kind, requests: &'static str) -> Template {
    Template::new(Role::Uncommon, kind, requests)
}

const fn by_member(requests: &'static str) -> Template {
    uncommon(SortedSet, requests).needs(Need::EqualScores)
}

const fn on_places(requests: &'static str) -> Template {
    uncommon(SortedSet, requests).needs(Need::Places)
}

#[rustfmt::skip]
pub static TEMPLATES: &[Template] = &[
    usual(Hash, "HGET $key $member").alike("HSTRLEN HSETNX"),
    usual(Hash, "HMGET $key $another $another $another $another"),
    usual(Hash, "HGETALL $key").alike("HKEYS HVALS"),
    usual(Hash, "HSET $key $member $value").alike("HMSET"),
    usual(Hash, "HINCRBY $key $counter 1").alike("HINCRBYFLOAT").needs(Need::Counters),
    usual(Hash, "HDEL $key $member; HSET $key $member $value").alike("HGETDEL"),
    common(Hash, "HEXISTS $key $maybe"),
    common(Hash, "HLEN $key"),
    common(Hash, "HSCAN $key 0"),
    common(Hash, "HRANDFIELD $key"),
    uncommon(Hash, "HRANDFIELD $key 10 WITHVALUES"),
    usual(Hash, "HPEXPIREAT $key $later FIELDS 1 $member")
        .alike("HEXPIRE HPEXPIRE HEXPIREAT HPERSIST HSETEX HGETEX").needs(Need::ExpiringFields),
    common(Hash, "HPEXPIRETIME $key FIELDS 1 $member").alike("HEXPIRETIME HTTL HPTTL").needs(Need::ExpiringFields),

    usual(SortedSet, "ZSCORE $key $member"),
    usual(SortedSet, "ZRANK $key $member"),
    usual(SortedSet, "ZRANGE $key 0 9 WITHSCORES"),
    uncommon(SortedSet, "ZRANGE $key $any-score +inf BYSCORE LIMIT 0 10"),
    by_member("ZRANGE $key $from-member + BYLEX LIMIT 0 10"),
    usual(SortedSet, "ZADD $key $any-score $member"),
    uncommon(SortedSet, "ZADD $key +inf $member; ZADD $key $score $member").after("ZREM $key $member"),
    usual(SortedSet, "ZINCRBY $key $step $member"),
    usual(SortedSet, "ZREM $key $member; ZADD $key $score $member"),
    common(SortedSet, "ZREVRANK $key $member"),
    common(SortedSet, "ZREVRANGE $key 0 9 WITHSCORES"),
    common(SortedSet, "ZRANGEBYSCORE $key $any-score +inf LIMIT 0 10"),
    common(SortedSet, "ZREVRANGEBYSCORE $key $any-score -inf LIMIT 0 10"),
    common(SortedSet, "ZCOUNT $key $any-score +inf"),
    common(SortedSet, "ZMSCORE $key $another $another $another $maybe"),
    common(SortedSet, "ZCARD $key"),
    common(SortedSet, "ZSCAN $key 0"),
    common(SortedSet, "ZRANDMEMBER $key"),
    uncommon(SortedSet, "ZRANDMEMBER $key 10"),
    common(SortedSet, "ZPOPMIN $key; ZADD $key $score $member").after("ZADD $key -inf $member").alike("BZPOPMIN ZMPOP BZMPOP"),
    common(SortedSet, "ZPOPMAX $key; ZADD $key $score $member").after("ZADD $key +inf $member").alike("BZPOPMAX"),
    uncommon(SortedSet, "ZREMRANGEBYRANK $key 0 0; ZADD $key $score $member").after("ZADD $key -inf $member"),
    uncommon(SortedSet, "ZREMRANGEBYSCORE $key -inf -inf; ZADD $key $score $member").after("ZADD $key -inf $member"),
    uncommon(SortedSet, "ZREMRANGEBYSCORE $key +inf +inf; ZADD $key $score $member").after("ZADD $key +inf $member"),
    by_member("ZRANGEBYLEX $key $from-member + LIMIT 0 10"),
    by_member("ZREVRANGEBYLEX $key $from-member - LIMIT 0 10"),
    by_member("ZLEXCOUNT $key $from-member +"),
    by_member("ZREMRANGEBYLEX $key $from-member $from-member; ZADD $key $score $member"),
    on_places("GEOADD $key $longitude $latitude $member"),
    on_places("GEOPOS $key $member").alike("GEOHASH"),
    on_places("GEODIST $key $member $another"),
    on_places("GEOSEARCH $key FROMLONLAT $longitude $latitude BYRADIUS 500 m ASC COUNT 10").alike("GEOSEARCHSTORE"),
    on_places("GEORADIUS $key $longitude $latitude 500 m ASC COUNT 10").alike("GEORADIUS_RO"),
    on_places("GEORADIUSBYMEMBER $key $member 500 m ASC COUNT 10").alike("GEORADIUSBYMEMBER_RO"),
    common(SortedSet, "ZINTERSTORE $scratch 2 $key $other-key"),
    common(SortedSet, "ZUNIONSTORE $scratch 2 $key $other-key"),
    uncommon(SortedSet, "ZDIFFSTORE $scratch 2 $key $other-key"),
    uncommon(SortedSet, "ZRANGESTORE $scratch $key 0 -1"),
    uncommon(SortedSet, "ZRANGESTORE $scratch $key $any-score +inf BYSCORE LIMIT 0 10"),
    uncommon(SortedSet, "ZINTER 2 $key $other-key"),
    uncommon(SortedSet, "ZINTERCARD 2 $key $other-key"),
    uncommon(SortedSet, "ZUNION 2 $key $other-key"),
    uncommon(SortedSet, "ZDIFF 2 $key $other-key"),

    usual(Set, "SISMEMBER $key $member"),
    usual(Set, "SMEMBERS $key"),
    usual(Set, "SADD $key $member"),
    usual(Set, "SREM $key $member; SADD $key $member").alike("SMOVE"),
    common(Set, "SMISMEMBER $key $another $another $another $maybe"),
    common(Set, "SCARD $key"),
    common(Set, "SSCAN $key 0"),
    common(Set, "SRANDMEMBER $key"),
    uncommon(Set, "SRANDMEMBER $key 10"),
    uncommon(Set, "SPOP $key; SADD $key $new"),
    uncommon(Set, "SPOP $key 4; SADD $key $new $new $new $new"),
    common(Set, "SINTER $key $other-key"),
    common(Set, "SINTERCARD 2 $key $other-key"),
    common(Set, "SUNION $key $other-key"),
    common(Set, "SDIFF $key $other-key"),
    uncommon(Set, "SINTERSTORE $scratch $key $other-key"),
    uncommon(Set, "SUNIONSTORE $scratch $key $other-key"),
    uncommon(Set, "SDIFFSTORE $scratch $key $other-key"),
    uncommon(Set, "ZINTERSTORE $scratch 2 $key $other-key").alike("ZINTER ZINTERCARD"),
    uncommon(Set, "ZUNIONSTORE $scratch 2 $key $other-key").alike("ZUNION"),
    uncommon(Set, "ZDIFFSTORE $scratch 2 $key $other-key").alike("ZDIFF"),

    usual(List, "LINDEX $key $index"),
    usual(List, "LRANGE $key $index $index+99"),
    usual(List, "LSET $key $index $member"),
    usual(List, "RPUSH $key $member; LPOP $key").alike("RPUSHX"),
    usual(List, "LPUSH $key $member; RPOP $key").alike("LPUSHX"),
    uncommon(List, "LPOP $key").after("RPUSH $key $member").alike("BLPOP LMPOP BLMPOP"),
    uncommon(List, "RPOP $key").after("LPUSH $key $member").alike("BRPOP"),
    uncommon(List, "RPOPLPUSH $key $key").alike("BRPOPLPUSH LMOVE BLMOVE"),
    uncommon(List, "LTRIM $key 0 $last").after("LPUSH $key $member"),
    common(List, "LPOS $key $member"),
    common(List, "LINSERT $key BEFORE $member $absent; LPOS $key $absent; LREM $key 1 $absent"),
    uncommon(List, "LREM $key 1 $absent"),
    common(List, "LLEN $key"),

    usual(Stream, "XRANGE $key $member + COUNT 10").alike("XREAD XREADGROUP"),
    common(Stream, "XREVRANGE $key $member - COUNT 10"),
    usual(Stream, "XADD $key $new-id field value"),
    common(Stream, "XDEL $key $member").alike("XTRIM"),
    common(Stream, "XLEN $key"),
];

#[test]
fn every_command_of_a_type_that_can_be_tuned_has_a_template() {
    use super::command::Command;
    let is_timed = |name, kind| {
        TEMPLATES.iter().any(|it| it.kind == kind && it.stands_for().any(|it| it == name))
    };
    for command in Command::all().filter(|it| !it.name.starts_with("SORT")) {
        for &kind in command.kinds.iter().filter(|&&kind| kind != Stream) {
            assert!(is_timed(command.name, kind), "{} on {}", command.name, kind.plural());
        }
    }
    for template in TEMPLATES {
        for name in template.stands_for().chain(template.names()) {
            assert!(Command::named(name).unwrap().kinds.contains(&template.kind), "{name}");
        }
    }
}
