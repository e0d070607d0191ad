//! What ziplist.c does with a list that is odd.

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

    /// Any end marker will do.
    #[inline(always)]
    fn steps_back_to_last(body: &[u8], at: usize) -> bool {
        ends_at::<Self>(body, at)
    }

    /// A prevlen of 0 will do, wherever it stands.
    fn opens_list(body: &[u8], at: usize) -> bool {
        at == HEADER_LEN || body.get(at) == Some(&0)
    }
}
