//! Hints to the compiler and the processor. None changes a result.

const CACHE_LINE: usize = 64;

/// Tells the compiler that the branch that calls this is rare.
#[cold]
#[inline(always)]
pub fn cold_path() {}

/// Stops the compiler from turning the branch that calls this into a conditional move or a table
/// lookup. The processor can run ahead of a branch that it predicts, but has to wait for the result
/// of either of those.
#[inline(always)]
pub fn keep_branch() {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: the assembly is empty.
    unsafe {
        core::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}

/// Starts loading `lines` cache lines, from offset `at` of `bytes`. The addresses may lie outside
/// the slice.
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
            // SAFETY: every processor with SSE2 has this instruction, and a prefetch never faults.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) };
        }
        #[cfg(target_arch = "aarch64")]
        // SAFETY: every AArch64 processor has this instruction, and a prefetch never faults.
        unsafe {
            core::arch::asm!("prfm pldl1keep, [{0}]", in(reg) address, options(readonly, nostack, preserves_flags));
        }
    }
}

/// Returns `number`, but hides its value from the optimiser. This keeps arithmetic on a mask from
/// being turned back into a branch, for example.
#[inline(always)]
#[allow(unused_mut)]
pub fn opaque(mut number: usize) -> usize {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: the assembly is only a comment.
    unsafe {
        core::arch::asm!("/* {0} */", inout(reg) number, options(pure, nomem, nostack, preserves_flags));
    }
    number
}
