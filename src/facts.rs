//! The ways in which hosts differ. `redis-patch/apply` learns each from a tree's own code, and
//! build.rs turns it into a `cfg`. With none, the host is Redis 7.0.
//!
//! A fact that changes only a C signature appears as a `cfg` on that function:
//!
//! - `callback-without-count`: the callback of `ziplistValidateIntegrity` gets no count.
//! - `tuple-length`: the listpack's random picks take the length of a tuple.
//! - `listpack-for-streams`: `lpInsert` is public, sizes have 32 bits, and validation no callback.
//! - `new-without-capacity`: `lpNew` takes nothing.
//! - `cached-listpack-compare`, `cached-compare`: `lpCompare`, or `quicklistCompare`, takes a cache.
//! - `caller-owned-iterator`: a quicklist's iterator is initialised and reset, not got and released.
//!
//! Three give the layout of the quicklist's structs, in src/ffi/quicklist:
//!
//! - `alloc-size`: the list keeps the sum of its blocks' sizes.
//! - `ziplist-nodes`: nodes are ziplists and have 32-bit sizes, as up to Redis 6.2.
//! - `no-bookmarks`: the list has none, and its settings have 16 bits on any processor.

/// A backlen that fills its groups exactly is written without a leading zero group.
pub const WRITES_NARROW_BACKLEN: bool = cfg!(fact = "narrow-backlen");

/// `ziplistFind` gets no list, and so has to tell the first entry by its prevlen of 0.
pub const FINDS_WITHOUT_LIST: bool = cfg!(fact = "find-without-list");

/// `lpFind` from NULL starts at the first entry.
pub const FINDS_FROM_NULL: bool = cfg!(fact = "find-from-null");

/// In a listpack, an end marker before the last byte is damage, and does not end a walk.
pub const REFUSES_EARLY_END: bool = cfg!(fact = "strict-end");

/// Deep validation of a listpack ends at the first end marker, and accepts any bytes after it.
pub const VALIDATES_TO_FIRST_END: bool = cfg!(fact = "lenient-end");

/// Every listpack is validated deeply when it is loaded, and `lpValidateIntegrity` has no `deep`.
pub const ALWAYS_VALIDATES_DEEPLY: bool = cfg!(fact = "always-deep");

/// Two listpacks are taken to lose 7 bytes by merging, which is exact, and not a ziplist's 11.
/// And a fill of 0 is 1 even for a node that counts no value.
pub const HAS_EXACT_LIMITS: bool = cfg!(fact = "exact-merge");

/// When a large value replaces a packed one, the nodes around it are merged where they fit.
pub const MERGES_AFTER_REPLACE: bool = cfg!(fact = "merge-after-replace");

/// With no threshold set, a value is large if it is longer than a node may be.
pub const IS_LARGE_BY_FILL: bool = cfg!(fact = "large-by-fill");

/// A fill from 32,768 becomes -32,768, which allows a node nothing, and a depth from 65,536 becomes 0.
pub const SETTINGS_WRAP: bool = cfg!(fact = "wrapping-settings");

/// The depth pass goes by the `len` from before a node was linked or deleted, does not stop where
/// the two ends' shares only touch, and at a depth of 1 compresses no node but the given one.
pub const HAS_EARLY_DEPTH_PASS: bool = cfg!(fact = "early-depth-pass");

/// A quicklist replaces a value by deleting it and inserting, even if the size is the same.
pub const REPLACES_BY_DELETE: bool = cfg!(fact = "replace-by-delete");

/// `quicklistIndex` succeeds, with an empty entry, where a node counts a value that it lacks.
pub const HAS_UNCHECKED_INDEX: bool = cfg!(fact = "unchecked-index");

// The rest are how every quicklist of ziplists differs from every one of listpacks.
const HAS_ZIPLIST_NODES: bool = cfg!(fact = "ziplist-nodes");

/// The server frees iterators itself, so they can own no copy, and a read decompresses its node.
pub const READS_IN_PLACE: bool = HAS_ZIPLIST_NODES;

/// An index is counted from the end that its sign names, however far that is.
pub const SEEKS_BY_SIGN: bool = HAS_ZIPLIST_NODES;

/// A full node is split for an insert even at its edge, unless that is its head and a node is before it.
pub const SPLITS_AT_EDGES: bool = HAS_ZIPLIST_NODES;

/// Only a compression that succeeds clears `recompress`, and it is obeyed even in an end node.
pub const RECOMPRESS_LINGERS: bool = HAS_ZIPLIST_NODES;

/// A new node is not settled, nor is one that an edit only looked at, nor an end that it edited.
pub const SETTLES_SPARINGLY: bool = HAS_ZIPLIST_NODES;

/// A pop tries only the end node, and finds nothing if that is empty.
pub const POPS_FROM_EMPTY_END: bool = HAS_ZIPLIST_NODES;
