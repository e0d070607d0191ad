//! Checking bytes that claim to be a ziplist.

use core::ffi::{c_int, c_uchar, c_void};

use super::Format;
use crate::ffi::validating;

/// Sees each entry once it has been checked, with the count that the header claims.
/// Returns 0 to fail the validation. It must not change the list.
#[cfg(not(fact = "callback-without-count"))]
pub type ziplistValidateEntryCB = Option<
    unsafe extern "C" fn(
        p: *mut c_uchar,
        head_count: core::ffi::c_uint,
        userdata: *mut c_void,
    ) -> c_int,
>;

/// The callback as in Redis 6.2.
#[cfg(fact = "callback-without-count")]
pub type ziplistValidateEntryCB =
    Option<unsafe extern "C" fn(p: *mut c_uchar, userdata: *mut c_void) -> c_int>;

/// Returns 1 if the `size` bytes at `zl` are a sound list, else 0. Any bytes may be passed.
/// With `deep` 0, only the header and the end marker are checked, which keeps every function
/// that takes the list inside it. Otherwise every entry is, and is shown to `entry_cb`, if any.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistValidateIntegrity(
    zl: *mut c_uchar,
    size: usize,
    deep: c_int,
    entry_cb: ziplistValidateEntryCB,
    cb_userdata: *mut c_void,
) -> c_int {
    // SAFETY: the caller vouches for `size` bytes, and for its callback.
    unsafe {
        #[cfg(not(fact = "callback-without-count"))]
        let accept = entry_cb.map(|callback| move |p, count| callback(p, count, cb_userdata));
        #[cfg(fact = "callback-without-count")]
        let accept = entry_cb.map(|callback| move |p, _count| callback(p, cb_userdata));
        validating::validate::<Format>(zl, size, validating::Depth::given(deep), accept)
    }
}
