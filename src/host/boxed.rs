//! A `Box` on the host's allocator, for values that C code may come to own.

use core::borrow::Borrow;
use core::mem::ManuallyDrop;
use core::ptr::NonNull;

pub struct Boxed<T>(NonNull<T>);

impl<T> Boxed<T> {
    /// Moves `value` into a new block. Returns `None` if there is no memory.
    #[inline]
    pub fn new(value: T) -> Option<Self> {
        const { assert!(align_of::<T>() <= align_of::<u64>()) };
        let block = NonNull::new(super::allocate(size_of::<T>()))?.cast();
        // SAFETY: the block is new and large enough. `T` needs no more alignment than a `u64`,
        // which any malloc gives.
        unsafe { block.write(value) };
        Some(Self(block))
    }

    /// # Safety
    /// `block` came from [`Self::into_raw`], or is a copy to which the host has moved such a block.
    /// Nothing else owns it.
    #[inline]
    pub unsafe fn from_raw(block: NonNull<T>) -> Self {
        Self(block)
    }

    #[inline]
    pub fn get_mut(&mut self) -> &mut T {
        // SAFETY: this box owns the value, which `new` initialised.
        unsafe { self.0.as_mut() }
    }

    #[inline]
    pub fn into_raw(self) -> NonNull<T> {
        ManuallyDrop::new(self).0
    }
}

impl<T> Borrow<T> for Boxed<T> {
    #[inline]
    fn borrow(&self) -> &T {
        // SAFETY: this box owns the value, which `new` initialised.
        unsafe { self.0.as_ref() }
    }
}

impl<T> Drop for Boxed<T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this box owns the value and its block, and neither is used again.
        unsafe {
            self.0.drop_in_place();
            super::release(self.0.as_ptr().cast());
        }
    }
}
