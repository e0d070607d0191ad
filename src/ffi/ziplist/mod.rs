//! The functions of ziplist.h.

// The header declares the functions in the order of these modules. The blank lines stop rustfmt
// from sorting them.
mod edit;

mod read;

mod older;
mod random;
mod validate;

mod additions;
/// cbindgen:ignore
#[cfg(not(feature = "redis-host"))]
mod generations;
#[cfg(not(feature = "redis-host"))]
mod hooks;
/// cbindgen:ignore
mod internals;

pub use additions::*;
pub use edit::*;
#[cfg(not(feature = "redis-host"))]
pub use hooks::*;
pub use internals::*;
pub use older::*;
pub use random::*;
pub use read::*;
pub use validate::*;

use crate::ziplist::ZiplistFormat as Format;

/// cbindgen:ignore
type Handle = super::handle::Handle<Format>;
