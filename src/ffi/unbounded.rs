//! The reader for calls that carry no list pointer. It has no bound to check, which is why
//! every entry pointer is checked before it is handed out.

use core::marker::PhantomData;

use crate::list::Codec;
use crate::source::Source;
use crate::value::Value;

#[derive(Clone, Copy)]
pub struct Unbounded<'a> {
    base: *const u8,
    bytes: PhantomData<&'a [u8]>,
}

impl Unbounded<'_> {
    /// A source that has `entry` at offset 0.
    ///
    /// # Safety
    /// Condition 2, and `entry` is not NULL. The source may be used to decode that entry, and
    /// later ones only if the list is sound.
    #[inline(always)]
    pub unsafe fn at(entry: *const u8) -> Self {
        Self { base: entry, bytes: PhantomData }
    }
}

/// Gives `then` what `entry` holds, unless that is the end marker.
///
/// # Safety
/// Condition 2, and `entry` is not NULL.
#[inline(always)]
pub unsafe fn with_value<F: Codec, T>(entry: *const u8, then: impl Fn(Value) -> T) -> Option<T> {
    // SAFETY: the caller's conditions; only that entry is decoded.
    let source = unsafe { Unbounded::at(entry) };
    F::read_then(
        source,
        0,
        #[inline(always)]
        |_, value| Some(then(value)),
    )
}

impl<'a> Source<'a> for Unbounded<'a> {
    const IS_BOUNDED: bool = false;

    #[inline(always)]
    fn range(self, start: usize, end: usize) -> Option<&'a [u8]> {
        // SAFETY: a decoder reads its entry and at most a header's length before it, all of which
        // is in the list by the terms of `at`.
        Some(unsafe {
            core::slice::from_raw_parts(self.base.wrapping_add(start), end.wrapping_sub(start))
        })
    }

    fn byte(self, at: usize) -> Option<u8> {
        // SAFETY: as in `range`.
        Some(unsafe { self.base.add(at).read() })
    }

    fn reaches(self, _end: usize) -> bool {
        true
    }
}
