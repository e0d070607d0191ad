//! `ziplistFind` as Redis 6.0 and earlier declare it.

use core::ffi::{c_uchar, c_uint};
use core::ptr;

use super::Format;
use crate::ffi::unbounded::Unbounded;
use crate::ffi::{arguments, reading};
use crate::host::OrReport;
use crate::list::{Codec, Needle, Outcome, ends_at, find_by_walk};
use crate::ziplist::Prevlen;

/// ziplistFind as in Redis 6.0 and earlier. From the first entry it is as safe as any other call.
/// From a later one it cannot know where the list ends, so the list must be sound.
#[cfg(fact = "find-without-list")]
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

/// In every build, so that one process can test and time both signatures. In another
/// build, `p` must be a first entry or its list sound.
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
    // SAFETY: condition 2. Later entries are read only where the caller vouches for them.
    let source = unsafe { Unbounded::at(p) };
    if ends_at::<Format>(source, 0) {
        return ptr::null_mut();
    }
    if Prevlen::read(source, 0).is_ok_and(|prevlen| prevlen.size == 0) {
        // SAFETY: condition 3. In the build that exports this, every call that has the list refuses
        // to hand out a later entry with a prevlen of 0: see `has_sound_link`. So this one is the
        // first, or its list is sound, where only the first has that.
        return unsafe {
            reading::find::<Format>(p.wrapping_sub(Format::HEADER_LEN), p, (vstr, vlen), skip)
        };
    }
    // SAFETY: condition 3.
    let needle = Needle::new(unsafe { arguments::text::<Format>(vstr, vlen) });
    match find_by_walk::<Format, true>(source, 0, &needle, skip as usize, usize::MAX)
        .or_report::<Format>()
    {
        Outcome::Found(at) => p.wrapping_add(at),
        _ => ptr::null_mut(),
    }
}
