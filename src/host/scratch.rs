//! Memory from the host that lasts for one call.

use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;

pub struct Scratch<T: Copy>(NonNull<[T]>);

impl<T: Copy> Scratch<T> {
    /// Allocates `len` items, and makes each by calling `item` with its index. Returns `None` if
    /// there is no memory.
    pub fn from_fn(len: usize, mut item: impl FnMut(usize) -> T) -> Option<Self> {
        let size = core::alloc::Layout::array::<T>(len.max(1)).ok()?.size();
        let start = NonNull::new(super::allocate(size))?.cast::<T>();
        for index in 0..len {
            // SAFETY: the block has room for `len` items. `T` is only ever a byte or a `u64`, for
            // which any malloc's alignment is enough.
            unsafe { start.add(index).write(item(index)) };
        }
        Some(Self(NonNull::slice_from_raw_parts(start, len)))
    }
}

impl<T: Copy> Deref for Scratch<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: this value owns the block, and `from_fn` wrote every item.
        unsafe { self.0.as_ref() }
    }
}

impl<T: Copy> DerefMut for Scratch<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: this value owns the block, and `from_fn` wrote every item.
        unsafe { self.0.as_mut() }
    }
}

impl<T: Copy> Drop for Scratch<T> {
    fn drop(&mut self) {
        // SAFETY: the block came from the host, and is released only here.
        unsafe { super::release(self.0.as_ptr().cast()) };
    }
}
