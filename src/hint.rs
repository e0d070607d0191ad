//! Hints to the compiler and the processor. None changes a result.

const CACHE_LINE: usize = 64;

/// Says that this branch is rare.
#[cold]
#[inline(always)]
pub fn cold_path() {}

/// Keeps this branch from becoming a conditional move or a table. The processor runs ahead of a
/// branch that it can predict, and has to wait for either of those.
#[inline(always)]
pub fn keep_branch() {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: there is no instruction.
    unsafe {
        core::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

/// Starts loading `lines` cache lines, from `at` bytes into `bytes`. They may lie outside it.
#[inline(always)]
#[cfg_attr(not(any(target_feature = "sse2", target_arch = "aarch64")), allow(unused_variables))]
pub fn prefetch(bytes: &[u8], at: usize, lines: usize) {
    for line in 0..lines {
        let address = bytes.as_ptr().wrapping_add(at).wrapping_add(line * CACHE_LINE);
        #[cfg(target_feature = "sse2")]
        {
            #[cfg(target_arch = "x86")]
            use core::arch::x86::{_MM_HINT_T0, _mm_prefetch};
            #[cfg(target_arch = "x86_64")]
            use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            // SAFETY: SSE2 implies the instruction, and it never faults.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) };
        }
        #[cfg(target_arch = "aarch64")]
        // SAFETY: every such processor has the instruction, and it never faults.
        unsafe {
            core::arch::asm!("prfm pldl1keep, [{0}]", in(reg) address, options(readonly, nostack, preserves_flags));
        }
    }
}

/// `number`, of which the compiler then knows nothing. So a mask stays one, and is not a branch.
#[inline(always)]
#[allow(unused_mut)]
pub fn opaque(mut number: usize) -> usize {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: there is no instruction.
    unsafe {
        core::arch::asm!("/* {0} */", inout(reg) number, options(pure, nomem, nostack, preserves_flags));
    }
    number
}
