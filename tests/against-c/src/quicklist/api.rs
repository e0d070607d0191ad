//! The functions of quicklist.h in the host's generation, as a table for each side.

use std::ffi::{c_int, c_long, c_uint, c_ulong, c_void};

use crate::Format;

type P = *mut u8;
type List = *mut c_void;
type Iter = *mut c_void;

pub const HAS_ZIPLIST_NODES: bool = cfg!(fact = "ziplist-nodes");
pub const NODE_FORMAT: Format = if HAS_ZIPLIST_NODES { Format::Ziplist } else { Format::Listpack };

#[cfg(fact = "ziplist-nodes")]
pub type Size = c_uint;
#[cfg(not(fact = "ziplist-nodes"))]
pub type Size = usize;

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Entry {
    pub list: List,
    pub node: *mut c_void,
    pub zi: P,
    pub value: P,
    pub number: i64,
    pub len: Size,
    pub offset: c_int,
}

macro_rules! api {
    ($($(#[$only:meta])* $field:ident = $name:ident ($($argument:ty),*) $(-> $result:ty)?;)*) => {
        pub struct Api {
            $($(#[$only])* pub $field: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
        }
        api!(@side OURS "" $($(#[$only])* $field $name ($($argument),*) $($result)?;)*);
        #[cfg(not(has_host))]
        api!(@side ORACLE "c7_" $($(#[$only])* $field $name ($($argument),*) $($result)?;)*);
        #[cfg(has_host)]
        api!(@side ORACLE "host_" $($(#[$only])* $field $name ($($argument),*) $($result)?;)*);
    };
    (@side $side:ident $prefix:literal $($(#[$only:meta])* $field:ident $name:ident ($($argument:ty),*) $($result:ty)?;)*) => {
        pub static $side: Api = {
            unsafe extern "C" {
                $($(#[$only])* #[link_name = concat!($prefix, stringify!($name))] fn $field($(_: $argument),*) $(-> $result)?;)*
            }
            Api { $($(#[$only])* $field,)* }
        };
    };
}

api! {
    new = quicklistNew(c_int, c_int) -> List;
    set_fill = quicklistSetFill(List, c_int);
    set_depth = quicklistSetCompressDepth(List, c_int);
    release = quicklistRelease(List);
    duplicate = quicklistDup(List) -> List;
    count = quicklistCount(List) -> c_ulong;
    push_head = quicklistPushHead(List, *const u8, usize) -> c_int;
    push_tail = quicklistPushTail(List, *const u8, usize) -> c_int;
    pop = quicklistPop(List, c_int, *mut P, *mut Size, *mut i64) -> c_int;
    rotate = quicklistRotate(List);
    next = quicklistNext(Iter, *mut Entry) -> c_int;
    delete = quicklistDelEntry(Iter, *mut Entry);
    delete_range = quicklistDelRange(List, c_long, c_long) -> c_int;
    replace_at = quicklistReplaceAtIndex(List, c_long, *const u8, Size) -> c_int;
    stream = quicklistGetLzf(*const c_void, *mut P) -> usize;
    // The first argument is the iterator, or with ziplist nodes the list.
    insert_before = quicklistInsertBefore(Iter, *mut Entry, *const u8, usize);
    insert_after = quicklistInsertAfter(Iter, *mut Entry, *const u8, usize);

    #[cfg(fact = "ziplist-nodes")] append_list = quicklistAppendZiplist(List, P);
    #[cfg(fact = "ziplist-nodes")] index = quicklistIndex(List, i64, *mut Entry) -> c_int;
    #[cfg(fact = "ziplist-nodes")] compare = quicklistCompare(P, *const u8, c_int) -> c_int;
    #[cfg(not(fact = "ziplist-nodes"))] append_list = quicklistAppendListpack(List, P);
    #[cfg(not(fact = "ziplist-nodes"))] append_plain = quicklistAppendPlainNode(List, P, usize);
    #[cfg(not(fact = "ziplist-nodes"))] turn = quicklistSetDirection(Iter, c_int);
    #[cfg(not(fact = "ziplist-nodes"))] replace = quicklistReplaceEntry(Iter, *mut Entry, *const u8, usize);
    #[cfg(not(fact = "ziplist-nodes"))] repr = quicklistRepr(List, c_int);
    #[cfg(not(any(fact = "ziplist-nodes", fact = "large-by-fill")))]
    set_threshold = quicklistisSetPackedThreshold(usize) -> c_int;
    #[cfg(fact = "large-by-fill")]
    set_threshold = quicklistSetPackedThreshold(usize) -> c_int;
    #[cfg(not(any(fact = "ziplist-nodes", fact = "cached-compare")))]
    compare = quicklistCompare(*mut Entry, *const u8, usize) -> c_int;
    #[cfg(fact = "cached-compare")]
    compare = quicklistCompare(*mut Entry, *const u8, usize, *mut i64, *mut c_int) -> c_int;

    #[cfg(not(fact = "caller-owned-iterator"))] iterator = quicklistGetIterator(List, c_int) -> Iter;
    #[cfg(not(fact = "caller-owned-iterator"))] iterator_at = quicklistGetIteratorAtIdx(List, c_int, i64) -> Iter;
    #[cfg(not(fact = "caller-owned-iterator"))] release_iterator = quicklistReleaseIterator(Iter);
    #[cfg(not(any(fact = "caller-owned-iterator", fact = "ziplist-nodes")))]
    entry_at = quicklistGetIteratorEntryAtIdx(List, i64, *mut Entry) -> Iter;
    #[cfg(fact = "caller-owned-iterator")] iterator = quicklistInitIterator(Iter, List, c_int);
    #[cfg(fact = "caller-owned-iterator")] iterator_at = quicklistInitIteratorAtIdx(Iter, List, c_int, i64) -> c_int;
    #[cfg(fact = "caller-owned-iterator")] reset_iterator = quicklistResetIterator(Iter);
    #[cfg(fact = "caller-owned-iterator")]
    entry_at = quicklistInitIteratorEntryAtIdx(Iter, List, i64, *mut Entry) -> c_int;

    #[cfg(not(fact = "no-bookmarks"))] add_bookmark = quicklistBookmarkCreate(*mut List, *const std::ffi::c_char, *mut c_void) -> c_int;
    #[cfg(not(fact = "no-bookmarks"))] find_bookmark = quicklistBookmarkFind(List, *const std::ffi::c_char) -> *mut c_void;
    #[cfg(not(fact = "no-bookmarks"))] delete_bookmark = quicklistBookmarkDelete(List, *const std::ffi::c_char) -> c_int;
}

/// The start of a `quicklist`, and of a `quicklistNode`, as Redis's other files read them.
#[repr(C)]
pub struct ListFields {
    pub ends: [*mut NodeFields; 2],
    pub count: c_ulong,
    pub len: c_ulong,
    /// Empty in a host that has no such field.
    pub alloc_size: [usize; cfg!(fact = "alloc-size") as usize],
}

#[repr(C)]
pub struct NodeFields {
    pub neighbours: [*mut NodeFields; 2],
    pub entry: P,
    pub size: Size,
    bits: c_uint,
}

impl NodeFields {
    pub fn field(&self, start: u32, width: u32) -> u32 {
        let shift = if cfg!(target_endian = "big") { 32 - start - width } else { start };
        self.bits >> shift & ((1 << width) - 1)
    }
}
