//! Most of the proof is that this compiles: see build.rs.

use std::mem::offset_of;

macro_rules! bindings {
    ($($module:ident = $file:literal),*) => {$(
        #[allow(warnings, clippy::all)]
        mod $module {
            include!(concat!(env!("OUT_DIR"), "/", $file, ".rs"));
        }
    )*};
}

bindings!(
    redis_ziplist = "ziplist",
    redis_listpack = "listpack",
    redis_7_quicklist = "quicklist7.0.15",
    redis_8_quicklist = "quicklist8.0.2",
    valkey_quicklist = "quicklistvalkey-8.1.1"
);

/// Size, alignment, and each field's offset and type.
macro_rules! layout {
    ($entry:ty) => {{
        let _ = |entry: $entry| -> (*mut u8, u32, i64) { (entry.sval, entry.slen, entry.lval) };
        let offsets =
            [offset_of!($entry, sval), offset_of!($entry, slen), offset_of!($entry, lval)];
        (size_of::<$entry>(), align_of::<$entry>(), offsets)
    }};
}

fn assert_all_link_to_ours(functions: Vec<(&str, [*const (); 2])>, expected: usize) {
    assert_eq!(functions.len(), expected);
    for (name, [declared, ours]) in functions {
        assert_eq!(declared, ours, "{name}");
    }
}

#[test]
fn every_function_of_redis_ziplist_h_is_ours_with_the_same_signature() {
    let expected = if cfg!(feature = "find-without-list") { 16 } else { 21 };
    assert_all_link_to_ours(redis_ziplist::both_sides(), expected);
}

#[test]
fn every_function_of_redis_listpack_h_is_ours_with_the_same_signature() {
    assert_all_link_to_ours(redis_listpack::both_sides(), 34);
}

#[test]
fn every_function_of_each_quicklist_h_is_ours_with_the_same_signature() {
    assert_all_link_to_ours(redis_7_quicklist::both_sides(), 36);
    assert_all_link_to_ours(redis_8_quicklist::both_sides(), 38);
    assert_all_link_to_ours(valkey_quicklist::both_sides(), 38);
}

#[test]
fn the_quicklist_has_one_layout_in_our_header_and_in_every_host() {
    let structs =
        |name| std::fs::read_to_string(format!("{}/structs-{name}.rs", env!("OUT_DIR"))).unwrap();
    assert!(structs("ours").contains("fn set_attempted_compress"));
    for release in ["7.0.15", "8.0.2", "valkey-8.1.1"] {
        assert_eq!(structs(release), structs("ours"), "{release}");
    }

    use redis_8_quicklist::types as c;
    use ziplist::ffi::quicklist as ours;
    assert_eq!(size_of::<c::quicklist>(), size_of::<ours::quicklist>());
    assert_eq!(size_of::<c::quicklistNode>(), size_of::<ours::quicklistNode>());
    assert_eq!(size_of::<c::quicklistEntry>(), size_of::<ours::quicklistEntry>());
    assert_eq!(size_of::<c::quicklistBookmark>(), size_of::<ours::quicklistBookmark>());
}

#[test]
fn structs_and_constants_are_the_same() {
    use redis_listpack::types as lp;
    use redis_ziplist::types as zl;
    use ziplist::ffi::{listpack as our_lp, ziplist as our_zl};

    #[cfg(not(feature = "find-without-list"))]
    assert_eq!(layout!(zl::ziplistEntry), layout!(our_zl::ziplistEntry));
    assert_eq!(layout!(lp::listpackEntry), layout!(our_lp::listpackEntry));
    assert_eq!(
        [zl::ZIPLIST_HEAD, zl::ZIPLIST_TAIL, lp::LP_BEFORE, lp::LP_AFTER, lp::LP_REPLACE],
        [
            our_zl::ZIPLIST_HEAD,
            our_zl::ZIPLIST_TAIL,
            our_lp::LP_BEFORE,
            our_lp::LP_AFTER,
            our_lp::LP_REPLACE
        ]
        .map(|constant| constant as u32)
    );
    assert_eq!(lp::LP_INTBUF_SIZE as usize, our_lp::LP_INTBUF_SIZE);
}

#[test]
fn the_committed_headers_are_current() {
    for (path, text) in abi::generated_files() {
        let committed = std::fs::read_to_string(&path).unwrap();
        assert!(committed == text, "{} is stale: run `make headers`", path.display());
    }
}
