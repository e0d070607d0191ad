//! Four made-up services whose keys are somewhat above the default limits, and their clients' calls.

use std::ops::RangeInclusive;

use ziplist_rs::servers::client::Request;
use ziplist_rs::servers::random::{Choose, Rng};
use ziplist_rs::servers::template;

/// A sliding window: it forgets the old requests, counts the recent ones, and records this one.
pub const LIMITER_SCRIPT: &str = "redis.call('ZREMRANGEBYSCORE', KEYS[1], 0, ARGV[1]) \
    local recent = redis.call('ZCOUNT', KEYS[1], ARGV[2], ARGV[3]) \
    redis.call('ZADD', KEYS[1], ARGV[3], ARGV[4]) return recent";
/// The time of a rate limiter's first request, and the time between requests, in milliseconds.
const FIRST_TIME: usize = 1_790_000_000_000;
const INTERVAL: usize = 137;

pub struct Service {
    pub name: &'static str,
    pub title: &'static str,
    pub keys: usize,
    pub sizes: RangeInclusive<usize>,
    /// The settings that pack all of its keys.
    pub limits: &'static [&'static str],
    /// The request that adds one member to a key.
    filling: &'static str,
    /// One of these is drawn for each call. They leave the keys as large as they were.
    calls: &'static [&'static str],
}

pub const SERVICES: [Service; 4] = [
    Service {
        name: "boards",
        title: "Leaderboards of 150 to 1,000 members",
        keys: 1000,
        sizes: 150..=1000,
        limits: &["zset-max-ziplist-entries 1024"],
        filling: "ZADD $key $score $member",
        calls: &[
            "ZINCRBY $key $points $member",
            "ZINCRBY $key $points $member",
            "ZSCORE $key $member",
            "ZREVRANK $key $member",
            "ZREVRANGE $key 0 9 WITHSCORES",
        ],
    },
    Service {
        name: "limiters",
        title: "Rate limiters of 130 to 380 timestamps, called by a script",
        keys: 2000,
        sizes: 130..=380,
        limits: &["zset-max-ziplist-entries 512"],
        filling: "ZADD $key $time $request",
        calls: &["EVALSHA $script 1 $key $oldest $half-way $now $new-request"],
    },
    Service {
        name: "counters",
        title: "Hashes of 520 to 2,000 counters",
        keys: 800,
        sizes: 520..=2000,
        limits: &["hash-max-ziplist-entries 2048"],
        filling: "HSET $key $page $points",
        calls: &["HINCRBY $key $page 1", "HGET $key $page"],
    },
    Service {
        name: "followers",
        title: "Sets of 200 to 2,000 names",
        keys: 1000,
        sizes: 200..=2000,
        limits: &["set-max-listpack-entries 3072", "set-max-intset-entries 3072"],
        filling: "SADD $key $member",
        calls: &[
            "SISMEMBER $key $member",
            "SISMEMBER $key $stranger",
            "SADD $key $member",
            "SCARD $key",
        ],
    },
];

/// Draws a service's calls, starting from the data as [`Service::filling_of`] leaves it.
pub struct Calls<'a> {
    service: &'a Service,
    /// The SHA-1 of [`LIMITER_SCRIPT`].
    script: String,
    /// How many calls each key has had.
    made: Vec<usize>,
    random: Rng,
}

impl Service {
    fn size_of(&self, key: usize) -> usize {
        self.sizes.start() + Rng::with_seed(key as u64).usize(..self.sizes.clone().count())
    }

    pub fn filling_of(&self, key: usize) -> Vec<Request> {
        let random = &mut Rng::with_seed(key as u64);
        let add =
            |index| template::requests(self.filling, |blank| self.fill(blank, key, index, random));
        (0..self.size_of(key)).flat_map(add).collect()
    }

    pub fn calls(&self, script: &str, seed: u64) -> Calls<'_> {
        Calls {
            service: self,
            script: script.into(),
            made: vec![0; self.keys],
            random: Rng::with_seed(seed),
        }
    }

    /// Fills a blank for the member at `index` in `key`.
    fn fill(&self, blank: &str, key: usize, index: usize, random: &mut Rng) -> Vec<u8> {
        let id = Rng::with_seed((key << 20 | index) as u64).usize(..90_000_000);
        match blank {
            "key" => format!("{}:{key}", self.name),
            "member" => format!("user:{id}"),
            "page" => format!("page:{index}"),
            "stranger" => format!("user:{}", random.usize(..90_000_000)),
            "score" => random.usize(..100_000).to_string(),
            "points" => (1 + random.usize(..500)).to_string(),
            "time" => (FIRST_TIME + INTERVAL * index).to_string(),
            "request" => format!("{}-{id:x}", FIRST_TIME + INTERVAL * index),
            _ => unreachable!("no service has ${blank}"),
        }
        .into()
    }
}

impl Calls<'_> {
    pub fn draw(&mut self) -> Request {
        let service = self.service;
        let random = &mut self.random;
        let key = random.usize(..service.keys);
        let size = service.size_of(key);
        let oldest = self.made[key];
        self.made[key] += 1;
        let member = random.usize(..size);
        let mut requests = template::requests(random.pick(service.calls), |blank| match blank {
            "script" => self.script.clone().into(),
            "oldest" => service.fill("time", key, oldest, random),
            "half-way" => service.fill("time", key, oldest + size / 2, random),
            "now" => service.fill("time", key, oldest + size, random),
            "new-request" => service.fill("request", key, oldest + size, random),
            _ => service.fill(blank, key, member, random),
        });
        requests.remove(0)
    }
}
