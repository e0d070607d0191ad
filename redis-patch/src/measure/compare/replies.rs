//! Whether two replies to one request are both right, though their bytes differ.

use crate::measure::traffic::command::{Command, Replies};
use crate::servers::client::{Reply, Request};

/// `None` if the request's replies cannot be compared at all.
pub fn way_to_compare(request: &Request) -> Option<Replies> {
    let command = Command::named(&String::from_utf8_lossy(&request.0[0]))?;
    let has = |option: &[u8]| request.0.iter().skip(2).any(|it| it.eq_ignore_ascii_case(option));
    match command.replies {
        Replies::Unpredictable => None,
        // A cursor means another place in each process.
        Replies::Page if request.0.get(2).is_some_and(|cursor| cursor != b"0") => None,
        // Ties come in a hash table's order, and a claimed entry comes with its idle time.
        _ if command.name.starts_with("SORT") && has(b"BY") => None,
        _ if command.name == "XREADGROUP" && has(b"CLAIM") => None,
        way => Some(way),
    }
}

/// The replies are as they were sent. A broken server's may not even parse.
pub fn agree(request: &Request, stock: &[u8], patched: &[u8]) -> bool {
    let Some(way) = way_to_compare(request).filter(|_| stock != patched) else { return true };
    let [Ok(stock), Ok(patched)] = [stock, patched].map(|mut reply| Reply::read(&mut reply)) else {
        return false;
    };
    // A hash's fields keep their values.
    let width = if matches!(&request.0[0][..], b"HGETALL" | b"ZSCAN") { 2 } else { 1 };
    let sorted = |reply: &Reply| {
        let mut items = Vec::from_iter(reply.items().chunks(width).map(<[Reply]>::to_vec));
        items.sort();
        items
    };
    match (way, stock.items(), patched.items()) {
        (Replies::InAnyOrder, [_, ..], _) => sorted(&stock) == sorted(&patched),
        // A scan of a hash table may not finish at once.
        (Replies::Page, [cursor, page], [other_cursor, other_page]) => {
            [cursor, other_cursor].iter().any(|it| it.bytes() != b"0")
                || sorted(page) == sorted(other_page)
        }
        _ => false,
    }
}

#[test]
fn only_what_chance_decides_may_differ() {
    let array = |items: &str| {
        let items = Vec::from_iter(items.split(' ').map(|it| format!("+{it}\r\n")));
        format!("*{}\r\n{}", items.len(), items.concat())
    };
    let agrees = |request, stock: &str, patched: &str| {
        agree(&Request::new(request), stock.as_bytes(), patched.as_bytes())
    };
    assert!(agrees("HGETALL k", &array("a 1 b 2"), &array("b 2 a 1")));
    assert!(!agrees("HGETALL k", &array("a 1 b 2"), &array("a 2 b 1")));
    assert!(!agrees("LRANGE k 0 -1", &array("a b"), &array("b a")));
    assert!(!agrees("SMEMBERS k", ":1\r\n", ":2\r\n"));
    assert!(!agrees("SMEMBERS k", &array("a"), "*2\r\n+a\r\n"));
    assert!(agrees("SRANDMEMBER k", "+a\r\n", "+b\r\n"));
    let page = |cursor, items| format!("*2\r\n+{cursor}\r\n{}", array(items));
    assert!(!agrees("SSCAN k 0", &page(0, "a"), &page(0, "b")));
    assert!(agrees("SSCAN k 0", &page(4, "a"), &page(0, "b")));
    assert!(agrees("SSCAN k 4", &page(0, "a"), &page(0, "b")));
}
