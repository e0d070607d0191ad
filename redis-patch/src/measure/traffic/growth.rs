//! Estimates how large a capture's keys become as it is replayed, and so how large its replies can
//! be.
//!
//! The estimates depend only on the calls, so they are the same in every replay. Deletes are
//! ignored, so they err on the large side.

use std::collections::HashMap;

use super::call::{Call, KeyId};
use super::reply_size::{KeySize, LARGEST, repeated_members};
use super::rewrite::number;

/// The most bytes that a replay may add to a server by copying keys and by writing past a string's
/// end.
pub const MOST_GROWTH: u64 = 1 << 30;
/// Keys are hashed into a table with this many slots, so that memory does not grow with their
/// number.
const SLOTS: usize = 1 << 17;
/// These commands, and those with STORE or MOVE in their names, put one key's contents into another.
const COPYING: &str =
    "BITOP BRPOPLPUSH COPY GEORADIUS GEORADIUSBYMEMBER RENAME RENAMENX RPOPLPUSH SORT";

/// What the calls so far have written to a key.
#[derive(Clone, Copy, Default)]
struct Written {
    bytes: u64,
    longest_value: u64,
}

pub struct Growth<'a> {
    /// The snapshot's keys that are not small.
    in_snapshot: &'a HashMap<KeyId, KeySize>,
    written: Vec<Written>,
    /// The bytes so far that count against [`MOST_GROWTH`].
    grown: u64,
}

impl<'a> Growth<'a> {
    pub fn new(in_snapshot: &'a HashMap<KeyId, KeySize>) -> Self {
        Self { in_snapshot, written: vec![Written::default(); SLOTS], grown: 0 }
    }

    /// Fills in the call's size estimates. Returns false if the call exceeds a limit, and must be
    /// skipped.
    pub fn admit(&mut self, call: &mut Call) -> bool {
        let keys = Vec::from_iter(call.keys().map(|(_, id)| id));
        let sizes = || keys.iter().map(|&key| self.size_of(key));
        let reply = keys.iter().map(|&key| self.reply_from(key, call)).fold(0, u64::saturating_add);
        let largest = sizes().max().unwrap_or(0);
        let smallest = sizes().min().unwrap_or(0);
        let end_of_string = end_of_write(&call.request.0);
        let padding = end_of_string.saturating_sub(largest);
        let name = call.command.name;
        let is_moved = name.contains("MOVE") || name.contains("POP") || name.starts_with("RENAME");
        let is_copy = is_moved || name.contains("STORE") || COPYING.split(' ').any(|it| it == name);
        let is_copy = is_copy && call.is_write && keys.len() > 1;
        let growth = padding + if is_copy && !is_moved { largest - smallest } else { 0 };
        if reply.max(padding) > LARGEST || growth > MOST_GROWTH - self.grown {
            return false;
        }
        call.reply_size = reply + padding;
        call.key_size = sizes().fold(0, u64::saturating_add);
        self.grown += growth;
        if call.is_write {
            self.note_write(call, &keys, if is_copy { largest } else { end_of_string }, is_copy);
        }
        true
    }

    fn size_of(&self, key: KeyId) -> u64 {
        let written = self.written[key.slot_among(SLOTS)].bytes;
        self.in_snapshot.get(&key).map_or(0, |size| size.bytes).max(written)
    }

    fn reply_from(&self, key: KeyId, call: &Call) -> u64 {
        let words = &call.request.0;
        let from_snapshot = self.in_snapshot.get(&key).map_or(0, |size| size.of_reply(words));
        // A write's reply is small, or is a value that the write takes away.
        let values = repeated_members(words).unwrap_or(u64::from(!call.is_write));
        let value = self.written[key.slot_among(SLOTS)].longest_value + 16;
        from_snapshot.max(values.saturating_mul(value))
    }

    /// Records a write, after which each of the `keys` has at least `least` bytes.
    fn note_write(&mut self, call: &Call, keys: &[KeyId], least: u64, is_copy: bool) {
        let lens = || call.request.0.iter().skip(2).map(|word| word.len() as u64);
        let mut longest = lens().max().unwrap_or(0);
        for key in keys.iter().filter(|_| is_copy) {
            longest = longest.max(self.written[key.slot_among(SLOTS)].longest_value);
        }
        // Each of several keys, as in MSET, gets one value.
        let added = if keys.len() > 1 { lens().max().unwrap_or(0) } else { lens().sum() };
        for &key in keys {
            let bytes = self.size_of(key).max(least) + added;
            let written = &mut self.written[key.slot_among(SLOTS)];
            *written = Written { bytes, longest_value: written.longest_value.max(longest) };
        }
    }
}

/// The length that a string must have for a write at an offset. 0 for any other call.
fn end_of_write(words: &[Vec<u8>]) -> u64 {
    let offset = |word: &[u8]| number(word).map_or(0, |it| it.max(0) as u64);
    match (&words[0][..], words.get(2)) {
        (b"SETRANGE", Some(word)) => offset(word),
        (b"SETBIT", Some(word)) => offset(word) / 8,
        (b"BITFIELD", _) => {
            let is_write = |it: &&[Vec<u8>]| {
                it[0].eq_ignore_ascii_case(b"SET") || it[0].eq_ignore_ascii_case(b"INCRBY")
            };
            // After a `#`, the offset counts fields of a type such as `u8`.
            let bits = |it: &[Vec<u8>]| match it[2].strip_prefix(b"#") {
                Some(fields) => offset(fields).saturating_mul(it[1].get(1..).map_or(0, offset)),
                None => offset(&it[2]),
            };
            words.windows(3).filter(is_write).map(bits).max().unwrap_or(0) / 8
        }
        _ => 0,
    }
}

#[test]
fn estimates_follow_the_writes_and_huge_calls_are_refused() {
    use crate::servers::client::Request;

    let snapshot = [(KeyId::of(0, b"bitmap"), KeySize { bytes: 30 << 20, len: 1 })].into();
    let mut growth = Growth::new(&snapshot);
    let mut admit = |line: &str| {
        let request = Request::new(&line.replace('X', &"x".repeat(1000)));
        let is_write = !["GET", "SRANDMEMBER", "MGET"].contains(&line.split(' ').next().unwrap());
        let mut call = Call { is_write, ..Call::new(0, request).unwrap() };
        growth.admit(&mut call).then_some(call.key_size)
    };
    assert_eq!(admit("SET a X"), Some(0));
    assert!(admit("COPY a b").is_some() && admit("GET b").unwrap() >= 1000);
    assert!(admit("SADD s X").is_some() && admit("SRANDMEMBER s -1000").is_some());
    assert_eq!(admit("SRANDMEMBER s -1000000"), None);
    assert_eq!(admit(&format!("MGET{}", " a".repeat(100_000))), None);
    assert_eq!(admit("SETRANGE c 536870000 x"), None);
    assert_eq!(admit("BITFIELD c GET u8 0 SET u8 #500000000 1"), None);
    assert!(admit("SETBIT bitmap 400000000 1").is_some());
    let admitted = (0..100).filter(|n| admit(&format!("SETRANGE d{n} 30000000 x")).is_some());
    assert!((30..36).contains(&admitted.count()));
}
