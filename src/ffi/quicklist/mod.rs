//! The functions of quicklist.h. `hosts` has the variants that only some hosts need.
//!
//! Other parts of a server read the structs and move them in memory, and may rely on the following:
//!
//! - The list, each node and each node's bytes are separate blocks, with no spare capacity. Nothing
//!   else points at them between calls, so defragmentation can move them.
//! - Every field is up to date when a call returns. The `entry` of a raw, packed node is an
//!   ordinary listpack, which the server may take for itself before it releases the list.
//! - The only global state is the packed threshold, so a list can be released on another thread.
//! - Several iterators may be open on a list, and may stay open across commands, as a module's
//!   does.
//! - `alloc_size` does not include an iterator's copy of a compressed node.
//! - If the caller provides an iterator's memory, our fields fit in its 40 bytes. On a 32-bit
//!   processor they do not fit, so they are in a block that `quicklistResetIterator` frees.

// The header declares the functions in the order of these modules. The blank lines stop rustfmt
// from sorting them.
mod lists;

mod ends;

mod direction;

mod iterators;

mod middle;

#[cfg(not(fact = "no-bookmarks"))]
mod bookmarks;

/// cbindgen:ignore
mod hosts;

/// cbindgen:ignore
mod block;
/// cbindgen:ignore
mod chain;
/// cbindgen:ignore
mod deque;
/// cbindgen:ignore
mod fields;
/// cbindgen:ignore
mod format;
/// cbindgen:ignore
#[cfg(not(fact = "caller-owned-iterator"))]
mod iterator_state;
/// cbindgen:ignore
mod node;
/// cbindgen:ignore
mod threshold;
/// cbindgen:ignore
mod values;
/// cbindgen:ignore
mod walk;

#[cfg(not(fact = "no-bookmarks"))]
pub use bookmarks::*;
pub use chain::{quicklist, quicklistBookmark, quicklistNode};
pub use direction::*;
pub use ends::*;
pub use iterators::*;
pub use lists::*;
pub use middle::*;
pub use walk::{quicklistEntry, quicklistIter};
