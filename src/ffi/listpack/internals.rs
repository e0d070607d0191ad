//! The symbol that listpack.c has and its header does not. A program that had its own copy of
//! listpack.c may call it.

use core::ffi::c_uchar;

use super::Format;
use crate::ffi::unbounded::Unbounded;
use crate::host::OrReport;
use crate::list::tagged::decode_stored;

/// Returns what follows the entry `p`, unchecked. `p` is neither NULL nor the end marker.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpSkip(p: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: condition 2; only that entry is decoded.
    let source = unsafe { Unbounded::at(p) };
    p.wrapping_add(decode_stored::<Format>(source, 0).or_report::<Format>().size())
}
