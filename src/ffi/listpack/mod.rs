//! The functions of listpack.h.

mod delete;
mod insert;
/// cbindgen:ignore
mod internals;
mod memory;
mod random;
mod read;
mod validate;

pub use delete::*;
pub use insert::*;
pub use internals::*;
pub use memory::*;
pub use random::*;
pub use read::*;
pub use validate::*;

use crate::listpack::ListpackFormat as Format;

/// cbindgen:ignore
type Handle = super::handle::Handle<Format>;
