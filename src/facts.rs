//! The ways in which hosts differ. `redis-patch/apply` learns each from a tree's own code, and
//! turns on the cargo feature that states it. With none on, the host is Redis 7.0.
//!
//! A fact that changes a C signature appears only as a `cfg` on that function.

/// A backlen that fills its groups exactly is written without a leading zero group.
pub const WRITES_NARROW_BACKLEN: bool = cfg!(feature = "narrow-backlen");

/// `ziplistFind` gets no list, and so has to tell the first entry by its prevlen of 0.
pub const FINDS_WITHOUT_LIST: bool = cfg!(feature = "find-without-list");
