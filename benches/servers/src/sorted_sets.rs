//! Compares large sorted sets that the patched server keeps packed with the skip lists that stock
//! uses for them by default.

use crate::keys::{KeyType, Keys};
use crate::shape::Shape::{self, Constant, Fraction, Integer, Player, Rising, Snowflake};
use crate::table::{Row, row};

/// Enough sorted sets of that size to take about 80 MB as skip lists.
const fn sets(size: usize, member: Shape, score: Shape) -> Keys {
    let keys = Keys::new(KeyType::SortedSet, size, member, score);
    Keys { count: 1_024_000 / size, is_packed_in_stock: false, ..keys }
}

const WHOLE: Keys = sets(1024, Player, Integer);
const FRACTIONS: Keys = sets(1024, Player, Fraction);
const RISING: Keys = sets(1024, Player, Rising);
const FEEDS: Keys = sets(1024, Snowflake, Snowflake);
const NAMES: Keys = sets(8000, Player, Constant("0"));

const ADD: &str = "ZADD $key $any-score $member";
const INCREMENT: &str = "ZINCRBY $key $index $member";
const RANK: &str = "ZREVRANK $key $member";
const RANGE: &str = "ZREVRANGEBYSCORE $key $any-score -inf LIMIT 0 20";

pub const ROWS: &[Row] = &[
    row("ZADD, whole scores", WHOLE, 2, ADD),
    row("ZINCRBY, whole scores", WHOLE, 2, INCREMENT),
    row("ZINCRBY that changes no rank", WHOLE, 2, "ZINCRBY $key 1 $member"),
    row("ZREVRANK, whole scores", WHOLE, 2, RANK),
    row("ZREVRANGEBYSCORE of 20, whole scores", WHOLE, 2, RANGE),
    row("ZADD, fractions", FRACTIONS, 2, ADD),
    row("ZINCRBY, fractions", FRACTIONS, 2, INCREMENT),
    row("ZREVRANK, fractions", FRACTIONS, 2, RANK),
    row("ZREVRANGEBYSCORE of 20, fractions", FRACTIONS, 2, RANGE),
    row("ZCOUNT of half", RISING, 2, "ZCOUNT $key $low-score $high-score"),
    row("Append and trim", FEEDS, 4, "ZADD $key $rising $rising; ZREMRANGEBYRANK $key 0 0"),
    row("ZRANGEBYLEX of 10, among 8,000", NAMES, 2, "ZRANGEBYLEX $key $from-member + LIMIT 0 10"),
];
