//! Asking for memory ahead of a walk.

/// Starts loading the cache line at `address`, which need not be valid.
#[cfg_attr(not(target_feature = "sse2"), allow(unused_variables))]
pub fn prefetch(address: *const u8) {
    #[cfg(target_feature = "sse2")]
    {
        #[cfg(target_arch = "x86")]
        use core::arch::x86::{_MM_HINT_T0, _mm_prefetch};
        #[cfg(target_arch = "x86_64")]
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: SSE2 implies the instruction, and it never faults.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) };
    }
}
