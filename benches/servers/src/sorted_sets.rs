//! Sorted sets that the patched server keeps packed, beside the skip lists that stock has by default.

use crate::keys::{KeyType, Keys};
use crate::shape::Shape::{self, Constant, Fraction, Integer, Player, Rising, Snowflake};
use crate::table::Row;

/// As skip lists, they come to about 80 MB.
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
    ("ZADD, whole scores", WHOLE, 2, ADD),
    ("ZINCRBY, whole scores", WHOLE, 2, INCREMENT),
    ("ZINCRBY that changes no rank", WHOLE, 2, "ZINCRBY $key 1 $member"),
    ("ZREVRANK, whole scores", WHOLE, 2, RANK),
    ("ZREVRANGEBYSCORE of 20, whole scores", WHOLE, 2, RANGE),
    ("ZADD, fractions", FRACTIONS, 2, ADD),
    ("ZINCRBY, fractions", FRACTIONS, 2, INCREMENT),
    ("ZREVRANK, fractions", FRACTIONS, 2, RANK),
    ("ZREVRANGEBYSCORE of 20, fractions", FRACTIONS, 2, RANGE),
    ("ZCOUNT of half", RISING, 2, "ZCOUNT $key $low-score $high-score"),
    ("Append and trim", FEEDS, 4, "ZADD $key $rising $rising; ZREMRANGEBYRANK $key 0 0"),
    ("ZRANGEBYLEX of 10, among 8,000", NAMES, 2, "ZRANGEBYLEX $key $from-member + LIMIT 0 10"),
];
