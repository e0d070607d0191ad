//! What the two formats have in common, and the operations written once over that.
//!
//! Both are a header, then entries, then an end marker. An entry's tag gives its size, which
//! leads forwards. A *link* (a ziplist's prevlen, a listpack's backlen) repeats that size where
//! the entry ends, which leads backwards.
//!
//! A format implements three traits: [`Codec`] to be read, [`Quirks`] to be read as its C reads
//! it, and [`Clues`] to be searched quickly. `strategy` chooses among the ways to search.

mod blob;
mod clues;
mod codec;
mod edit;
mod entry;
pub mod fast_path;
mod find;
mod find_by_scan;
mod index;
mod lanes;
mod quirks;
pub mod random;
pub mod repr;
pub mod sorted_set;
mod strategy;
mod stride;
pub mod tagged;
mod validate;
mod walk;
mod ways;

pub use blob::{Blob, UNKNOWN_COUNT, number_of_no_entry, write_count, write_size};
pub use clues::{Clues, WINDOW, Word};
pub use codec::{Codec, END_MARKER, STALL, Sizes, ends_at, sizes_by_link};
pub use edit::{Buffer, Edit, Encoded, Merged, checked_size, concatenate, move_gap};
pub use entry::{Entry, Opened};
pub use find::{Needle, Outcome, find_by_walk};
pub use quirks::Quirks;
pub use walk::{usual_next, usual_previous};
#[cfg(not(feature = "freestanding"))]
pub use ways::ByTags;
