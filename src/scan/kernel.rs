//! The vector kernel: the first position at which three columns of bytes all hold what is wanted.
//!
//! One generic loop serves AVX2 (chosen at run time), SSE2 and NEON. It loads only from slices,
//! so it never reads past a buffer, not even within a page.

/// Whether this target has a vector path. Without one, walking beats scanning.
pub const IS_VECTORISED: bool = cfg!(any(
    target_feature = "sse2",
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")
));

pub struct Probes<'a> {
    /// Three views of a haystack, all of one length.
    pub columns: [&'a [u8]; 3],
    pub wanted: [u8; 3],
    /// Set in each byte of the first column before it is compared.
    pub free_bits: u8,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Sweep {
    pub hit: Option<usize>,
    /// Set if the first column has a 0xff before the hit, and perhaps if it has one after.
    pub met_ff: bool,
}

#[inline(always)]
pub fn first_hit(probes: &Probes) -> Sweep {
    #[cfg(target_feature = "sse2")]
    return x86::first_hit(probes);
    #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
    return neon::first_hit(probes);
    #[allow(unreachable_code)]
    plain(probes)
}

fn plain(probes: &Probes) -> Sweep {
    let [a, b, c] = probes.columns;
    let mut rows = a.iter().zip(b).zip(c);
    let hit = rows.position(|((a, &b), &c)| [a | probes.free_bits, b, c] == probes.wanted);
    Sweep { hit, met_ff: a.contains(&0xff) }
}

/// A register of bytes.
///
/// # Safety
/// Every method needs the implementing type's instruction set.
trait Vector: Copy {
    const LANES: usize;
    /// How many bits of `mask` each lane gets.
    const MASK_BITS: usize;

    unsafe fn splat(byte: u8) -> Self;
    /// `from` must also be readable for `LANES` bytes.
    unsafe fn load(from: *const u8) -> Self;
    unsafe fn equals(self, other: Self) -> Self;
    unsafe fn and(self, other: Self) -> Self;
    unsafe fn or(self, other: Self) -> Self;
    unsafe fn max(self, other: Self) -> Self;
    unsafe fn mask(self) -> u64;
}

/// The hits among `V::LANES` rows. Raises `top` to the bytes of the first column.
///
/// # Safety
/// The processor has `V`'s instruction set, and `at + V::LANES` is within every column.
#[inline(always)]
unsafe fn hits<V: Vector>(
    columns: [&[u8]; 3],
    at: usize,
    [a, b, c, free_bits]: [V; 4],
    top: &mut V,
) -> V {
    debug_assert!(columns.iter().all(|column| at + V::LANES <= column.len()));
    // SAFETY: both conditions are the caller's.
    unsafe {
        let leads = V::load(columns[0].as_ptr().add(at));
        *top = top.max(leads);
        let first = leads.or(free_bits).equals(a);
        let second = V::load(columns[1].as_ptr().add(at)).equals(b);
        let third = V::load(columns[2].as_ptr().add(at)).equals(c);
        first.and(second).and(third)
    }
}

/// # Safety
/// The processor has `V`'s instruction set.
#[inline(always)]
#[cfg_attr(not(target_feature = "sse2"), allow(dead_code))]
unsafe fn vectorised<V: Vector>(probes: &Probes) -> Sweep {
    let Probes { columns, wanted: [a, b, c], free_bits } = *probes;
    let rows = columns[0].len().min(columns[1].len()).min(columns[2].len());
    let Some(last) = rows.checked_sub(V::LANES) else { return plain(probes) };
    let lane = |mask: u128| mask.trailing_zeros() as usize / V::MASK_BITS;

    // SAFETY: the instruction set is the caller's, and no load starts after `last`.
    unsafe {
        let wanted = [V::splat(a), V::splat(b), V::splat(c), V::splat(free_bits)];
        let (mut at, mut top) = (0, V::splat(0));
        let hit = 'search: {
            while at + V::LANES <= last {
                let low = hits(columns, at, wanted, &mut top);
                let high = hits(columns, at + V::LANES, wanted, &mut top);
                if low.or(high).mask() != 0 {
                    let high = u128::from(high.mask()) << (V::LANES * V::MASK_BITS);
                    break 'search Some(at + lane(u128::from(low.mask()) | high));
                }
                at += 2 * V::LANES;
            }
            // The final loads overlap rows that are known to hold no hit.
            for at in [at.min(last), last] {
                let mask = hits(columns, at, wanted, &mut top).mask();
                if mask != 0 {
                    break 'search Some(at + lane(mask.into()));
                }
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
                // SAFETY: the trait's contract, here and below.
                unsafe { $splat }
            }
            #[inline(always)]
            unsafe fn load(from: *const u8) -> Self {
                // SAFETY: as above; the load is an unaligned one.
                unsafe { $load(from.cast()) }
            }
            #[inline(always)]
            unsafe fn equals(self, other: Self) -> Self {
                // SAFETY: as above.
                unsafe { $equals(self, other) }
            }
            #[inline(always)]
            unsafe fn and(self, other: Self) -> Self {
                // SAFETY: as above.
                unsafe { $and(self, other) }
            }
            #[inline(always)]
            unsafe fn or(self, other: Self) -> Self {
                // SAFETY: as above.
                unsafe { $or(self, other) }
            }
            #[inline(always)]
            unsafe fn max(self, other: Self) -> Self {
                // SAFETY: as above.
                unsafe { $max(self, other) }
            }
            #[inline(always)]
            unsafe fn mask(self) -> u64 {
                let $hits = self;
                // SAFETY: as above.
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

    use super::{Probes, Sweep, vectorised};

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
    pub fn first_hit(probes: &Probes) -> Sweep {
        // SAFETY: AVX2 has just been checked for.
        if has_avx2() { unsafe { avx2(probes) } } else { sse2(probes) }
    }

    #[inline(never)]
    pub fn sse2(probes: &Probes) -> Sweep {
        // SAFETY: this module is compiled only for targets with SSE2.
        unsafe { vectorised::<__m128i>(probes) }
    }

    /// # Safety
    /// The processor has AVX2.
    #[target_feature(enable = "avx2")]
    unsafe fn avx2(probes: &Probes) -> Sweep {
        // SAFETY: the caller's condition.
        unsafe { vectorised::<__m256i>(probes) }
    }

    /// `is_x86_feature_detected!` needs std. Threads that race here store the same answer.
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

    use super::{Probes, Sweep, vectorised};

    // NEON has no movemask. A narrowing shift leaves four bits for each lane.
    vector! {
        uint8x16_t, 16, 4, |byte| vdupq_n_u8(byte), vld1q_u8, vceqq_u8, vandq_u8, vorrq_u8, vmaxq_u8,
        |hits| vget_lane_u64::<0>(vreinterpret_u64_u8(vshrn_n_u16::<4>(vreinterpretq_u16_u8(hits))))
    }

    #[inline(never)]
    pub fn first_hit(probes: &Probes) -> Sweep {
        // SAFETY: this module is compiled only for targets with NEON.
        unsafe { vectorised::<uint8x16_t>(probes) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_path_finds_what_the_plain_one_does_at_every_length_and_position() {
        for rows in 0..200 {
            // `first == rows` puts a hit just outside the columns, where no path may see it.
            for first in 0..=rows {
                let mut haystack = b"xab-ac".repeat(40);
                for at in [first, first + 7] {
                    haystack[at..at + 3].copy_from_slice(&[0xc0 | at as u8, b'a', b'b']);
                }
                let columns = [0, 1, 2].map(|offset| &haystack[offset..offset + rows]);
                let probes = Probes { columns, wanted: [0xff, b'a', b'b'], free_bits: 0x3f };
                let expected = (first < rows).then_some(first);
                assert_eq!(plain(&probes).hit, expected);
                assert_eq!(first_hit(&probes).hit, expected, "{rows} rows");
                #[cfg(target_feature = "sse2")]
                assert_eq!(x86::sse2(&probes).hit, expected, "{rows} rows");
            }
        }
    }

    #[test]
    fn every_path_meets_a_0xff_wherever_it_is() {
        for (rows, at) in (0..200).flat_map(|rows| (0..=rows).map(move |at| (rows, at))) {
            let mut haystack = [0xfe; 200];
            haystack[at] = 0xff;
            let probes = Probes { columns: [&haystack[..rows]; 3], wanted: [0; 3], free_bits: 1 };
            let expected = Sweep { hit: None, met_ff: at < rows };
            assert_eq!(plain(&probes), expected);
            assert_eq!(first_hit(&probes), expected, "{rows} rows");
            #[cfg(target_feature = "sse2")]
            assert_eq!(x86::sse2(&probes), expected, "{rows} rows");
        }
    }

    #[test]
    #[cfg(target_feature = "sse2")]
    fn avx2_detection_agrees_with_std() {
        assert_eq!(x86::has_avx2(), is_x86_feature_detected!("avx2"));
    }
}
