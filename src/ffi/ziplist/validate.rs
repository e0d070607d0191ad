//! Checking bytes that claim to be a ziplist.

use core::ffi::{c_int, c_uchar, c_void};

use super::Format;
use crate::ffi::validating;

/// The callback of ziplistValidateIntegrity. It is called with each entry once that has been
/// checked, and with the count that the header claims. It returns 0 to fail the validation, and
/// must not change the list.
#[cfg(not(fact = "callback-without-count"))]
pub type ziplistValidateEntryCB = Option<
    unsafe extern "C" fn(
        p: *mut c_uchar,
        head_count: core::ffi::c_uint,
        userdata: *mut c_void,
    ) -> c_int,
>;

/// The callback of ziplistValidateIntegrity as Redis 6.2 declares it, without the count.
#[cfg(fact = "callback-without-count")]
pub type ziplistValidateEntryCB =
    Option<unsafe extern "C" fn(p: *mut c_uchar, userdata: *mut c_void) -> c_int>;

/// Returns 1 if the `size` bytes at `zl` are a valid list, and otherwise 0. Any bytes may be
/// passed. If `deep` is 0, only the header and the end marker are checked, which is enough to keep
/// every function that takes the list inside it. Otherwise every entry is checked too, and passed
/// to `entry_cb` unless that is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistValidateIntegrity(
    zl: *mut c_uchar,
    size: usize,
    deep: c_int,
    entry_cb: ziplistValidateEntryCB,
    cb_userdata: *mut c_void,
) -> c_int {
    // SAFETY: the caller guarantees that `size` bytes are readable, and that its callback is safe
    // to call.
    unsafe {
        #[cfg(not(fact = "callback-without-count"))]
        let accept = entry_cb.map(|callback| move |p, count| callback(p, count, cb_userdata));
        #[cfg(fact = "callback-without-count")]
        let accept = entry_cb.map(|callback| move |p, _count| callback(p, cb_userdata));
        validating::validate::<Format>(zl, size, validating::Depth::given(deep), accept)
    }
}
