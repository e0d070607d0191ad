//! Rewrites a captured request, so that its effect does not depend on when it is replayed.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::measure::data::expiry::LATER;

/// A year, in seconds.
const LONG_LIFE: u64 = 365 * 24 * 3600;
/// This is above any Unix time in nanoseconds, which some applications use as stream IDs.
const HIGHEST_ID: u64 = 1 << 62;

/// Returns a stream ID that is higher than all earlier ones.
pub fn new_stream_id() -> Vec<u8> {
    static MADE: AtomicU64 = AtomicU64::new(1);
    format!("{HIGHEST_ID}-{}", MADE.fetch_add(1, Relaxed)).into()
}

/// Moves every expiry far into the future, and gives a stream's new entry an explicit ID, so that
/// both servers use the same one.
pub fn make_timeless(name: &str, words: &mut [Vec<u8>]) {
    match name {
        "EXPIRE" | "SETEX" | "HEXPIRE" => postpone(words.get_mut(2), b"EX"),
        "PEXPIRE" | "PSETEX" | "HPEXPIRE" => postpone(words.get_mut(2), b"PX"),
        "EXPIREAT" | "HEXPIREAT" => postpone(words.get_mut(2), b"EXAT"),
        "PEXPIREAT" | "HPEXPIREAT" => postpone(words.get_mut(2), b"PXAT"),
        "SET" => postpone_options(words, 3, 0),
        "GETEX" | "HGETEX" => postpone_options(words, 2, 1),
        "HSETEX" => postpone_options(words, 2, 2),
        "MSETEX" => {
            let pairs = words.get(1).and_then(|it| number(it)).unwrap_or(0).max(0) as usize;
            postpone_options(words, pairs.saturating_mul(2).saturating_add(2), 0);
        }
        "XADD" => replace_automatic_id(words),
        "XCLAIM" | "XAUTOCLAIM" => {
            words.iter_mut().skip(4).take(1).for_each(|idle| *idle = b"0".into())
        }
        _ => {}
    }
}

/// Postpones the expiry options from word `at` on. They may come before or after `FIELDS count
/// ...`, in which each field takes `words_per_field` words.
fn postpone_options(words: &mut [Vec<u8>], mut at: usize, words_per_field: usize) {
    while let Some(option) = words.get(at).map(|word| word.to_ascii_uppercase()) {
        let values = match &option[..] {
            b"FIELDS" => {
                let count = words.get(at + 1).and_then(|it| number(it)).unwrap_or(0);
                1 + count.clamp(0, words.len() as i64) as usize * words_per_field
            }
            b"EX" | b"PX" | b"EXAT" | b"PXAT" => {
                postpone(words.get_mut(at + 1), &option);
                1
            }
            b"IFEQ" | b"IFNE" | b"IFDEQ" | b"IFDNE" => 1,
            _ => 0,
        };
        at += 1 + values;
    }
}

/// Replaces XADD's `*` with an explicit ID. IDMP and IDMPAUTO allow only `*`, so a call with those
/// keeps it.
fn replace_automatic_id(words: &mut [Vec<u8>]) {
    let mut at = 2;
    while let Some(word) = words.get(at).map(|word| word.to_ascii_uppercase()) {
        let has_sign = words.get(at + 1).is_some_and(|next| next == b"~" || next == b"=");
        at += match &word[..] {
            b"NOMKSTREAM" | b"KEEPREF" | b"DELREF" | b"ACKED" => 1,
            b"MAXLEN" | b"MINID" | b"LIMIT" => 2 + usize::from(has_sign),
            b"*" => return words[at] = new_stream_id(),
            _ => return,
        };
    }
}

/// Moves an expiry far into the future. A time that is not positive is left alone, because it
/// deletes the key, or is refused, whenever it is replayed.
fn postpone(time: Option<&mut Vec<u8>>, unit: &[u8]) {
    if let Some(time) = time.filter(|time| number(time).is_some_and(|it| it > 0)) {
        *time = match unit {
            b"EX" => LONG_LIFE.to_string().into(),
            b"PX" => (1000 * LONG_LIFE).to_string().into(),
            b"EXAT" => LATER[..LATER.len() - 3].into(),
            _ => LATER.into(),
        };
    }
}

pub fn number(word: &[u8]) -> Option<i64> {
    std::str::from_utf8(word).ok()?.parse().ok()
}

#[test]
fn times_move_and_values_stay() {
    let rewritten = |line: &str| {
        let mut words = Vec::from_iter(line.split(' ').map(Vec::from));
        make_timeless(line.split(' ').next().unwrap(), &mut words);
        String::from_utf8(words.join(&b' ')).unwrap()
    };
    assert_eq!(rewritten("SET ex 5 NX px 30"), "SET ex 5 NX px 31536000000");
    assert_eq!(
        rewritten("HSETEX k EXAT 9 FIELDS 1 ex 5"),
        "HSETEX k EXAT 7258118400 FIELDS 1 ex 5"
    );
    assert_eq!(rewritten("HSETEX k FIELDS 1 px 5 PX 2"), "HSETEX k FIELDS 1 px 5 PX 31536000000");
    assert_eq!(rewritten("HGETEX k FIELDS 2 ex 5 EX 2"), "HGETEX k FIELDS 2 ex 5 EX 31536000");
    assert_eq!(rewritten("SET k v IFEQ ex EX 2"), "SET k v IFEQ ex EX 31536000");
    for unchanged in ["XADD s IDMPAUTO p * a 1", "XADD s MAXLEN 5 IDMP p i * a 1", "XADD s 5-1 a *"]
    {
        assert_eq!(rewritten(unchanged), unchanged);
    }
    assert_eq!(rewritten("MSETEX 1 ex 5 EX 5"), "MSETEX 1 ex 5 EX 31536000");
    assert_eq!(rewritten("EXPIRE k -1"), "EXPIRE k -1");
    assert_eq!(rewritten("EXPIRE"), "EXPIRE");
    let added = rewritten("XADD * MAXLEN ~ 5 * * *");
    assert!(added.starts_with("XADD * MAXLEN ~ 5 4611686018427387904-") && added.ends_with(" * *"));
}
