//! Checking bytes from outside, which both formats export under their own names.

use core::ffi::{c_char, c_int, c_uint};
use core::{ptr, slice};

use super::arguments::write_if_wanted;
use crate::error::{ErrorKind, Result};
use crate::list::{Blob, Codec};

/// How much of a list is validated, and whether it may have metadata entries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    Header,
    Entries,
    EntriesOrMetadata,
}

impl Depth {
    pub fn given(deep: c_int) -> Self {
        if deep == 0 { Self::Header } else { Self::Entries }
    }
}

/// Shallow validation of bytes that nothing is known about.
///
/// # Safety
/// `start` is NULL, or is readable for `size` bytes.
#[inline(always)]
unsafe fn open<'a, F: Codec>(start: *const u8, size: usize) -> Result<Blob<'a, F>> {
    if start.is_null() {
        return Err(ErrorKind::TooShort.at(0));
    }
    if size > (u32::MAX as usize).min(isize::MAX as usize) {
        return Err(ErrorKind::WrongSize.at(0));
    }
    // SAFETY: `start` is not NULL, so the caller guarantees that `size` bytes are readable.
    Blob::with_sound_header(unsafe { slice::from_raw_parts(start, size) })
}

/// Validates a list, and returns 1 if it is sound. In a deep validation, `accept` is called with
/// each entry and the header's count, and can fail the validation by returning 0.
///
/// # Safety
/// `start` is NULL, or is readable for `size` bytes.
pub unsafe fn validate<F: Codec>(
    start: *mut u8,
    size: usize,
    depth: Depth,
    accept: Option<impl Fn(*mut u8, c_uint) -> c_int>,
) -> c_int {
    // SAFETY: the caller guarantees that `start` is NULL or readable for `size` bytes.
    let Ok(blob) = (unsafe { open::<F>(start, size) }) else { return 0 };
    let count = blob.stored_count() as c_uint;
    let allows_metadata = depth == Depth::EntriesOrMetadata;
    let is_sound = match accept {
        _ if depth == Depth::Header => true,
        None => {
            blob.validate().is_ok()
                || allows_metadata && blob.validate_each(allows_metadata, |_| true).is_ok()
        }
        Some(accept) => {
            matches!(
                blob.validate_each(allows_metadata, |at| accept(start.wrapping_add(at), count)
                    != 0),
                Ok(Some(_))
            )
        }
    };
    is_sound.into()
}

/// Validates a list deeply. Returns the description of the first fault, or NULL if there is none.
///
/// # Safety
/// `start` is NULL, or is readable for `size` bytes. The caller guarantees `valid-pointers` for
/// `offset`, which may be NULL.
pub unsafe fn diagnose<F: Codec>(
    start: *const u8,
    size: usize,
    offset: *mut usize,
) -> *const c_char {
    // SAFETY: the caller guarantees that `start` is NULL or readable for `size` bytes.
    let opened = unsafe { open::<F>(start, size) };
    let Err(error) = opened.and_then(|blob| blob.validate()) else { return ptr::null() };
    // SAFETY: the caller guarantees `valid-pointers`.
    unsafe { write_if_wanted(offset, error.offset()) };
    error.kind().description().as_ptr()
}
