//! The ways in which hosts differ. `redis-patch/apply` learns each from a tree's own code, and
//! build.rs turns it into a `cfg`. With none, the host is Redis 7.0.
//!
//! A fact that changes a C signature appears only as a `cfg` on that function:
//! `callback-without-count`, and `tuple-length`, where the listpack's random picks take the length of a tuple.

/// A backlen that fills its groups exactly is written without a leading zero group.
pub const WRITES_NARROW_BACKLEN: bool = cfg!(fact = "narrow-backlen");

/// `ziplistFind` gets no list, and so has to tell the first entry by its prevlen of 0.
pub const FINDS_WITHOUT_LIST: bool = cfg!(fact = "find-without-list");

/// `lpFind` from NULL starts at the first entry.
pub const FINDS_FROM_NULL: bool = cfg!(fact = "find-from-null");

/// In a listpack, an end marker before the last byte is damage, and does not end a walk.
pub const REFUSES_EARLY_END: bool = cfg!(fact = "strict-end");

/// Every listpack is validated deeply when it is loaded, and `lpValidateIntegrity` has no `deep`.
pub const ALWAYS_VALIDATES_DEEPLY: bool = cfg!(fact = "always-deep");

/// Two listpacks are taken to lose 7 bytes by merging, which is exact, and not a ziplist's 11.
/// And a fill of 0 is 1 even for a node that counts no value.
pub const HAS_EXACT_LIMITS: bool = cfg!(fact = "exact-merge");

/// When a large value replaces a packed one, the nodes around it are merged where they fit.
pub const MERGES_AFTER_REPLACE: bool = cfg!(fact = "merge-after-replace");

/// With no threshold set, a value is large if it is longer than a node may be.
pub const IS_LARGE_BY_FILL: bool = cfg!(fact = "large-by-fill");
