//! Fixed cases in which a replacement could easily behave worse than stock.

use twin_servers::payload::Payload;
use ziplist_rs::servers::client::Request;

use crate::altered::restore;
use crate::pair::{Outcome, Pair, Stop};
use crate::sorted_sets;

pub struct Case {
    pub name: &'static str,
    /// Returns whether stock accepted the input, so that there was something to compare.
    pub run: fn(&mut Pair) -> Outcome<bool>,
}

pub const CASES: [Case; 5] = [
    Case {
        name: "sorted sets of every shape and size are searched alike",
        run: sorted_sets::in_order,
    },
    Case {
        name: "a sorted set that is out of order stops no server",
        run: sorted_sets::out_of_order,
    },
    Case { name: "a hash whose count is one too high keeps its late fields", run: miscounted_hash },
    Case {
        name: "a sanitized stream whose count is 0 can be edited",
        run: |pair| altered_stream(pair, |list| list.set_count(0)),
    },
    Case {
        name: "a sanitized stream with a second end marker can be read and edited",
        run: |pair| altered_stream(pair, |list| list.extend_past_the_end(&[])),
    },
];

pub const HUGE_CASE: Case =
    Case { name: "LSET survives a node that would pass 4 GiB", run: overfull_node };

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

fn altered_stream(pair: &mut Pair, alter: fn(&mut Payload)) -> Outcome<bool> {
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
