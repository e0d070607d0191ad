//! The ways in which hosts differ. With none, the host is Redis 7.0.
//!
//! This table is the only list of them. `redis-patch/apply` reads it to know what to ask a tree,
//! build.rs to turn the answers into `cfg(fact = "...")`, and `make headers` to declare them to the
//! probe, where a fact is the macro `ZIPLIST_<NAME>`.

// Each reader uses a part, and only the library is built with the `cfg`.
#![allow(dead_code, unexpected_cfgs)]

/// How `apply` learns that a fact holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    /// With it, more of the tree's functions have our types.
    Signature,
    /// The probe's function `fact_<name>` says so.
    Behaviour,
    /// One of the quicklist's structs has this field.
    Field(&'static str),
    NoField(&'static str),
}

pub struct Fact {
    pub name: &'static str,
    pub evidence: Evidence,
    /// Those before it in the table that no host can have with it.
    pub excludes: &'static [&'static str],
}

impl Fact {
    /// An earlier fact that rules this one out.
    pub fn contradicted_by(&self, holds: impl Fn(&str) -> bool) -> Option<&'static str> {
        self.excludes.iter().copied().find(|other| holds(other))
    }

    pub fn is_in_table(name: &str) -> bool {
        FACTS.iter().any(|fact| fact.name == name)
    }
}

macro_rules! facts {
    ($($(#[$meaning:meta])* $constant:ident = $name:literal by $evidence:expr $(, not $excludes:expr)?;)*) => {
        $($(#[$meaning])* pub const $constant: bool = cfg!(fact = $name);)*

        pub const FACTS: &[Fact] = {
            use Evidence::*;
            &[$(Fact { name: $name, evidence: $evidence, excludes: facts!(@or_none $($excludes)?) }),*]
        };
    };
    (@or_none) => { &[] };
    (@or_none $excludes:expr) => { &$excludes };
}

facts! {
    /// A quicklist's nodes are ziplists and have 32-bit sizes, as up to Redis 6.2.
    HAS_ZIPLIST_NODES = "ziplist-nodes" by Field("quicklistNode.zl");
    /// A quicklist keeps the sum of its blocks' sizes.
    KEEPS_ALLOC_SIZE = "alloc-size" by Field("quicklist.alloc_size"), not ["ziplist-nodes"];
    /// A quicklist has no bookmarks, and its settings have 16 bits on any processor.
    LACKS_BOOKMARKS = "no-bookmarks" by NoField("quicklist.bookmarks");

    /// `ziplistFind` gets no list, and so has to tell the first entry by its prevlen of 0.
    FINDS_WITHOUT_LIST = "find-without-list" by Signature;
    /// The callback of `ziplistValidateIntegrity` gets no count.
    CALLS_BACK_WITHOUT_COUNT = "callback-without-count" by Signature, not ["find-without-list"];
    /// The listpack's random picks take the length of a tuple.
    TAKES_TUPLE_LENGTH = "tuple-length" by Signature;
    /// Every listpack is validated deeply when it is loaded, and `lpValidateIntegrity` has no `deep`.
    ALWAYS_VALIDATES_DEEPLY = "always-deep" by Signature;
    /// `lpInsert` is public, sizes have 32 bits, and validation has no callback.
    HAS_LISTPACK_FOR_STREAMS = "listpack-for-streams" by Signature, not ["always-deep"];
    /// A listpack may have tagged entries, and `lpIsMetadata` and its like reach them.
    HAS_TAGGED_ENTRIES = "tagged-entries" by Signature;
    /// As with `always-deep`, and the last argument of `lpValidateIntegrity` allows tagged entries.
    VALIDATION_ASKS_ABOUT_TAGS = "allow-metadata" by Signature, not ["always-deep", "listpack-for-streams"];
    /// `lpNew` takes nothing.
    IS_NEW_WITHOUT_CAPACITY = "new-without-capacity" by Signature;
    /// `lpCompare` takes a cache.
    CACHES_LISTPACK_COMPARE = "cached-listpack-compare" by Signature;
    /// `quicklistCompare` takes a cache.
    CACHES_COMPARE = "cached-compare" by Signature, not ["ziplist-nodes"];
    /// A quicklist's iterator is initialised and reset, not got and released.
    CALLER_OWNS_ITERATOR = "caller-owned-iterator" by Signature, not ["ziplist-nodes"];

    /// A backlen that fills its groups exactly is written without a leading zero group.
    WRITES_NARROW_BACKLEN = "narrow-backlen" by Behaviour;
    /// A backlen is damage if, read backwards, it is wider or narrower than its entry left room for.
    CHECKS_BACKLEN_WIDTH = "exact-backlen" by Behaviour;
    /// `lpFind` from NULL starts at the first entry.
    FINDS_FROM_NULL = "find-from-null" by Behaviour;
    /// In a listpack, an end marker before the last byte is damage, and does not end a walk.
    REFUSES_EARLY_END = "strict-end" by Behaviour;
    /// Deep validation of a listpack ends at the first end marker, and accepts any bytes after it.
    VALIDATES_TO_FIRST_END = "lenient-end" by Behaviour, not ["strict-end"];
    /// The listpack's random picks draw from `threadRandom`, and not from `rand`.
    DRAWS_FROM_THREAD = "thread-random" by Behaviour;

    /// A fill from 32,768 becomes -32,768, which allows a node nothing, and a depth from 65,536 becomes 0.
    SETTINGS_WRAP = "wrapping-settings" by Behaviour;
    /// The depth pass goes by the `len` from before a node was linked or deleted, does not stop where
    /// the two ends' shares only touch, and at a depth of 1 compresses no node but the given one.
    HAS_EARLY_DEPTH_PASS = "early-depth-pass" by Behaviour;
    /// A quicklist replaces a value by deleting it and inserting, even if the size is the same.
    REPLACES_BY_DELETE = "replace-by-delete" by Behaviour;
    /// `quicklistIndex` succeeds, with an empty entry, where a node counts a value that it lacks.
    HAS_UNCHECKED_INDEX = "unchecked-index" by Behaviour;
    /// Two listpacks are taken to lose 7 bytes by merging, which is exact, and not a ziplist's 11.
    /// And a fill of 0 is 1 even for a node that counts no value.
    HAS_EXACT_LIMITS = "exact-merge" by Behaviour;
    /// When a large value replaces a packed one, the nodes around it are merged where they fit.
    MERGES_AFTER_REPLACE = "merge-after-replace" by Behaviour;
    /// With no threshold set, a value is large if it is longer than a node may be.
    IS_LARGE_BY_FILL = "large-by-fill" by Behaviour;
}
