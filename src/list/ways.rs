//! What a walk can go by: the tags, the links, or both.

use super::codec::pass;
use super::tagged::is_tagged;
use super::{Codec, Sizes};
use crate::work::Work;

pub trait Way {
    const IS_FORWARDS: bool;
    /// Whether its steps need so many registers that few lanes fit.
    const IS_HEAVY: bool = false;

    /// The next boundary from `at`.
    fn step_by<F: Codec, const BRANCHES: bool>(body: &[u8], at: usize) -> Option<usize>;

    #[inline(always)]
    fn step<F: Codec>(body: &[u8], at: usize) -> Option<usize> {
        Self::step_by::<F, false>(body, at)
    }

    /// How far that is, from a table. `None` or `STALL` if it takes more to tell.
    fn size<F: Codec>(body: &[u8], sizes: &Sizes, at: usize) -> Option<usize>;

    /// The table for [`Self::size`].
    fn sizes<F: Codec>() -> &'static Sizes {
        F::SIZES
    }

    #[inline(always)]
    fn is_before(at: usize, goal: usize) -> bool {
        if Self::IS_FORWARDS { at < goal } else { at > goal }
    }

    #[inline(always)]
    fn moved(at: usize, size: usize) -> usize {
        if Self::IS_FORWARDS { at.wrapping_add(size) } else { at.wrapping_sub(size) }
    }
}

/// Forwards, as the C walks from the head. An end marker stops it.
pub struct ByTags;
/// Backwards, as the C walks from the tail. A tagged entry stops it, as it does the others.
pub struct ByLinks;
/// Forwards, where every link must agree. A walk from either end then meets the other.
pub struct BothWays;

impl Way for ByTags {
    const IS_FORWARDS: bool = true;

    #[inline(always)]
    fn step_by<F: Codec, const BRANCHES: bool>(body: &[u8], at: usize) -> Option<usize> {
        pass::<F, BRANCHES>(body, at)
    }

    #[inline(always)]
    fn size<F: Codec>(body: &[u8], sizes: &Sizes, at: usize) -> Option<usize> {
        Work::Lookup.add(1);
        Some(sizes[usize::from(F::plain_tag(body, at)?)])
    }
}

impl Way for ByLinks {
    const IS_FORWARDS: bool = false;

    #[inline(always)]
    fn step_by<F: Codec, const BRANCHES: bool>(body: &[u8], at: usize) -> Option<usize> {
        F::step_back(body, at).ok().filter(|&start| !is_tagged::<F>(body, start))
    }

    #[inline(always)]
    fn size<F: Codec>(body: &[u8], sizes: &Sizes, at: usize) -> Option<usize> {
        Work::Lookup.add(1);
        let size = sizes[usize::from(F::link_byte(body, at)?)];
        (!is_tagged::<F>(body, at.wrapping_sub(size))).then_some(size)
    }

    fn sizes<F: Codec>() -> &'static Sizes {
        F::SIZES_BY_LINK
    }
}

impl Way for BothWays {
    const IS_HEAVY: bool = true;
    const IS_FORWARDS: bool = true;

    #[inline(always)]
    fn step_by<F: Codec, const BRANCHES: bool>(body: &[u8], at: usize) -> Option<usize> {
        if F::CHECKS_LINK_WIDTH && !F::has_sound_link(body, &F::decode(body, at).ok()?) {
            return None;
        }
        pass::<F, BRANCHES>(body, at).filter(|&end| F::step_back(body, end) == Ok(at))
    }

    #[inline(always)]
    fn size<F: Codec>(body: &[u8], sizes: &Sizes, at: usize) -> Option<usize> {
        let size = ByTags::size::<F>(body, sizes, at)?;
        let link = F::link_byte(body, at.wrapping_add(size))?;
        (F::size_by_link(link) == size).then_some(size)
    }
}
