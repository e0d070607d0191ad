//! [`Handle`]: a list that C owns, presented as bytes that safe code can read and resize.

use core::marker::PhantomData;
use core::{ptr, slice};

use crate::error::{ErrorKind, Result};
use crate::host::{self, OrReport, Scratch, refuse};
use crate::list::{Blob, Buffer, Codec, Entry};
use crate::value::Value;

/// A pointer to a list, and its size. All `size` bytes are initialised.
pub struct Handle<F> {
    start: *mut u8,
    size: usize,
    format: PhantomData<F>,
}

impl<F: Codec> Handle<F> {
    /// # Safety
    /// The caller guarantees `valid-list` for as long as the handle lives. Resizing the list,
    /// releasing it and asking for its usable size all count as edits. Before any write through the
    /// handle, no other thread may be using the list.
    #[inline(always)]
    pub unsafe fn new(start: *mut u8) -> Self {
        // SAFETY: the caller guarantees `valid-list`.
        let list = unsafe { Self::try_new(start) };
        list.unwrap_or_else(|| refuse::<F>("the list is NULL, or claims more than memory can hold"))
    }

    /// # Safety
    /// The caller guarantees `valid-list`, as for [`Self::new`].
    pub unsafe fn try_new(start: *mut u8) -> Option<Self> {
        // SAFETY: by `valid-list`, `start` is NULL or a list, whose first four bytes are its size.
        let size = u32::from_le_bytes(*unsafe { start.cast::<[u8; 4]>().as_ref() }?) as usize;
        (size <= isize::MAX as usize).then_some(Self { start, size, format: PhantomData })
    }

    /// # Safety
    /// The caller guarantees `valid-list`, as for [`Self::new`], but for `size` bytes whatever the
    /// header says.
    pub unsafe fn of_size(start: *mut u8, size: usize) -> Self {
        Self { start, size, format: PhantomData }
    }

    /// Allocates a block of at least `capacity` bytes, and copies `bytes` into it.
    pub fn allocate(bytes: &[u8], capacity: usize) -> Result<*mut u8> {
        let block = host::allocate(capacity.max(bytes.len()));
        if block.is_null() {
            return Err(ErrorKind::OutOfMemory.at(0));
        }
        // SAFETY: the block is new and large enough.
        unsafe { block.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        Ok(block)
    }

    /// Frees the list.
    pub fn release(self) {
        // SAFETY: by `valid-list`, a list that is released is a block from the host. This consumes
        // the handle.
        unsafe { host::release(self.start) };
    }

    pub fn start(&self) -> *mut u8 {
        self.start
    }

    pub fn blob(&self) -> Blob<'_, F> {
        Blob::new(self.bytes()).or_report::<F>()
    }

    /// Returns the offset of the entry pointer `cursor`. Reports a failure unless it lies between
    /// the first entry and the end marker, inclusive.
    pub fn offset_of(&self, cursor: *const u8) -> usize {
        let at = cursor.addr().wrapping_sub(self.start.addr());
        if at.wrapping_sub(F::HEADER_LEN) > self.blob().end() - F::HEADER_LEN {
            refuse::<F>("the entry pointer is NULL or outside its list");
        }
        at
    }

    pub fn cursor_at(&self, at: usize) -> *mut u8 {
        self.start.wrapping_add(at)
    }

    /// Returns a pointer to the entry that `look` finds, or NULL if it finds none. An error is
    /// reported.
    pub fn locate(&self, look: impl FnOnce(Blob<F>) -> Result<Option<Entry>>) -> *mut u8 {
        look(self.blob()).or_report::<F>().map_or(ptr::null_mut(), |entry| self.cursor_at(entry.at))
    }

    /// Runs `edit` with the given text as its value. If the text points into this list, where the
    /// edit could move it, it is copied first.
    ///
    /// # Safety
    /// The caller guarantees `readable-value`.
    pub unsafe fn edit_with_text(
        &mut self,
        text: *const u8,
        len: u32,
        edit: impl FnOnce(&mut Self, Value) -> Result<()>,
    ) -> Result<()> {
        // SAFETY: the caller guarantees `readable-value`. The slice is used during the edit only if
        // it lies outside the list.
        let text = unsafe { super::arguments::text::<F>(text, len) };
        let copy = if self.holds(text.as_ptr()) { Some(copy_out(text)?) } else { None };
        edit(self, Value::Bytes(copy.as_deref().unwrap_or(text)))
    }

    pub fn holds(&self, address: *const u8) -> bool {
        address.addr().wrapping_sub(self.start.addr()) < self.size
    }

    pub fn usable_size(&self) -> usize {
        // SAFETY: by `valid-list`, a list that is being edited is a block from the host.
        unsafe { host::usable_size(self.start) }
    }

    /// Reallocates the block to the list's exact size. Returns false if the allocator refuses, and
    /// the old block then stays valid.
    pub fn shrink_to_fit(&mut self) -> bool {
        self.reallocate(0)
    }

    /// Resizes the block to `capacity` bytes, or to the list's size if that is more. Returns
    /// whether the allocator agreed.
    fn reallocate(&mut self, capacity: usize) -> bool {
        // SAFETY: by `valid-list`, the list is a block from the host, and `&mut self` shows that no
        // slice of it is alive. The size is never 0, which would free the block.
        let block = unsafe { host::reallocate(self.start, capacity.max(self.size).max(1)) };
        if !block.is_null() {
            self.start = block;
        }
        !block.is_null()
    }

    /// # Safety
    /// The block has at least `capacity` bytes.
    #[inline(always)]
    unsafe fn grow_within(&mut self, size: usize, capacity: usize) -> Option<()> {
        let added = size.checked_sub(self.size).filter(|_| size <= isize::MAX as usize)?;
        (size <= capacity || self.reallocate(size)).then(|| {
            // SAFETY: the block has room for `size` bytes. The new ones are zeroed because a slice
            // may not cover uninitialised bytes.
            unsafe { self.start.add(self.size).write_bytes(0, added) };
            self.size = size;
        })
    }
}

#[cold]
pub fn copy_out(text: &[u8]) -> Result<Scratch<u8>> {
    Scratch::from_fn(text.len(), |index| text[index]).ok_or_else(|| ErrorKind::OutOfMemory.at(0))
}

impl<F: Codec> Buffer for Handle<F> {
    fn bytes(&self) -> &[u8] {
        // SAFETY: by `valid-list`, the list had `size` bytes when the handle was made, and every
        // resize updates `size`.
        unsafe { slice::from_raw_parts(self.start, self.size) }
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        // SAFETY: the list has `size` bytes, as in `bytes`, and by `valid-list` no other thread is
        // using it.
        unsafe { slice::from_raw_parts_mut(self.start, self.size) }
    }

    fn grow(&mut self, size: usize) -> Option<()> {
        // SAFETY: every block has at least 0 bytes.
        unsafe { self.grow_within(size, 0) }
    }

    fn grow_into_spare(&mut self, size: usize) -> Option<()> {
        // SAFETY: the block has as many bytes as the allocator reports for it.
        unsafe { self.grow_within(size, self.usable_size()) }
    }

    fn insert_bytes(&mut self, at: usize, added: &[u8]) -> Option<()> {
        let moved = self.size.checked_sub(at)?;
        let size =
            self.size.checked_add(added.len()).filter(|&size| size <= isize::MAX as usize)?;
        self.reallocate(size).then(|| {
            // SAFETY: the block has room for `size` bytes, and every new byte is written. `added`
            // cannot be a slice of the list, because `self` is borrowed mutably.
            unsafe {
                let place = self.start.add(at);
                place.copy_to(place.add(added.len()), moved);
                place.copy_from_nonoverlapping(added.as_ptr(), added.len());
            }
            self.size = size;
        })
    }

    /// If the allocator refuses to shrink the block, the list stays in the larger one, which is
    /// harmless.
    fn shrink(&mut self, size: usize) {
        self.size = self.size.min(size);
        self.shrink_to_fit();
    }
}
