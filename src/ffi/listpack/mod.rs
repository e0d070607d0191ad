//! The functions of listpack.h.

// The header declares the functions in the order of these modules. The blank lines stop rustfmt
// from sorting them.
mod memory;

mod insert;

mod batch;

mod delete;
mod read;

/// cbindgen:ignore
mod hosts;
/// cbindgen:ignore
mod internals;
/// cbindgen:ignore
#[cfg(fact = "metadata-entries")]
mod metadata;
mod random;
mod validate;

pub use batch::*;
pub use delete::*;
pub use hosts::*;
pub use insert::*;
pub use internals::*;
pub use memory::*;
pub use random::*;
pub use read::*;
pub use validate::*;

use crate::listpack::ListpackFormat as Format;

/// cbindgen:ignore
type Handle = super::handle::Handle<Format>;
