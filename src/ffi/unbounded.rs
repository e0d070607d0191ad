//! The [`Source`] for calls that get an entry without its list, such as `ziplistGet`. It has no
//! bounds to check against, which is why every entry pointer is checked before it is given to C.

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
    /// Makes a source in which `entry` is at offset 0.
    ///
    /// # Safety
    /// The caller guarantees `checked-entry`, and that `entry` is not NULL. The source may be used
    /// to decode that entry, and later ones only if the list is sound.
    #[inline(always)]
    pub unsafe fn at(entry: *const u8) -> Self {
        Self { base: entry, bytes: PhantomData }
    }
}

/// Calls `then` with the value of `entry`. Returns `None` if no value is there, as at the end
/// marker.
///
/// # Safety
/// The caller guarantees `checked-entry`, and that `entry` is not NULL.
#[inline(always)]
pub unsafe fn with_value<F: Codec, T>(entry: *const u8, then: impl Fn(Value) -> T) -> Option<T> {
    // SAFETY: the caller guarantees `checked-entry` and that `entry` is not NULL. Only that entry
    // is decoded.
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
        // SAFETY: a decoder reads only its entry, and before that at most as many bytes as a header
        // has. The caller of `Unbounded::at` guarantees that all of those are in the list.
        Some(unsafe {
            core::slice::from_raw_parts(self.base.wrapping_add(start), end.wrapping_sub(start))
        })
    }

    fn byte(self, at: usize) -> Option<u8> {
        // SAFETY: a decoder asks only for bytes of its entry, which the caller of `Unbounded::at`
        // guarantees to be in the list.
        Some(unsafe { self.base.add(at).read() })
    }

    fn reaches(self, _end: usize) -> bool {
        true
    }
}
