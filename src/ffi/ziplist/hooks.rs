//! The functions of ziplist.h that choose the host. Inside Redis there is no choice.

use core::ffi::{c_char, c_void};

use super::Format;
use crate::host::refuse;
use crate::host::standalone::{self, Allocator};

/// Not in Redis. Makes every ziplist and listpack use these in place of libc's malloc, realloc
/// and free; NULL for all three brings libc's back. `usable_size` may be NULL: it only lets a
/// listpack grow into spare capacity. Call this while no list exists and no other thread is in
/// the library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistSetAllocator(
    allocate: Option<unsafe extern "C" fn(size: usize) -> *mut c_void>,
    reallocate: Option<unsafe extern "C" fn(block: *mut c_void, size: usize) -> *mut c_void>,
    release: Option<unsafe extern "C" fn(block: *mut c_void)>,
    usable_size: Option<unsafe extern "C" fn(block: *mut c_void) -> usize>,
) {
    let allocator = match (allocate, reallocate, release) {
        (Some(allocate), Some(reallocate), Some(release)) => {
            Allocator { allocate, reallocate, release, usable_size }
        }
        (None, None, None) => standalone::LIBC,
        _ => refuse::<Format>("ziplistSetAllocator needs all of malloc, realloc and free, or none"),
    };
    // SAFETY: the conditions above are the caller's.
    unsafe { standalone::set_allocator(allocator) };
}

/// Not in Redis. Sends every failure to `handler` first; NULL removes it. The message lasts only
/// for the call. The handler may exit or longjmp, and then a ziplist or listpack is as it was
/// before the failed call. If it returns, the message goes to stderr and the process aborts.
/// Call this while no other thread is in the library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistSetFailureHandler(
    handler: Option<unsafe extern "C" fn(message: *const c_char)>,
) {
    // SAFETY: the conditions above are the caller's.
    unsafe { standalone::set_failure_handler(handler) };
}
