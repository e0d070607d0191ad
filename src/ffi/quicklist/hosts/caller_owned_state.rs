//! The state of an iterator whose memory the caller provides. It follows the iterator's `quicklist`
//! field, and must fit in the rest of Redis's struct. Such servers read no other field, so the
//! layout is ours to choose.

use crate::ffi::quicklist::deque::Cursor;
use crate::quicklist::Side;

#[cfg(target_pointer_width = "64")]
#[repr(transparent)]
pub struct State(Cursor);

#[cfg(target_pointer_width = "64")]
impl State {
    pub fn new(cursor: Cursor) -> Self {
        Self(cursor)
    }

    #[inline(always)]
    pub fn cursor(&mut self) -> &mut Cursor {
        &mut self.0
    }

    pub fn close(&mut self) {}
}

/// On a 32-bit processor the cursor does not fit, so it has a block of its own until the iterator
/// is reset.
#[cfg(target_pointer_width = "32")]
pub struct State(Option<crate::host::Boxed<Cursor>>);

#[cfg(target_pointer_width = "32")]
impl State {
    pub fn new(cursor: Cursor) -> Self {
        Self(cursor.node.is_some().then(|| Self::boxed(cursor)))
    }

    pub fn cursor(&mut self) -> &mut Cursor {
        self.0.get_or_insert_with(|| Self::boxed(Cursor::new(None, 0, Side::Tail))).get_mut()
    }

    pub fn close(&mut self) {
        self.0 = None;
    }

    fn boxed(cursor: Cursor) -> crate::host::Boxed<Cursor> {
        use crate::host::OrReport;
        let boxed = crate::host::Boxed::new(cursor).ok_or_else(crate::quicklist::no_memory);
        boxed.or_report::<crate::ffi::quicklist::deque::Deque>()
    }
}

impl State {
    pub fn turn(&mut self, heading: Side) {
        self.cursor().heading = heading;
    }

    #[inline(always)]
    pub fn show(&mut self, _entry: *mut u8) {}
}
