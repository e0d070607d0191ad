//! Functions that ziplist.c exports but ziplist.h does not declare. A program that had its own copy
//! of ziplist.c may call them.

use core::ffi::{c_uchar, c_uint};
use core::slice;

use super::{Format, Handle};
use crate::ffi::unbounded::Unbounded;
use crate::host::OrReport;
use crate::list::{Codec, Edit};
use crate::ziplist::{Prevlen, encoding_of, header_for, repair_prevlens_after};

#[unsafe(no_mangle)]
pub unsafe extern "C" fn __ziplistInsert(
    zl: *mut c_uchar,
    p: *mut c_uchar,
    s: *mut c_uchar,
    slen: c_uint,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list` and `readable-value`.
    unsafe { super::ziplistInsert(zl, p, s, slen) }
}

/// Removes up to `num` entries from `p` on.
#[unsafe(no_mangle)]
#[inline(never)]
pub unsafe extern "C" fn __ziplistDelete(
    zl: *mut c_uchar,
    p: *mut c_uchar,
    num: c_uint,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    let mut list = unsafe { Handle::new(zl) };
    let at = list.offset_of(p);
    Format::delete(&mut list, at, num as usize).or_report::<Format>();
    list.start()
}

/// Repairs the prevlens that follow the entry `p`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn __ziplistCascadeUpdate(zl: *mut c_uchar, p: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: the caller guarantees `valid-list`.
    let mut list = unsafe { Handle::new(zl) };
    let at = list.offset_of(p);
    repair_prevlens_after(&mut list, at).or_report::<Format>();
    list.start()
}

#[repr(C)]
pub struct zlentry {
    pub prevrawlensize: c_uint,
    pub prevrawlen: c_uint,
    pub lensize: c_uint,
    pub len: c_uint,
    pub headersize: c_uint,
    pub encoding: c_uchar,
    pub p: *mut c_uchar,
}

/// Decodes the entry `p` into `*out`. `p` must be neither NULL nor the end marker.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn zipEntry(p: *mut c_uchar, out: *mut zlentry) {
    // SAFETY: the caller guarantees `checked-entry`. Only that entry is decoded.
    let source = unsafe { Unbounded::at(p) };
    let entry = Format::decode(source, 0).or_report::<Format>();
    let prevlen = Prevlen::read(source, entry.at).or_report::<Format>();
    let header_size = entry.payload - entry.at;
    let described = zlentry {
        prevrawlensize: prevlen.width as c_uint,
        prevrawlen: prevlen.size as c_uint,
        lensize: (header_size - prevlen.width) as c_uint,
        len: (entry.end - entry.payload) as c_uint,
        headersize: header_size as c_uint,
        encoding: encoding_of(entry.tag),
        p,
    };
    // SAFETY: the caller guarantees `valid-pointers`.
    unsafe { out.write(described) };
}

/// Returns the width of a prevlen of `len`, and writes it unless `p` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn zipStorePrevEntryLength(p: *mut c_uchar, len: c_uint) -> c_uint {
    let prevlen = Prevlen::shortest(len as usize);
    if !p.is_null() {
        // SAFETY: the caller guarantees `valid-pointers`, for as many bytes as this call returns.
        prevlen.write(unsafe { blank(p, prevlen.width) });
    }
    prevlen.width as c_uint
}

/// Returns the width of an entry's tag and length, and writes them unless `p` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn zipStoreEntryEncoding(
    p: *mut c_uchar,
    encoding: c_uchar,
    rawlen: c_uint,
) -> c_uint {
    let header = header_for(encoding, rawlen as usize);
    if !p.is_null() {
        // SAFETY: the caller guarantees `valid-pointers`, for as many bytes as this call returns.
        header.write(unsafe { blank(p, header.size()) });
    }
    header.size() as c_uint
}

/// Zeroes `len` bytes and returns them as a slice, since a slice may not cover uninitialised bytes.
///
/// # Safety
/// The `len` bytes at `start` are writable.
unsafe fn blank<'a>(start: *mut u8, len: usize) -> &'a mut [u8] {
    // SAFETY: the caller guarantees that the bytes are writable, and they are initialised before
    // the slice is made.
    unsafe {
        start.write_bytes(0, len);
        slice::from_raw_parts_mut(start, len)
    }
}
