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

mod bookmarks;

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

pub use bookmarks::*;
pub use chain::{quicklist, quicklistBookmark, quicklistNode};
pub use ends::*;
pub use iterators::*;
pub use lists::*;
pub use middle::*;

use crate::host::refuse;
use crate::listpack::ListpackFormat as Format;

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
