//! Where one host's quicklist decides otherwise than another's.

use crate::facts;

/// A constant of each [`Chain`](super::Chain), so that an unused rule costs nothing. Those without
/// a comment are the facts of src/facts.rs.
#[derive(Clone, Copy)]
pub struct Rules {
    pub settings_wrap: bool,
    pub has_early_depth_pass: bool,
    pub replaces_by_delete: bool,
    pub has_exact_limits: bool,
    pub merges_after_replace: bool,
    pub is_large_by_fill: bool,

    // The rest are how every quicklist of ziplists differs from every one of listpacks.
    /// The server frees iterators itself, so they can own no copy, and a read decompresses its node.
    pub reads_in_place: bool,
    /// An index is counted from the end that its sign names, however far that is.
    pub seeks_by_sign: bool,
    /// A full node is split for an insert even at its edge, unless that is its head and a node is before it.
    pub splits_at_edges: bool,
    /// Only a compression that succeeds clears `recompress`, and it is obeyed even in an end node.
    pub recompress_lingers: bool,
    /// A new node is not settled, nor is one that an edit only looked at, nor an end that it edited.
    pub settles_sparingly: bool,
    /// A pop tries only the end node, and finds nothing if that is empty.
    pub pops_from_empty_end: bool,
}

impl Rules {
    /// Those of the host that this is built for.
    pub const HOST: Self = Self {
        settings_wrap: facts::SETTINGS_WRAP,
        has_early_depth_pass: facts::HAS_EARLY_DEPTH_PASS,
        replaces_by_delete: facts::REPLACES_BY_DELETE,
        has_exact_limits: facts::HAS_EXACT_LIMITS,
        merges_after_replace: facts::MERGES_AFTER_REPLACE,
        is_large_by_fill: facts::IS_LARGE_BY_FILL,
        ..Self::with_ziplist_nodes(facts::HAS_ZIPLIST_NODES)
    };

    /// Those of Redis 6.2, or else of 7.0.
    pub const fn with_ziplist_nodes(has_them: bool) -> Self {
        Self {
            settings_wrap: false,
            has_early_depth_pass: false,
            replaces_by_delete: false,
            has_exact_limits: false,
            merges_after_replace: false,
            is_large_by_fill: false,
            reads_in_place: has_them,
            seeks_by_sign: has_them,
            splits_at_edges: has_them,
            recompress_lingers: has_them,
            settles_sparingly: has_them,
            pops_from_empty_end: has_them,
        }
    }
}
