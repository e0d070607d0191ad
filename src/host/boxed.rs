//! One value in a block from the host, which C may come to own.

use core::borrow::Borrow;
use core::mem::ManuallyDrop;
use core::ptr::NonNull;

pub struct Boxed<T>(NonNull<T>);

impl<T> Boxed<T> {
    /// `None` if there is no memory.
    #[inline]
    pub fn new(value: T) -> Option<Self> {
        const { assert!(align_of::<T>() <= align_of::<u64>()) };
        let block = NonNull::new(super::allocate(size_of::<T>()))?.cast();
        // SAFETY: the block is new and large enough, and any malloc aligns this far.
        unsafe { block.write(value) };
        Some(Self(block))
    }

    /// # Safety
    /// `block` came from [`Self::into_raw`], or the host has moved one that did. Nothing else owns it.
    #[inline]
    pub unsafe fn from_raw(block: NonNull<T>) -> Self {
        Self(block)
    }

    #[inline]
    pub fn get_mut(&mut self) -> &mut T {
        // SAFETY: the value is ours.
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
        // SAFETY: the value is ours.
        unsafe { self.0.as_ref() }
    }
}

impl<T> Drop for Boxed<T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the value and its block are ours, and are not used again.
        unsafe {
            self.0.drop_in_place();
            super::release(self.0.as_ptr().cast());
        }
    }
}
