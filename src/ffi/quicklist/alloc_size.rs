//! For a host whose quicklist keeps the sum of its blocks' sizes.

use super::chain::quicklist;
use super::deque::open;

#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistAllocSize(list: *const quicklist) -> usize {
    // SAFETY: condition 5.
    unsafe { open(list).0.as_non_null().as_ref() }.alloc_size
}
