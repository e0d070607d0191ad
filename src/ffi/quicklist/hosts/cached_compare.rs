//! `quicklistCompare` for hosts that pass a cache, so that the text is parsed as an integer only
//! once for many entries.

use core::ffi::{c_int, c_longlong};

use crate::ffi::arguments::cached_number;
use crate::ffi::quicklist::deque::Deque;
use crate::ffi::quicklist::walk::quicklistEntry;

#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistCompare(
    entry: *mut quicklistEntry,
    text: *mut u8,
    len: usize,
    number: *mut c_longlong,
    state: *mut c_int,
) -> c_int {
    // SAFETY: the caller guarantees `readable-value`, `valid-pointers` and `live-quicklist`.
    unsafe {
        if (*entry).value.is_null() && !state.is_null() {
            return (cached_number::<Deque>(text, len, number, state) == Some((*entry).longval))
                .into();
        }
        (*entry).reads_as(text, len)
    }
}
