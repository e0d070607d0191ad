//! The C functions. Each turns its pointers into slices and offsets, calls the safe code, and
//! turns the answer back.
//!
//! Their doc comments become include/*.h. They all ask the same of a caller, and the unsafe
//! blocks cite these conditions by number:
//!
//! 1. A *list* is NULL, or is as long as its header says. No other thread is changing it. For a
//!    call that edits, it is a block from the host's allocator and no other thread is using it.
//! 2. An *entry* passed without its list is NULL, or came from this library since that list was
//!    last edited, and not from `lpValidateFirst`, `lpValidateNext` or `lpSkip`, which check
//!    nothing ahead. With its list, an entry is checked and may be anything.
//! 3. A *value* is NULL, or is readable for its stated length.
//! 4. An *out-parameter* or array is valid for as many items as the call names, and is NULL only
//!    where the function allows that.
//! 5. A *score reader* takes any whole entry of its list, and changes nothing.

#![allow(non_snake_case, non_camel_case_types, clippy::missing_safety_doc)]

mod arguments;
mod growing;
mod handle;
pub mod listpack;
mod picks;
pub mod quicklist;
mod reading;
#[cfg(not(feature = "redis-host"))]
mod second_names;
pub mod sorted_set;
mod unbounded;
mod validating;
pub mod ziplist;

pub use crate::list::fast_path::FastPath;
pub use crate::work::Work;
