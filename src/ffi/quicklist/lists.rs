//! Making, configuring, copying and releasing quicklists.

use core::ffi::{c_int, c_uint, c_ulong, c_void};
use core::ptr::{self, NonNull};
use core::sync::atomic::Ordering::Relaxed;

use super::chain::{Linked, contents_of, quicklist, quicklistNode};
use super::deque::{Deque, open};
use super::threshold::threshold;
use crate::error::ErrorKind;
use crate::host::{OrReport, refuse};
use crate::quicklist::{Chain, DEFAULT_FILL, Node, Stored, count_limit, exceeds, size_limit};

/// Returns an empty quicklist with nodes of 8 KiB and no compression. The caller owns it, and
/// releases it with quicklistRelease.
#[unsafe(no_mangle)]
pub extern "C" fn quicklistCreate() -> *mut quicklist {
    quicklistNew(DEFAULT_FILL, 0)
}

/// quicklistCreate and quicklistSetOptions.
#[unsafe(no_mangle)]
pub extern "C" fn quicklistNew(fill: c_int, compress: c_int) -> *mut quicklist {
    let mut list =
        Linked::allocate().ok_or_else(|| ErrorKind::OutOfMemory.at(0)).or_report::<Deque>();
    list.configure(Some(fill), Some(compress));
    list.as_ptr()
}

/// Limits the nodes from now on. -1 to -5 mean 4, 8, 16, 32 and 64 KiB. Any other is a count of
/// values, where 0 acts as 1, with a cap of 8 KiB. A number out of range is clamped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistSetFill(ql: *mut quicklist, fill: c_int) {
    // SAFETY: condition 5.
    unsafe { open(ql) }.0.configure(Some(fill), None);
}

/// From now on, compresses the nodes that have at least `compress` others on each side.
/// 0 turns compression off.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistSetCompressDepth(ql: *mut quicklist, compress: c_int) {
    // SAFETY: condition 5.
    unsafe { open(ql) }.0.configure(None, Some(compress));
}

/// quicklistSetFill and quicklistSetCompressDepth.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistSetOptions(ql: *mut quicklist, fill: c_int, compress: c_int) {
    // SAFETY: condition 5.
    unsafe { open(ql) }.0.configure(Some(fill), Some(compress));
}

/// For every quicklist in the process: a value of `sz` bytes or more gets a plain node, and no
/// listpack. 0 restores the default of 1 GiB. Returns 0, and changes nothing, above 4 GiB less 1 MiB.
#[unsafe(no_mangle)]
pub extern "C" fn quicklistSetPackedThreshold(sz: usize) -> c_int {
    let is_allowed = sz as u64 <= (1 << 32) - (1 << 20);
    if is_allowed {
        threshold().store(sz, Relaxed);
    }
    is_allowed.into()
}

/// The same, as Redis 7.0 and 7.2 spell it.
#[unsafe(no_mangle)]
pub extern "C" fn quicklistisSetPackedThreshold(sz: usize) -> c_int {
    quicklistSetPackedThreshold(sz)
}

/// Sets `*size` or `*count` to the limit that `fill` stands for, and the other to its type's maximum.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistNodeLimit(fill: c_int, size: *mut usize, count: *mut c_uint) {
    // SAFETY: condition 4.
    unsafe {
        size.write(size_limit(fill).unwrap_or(usize::MAX));
        count.write(count_limit(fill).map_or(c_uint::MAX, |limit| limit as c_uint));
    }
}

/// Returns 1 if a node of `new_sz` bytes and `new_count` values is more than `fill` allows, else 0.
#[unsafe(no_mangle)]
pub extern "C" fn quicklistNodeExceedsLimit(
    fill: c_int,
    new_sz: usize,
    new_count: c_uint,
) -> c_int {
    exceeds(fill, new_sz, new_count as usize).into()
}

/// Returns the number of values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistCount(ql: *const quicklist) -> c_ulong {
    // SAFETY: condition 5.
    unsafe { open(ql) }.0.values() as c_ulong
}

/// Returns a copy, without the bookmarks, which the caller owns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistDup(orig: *mut quicklist) -> *mut quicklist {
    // SAFETY: condition 5.
    let original = unsafe { open(orig) };
    let settings = original.0.settings();
    // SAFETY: it has just been made.
    let mut copy = unsafe { open(quicklistNew(settings.fill, settings.depth as c_int)) };
    match copy.copy_from(&original) {
        Ok(()) => copy.0.as_ptr(),
        Err(error) => {
            copy.0.release();
            Err(error).or_report::<Deque>()
        }
    }
}

/// Releases a quicklist and all that it holds, or does nothing if `ql` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistRelease(ql: *mut quicklist) {
    if !ql.is_null() {
        // SAFETY: condition 5.
        unsafe { open(ql) }.0.release();
    }
}

/// Points `*data` at the LZF stream of a compressed node, and returns its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistGetLzf(
    node: *const quicklistNode,
    data: *mut *mut c_void,
) -> usize {
    // SAFETY: condition 5.
    let stored = NonNull::new(node.cast_mut()).map(|id| unsafe { contents_of(id) }.stored());
    let Some(Stored::Compressed(stream)) = stored else {
        refuse::<Deque>("quicklistGetLzf needs a compressed node")
    };
    // SAFETY: condition 4.
    unsafe { data.write(ptr::from_ref(stream).cast_mut().cast()) };
    stream.len()
}

/// Prints the quicklist `ql` and each node to stdout, for debugging, and with `full` each value.
#[cfg(not(fact = "ziplist-nodes"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistRepr(ql: *mut core::ffi::c_uchar, full: c_int) {
    // SAFETY: condition 5.
    let mut list = unsafe { open(ql.cast()) };
    let bookmarks = list.0.bookmarks().len();
    let mut printer = crate::list::repr::Printer(crate::host::print);
    list.dump(bookmarks, full != 0, &mut printer).or_report::<Deque>();
}
