//! Values on their way in and out.

use core::ffi::{c_longlong, c_void};

use super::deque::Deque;
use crate::error::Result;
use crate::ffi::arguments::text_of_any_size;
use crate::ffi::handle::copy_out;

/// What Redis leaves in an integer that is not part of the answer.
pub const NO_NUMBER: c_longlong = -123_456_789;

/// Runs `edit` on a value or, if that `is_near` enough to be moved by it, on a copy.
///
/// # Safety
/// Condition 3.
#[inline(always)]
pub unsafe fn with_text<T>(
    (start, len): (*mut c_void, usize),
    is_near: bool,
    edit: impl FnOnce(&[u8]) -> Result<T>,
) -> Result<T> {
    // SAFETY: condition 3.
    let text = unsafe { text_of_any_size::<Deque>(start.cast(), len) };
    let copy = if is_near { Some(copy_out(text)?) } else { None };
    edit(copy.as_deref().unwrap_or(text))
}
