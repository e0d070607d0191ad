//! Our quicklist beside that of Redis 7.0.15 or, with the `later-host` feature, of 8.0.2.
//! `ZIPLIST_HOST` and `ZIPLIST_ORACLE` choose any other: see build.rs.

mod api;
mod chain;
pub mod damage;
pub mod differential;
pub mod odd;
mod walk;

pub use api::{Api, Entry, HAS_ZIPLIST_NODES, NODE_FORMAT, ORACLE, OURS};
pub use chain::{BACKWARDS, Chain, FORWARDS, Node, with_threshold};
pub use walk::Walk;
