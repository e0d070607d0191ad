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
#define ZIPLIST_VERSION "0.1.2"
#define ZIPLIST_VERSION_MAJOR 0
#define ZIPLIST_VERSION_MINOR 1
#define ZIPLIST_VERSION_PATCH 2

// For ziplistPush: before the first entry.
#define ZIPLIST_HEAD 0

// For ziplistPush: after the last entry.
#define ZIPLIST_TAIL 1

// One picked entry.
typedef struct {
    // A string, borrowed from the list, or NULL for an integer.
    unsigned char *sval;
    // The string's length.
    unsigned int slen;
    // The integer.
    long long lval;
} ziplistEntry;

#if !defined(ZIPLIST_CALLBACK_WITHOUT_COUNT)
// Sees each entry once it has been checked, with the count that the header claims.
// Returns 0 to fail the validation. It must not change the list.
typedef int (*ziplistValidateEntryCB)(unsigned char *p, unsigned int head_count, void *userdata);
#endif

#if defined(ZIPLIST_CALLBACK_WITHOUT_COUNT)
// The callback as in Redis 6.2.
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

// Adds a copy of the `slen` bytes at `s` before the entry `p`, or last if `p` is the end marker.
// Returns the list. `zl` and every pointer into it are invalid afterwards.
unsigned char *ziplistInsert(unsigned char *zl,
                             unsigned char *p,
                             unsigned char *s,
                             unsigned int slen);

// Puts a copy of the `slen` bytes at `s` in place of the entry `p`, or last if `p` is the end
// marker. Returns the list. `zl` and every pointer into it are invalid afterwards, except that
// if the new entry has the size of the old one, `zl` and `p` stay valid. Other entries then do
// too, but only in a sound list: in a damaged one, entries can overlap.
unsigned char *ziplistReplace(unsigned char *zl,
                              unsigned char *p,
                              unsigned char *s,
                              unsigned int slen);

// Removes the entry `*p` and points `*p` at what follows: an entry or the end marker. On the end
// marker, does nothing. Returns the list. `zl` and other pointers into it are invalid afterwards.
unsigned char *ziplistDelete(unsigned char *zl, unsigned char **p);

// Removes up to `num` entries, from the one at `index` (-1 is the last) towards the tail.
// Returns the list. `zl` and every pointer into it are invalid afterwards.
unsigned char *ziplistDeleteRange(unsigned char *zl, int index, unsigned int num);

// Returns a list of the entries of `*first` followed by those of `*second`. The argument with
// more entries (`*first` on a tie) is set to the result; the other is freed and set to NULL.
// Pointers into either are invalid afterwards.
// Returns NULL, with nothing changed, if either is NULL or both are the same list.
unsigned char *ziplistMerge(unsigned char **first, unsigned char **second);

// Returns 1 if `zl`, which may be NULL, stays within 1 GiB after `add` more bytes, else 0.
int ziplistSafeToAdd(unsigned char *zl, size_t add);

// Returns the entry at `index`, where 0 is the first and -1 the last, or NULL if there is none.
unsigned char *ziplistIndex(unsigned char *zl, int index);

// Returns the entry after `p`, or NULL if `p` is the last entry or the end marker.
unsigned char *ziplistNext(unsigned char *zl, unsigned char *p);

// Returns the entry before `p`, which may be the end marker, or NULL if there is none.
unsigned char *ziplistPrev(unsigned char *zl, unsigned char *p);

// Reads the entry `p` and returns 1, or returns 0 if `p` is NULL or the end marker.
// A string sets `*sval` and `*slen`: it is borrowed from the list, and has no terminating NUL.
// An integer sets `*sval` to NULL, and `*lval`. Each of the three may be NULL if unwanted.
unsigned int ziplistGet(unsigned char *p,
                        unsigned char **sval,
                        unsigned int *slen,
                        long long *lval);

// Returns 1 if the entry `p` reads as the `slen` bytes at `s`, an integer being read in decimal.
// Returns 0 if it does not, or if `p` is NULL or the end marker.
unsigned int ziplistCompare(unsigned char *p, unsigned char *s, unsigned int slen);

#if !defined(ZIPLIST_FIND_WITHOUT_LIST)
// Returns the first entry, from `p` on, that reads as the `vlen` bytes at `vstr`, or NULL.
// After each comparison `skip` entries are passed over, so 1 searches the keys of a hash.
unsigned char *ziplistFind(unsigned char *zl,
                           unsigned char *p,
                           unsigned char *vstr,
                           unsigned int vlen,
                           unsigned int skip);
#endif

// Returns the number of entries. A header that says 65535 means "count them": that takes a
// walk, and a smaller result is written back to the header.
unsigned int ziplistLen(unsigned char *zl);

// Returns the size of the list in bytes. A copy of that many bytes is an equal list.
size_t ziplistBlobLen(unsigned char *zl);

// Prints the header and every entry to stdout, for debugging.
void ziplistRepr(unsigned char *zl);

#if defined(ZIPLIST_FIND_WITHOUT_LIST)
// ziplistFind as in Redis 6.0 and earlier. From the first entry it is as safe as any other call.
// From a later one it cannot know where the list ends, so the list must be sound.
unsigned char *ziplistFind(unsigned char *p,
                           unsigned char *vstr,
                           unsigned int vlen,
                           unsigned int skip);
#endif

// Picks one pair with rand(), from a list of `total_count` pairs, which must not be 0.
// `val` may be NULL.
void ziplistRandomPair(unsigned char *zl,
                       unsigned long total_count,
                       ziplistEntry *key,
                       ziplistEntry *val);

// Picks `count` pairs with rand(), repeats allowed, from a list that has at least one.
// The caller's `keys` and `vals` have room for `count` each. `vals` may be NULL.
void ziplistRandomPairs(unsigned char *zl,
                        unsigned int count,
                        ziplistEntry *keys,
                        ziplistEntry *vals);

// Picks up to `count` different pairs with rand(), in list order, and returns how many.
// The caller's `keys` and `vals` have room for that many each. `vals` may be NULL.
unsigned int ziplistRandomPairsUnique(unsigned char *zl,
                                      unsigned int count,
                                      ziplistEntry *keys,
                                      ziplistEntry *vals);

// Returns 1 if the `size` bytes at `zl` are a sound list, else 0. Any bytes may be passed.
// With `deep` 0, only the header and the end marker are checked, which keeps every function
// that takes the list inside it. Otherwise every entry is, and is shown to `entry_cb`, if any.
int ziplistValidateIntegrity(unsigned char *zl,
                             size_t size,
                             int deep,
                             ziplistValidateEntryCB entry_cb,
                             void *cb_userdata);

// Not in Redis. Releases a list, or does nothing if `zl` is NULL. With the default allocator,
// free(zl) does the same.
void ziplistFree(unsigned char *zl);

// Not in Redis. Validates the `size` bytes at `zl` deeply. Returns NULL if they are sound.
// Otherwise returns a static string that names the first fault, and sets `*offset`, unless
// `offset` is NULL, to where the faulty entry or header field starts.
const char *ziplistDiagnose(const unsigned char *zl, size_t size, size_t *offset);

// Not in Redis. Returns this library's version, "MAJOR.MINOR.PATCH", as a static string.
const char *ziplistVersion(void);

#if !defined(ZIPLIST_REDIS_HOST)
// Not in Redis. Makes every ziplist and listpack use these in place of libc's malloc, realloc
// and free; NULL for all three brings libc's back. `usable_size` may be NULL: it only lets a
// listpack grow into spare capacity. Call this while no list exists and no other thread is in
// the library.
void ziplistSetAllocator(void *(*allocate)(size_t size),
                         void *(*reallocate)(void *block, size_t size),
                         void (*release)(void *block),
                         size_t (*usable_size)(void *block));
#endif

#if !defined(ZIPLIST_REDIS_HOST)
// Not in Redis. Sends every failure to `handler` first; NULL removes it. The message lasts only
// for the call. The handler may exit or longjmp, and then a ziplist or listpack is as it was
// before the failed call. If it returns, the message goes to stderr and the process aborts.
// Call this while no other thread is in the library.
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
