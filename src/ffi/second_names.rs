//! A second name, such as `lpNew_rs`, for each function in include/. The headers link to these.
//!
//! A Redis server exports `lpNew` and the rest, and the dynamic linker prefers a program's symbols
//! to a library's. So a module that linked to Redis's names would call the server's functions.
//!
//! Generated from the other files in this folder by `make headers`.

#![allow(unused_imports, unused_unsafe)]

use core::ffi::*;

use super::{listpack::*, quicklist::*, ziplist::*};

macro_rules! second_names {
    ($($(#[$condition:meta])* $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        $(#[$condition])*
        const _: () = {
            #[unsafe(export_name = concat!(stringify!($name), "_rs"))]
            unsafe extern "C" fn second_name($($argument: $type),*) $(-> $result)? {
                // SAFETY: the caller meets the conditions of the function that this one stands for.
                unsafe { $name($($argument),*) }
            }
        };
    )*};
}

second_names! {
    ziplistNew() -> *mut c_uchar;
    ziplistPush(zl: *mut c_uchar, s: *mut c_uchar, slen: c_uint, r#where: c_int) -> *mut c_uchar;
    ziplistInsert(zl: *mut c_uchar, p: *mut c_uchar, s: *mut c_uchar, slen: c_uint) -> *mut c_uchar;
    ziplistReplace(zl: *mut c_uchar, p: *mut c_uchar, s: *mut c_uchar, slen: c_uint) -> *mut c_uchar;
    ziplistDelete(zl: *mut c_uchar, p: *mut *mut c_uchar) -> *mut c_uchar;
    ziplistDeleteRange(zl: *mut c_uchar, index: c_int, num: c_uint) -> *mut c_uchar;
    ziplistMerge(first: *mut *mut c_uchar, second: *mut *mut c_uchar) -> *mut c_uchar;
    ziplistSafeToAdd(zl: *mut c_uchar, add: usize) -> c_int;
    ziplistIndex(zl: *mut c_uchar, index: c_int) -> *mut c_uchar;
    ziplistNext(zl: *mut c_uchar, p: *mut c_uchar) -> *mut c_uchar;
    ziplistPrev(zl: *mut c_uchar, p: *mut c_uchar) -> *mut c_uchar;
    ziplistGet(p: *mut c_uchar, sval: *mut *mut c_uchar, slen: *mut c_uint, lval: *mut c_longlong) -> c_uint;
    ziplistCompare(p: *mut c_uchar, s: *mut c_uchar, slen: c_uint) -> c_uint;
    ziplistLen(zl: *mut c_uchar) -> c_uint;
    ziplistBlobLen(zl: *mut c_uchar) -> usize;
    ziplistRepr(zl: *mut c_uchar);
    ziplistRandomPair(zl: *mut c_uchar, total_count: c_ulong, key: *mut ziplistEntry, val: *mut ziplistEntry);
    ziplistRandomPairs(zl: *mut c_uchar, count: c_uint, keys: *mut ziplistEntry, vals: *mut ziplistEntry);
    ziplistRandomPairsUnique(zl: *mut c_uchar, count: c_uint, keys: *mut ziplistEntry, vals: *mut ziplistEntry) -> c_uint;
    ziplistFree(zl: *mut c_uchar);
    ziplistDiagnose(zl: *const c_uchar, size: usize, offset: *mut usize) -> *const c_char;
    ziplistVersion() -> *const c_char;
    ziplistSetAllocator(allocate: Option<unsafe extern "C" fn(size: usize) -> *mut c_void>, reallocate: Option<unsafe extern "C" fn(block: *mut c_void, size: usize) -> *mut c_void>, release: Option<unsafe extern "C" fn(block: *mut c_void)>, usable_size: Option<unsafe extern "C" fn(block: *mut c_void) -> usize>);
    ziplistSetFailureHandler(handler: Option<unsafe extern "C" fn(message: *const c_char)>);
}

second_names! {
    #[cfg(not(fact = "new-without-capacity"))] lpNew(capacity: usize) -> *mut c_uchar;
    lpDup(lp: *mut c_uchar) -> *mut c_uchar;
    lpFree(lp: *mut c_uchar);
    lpFreeGeneric(lp: *mut c_void);
    lpFreeVoid(lp: *mut c_void);
    lpShrinkToFit(lp: *mut c_uchar) -> *mut c_uchar;
    lpMerge(first: *mut *mut c_uchar, second: *mut *mut c_uchar) -> *mut c_uchar;
    #[cfg(not(fact = "listpack-for-streams"))] lpBytes(lp: *mut c_uchar) -> usize;
    lpEntrySizeInteger(lval: c_longlong) -> usize;
    lpEstimateBytesRepeatedInteger(lval: c_longlong, rep: c_ulong) -> usize;
    lpSafeToAdd(lp: *mut c_uchar, add: usize) -> c_int;
    lpInsertString(lp: *mut c_uchar, s: *mut c_uchar, slen: u32, p: *mut c_uchar, r#where: c_int, newp: *mut *mut c_uchar) -> *mut c_uchar;
    lpInsertInteger(lp: *mut c_uchar, lval: c_longlong, p: *mut c_uchar, r#where: c_int, newp: *mut *mut c_uchar) -> *mut c_uchar;
    lpPrepend(lp: *mut c_uchar, s: *mut c_uchar, slen: u32) -> *mut c_uchar;
    lpPrependInteger(lp: *mut c_uchar, lval: c_longlong) -> *mut c_uchar;
    lpAppend(lp: *mut c_uchar, s: *mut c_uchar, slen: u32) -> *mut c_uchar;
    lpAppendInteger(lp: *mut c_uchar, lval: c_longlong) -> *mut c_uchar;
    lpReplace(lp: *mut c_uchar, p: *mut *mut c_uchar, s: *mut c_uchar, slen: u32) -> *mut c_uchar;
    lpReplaceInteger(lp: *mut c_uchar, p: *mut *mut c_uchar, lval: c_longlong) -> *mut c_uchar;
    lpBatchInsert(lp: *mut c_uchar, p: *mut c_uchar, r#where: c_int, entries: *mut listpackEntry, len: c_uint, newp: *mut *mut c_uchar) -> *mut c_uchar;
    lpBatchAppend(lp: *mut c_uchar, entries: *mut listpackEntry, len: c_ulong) -> *mut c_uchar;
    lpNewWithEntries(entries: *mut listpackEntry, len: c_uint) -> *mut c_uchar;
    lpDelete(lp: *mut c_uchar, p: *mut c_uchar, newp: *mut *mut c_uchar) -> *mut c_uchar;
    lpDeleteRangeWithEntry(lp: *mut c_uchar, p: *mut *mut c_uchar, num: c_ulong) -> *mut c_uchar;
    lpDeleteRange(lp: *mut c_uchar, index: c_long, num: c_ulong) -> *mut c_uchar;
    lpBatchDelete(lp: *mut c_uchar, ps: *mut *mut c_uchar, count: c_ulong) -> *mut c_uchar;
    lpFirst(lp: *mut c_uchar) -> *mut c_uchar;
    lpLast(lp: *mut c_uchar) -> *mut c_uchar;
    lpNext(lp: *mut c_uchar, p: *mut c_uchar) -> *mut c_uchar;
    lpNextWithBytes(lp: *mut c_uchar, p: *mut c_uchar, lpbytes: usize) -> *mut c_uchar;
    lpPrev(lp: *mut c_uchar, p: *mut c_uchar) -> *mut c_uchar;
    lpNextN(lp: *mut c_uchar, p: *mut c_uchar, n: c_ulong) -> *mut c_uchar;
    lpPrevN(lp: *mut c_uchar, p: *mut c_uchar, n: c_ulong) -> *mut c_uchar;
    lpSeek(lp: *mut c_uchar, index: c_long) -> *mut c_uchar;
    lpGet(p: *mut c_uchar, count: *mut i64, intbuf: *mut c_uchar) -> *mut c_uchar;
    lpGetValue(p: *mut c_uchar, slen: *mut c_uint, lval: *mut c_longlong) -> *mut c_uchar;
    lpGetIntegerValue(p: *mut c_uchar, lval: *mut c_longlong) -> c_int;
    #[cfg(not(fact = "cached-listpack-compare"))] lpCompare(p: *mut c_uchar, s: *mut c_uchar, slen: u32) -> c_uint;
    lpFind(lp: *mut c_uchar, p: *mut c_uchar, s: *mut c_uchar, slen: u32, skip: c_uint) -> *mut c_uchar;
    lpFindCb(lp: *mut c_uchar, p: *mut c_uchar, user: *mut c_void, cmp: lpCmp, skip: c_uint) -> *mut c_uchar;
    #[cfg(not(fact = "listpack-for-streams"))] lpLength(lp: *mut c_uchar) -> c_ulong;
    lpRepr(lp: *mut c_uchar);
    #[cfg(not(fact = "tuple-length"))] lpRandomPair(lp: *mut c_uchar, total_count: core::ffi::c_ulong, key: *mut listpackEntry, val: *mut listpackEntry);
    #[cfg(not(fact = "tuple-length"))] lpRandomPairs(lp: *mut c_uchar, count: c_uint, keys: *mut listpackEntry, vals: *mut listpackEntry);
    #[cfg(not(fact = "tuple-length"))] lpRandomPairsUnique(lp: *mut c_uchar, count: c_uint, keys: *mut listpackEntry, vals: *mut listpackEntry) -> c_uint;
    lpRandomEntries(lp: *mut c_uchar, count: c_uint, entries: *mut listpackEntry);
    #[cfg(not(fact = "tuple-length"))] lpNextRandom(lp: *mut c_uchar, p: *mut c_uchar, index: *mut c_uint, remaining: c_uint, even_only: c_int) -> *mut c_uchar;
    #[cfg(not(any(fact = "always-deep", fact = "allow-metadata", fact = "listpack-for-streams")))] lpValidateIntegrity(lp: *mut c_uchar, size: usize, deep: c_int, entry_cb: listpackValidateEntryCB, cb_userdata: *mut c_void) -> c_int;
    lpDiagnose(lp: *const c_uchar, size: usize, offset: *mut usize) -> *const c_char;
    lpValidateFirst(lp: *mut c_uchar) -> *mut c_uchar;
    lpValidateNext(lp: *mut c_uchar, pp: *mut *mut c_uchar, lpbytes: usize) -> c_int;
}

#[cfg(not(any(
    fact = "ziplist-nodes",
    fact = "alloc-size",
    fact = "no-bookmarks",
    fact = "caller-owned-iterator"
)))]
second_names! {
    quicklistCreate() -> *mut quicklist;
    quicklistNew(fill: c_int, compress: c_int) -> *mut quicklist;
    quicklistSetFill(ql: *mut quicklist, fill: c_int);
    quicklistSetCompressDepth(ql: *mut quicklist, compress: c_int);
    quicklistSetOptions(ql: *mut quicklist, fill: c_int, compress: c_int);
    quicklistSetPackedThreshold(sz: usize) -> c_int;
    quicklistisSetPackedThreshold(sz: usize) -> c_int;
    quicklistNodeLimit(fill: c_int, size: *mut usize, count: *mut c_uint);
    quicklistNodeExceedsLimit(fill: c_int, new_sz: usize, new_count: c_uint) -> c_int;
    quicklistCount(ql: *const quicklist) -> c_ulong;
    quicklistDup(orig: *mut quicklist) -> *mut quicklist;
    quicklistRelease(ql: *mut quicklist);
    quicklistGetLzf(node: *const quicklistNode, data: *mut *mut c_void) -> usize;
    #[cfg(not(fact = "ziplist-nodes"))] quicklistRepr(ql: *mut core::ffi::c_uchar, full: c_int);
    quicklistPushHead(ql: *mut quicklist, value: *mut c_void, sz: usize) -> c_int;
    quicklistPushTail(ql: *mut quicklist, value: *mut c_void, sz: usize) -> c_int;
    quicklistPush(ql: *mut quicklist, value: *mut c_void, sz: usize, r#where: c_int);
    #[cfg(not(fact = "ziplist-nodes"))] quicklistAppendListpack(ql: *mut quicklist, zl: *mut c_uchar);
    #[cfg(not(fact = "ziplist-nodes"))] quicklistAppendPlainNode(ql: *mut quicklist, data: *mut c_uchar, sz: usize);
    #[cfg(not(fact = "ziplist-nodes"))] quicklistPopCustom(ql: *mut quicklist, r#where: c_int, data: *mut *mut c_uchar, sz: *mut usize, sval: *mut c_longlong, saver: Option<unsafe extern "C" fn(data: *mut c_uchar, sz: usize) -> *mut c_void>) -> c_int;
    #[cfg(not(fact = "ziplist-nodes"))] quicklistPop(ql: *mut quicklist, r#where: c_int, data: *mut *mut c_uchar, sz: *mut usize, slong: *mut c_longlong) -> c_int;
    quicklistRotate(ql: *mut quicklist);
    #[cfg(not(fact = "caller-owned-iterator"))] quicklistGetIterator(ql: *mut quicklist, direction: c_int) -> *mut quicklistIter;
    #[cfg(not(fact = "caller-owned-iterator"))] quicklistGetIteratorAtIdx(ql: *mut quicklist, direction: c_int, idx: c_longlong) -> *mut quicklistIter;
    #[cfg(not(fact = "caller-owned-iterator"))] quicklistGetIteratorEntryAtIdx(ql: *mut quicklist, index: c_longlong, entry: *mut quicklistEntry) -> *mut quicklistIter;
    quicklistNext(iter: *mut quicklistIter, entry: *mut quicklistEntry) -> c_int;
    quicklistSetDirection(iter: *mut quicklistIter, direction: c_int);
    #[cfg(not(fact = "caller-owned-iterator"))] quicklistReleaseIterator(iter: *mut quicklistIter);
    #[cfg(not(any(fact = "cached-compare", fact = "ziplist-nodes")))] quicklistCompare(entry: *mut quicklistEntry, p2: *mut c_uchar, p2_len: usize) -> c_int;
    #[cfg(not(fact = "ziplist-nodes"))] quicklistInsertBefore(iter: *mut quicklistIter, entry: *mut quicklistEntry, value: *mut c_void, sz: usize);
    #[cfg(not(fact = "ziplist-nodes"))] quicklistInsertAfter(iter: *mut quicklistIter, entry: *mut quicklistEntry, value: *mut c_void, sz: usize);
    #[cfg(not(fact = "ziplist-nodes"))] quicklistReplaceEntry(iter: *mut quicklistIter, entry: *mut quicklistEntry, data: *mut c_void, sz: usize);
    #[cfg(not(fact = "ziplist-nodes"))] quicklistReplaceAtIndex(ql: *mut quicklist, index: c_long, data: *mut c_void, sz: usize) -> c_int;
    quicklistDelEntry(iter: *mut quicklistIter, entry: *mut quicklistEntry);
    quicklistDelRange(ql: *mut quicklist, start: c_long, count: c_long) -> c_int;
    quicklistBookmarkCreate(ql_ref: *mut *mut quicklist, name: *const c_char, node: *mut quicklistNode) -> c_int;
    quicklistBookmarkFind(ql: *mut quicklist, name: *const c_char) -> *mut quicklistNode;
    quicklistBookmarkDelete(ql: *mut quicklist, name: *const c_char) -> c_int;
    quicklistBookmarksClear(ql: *mut quicklist);
}
