//! Memory from the host that lasts for one call.

use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;

pub struct Scratch<T: Copy>(NonNull<[T]>);

impl<T: Copy> Scratch<T> {
    /// `len` items, each made from its index. `None` if there is no memory.
    pub fn from_fn(len: usize, mut item: impl FnMut(usize) -> T) -> Option<Self> {
        let size = core::alloc::Layout::array::<T>(len.max(1)).ok()?.size();
        let start = NonNull::new(super::allocate(size))?.cast::<T>();
        for index in 0..len {
            // SAFETY: the block holds `len` items, and malloc aligns for the integers kept here.
            unsafe { start.add(index).write(item(index)) };
        }
        Some(Self(NonNull::slice_from_raw_parts(start, len)))
    }
}

impl<T: Copy> Deref for Scratch<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: the block is ours, and `from_fn` wrote every item.
        unsafe { self.0.as_ref() }
    }
}

impl<T: Copy> DerefMut for Scratch<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`.
        unsafe { self.0.as_mut() }
    }
}

impl<T: Copy> Drop for Scratch<T> {
    fn drop(&mut self) {
        // SAFETY: the block came from the host, and is released only here.
        unsafe { super::release(self.0.as_ptr().cast()) };
    }
}
