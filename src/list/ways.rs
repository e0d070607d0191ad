//! The three ways to step through a list: by the tags, by the links, or by both.

use super::codec::{BY_TABLE, pass};
use super::metadata::is_metadata;
use super::{Codec, Sizes};
use crate::work::Work;

pub trait Way {
    const IS_FORWARDS: bool;
    /// Whether a step needs so many registers that fewer lanes fit.
    const IS_HEAVY: bool = false;

    /// Returns the next boundary from `at`, in this way's direction.
    fn step_by<F: Codec, const BRANCHES: bool>(body: &[u8], at: usize) -> Option<usize>;

    #[inline(always)]
    fn step<F: Codec>(body: &[u8], at: usize) -> Option<usize> {
        Self::step_by::<F, BY_TABLE>(body, at)
    }

    /// Looks up the distance to the next boundary in the table `sizes`. Returns `None` or
    /// `NOT_IN_TABLE` if the entry has to be decoded in full.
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

/// Steps forwards by the tags, as the C does from the head. An end marker stops it.
pub struct ByTags;
/// Steps backwards by the links, as the C does from the tail. A metadata entry stops it, as it
/// stops the other two ways.
pub struct ByLinks;
/// Steps forwards by the tags, and checks that each link agrees. So a walk from the tail would meet
/// the same entries.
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
        F::step_back(body, at).ok().filter(|&start| !is_metadata::<F>(body, start))
    }

    #[inline(always)]
    fn size<F: Codec>(body: &[u8], sizes: &Sizes, at: usize) -> Option<usize> {
        Work::Lookup.add(1);
        let size = sizes[usize::from(F::link_byte(body, at)?)];
        (!is_metadata::<F>(body, at.wrapping_sub(size))).then_some(size)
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
