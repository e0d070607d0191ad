//! How much a node may hold.

use super::{Chain, Deque, Node};
use crate::list::{Codec, Edit};
use crate::{ListpackFormat, ZiplistFormat};

pub const DEFAULT_FILL: i32 = -2;
pub const MIN_FILL: i32 = -5;

/// When the fill limits a node's count of values, its size is also limited to this.
const SIZE_LIMIT_WITH_COUNT: usize = 8 << 10;
const DEFAULT_THRESHOLD: usize = 1 << 30;

/// What the quicklist needs to know about the format of its nodes. The sizes are the C's estimates.
/// They decide where nodes end, so making them exact would change the bytes that are saved.
pub trait Packing: Edit {
    /// Whether a large value gets a plain node.
    const HAS_PLAIN_NODES: bool;

    /// Estimates how many bytes an entry takes in addition to a value of `len` bytes.
    fn overhead(len: usize) -> usize;
}

impl Packing for ZiplistFormat {
    const HAS_PLAIN_NODES: bool = false;

    fn overhead(len: usize) -> usize {
        match len {
            ..64 => 2,
            64..254 => 3,
            254..16384 => 7,
            _ => 10,
        }
    }
}

impl Packing for ListpackFormat {
    const HAS_PLAIN_NODES: bool = true;

    fn overhead(_: usize) -> usize {
        8
    }
}

/// Returns the size limit that a negative fill stands for: 4 KiB at -1, and twice as much at each
/// step down to [`MIN_FILL`].
#[inline]
pub fn size_limit(fill: i32) -> Option<usize> {
    (fill < 0).then(|| 2 << 10 << -fill.max(MIN_FILL))
}

#[inline]
pub fn count_limit(fill: i32) -> Option<usize> {
    usize::try_from(fill).ok().map(|count| count.max(1))
}

#[inline]
pub fn exceeds(fill: i32, size: usize, count: usize) -> bool {
    size > size_limit(fill).unwrap_or(SIZE_LIMIT_WITH_COUNT)
        || count_limit(fill).is_some_and(|limit| count > limit)
}

impl<C: Chain> Deque<C> {
    /// Whether a value is *large*, which means that it gets a plain node.
    #[inline]
    pub(super) fn is_large(&self, text: &[u8]) -> bool {
        let settings = self.chain.settings();
        C::Format::HAS_PLAIN_NODES
            && match settings.threshold {
                0 if C::RULES.is_large_by_fill => exceeds(settings.fill, text.len(), 1),
                0 => text.len() >= DEFAULT_THRESHOLD,
                threshold => text.len() >= threshold,
            }
    }

    #[inline]
    pub(super) fn has_room(&self, id: C::Id, text: &[u8]) -> bool {
        let size =
            self.chain.node(id).size().saturating_add(text.len() + C::Format::overhead(text.len()));
        !self.marks(id).is_plain && !self.is_large(text) && self.allows(size, self.count(id) + 1)
    }

    pub(super) fn fit_together(&self, ids: [C::Id; 2]) -> bool {
        let [a, b] = ids.map(|id| self.chain.node(id));
        let saving =
            if C::RULES.has_exact_limits { C::Format::EMPTY } else { ZiplistFormat::EMPTY };
        let size = a.size().saturating_add(b.size()).saturating_sub(saving.len());
        !a.marks().is_plain
            && !b.marks().is_plain
            && self.allows(size, self.count(ids[0]) + self.count(ids[1]))
    }

    #[inline(always)]
    fn allows(&self, size: usize, count: usize) -> bool {
        let fill = self.chain.settings().fill;
        !exceeds(fill, size, count)
            && (C::RULES.has_exact_limits || fill != 0 || count == 0)
            && (!C::RULES.settings_wrap || fill >= MIN_FILL)
    }
}
