//! Holds the operator's data in two servers, and checks that both have the same.

pub mod census;
pub mod encoding;
pub mod expiry;
mod fingerprint;
mod order;
mod pair;
mod sample;
mod scan;

pub use fingerprint::{Comparison, Fingerprint};
pub use pair::{Key, Memory, Pair};
pub use sample::Sample;
