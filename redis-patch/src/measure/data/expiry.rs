//! Keeping two servers in step, though keys and fields expire in each at its own time.

use std::time::{Duration, Instant};

use super::Pair;
use crate::process::pause;
use crate::servers::client::{Reply, Request};
use crate::servers::server::Server;
use crate::{Result, failure};

/// In milliseconds: the year 2200.
pub const LATER: &str = "7258118400000";

/// About so many fields of a hash are asked for at a time.
const PAGE: i64 = 5000;

/// The next of a hash's fields. `cursor` starts empty, and ends as 0. A page may repeat a field.
fn next_fields(server: &mut Server, key: &[u8], cursor: &mut Vec<u8>) -> Result<Vec<Reply>> {
    if cursor.is_empty() && server.call(&Request::new("HLEN").with(key))?.int() <= PAGE {
        *cursor = b"0".into();
        return Ok(server.call(&Request::new("HKEYS").with(key))?.items().to_vec());
    }
    let from = Request::new("HSCAN").with(key).with(if cursor.is_empty() {
        &b"0"[..]
    } else {
        &cursor[..]
    });
    let reply = server.call(&from.with("COUNT").with(PAGE.to_string()).with("NOVALUES"))?;
    let [next, fields] = reply.items() else { return Err(failure!("HSCAN gave {reply:?}")) };
    *cursor = next.bytes().into();
    Ok(fields.items().to_vec())
}

/// Shows `visit` the fields that the first server has, and what `command` says of each in both.
pub fn ask_of_each_field(
    pair: &mut Pair,
    command: &str,
    key: &[u8],
    mut visit: impl FnMut(&mut Pair, &[Reply], [Vec<i64>; 2]) -> Result<()>,
) -> Result<()> {
    let mut cursor = Vec::new();
    while cursor != b"0" {
        let fields = next_fields(&mut pair.0[0], key, &mut cursor)?;
        let start = Request::new(command).with(key).with("FIELDS").with(fields.len().to_string());
        let replies =
            pair.call_all(&[fields.iter().map(Reply::bytes).fold(start, Request::with)])?;
        visit(pair, &fields, replies.map(|it| it[0].items().iter().map(Reply::int).collect()))?;
    }
    Ok(())
}

/// Removes from both copies of a hash the fields that have under a minute left. Given a time, it
/// removes only those that are all but gone, and has the others expire then.
pub fn settle_expiring_fields(pair: &mut Pair, key: &[u8], later: Option<&str>) -> Result<()> {
    let about = |command| Request::new(command).with(key);
    let settle = |(field, &left): (&Reply, &i64)| match (left, later) {
        (..0, _) | (60_000.., None) => None,
        (3000.., Some(time)) => {
            Some(about("HPEXPIREAT").with(time).with("FIELDS").with("1").with(field.bytes()))
        }
        _ => Some(about("HDEL").with(field.bytes())),
    };
    ask_of_each_field(pair, "HPTTL", key, |pair, fields, [times, _]| {
        pair.call_all(&Vec::from_iter(fields.iter().zip(&times).filter_map(settle))).map(drop)
    })
}

/// A field that has expired stays in HLEN and in a DUMP until its server gets round to it.
pub fn await_expired_fields(pair: &mut Pair, key: &[u8]) -> Result<()> {
    let is_clear = |server: &mut Server| {
        let (len, mut cursor, mut live) =
            (server.call(&Request::new("HLEN").with(key))?.int(), Vec::new(), 0);
        while cursor != b"0" {
            live += next_fields(server, key, &mut cursor)?.len() as i64;
        }
        Result::<_>::Ok(len <= live)
    };
    let started = Instant::now();
    while !(is_clear(&mut pair.0[0])? && is_clear(&mut pair.0[1])?)
        && started.elapsed() < Duration::from_secs(5)
    {
        pause()?;
    }
    Ok(())
}

/// Stops some keys of the selected database, and their fields, from expiring. One that has already
/// gone from either server is removed from both.
pub fn stop_expiry_of(pair: &mut Pair, names: &[&[u8]], has_field_expiry: bool) -> Result<()> {
    let ask = |name: &&[u8]| ["PERSIST", "TYPE"].map(|command| Request::new(command).with(name));
    let [first, second] = pair.call_all(&Vec::from_iter(names.iter().flat_map(ask)))?;
    for (at, name) in names.iter().enumerate() {
        let kind = &first[2 * at + 1];
        if *kind != second[2 * at + 1] {
            pair.call_all(&[Request::new("DEL").with(name)])?;
        } else if has_field_expiry && kind.bytes() == b"hash" {
            settle_expiring_fields(pair, name, Some(LATER))?;
            await_expired_fields(pair, name)?;
        }
    }
    Ok(())
}
