//! Tests sorted sets that are large enough for the library to use their order in a search, and
//! sorted sets whose members are out of order.

use twin_servers::payload::Payload;
use ziplist_rs::servers::client::{Reply, Request};
use ziplist_rs::servers::random::{Choose, Rng};
use ziplist_rs::servers::template;

use crate::altered::restore;
use crate::pair::{Outcome, Pair};

const KEY: &str = "altered";
const COMMANDS_PER_SET: usize = 40;

#[rustfmt::skip]
const COMMANDS: &[&str] = &[
    "ZADD $key $score $member", "ZADD $key CH $score $member $score $member", "ZINCRBY $key $score $member",
    "ZRANK $key $member", "ZREVRANK $key $member", "ZREVRANK $key $member WITHSCORE", "ZSCORE $key $member",
    "ZRANGEBYSCORE $key $bound $bound WITHSCORES LIMIT 0 3", "ZREVRANGEBYSCORE $key $bound $bound LIMIT 1 3",
    "ZCOUNT $key $bound $bound", "ZREMRANGEBYSCORE $key $score $score", "ZRANGEBYLEX $key $name $name LIMIT 0 3",
    "ZREVRANGEBYLEX $key $name $name LIMIT 0 3", "ZLEXCOUNT $key $name $name",
];
#[rustfmt::skip]
const RARE_SCORES: [&str; 12] = [
    "-inf", "inf", "-0", "0", "9007199254740992", "9007199254740993", "9007199254740994", "-9007199254740993",
    "9223372036854775807", "1e300", "5e-324", "0.30000000000000004",
];

/// What the scores and members of one set are like.
struct Shape<'a> {
    random: &'a mut Rng,
    scores: usize,
    members: usize,
    size: usize,
}

impl<'a> Shape<'a> {
    fn draw(random: &'a mut Rng, size: usize) -> Self {
        Self { scores: random.usize(..6), members: random.usize(..5), size, random }
    }

    fn score(&mut self) -> String {
        let number = self.random.usize(..self.size);
        match self.scores {
            0 => "7".into(),
            // Almost all scores are equal. A lexicographic range must not assume that all are.
            1 => (7 + usize::from(self.random.one_in(self.size))).to_string(),
            2 => (number / 8).to_string(),
            3 => (1.7e9 + number as f64 / 7.0).to_string(),
            4 => (number as i64 * 1000 - 5000).to_string(),
            _ => self.random.pick(&RARE_SCORES).into(),
        }
    }

    fn member(&mut self) -> Vec<u8> {
        let number = self.random.usize(..2 * self.size);
        match if self.members == 4 { number % 4 } else { self.members } {
            0 => format!("member:{number}").into(),
            1 => (number as i64 * 37 - 99).to_string().into(),
            // These bytes are whole entries in a listpack, and then in a ziplist.
            2 => {
                [&b"\x05\x01\x81a\x02\x02\xf3\x02\x01a\x03\xf5"[..], &number.to_be_bytes()].concat()
            }
            _ => format!("{}{number}", "long".repeat(number % 70)).into(),
        }
    }

    fn request(&mut self, template: &str) -> Request {
        let fill = |blank: &str| match (blank, self.random.usize(..8)) {
            ("key", _) => KEY.into(),
            ("member", _) => self.member(),
            ("name", 0) => self.random.pick(&["-", "+"]).into(),
            ("name", _) => [self.random.pick(&["[", "("]).into(), self.member()].concat(),
            ("bound", 0) => self.random.pick(&["-inf", "+inf", "(-inf", "(+inf"]).into(),
            ("bound", 1..4) => format!("({}", self.score()).into(),
            _ => self.score().into(),
        };
        template::requests(template, fill).remove(0)
    }

    fn command(&mut self) -> Request {
        let template = self.random.pick(COMMANDS);
        self.request(template)
    }

    fn fill(&mut self, pair: &mut Pair) -> Outcome {
        pair.tell(&format!("DEL {KEY}"))?;
        let template = template::repeated("ZADD $key ... $score $member", self.size);
        pair.agree(&self.request(&template)).map(drop)
    }
}

pub fn in_order(pair: &mut Pair) -> Outcome<bool> {
    let mut random = Rng::with_seed(1);
    for size in (1..100).chain([127, 128, 129, 300, 900].repeat(8)) {
        let mut shape = Shape::draw(&mut random, size);
        shape.fill(pair)?;
        for _ in 0..COMMANDS_PER_SET {
            pair.agree(&shape.command())?;
        }
        // When a member is moved in place, the allocation must end up the same size as after a
        // delete and an insert, whatever the width of the new score.
        for step in ["0", "1", "-200", "0.5", "70000", "-1e9", "-0.5", "1e15"] {
            pair.agree(&shape.request(&format!("ZADD $key XX INCR {step} $member")))?;
            pair.agree_on_storage(KEY)?;
        }
    }
    Ok(true)
}

/// No command makes a sorted set that is out of order. So this makes a hash, and restores its
/// payload as a sorted set.
pub fn out_of_order(pair: &mut Pair) -> Outcome<bool> {
    let mut random = Rng::with_seed(2);
    for size in [30, 60, 200].repeat(20) {
        let mut shape = Shape::draw(&mut random, size);
        pair.tell("FLUSHALL")?;
        pair.agree(&shape.request(&template::repeated("HSET $key ... $member $score", size)))?;
        let Some(mut payload) = Payload::each_list(&pair.dump(KEY)?).next() else {
            return Ok(false);
        };
        payload.turn_hash_into_sorted_set();
        if !restore(pair, &payload, false)? {
            return Ok(false);
        }
        for _ in 0..COMMANDS_PER_SET {
            pair.both_live_through(&shape.command())?;
        }
    }
    Ok(true)
}

/// Whether `key` is in ascending order. Only then must the two servers give the same replies.
pub fn is_in_order(pair: &mut Pair, key: &str) -> Outcome<bool> {
    let reply = pair.tell(&format!("ZRANGE {key} 0 -1 WITHSCORES"))?;
    let reply = Reply::read(&mut &reply[..]).unwrap_or(Reply::Nil);
    let pairs = reply.items().chunks_exact(2);
    Ok(pairs.map(|pair| (pair[1].text().parse().unwrap_or(f64::NAN), pair[0].bytes())).is_sorted())
}
