//! The host's services inside a server. redis-patch/tree/host.c defines these functions with the
//! tree's own headers, because the allocator and the assert have different names in different
//! trees.

use core::ffi::{CStr, c_char};
use core::mem::MaybeUninit;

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
    fn __zipHostCompress(input: *const u8, len: usize, output: *mut u8, room: usize) -> usize;
    fn __zipHostFail(message: *const c_char);
}

/// Compresses with the tree's own LZF encoder, so that a node has the same bytes as in the stock
/// server.
pub fn compress(input: &[u8], output: &mut [MaybeUninit<u8>]) -> Option<usize> {
    let room = output.len();
    let output = output.as_mut_ptr().cast();
    // SAFETY: each pointer is passed with the length of its slice.
    let len = unsafe { __zipHostCompress(input.as_ptr(), input.len(), output, room) };
    (len > 0).then_some(len)
}

pub fn has_failure_handler() -> bool {
    false
}

pub fn fail(message: &CStr) {
    // SAFETY: the message is a C string.
    unsafe { __zipHostFail(message.as_ptr()) }
}
