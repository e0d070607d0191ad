//! The exported C functions. Each turns its pointers into slices and offsets, calls the safe code,
//! and turns the answer back into pointers. Their doc comments become include/*.h.
//!
//! # Safety conditions
//!
//! All the functions ask the same things of a caller. Each condition has a name, by which the
//! `SAFETY` comments and `# Safety` sections cite it.
//!
//! - `valid-list`: A list pointer is NULL, or points to as many bytes as its header says. No other
//!   thread is changing the list. For a call that edits or frees it, the list is a block from the
//!   host's allocator, and no other thread is using it. A call that counts the entries may correct
//!   a saturated count, and such a list must then be writable and not in use by another thread.
//! - `checked-entry`: An entry pointer that is passed without its list is NULL, or came from this
//!   library since that list was last edited. It did not come from `lpValidateFirst`,
//!   `lpValidateNext` or `lpSkip`, which do not check the entry that they return. An entry pointer
//!   that is passed with its list may be anything, since it is then checked.
//! - `readable-value`: A pointer to a value is NULL, or is readable for the stated length.
//! - `valid-pointers`: An out-parameter or array is valid for as many items as the call names, and
//!   is NULL only where the function allows that.
//! - `live-quicklist`: A quicklist, node or iterator came from this library, has not been released,
//!   and is not in use by another thread. No iterator outlives the node that it is on. An iterator
//!   that has ended, or has made an insert or a replace, is on no node, and may be released after
//!   its list. A `quicklistEntry` is used only until its list is edited, or any of the list's
//!   iterators is moved or released. The bytes that it points to are only read.
//! - `score-reader`: The function that parses a sorted set's scores accepts any whole entry of the
//!   list, and changes nothing.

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
