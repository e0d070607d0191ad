//! The functions for metadata entries, which only some hosts have. `list::metadata` describes those
//! entries.

use core::ffi::{c_int, c_longlong};
use core::{ptr, slice};

use super::insert::{LP_REPLACE, destination, finish_insert};
use super::{Format, Handle, lpDelete, lpGetIntegerValue};
use crate::ffi::arguments::text;
use crate::ffi::handle::copy_out;
use crate::ffi::unbounded::Unbounded;
use crate::host::{OrReport, refuse};
use crate::list::Codec;
use crate::list::metadata::is_metadata;
use crate::listpack::{encode, put_metadata};
use crate::value::Value;

#[unsafe(no_mangle)]
unsafe extern "C" fn lpIsMetadata(entry: *mut u8) -> c_int {
    // SAFETY: the caller guarantees `checked-entry`. Only its first byte is read.
    (!entry.is_null() && is_metadata::<Format>(unsafe { Unbounded::at(entry) }, 0)).into()
}

/// Returns the metadata entry directly after `entry`, or NULL if there is none.
#[unsafe(no_mangle)]
unsafe extern "C" fn lpGetMetadata(list: *mut u8, entry: *mut u8) -> *mut u8 {
    // SAFETY: the caller guarantees `valid-list`.
    let list = unsafe { Handle::new(list) };
    let at = list.offset_of(entry);
    list.locate(|blob| {
        let Some(entry) = blob.stored_or_end(at)? else { return Ok(None) };
        Ok(blob.stored_or_end(entry.end)?.filter(|next| blob.is_metadata(next.at)))
    })
}

/// Returns the integer in a metadata entry, or 0 if it holds a string.
#[unsafe(no_mangle)]
unsafe extern "C" fn lpGetMetadataValue(entry: *mut u8) -> c_longlong {
    let mut number = 0;
    // SAFETY: the caller guarantees `checked-entry`. After a metadata entry's first byte come a
    // tag, a payload and a backlen, so those bytes can be read as an entry.
    unsafe {
        if lpIsMetadata(entry) == 0 {
            refuse::<Format>("lpGetMetadataValue needs a metadata entry");
        }
        lpGetIntegerValue(entry.add(1), &raw mut number);
    }
    number
}

/// Returns the very first entry, even if it is a metadata entry, or else the end marker.
#[unsafe(no_mangle)]
unsafe extern "C" fn lpStart(list: *mut u8) -> *mut u8 {
    // SAFETY: the caller guarantees `valid-list`.
    let list = unsafe { Handle::new(list) };
    list.blob().stored_or_end(Format::HEADER_LEN).or_report::<Format>();
    list.cursor_at(Format::HEADER_LEN)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn lpRemoveMetadata(list: *mut u8, entry: *mut u8) -> *mut u8 {
    // SAFETY: the caller guarantees `valid-list`.
    let handle = unsafe { Handle::new(list) };
    if !handle.blob().is_metadata(handle.offset_of(entry)) {
        refuse::<Format>("lpRemoveMetadata needs a metadata entry");
    }
    // SAFETY: the caller guarantees `valid-list`.
    unsafe { lpDelete(list, entry, ptr::null_mut()) }
}

/// Inserts a metadata entry. `encoded` is its value, as `lpEncodeIntegerGetType` wrote it.
#[unsafe(no_mangle)]
unsafe extern "C" fn lpInsertMetadata(
    list: *mut u8,
    encoded: *mut u8,
    len: u32,
    entry: *mut u8,
    placement: c_int,
    cursor: *mut *mut u8,
) -> *mut u8 {
    // SAFETY: the caller guarantees `valid-list`, `readable-value` and `valid-pointers`. The bytes
    // are used during the edit only if outside the list.
    unsafe {
        let mut list = Handle::new(list);
        let encoded = text::<Format>(encoded, len);
        let copy = list.holds(encoded.as_ptr()).then(|| copy_out(encoded).or_report::<Format>());
        let at = destination(&list, entry, placement);
        let put = put_metadata(
            &mut list,
            at,
            placement == LP_REPLACE,
            copy.as_deref().unwrap_or(encoded),
        );
        drop(copy);
        finish_insert(list, put.map(|()| at), cursor)
    }
}

/// Writes an integer's tag and payload to `out`, which takes up to nine bytes, and sets `*len` to
/// their number.
#[unsafe(no_mangle)]
unsafe extern "C" fn lpEncodeIntegerGetType(number: i64, out: *mut u8, len: *mut u64) {
    let encoded = encode(Value::Int(number));
    // SAFETY: the caller guarantees `valid-pointers`. Zeroing the bytes initialises them.
    unsafe {
        out.write_bytes(0, encoded.size());
        encoded.write(slice::from_raw_parts_mut(out, encoded.size()));
        len.write(encoded.size() as u64);
    }
}
