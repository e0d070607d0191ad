//! How listpack.c treats lists that are not sound, and where it gets random numbers.

use super::{HEADER_LEN, ListpackFormat};
use crate::facts;
use crate::list::{END_MARKER, Quirks};

impl Quirks for ListpackFormat {
    const SEEKS_BY_COUNT: bool = true;
    const MAY_END_EARLY: bool = !facts::REFUSES_EARLY_END;
    const IS_EARLY_END_SOUND: bool = facts::VALIDATES_TO_FIRST_END;
    const CHECKS_STEPS: bool =
        !facts::ALWAYS_VALIDATES_DEEPLY && !facts::VALIDATION_ASKS_ABOUT_METADATA;
    const CHECKS_LINK_WIDTH: bool = facts::CHECKS_BACKLEN_WIDTH;
    const DRAWS_FROM_THREAD: bool = facts::DRAWS_FROM_THREAD;

    #[inline(always)]
    fn takes_marker_for_entry(body: &[u8], at: usize) -> bool {
        Self::MAY_END_EARLY && body.get(at) == Some(&END_MARKER)
    }

    /// Only the final end marker does. From an early one, `lpPrev` follows the backlen before it.
    #[inline(always)]
    fn steps_back_to_last(body: &[u8], at: usize) -> bool {
        at == body.len()
    }

    fn opens_list(_: &[u8], at: usize) -> bool {
        at == HEADER_LEN
    }
}
