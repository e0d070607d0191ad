//! The listpack: `size:u32 count:u16`, entries of `tag payload backlen`, `0xff`.
//!
//! docs/listpack-format.md describes it with examples.

mod backlen;
mod clues;
mod codec;
mod edit;
mod quirks;
mod repr;
mod tag;

pub use edit::{delete_each, delete_one, entry_size, insert_each, size_of_list};
pub use repr::dump;
#[cfg(fact = "metadata-entries")]
pub use {edit::put_metadata, tag::encode};

/// Selects the listpack format in [`List`](crate::List) and [`ListRef`](crate::ListRef).
#[derive(Clone, Copy, Debug)]
pub enum ListpackFormat {}

type Blob<'a> = crate::list::Blob<'a, ListpackFormat>;

const HEADER_LEN: usize = 6;
const MAX_SIZE: u32 = u32::MAX;
