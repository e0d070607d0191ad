//! `ziplistFind` as Redis 6.0 and earlier declare it.

use core::ffi::{c_uchar, c_uint};
use core::ptr;

use super::Format;
use crate::ffi::unbounded::Unbounded;
use crate::ffi::{arguments, reading};
use crate::host::OrReport;
use crate::list::{Codec, Needle, ends_at, find_by_walk};
use crate::ziplist::Prevlen;

/// ziplistFind as in Redis 6.0 and earlier. From the first entry it is as safe as any other call.
/// From a later one it cannot know where the list ends, so the list must be sound.
#[cfg(feature = "find-without-list")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistFind(
    p: *mut c_uchar,
    vstr: *mut c_uchar,
    vlen: c_uint,
    skip: c_uint,
) -> *mut c_uchar {
    // SAFETY: the same conditions.
    unsafe { find_without_list(p, vstr, vlen, skip) }
}

/// In every build, so that one process can test and time both signatures.
#[inline]
pub unsafe extern "C" fn find_without_list(
    p: *mut c_uchar,
    vstr: *mut c_uchar,
    vlen: c_uint,
    skip: c_uint,
) -> *mut c_uchar {
    const HERE: usize = Format::HEADER_LEN;
    if p.is_null() {
        return ptr::null_mut();
    }
    // SAFETY: condition 2. Later entries are read only where the caller vouches for them.
    let source = unsafe { Unbounded::before::<Format>(p) };
    if ends_at::<Format>(source, HERE) {
        return ptr::null_mut();
    }
    let base = p.wrapping_sub(HERE);
    if Prevlen::read(source, HERE).is_ok_and(|prevlen| prevlen.size == 0) {
        // SAFETY: condition 3. Only a first entry is handed out with a prevlen of 0 (below,
        // the caller vouches for that), so `base` is its list.
        return unsafe { reading::find::<Format>(base, p, (vstr, vlen), skip) };
    }
    // SAFETY: condition 3.
    let needle = Needle::new(unsafe { arguments::text::<Format>(vstr, vlen) });
    let found = find_by_walk::<Format>(source, HERE, &needle, skip as usize).or_report::<Format>();
    found.map_or(ptr::null_mut(), |at| base.wrapping_add(at))
}
