//! Searching bytes for a pattern, many positions at a time. Knows nothing of either format.
//! Everything that is specific to a processor is here.

mod kernel;
#[forbid(unsafe_code)]
mod pattern;
mod prefetch;

pub use kernel::IS_VECTORISED;
pub use pattern::{Pattern, Scan};
pub use prefetch::prefetch;
