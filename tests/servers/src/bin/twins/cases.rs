//! Known ways to be worse than stock.

use twin_servers::payload::Payload;
use ziplist_rs::servers::client::Request;

use crate::altered::restore;
use crate::pair::{Outcome, Pair, Stop};
use crate::sorted_sets;

/// Returns whether stock took the input, so that there was something to compare.
pub type Case = fn(&mut Pair) -> Outcome<bool>;

pub const CASES: [(&str, Case); 5] = [
    ("sorted sets of every shape and size are searched alike", sorted_sets::in_order),
    ("a sorted set that is out of order stops no server", sorted_sets::out_of_order),
    ("a hash whose count is one too high keeps its late fields", miscounted_hash),
    ("a sanitized stream whose count is 0 can be edited", |pair| {
        odd_stream(pair, |list| list.set_count(0))
    }),
    ("a sanitized stream with a second end marker can be read and edited", |pair| {
        odd_stream(pair, |list| list.extend_past_the_end(&[]))
    }),
];

pub const HUGE_CASE: (&str, Case) = ("LSET survives a node that would pass 4 GiB", overfull_node);

fn payload_of(pair: &mut Pair, key: &str) -> Outcome<Payload> {
    let dump = pair.dump(key)?;
    Payload::each_list(&dump)
        .next()
        .ok_or_else(|| Stop::Differ(format!("the DUMP of {key} holds no list")))
}

fn miscounted_hash(pair: &mut Pair) -> Outcome<bool> {
    for field in 0..40 {
        pair.tell(&format!("HSET hash field:{field} value:{field}"))?;
    }
    let mut payload = payload_of(pair, "hash")?;
    payload.set_count(81);
    if !restore(pair, &payload, false)? {
        return Ok(false);
    }
    for field in 0..40 {
        pair.tell(&format!("HGET altered field:{field}"))?;
    }
    pair.tell("HSET altered field:38 new")?;
    pair.agree_on_storage("altered").map(|()| true)
}

fn odd_stream(pair: &mut Pair, alter: fn(&mut Payload)) -> Outcome<bool> {
    for id in 1..=5 {
        pair.tell(&format!("XADD stream {id}-1 name value:{id}"))?;
    }
    let mut payload = payload_of(pair, "stream")?;
    alter(&mut payload);
    for command in [
        "XRANGE altered - +",
        "XADD altered 6-1 name new",
        "XDEL altered 2-1",
        "XTRIM altered MAXLEN 2",
    ] {
        if !restore(pair, &payload, true)? {
            return Ok(false);
        }
        pair.tell(command)?;
        pair.tell("XRANGE altered - +")?;
        pair.agree_on_storage("altered")?;
    }
    Ok(true)
}

/// Redis 7.4 and later keep such values packed only with the threshold raised.
fn overfull_node(pair: &mut Pair) -> Outcome<bool> {
    pair.set_patience(300);
    pair.tell("DEBUG QUICKLIST-PACKED-THRESHOLD 1gb")?;
    pair.tell("RPUSH list a b c d e f g h i")?;
    for index in 0..9 {
        pair.agree(&Request::new(&format!("LSET list {index}")).with(vec![b'x'; 500 << 20]))?;
    }
    pair.tell("LLEN list").map(|_| true)
}
