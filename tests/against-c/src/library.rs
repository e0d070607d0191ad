//! One table of C function pointers for each implementation of each format.

mod symbols;

use std::ffi::{c_int, c_long, c_uint, c_ulong, c_void};

pub use symbols::load;
use symbols::{C_LATER, C_LISTPACK, C_ZIPLIST, OUR_LATER, OUR_LISTPACK, OUR_ZIPLIST};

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
        self.ours_unwatched()
    }

    /// On libc's allocator, unless something has called for a watch.
    pub fn ours_unwatched(self) -> &'static Library {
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
