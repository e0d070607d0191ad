//! Searching bytes for a pattern, many positions at a time. Knows nothing of either format.

mod kernel;
#[forbid(unsafe_code)]
mod pattern;

pub use kernel::IS_VECTORISED;
pub use pattern::{Pattern, Scan};
