//! The listpack's calls that came after Redis 7.0.

use std::ffi::{c_int, c_void};
use std::ptr;

use super::{Observer, pass_on, with_seed};
use crate::{Cursor, Slot};

impl Observer<'_> {
    pub(super) unsafe fn edit_in_batches(&mut self, mut cursor: Cursor, text: &[u8]) {
        let (later, start, amount) = (self.list.library.later(), self.list.start, self.op.amount);
        let string = Slot { text: text.as_ptr().cast_mut(), len: text.len() as u32, number: 0 };
        let integer = Slot { number: -1 << (self.op.place % 64), ..Slot::UNSET };
        let (mut batch, len) = ([string, integer, integer, string, string], 1 + amount / 4 % 5);
        // Fault: the C steps over the end marker to insert after it.
        let is_spared = self.spares_c && cursor == self.list.end();
        match amount % 4 {
            placement @ 0..2 => {
                let placement = if is_spared { 0 } else { placement.into() };
                let (batch, len) = (batch.as_mut_ptr(), len.into());
                self.list.start =
                    (later.insert_batch)(start, cursor, placement, batch, len, &mut cursor);
                self.note_cursor(cursor);
            }
            2 => self.list.start = (later.append_batch)(start, batch.as_mut_ptr(), len.into()),
            _ => {
                let doomed = self.list.forwards().take(300).step_by(len.into());
                let mut doomed: Vec<_> = doomed.filter(|&entry| entry >= cursor).collect();
                self.list.start =
                    (later.delete_batch)(start, doomed.as_mut_ptr(), doomed.len() as _);
            }
        }
    }

    pub(super) unsafe fn read_as_later(&mut self, cursor: Cursor, text: &[u8]) {
        unsafe extern "C" fn compare(
            _list: Cursor,
            entry: Cursor,
            context: *mut c_void,
            text: Cursor,
            len: i64,
        ) -> c_int {
            let observer = &mut *context.cast::<Observer>();
            observer.notes.push(observer.list.offset(entry).unwrap() as i64);
            observer.note_slot(Slot { text, len: len as u32, number: len });
            (observer.notes.len() < usize::from(observer.op.amount)).into()
        }

        let (later, start) = (self.list.library.later(), self.list.start);
        let number = str::from_utf8(text).ok().and_then(|text| text.parse().ok());
        self.notes.push((later.entry_size)(number.unwrap_or(0)) as i64);
        if cursor == self.list.end() {
            return;
        }
        let mut number = 0x77;
        let is_integer = (later.get_integer)(cursor, &mut number);
        self.notes.extend([is_integer.into(), number]);
        self.note_cursor((later.next_with_bytes)(start, cursor, self.list.bytes().len()));
        let from = if self.op.amount & 8 == 0 { cursor } else { ptr::null_mut() };
        let skip = self.op.skip();
        let found = (later.find_by)(start, from, ptr::from_mut(self).cast(), compare, skip);
        self.note_cursor(found);
    }

    pub(super) unsafe fn pick_tuples(&mut self, cursor: Cursor, count: u32) {
        let (later, start, amount) = (self.list.library.later(), self.list.start, self.op.amount);
        let length = 2 + c_int::from(amount >> 7);
        let entries = self.list.forwards().take(self.list.bytes().len()).count();
        let tuples = entries / length as usize;
        // Where the count is not stored, the C counts again for each pick.
        if tuples == 0 || count == 0 || entries > 1000 || cursor == self.list.end() {
            return;
        }
        let mut slots = [[Slot::UNSET; 41]; 2];
        let [keys, values] = slots.each_mut().map(|slots| slots.as_mut_ptr());
        let (mut picked, mut number) = (ptr::null_mut(), 0);
        let mut index = self.list.forwards().take_while(|&entry| entry < cursor).count() as u32;
        let ((), next_draw) = pass_on(with_seed(self.op.place.into(), || match amount / 8 % 4 {
            0 => (later.tuple)(start, tuples as _, keys, values, length),
            1 => (later.tuples)(start, count, keys, values, length),
            2 => number = (later.distinct_tuples)(start, count, keys, values, length),
            _ => picked = (later.next_tuple)(start, cursor, &mut index, count, length - 1),
        }));
        self.notes.extend([number.into(), index.into(), i64::from(next_draw)]);
        self.note_cursor(picked);
        slots.as_flattened().iter().for_each(|&slot| self.note_slot(slot));
    }
}
