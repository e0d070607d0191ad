//! Which way an iterator goes.

use core::ffi::c_int;

use super::deque::Deque;
use crate::host::refuse;
use crate::quicklist::Side;

/// An iterator's direction: from the head towards the tail.
pub const AL_START_HEAD: c_int = 0;
/// An iterator's direction: from the tail towards the head.
pub const AL_START_TAIL: c_int = 1;

pub(super) fn heading(direction: c_int) -> Side {
    match direction {
        AL_START_HEAD => Side::Tail,
        AL_START_TAIL => Side::Head,
        _ => refuse::<Deque>("an iterator goes AL_START_HEAD or AL_START_TAIL"),
    }
}
