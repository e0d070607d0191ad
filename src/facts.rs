//! The *facts*: the named ways in which hosts differ. The *host* is the program that the library is
//! built for, such as one release of Redis or Valkey. If no fact holds, the host is Redis 7.0.
//!
//! The table below is the only list of facts, and it has three readers. `redis-patch/apply` learns
//! from it what to ask of a source tree. build.rs turns the answers into `cfg(fact = "...")`. `make
//! headers` declares the facts to the probe (redis-patch/probe), where each is the macro
//! `ZIPLIST_<NAME>`.

// Each of those readers uses only a part of this file, and only the library is built with the
// `cfg`.
#![allow(dead_code, unexpected_cfgs)]

/// How `apply` learns that a fact holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    /// The fact holds if assuming it makes more of the tree's function signatures match ours.
    Signature,
    /// The fact holds if the probe's function `fact_<name>` returns true with the tree's C.
    Behaviour,
    /// The fact holds if the tree's quicklist structs have this field.
    Field(&'static str),
    /// The fact holds if the tree's quicklist structs lack this field.
    NoField(&'static str),
}

pub struct Fact {
    pub name: &'static str,
    pub evidence: Evidence,
    /// The facts, earlier in the table, that cannot hold together with this one.
    pub excludes: &'static [&'static str],
}

impl Fact {
    /// Returns a fact that rules this one out and that `holds`, if there is one.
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
    /// A quicklist's nodes are ziplists and have 32-bit sizes, as in Redis 6.2 and earlier.
    HAS_ZIPLIST_NODES = "ziplist-nodes" by Field("quicklistNode.zl");
    /// A quicklist keeps the total size of its allocations in the field `alloc_size`.
    KEEPS_ALLOC_SIZE = "alloc-size" by Field("quicklist.alloc_size"), not ["ziplist-nodes"];
    /// A quicklist has no bookmarks, and its `fill` and `compress` have 16 bits on every processor.
    LACKS_BOOKMARKS = "no-bookmarks" by NoField("quicklist.bookmarks");

    /// `ziplistFind` has no list argument, so it has to recognise the first entry by its prevlen of
    /// 0.
    FINDS_WITHOUT_LIST = "find-without-list" by Signature;
    /// The callback of `ziplistValidateIntegrity` is not passed the header's count.
    CALLS_BACK_WITHOUT_COUNT = "callback-without-count" by Signature, not ["find-without-list"];
    /// The listpack's random picks take a last argument that gives the number of entries in a
    /// tuple.
    TAKES_TUPLE_LENGTH = "tuple-length" by Signature;
    /// The host validates every listpack deeply when it loads it, and `lpValidateIntegrity` has no
    /// `deep` argument.
    ALWAYS_VALIDATES_DEEPLY = "always-deep" by Signature;
    /// The listpack has the early API, from when only streams used it: `lpInsert` is public, sizes
    /// have 32 bits, and validation takes no callback.
    HAS_LISTPACK_FOR_STREAMS = "listpack-for-streams" by Signature, not ["always-deep"];
    /// A listpack may have metadata entries, and the host has `lpIsMetadata` and the other
    /// functions for them.
    HAS_METADATA_ENTRIES = "metadata-entries" by Signature;
    /// Validation is always deep, as with `always-deep`, and the last argument of
    /// `lpValidateIntegrity` says whether metadata entries are allowed.
    VALIDATION_ASKS_ABOUT_METADATA = "allow-metadata" by Signature, not ["always-deep", "listpack-for-streams"];
    /// `lpNew` has no capacity argument.
    IS_NEW_WITHOUT_CAPACITY = "new-without-capacity" by Signature;
    /// `lpCompare` takes two more arguments, in which it caches the integer that it parses.
    CACHES_LISTPACK_COMPARE = "cached-listpack-compare" by Signature;
    /// `quicklistCompare` takes two more arguments, in which it caches the integer that it parses.
    CACHES_COMPARE = "cached-compare" by Signature, not ["ziplist-nodes"];
    /// The caller provides the memory of a quicklist's iterator, which the library initialises and
    /// resets. Other hosts have the library allocate and release it.
    CALLER_OWNS_ITERATOR = "caller-owned-iterator" by Signature, not ["ziplist-nodes"];

    /// A backlen of 16383, 2097151 or 268435455, which fills its 7-bit groups exactly, is written
    /// without a leading zero byte.
    WRITES_NARROW_BACKLEN = "narrow-backlen" by Behaviour;
    /// A backlen is invalid if reading it backwards takes more or fewer bytes than its entry has
    /// room for, even if the value is right.
    CHECKS_BACKLEN_WIDTH = "exact-backlen" by Behaviour;
    /// `lpFind` starts at the first entry if it is given NULL as the place to start.
    FINDS_FROM_NULL = "find-from-null" by Behaviour;
    /// In a listpack, an end marker before the last byte is an error. In other hosts it ends a
    /// walk.
    REFUSES_EARLY_END = "strict-end" by Behaviour;
    /// Deep validation of a listpack stops at the first end marker, and accepts any bytes after it.
    VALIDATES_TO_FIRST_END = "lenient-end" by Behaviour, not ["strict-end"];
    /// The listpack's random picks call `threadRandom` in place of `rand`.
    DRAWS_FROM_THREAD = "thread-random" by Behaviour;

    /// The quicklist's settings overflow their bit fields. A fill of 32,768 or more becomes
    /// -32,768, under which no node ever has room, and a depth of 65,536 or more becomes 0.
    SETTINGS_WRAP = "wrapping-settings" by Behaviour;
    /// The quicklist has the older form of the depth pass (`__quicklistCompress`), which differs in
    /// three ways. It uses the number of nodes from before one was linked or deleted. It still
    /// compresses when the list has exactly twice `depth` nodes. At a depth of 1, it compresses
    /// only the node that it is given.
    HAS_EARLY_DEPTH_PASS = "early-depth-pass" by Behaviour;
    /// A quicklist replaces a value by a delete and an insert, even if the new entry has the same
    /// size.
    REPLACES_BY_DELETE = "replace-by-delete" by Behaviour;
    /// If a node's count includes a value that its ziplist lacks, `quicklistIndex` of that value
    /// succeeds with an empty entry.
    HAS_UNCHECKED_INDEX = "unchecked-index" by Behaviour;
    /// The quicklist reckons that merging two listpacks saves 7 bytes, which is exact. Other hosts
    /// use the ziplist's 11. Also, a fill of 0 acts as 1 even for a node whose count is 0.
    HAS_EXACT_LIMITS = "exact-merge" by Behaviour;
    /// After a large value has replaced a packed one, the nodes around it are merged where they
    /// fit.
    MERGES_AFTER_REPLACE = "merge-after-replace" by Behaviour;
    /// Unless a packed threshold is set, a value gets a plain node if it is longer than the fill
    /// allows a node to be. In other hosts it must have 1 GiB.
    IS_LARGE_BY_FILL = "large-by-fill" by Behaviour;
}
