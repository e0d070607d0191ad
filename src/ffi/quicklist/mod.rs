//! The functions of quicklist.h. Besides the four conditions, they ask:
//!
//! 5. A *quicklist*, a *node* or an *iterator* came from this library, has not been released, and
//!    is not in use by another thread. No iterator outlives the node that it is on. One that has
//!    ended, or has made an insert or a replace, is on none, and may be released after its list.
//!    An *entry* is used only until its list is edited, or any of the list's iterators is moved
//!    or released. What it points at is only read.
//!
//! Other parts of a server read and move the structs, and may rely on these:
//!
//! - The list, each node and each node's bytes are separate blocks, with no spare capacity. Nothing
//!   else points at them between calls, so defragmentation can move them.
//! - Every field is up to date when a call returns. A raw node's `entry` is a bare listpack, which
//!   the server may take away before it releases the list.
//! - The only global is the threshold, so a list can be released on another thread.
//! - Several iterators may be open on a list, and may stay open across commands, as a module's does.
//! - `alloc_size` does not count an iterator's copy of a compressed node.
//! - An iterator that the caller owns holds our fields in its 40 bytes. On a 32-bit processor they
//!   do not fit, and are in a block that `quicklistResetIterator` frees.

// In the order of the header.
mod lists;

mod ends;

mod direction;

mod iterators;

mod middle;

#[cfg(not(fact = "no-bookmarks"))]
mod bookmarks;

// What some hosts have in place of a part of that header.
/// cbindgen:ignore
#[cfg(fact = "alloc-size")]
mod alloc_size;
/// cbindgen:ignore
#[cfg(fact = "cached-compare")]
mod cached_compare;
/// cbindgen:ignore
#[cfg(fact = "caller-owned-iterator")]
mod caller_owned;
/// cbindgen:ignore
#[cfg(fact = "ziplist-nodes")]
mod of_ziplists;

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
#[cfg(fact = "caller-owned-iterator")]
mod hidden_state;
/// cbindgen:ignore
mod node;
/// cbindgen:ignore
#[cfg(not(fact = "caller-owned-iterator"))]
mod shown_state;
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
