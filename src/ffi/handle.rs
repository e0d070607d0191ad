//! A list that C owns, seen as bytes that safe code can read and resize.

use core::marker::PhantomData;
use core::{ptr, slice};

use crate::error::{ErrorKind, Result};
use crate::host::{self, OrReport, Scratch, refuse};
use crate::list::{Blob, Buffer, Codec, Entry};
use crate::value::Value;

/// All `size` bytes are initialised.
pub struct Handle<F> {
    start: *mut u8,
    size: usize,
    format: PhantomData<F>,
}

impl<F: Codec> Handle<F> {
    /// # Safety
    /// Condition 1, for as long as the handle lives. Writing through it, resizing it, releasing it
    /// and asking its usable size all count as an edit.
    #[inline(always)]
    pub unsafe fn new(start: *mut u8) -> Self {
        // SAFETY: the caller's condition.
        let list = unsafe { Self::try_new(start) };
        list.unwrap_or_else(|| refuse::<F>("the list is NULL, or claims more than memory can hold"))
    }

    /// # Safety
    /// As for [`Self::new`].
    pub unsafe fn try_new(start: *mut u8) -> Option<Self> {
        // SAFETY: condition 1; every list opens with its size.
        let size = u32::from_le_bytes(*unsafe { start.cast::<[u8; 4]>().as_ref() }?) as usize;
        (size <= isize::MAX as usize).then_some(Self { start, size, format: PhantomData })
    }

    /// # Safety
    /// As for [`Self::new`], with `size` in place of what the header says.
    pub unsafe fn of_size(start: *mut u8, size: usize) -> Self {
        Self { start, size, format: PhantomData }
    }

    /// A new list with these bytes, in a block of at least `capacity`.
    pub fn allocate(bytes: &[u8], capacity: usize) -> Result<*mut u8> {
        let block = host::allocate(capacity.max(bytes.len()));
        if block.is_null() {
            return Err(ErrorKind::OutOfMemory.at(0));
        }
        // SAFETY: the block is new and large enough.
        unsafe { block.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        Ok(block)
    }

    /// Frees the list, which is a block from the host by condition 1.
    pub fn release(self) {
        // SAFETY: condition 1; the handle is gone afterwards.
        unsafe { host::release(self.start) };
    }

    pub fn start(&self) -> *mut u8 {
        self.start
    }

    pub fn blob(&self) -> Blob<'_, F> {
        Blob::new(self.bytes()).or_report::<F>()
    }

    /// Where `cursor` is, from the first entry up to the end marker.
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

    /// A pointer to the entry that `look` finds, or NULL.
    pub fn locate(&self, look: impl FnOnce(Blob<F>) -> Result<Option<Entry>>) -> *mut u8 {
        look(self.blob()).or_report::<F>().map_or(ptr::null_mut(), |entry| self.cursor_at(entry.at))
    }

    /// Runs `edit` on a value that stays put even if it points into this list.
    ///
    /// # Safety
    /// Condition 3.
    pub unsafe fn edit_with_text(
        &mut self,
        (text, len): (*const u8, u32),
        edit: impl FnOnce(&mut Self, Value) -> Result<()>,
    ) -> Result<()> {
        // SAFETY: condition 3. The slice outlasts an edit only if it is outside the list.
        let text = unsafe { super::arguments::text::<F>(text, len) };
        let copy = if self.holds(text.as_ptr()) { Some(copy_out(text)?) } else { None };
        edit(self, Value::Bytes(copy.as_deref().unwrap_or(text)))
    }

    pub fn holds(&self, address: *const u8) -> bool {
        address.addr().wrapping_sub(self.start.addr()) < self.size
    }

    pub fn usable_size(&self) -> usize {
        // SAFETY: condition 1.
        unsafe { host::usable_size(self.start) }
    }

    /// Gives back spare room. Returns whether the allocator agreed; if not, the old block stands.
    pub fn shrink_to_fit(&mut self) -> bool {
        self.reallocate(0)
    }

    /// Makes the block `capacity` bytes, or as many as the list has.
    fn reallocate(&mut self, capacity: usize) -> bool {
        // SAFETY: condition 1; `&mut self` shows that no slice of the old block survives. The size
        // is never 0, which would free it.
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
            // SAFETY: the block has room. A slice may not cover bytes that were never written.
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
        // SAFETY: condition 1, and `size` follows every resize.
        unsafe { slice::from_raw_parts(self.start, self.size) }
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        // SAFETY: as in `bytes`.
        unsafe { slice::from_raw_parts_mut(self.start, self.size) }
    }

    fn grow(&mut self, size: usize) -> Option<()> {
        // SAFETY: it has 0.
        unsafe { self.grow_within(size, 0) }
    }

    fn grow_into_spare(&mut self, size: usize) -> Option<()> {
        // SAFETY: the allocator says so.
        unsafe { self.grow_within(size, self.usable_size()) }
    }

    fn insert_bytes(&mut self, at: usize, added: &[u8]) -> Option<()> {
        let moved = self.size.checked_sub(at)?;
        let size =
            self.size.checked_add(added.len()).filter(|&size| size <= isize::MAX as usize)?;
        self.reallocate(size).then(|| {
            // SAFETY: the block has room, and each new byte is written. `&mut self` shows that
            // `added` is not in it.
            unsafe {
                let place = self.start.add(at);
                place.copy_to(place.add(added.len()), moved);
                place.copy_from_nonoverlapping(added.as_ptr(), added.len());
            }
            self.size = size;
        })
    }

    /// A block that cannot shrink is still a sound home for the list.
    fn shrink(&mut self, size: usize) {
        self.size = self.size.min(size);
        self.shrink_to_fit();
    }
}
