//! What a `quicklistNode` holds besides its links: a block from the host, and the bits that say
//! what is in it.

use core::mem::{ManuallyDrop, MaybeUninit};
use core::{ptr, slice};

use super::Format;
use super::fields::Field;
use crate::error::Result;
use crate::ffi::handle::Handle;
use crate::hint::keep_branch;
use crate::host;
#[cfg(feature = "redis-host")]
use crate::host::compress;
use crate::list::Buffer;
use crate::quicklist::{Block, Marks, Node, Stored, no_memory};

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
    /// `start` is a block from the host with `size` initialised bytes, which nothing else will release.
    pub unsafe fn adopt(start: *mut u8, size: usize) -> Self {
        // SAFETY: the caller's condition.
        Self(unsafe { Handle::of_size(start, size) })
    }

    pub fn into_raw(self) -> *mut u8 {
        ManuallyDrop::new(self).0.start()
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: the condition of `adopt`.
        unsafe { host::release(self.0.start()) };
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

    fn insert_bytes(&mut self, at: usize, added: &[u8]) -> Option<()> {
        self.0.insert_bytes(at, added)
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

    /// A program that cannot outlive a failure loses nothing by freeing first, as the C does.
    fn overwrite(&mut self, bytes: &[u8]) -> Option<()> {
        if !host::has_failure_handler() {
            *self = Self::zeroed(0)?;
            *self = Self::copy_of(bytes)?;
            return Some(());
        }
        self.resize_to_copy(bytes)
    }
}

#[repr(C)]
pub struct Contents {
    block: Fields,
    /// Its encoding says which field of `block` holds.
    bits: u32,
}

/// `entry` and `sz`.
#[repr(C)]
union Fields {
    raw: ManuallyDrop<Owned>,
    compressed: Compressed,
}

#[derive(Clone, Copy)]
#[repr(C)]
struct Compressed {
    /// A block from the host: the stream's length, and then the stream.
    start: *mut u8,
    raw_size: usize,
}

const STREAM_AT: usize = size_of::<usize>();

impl Contents {
    fn is_compressed(&self) -> bool {
        ENCODING.get(self.bits) == LZF
    }

    fn fields(&self) -> Compressed {
        // SAFETY: both forms are a pointer and a size.
        unsafe { self.block.compressed }
    }

    fn set(&mut self, block: Fields, encoding: u32) {
        let mut bits = self.bits;
        ENCODING.set(&mut bits, encoding);
        *self = Self { block, bits };
    }
}

impl Drop for Contents {
    fn drop(&mut self) {
        // Redis takes a lone node's listpack for itself, leaves NULL, and releases the list.
        if !self.fields().start.is_null() {
            // SAFETY: in either form, the block is the host's and this node's alone.
            unsafe { host::release(self.fields().start) };
        }
    }
}

/// A block for [`Compressed`], which is still to be given to a node.
pub struct Stream(Owned);

impl Stream {
    /// `write` gets room for `room` bytes, and says how many it has filled.
    ///
    /// # Safety
    /// It has initialised that many, from the first.
    unsafe fn written_by(
        room: usize,
        write: impl FnOnce(&mut [MaybeUninit<u8>]) -> Option<usize>,
    ) -> Result<Option<Self>> {
        let size = room.checked_add(STREAM_AT).filter(|&size| size <= isize::MAX as usize);
        let start = size
            .and_then(|size| ptr::NonNull::new(host::allocate(size)))
            .ok_or_else(no_memory)?
            .as_ptr();
        // SAFETY: the block is new, and has room for the length and the stream. It is adopted only
        // as far as it has been written. The rest is left untouched, and so takes no memory.
        unsafe {
            let Some(len) = write(slice::from_raw_parts_mut(start.add(STREAM_AT).cast(), room))
            else {
                host::release(start);
                return Ok(None);
            };
            start.cast::<usize>().write(len);
            let mut block = Owned::adopt(start, STREAM_AT + len);
            if len < room {
                block.0.shrink_to_fit();
            }
            Ok(Some(Self(block)))
        }
    }
}

#[cfg(not(feature = "redis-host"))]
fn compress(input: &[u8], output: &mut [MaybeUninit<u8>]) -> Option<usize> {
    output.fill(MaybeUninit::new(0));
    // SAFETY: it has just been filled.
    let output = unsafe { slice::from_raw_parts_mut(output.as_mut_ptr().cast(), output.len()) };
    crate::lzf::encode(input, output, Owned::zeroed(crate::lzf::TABLE_SIZE)?.bytes_mut())
}

impl Node for Contents {
    type Block = Owned;

    type Stream = Stream;

    fn new(raw: Owned, marks: Marks) -> Self {
        let mut contents = Self { block: Fields { raw: ManuallyDrop::new(raw) }, bits: 0 };
        ENCODING.set(&mut contents.bits, RAW);
        contents.set_marks(marks);
        contents
    }

    #[inline(always)]
    fn marks(&self) -> Marks {
        Marks {
            count: COUNT.get(self.bits) as u16,
            is_plain: CONTAINER.get(self.bits) & PLAIN != 0,
            recompress: RECOMPRESS.get(self.bits) != 0,
            attempted_compress: ATTEMPTED_COMPRESS.get(self.bits) != 0,
            resists: RESISTS.get(self.bits) != 0,
        }
    }

    fn set_marks(&mut self, marks: Marks) {
        COUNT.set(&mut self.bits, marks.count.into());
        CONTAINER.set(&mut self.bits, if marks.is_plain { PLAIN } else { PACKED });
        RECOMPRESS.set(&mut self.bits, marks.recompress.into());
        ATTEMPTED_COMPRESS.set(&mut self.bits, marks.attempted_compress.into());
        RESISTS.set(&mut self.bits, marks.resists.into());
    }

    fn size(&self) -> usize {
        self.fields().raw_size
    }

    #[inline(always)]
    fn stored(&self) -> Stored<'_> {
        if !self.is_compressed() {
            // SAFETY: the encoding says so.
            return Stored::Raw(unsafe { &self.block.raw }.bytes());
        }
        keep_branch();
        let start = self.fields().start;
        // SAFETY: that is how a `Stream` is laid out, and the host aligns for a length.
        Stored::Compressed(unsafe {
            slice::from_raw_parts(start.add(STREAM_AT), start.cast::<usize>().read())
        })
    }

    fn raw_mut(&mut self) -> Option<&mut Owned> {
        // SAFETY: the encoding says so.
        if self.is_compressed() { None } else { Some(unsafe { &mut self.block.raw }) }
    }

    fn set_raw(&mut self, raw: Owned) {
        self.set(Fields { raw: ManuallyDrop::new(raw) }, RAW);
    }

    fn compress(raw: &[u8], most: usize) -> Result<Option<Stream>> {
        // SAFETY: an encoder returns the length that it has written.
        unsafe {
            Stream::written_by(raw.len(), |room| compress(raw, room).filter(|&len| len <= most))
        }
    }

    fn copy_stream(stream: &[u8]) -> Option<Stream> {
        // SAFETY: there is room for the stream, and all of it is written.
        unsafe {
            let copy = |room: &mut [MaybeUninit<u8>]| {
                room.as_mut_ptr().copy_from_nonoverlapping(stream.as_ptr().cast(), stream.len());
                Some(stream.len())
            };
            Stream::written_by(stream.len(), copy).ok()?
        }
    }

    fn set_compressed(&mut self, stream: Stream, raw_size: usize) {
        self.set(Fields { compressed: Compressed { start: stream.0.into_raw(), raw_size } }, LZF);
    }
}
