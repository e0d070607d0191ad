//! The rules in which hosts' quicklists differ.

use crate::facts;

/// One host's rules. They are a constant of each [`Chain`](super::Chain), so a rule that is off
/// costs nothing. The fields without a comment are facts, which src/facts.rs describes.
#[derive(Clone, Copy)]
pub struct Rules {
    pub settings_wrap: bool,
    pub has_early_depth_pass: bool,
    pub replaces_by_delete: bool,
    pub has_exact_limits: bool,
    pub merges_after_replace: bool,
    pub is_large_by_fill: bool,

    // The remaining rules hold in every host with ziplist nodes, and in none with listpack nodes.
    /// A read decompresses its node in place. These servers free iterators without telling the
    /// library, so an iterator cannot own a copy.
    pub reads_in_place: bool,
    /// An index is always counted from the end that its sign names, even if the other end is
    /// nearer.
    pub seeks_by_sign: bool,
    /// An insert splits a full node even at its edge, unless that edge is the node's head and
    /// another node comes before it.
    pub splits_at_edges: bool,
    /// A node's `recompress` flag is cleared only by a compression that succeeds, and is obeyed
    /// even in an end node.
    pub recompress_lingers: bool,
    /// Fewer nodes are settled or recompressed after an edit. The C skips a new node, a node that
    /// the edit only read, and an end node after a push or a pop.
    pub settles_sparingly: bool,
    /// A pop tries only the end node, and finds nothing if that is empty.
    pub pops_from_empty_end: bool,
}

impl Rules {
    /// The rules of the host that the library is built for.
    pub const HOST: Self = Self {
        settings_wrap: facts::SETTINGS_WRAP,
        has_early_depth_pass: facts::HAS_EARLY_DEPTH_PASS,
        replaces_by_delete: facts::REPLACES_BY_DELETE,
        has_exact_limits: facts::HAS_EXACT_LIMITS,
        merges_after_replace: facts::MERGES_AFTER_REPLACE,
        is_large_by_fill: facts::IS_LARGE_BY_FILL,
        ..Self::with_ziplist_nodes(facts::HAS_ZIPLIST_NODES)
    };

    /// Returns the rules of Redis 6.2 if `has_them` is set, and otherwise those of Redis 7.0.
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
