//! The host inside Redis. redis-patch/tree/host.c defines these with the tree's own headers,
//! because the allocator and the assert have different names in different trees.

use core::ffi::{CStr, c_char};

/// Redis 6.2's corrupt-dump suite looks for this word in the report of a damaged ziplist.
pub const DAMAGED_ZIPLIST_NOTE: &str = " (zipEntrySafe)";

unsafe extern "C" {
    #[link_name = "__zipHostAllocate"]
    pub safe fn allocate(size: usize) -> *mut u8;
    #[link_name = "__zipHostReallocate"]
    pub fn reallocate(block: *mut u8, size: usize) -> *mut u8;
    #[link_name = "__zipHostRelease"]
    pub fn release(block: *mut u8);
    #[link_name = "__zipHostUsableSize"]
    pub fn usable_size(block: *mut u8) -> usize;
    fn __zipHostFail(message: *const c_char);
}

pub fn has_failure_handler() -> bool {
    false
}

pub fn fail(message: &CStr) {
    // SAFETY: the message is a C string.
    unsafe { __zipHostFail(message.as_ptr()) }
}
