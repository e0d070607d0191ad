//! Our quicklist beside that of Redis 7.0.15. `ZIPLIST_HOST` and `ZIPLIST_ORACLE` choose another
//! host to compare with: see build.rs.

mod api;
mod chain;
pub mod damage;
pub mod differential;
pub mod odd;
mod walk;

pub use api::{Api, Entry, HAS_ZIPLIST_NODES, NODE_FORMAT, ORACLE, OURS};
pub use chain::{BACKWARDS, Chain, FORWARDS, Node, with_threshold};
pub use walk::Walk;
