//! The ziplist: `size:u32 tail:u32 count:u16`, entries of `prevlen tag payload`, `0xff`.
//!
//! docs/ziplist-format.md describes it with examples.

mod clues;
mod codec;
mod edit;
mod move_pair;
mod prevlen;
mod quirks;
mod repr;
mod splice;
mod tag;

pub use edit::repair_prevlens_after;
pub use prevlen::Prevlen;
pub use repr::dump;
pub use tag::{encoding_of, header_for};

/// Selects the ziplist format in [`List`](crate::List) and [`ListRef`](crate::ListRef).
#[derive(Clone, Copy, Debug)]
pub enum ZiplistFormat {}

type Blob<'a> = crate::list::Blob<'a, ZiplistFormat>;

const TAIL_AT: usize = 4;
const HEADER_LEN: usize = 10;
/// Redis keeps a ziplist's size strictly below `UINT32_MAX`.
const MAX_SIZE: u32 = u32::MAX - 1;

fn stored_tail(body: &[u8]) -> usize {
    let field = body[..HEADER_LEN][TAIL_AT..].first_chunk().expect("a header has a tail");
    u32::from_le_bytes(*field) as usize
}

#[inline(always)]
fn write_header(bytes: &mut [u8], size: usize, tail: usize, count: usize) {
    crate::list::write_size(bytes, size);
    bytes[TAIL_AT..][..4].copy_from_slice(&(tail as u32).to_le_bytes());
    crate::list::write_count::<ZiplistFormat>(bytes, count);
}
