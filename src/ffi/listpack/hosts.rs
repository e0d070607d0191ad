//! Functions whose signatures in some hosts clash with those in include/listpack.h.
//! `make headers` declares them in redis-patch/probe/declarations.h.

#[cfg(fact = "always-deep")]
pub use always_deep::*;

#[cfg(fact = "always-deep")]
mod always_deep {
    use core::ffi::{c_int, c_uchar, c_void};

    use crate::ffi::listpack::validate::{listpackValidateEntryCB, validate};
    use crate::ffi::validating::Depth;

    #[unsafe(no_mangle)]
    pub unsafe extern "C" fn lpValidateIntegrity(
        lp: *mut c_uchar,
        size: usize,
        entry_cb: listpackValidateEntryCB,
        cb_userdata: *mut c_void,
    ) -> c_int {
        // SAFETY: the caller guarantees that `size` bytes are readable, and that its callback is
        // safe to call.
        unsafe { validate(lp, size, Depth::Entries, entry_cb, cb_userdata) }
    }
}

#[cfg(fact = "allow-metadata")]
#[unsafe(no_mangle)]
unsafe extern "C" fn lpValidateIntegrity(
    list: *mut u8,
    size: usize,
    callback: super::listpackValidateEntryCB,
    context: *mut core::ffi::c_void,
    allows_metadata: core::ffi::c_int,
) -> core::ffi::c_int {
    use crate::ffi::validating::Depth;

    let depth = if allows_metadata == 0 { Depth::Entries } else { Depth::EntriesOrMetadata };
    // SAFETY: the caller guarantees that `size` bytes are readable, and that its callback is safe
    // to call.
    unsafe { super::validate::validate(list, size, depth, callback, context) }
}

#[cfg(fact = "new-without-capacity")]
#[unsafe(no_mangle)]
pub extern "C" fn lpNew() -> *mut u8 {
    super::memory::empty_list(0)
}

#[cfg(fact = "listpack-for-streams")]
mod for_streams {
    use core::ffi::c_int;

    use crate::ffi::listpack::validate::validate;
    use crate::ffi::listpack::{Handle, lpInsertString};
    use crate::ffi::reading::with_count;
    use crate::ffi::validating::Depth;
    use crate::list::Buffer;

    #[unsafe(no_mangle)]
    unsafe extern "C" fn lpInsert(
        list: *mut u8,
        text: *mut u8,
        len: u32,
        entry: *mut u8,
        placement: c_int,
        cursor: *mut *mut u8,
    ) -> *mut u8 {
        // SAFETY: the caller guarantees `valid-list`, `readable-value` and `valid-pointers`.
        unsafe { lpInsertString(list, text, len, entry, placement, cursor) }
    }

    #[unsafe(no_mangle)]
    unsafe extern "C" fn lpLength(list: *mut u8) -> u32 {
        // SAFETY: the caller guarantees `valid-list`.
        with_count(unsafe { Handle::new(list) }, |_, count| count as u32)
    }

    #[unsafe(no_mangle)]
    unsafe extern "C" fn lpBytes(list: *mut u8) -> u32 {
        // SAFETY: the caller guarantees `valid-list`.
        unsafe { Handle::new(list) }.bytes().len() as u32
    }

    #[unsafe(no_mangle)]
    unsafe extern "C" fn lpValidateIntegrity(list: *mut u8, size: usize, deep: c_int) -> c_int {
        // SAFETY: the caller guarantees that `size` bytes are readable.
        unsafe { validate(list, size, Depth::given(deep), None, core::ptr::null_mut()) }
    }
}

#[cfg(fact = "cached-listpack-compare")]
#[unsafe(no_mangle)]
unsafe extern "C" fn lpCompare(
    entry: *mut u8,
    text: *mut u8,
    len: u32,
    number: *mut core::ffi::c_longlong,
    state: *mut core::ffi::c_int,
) -> core::ffi::c_uint {
    use super::Format;
    use crate::ffi::{arguments, reading};
    use crate::value::Value;

    // SAFETY: the caller guarantees `checked-entry`, `readable-value` and `valid-pointers`.
    unsafe {
        reading::test::<Format>(entry, |value| match value {
            Value::Int(own) if !state.is_null() => {
                arguments::cached_number::<Format>(text, len as usize, number, state) == Some(own)
            }
            _ => value.reads_as(arguments::text::<Format>(text, len)),
        })
    }
}

/// The random picks of hosts that pass a tuple length. A tuple is a key, its value, and any further
/// entries that the host keeps with them. These functions are in every build, so that one process
/// can test both signatures, but are exported only for those hosts.
pub mod tuples {
    use core::ffi::{c_int, c_uchar, c_uint, c_ulong};

    use crate::ffi::listpack::random::{next_random, tuple_length};
    use crate::ffi::listpack::{Format, listpackEntry};
    use crate::ffi::picks::{self, PAIR};

    #[cfg_attr(fact = "tuple-length", unsafe(no_mangle))]
    pub unsafe extern "C" fn lpRandomPair(
        lp: *mut c_uchar,
        total_count: c_ulong,
        key: *mut listpackEntry,
        val: *mut listpackEntry,
        tuple_len: c_int,
    ) {
        let tuple = tuple_length(tuple_len, PAIR);
        // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
        unsafe { picks::pair::<Format, _>(lp, tuple, total_count, key, val) }
    }

    #[cfg_attr(fact = "tuple-length", unsafe(no_mangle))]
    pub unsafe extern "C" fn lpRandomPairs(
        lp: *mut c_uchar,
        count: c_uint,
        keys: *mut listpackEntry,
        vals: *mut listpackEntry,
        tuple_len: c_int,
    ) {
        let tuple = tuple_length(tuple_len, PAIR);
        // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
        unsafe { picks::pairs::<Format, _>(lp, tuple, count, keys, vals) }
    }

    #[cfg_attr(fact = "tuple-length", unsafe(no_mangle))]
    pub unsafe extern "C" fn lpRandomPairsUnique(
        lp: *mut c_uchar,
        count: c_uint,
        keys: *mut listpackEntry,
        vals: *mut listpackEntry,
        tuple_len: c_int,
    ) -> c_uint {
        let tuple = tuple_length(tuple_len, PAIR);
        // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
        unsafe { picks::distinct_pairs::<Format, _>(lp, tuple, count, keys, vals) }
    }

    #[cfg_attr(fact = "tuple-length", unsafe(no_mangle))]
    pub unsafe extern "C" fn lpNextRandom(
        lp: *mut c_uchar,
        p: *mut c_uchar,
        index: *mut c_uint,
        remaining: c_uint,
        tuple_len: c_int,
    ) -> *mut c_uchar {
        // SAFETY: the caller guarantees `valid-list` and `valid-pointers`.
        unsafe { next_random(lp, p, index, remaining, tuple_length(tuple_len, 1)) }
    }
}
