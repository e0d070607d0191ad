//! One table of C function pointers for each implementation of each format.

#![allow(clippy::missing_transmute_annotations)]

use std::ffi::{c_int, c_long, c_uint, c_ulong, c_void};

use crate::Slot;

type P = *mut u8;
pub type Callback = Option<unsafe extern "C" fn(P, c_uint, *mut c_void) -> c_int>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Ziplist,
    Listpack,
}

impl Format {
    pub const BOTH: [Self; 2] = [Self::Ziplist, Self::Listpack];

    pub fn header_len(self) -> usize {
        if self == Self::Ziplist { 10 } else { 6 }
    }

    pub fn ours(self) -> &'static Library {
        crate::memory::watch();
        if self == Self::Ziplist { &OUR_ZIPLIST } else { &OUR_LISTPACK }
    }

    /// Redis 7.0.15's, with 6.0.16's `ziplistFind` beside its own.
    pub fn oracle(self) -> &'static Library {
        crate::memory::watch();
        if self == Self::Ziplist { &C_ZIPLIST } else { &C_LISTPACK }
    }
}

pub struct Library {
    pub name: &'static str,
    pub next: unsafe extern "C" fn(P, P) -> P,
    pub prev: unsafe extern "C" fn(P, P) -> P,
    pub compare: unsafe extern "C" fn(P, *const u8, c_uint) -> c_uint,
    pub merge: unsafe extern "C" fn(*mut P, *mut P) -> P,
    pub size: unsafe extern "C" fn(P) -> usize,
    pub repr: unsafe extern "C" fn(P),
    pub safe_to_add: unsafe extern "C" fn(P, usize) -> c_int,
    /// Redis 6.0 has none of these.
    pub newer: Option<Newer>,
    pub own: Own,
}

pub struct Newer {
    pub find: unsafe extern "C" fn(P, P, *const u8, c_uint, c_uint) -> P,
    pub validate: unsafe extern "C" fn(*const u8, usize, c_int, Callback, *mut c_void) -> c_int,
    pub random_pair: unsafe extern "C" fn(P, c_ulong, *mut Slot, *mut Slot),
    pub random_pairs: unsafe extern "C" fn(P, c_uint, *mut Slot, *mut Slot),
    pub distinct_pairs: unsafe extern "C" fn(P, c_uint, *mut Slot, *mut Slot) -> c_uint,
}

pub enum Own {
    Ziplist(Ziplist),
    Listpack(Listpack),
}

pub struct Ziplist {
    pub new: unsafe extern "C" fn() -> P,
    pub push: unsafe extern "C" fn(P, *const u8, c_uint, c_int) -> P,
    pub index: unsafe extern "C" fn(P, c_int) -> P,
    pub get: unsafe extern "C" fn(P, *mut P, *mut c_uint, *mut i64) -> c_uint,
    pub insert: unsafe extern "C" fn(P, P, *const u8, c_uint) -> P,
    pub delete: unsafe extern "C" fn(P, *mut P) -> P,
    pub delete_from: unsafe extern "C" fn(P, P, c_uint) -> P,
    pub delete_range: unsafe extern "C" fn(P, c_int, c_uint) -> P,
    pub cascade: unsafe extern "C" fn(P, P) -> P,
    pub len: unsafe extern "C" fn(P) -> c_uint,
    pub replace: Option<unsafe extern "C" fn(P, P, *const u8, c_uint) -> P>,
    pub find_without_list: Option<unsafe extern "C" fn(P, P, c_uint, c_uint) -> P>,
}

pub struct Listpack {
    pub new: unsafe extern "C" fn(usize) -> P,
    pub shrink_to_fit: unsafe extern "C" fn(P) -> P,
    pub append: unsafe extern "C" fn(P, *const u8, u32) -> P,
    pub prepend: unsafe extern "C" fn(P, *const u8, u32) -> P,
    pub append_integer: unsafe extern "C" fn(P, i64) -> P,
    pub prepend_integer: unsafe extern "C" fn(P, i64) -> P,
    pub insert: unsafe extern "C" fn(P, *const u8, u32, P, c_int, *mut P) -> P,
    pub insert_integer: unsafe extern "C" fn(P, i64, P, c_int, *mut P) -> P,
    pub replace: unsafe extern "C" fn(P, *mut P, *const u8, u32) -> P,
    pub replace_integer: unsafe extern "C" fn(P, *mut P, i64) -> P,
    pub delete: unsafe extern "C" fn(P, P, *mut P) -> P,
    pub delete_from: unsafe extern "C" fn(P, *mut P, c_ulong) -> P,
    pub delete_range: unsafe extern "C" fn(P, c_long, c_ulong) -> P,
    pub seek: unsafe extern "C" fn(P, c_long) -> P,
    pub first: unsafe extern "C" fn(P) -> P,
    pub last: unsafe extern "C" fn(P) -> P,
    pub get: unsafe extern "C" fn(P, *mut i64, P) -> P,
    pub get_value: unsafe extern "C" fn(P, *mut c_uint, *mut i64) -> P,
    pub len: unsafe extern "C" fn(P) -> c_ulong,
    pub validate_first: unsafe extern "C" fn(P) -> P,
    pub validate_next: unsafe extern "C" fn(P, *mut P, usize) -> c_int,
}

pub type Comparison = unsafe extern "C" fn(P, P, *mut c_void, P, i64) -> c_int;

/// The listpack's functions that came after Redis 7.0.
pub struct Later {
    pub insert_batch: unsafe extern "C" fn(P, P, c_int, *mut Slot, c_uint, *mut P) -> P,
    pub append_batch: unsafe extern "C" fn(P, *mut Slot, c_ulong) -> P,
    pub delete_batch: unsafe extern "C" fn(P, *mut P, c_ulong) -> P,
    pub find_by: unsafe extern "C" fn(P, P, *mut c_void, Comparison, c_uint) -> P,
    pub get_integer: unsafe extern "C" fn(P, *mut i64) -> c_int,
    pub entry_size: unsafe extern "C" fn(i64) -> usize,
    pub next_with_bytes: unsafe extern "C" fn(P, P, usize) -> P,
    pub tuple: unsafe extern "C" fn(P, c_ulong, *mut Slot, *mut Slot, c_int),
    pub tuples: unsafe extern "C" fn(P, c_uint, *mut Slot, *mut Slot, c_int),
    pub distinct_tuples: unsafe extern "C" fn(P, c_uint, *mut Slot, *mut Slot, c_int) -> c_uint,
    pub next_tuple: unsafe extern "C" fn(P, P, *mut c_uint, c_uint, c_int) -> P,
}

impl Library {
    /// In the C, these are Redis 8.0.2's.
    pub fn later(&self) -> &'static Later {
        if self.is_ours() { &OUR_LATER } else { &C_LATER }
    }

    pub fn format(&self) -> Format {
        if matches!(self.own, Own::Ziplist(_)) { Format::Ziplist } else { Format::Listpack }
    }

    pub fn is_ours(&self) -> bool {
        self.name == "ours"
    }

    #[inline(always)]
    pub fn newer(&self) -> &Newer {
        self.newer.as_ref().expect("Redis 6.2 or later")
    }
}

/// The function of that name, as the type of the field that it is put in.
macro_rules! symbol {
    ($($name:literal),+) => {{
        unsafe extern "C" {
            #[link_name = concat!($($name),+)]
            fn function();
        }
        unsafe { std::mem::transmute(function as unsafe extern "C" fn()) }
    }};
}

macro_rules! newer {
    ($prefix:literal, $stem:literal) => {
        Some(Newer {
            find: symbol!($prefix, $stem, "Find"),
            validate: symbol!($prefix, $stem, "ValidateIntegrity"),
            random_pair: symbol!($prefix, $stem, "RandomPair"),
            random_pairs: symbol!($prefix, $stem, "RandomPairs"),
            distinct_pairs: symbol!($prefix, $stem, "RandomPairsUnique"),
        })
    };
}

macro_rules! library {
    ($name:literal, $prefix:literal, $stem:literal, $size:literal, $newer:expr, $own:expr) => {
        Library {
            name: $name,
            next: symbol!($prefix, $stem, "Next"),
            prev: symbol!($prefix, $stem, "Prev"),
            compare: symbol!($prefix, $stem, "Compare"),
            merge: symbol!($prefix, $stem, "Merge"),
            size: symbol!($prefix, $stem, $size),
            repr: symbol!($prefix, $stem, "Repr"),
            safe_to_add: symbol!($prefix, $stem, "SafeToAdd"),
            newer: $newer,
            own: $own,
        }
    };
}

macro_rules! ziplist {
    ($name:literal, $prefix:literal, find_without_list: $find:expr) => {
        ziplist!(
            $name,
            $prefix,
            newer!($prefix, "ziplist"),
            Some(symbol!($prefix, "ziplistReplace")),
            $find
        )
    };
    ($name:literal, $prefix:literal, $newer:expr, $replace:expr, $find:expr) => {{
        let own = Ziplist {
            new: symbol!($prefix, "ziplistNew"),
            push: symbol!($prefix, "ziplistPush"),
            index: symbol!($prefix, "ziplistIndex"),
            get: symbol!($prefix, "ziplistGet"),
            insert: symbol!($prefix, "ziplistInsert"),
            delete: symbol!($prefix, "ziplistDelete"),
            delete_from: symbol!($prefix, "__ziplistDelete"),
            delete_range: symbol!($prefix, "ziplistDeleteRange"),
            cascade: symbol!($prefix, "__ziplistCascadeUpdate"),
            len: symbol!($prefix, "ziplistLen"),
            replace: $replace,
            find_without_list: $find,
        };
        library!($name, $prefix, "ziplist", "BlobLen", $newer, Own::Ziplist(own))
    }};
}

macro_rules! listpack {
    ($name:literal, $prefix:literal) => {{
        let own = Listpack {
            new: symbol!($prefix, "lpNew"),
            shrink_to_fit: symbol!($prefix, "lpShrinkToFit"),
            append: symbol!($prefix, "lpAppend"),
            prepend: symbol!($prefix, "lpPrepend"),
            append_integer: symbol!($prefix, "lpAppendInteger"),
            prepend_integer: symbol!($prefix, "lpPrependInteger"),
            insert: symbol!($prefix, "lpInsertString"),
            insert_integer: symbol!($prefix, "lpInsertInteger"),
            replace: symbol!($prefix, "lpReplace"),
            replace_integer: symbol!($prefix, "lpReplaceInteger"),
            delete: symbol!($prefix, "lpDelete"),
            delete_from: symbol!($prefix, "lpDeleteRangeWithEntry"),
            delete_range: symbol!($prefix, "lpDeleteRange"),
            seek: symbol!($prefix, "lpSeek"),
            first: symbol!($prefix, "lpFirst"),
            last: symbol!($prefix, "lpLast"),
            get: symbol!($prefix, "lpGet"),
            get_value: symbol!($prefix, "lpGetValue"),
            len: symbol!($prefix, "lpLength"),
            validate_first: symbol!($prefix, "lpValidateFirst"),
            validate_next: symbol!($prefix, "lpValidateNext"),
        };
        library!($name, $prefix, "lp", "Bytes", newer!($prefix, "lp"), Own::Listpack(own))
    }};
}

macro_rules! later {
    ($prefix:literal, $pick:ident) => {
        Later {
            insert_batch: symbol!($prefix, "lpBatchInsert"),
            append_batch: symbol!($prefix, "lpBatchAppend"),
            delete_batch: symbol!($prefix, "lpBatchDelete"),
            find_by: symbol!($prefix, "lpFindCb"),
            get_integer: symbol!($prefix, "lpGetIntegerValue"),
            entry_size: symbol!($prefix, "lpEntrySizeInteger"),
            next_with_bytes: symbol!($prefix, "lpNextWithBytes"),
            tuple: $pick!(lpRandomPair, "lpRandomPair"),
            tuples: $pick!(lpRandomPairs, "lpRandomPairs"),
            distinct_tuples: $pick!(lpRandomPairsUnique, "lpRandomPairsUnique"),
            next_tuple: $pick!(lpNextRandom, "lpNextRandom"),
        }
    };
}

macro_rules! our_pick {
    ($function:ident, $name:literal) => {
        unsafe { std::mem::transmute(ziplist::ffi::listpack::tuples::$function as *const ()) }
    };
}

macro_rules! c_pick {
    ($function:ident, $name:literal) => {
        symbol!("c8_", $name)
    };
}

static OUR_LATER: Later = later!("", our_pick);
static C_LATER: Later = later!("c8_", c_pick);
static OUR_ZIPLIST: Library =
    ziplist!("ours", "", find_without_list: Some(ziplist::ffi::ziplist::find_without_list));
static OUR_LISTPACK: Library = listpack!("ours", "");
static C_ZIPLIST: Library =
    ziplist!("7.0.15", "c7_", find_without_list: Some(symbol!("c6_ziplistFind")));
static C_LISTPACK: Library = listpack!("7.0.15", "c7_");

/// Ours, then each C build. All are on libc's allocator unless something has called for a watch.
#[cfg(feature = "peers")]
pub fn contestants(format: Format) -> Vec<&'static Library> {
    static ZIPLISTS: [Library; 4] = [
        ziplist!("6.0 -O2", "c6o2_", None, None, Some(symbol!("c6o2_ziplistFind"))),
        ziplist!("6.0 -O3", "c6o3_", None, None, Some(symbol!("c6o3_ziplistFind"))),
        ziplist!("7.0 -O2", "c7o2_", find_without_list: None),
        ziplist!("7.0 -O3", "c7o3_", find_without_list: None),
    ];
    static LISTPACKS: [Library; 2] = [listpack!("7.0 -O2", "c7o2_"), listpack!("7.0 -O3", "c7o3_")];
    let (ours, peers) = match format {
        Format::Ziplist => (&OUR_ZIPLIST, &ZIPLISTS[..]),
        Format::Listpack => (&OUR_LISTPACK, &LISTPACKS[..]),
    };
    std::hint::black_box([ours].into_iter().chain(peers).collect())
}
