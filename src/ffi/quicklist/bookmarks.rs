//! Bookmarks: named pointers to nodes, which stay valid when nodes are removed. Redis's
//! defragmentation uses one to keep its place in a long list.

use core::ffi::{CStr, c_char, c_int};
use core::ptr::{self, NonNull};

use super::block::Owned;
use super::chain::{MAX_BOOKMARKS, quicklist, quicklistBookmark, quicklistNode};
use super::deque::{Deque, open};
use crate::error::ErrorKind;
use crate::host::{OrReport, refuse};
use crate::list::Buffer;
use crate::quicklist::Block;

/// Points the bookmark `name` at `node`, creating it if need be, and returns 1. Returns 0 if the
/// list already has 15 bookmarks. When a node is removed, its bookmarks move to the next node, or
/// are deleted if there is none.
/// The quicklist may be reallocated, so this updates `*ql_ref`, and no iterator may be open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistBookmarkCreate(
    ql_ref: *mut *mut quicklist,
    name: *const c_char,
    node: *mut quicklistNode,
) -> c_int {
    // SAFETY: the caller guarantees `valid-pointers` and `live-quicklist`.
    let mut list = unsafe { open(*ql_ref).chain };
    // SAFETY: the caller guarantees that the name is NULL or a C string.
    let name = unsafe { string(name) };
    let node = NonNull::new(node);
    if list.bookmarks().len() == MAX_BOOKMARKS {
        return 0;
    }
    if let Some(bookmark) = list.bookmarks().iter_mut().find(|bookmark| is_named(bookmark, name)) {
        bookmark.node = node;
        return 1;
    }
    let added = Owned::copy_of(name.to_bytes_with_nul()).and_then(|mut copy| {
        let name = copy.bytes_mut().as_mut_ptr().cast();
        // SAFETY: the name is a copy of a C string, in a new block from the host.
        unsafe { list.add_bookmark(quicklistBookmark { node, name }) }?;
        Some(copy.into_raw())
    });
    added.ok_or_else(|| ErrorKind::OutOfMemory.at(0)).or_report::<Deque>();
    // SAFETY: the caller guarantees `valid-pointers`.
    unsafe { ql_ref.write(list.as_ptr()) };
    1
}

/// Returns the node that the bookmark `name` points to, or NULL if there is no such bookmark.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistBookmarkFind(
    ql: *mut quicklist,
    name: *const c_char,
) -> *mut quicklistNode {
    // SAFETY: the caller guarantees `live-quicklist`.
    let mut list = unsafe { open(ql).chain };
    // SAFETY: the caller guarantees that the name is NULL or a C string.
    let name = unsafe { string(name) };
    let found = list.bookmarks().iter().find(|bookmark| is_named(bookmark, name));
    found.and_then(|bookmark| bookmark.node).map_or(ptr::null_mut(), NonNull::as_ptr)
}

/// Removes a bookmark and returns 1, or returns 0 if there is none of that name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistBookmarkDelete(ql: *mut quicklist, name: *const c_char) -> c_int {
    // SAFETY: the caller guarantees `live-quicklist`.
    let mut list = unsafe { open(ql).chain };
    // SAFETY: the caller guarantees that the name is NULL or a C string.
    let name = unsafe { string(name) };
    // `name` may point to the bookmark's own name, so it must not be read once that is freed.
    let found = list.bookmarks().iter().find(|bookmark| is_named(bookmark, name));
    let Some(found_name) = found.map(|bookmark| bookmark.name) else { return 0 };
    list.keep_bookmarks(|bookmark| bookmark.name != found_name);
    1
}

/// Removes every bookmark.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn quicklistBookmarksClear(ql: *mut quicklist) {
    // SAFETY: the caller guarantees `live-quicklist`.
    unsafe { open(ql) }.chain.keep_bookmarks(|_| false);
}

/// # Safety
/// `name` is NULL or a C string.
unsafe fn string<'a>(name: *const c_char) -> &'a CStr {
    if name.is_null() {
        refuse::<Deque>("a bookmark's name is NULL");
    }
    // SAFETY: `name` is not NULL, so the caller guarantees that it is a C string.
    unsafe { CStr::from_ptr(name) }
}

fn is_named(bookmark: &quicklistBookmark, name: &CStr) -> bool {
    // SAFETY: a bookmark's name is a copy of a C string.
    unsafe { CStr::from_ptr(bookmark.name) == name }
}
