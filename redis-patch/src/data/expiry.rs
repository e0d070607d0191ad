//! Keeping two servers in step, though keys and fields expire in each at its own time.

use std::time::{Duration, Instant};

use super::Pair;
use crate::Result;
use crate::servers::client::{Reply, Request};
use crate::servers::server::pause;

/// In milliseconds: the year 2200.
pub const LATER: &str = "7258118400000";

/// The fields that the first server has, and what `command` says of each in both.
pub fn ask_of_each_field(
    pair: &mut Pair,
    command: &str,
    key: &[u8],
) -> Result<(Vec<Reply>, [Vec<i64>; 2])> {
    let fields = pair.0[0].call(&Request::new("HKEYS").with(key))?.items().to_vec();
    let ask = |fields: &[Reply]| {
        let start = Request::new(command).with(key).with("FIELDS").with(fields.len().to_string());
        fields.iter().map(Reply::bytes).fold(start, Request::with)
    };
    let replies = pair.call_all(&Vec::from_iter(fields.chunks(10_000).map(ask)))?;
    let times = replies.map(|it| it.iter().flat_map(Reply::items).map(Reply::int).collect());
    Ok((fields, times))
}

/// Removes from both copies of a hash the fields that have under a minute left. Given a time, it
/// removes only those that are all but gone, and has the others expire then.
pub fn settle_expiring_fields(pair: &mut Pair, key: &[u8], later: Option<&str>) -> Result<()> {
    let (fields, [times, _]) = ask_of_each_field(pair, "HPTTL", key)?;
    let about = |command| Request::new(command).with(key);
    let settle = |(field, &left): (&Reply, &i64)| match (left, later) {
        (..0, _) | (60_000.., None) => None,
        (3000.., Some(time)) => {
            Some(about("HPEXPIREAT").with(time).with("FIELDS").with("1").with(field.bytes()))
        }
        _ => Some(about("HDEL").with(field.bytes())),
    };
    pair.call_all(&Vec::from_iter(fields.iter().zip(&times).filter_map(settle))).map(drop)
}

/// A field that has expired stays in HLEN and in a DUMP until its server gets round to it.
pub fn await_expired_fields(pair: &mut Pair, key: &[u8]) -> Result<()> {
    let questions = ["HLEN", "HKEYS"].map(|command| Request::new(command).with(key));
    let is_clear = |replies: &Vec<Reply>| replies[0].int() as usize == replies[1].items().len();
    let started = Instant::now();
    while !pair.call_all(&questions)?.iter().all(is_clear)
        && started.elapsed() < Duration::from_secs(5)
    {
        pause()?;
    }
    Ok(())
}

/// Stops some keys of the selected database, and their fields, from expiring. One that has already
/// gone from either server is removed from both.
pub fn hold_still(pair: &mut Pair, names: &[&[u8]], has_field_expiry: bool) -> Result<()> {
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
