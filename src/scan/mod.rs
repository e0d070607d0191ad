//! Searching bytes for a pattern, many positions at a time. This module knows nothing of either
//! format.

mod kernel;
#[forbid(unsafe_code)]
mod pattern;

pub use kernel::{IS_VECTORISED, bits, first_hit};
pub use pattern::{Pattern, Probe, Scan};
