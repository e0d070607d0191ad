//! The Rust API: a validated view, an owned list and a quicklist. They run the same code as the C
//! functions.

mod collect;
mod iter;
mod owned;
mod owned_value;
mod quicklist;
#[cfg(feature = "serde")]
mod serde;
mod text_equality;
mod view;

pub use iter::Iter;
pub use owned::List;
pub use owned_value::OwnedValue;
pub use quicklist::{Quicklist, QuicklistIter};
pub use view::ListRef;

use core::ops::{Bound, Range, RangeBounds};

use crate::{ListpackFormat, ZiplistFormat};

/// A ziplist that owns its bytes.
pub type Ziplist = List<ZiplistFormat>;
/// Borrowed bytes that are known to be a valid ziplist.
pub type ZiplistRef<'a> = ListRef<'a, ZiplistFormat>;
/// A listpack that owns its bytes.
pub type Listpack = List<ListpackFormat>;
/// Borrowed bytes that are known to be a valid listpack.
pub type ListpackRef<'a> = ListRef<'a, ListpackFormat>;

/// [`ZiplistFormat`] or [`ListpackFormat`], for code that is generic over the two. No other type
/// can implement it.
#[allow(private_bounds)]
pub trait Format: crate::quicklist::Packing {}

impl Format for ZiplistFormat {}
impl Format for ListpackFormat {}

const VALIDATED: &str = "a validated list is sound";

/// Resolves `range` for a list of `len` items. Returns `None` unless it lies within the list.
fn within(range: impl RangeBounds<usize>, len: usize) -> Option<Range<usize>> {
    let start = match range.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(start) => start.checked_add(1)?,
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(end) => end.checked_add(1)?,
        Bound::Excluded(&end) => end,
        Bound::Unbounded => len,
    };
    (start <= end && end <= len).then_some(start..end)
}
