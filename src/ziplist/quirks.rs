//! How ziplist.c treats lists that are not sound.

use super::{HEADER_LEN, ZiplistFormat};
use crate::list::{Quirks, ends_at};

impl Quirks for ZiplistFormat {
    const SEEKS_BY_COUNT: bool = false;
    const MAY_END_EARLY: bool = true;
    const IS_EARLY_END_SOUND: bool = false;
    const CHECKS_STEPS: bool = true;

    #[inline(always)]
    fn takes_marker_for_entry(_: &[u8], _: usize) -> bool {
        false
    }

    /// `ziplistPrev` goes to the tail from any end marker, even an early one.
    #[inline(always)]
    fn steps_back_to_last(body: &[u8], at: usize) -> bool {
        ends_at::<Self>(body, at)
    }

    /// The C takes any entry with a prevlen of 0 for the first, wherever it is.
    fn opens_list(body: &[u8], at: usize) -> bool {
        at == HEADER_LEN || body.get(at) == Some(&0)
    }
}
