//! `quicklistAllocSize`, for hosts whose quicklist keeps the total size of its allocations.

use crate::ffi::quicklist::chain::quicklist;
use crate::ffi::quicklist::deque::open;

#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistAllocSize(list: *const quicklist) -> usize {
    // SAFETY: the caller guarantees `live-quicklist`.
    unsafe { open(list).chain.as_non_null().as_ref() }.alloc_size
}
