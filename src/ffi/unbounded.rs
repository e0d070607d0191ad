//! The reader for calls that carry no list pointer. It has no bound to check, which is why
//! every entry pointer is checked before it is handed out.

use core::marker::PhantomData;

use crate::bytes::Source;
use crate::error::Result;
use crate::list::Codec;
use crate::value::Value;

#[derive(Clone, Copy)]
pub struct Unbounded<'a> {
    base: *const u8,
    bytes: PhantomData<&'a [u8]>,
}

impl Unbounded<'_> {
    /// A source that has `entry` at offset `F::HEADER_LEN`, as if it were a list's first.
    ///
    /// # Safety
    /// Condition 2, and `entry` is not NULL. The source may be used to decode that entry, and
    /// later ones only if the list is sound.
    #[inline(always)]
    pub unsafe fn before<F: Codec>(entry: *const u8) -> Self {
        Self { base: entry.wrapping_sub(F::HEADER_LEN), bytes: PhantomData }
    }
}

/// What `entry` holds. The end marker is an error.
///
/// # Safety
/// Condition 2, and `entry` is not NULL.
pub unsafe fn value_at<'a, F: Codec>(entry: *const u8) -> Result<Value<'a>> {
    // SAFETY: the caller's conditions; only that entry is decoded.
    let source = unsafe { Unbounded::before::<F>(entry) };
    Ok(F::value(source, &F::decode(source, F::HEADER_LEN)?))
}

impl<'a> Source<'a> for Unbounded<'a> {
    fn range(self, start: usize, end: usize) -> Option<&'a [u8]> {
        // SAFETY: a decoder reads its entry, at most a header's length before it and one byte
        // after it, all of which is in the list by the terms of `before`.
        Some(unsafe { core::slice::from_raw_parts(self.base.add(start), end - start) })
    }

    fn byte(self, at: usize) -> Option<u8> {
        // SAFETY: as in `range`.
        Some(unsafe { self.base.add(at).read() })
    }

    fn start(self) -> *const u8 {
        self.base
    }

    fn reaches(self, _end: usize) -> bool {
        true
    }
}
