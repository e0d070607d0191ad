//! What the ziplist and the listpack have in common, and the operations that are written once for
//! both.
//!
//! A list in either format is a header, then entries, then an end marker. A format implements three
//! traits to be read: [`Codec`] decodes it, [`Quirks`] says how its C treats unusual lists, and
//! [`Clues`] lets it be searched quickly. `strategy` chooses among the ways to search.
//!
//! These terms are used here and in both formats:
//!
//! - An entry's *tag* is its encoding byte. With any length bytes after it, it gives the entry's
//!   size, so a walk forwards follows the tags.
//! - A *link* is a ziplist's prevlen or a listpack's backlen. It repeats an entry's size at the
//!   point where that entry ends, so a walk backwards follows the links.
//! - A *boundary* is an offset at which an entry or the end marker starts.
//! - An entry is *short* if its link takes one byte and its tag alone gives its size.
//! - A *spelling* is one of the valid encodings of a value or a link. The *usual* spellings are
//!   those that nearly all lists have, and that the inlined code handles.
//! - A *sound* list passes deep validation, and the public docs call it valid. An *odd* list has
//!   whole entries, but a wrong header field or an *early end marker*, which is one with more bytes
//!   after it. We must give the C's answers on both. Any other list is *damaged*.
//! - The *plain walk* decodes one entry after another, as the C does. The *fast paths* get the same
//!   answer sooner: see `lanes`, `stride`, `find_by_scan` and `sorted_set`.
//! - The *bound* of a fast path is the most work that it may do, relative to the C's walk.
//!   `strategy` explains why each has one.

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
pub mod metadata;
mod quirks;
pub mod random;
pub mod repr;
pub mod sorted_set;
mod strategy;
mod stride;
mod validate;
mod walk;
mod ways;

pub use blob::{Blob, UNKNOWN_COUNT, number_for_invalid_tag, write_count, write_size};
pub use clues::{Clues, WINDOW, Word};
pub use codec::{BY_BRANCHES, Codec, END_MARKER, NOT_IN_TABLE, Sizes, ends_at, sizes_by_link};
pub use edit::{Buffer, Edit, Encoded, Merged, checked_size, concatenate, move_gap};
pub use entry::{Entry, Opened};
pub use find::{Needle, Outcome, find_by_walk};
pub use quirks::Quirks;
pub use walk::{Walked, usual_next, usual_previous};
#[cfg(not(feature = "freestanding"))]
pub use ways::ByTags;
