/* A list of strings and integers packed into one block of memory, byte for byte as in Redis.
 *
 * A list is a pointer to that block, and an entry is a pointer into it. An edit may move the
 * block, so keep the pointer that it returns. A value passed in is copied, and may point anywhere,
 * even into the list. Text that is a 64-bit integer in plain decimal is stored as that integer.
 *
 * Check bytes from outside with ziplistValidateIntegrity. After that, no call goes outside the
 * block. A call that meets damage, runs out of memory or would grow the list past 4 GiB does not
 * return: see ziplistSetFailureHandler. Threads may share a list as long as none changes it;
 * ziplistLen and the random picks do change a header that says 65535 when there are fewer entries.
 *
 * Define ZIPLIST_FIND_WITHOUT_LIST for a library built with SIGNATURES=6.0, and
 * ZIPLIST_CALLBACK_WITHOUT_COUNT for SIGNATURES=6.2. pkg-config does that for you. */

#ifndef ZIPLIST_H
#define ZIPLIST_H

/* Generated from src/ffi by `make headers`. */

#include <stddef.h>
#include <stdint.h>

// The version of this header. ziplistVersion returns the library's.
#define ZIPLIST_VERSION "0.1.3"
#define ZIPLIST_VERSION_MAJOR 0
#define ZIPLIST_VERSION_MINOR 1
#define ZIPLIST_VERSION_PATCH 3

// For ziplistPush: before the first entry.
#define ZIPLIST_HEAD 0

// For ziplistPush: after the last entry.
#define ZIPLIST_TAIL 1

// One value: the result of a random pick.
typedef struct {
    // The string, which points into the list, or NULL for an integer.
    unsigned char *sval;
    // The string's length.
    unsigned int slen;
    // The integer.
    long long lval;
} ziplistEntry;

#if !defined(ZIPLIST_CALLBACK_WITHOUT_COUNT)
// The callback of ziplistValidateIntegrity. It is called with each entry once that has been
// checked, and with the count that the header claims. It returns 0 to fail the validation, and
// must not change the list.
typedef int (*ziplistValidateEntryCB)(unsigned char *p, unsigned int head_count, void *userdata);
#endif

#if defined(ZIPLIST_CALLBACK_WITHOUT_COUNT)
// The callback of ziplistValidateIntegrity as Redis 6.2 declares it, without the count.
typedef int (*ziplistValidateEntryCB)(unsigned char *p, void *userdata);
#endif

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Returns an empty list. The caller owns it, and releases it with ziplistFree.
unsigned char *ziplistNew(void);

// Adds a copy of the `slen` bytes at `s`, at ZIPLIST_HEAD or ZIPLIST_TAIL.
// Returns the list. `zl` and every pointer into it are invalid afterwards.
unsigned char *ziplistPush(unsigned char *zl, unsigned char *s, unsigned int slen, int where);

// Inserts a copy of the `slen` bytes at `s` before the entry `p`. If `p` is the end marker,
// appends.
// Returns the list. `zl` and every pointer into it are invalid afterwards.
unsigned char *ziplistInsert(unsigned char *zl,
                             unsigned char *p,
                             unsigned char *s,
                             unsigned int slen);

// Replaces the entry `p` with a copy of the `slen` bytes at `s`. If `p` is the end marker,
// appends.
// Returns the list. `zl` and every pointer into it are invalid afterwards, unless the new entry
// has the same size as the old one. `zl` and `p` then stay valid. So do pointers to other entries,
// but only in a valid list, since the entries of a damaged one can overlap.
unsigned char *ziplistReplace(unsigned char *zl,
                              unsigned char *p,
                              unsigned char *s,
                              unsigned int slen);

// Removes the entry `*p`, and sets `*p` to the entry or end marker that followed it. Does nothing
// if `*p` is the end marker.
// Returns the list. `zl` and other pointers into it are invalid afterwards.
unsigned char *ziplistDelete(unsigned char *zl, unsigned char **p);

// Removes up to `num` entries, from the one at `index` (-1 is the last) towards the tail.
// Returns the list. `zl` and every pointer into it are invalid afterwards.
unsigned char *ziplistDeleteRange(unsigned char *zl, int index, unsigned int num);

// Returns a list of the entries of `*first` followed by those of `*second`. Whichever of the two
// has more entries, or `*first` if they are equal, is set to the result. The other is freed and
// set to NULL. Pointers into either are invalid afterwards.
// Returns NULL, with nothing changed, if either is NULL or both are the same list.
unsigned char *ziplistMerge(unsigned char **first, unsigned char **second);

// Returns 1 if the list would still be within 1 GiB with `add` more bytes, and otherwise 0. `zl`
// may be NULL.
int ziplistSafeToAdd(unsigned char *zl, size_t add);

// Returns the entry at `index`, where 0 is the first and -1 the last, or NULL if there is none.
unsigned char *ziplistIndex(unsigned char *zl, int index);

// Returns the entry after `p`, or NULL if `p` is the last entry or the end marker.
unsigned char *ziplistNext(unsigned char *zl, unsigned char *p);

// Returns the entry before `p`, which may be the end marker, or NULL if there is none.
unsigned char *ziplistPrev(unsigned char *zl, unsigned char *p);

// Reads the entry `p` and returns 1, or returns 0 if `p` is NULL or the end marker. For a string,
// sets `*sval` to a pointer into the list, with no terminating NUL, and `*slen` to its length. For
// an integer, sets `*sval` to NULL and `*lval` to its value. `sval`, `slen` and `lval` may each be
// NULL.
unsigned int ziplistGet(unsigned char *p,
                        unsigned char **sval,
                        unsigned int *slen,
                        long long *lval);

// Returns 1 if the entry `p` equals the `slen` bytes at `s`. An integer equals its decimal digits.
// Returns 0 if it differs, or if `p` is NULL or the end marker.
unsigned int ziplistCompare(unsigned char *p, unsigned char *s, unsigned int slen);

#if !defined(ZIPLIST_FIND_WITHOUT_LIST)
// Returns the first entry, from `p` on, that equals the `vlen` bytes at `vstr`, or NULL if there
// is none. It skips `skip` entries after each comparison, so a `skip` of 1 searches the keys of a
// hash.
unsigned char *ziplistFind(unsigned char *zl,
                           unsigned char *p,
                           unsigned char *vstr,
                           unsigned int vlen,
                           unsigned int skip);
#endif

// Returns the number of entries. If the header's count is 65535, which means "unknown", this walks
// the list, and writes a smaller result back to the header.
unsigned int ziplistLen(unsigned char *zl);

// Returns the size of the list in bytes. Copying that many bytes copies the list.
size_t ziplistBlobLen(unsigned char *zl);

// Prints the header and every entry to stdout, for debugging.
void ziplistRepr(unsigned char *zl);

#if defined(ZIPLIST_FIND_WITHOUT_LIST)
// ziplistFind as Redis 6.0 and earlier declare it, without the list. If `p` is the first entry, it
// is as safe as any other call. From a later entry it cannot know where the list ends, so the list
// must be valid.
unsigned char *ziplistFind(unsigned char *p,
                           unsigned char *vstr,
                           unsigned int vlen,
                           unsigned int skip);
#endif

// Uses rand() to pick one key and its value from a list of `total_count` such pairs, and stores
// them in `*key` and `*val`. `total_count` must not be 0. `val` may be NULL.
void ziplistRandomPair(unsigned char *zl,
                       unsigned long total_count,
                       ziplistEntry *key,
                       ziplistEntry *val);

// Uses rand() to pick `count` pairs of a key and its value, with repeats allowed. The list must
// have at least one pair. `keys` and `vals` must each have room for `count` items, but `vals` may
// be NULL.
void ziplistRandomPairs(unsigned char *zl,
                        unsigned int count,
                        ziplistEntry *keys,
                        ziplistEntry *vals);

// Uses rand() to pick up to `count` different pairs of a key and its value, in list order, and
// returns how many it picked. `keys` and `vals` must each have room for that many items, but
// `vals` may be NULL.
unsigned int ziplistRandomPairsUnique(unsigned char *zl,
                                      unsigned int count,
                                      ziplistEntry *keys,
                                      ziplistEntry *vals);

// Returns 1 if the `size` bytes at `zl` are a valid list, and otherwise 0. Any bytes may be
// passed. If `deep` is 0, only the header and the end marker are checked, which is enough to keep
// every function that takes the list inside it. Otherwise every entry is checked too, and passed
// to `entry_cb` unless that is NULL.
int ziplistValidateIntegrity(unsigned char *zl,
                             size_t size,
                             int deep,
                             ziplistValidateEntryCB entry_cb,
                             void *cb_userdata);

// Not in Redis. Releases a list, or does nothing if `zl` is NULL. With the default allocator,
// free(zl) does the same.
void ziplistFree(unsigned char *zl);

// Not in Redis. Validates the `size` bytes at `zl` deeply, and returns NULL if they are a valid
// list. Otherwise returns a static string that describes the first fault. Unless `offset` is NULL,
// it then sets `*offset` to where the faulty entry or header field starts.
const char *ziplistDiagnose(const unsigned char *zl, size_t size, size_t *offset);

// Not in Redis. Returns this library's version, "MAJOR.MINOR.PATCH", as a static string.
const char *ziplistVersion(void);

#if !defined(ZIPLIST_REDIS_HOST)
// Not in Redis. Makes the library use these functions in place of libc's malloc, realloc and free.
// Passing NULL for all three restores libc's. `usable_size` may be NULL: it only lets a listpack
// grow into spare capacity. Call this only while no list exists and no other thread is in the
// library.
void ziplistSetAllocator(void *(*allocate)(size_t size),
                         void *(*reallocate)(void *block, size_t size),
                         void (*release)(void *block),
                         size_t (*usable_size)(void *block));
#endif

#if !defined(ZIPLIST_REDIS_HOST)
// Not in Redis. Makes the library call `handler` on every failure. Passing NULL removes the
// handler. The message is valid only during that call. The handler may exit or longjmp, and a
// ziplist or listpack is then as it was before the failed call. If the handler returns, the
// message goes to stderr and the process aborts. Call this only while no other thread is in the
// library.
void ziplistSetFailureHandler(void (*handler)(const char *message));
#endif

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#ifndef ZIPLIST_REDIS_HOST
/* The linker knows each function by a second name. So a module or a plugin calls this library, even
 * if the program that loads it has functions of its own under Redis's names. */
#pragma redefine_extname ziplistNew ziplistNew_rs
#pragma redefine_extname ziplistPush ziplistPush_rs
#pragma redefine_extname ziplistInsert ziplistInsert_rs
#pragma redefine_extname ziplistReplace ziplistReplace_rs
#pragma redefine_extname ziplistDelete ziplistDelete_rs
#pragma redefine_extname ziplistDeleteRange ziplistDeleteRange_rs
#pragma redefine_extname ziplistMerge ziplistMerge_rs
#pragma redefine_extname ziplistSafeToAdd ziplistSafeToAdd_rs
#pragma redefine_extname ziplistIndex ziplistIndex_rs
#pragma redefine_extname ziplistNext ziplistNext_rs
#pragma redefine_extname ziplistPrev ziplistPrev_rs
#pragma redefine_extname ziplistGet ziplistGet_rs
#pragma redefine_extname ziplistCompare ziplistCompare_rs
#pragma redefine_extname ziplistLen ziplistLen_rs
#pragma redefine_extname ziplistBlobLen ziplistBlobLen_rs
#pragma redefine_extname ziplistRepr ziplistRepr_rs
#pragma redefine_extname ziplistRandomPair ziplistRandomPair_rs
#pragma redefine_extname ziplistRandomPairs ziplistRandomPairs_rs
#pragma redefine_extname ziplistRandomPairsUnique ziplistRandomPairsUnique_rs
#pragma redefine_extname ziplistFree ziplistFree_rs
#pragma redefine_extname ziplistDiagnose ziplistDiagnose_rs
#pragma redefine_extname ziplistVersion ziplistVersion_rs
#pragma redefine_extname ziplistSetAllocator ziplistSetAllocator_rs
#pragma redefine_extname ziplistSetFailureHandler ziplistSetFailureHandler_rs
/* With these names, a library that was built with other SIGNATURES fails to link. */
#ifdef ZIPLIST_FIND_WITHOUT_LIST
#pragma redefine_extname ziplistFind ziplistFind_without_list
#else
#pragma redefine_extname ziplistFind ziplistFind_with_list
#endif
#ifdef ZIPLIST_CALLBACK_WITHOUT_COUNT
#pragma redefine_extname ziplistValidateIntegrity ziplistValidateIntegrity_without_count
#else
#pragma redefine_extname ziplistValidateIntegrity ziplistValidateIntegrity_with_count
#endif
#endif

#endif  /* ZIPLIST_H */
