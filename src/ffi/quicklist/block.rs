//! A node's bytes: a block from the host, and a size that has the same type as the host's `sz`
//! field.

use core::mem::ManuallyDrop;
use core::{ptr, slice};

use super::format::{Format, Size};
use crate::ffi::handle::Handle;
use crate::host;
use crate::list::Buffer;
use crate::quicklist::Block;

/// An owned block, which is freed when this is dropped. Inside a node, these are the fields `entry`
/// and `sz`. With a 32-bit `sz` the struct is packed, because the node's bit fields follow it with
/// no padding.
#[cfg_attr(fact = "ziplist-nodes", repr(C, packed(4)))]
#[cfg_attr(not(fact = "ziplist-nodes"), repr(C))]
pub struct Owned {
    start: *mut u8,
    size: Size,
}

impl Owned {
    /// # Safety
    /// `start` is a block from the host with `size` initialised bytes, which nothing else will
    /// release. A [`Size`] can hold `size`.
    pub unsafe fn adopt(start: *mut u8, size: usize) -> Self {
        Self { start, size: size as Size }
    }

    pub fn into_raw(self) -> *mut u8 {
        ManuallyDrop::new(self).start
    }

    /// Runs `resize` on the block. Returns `None` without running it if `size` does not fit a
    /// [`Size`].
    #[inline(always)]
    fn resize(
        &mut self,
        size: usize,
        resize: impl FnOnce(&mut Handle<Format>) -> Option<()>,
    ) -> Option<()> {
        // SAFETY: the caller of `adopt` guaranteed a block from the host with this many bytes, and
        // `&mut self` shows that this is the only handle to it.
        let mut handle = unsafe { Handle::of_size(self.start, checked(size).map(|_| self.len())?) };
        let result = resize(&mut handle);
        (self.start, self.size) = (handle.start(), handle.bytes().len() as Size);
        result
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.size as _
    }
}

/// Returns `size`, or `None` if it does not fit a [`Size`].
#[inline(always)]
pub fn checked(size: usize) -> Option<usize> {
    (size as Size as u64 == size as u64).then_some(size)
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: the caller of `adopt` guaranteed a block from the host that nothing else
        // releases.
        unsafe { host::release(self.start) };
    }
}

impl Buffer for Owned {
    fn bytes(&self) -> &[u8] {
        // SAFETY: the caller of `adopt` guaranteed `size` initialised bytes, and every resize
        // updates `size`.
        unsafe { slice::from_raw_parts(self.start, self.len()) }
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        // SAFETY: the block has `size` initialised bytes, as in `bytes`, and this value owns it.
        unsafe { slice::from_raw_parts_mut(self.start, self.len()) }
    }

    fn grow(&mut self, size: usize) -> Option<()> {
        self.resize(size, |block| block.grow(size))
    }

    fn grow_into_spare(&mut self, size: usize) -> Option<()> {
        self.resize(size, |block| block.grow_into_spare(size))
    }

    fn insert_bytes(&mut self, at: usize, added: &[u8]) -> Option<()> {
        self.resize(self.len().checked_add(added.len())?, |block| block.insert_bytes(at, added))
    }

    fn shrink(&mut self, size: usize) {
        self.resize(0, |block| {
            block.shrink(size);
            Some(())
        });
    }
}

impl Block for Owned {
    fn zeroed(len: usize) -> Option<Self> {
        isize::try_from(checked(len)?).ok()?;
        let start = ptr::NonNull::new(host::allocate(len.max(1)))?.as_ptr();
        // SAFETY: the block is new, and has `len` bytes.
        unsafe {
            start.write_bytes(0, len);
            Some(Self::adopt(start, len))
        }
    }

    fn copy_of(bytes: &[u8]) -> Option<Self> {
        let len = checked(bytes.len())?;
        let start = Handle::<Format>::allocate(bytes, 1).ok()?;
        // SAFETY: the block is new, and holds those bytes.
        Some(unsafe { Self::adopt(start, len) })
    }

    /// Frees the old bytes first, as the C does, which lowers the peak of memory. That loses the
    /// value if the allocation fails, so it is done only if no failure handler could keep the
    /// program running.
    fn overwrite(&mut self, bytes: &[u8]) -> Option<()> {
        if !host::has_failure_handler() {
            *self = Self::zeroed(0)?;
            *self = Self::copy_of(bytes)?;
            return Some(());
        }
        self.resize_to_copy(bytes)
    }
}
