//! Compares two replies, ignoring whatever depends on chance or on the clock.

use ziplist_rs::servers::client::{Request, preview};

/// The fields of DEBUG OBJECT that describe storage. The others, to which forks add their own,
/// are addresses and clock readings.
const STORAGE_FIELDS: [&[u8]; 4] = [b"refcount:", b"encoding:", b"serializedlength:", b"ql_"];

/// Describes the first difference that matters, or returns `None` if there is none.
pub fn difference(request: &Request, stock: &[u8], patched: &[u8]) -> Option<String> {
    if stock == patched {
        return None;
    }
    let [stock, patched] = [stock, patched].map(|reply| comparable(request, reply));
    if stock == patched {
        return None;
    }
    let same = stock.iter().zip(&patched).take_while(|(a, b)| a == b).count();
    let [stock, patched] =
        [stock, patched].map(|reply| preview(&reply[same.saturating_sub(20)..], 120));
    Some(format!("{request} differs:\n  stock   {stock}\n  patched {patched}"))
}

fn comparable(request: &Request, reply: &[u8]) -> Vec<u8> {
    let mut lines: Vec<_> = reply.split(|&byte| byte == b'\n').collect();
    match request.words()[..] {
        [b"SMEMBERS" | b"SINTER", ..] | [b"HRANDFIELD" | b"SRANDMEMBER", _, b"5000", ..] => {
            lines.sort()
        }
        [b"HRANDFIELD" | b"SRANDMEMBER" | b"ZRANDMEMBER", ..] => lines.truncate(1),
        [b"DEBUG", b"OBJECT", ..] if !reply.starts_with(b"-") => {
            let counts = |field: &&[u8]| STORAGE_FIELDS.iter().any(|name| field.starts_with(name));
            lines = reply.split(u8::is_ascii_whitespace).filter(counts).collect();
        }
        _ => {}
    }
    lines.join(&b'\n')
}

#[cfg(test)]
mod tests {
    use super::*;

    fn between(request: &str, stock: &str, patched: &str) -> Option<String> {
        difference(&Request::new(request), stock.as_bytes(), patched.as_bytes())
    }

    fn object(clock: u32) -> String {
        format!(
            "+Value at:{clock:#x} refcount:1 encoding:quicklist serializedlength:90 lru:{clock} \
             lru_seconds_idle:0 lfu_freq:{} lfu_access_time_minutes:{} ql_nodes:3\r\n",
            clock & 0xff,
            clock >> 8
        )
    }

    #[test]
    fn a_tick_of_the_clock_is_no_difference() {
        assert_eq!(between("DEBUG OBJECT key", &object(255), &object(256)), None);
    }

    #[test]
    fn a_difference_in_storage_is_shown() {
        for (field, other) in [
            ("refcount:1", "refcount:2"),
            ("encoding:quicklist", "encoding:listpack"),
            ("serializedlength:90", "serializedlength:91"),
            ("ql_nodes:3", "ql_nodes:4"),
        ] {
            let patched = object(256).replace(field, other);
            let shown = between("DEBUG OBJECT key", &object(255), &patched).expect(field);
            assert!(shown.contains(field) && shown.contains(other), "{shown}");
            assert!(!shown.contains("lru"), "{shown}");
        }
    }

    #[test]
    fn errors_are_compared_whole() {
        assert!(between("DEBUG OBJECT key", "-ERR one\r\n", "-ERR another\r\n").is_some());
    }

    #[test]
    fn order_counts_except_in_a_set() {
        let [forward, backward] = ["*2\r\n+a\r\n+b\r\n", "*2\r\n+b\r\n+a\r\n"];
        assert_eq!(between("SMEMBERS key", forward, backward), None);
        assert!(between("SMEMBERS key", forward, "*2\r\n+a\r\n+c\r\n").is_some());
        assert!(between("LRANGE key 0 -1", forward, backward).is_some());
    }
}
