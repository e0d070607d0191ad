//! The functions of quicklist.h, as a table for each side.

use std::ffi::{c_char, c_int, c_long, c_uint, c_ulong, c_void};

type P = *mut u8;
type List = *mut c_void;
type Iter = *mut c_void;

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Entry {
    pub list: List,
    pub node: *mut c_void,
    pub zi: P,
    pub value: P,
    pub number: i64,
    pub len: usize,
    pub offset: c_int,
}

macro_rules! api {
    ($($field:ident = $name:ident ($($argument:ty),*) $(-> $result:ty)?;)*) => {
        pub struct Api {
            $(pub $field: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
            pub set_threshold: unsafe extern "C" fn(usize) -> c_int,
        }
        api!(@side OURS "" "quicklistSetPackedThreshold" $($field $name ($($argument),*) $($result)?;)*);
        #[cfg(not(feature = "later-host"))]
        api!(@side ORACLE "c7_" "quicklistisSetPackedThreshold" $($field $name ($($argument),*) $($result)?;)*);
        #[cfg(feature = "later-host")]
        api!(@side ORACLE "c8_" "quicklistSetPackedThreshold" $($field $name ($($argument),*) $($result)?;)*);
    };
    (@side $side:ident $prefix:literal $setter:literal $($field:ident $name:ident ($($argument:ty),*) $($result:ty)?;)*) => {
        pub static $side: Api = {
            unsafe extern "C" {
                $(#[link_name = concat!($prefix, stringify!($name))] fn $field($(_: $argument),*) $(-> $result)?;)*
                #[link_name = concat!($prefix, $setter)]
                fn set_threshold(size: usize) -> c_int;
            }
            Api { $($field,)* set_threshold }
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
    append_list = quicklistAppendListpack(List, P);
    append_plain = quicklistAppendPlainNode(List, P, usize);
    pop = quicklistPop(List, c_int, *mut P, *mut usize, *mut i64) -> c_int;
    rotate = quicklistRotate(List);
    iterator = quicklistGetIterator(List, c_int) -> Iter;
    iterator_at = quicklistGetIteratorAtIdx(List, c_int, i64) -> Iter;
    entry_at = quicklistGetIteratorEntryAtIdx(List, i64, *mut Entry) -> Iter;
    next = quicklistNext(Iter, *mut Entry) -> c_int;
    turn = quicklistSetDirection(Iter, c_int);
    release_iterator = quicklistReleaseIterator(Iter);
    compare = quicklistCompare(*mut Entry, *const u8, usize) -> c_int;
    insert_before = quicklistInsertBefore(Iter, *mut Entry, *const u8, usize);
    insert_after = quicklistInsertAfter(Iter, *mut Entry, *const u8, usize);
    replace = quicklistReplaceEntry(Iter, *mut Entry, *const u8, usize);
    replace_at = quicklistReplaceAtIndex(List, c_long, *const u8, usize) -> c_int;
    delete = quicklistDelEntry(Iter, *mut Entry);
    delete_range = quicklistDelRange(List, c_long, c_long) -> c_int;
    stream = quicklistGetLzf(*const c_void, *mut P) -> usize;
    repr = quicklistRepr(List, c_int);
    add_bookmark = quicklistBookmarkCreate(*mut List, *const c_char, *mut c_void) -> c_int;
    find_bookmark = quicklistBookmarkFind(List, *const c_char) -> *mut c_void;
    delete_bookmark = quicklistBookmarkDelete(List, *const c_char) -> c_int;
}

/// The start of a `quicklist`, and of a `quicklistNode`, as Redis's other files read them.
#[repr(C)]
pub struct ListFields {
    pub ends: [*mut NodeFields; 2],
    pub count: c_ulong,
    pub len: c_ulong,
}

#[repr(C)]
pub struct NodeFields {
    pub neighbours: [*mut NodeFields; 2],
    pub entry: P,
    pub size: usize,
    bits: c_uint,
}

impl NodeFields {
    pub fn field(&self, start: u32, width: u32) -> u32 {
        let shift = if cfg!(target_endian = "big") { 32 - start - width } else { start };
        self.bits >> shift & ((1 << width) - 1)
    }
}
