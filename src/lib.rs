//! Redis's two packed list formats, the ziplist and the listpack, byte for byte.
//!
//! ```
//! use ziplist::{Listpack, Value, Ziplist, ZiplistRef};
//!
//! // A small hash, as Redis keeps one: each name, and then its value.
//! let mut user = Ziplist::from_values(["name", "Ada", "born", "1815", "city", "London"])?;
//! user.push_back("visits")?;
//! user.push_back(5_000_000_000)?;
//!
//! // Digits are stored as an integer, and still equal their text.
//! let born = user.lookup("born").unwrap();
//! assert_eq!(born, Value::Int(1815));
//! assert!(born == "1815" && born.to_vec() == b"1815");
//! assert_eq!(user.first().and_then(Value::as_str), Some("name"));
//!
//! user.remove_range(2..4)?;
//! assert_eq!(user.take(3)?, "London");
//! user.insert(3, "Ockham")?;
//!
//! // Bytes from anywhere are validated once, and then read in place.
//! let view = ZiplistRef::new(user.as_bytes())?;
//! assert_eq!(format!("{view:?}"), r#"["name", "Ada", "city", "Ockham", "visits", 5000000000]"#);
//! assert!(ZiplistRef::new(&user.as_bytes()[1..]).is_err());
//! assert_eq!(Listpack::try_from(view)?.last(), view.last());
//! # Ok::<(), ziplist::Error>(())
//! ```
//!
//! [`Ziplist`] and [`Listpack`] own their bytes and can be edited. [`ZiplistRef`] and
//! [`ListpackRef`] borrow theirs. A [`Quicklist`] chains lists of either format into a compact
//! deque. Each entry is a [`Value`].
//!
//! The same crate builds the C library that replaces `ziplist.c`, `listpack.c` and `quicklist.c`.
//! As a dependency it exports no C symbol unless the `c-api` feature is on.

// Comments throughout the crate use these terms. src/list/mod.rs and src/quicklist/mod.rs define
// more.
//
// - The *host* is the program around the library: a Redis or Valkey server, or any C program.
// - A *fact* is one named way in which hosts differ. src/facts.rs lists them.
// - A *tree* is the source tree of a server, into which `redis-patch/apply` puts the library.
// - *The C* is the host's own ziplist.c, listpack.c or quicklist.c, whose results we must match.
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
mod counter;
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
mod work;
#[forbid(unsafe_code)]
mod ziplist;

// Unsafe code is allowed in these four modules, and nowhere else.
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
