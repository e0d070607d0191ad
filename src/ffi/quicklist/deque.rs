//! A quicklist that C owns, with the decisions of `crate::quicklist` on it.

use core::ptr::NonNull;

use super::chain::{Linked, quicklist};
use crate::host::refuse;

pub type Deque = crate::quicklist::Deque<Linked>;
pub type Cursor = crate::quicklist::Cursor<Linked>;

impl crate::error::Part for Deque {
    const NAME: &'static str = "quicklist";
}

/// # Safety
/// Condition 5, for as long as the result is used.
#[inline(always)]
pub unsafe fn open(list: *const quicklist) -> Deque {
    let Some(list) = NonNull::new(list.cast_mut()) else {
        refuse::<Deque>("the quicklist is NULL")
    };
    // SAFETY: condition 5.
    crate::quicklist::Deque(unsafe { Linked::new(list) })
}
