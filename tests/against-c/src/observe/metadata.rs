//! The calls that reach metadata entries. In a host that has those, they take the turn of the later calls.

use std::ffi::c_int;

use super::Observer;
use crate::Cursor;

macro_rules! functions {
    ($($field:ident = $name:literal ($($argument:ty),*) $(-> $result:ty)?;)*) => {
        struct Functions {
            $($field: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
        }
        functions!(@side OURS "" $($field $name ($($argument),*) $($result)?;)*);
        functions!(@side ORACLE "host_" $($field $name ($($argument),*) $($result)?;)*);
    };
    (@side $side:ident $prefix:literal $($field:ident $name:literal ($($argument:ty),*) $($result:ty)?;)*) => {
        static $side: Functions = {
            unsafe extern "C" {
                $(#[link_name = concat!($prefix, $name)] fn $field($(_: $argument),*) $(-> $result)?;)*
            }
            Functions { $($field,)* }
        };
    };
}

functions! {
    is_metadata = "lpIsMetadata"(Cursor) -> c_int;
    after = "lpGetMetadata"(Cursor, Cursor) -> Cursor;
    value = "lpGetMetadataValue"(Cursor) -> i64;
    start = "lpStart"(Cursor) -> Cursor;
    remove = "lpRemoveMetadata"(Cursor, Cursor) -> Cursor;
    insert = "lpInsertMetadata"(Cursor, *const u8, u32, Cursor, c_int, *mut Cursor) -> Cursor;
    encode = "lpEncodeIntegerGetType"(i64, *mut u8, *mut u64);
}

impl Observer<'_> {
    fn functions(&self) -> &'static Functions {
        if self.spares_c { &ORACLE } else { &OURS }
    }

    /// The one after `cursor` or, for the end marker, the one that opens the list.
    unsafe fn metadata_near(&self, cursor: Cursor) -> Option<Cursor> {
        let (functions, list) = (self.functions(), self.list.start);
        let found = match cursor == self.list.end() {
            true => (functions.start)(list),
            false => (functions.after)(list, cursor),
        };
        (!found.is_null() && (functions.is_metadata)(found) != 0).then_some(found)
    }

    pub(super) unsafe fn read_metadata(&mut self, cursor: Cursor, text: &[u8]) {
        let Some(metadata) = self.metadata_near(cursor) else { return self.notes.push(-1) };
        self.notes.push((self.functions().value)(metadata));
        self.step(metadata);
        self.note_cursor(self.list.find(metadata, text, self.op.skip()));
    }

    pub(super) unsafe fn edit_metadata(&mut self, cursor: Cursor) {
        const REPLACE: c_int = 2;
        let (functions, list, amount) = (self.functions(), self.list.start, self.op.amount);
        let (mut encoded, mut len) = ([0; 9], 0);
        (functions.encode)(
            (i64::from(self.op.place) - 9) << (amount % 56),
            encoded.as_mut_ptr(),
            &mut len,
        );
        let (mut entry, placement) = match (self.metadata_near(cursor), amount % 4) {
            (Some(metadata), 0) => return self.list.start = (functions.remove)(list, metadata),
            (Some(metadata), 1 | 2) => (metadata, REPLACE),
            _ => (cursor, c_int::from(cursor != self.list.end() && amount < 240)),
        };
        self.list.start =
            (functions.insert)(list, encoded.as_ptr(), len as u32, entry, placement, &mut entry);
        self.note_cursor(entry);
    }
}
