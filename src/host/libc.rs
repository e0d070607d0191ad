//! The few functions of libc that are called. Declaring them here leaves the C libraries with no
//! dependency, so that they build offline.

use core::ffi::{c_int, c_void};

/// As in glibc and musl.
pub const RAND_MAX: u32 = i32::MAX as u32;

#[link(name = "c")]
#[cfg_attr(feature = "redis-host", allow(dead_code))]
unsafe extern "C" {
    pub fn malloc(size: usize) -> *mut c_void;
    pub fn realloc(block: *mut c_void, size: usize) -> *mut c_void;
    pub fn free(block: *mut c_void);
    #[cfg(target_os = "linux")]
    pub fn malloc_usable_size(block: *mut c_void) -> usize;
    pub fn write(descriptor: c_int, bytes: *const c_void, len: usize) -> isize;
    pub safe fn abort() -> !;
    pub safe fn putchar(byte: c_int) -> c_int;
    pub safe fn rand() -> c_int;
}
