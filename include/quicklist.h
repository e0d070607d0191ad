/* A deque of strings and integers: a chain of listpacks whose inner nodes may be compressed, with
 * the structs and the behaviour of Redis 7.0. Read the structs freely, and change them only
 * through these functions. A read may compress a node, so threads cannot share a quicklist.
 *
 * A value passed in is copied. The allocator and the failure handler of ziplist.h serve here too:
 * a call that meets damage or runs out of memory does not return. */

#ifndef QUICKLIST_H
#define QUICKLIST_H

/* Generated from src/ffi by `make headers`. */

#include <stddef.h>
#include <stdint.h>

#if UINTPTR_MAX > 0xffffffff
#define QL_FILL_BITS 16
#else
#define QL_FILL_BITS 14
#endif
#define QL_COMP_BITS QL_FILL_BITS
#define QL_BM_BITS 4

#define QUICKLIST_NOCOMPRESS 0
#define QUICKLIST_NODE_ENCODING_RAW 1
#define QUICKLIST_NODE_ENCODING_LZF 2
#define QUICKLIST_NODE_CONTAINER_PLAIN 1
#define QUICKLIST_NODE_CONTAINER_PACKED 2
#define QL_NODE_IS_PLAIN(n) (QUICKLIST_NODE_CONTAINER_PLAIN == (n)->container)
#define quicklistNodeIsCompressed(n) (QUICKLIST_NODE_ENCODING_LZF == (n)->encoding)

typedef struct quicklistNode {
    struct quicklistNode *prev, *next;
    // A listpack, or one plain value. If it is compressed, quicklistGetLzf gives the stream.
    unsigned char *entry;
    // Its size when raw.
    size_t sz;
    unsigned count : 16, encoding : 2, container : 2;
    // The library's own notes.
    unsigned recompress : 1, attempted_compress : 1, dont_compress : 1, extra : 9;
} quicklistNode;

typedef struct quicklistBookmark {
    struct quicklistNode *node;
    char *name;
} quicklistBookmark;

typedef struct quicklist {
    quicklistNode *head, *tail;
    // Of values, and of nodes.
    unsigned long count, len;
    signed fill : QL_FILL_BITS;
    unsigned compress : QL_COMP_BITS, bookmark_count : QL_BM_BITS;
#ifndef __cplusplus
    struct quicklistBookmark bookmarks[];
#endif
} quicklist;

// More fields follow these, so only the library can make or copy one.
typedef struct quicklistIter {
    struct quicklist *quicklist;
    struct quicklistNode *current;
    unsigned char *zi;
    long offset;
    int direction;
} quicklistIter;

// One value, as an iterator found it. Its pointers are for reading, and last until the list is
// edited, or any of the list's iterators is moved or released.
typedef struct quicklistEntry {
    const struct quicklist *quicklist;
    struct quicklistNode *node;
    // Its listpack entry. If the node is compressed, this is in the iterator's copy.
    unsigned char *zi;
    // A string of `sz` bytes, with no terminating NUL, or NULL for the integer `longval`.
    unsigned char *value;
    long long longval;
    size_t sz;
    // Its index in the node, which is negative if counted from the end.
    int offset;
} quicklistEntry;

// The values of `where` in quicklistPush and quicklistPop. This one is the front of the list.
#define QUICKLIST_HEAD 0

// The back of the list.
#define QUICKLIST_TAIL -1

// An iterator's direction: from the head towards the tail.
#define AL_START_HEAD 0

// An iterator's direction: from the tail towards the head.
#define AL_START_TAIL 1

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Returns an empty quicklist with nodes of 8 KiB and no compression. The caller owns it, and
// releases it with quicklistRelease.
quicklist *quicklistCreate(void);

// Like quicklistCreate, followed by quicklistSetOptions with `fill` and `compress`.
quicklist *quicklistNew(int fill, int compress);

// Limits the size of nodes in later edits. -1 to -5 mean 4, 8, 16, 32 and 64 KiB. Any other number
// is the most values in a node, where 0 acts as 1, and such a node is also limited to 8 KiB. A
// number out of range is clamped.
void quicklistSetFill(quicklist *ql, int fill);

// Makes later calls compress nodes that have at least `compress` other nodes on each side. 0 turns
// compression off.
void quicklistSetCompressDepth(quicklist *ql, int compress);

// Calls quicklistSetFill and quicklistSetCompressDepth.
void quicklistSetOptions(quicklist *ql, int fill, int compress);

// Makes every quicklist in the process store a value of `sz` bytes or more in a plain node, and
// not in a listpack. 0 restores the default of 1 GiB. Returns 1, or returns 0 and changes nothing
// if `sz` is above 4 GiB minus 1 MiB.
int quicklistSetPackedThreshold(size_t sz);

// The same function as quicklistSetPackedThreshold, under the name that Redis 7.0 and 7.2 give it.
int quicklistisSetPackedThreshold(size_t sz);

// Converts `fill` to the limit that it stands for. A negative fill sets `*size` to the limit and
// `*count` to UINT_MAX. Any other sets `*count` to the limit and `*size` to SIZE_MAX.
void quicklistNodeLimit(int fill, size_t *size, unsigned int *count);

// Returns 1 if a node of `new_sz` bytes and `new_count` values is more than `fill` allows, else 0.
int quicklistNodeExceedsLimit(int fill, size_t new_sz, unsigned int new_count);

// Returns the number of values.
unsigned long quicklistCount(const quicklist *ql);

// Returns a copy, without the bookmarks, which the caller owns.
quicklist *quicklistDup(quicklist *orig);

// Releases a quicklist and all that it holds, or does nothing if `ql` is NULL.
void quicklistRelease(quicklist *ql);

// Points `*data` at the LZF stream of a compressed node, and returns its length.
size_t quicklistGetLzf(const quicklistNode *node, void **data);

// Prints the fields of the quicklist `ql` and of each node to stdout, for debugging. If `full` is
// not 0, also prints every value.
void quicklistRepr(unsigned char *ql, int full);

// Adds a copy of the `sz` bytes at `value` at the front of the list. Returns 1 if that needed a
// new node, and otherwise 0.
int quicklistPushHead(quicklist *ql, void *value, size_t sz);

// Adds a copy of the `sz` bytes at `value` at the back of the list. Returns 1 if that needed a new
// node, and otherwise 0.
int quicklistPushTail(quicklist *ql, void *value, size_t sz);

// Calls quicklistPushHead if `where` is QUICKLIST_HEAD, or quicklistPushTail if it is
// QUICKLIST_TAIL.
void quicklistPush(quicklist *ql, void *value, size_t sz, int where);

// Appends the listpack `zl` as a new last node, whatever its size. The quicklist takes ownership
// of `zl` even if the call fails, unless the failure is that `zl` itself is damaged.
void quicklistAppendListpack(quicklist *ql, unsigned char *zl);

// Appends `data` as one value in a new plain node. `data` must be a block of `sz` bytes from the
// library's allocator. The quicklist takes ownership of it even if the call fails.
void quicklistAppendPlainNode(quicklist *ql, unsigned char *data, size_t sz);

// Removes the value at one end and returns 1, or returns 0 if the list is empty. For a string, it
// calls `saver` with the bytes, and sets `*data` to the result and `*sz` to the length. For an
// integer, it sets `*data` to NULL and `*sval` to the value. `data`, `sz` and `sval` may each be
// NULL. `saver` must not use the quicklist, nor change the bytes that it is given.
int quicklistPopCustom(quicklist *ql,
                       int where,
                       unsigned char **data,
                       size_t *sz,
                       long long *sval,
                       void *(*saver)(unsigned char *data, size_t sz));

// Like quicklistPopCustom, but copies a string into a new block, which the caller releases with
// lpFree.
int quicklistPop(quicklist *ql, int where, unsigned char **data, size_t *sz, long long *slong);

// Moves the last value to the front.
void quicklistRotate(quicklist *ql);

// Returns an iterator that starts at one end. `direction` is AL_START_HEAD or AL_START_TAIL. The
// caller releases it with quicklistReleaseIterator, and until then may edit the list only through
// it.
quicklistIter *quicklistGetIterator(quicklist *ql, int direction);

// Returns an iterator whose first value is the one at `idx`, where 0 is the first and -1 the
// last, or NULL if there is none.
quicklistIter *quicklistGetIteratorAtIdx(quicklist *ql, int direction, long long idx);

// Calls quicklistGetIteratorAtIdx with AL_START_TAIL, and then quicklistNext, which stores the
// value at `index` in `*entry`. Returns the iterator, or NULL if there is no such value.
quicklistIter *quicklistGetIteratorEntryAtIdx(quicklist *ql,
                                              long long index,
                                              quicklistEntry *entry);

// Stores the next value in `*entry` and returns 1. Returns 0 if there are no more values, or if
// `iter` is NULL.
int quicklistNext(quicklistIter *iter, quicklistEntry *entry);

// Sets the iterator's direction to AL_START_HEAD or AL_START_TAIL, without moving it.
void quicklistSetDirection(quicklistIter *iter, int direction);

// Releases an iterator, or does nothing if `iter` is NULL.
void quicklistReleaseIterator(quicklistIter *iter);

// Returns 1 if the value in `entry` equals the `p2_len` bytes at `p2`, and otherwise 0. An integer
// equals its decimal digits.
int quicklistCompare(quicklistEntry *entry, unsigned char *p2, size_t p2_len);

// Inserts a copy of the `sz` bytes at `value` before `entry`, which must be the entry that `iter`
// last returned. If `entry` holds no value, because the list is empty, the value is added at the
// tail. Afterwards the iterator can only be released.
void quicklistInsertBefore(quicklistIter *iter, quicklistEntry *entry, void *value, size_t sz);

// Like quicklistInsertBefore, but inserts after `entry`.
void quicklistInsertAfter(quicklistIter *iter, quicklistEntry *entry, void *value, size_t sz);

// Replaces `entry`, which must be the entry that `iter` last returned, with a copy of the `sz`
// bytes at `data`. Afterwards the iterator can only be released.
void quicklistReplaceEntry(quicklistIter *iter, quicklistEntry *entry, void *data, size_t sz);

// Puts a copy of the `sz` bytes at `data` in place of the value at `index`, where 0 is the first
// and -1 the last, and returns 1. Returns 0 if there is no such value.
int quicklistReplaceAtIndex(quicklist *ql, long index, void *data, size_t sz);

// Removes `entry`, which must be the entry that `iter` last returned. The iterator continues with
// the value beyond it.
void quicklistDelEntry(quicklistIter *iter, quicklistEntry *entry);

// Removes up to `count` values, from the one at index `start` (-1 is the last) towards the tail.
// Returns 1 if it removed any, and otherwise 0.
int quicklistDelRange(quicklist *ql, long start, long count);

// Points the bookmark `name` at `node`, creating it if need be, and returns 1. Returns 0 if the
// list already has 15 bookmarks. When a node is removed, its bookmarks move to the next node, or
// are deleted if there is none.
// The quicklist may be reallocated, so this updates `*ql_ref`, and no iterator may be open.
int quicklistBookmarkCreate(quicklist **ql_ref, const char *name, quicklistNode *node);

// Returns the node that the bookmark `name` points to, or NULL if there is no such bookmark.
quicklistNode *quicklistBookmarkFind(quicklist *ql, const char *name);

// Removes a bookmark and returns 1, or returns 0 if there is none of that name.
int quicklistBookmarkDelete(quicklist *ql, const char *name);

// Removes every bookmark.
void quicklistBookmarksClear(quicklist *ql);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#ifndef ZIPLIST_REDIS_HOST
/* The linker knows each function by a second name. So a module or a plugin calls this library, even
 * if the program that loads it has functions of its own under Redis's names. */
#pragma redefine_extname quicklistCreate quicklistCreate_rs
#pragma redefine_extname quicklistNew quicklistNew_rs
#pragma redefine_extname quicklistSetFill quicklistSetFill_rs
#pragma redefine_extname quicklistSetCompressDepth quicklistSetCompressDepth_rs
#pragma redefine_extname quicklistSetOptions quicklistSetOptions_rs
#pragma redefine_extname quicklistSetPackedThreshold quicklistSetPackedThreshold_rs
#pragma redefine_extname quicklistisSetPackedThreshold quicklistisSetPackedThreshold_rs
#pragma redefine_extname quicklistNodeLimit quicklistNodeLimit_rs
#pragma redefine_extname quicklistNodeExceedsLimit quicklistNodeExceedsLimit_rs
#pragma redefine_extname quicklistCount quicklistCount_rs
#pragma redefine_extname quicklistDup quicklistDup_rs
#pragma redefine_extname quicklistRelease quicklistRelease_rs
#pragma redefine_extname quicklistGetLzf quicklistGetLzf_rs
#pragma redefine_extname quicklistRepr quicklistRepr_rs
#pragma redefine_extname quicklistPushHead quicklistPushHead_rs
#pragma redefine_extname quicklistPushTail quicklistPushTail_rs
#pragma redefine_extname quicklistPush quicklistPush_rs
#pragma redefine_extname quicklistAppendListpack quicklistAppendListpack_rs
#pragma redefine_extname quicklistAppendPlainNode quicklistAppendPlainNode_rs
#pragma redefine_extname quicklistPopCustom quicklistPopCustom_rs
#pragma redefine_extname quicklistPop quicklistPop_rs
#pragma redefine_extname quicklistRotate quicklistRotate_rs
#pragma redefine_extname quicklistGetIterator quicklistGetIterator_rs
#pragma redefine_extname quicklistGetIteratorAtIdx quicklistGetIteratorAtIdx_rs
#pragma redefine_extname quicklistGetIteratorEntryAtIdx quicklistGetIteratorEntryAtIdx_rs
#pragma redefine_extname quicklistNext quicklistNext_rs
#pragma redefine_extname quicklistSetDirection quicklistSetDirection_rs
#pragma redefine_extname quicklistReleaseIterator quicklistReleaseIterator_rs
#pragma redefine_extname quicklistCompare quicklistCompare_rs
#pragma redefine_extname quicklistInsertBefore quicklistInsertBefore_rs
#pragma redefine_extname quicklistInsertAfter quicklistInsertAfter_rs
#pragma redefine_extname quicklistReplaceEntry quicklistReplaceEntry_rs
#pragma redefine_extname quicklistReplaceAtIndex quicklistReplaceAtIndex_rs
#pragma redefine_extname quicklistDelEntry quicklistDelEntry_rs
#pragma redefine_extname quicklistDelRange quicklistDelRange_rs
#pragma redefine_extname quicklistBookmarkCreate quicklistBookmarkCreate_rs
#pragma redefine_extname quicklistBookmarkFind quicklistBookmarkFind_rs
#pragma redefine_extname quicklistBookmarkDelete quicklistBookmarkDelete_rs
#pragma redefine_extname quicklistBookmarksClear quicklistBookmarksClear_rs
#endif

#endif  /* QUICKLIST_H */
