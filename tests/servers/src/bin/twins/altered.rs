//! Restores a payload whose ziplist or listpack was altered, and then sends commands to that key.

use twin_servers::payload::Payload;
use twin_servers::workload::Workload;
use ziplist_rs::servers::catalogue::Kind;
use ziplist_rs::servers::client::Request;
use ziplist_rs::servers::random::{Choose, Rng};

use crate::pair::{Outcome, Pair};
use crate::{sorted_sets, tail};

const KEY: &str = "altered";
const COMMANDS: usize = 25;

/// Whether the servers can validate a payload. Redis 6.2 added `sanitize-dump-payload`. Valkey 9.1
/// dropped that setting, and validates every payload.
fn can_sanitize(pair: &mut Pair) -> Outcome<bool> {
    let mut has = |name: &str| Ok(pair.tell(&format!("CONFIG GET {name}"))? != b"*0\r\n");
    Ok(has("sanitize-dump-payload")? || has("hash-max-listpack-entries")?)
}

/// Returns whether the servers accepted the payload.
pub fn restore(pair: &mut Pair, payload: &Payload, is_sanitized: bool) -> Outcome<bool> {
    pair.tell("FLUSHALL")?;
    let answer = if is_sanitized { "yes" } else { "no" };
    pair.tell(&format!("CONFIG SET sanitize-dump-payload {answer}"))?;
    if is_sanitized && !can_sanitize(pair)? {
        return Ok(false);
    }
    Ok(pair.agree(&Request::new("RESTORE").with(KEY).with("0").with(payload.sealed()))?
        == b"+OK\r\n")
}

/// Alters one list in `dump`, restores it and tests it. Returns whether the servers accepted it.
pub fn try_one(pair: &mut Pair, workload: &mut Workload, kind: Kind, dump: &[u8]) -> Outcome<bool> {
    let random = &mut workload.random;
    let Some(mut payload) = Payload::each_list(dump).take(1 + random.usize(..3)).last() else {
        return Ok(false);
    };
    // Before Redis 6.2, the C can read past a listpack's end, so its replies depend on the heap.
    if !payload.is_ziplist() && !can_sanitize(pair)? {
        return Ok(false);
    }
    let is_sanitized = random.one_in(2);
    alter(&mut payload, kind, is_sanitized, random);
    if !restore(pair, &payload, is_sanitized)? {
        return Ok(false);
    }
    for _ in 0..COMMANDS {
        let misleads = |part: Payload| !part.is_ziplist() && tail::misleads(&part.list);
        if Payload::each_list(&pair.dump(KEY)?).any(misleads) {
            break;
        }
        if kind == Kind::SortedSet && is_sanitized && !sorted_sets::is_in_order(pair, KEY)? {
            break;
        }
        let request = workload.command(kind, KEY);
        // Commands that pick at random may hit the damage in one server and miss it in the other.
        if !ziplist_rs::contains(&request.0[0], b"RAND") {
            pair.agree(&request)?;
            pair.agree_on_storage(KEY)?;
        }
    }
    Ok(true)
}

/// Damages the list's count, its end or one of its bytes. Entries are damaged only if the server
/// will validate them. Otherwise the C may read outside the list, and its reply means nothing.
fn alter(payload: &mut Payload, kind: Kind, is_sanitized: bool, random: &mut Rng) {
    // ziplistIndex trusts the count, which docs/differences.md explains.
    let may_miscount = is_sanitized || !payload.is_ziplist() || kind == Kind::Hash;
    match random.usize(..6) {
        0 | 1 if may_miscount => {
            payload.set_count(payload.count().wrapping_add_signed(random.pick(&[-2, -1, 1, 2])))
        }
        2 if may_miscount => payload.set_count(random.pick(&[0, 1, 100])),
        3 if is_sanitized || !payload.is_ziplist() => payload.extend_past_the_end(&[]),
        4 if is_sanitized => {
            let at = 4 + random.usize(..payload.list.len() - 4);
            payload.list[at] = random.pick(&[0, 1, 0x7f, 0x81, 0xc0, 0xf1, 0xfe, 0xff]);
        }
        _ => payload.set_count(u16::MAX),
    }
}
