//! A function that listpack.c exports but listpack.h does not declare. A program that had its own
//! copy of listpack.c may call it.

use core::ffi::c_uchar;

use super::Format;
use crate::ffi::unbounded::Unbounded;
use crate::host::OrReport;
use crate::list::metadata::decode_stored;

/// Returns a pointer to whatever follows the entry `p`, without checking it. `p` must be neither
/// NULL nor the end marker.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpSkip(p: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: the caller guarantees `checked-entry`. Only that entry is decoded.
    let source = unsafe { Unbounded::at(p) };
    p.wrapping_add(decode_stored::<Format>(source, 0).or_report::<Format>().size())
}
