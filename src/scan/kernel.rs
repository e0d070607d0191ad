//! The vector kernel, which finds the first position in a slice at which several one-byte tests all
//! pass. `pattern` defines the terms *probe* and *lead*.
//!
//! One generic loop serves AVX2 (chosen at run time), SSE2 and NEON. It never reads past the end of
//! its slice, even within the same page. In this file, a *lane* is one byte of a vector register.

use core::ops::Range;

use crate::hint::prefetch;
use crate::work::Work;

use super::Probe;

/// Whether this target has a vector path. Without one, walking beats scanning.
pub const IS_VECTORISED: bool = cfg!(any(
    target_feature = "sse2",
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")
));

/// The result of one search.
#[derive(Debug, PartialEq, Eq)]
pub struct Sweep {
    /// The first lead at which every probe passed.
    pub hit: Option<usize>,
    /// Whether the search may have passed a byte of 0xff. It is always set if there is one between
    /// the first lead and the hit, or the last lead if there is no hit. It may also be set when
    /// there is none.
    pub met_ff: bool,
}

/// Packs `flags` into a bit mask, with the first flag as the lowest bit.
#[inline(always)]
pub fn bits<const N: usize>(flags: [bool; N]) -> u64 {
    const { assert!(N % 16 == 0 && N <= 64) };
    #[cfg(target_feature = "sse2")]
    return x86::bits(flags);
    #[allow(unreachable_code)]
    plain_bits(flags)
}

fn plain_bits<const N: usize>(flags: [bool; N]) -> u64 {
    flags.chunks_exact(8).rev().fold(0, |bits, flags| {
        let word = u64::from_le_bytes(core::array::from_fn(|at| flags[at].into()));
        bits << 8 | word.wrapping_mul(0x0102_0408_1020_4080) >> 56
    })
}

/// Finds the first offset in `leads` at which every probe lies inside the haystack and passes.
#[inline(always)]
pub fn first_hit<const N: usize>(
    haystack: &[u8],
    leads: Range<usize>,
    probes: &[Probe; N],
) -> Sweep {
    let sweep = by_best_path(haystack, leads.clone(), probes);
    Work::ScannedByte.add(sweep.hit.unwrap_or(leads.end).saturating_sub(leads.start));
    sweep
}

#[inline(always)]
fn by_best_path<const N: usize>(
    haystack: &[u8],
    leads: Range<usize>,
    probes: &[Probe; N],
) -> Sweep {
    #[cfg(target_feature = "sse2")]
    return x86::first_hit(haystack, leads, probes);
    #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
    return neon::first_hit(haystack, leads, probes);
    #[allow(unreachable_code)]
    plain(haystack, leads, probes)
}

#[inline(never)]
fn plain<const N: usize>(haystack: &[u8], mut leads: Range<usize>, probes: &[Probe; N]) -> Sweep {
    let passes = |lead: usize, probe: &Probe| {
        haystack.get(lead + probe.offset).is_some_and(|&byte| probe.passes(byte))
    };
    Sweep { hit: leads.find(|&lead| probes.iter().all(|probe| passes(lead, probe))), met_ff: true }
}

/// How many bytes ahead the loop prefetches. The processor's own prefetching stops at the end of
/// each page.
const PREFETCH_DISTANCE: usize = 3072;

/// A vector register of bytes.
///
/// # Safety
/// Each method may be called only if the processor has the implementing type's instruction set.
trait Vector: Copy {
    const LANES: usize;
    /// How many bits of `mask` each lane gets.
    const MASK_BITS: usize;

    unsafe fn splat(byte: u8) -> Self;
    /// The caller must also ensure that `from` is readable for `LANES` bytes.
    unsafe fn load(from: *const u8) -> Self;
    unsafe fn equals(self, other: Self) -> Self;
    unsafe fn and(self, other: Self) -> Self;
    unsafe fn or(self, other: Self) -> Self;
    unsafe fn max(self, other: Self) -> Self;
    unsafe fn mask(self) -> u64;
}

/// # Safety
/// The processor has `V`'s instruction set.
#[inline(always)]
#[cfg_attr(not(target_feature = "sse2"), allow(dead_code))]
unsafe fn vectorised<V: Vector, const N: usize>(
    haystack: &[u8],
    leads: Range<usize>,
    probes: &[Probe; N],
) -> Sweep {
    // SAFETY: the caller guarantees that the processor has `V`'s instruction set.
    unsafe {
        match probes.iter().fold(0, |bits, probe| bits | probe.free_bits) {
            0 => sweep::<V, N, false>(haystack, leads, probes),
            _ => sweep::<V, N, true>(haystack, leads, probes),
        }
    }
}

/// # Safety
/// The processor has `V`'s instruction set.
#[inline(always)]
unsafe fn sweep<V: Vector, const N: usize, const FREES_BITS: bool>(
    haystack: &[u8],
    leads: Range<usize>,
    probes: &[Probe; N],
) -> Sweep {
    let reach = probes.iter().fold(0, |reach, probe| probe.offset.max(reach));
    let end = leads.end.min(haystack.len().saturating_sub(reach));
    let Some(last) = end.checked_sub(V::LANES).filter(|_| leads.start < end) else {
        return plain(haystack, leads.start..end, probes);
    };
    let lane = |mask: u64| mask.trailing_zeros() as usize / V::MASK_BITS;

    // SAFETY: the caller guarantees the instruction set. Every load is for a lead of at most
    // `last`, and at `last` the vector of the furthest probe still ends within the haystack.
    unsafe {
        let columns = probes.map(|probe| haystack.as_ptr().add(probe.offset));
        let mut free_bits = [V::splat(0); N];
        let mut wanted = [V::splat(0); N];
        for (index, probe) in probes.iter().enumerate() {
            free_bits[index] = V::splat(if FREES_BITS { probe.free_bits } else { 0 });
            wanted[index] = V::splat(probe.wanted);
        }
        // `top` keeps the largest bytes that the first probe loads, to detect 0xff. That probe
        // skips the bytes before its offset, so they are loaded here, or assumed to hold 0xff if
        // one vector cannot cover them.
        let unread = V::load(haystack.as_ptr().add(leads.start.min(last)));
        let mut top = if probes[0].offset <= V::LANES { unread } else { V::splat(0xff) };
        // This is a macro because a closure would not be compiled with the instruction set.
        macro_rules! hits {
            ($at:expr) => {{
                top = top.max(V::load(columns[0].add($at)));
                let mut hits = V::splat(0xff);
                for index in 0..N {
                    let bytes = V::load(columns[index].add($at));
                    hits = hits.and(bytes.or(free_bits[index]).equals(wanted[index]));
                }
                hits
            }};
        }

        let mut at = leads.start;
        let hit = 'search: {
            if at <= last {
                let mask = hits!(at).mask();
                if mask != 0 {
                    break 'search Some(at + lane(mask));
                }
                // From here on, the first probe's loads are aligned.
                at += V::LANES - columns[0].addr().wrapping_add(at) % V::LANES;
            }
            while at + 3 * V::LANES <= last {
                prefetch(haystack, at + PREFETCH_DISTANCE, 4 * V::LANES / 64);
                let round = [
                    hits!(at),
                    hits!(at + V::LANES),
                    hits!(at + 2 * V::LANES),
                    hits!(at + 3 * V::LANES),
                ];
                if round[0].or(round[1]).or(round[2].or(round[3])).mask() != 0 {
                    // A branch on which of the four vectors has the hit would be mispredicted, so
                    // compute it.
                    let masks =
                        [round[0].mask(), round[1].mask(), round[2].mask(), round[3].mask()];
                    let any = masks.iter().rev().fold(0, |any, &it| any << 1 | u32::from(it != 0));
                    let first = any.trailing_zeros() as usize % 4;
                    break 'search Some(at + first * V::LANES + lane(masks[first]));
                }
                at += 4 * V::LANES;
            }
            while at < end {
                // The final load may start before `at`, to stay in bounds. The shift drops the
                // leads before `at`.
                let from = at.min(last);
                let mask = hits!(from).mask() >> ((at - from) * V::MASK_BITS);
                if mask != 0 {
                    break 'search Some(at + lane(mask));
                }
                at += V::LANES;
            }
            None
        };
        Sweep { hit, met_ff: top.equals(V::splat(0xff)).mask() != 0 }
    }
}

/// Implements [`Vector`] from one intrinsic, or one expression, per method.
#[allow(unused_macros)]
macro_rules! vector {
    ($type:ty, $lanes:expr, $mask_bits:expr, |$byte:ident| $splat:expr, $load:path,
     $equals:path, $and:path, $or:path, $max:path, |$hits:ident| $mask:expr) => {
        impl super::Vector for $type {
            const LANES: usize = $lanes;
            const MASK_BITS: usize = $mask_bits;

            #[inline(always)]
            unsafe fn splat($byte: u8) -> Self {
                // SAFETY: the caller guarantees the instruction set.
                unsafe { $splat }
            }
            #[inline(always)]
            unsafe fn load(from: *const u8) -> Self {
                // SAFETY: the caller guarantees the instruction set, and that the bytes are
                // readable. The load needs no alignment.
                unsafe { $load(from.cast()) }
            }
            #[inline(always)]
            unsafe fn equals(self, other: Self) -> Self {
                // SAFETY: the caller guarantees the instruction set.
                unsafe { $equals(self, other) }
            }
            #[inline(always)]
            unsafe fn and(self, other: Self) -> Self {
                // SAFETY: the caller guarantees the instruction set.
                unsafe { $and(self, other) }
            }
            #[inline(always)]
            unsafe fn or(self, other: Self) -> Self {
                // SAFETY: the caller guarantees the instruction set.
                unsafe { $or(self, other) }
            }
            #[inline(always)]
            unsafe fn max(self, other: Self) -> Self {
                // SAFETY: the caller guarantees the instruction set.
                unsafe { $max(self, other) }
            }
            #[inline(always)]
            unsafe fn mask(self) -> u64 {
                let $hits = self;
                // SAFETY: the caller guarantees the instruction set.
                unsafe { $mask }
            }
        }
    };
}

#[cfg(target_feature = "sse2")]
mod x86 {
    #[cfg(target_arch = "x86")]
    use core::arch::x86::*;
    #[cfg(target_arch = "x86_64")]
    use core::arch::x86_64::*;
    use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

    use super::{Probe, Range, Sweep, Vector, vectorised};

    vector! {
        __m128i, 16, 1, |byte| _mm_set1_epi8(byte as i8), _mm_loadu_si128,
        _mm_cmpeq_epi8, _mm_and_si128, _mm_or_si128, _mm_max_epu8,
        |hits| u64::from(_mm_movemask_epi8(hits) as u32)
    }
    vector! {
        __m256i, 32, 1, |byte| _mm256_set1_epi8(byte as i8), _mm256_loadu_si256,
        _mm256_cmpeq_epi8, _mm256_and_si256, _mm256_or_si256, _mm256_max_epu8,
        |hits| u64::from(_mm256_movemask_epi8(hits) as u32)
    }

    #[inline(always)]
    pub fn bits<const N: usize>(flags: [bool; N]) -> u64 {
        let bytes = flags.map(|flag| u8::from(flag).wrapping_neg());
        bytes.chunks_exact(16).rev().fold(0, |bits, bytes| {
            // SAFETY: this module is compiled only for targets with SSE2, and each chunk has 16
            // bytes.
            bits << 16 | unsafe { __m128i::load(bytes.as_ptr()).mask() }
        })
    }

    #[inline(always)]
    pub fn first_hit<const N: usize>(
        haystack: &[u8],
        leads: Range<usize>,
        probes: &[Probe; N],
    ) -> Sweep {
        if has_avx2() {
            // SAFETY: AVX2 has just been checked for.
            unsafe { avx2(haystack, leads, probes) }
        } else {
            sse2(haystack, leads, probes)
        }
    }

    #[inline(never)]
    pub fn sse2<const N: usize>(
        haystack: &[u8],
        leads: Range<usize>,
        probes: &[Probe; N],
    ) -> Sweep {
        // SAFETY: this module is compiled only for targets with SSE2.
        unsafe { vectorised::<__m128i, N>(haystack, leads, probes) }
    }

    /// # Safety
    /// The processor has AVX2.
    #[target_feature(enable = "avx2")]
    unsafe fn avx2<const N: usize>(
        haystack: &[u8],
        leads: Range<usize>,
        probes: &[Probe; N],
    ) -> Sweep {
        // SAFETY: the caller guarantees that the processor has AVX2.
        unsafe { vectorised::<__m256i, N>(haystack, leads, probes) }
    }

    /// Detects AVX2 once, and remembers the answer. `is_x86_feature_detected!` would need std.
    /// Threads that race here all store the same answer.
    #[inline(always)]
    pub fn has_avx2() -> bool {
        const UNKNOWN: u8 = 2;
        static ANSWER: AtomicU8 = AtomicU8::new(UNKNOWN);
        if ANSWER.load(Relaxed) == UNKNOWN {
            ANSWER.store(detect_avx2().into(), Relaxed);
        }
        ANSWER.load(Relaxed) == 1
    }

    #[cold]
    fn detect_avx2() -> bool {
        const OSXSAVE_AND_AVX: u32 = 0b11 << 27;
        const OS_SAVES_XMM_AND_YMM: u64 = 0b110;
        const AVX2: u32 = 1 << 5;
        // SAFETY: every processor with SSE2 has CPUID, and OSXSAVE announces XGETBV.
        unsafe {
            __cpuid(0).eax >= 7
                && __cpuid(1).ecx & OSXSAVE_AND_AVX == OSXSAVE_AND_AVX
                && _xgetbv(0) & OS_SAVES_XMM_AND_YMM == OS_SAVES_XMM_AND_YMM
                && __cpuid_count(7, 0).ebx & AVX2 != 0
        }
    }
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon {
    use core::arch::aarch64::*;

    use super::{Probe, Range, Sweep, vectorised};

    // NEON has no movemask. A narrowing shift leaves four bits for each lane.
    vector! {
        uint8x16_t, 16, 4, |byte| vdupq_n_u8(byte), vld1q_u8, vceqq_u8, vandq_u8, vorrq_u8, vmaxq_u8,
        |hits| vget_lane_u64::<0>(vreinterpret_u64_u8(vshrn_n_u16::<4>(vreinterpretq_u16_u8(hits))))
    }

    #[inline(never)]
    pub fn first_hit<const N: usize>(
        haystack: &[u8],
        leads: Range<usize>,
        probes: &[Probe; N],
    ) -> Sweep {
        // SAFETY: this module is compiled only for targets with NEON.
        unsafe { vectorised::<uint8x16_t, N>(haystack, leads, probes) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_path_finds_what_the_plain_one_does_at_every_length_and_position() {
        let probes =
            [Probe::exactly(2, b'b'), Probe::any_of(0, [0xc0, 0xff]), Probe::exactly(1, b'a')];
        for (start, end) in
            [0, 1, 31, 70].into_iter().flat_map(|at| (at..300).map(move |end| (at, end)))
        {
            for planted in 0..=end {
                let mut haystack = b"xab-ac".repeat(60);
                for at in [planted, planted + 7] {
                    haystack[at..at + 3].copy_from_slice(&[0xc0 | at as u8, b'a', b'b']);
                }
                let expected =
                    [planted, planted + 7].into_iter().find(|at| (start..end).contains(at));
                // Either the leads or the haystack may be what ends the search.
                for (haystack, leads) in
                    [(&haystack[..], start..end), (&haystack[..end + 2], start..400)]
                {
                    assert_eq!(plain(haystack, leads.clone(), &probes).hit, expected);
                    #[cfg(target_feature = "sse2")]
                    assert_eq!(x86::sse2(haystack, leads.clone(), &probes).hit, expected);
                    assert_eq!(first_hit(haystack, leads, &probes).hit, expected, "{start}..{end}");
                }
            }
        }
    }

    #[test]
    fn every_path_meets_a_0xff_before_the_hit() {
        for (offset, hit) in
            [0, 3, 16, 17, 40].into_iter().flat_map(|at| (1..300).map(move |hit| (at, hit)))
        {
            for at in 0..hit {
                let mut haystack = [0xfe; 400];
                (haystack[at], haystack[hit + offset]) = (0xff, 1);
                let probes = [Probe::exactly(offset, 1)];
                let expected = Sweep { hit: Some(hit), met_ff: true };
                assert_eq!(first_hit(&haystack, 0..hit + 1, &probes), expected);
                #[cfg(target_feature = "sse2")]
                assert_eq!(x86::sse2(&haystack, 0..400, &probes), expected);
            }
        }
    }

    #[test]
    fn every_path_gives_each_flag_its_bit() {
        for expected in
            (0..48).flat_map(|bit| [1 << bit, !(1 << bit) << 16 >> 16, 0x9e37_79b9_7f4a >> bit])
        {
            let flags: [bool; 48] = core::array::from_fn(|bit| expected >> bit & 1 == 1);
            assert_eq!((bits(flags), plain_bits(flags)), (expected, expected));
        }
    }

    #[test]
    #[cfg(target_feature = "sse2")]
    fn avx2_detection_agrees_with_std() {
        assert_eq!(x86::has_avx2(), is_x86_feature_detected!("avx2"));
    }
}
