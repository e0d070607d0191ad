//! Redis's two packed list formats, the ziplist and the listpack, byte for byte.
//!
//! [`Ziplist`] and [`Listpack`] own their bytes and can be edited. [`ZiplistRef`] and
//! [`ListpackRef`] validate borrowed bytes once and then read them in place. A [`Quicklist`]
//! chains lists of either format into a compact deque.
//!
//! ```
//! use ziplist::{Listpack, Value, Ziplist, ZiplistRef};
//!
//! let mut list = Ziplist::new();
//! list.push_back("apples")?;
//! list.push_back("12")?;
//!
//! let view = ZiplistRef::new(list.as_bytes())?;
//! assert_eq!(view.get(0), Some(Value::Bytes(b"apples")));
//! assert_eq!(view.get(1), Some(Value::Int(12)));
//!
//! let listpack = Listpack::try_from(view)?;
//! assert!(listpack.iter().eq(view.iter()));
//! # Ok::<(), ziplist::Error>(())
//! ```
//!
//! The same crate builds the C library that replaces `ziplist.c`, `listpack.c` and `quicklist.c`.
//! As a dependency it exports no C symbol unless the `c-api` feature is on.

#![cfg_attr(not(test), no_std)]
// Some of the core serves only the C functions, and some only the Rust API.
#![cfg_attr(any(not(feature = "c-api"), feature = "freestanding"), allow(dead_code))]
#![cfg_attr(not(feature = "c-api"), allow(unused_imports))]
#![warn(missing_docs)]

#[cfg(all(feature = "freestanding", not(test), not(panic = "abort")))]
compile_error!("nothing may unwind into C: build `freestanding` with panic = \"abort\"");

#[cfg(not(feature = "freestanding"))]
extern crate alloc;

#[cfg(not(feature = "freestanding"))]
#[forbid(unsafe_code)]
mod api;
#[forbid(unsafe_code)]
mod error;
#[forbid(unsafe_code)]
mod facts;
#[forbid(unsafe_code)]
mod list;
#[forbid(unsafe_code)]
mod listpack;
#[forbid(unsafe_code)]
mod lzf;
#[forbid(unsafe_code)]
mod quicklist;
#[forbid(unsafe_code)]
mod source;
#[forbid(unsafe_code)]
mod text;
#[forbid(unsafe_code)]
mod value;
#[forbid(unsafe_code)]
mod ziplist;

// Unsafe code is allowed in these four, and nowhere else.
#[cfg(feature = "c-api")]
#[doc(hidden)]
pub mod ffi;
mod hint;
#[cfg(feature = "c-api")]
mod host;
mod scan;

#[cfg(not(feature = "freestanding"))]
pub use api::{
    Format, Iter, List, ListRef, Listpack, ListpackRef, OwnedValue, Quicklist, QuicklistIter,
    Ziplist, ZiplistRef,
};
pub use error::{Error, ErrorKind};
pub use listpack::ListpackFormat;
pub use value::Value;
pub use ziplist::ZiplistFormat;
