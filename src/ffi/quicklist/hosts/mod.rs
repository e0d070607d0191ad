//! What some hosts have in addition to the functions of include/quicklist.h, or in place of them.
//! Each module is compiled only under its fact. `make headers` declares these functions in
//! redis-patch/probe/declarations.h.

#[cfg(fact = "alloc-size")]
mod alloc_size;
#[cfg(fact = "cached-compare")]
mod cached_compare;
#[cfg(fact = "caller-owned-iterator")]
mod caller_owned;
/// cbindgen:ignore
#[cfg(fact = "caller-owned-iterator")]
pub mod caller_owned_state;
#[cfg(fact = "ziplist-nodes")]
mod of_ziplists;
