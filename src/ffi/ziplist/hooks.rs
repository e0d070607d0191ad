//! The functions of ziplist.h that set the allocator and the failure handler. A build for a server
//! leaves them out, and always uses the server's.

use core::ffi::{c_char, c_void};

use super::Format;
use crate::host::refuse;
use crate::host::standalone::{self, Allocator};

/// Not in Redis. Makes the library use these functions in place of libc's malloc, realloc and free.
/// Passing NULL for all three restores libc's. `usable_size` may be NULL: it only lets a listpack
/// grow into spare capacity. Call this only while no list exists and no other thread is in the
/// library.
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
    // SAFETY: the caller guarantees that no other thread is in the library, and that the functions
    // behave as libc's do.
    unsafe { standalone::set_allocator(allocator) };
}

/// Not in Redis. Makes the library call `handler` on every failure. Passing NULL removes the
/// handler. The message is valid only during that call. The handler may exit or longjmp, and a
/// ziplist or listpack is then as it was before the failed call. If the handler returns, the
/// message goes to stderr and the process aborts. Call this only while no other thread is in the
/// library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistSetFailureHandler(
    handler: Option<unsafe extern "C" fn(message: *const c_char)>,
) {
    // SAFETY: the caller guarantees that no other thread is in the library, and that the handler
    // accepts any C string.
    unsafe { standalone::set_failure_handler(handler) };
}
