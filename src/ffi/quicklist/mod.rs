//! The functions of quicklist.h. Besides the four conditions, they ask:
//!
//! 5. A *quicklist*, a *node* or an *iterator* came from this library, has not been released, and
//!    is not in use by another thread. No iterator outlives the node that it is on. One that has
//!    ended, or has made an insert or a replace, is on none, and may be released after its list.
//!    An *entry* is used only until its list is edited, or any of the list's iterators is moved
//!    or released. What it points at is only read.

// In the order of the header.
mod lists;

mod ends;

mod iterators;

mod middle;

#[cfg(not(fact = "no-bookmarks"))]
mod bookmarks;

// What some hosts have in place of a part of that header.
/// cbindgen:ignore
#[cfg(fact = "caller-owned-iterator")]
mod caller_owned;
/// cbindgen:ignore
#[cfg(any(fact = "alloc-size", fact = "cached-compare"))]
mod later;
/// cbindgen:ignore
#[cfg(fact = "ziplist-nodes")]
mod of_ziplists;

/// cbindgen:ignore
mod block;
/// cbindgen:ignore
mod chain;
/// cbindgen:ignore
mod fields;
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
pub use ends::*;
pub use iterators::*;
pub use lists::*;
pub use middle::*;
pub use walk::{quicklistEntry, quicklistIter};

use crate::host::refuse;

/// cbindgen:ignore
#[cfg(not(fact = "ziplist-nodes"))]
mod nodes {
    pub type Format = crate::ListpackFormat;
    /// The type of a node's `sz`, an entry's, and a stream's length.
    pub type Size = usize;
}

/// cbindgen:ignore
#[cfg(fact = "ziplist-nodes")]
mod nodes {
    pub type Format = crate::ZiplistFormat;
    pub type Size = u32;
}

use nodes::{Format, Size};

/// cbindgen:ignore
type Deque = crate::quicklist::Deque<chain::Linked>;

impl crate::error::Part for Deque {
    const NAME: &'static str = "quicklist";
}

/// # Safety
/// Condition 5, for as long as the result is used.
#[inline(always)]
unsafe fn open(list: *const quicklist) -> Deque {
    let Some(list) = core::ptr::NonNull::new(list.cast_mut()) else {
        refuse::<Deque>("the quicklist is NULL")
    };
    // SAFETY: condition 5.
    crate::quicklist::Deque(unsafe { chain::Linked::new(list) })
}
