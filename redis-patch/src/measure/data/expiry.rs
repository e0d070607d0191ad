//! Keeps two servers' data the same, although each server expires keys and fields at its own pace.

use std::time::{Duration, Instant};

use super::Pair;
use crate::process::pause;
use crate::servers::client::{Reply, Request};
use crate::servers::server::Server;
use crate::{Result, failure};

/// A Unix time in milliseconds, in the year 2200.
pub const LATER: &str = "7258118400000";

/// About this many fields of a hash are requested at a time.
const PAGE: i64 = 5000;

/// Returns the next page of a hash's fields. `cursor` starts empty, and is "0" after the last page.
/// A field may come in more than one page.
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

/// Runs a command such as HPTTL, in both servers, on every field that the baseline has. `visit`
/// gets a page of fields at a time, with each server's answers.
pub fn ask_of_each_field(
    pair: &mut Pair,
    command: &str,
    key: &[u8],
    mut visit: impl FnMut(&mut Pair, &[Reply], [Vec<i64>; 2]) -> Result<()>,
) -> Result<()> {
    let mut cursor = Vec::new();
    while cursor != b"0" {
        let fields = next_fields(&mut pair.baseline, key, &mut cursor)?;
        let start = Request::new(command).with(key).with("FIELDS").with(fields.len().to_string());
        let replies =
            pair.call_all(&[fields.iter().map(Reply::bytes).fold(start, Request::with)])?;
        visit(pair, &fields, replies.map(|it| it[0].items().iter().map(Reply::int).collect()))?;
    }
    Ok(())
}

/// Deletes from both copies of a hash the fields that expire within a minute. If `later` is given,
/// it deletes only those that expire within three seconds, and postpones the others' expiry to that
/// time.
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

/// Waits, for up to five seconds, until both servers have removed a hash's expired fields. Until
/// then, such a field still shows in HLEN and in a DUMP.
pub fn await_expired_fields(pair: &mut Pair, key: &[u8]) -> Result<()> {
    let is_clear = |server: &mut Server| {
        let len = server.call(&Request::new("HLEN").with(key))?.int();
        let mut cursor = Vec::new();
        let mut live = 0;
        while cursor != b"0" {
            live += next_fields(server, key, &mut cursor)?.len() as i64;
        }
        Result::<_>::Ok(len <= live)
    };
    let started = Instant::now();
    while !(is_clear(&mut pair.baseline)? && is_clear(&mut pair.candidate)?)
        && started.elapsed() < Duration::from_secs(5)
    {
        pause()?;
    }
    Ok(())
}

/// Stops some keys of the selected database, and their fields, from expiring. A key that has
/// already gone from either server is removed from both.
pub fn stop_expiry_of(pair: &mut Pair, names: &[&[u8]], has_field_expiry: bool) -> Result<()> {
    let ask = |name: &&[u8]| ["PERSIST", "TYPE"].map(|command| Request::new(command).with(name));
    let [baseline, candidate] = pair.call_all(&Vec::from_iter(names.iter().flat_map(ask)))?;
    for (at, name) in names.iter().enumerate() {
        let kind = &baseline[2 * at + 1];
        if *kind != candidate[2 * at + 1] {
            pair.call_all(&[Request::new("DEL").with(name)])?;
        } else if has_field_expiry && kind.bytes() == b"hash" {
            settle_expiring_fields(pair, name, Some(LATER))?;
            await_expired_fields(pair, name)?;
        }
    }
    Ok(())
}
