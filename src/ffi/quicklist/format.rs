//! The format of the host's nodes, and the type of their sizes.

#[cfg(not(fact = "ziplist-nodes"))]
pub type Format = crate::ListpackFormat;
#[cfg(fact = "ziplist-nodes")]
pub type Format = crate::ZiplistFormat;

/// The type of `sz` in a node and in an entry, and of the length of an LZF stream.
#[cfg(not(fact = "ziplist-nodes"))]
pub type Size = usize;
#[cfg(fact = "ziplist-nodes")]
pub type Size = u32;
