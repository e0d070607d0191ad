//! Opens a quicklist that C owns, so that the operations of `crate::quicklist` can be used on it.

use core::ptr::NonNull;

use super::chain::{Linked, quicklist};
use crate::host::refuse;

pub type Deque = crate::quicklist::Deque<Linked>;
pub type Cursor = crate::quicklist::Cursor<Linked>;

impl crate::error::Part for Deque {
    const NAME: &'static str = "quicklist";
}

/// # Safety
/// The caller guarantees `live-quicklist`, for as long as the result is used.
#[inline(always)]
pub unsafe fn open(list: *const quicklist) -> Deque {
    let Some(list) = NonNull::new(list.cast_mut()) else {
        refuse::<Deque>("the quicklist is NULL")
    };
    // SAFETY: the caller guarantees `live-quicklist`.
    crate::quicklist::Deque { chain: unsafe { Linked::new(list) } }
}
