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

/// Like quicklistCreate, followed by quicklistSetOptions with `fill` and `compress`.
#[unsafe(no_mangle)]
pub extern "C" fn quicklistNew(fill: c_int, compress: c_int) -> *mut quicklist {
    let mut list =
        Linked::allocate().ok_or_else(|| ErrorKind::OutOfMemory.at(0)).or_report::<Deque>();
    list.configure(Some(fill), Some(compress));
    list.as_ptr()
}

/// Limits the size of nodes in later edits. -1 to -5 mean 4, 8, 16, 32 and 64 KiB. Any other number
/// is the most values in a node, where 0 acts as 1, and such a node is also limited to 8 KiB. A
/// number out of range is clamped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistSetFill(ql: *mut quicklist, fill: c_int) {
    // SAFETY: the caller guarantees `live-quicklist`.
    unsafe { open(ql) }.chain.configure(Some(fill), None);
}

/// Makes later calls compress nodes that have at least `compress` other nodes on each side. 0 turns
/// compression off.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistSetCompressDepth(ql: *mut quicklist, compress: c_int) {
    // SAFETY: the caller guarantees `live-quicklist`.
    unsafe { open(ql) }.chain.configure(None, Some(compress));
}

/// Calls quicklistSetFill and quicklistSetCompressDepth.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistSetOptions(ql: *mut quicklist, fill: c_int, compress: c_int) {
    // SAFETY: the caller guarantees `live-quicklist`.
    unsafe { open(ql) }.chain.configure(Some(fill), Some(compress));
}

/// Makes every quicklist in the process store a value of `sz` bytes or more in a plain node, and
/// not in a listpack. 0 restores the default of 1 GiB. Returns 1, or returns 0 and changes nothing
/// if `sz` is above 4 GiB minus 1 MiB.
#[unsafe(no_mangle)]
pub extern "C" fn quicklistSetPackedThreshold(sz: usize) -> c_int {
    let is_allowed = sz as u64 <= (1 << 32) - (1 << 20);
    if is_allowed {
        threshold().store(sz, Relaxed);
    }
    is_allowed.into()
}

/// The same function as quicklistSetPackedThreshold, under the name that Redis 7.0 and 7.2 give it.
#[unsafe(no_mangle)]
pub extern "C" fn quicklistisSetPackedThreshold(sz: usize) -> c_int {
    quicklistSetPackedThreshold(sz)
}

/// Converts `fill` to the limit that it stands for. A negative fill sets `*size` to the limit and
/// `*count` to UINT_MAX. Any other sets `*count` to the limit and `*size` to SIZE_MAX.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistNodeLimit(fill: c_int, size: *mut usize, count: *mut c_uint) {
    // SAFETY: the caller guarantees `valid-pointers`.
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
    // SAFETY: the caller guarantees `live-quicklist`.
    unsafe { open(ql) }.chain.values() as c_ulong
}

/// Returns a copy, without the bookmarks, which the caller owns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistDup(orig: *mut quicklist) -> *mut quicklist {
    // SAFETY: the caller guarantees `live-quicklist`.
    let original = unsafe { open(orig) };
    let settings = original.chain.settings();
    // SAFETY: the new quicklist has just been made, so it meets `live-quicklist`.
    let mut copy = unsafe { open(quicklistNew(settings.fill, settings.depth as c_int)) };
    match copy.copy_from(&original) {
        Ok(()) => copy.chain.as_ptr(),
        Err(error) => {
            copy.chain.release();
            Err(error).or_report::<Deque>()
        }
    }
}

/// Releases a quicklist and all that it holds, or does nothing if `ql` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistRelease(ql: *mut quicklist) {
    if !ql.is_null() {
        // SAFETY: the caller guarantees `live-quicklist`.
        unsafe { open(ql) }.chain.release();
    }
}

/// Points `*data` at the LZF stream of a compressed node, and returns its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistGetLzf(
    node: *const quicklistNode,
    data: *mut *mut c_void,
) -> usize {
    // SAFETY: the caller guarantees `live-quicklist`.
    let stored = NonNull::new(node.cast_mut()).map(|id| unsafe { contents_of(id) }.stored());
    let Some(Stored::Compressed(stream)) = stored else {
        refuse::<Deque>("quicklistGetLzf needs a compressed node")
    };
    // SAFETY: the caller guarantees `valid-pointers`.
    unsafe { data.write(ptr::from_ref(stream).cast_mut().cast()) };
    stream.len()
}

/// Prints the fields of the quicklist `ql` and of each node to stdout, for debugging. If `full` is
/// not 0, also prints every value.
#[cfg(not(fact = "ziplist-nodes"))]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistRepr(ql: *mut core::ffi::c_uchar, full: c_int) {
    // SAFETY: the caller guarantees `live-quicklist`.
    let mut list = unsafe { open(ql.cast()) };
    let bookmarks = list.chain.bookmarks().len();
    let mut printer = crate::list::repr::Printer(crate::host::print);
    list.dump(bookmarks, full != 0, &mut printer).or_report::<Deque>();
}
