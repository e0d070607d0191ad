//! What the host's nodes hold.

#[cfg(not(fact = "ziplist-nodes"))]
pub type Format = crate::ListpackFormat;
#[cfg(fact = "ziplist-nodes")]
pub type Format = crate::ZiplistFormat;

/// The type of a node's `sz`, an entry's, and a stream's length.
#[cfg(not(fact = "ziplist-nodes"))]
pub type Size = usize;
#[cfg(fact = "ziplist-nodes")]
pub type Size = u32;
