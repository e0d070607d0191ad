//! Our quicklist beside that of Redis 7.0.15 or, with the `later-host` feature, of 8.0.2.

mod api;
mod chain;
pub mod damage;
pub mod differential;
pub mod odd;

pub use api::{Api, Entry, ORACLE, OURS};
pub use chain::{BACKWARDS, Chain, FORWARDS, Node, Walk, with_threshold};
