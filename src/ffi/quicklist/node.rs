//! What a `quicklistNode` holds besides its links: a block from the host, and the bits that say
//! what is in it.

use core::{ptr, slice};

use super::Format;
use super::fields::Field;
use crate::ffi::handle::Handle;
use crate::hint::keep_branch;
use crate::host;
use crate::list::Buffer;
use crate::quicklist::{Block, Marks, Node, Stored};

const COUNT: Field = Field::first(16);
const ENCODING: Field = COUNT.then(2);
const CONTAINER: Field = ENCODING.then(2);
const RECOMPRESS: Field = CONTAINER.then(1);
const ATTEMPTED_COMPRESS: Field = RECOMPRESS.then(1);
const DONT_COMPRESS: Field = ATTEMPTED_COMPRESS.then(1);
/// The first of the bits that Redis calls `extra`.
const RESISTS: Field = DONT_COMPRESS.then(1);

const RAW: u32 = 1;
const LZF: u32 = 2;
const PLAIN: u32 = 1;
const PACKED: u32 = 2;

/// A block that is released when this is dropped. In a node, it is the fields `entry` and `sz`.
#[repr(transparent)]
pub struct Owned(Handle<Format>);

impl Owned {
    /// # Safety
    /// `start` is a block from the host with `size` bytes, which nothing else will release.
    pub unsafe fn adopt(start: *mut u8, size: usize) -> Self {
        // SAFETY: the caller's condition.
        Self(unsafe { Handle::of_size(start, size) })
    }

    pub fn into_raw(self) -> *mut u8 {
        core::mem::ManuallyDrop::new(self).0.start()
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // Redis takes a lone node's listpack for itself, and leaves NULL.
        if !self.0.start().is_null() {
            // SAFETY: the condition of `adopt`.
            unsafe { host::release(self.0.start()) };
        }
    }
}

impl Buffer for Owned {
    fn bytes(&self) -> &[u8] {
        self.0.bytes()
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        self.0.bytes_mut()
    }

    fn grow(&mut self, size: usize) -> Option<()> {
        self.0.grow(size)
    }

    fn grow_into_spare(&mut self, size: usize) -> Option<()> {
        self.0.grow_into_spare(size)
    }

    fn shrink(&mut self, size: usize) {
        self.0.shrink(size);
    }
}

impl Block for Owned {
    fn zeroed(len: usize) -> Option<Self> {
        isize::try_from(len).ok()?;
        let start = ptr::NonNull::new(host::allocate(len.max(1)))?.as_ptr();
        // SAFETY: the block is new, and has `len` bytes.
        unsafe {
            start.write_bytes(0, len);
            Some(Self::adopt(start, len))
        }
    }

    fn copy_of(bytes: &[u8]) -> Option<Self> {
        let start = Handle::<Format>::allocate(bytes, 1).ok()?;
        // SAFETY: the block is new, and holds those bytes.
        Some(unsafe { Self::adopt(start, bytes.len()) })
    }

    #[cfg(feature = "redis-host")]
    fn compress(input: &[u8], output: &mut [u8]) -> Option<usize> {
        host::compress(input, output)
    }

    #[cfg(not(feature = "redis-host"))]
    fn compress(input: &[u8], output: &mut [u8]) -> Option<usize> {
        crate::lzf::encode(input, output, Self::zeroed(crate::lzf::TABLE_SIZE)?.bytes_mut())
    }
}

#[repr(C)]
pub struct Contents {
    /// While this is compressed, its size is that of the raw bytes, and not its own.
    block: Owned,
    bits: u32,
}

impl Contents {
    fn is_compressed(&self) -> bool {
        ENCODING.get(self.bits) == LZF
    }
}

impl Node for Contents {
    type Block = Owned;

    /// A compressed block is the stream's length, and then the stream.
    const STREAM_AT: usize = size_of::<usize>();

    fn new(raw: Owned, marks: Marks) -> Self {
        let mut contents = Self { block: raw, bits: 0 };
        ENCODING.set(&mut contents.bits, RAW);
        contents.set_marks(marks);
        contents
    }

    #[inline(always)]
    fn marks(&self) -> Marks {
        Marks {
            count: COUNT.get(self.bits) as u16,
            is_plain: CONTAINER.get(self.bits) & PLAIN != 0,
            is_on_loan: RECOMPRESS.get(self.bits) != 0,
            was_tried: ATTEMPTED_COMPRESS.get(self.bits) != 0,
            resists: RESISTS.get(self.bits) != 0,
        }
    }

    fn set_marks(&mut self, marks: Marks) {
        COUNT.set(&mut self.bits, marks.count.into());
        CONTAINER.set(&mut self.bits, if marks.is_plain { PLAIN } else { PACKED });
        RECOMPRESS.set(&mut self.bits, marks.is_on_loan.into());
        ATTEMPTED_COMPRESS.set(&mut self.bits, marks.was_tried.into());
        RESISTS.set(&mut self.bits, marks.resists.into());
    }

    fn size(&self) -> usize {
        self.block.0.size()
    }

    fn stored(&self) -> Stored<'_> {
        if !self.is_compressed() {
            return Stored::Raw(self.block.bytes());
        }
        keep_branch();
        let start = self.block.0.start();
        // SAFETY: `set_compressed` laid the block out like this, and the host aligns for a length.
        Stored::Compressed(unsafe {
            slice::from_raw_parts(start.add(Self::STREAM_AT), start.cast::<usize>().read())
        })
    }

    fn raw_mut(&mut self) -> Option<&mut Owned> {
        if self.is_compressed() { None } else { Some(&mut self.block) }
    }

    fn set_raw(&mut self, raw: Owned) {
        self.block = raw;
        ENCODING.set(&mut self.bits, RAW);
    }

    fn set_compressed(&mut self, mut block: Owned, size: usize) {
        let (header, stream) = block.bytes_mut().split_at_mut(Self::STREAM_AT);
        header.copy_from_slice(&stream.len().to_ne_bytes());
        // SAFETY: `size` is not the block's length, but with this encoding nothing reads it as that.
        self.block = unsafe { Owned::adopt(block.into_raw(), size) };
        ENCODING.set(&mut self.bits, LZF);
    }
}
