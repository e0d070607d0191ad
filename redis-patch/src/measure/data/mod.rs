//! Two servers that hold the operator's data, and whether they hold the same.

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
