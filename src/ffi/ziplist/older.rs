//! `ziplistFind` as Redis 6.0 and earlier declare it.

use core::ffi::{c_uchar, c_uint};
use core::ptr;

use super::Format;
use crate::ffi::unbounded::Unbounded;
use crate::ffi::{arguments, reading};
use crate::host::OrReport;
use crate::list::{BY_BRANCHES, Codec, Needle, Outcome, ends_at, find_by_walk};
use crate::ziplist::Prevlen;

/// ziplistFind as Redis 6.0 and earlier declare it, without the list. If `p` is the first entry, it
/// is as safe as any other call. From a later entry it cannot know where the list ends, so the list
/// must be valid.
#[cfg(fact = "find-without-list")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ziplistFind(
    p: *mut c_uchar,
    vstr: *mut c_uchar,
    vlen: c_uint,
    skip: c_uint,
) -> *mut c_uchar {
    // SAFETY: the caller guarantees `checked-entry` and `readable-value`, and that `p` is the first
    // entry or its list is sound.
    unsafe { find_without_list(p, vstr, vlen, skip) }
}

/// Implements the `ziplistFind` that gets no list. It is in every build, so that one process can
/// test and time both signatures. In a build that does not export it, `p` must still be the first
/// entry, or its list must be sound.
#[inline]
pub unsafe extern "C" fn find_without_list(
    p: *mut c_uchar,
    vstr: *mut c_uchar,
    vlen: c_uint,
    skip: c_uint,
) -> *mut c_uchar {
    if p.is_null() {
        return ptr::null_mut();
    }
    // SAFETY: the caller guarantees `checked-entry`. Later entries are read through this source
    // only if `p` is not the first entry, and the caller then guarantees a sound list.
    let source = unsafe { Unbounded::at(p) };
    if ends_at::<Format>(source, 0) {
        return ptr::null_mut();
    }
    if Prevlen::read(source, 0).is_ok_and(|prevlen| prevlen.size == 0) {
        // SAFETY: the caller guarantees `readable-value`, and `valid-list` for the list that `p` is
        // in. That list starts one header before `p`, because `p` is its first entry. In a sound
        // list, only the first entry has a prevlen of 0. In a damaged one, the build that exports
        // this function never returns a later entry with a prevlen of 0: see `has_sound_link`.
        return unsafe {
            reading::find::<Format>(p.wrapping_sub(Format::HEADER_LEN), p, vstr, vlen, skip)
        };
    }
    // SAFETY: the caller guarantees `readable-value`.
    let needle = Needle::new(unsafe { arguments::text::<Format>(vstr, vlen) });
    match find_by_walk::<Format, BY_BRANCHES>(source, 0, &needle, skip as usize, usize::MAX)
        .or_report::<Format>()
    {
        Outcome::Found(at) => p.wrapping_add(at),
        _ => ptr::null_mut(),
    }
}
