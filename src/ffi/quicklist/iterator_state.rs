//! The state of an iterator that the library allocates. It follows the iterator's `quicklist`
//! field.

use core::ffi::{c_int, c_long, c_uchar};
use core::ptr;

use super::chain::Id;
use super::deque::Cursor;
use super::direction::{AL_START_HEAD, AL_START_TAIL};
use crate::quicklist::Side;

/// The fields of Redis's iterator, followed by our cursor. The cursor is the real state, and the
/// other fields mirror it so that C can read them.
#[repr(C)]
pub struct State {
    current: Option<Id>,
    zi: *mut c_uchar,
    offset: c_long,
    direction: c_int,
    cursor: Cursor,
}

impl State {
    pub fn new(cursor: Cursor) -> Self {
        let current = cursor.node;
        let offset = cursor.index() as _;
        let mut state = Self { current, zi: ptr::null_mut(), offset, direction: 0, cursor };
        state.turn(state.cursor.heading);
        state
    }

    #[inline(always)]
    pub fn cursor(&mut self) -> &mut Cursor {
        &mut self.cursor
    }

    pub fn turn(&mut self, heading: Side) {
        self.cursor.heading = heading;
        self.direction = if heading == Side::Tail { AL_START_HEAD } else { AL_START_TAIL };
    }

    /// Updates Redis's fields from the cursor, and sets `zi` to `entry`.
    #[inline(always)]
    pub fn show(&mut self, entry: *mut u8) {
        (self.current, self.zi, self.offset) = (self.cursor.node, entry, self.cursor.index() as _);
    }
}
