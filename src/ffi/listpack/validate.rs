//! Checking bytes that claim to be a listpack.

use core::ffi::{c_char, c_int, c_uchar, c_uint, c_void};
use core::{ptr, slice};

use super::{Format, Handle};
use crate::ffi::validating::{self, Depth};
use crate::list::{Blob, Codec, END_MARKER, Quirks};

/// The callback of lpValidateIntegrity. It is called with each entry once that has been checked,
/// and with the count that the header claims. It returns 0 to fail the validation, and must not
/// change the list.
pub type listpackValidateEntryCB = Option<
    unsafe extern "C" fn(p: *mut c_uchar, head_count: c_uint, userdata: *mut c_void) -> c_int,
>;

/// Returns 1 if the `size` bytes at `lp` are a valid list, and otherwise 0. Any bytes may be
/// passed. If `deep` is 0, only the header and the end marker are checked, which is enough to keep
/// the other functions inside the list. Otherwise every entry is checked too, and passed to
/// `entry_cb` unless that is NULL.
#[cfg(not(any(fact = "always-deep", fact = "allow-metadata", fact = "listpack-for-streams")))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpValidateIntegrity(
    lp: *mut c_uchar,
    size: usize,
    deep: c_int,
    entry_cb: listpackValidateEntryCB,
    cb_userdata: *mut c_void,
) -> c_int {
    // SAFETY: the caller guarantees that `size` bytes are readable, and that its callback is safe
    // to call.
    unsafe { validate(lp, size, Depth::given(deep), entry_cb, cb_userdata) }
}

/// # Safety
/// `list` is NULL or is readable for `size` bytes, and `callback` is safe to call with its entries
/// and `context`.
#[inline]
pub(super) unsafe fn validate(
    list: *mut u8,
    size: usize,
    depth: Depth,
    callback: listpackValidateEntryCB,
    context: *mut c_void,
) -> c_int {
    // SAFETY: the caller guarantees that `size` bytes are readable, and that its callback is safe
    // to call.
    unsafe {
        let accept = callback.map(|callback| move |p, count| callback(p, count, context));
        validating::validate::<Format>(list, size, depth, accept)
    }
}

/// Not in Redis. Validates the `size` bytes at `lp` deeply, and returns NULL if they are a valid
/// list. Otherwise returns a static string that describes the first fault. Unless `offset` is NULL,
/// it then sets `*offset` to where the faulty entry or header field starts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpDiagnose(
    lp: *const c_uchar,
    size: usize,
    offset: *mut usize,
) -> *const c_char {
    // SAFETY: the caller guarantees that `size` bytes are readable, and `valid-pointers`.
    unsafe { validating::diagnose::<Format>(lp, size, offset) }
}

/// Starts validating a list one entry at a time. Returns where the first entry should be, or NULL
/// if the list is empty. That entry is unchecked, and must not be read until lpValidateNext has
/// accepted it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpValidateFirst(lp: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    let list = unsafe { Handle::new(lp) };
    match list.blob().body().get(Format::HEADER_LEN) {
        None | Some(&END_MARKER) => ptr::null_mut(),
        Some(_) => list.cursor_at(Format::HEADER_LEN),
    }
}

/// Checks that `*pp` is a valid entry within the `lpbytes` bytes at `lp`. If so, returns 1 and
/// moves `*pp` to the next entry, which is unchecked. If `*pp` is an end marker, returns 1 and sets
/// `*pp` to NULL. Otherwise returns 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpValidateNext(
    lp: *mut c_uchar,
    pp: *mut *mut c_uchar,
    lpbytes: usize,
) -> c_int {
    // SAFETY: the caller guarantees `valid-pointers`.
    let cursor = unsafe { &mut *pp };
    let at = cursor.addr().wrapping_sub(lp.addr());
    if lp.is_null() || !(Format::HEADER_LEN..lpbytes).contains(&at) {
        return 0;
    }
    // SAFETY: the caller guarantees that `lpbytes` bytes are readable.
    let bytes = unsafe { slice::from_raw_parts(lp, lpbytes) };
    *cursor = match Blob::<Format>::new(bytes).and_then(|blob| blob.stored_entry(at)) {
        Ok(entry) => lp.wrapping_add(entry.end),
        Err(_) if bytes[at] == END_MARKER && (Format::MAY_END_EARLY || at + 1 == lpbytes) => {
            ptr::null_mut()
        }
        Err(_) => return 0,
    };
    1
}
