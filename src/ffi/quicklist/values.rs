//! Helpers for the values that C passes to a quicklist and gets back from it.

use core::ffi::{c_longlong, c_void};

use super::deque::Deque;
use crate::error::Result;
use crate::ffi::arguments::text_of_any_size;
use crate::ffi::handle::copy_out;

/// The value that Redis stores in an integer out-parameter when the result is not an integer.
pub const NO_NUMBER: c_longlong = -123_456_789;

/// A value as C passes it.
#[derive(Clone, Copy)]
pub struct RawValue {
    pub start: *mut c_void,
    pub len: usize,
}

/// Runs `edit` with the bytes of a value. If `may_be_moved` is set, because the edit could move or
/// free those bytes, it gets a copy.
///
/// # Safety
/// The caller guarantees `readable-value`.
#[inline(always)]
pub unsafe fn with_text<T>(
    RawValue { start, len }: RawValue,
    may_be_moved: bool,
    edit: impl FnOnce(&[u8]) -> Result<T>,
) -> Result<T> {
    // SAFETY: the caller guarantees `readable-value`.
    let text = unsafe { text_of_any_size::<Deque>(start.cast(), len) };
    let copy = if may_be_moved { Some(copy_out(text)?) } else { None };
    edit(copy.as_deref().unwrap_or(text))
}
