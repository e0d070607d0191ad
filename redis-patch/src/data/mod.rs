//! Two servers that hold the operator's data, and whether they hold the same.

pub mod census;
mod fingerprint;
mod pair;
mod sample;

pub use fingerprint::{Likeness, settle_expiring_fields};
pub use pair::{Key, Pair};
pub use sample::Sample;
