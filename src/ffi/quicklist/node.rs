//! What a `quicklistNode` holds besides its links: a block from the host, and the bits that say
//! what is in it.

use core::mem::{ManuallyDrop, MaybeUninit};
use core::{ptr, slice};

use super::block::{Owned, checked};
use super::fields::Field;
use super::format::Size;
use crate::error::Result;
use crate::hint::keep_branch;
use crate::host;
#[cfg(feature = "redis-host")]
use crate::host::compress;
use crate::list::Buffer;
use crate::quicklist::{Marks, Node, Stored, no_memory};

const COUNT: Field = Field::first(16);
const ENCODING: Field = COUNT.then(2);
const CONTAINER: Field = ENCODING.then(2);
const RECOMPRESS: Field = CONTAINER.then(1);
const ATTEMPTED_COMPRESS: Field = RECOMPRESS.then(1);
const DONT_COMPRESS: Field = ATTEMPTED_COMPRESS.then(1);
/// Our own flag, in one of the spare bits that Redis calls `extra`.
const INCOMPRESSIBLE: Field = DONT_COMPRESS.then(1);

const RAW: u32 = 1;
const LZF: u32 = 2;
const PLAIN: u32 = 1;
const PACKED: u32 = 2;

#[repr(C)]
pub struct Contents {
    block: Fields,
    /// The node's bit fields. Their `ENCODING` says which field of the union `block` is in use.
    bits: u32,
}

/// The node's `entry` and `sz` fields, which mean different things when it is raw and when it is
/// compressed.
#[repr(C)]
union Fields {
    raw: ManuallyDrop<Owned>,
    compressed: Compressed,
}

#[derive(Clone, Copy)]
#[cfg_attr(fact = "ziplist-nodes", repr(C, packed(4)))]
#[cfg_attr(not(fact = "ziplist-nodes"), repr(C))]
struct Compressed {
    /// A block from the host: the stream's length, and then the stream.
    start: *mut u8,
    raw_size: Size,
}

const STREAM_AT: usize = size_of::<Size>();

impl Contents {
    fn is_compressed(&self) -> bool {
        ENCODING.get(self.bits) == LZF
    }

    fn fields(&self) -> Compressed {
        // SAFETY: both fields of the union are a pointer followed by a `Size`, so either can be
        // read as this one.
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
        // When Redis converts a one-node list to a listpack, it takes the node's bytes, leaves NULL
        // here, and releases the list.
        if !self.fields().start.is_null() {
            // SAFETY: whether raw or compressed, the bytes are a block from the host that only this
            // node owns.
            unsafe { host::release(self.fields().start) };
        }
    }
}

/// A block in the layout of [`Compressed`] that no node owns yet.
pub struct Stream(Owned);

impl Stream {
    /// Allocates a stream, and calls `write` with `room` bytes to fill. `write` returns how many it
    /// has filled, or `None` to give up.
    ///
    /// # Safety
    /// If `write` returns a length, it has initialised that many bytes from the start of its slice.
    unsafe fn written_by(
        room: usize,
        write: impl FnOnce(&mut [MaybeUninit<u8>]) -> Option<usize>,
    ) -> Result<Option<Self>> {
        let size = room
            .checked_add(STREAM_AT)
            .and_then(checked)
            .filter(|&size| size <= isize::MAX as usize);
        let start = size
            .and_then(|size| ptr::NonNull::new(host::allocate(size)))
            .ok_or_else(no_memory)?
            .as_ptr();
        // SAFETY: the block is new, and has room for the length and the stream. `adopt` is given
        // only the bytes that have been written. The rest is never touched, so its pages need not
        // be mapped.
        unsafe {
            let Some(len) = write(slice::from_raw_parts_mut(start.add(STREAM_AT).cast(), room))
            else {
                host::release(start);
                return Ok(None);
            };
            start.cast::<Size>().write(len as Size);
            let mut block = Owned::adopt(start, STREAM_AT + len);
            if len < room {
                block.shrink(STREAM_AT + len);
            }
            Ok(Some(Self(block)))
        }
    }
}

#[cfg(not(feature = "redis-host"))]
fn compress(input: &[u8], output: &mut [MaybeUninit<u8>]) -> Option<usize> {
    output.fill(MaybeUninit::new(0));
    // SAFETY: every byte of `output` has just been initialised.
    let output = unsafe { slice::from_raw_parts_mut(output.as_mut_ptr().cast(), output.len()) };
    let mut table: Owned = crate::quicklist::Block::zeroed(crate::lzf::TABLE_SIZE)?;
    crate::lzf::encode(input, output, table.bytes_mut())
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
            is_incompressible: INCOMPRESSIBLE.get(self.bits) != 0,
        }
    }

    fn set_marks(&mut self, marks: Marks) {
        COUNT.set(&mut self.bits, marks.count.into());
        CONTAINER.set(&mut self.bits, if marks.is_plain { PLAIN } else { PACKED });
        RECOMPRESS.set(&mut self.bits, marks.recompress.into());
        ATTEMPTED_COMPRESS.set(&mut self.bits, marks.attempted_compress.into());
        INCOMPRESSIBLE.set(&mut self.bits, marks.is_incompressible.into());
    }

    fn size(&self) -> usize {
        self.fields().raw_size as _
    }

    #[inline(always)]
    fn stored(&self) -> Stored<'_> {
        if !self.is_compressed() {
            // SAFETY: the node is not compressed, so `raw` is the union's field in use.
            return Stored::Raw(unsafe { &self.block.raw }.bytes());
        }
        keep_branch();
        let start = self.fields().start;
        // SAFETY: a compressed node's block holds a length and then that many bytes, and the host's
        // blocks are aligned for the length.
        Stored::Compressed(unsafe {
            slice::from_raw_parts(start.add(STREAM_AT), start.cast::<Size>().read() as _)
        })
    }

    #[inline(always)]
    fn stored_size(&self) -> usize {
        match self.stored() {
            Stored::Raw(bytes) => bytes.len(),
            Stored::Compressed(stream) => STREAM_AT + stream.len(),
        }
    }

    fn raw_mut(&mut self) -> Option<&mut Owned> {
        // SAFETY: the node is not compressed, so `raw` is the union's field in use.
        if self.is_compressed() { None } else { Some(unsafe { &mut self.block.raw }) }
    }

    fn set_raw(&mut self, raw: Owned) {
        self.set(Fields { raw: ManuallyDrop::new(raw) }, RAW);
    }

    fn compress(raw: &[u8], most: usize) -> Result<Option<Stream>> {
        // SAFETY: both encoders return the number of bytes that they have written.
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
        let compressed = Compressed { start: stream.0.into_raw(), raw_size: raw_size as Size };
        self.set(Fields { compressed }, LZF);
    }
}
