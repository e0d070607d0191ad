/* The ziplist's successor, byte for byte as in Redis 7.
 *
 * What the top of ziplist.h says holds here too, with lpValidateIntegrity as the check. The
 * allocator and the failure handler that it sets serve both formats.
 *
 * As in Redis, a call that adds or replaces entries returns NULL if the list would pass 4 GiB or
 * memory runs out. The list and the caller's entry pointer are then unchanged. A program that has
 * set a failure handler gets a call to that instead. */

#ifndef LISTPACK_H
#define LISTPACK_H

/* Generated from src/ffi by `make headers`. */

#include <stddef.h>
#include <stdint.h>

// The values of `where` in lpInsertString and lpInsertInteger. This one inserts before the given
// entry.
#define LP_BEFORE 0

// Inserts after the given entry.
#define LP_AFTER 1

// Replaces the given entry.
#define LP_REPLACE 2

// The size of lpGet's `intbuf`: the longest integer and a NUL.
#define LP_INTBUF_SIZE 21

// One value: the result of a random pick, or an item of a batch to insert.
typedef struct {
    // The string, or NULL for an integer. After a pick, it points into the list.
    unsigned char *sval;
    // The string's length.
    uint32_t slen;
    // The integer.
    long long lval;
} listpackEntry;

// The comparison for lpFindCb. It is called with an entry `p` of `lp`. For a string, `s` and
// `slen` are its bytes and length. For an integer, `s` is NULL and `slen` is its value. It returns
// 0 for the wanted entry, and must not change the list.
typedef int (*lpCmp)(const unsigned char *lp,
                     unsigned char *p,
                     void *user,
                     unsigned char *s,
                     long long slen);

// The callback of lpValidateIntegrity. It is called with each entry once that has been checked,
// and with the count that the header claims. It returns 0 to fail the validation, and must not
// change the list.
typedef int (*listpackValidateEntryCB)(unsigned char *p, unsigned int head_count, void *userdata);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Returns an empty list in a block of at least `capacity` bytes. The caller owns it, and
// releases it with lpFree. Returns NULL if there is no memory.
unsigned char *lpNew(size_t capacity);

// Returns a copy of the list, which the caller owns.
unsigned char *lpDup(unsigned char *lp);

// Releases a list, or does nothing if `lp` is NULL.
void lpFree(unsigned char *lp);

// Like lpFree, but takes a `void *`, for use as a destructor. This is Redis's name for it.
void lpFreeGeneric(void *lp);

// The same function as lpFreeGeneric, under Valkey's name.
void lpFreeVoid(void *lp);

// Frees the list's spare capacity. Returns the list. `lp` and every pointer into it are invalid
// afterwards. Returns NULL, with nothing changed, if the allocator refuses.
unsigned char *lpShrinkToFit(unsigned char *lp);

// Returns a list of the entries of `*first` followed by those of `*second`. Whichever of the two
// has more bytes, or `*first` if they are equal, is set to the result. The other is freed and set
// to NULL. Pointers into either are invalid afterwards.
// Returns NULL, with nothing changed, if either is NULL or both are the same list.
unsigned char *lpMerge(unsigned char **first, unsigned char **second);

// Returns the size of the list in bytes, without spare capacity.
size_t lpBytes(unsigned char *lp);

// Returns how many bytes `lval` takes as an entry.
size_t lpEntrySizeInteger(long long lval);

// Returns the size of a list of `rep` copies of `lval`, or SIZE_MAX if that does not fit.
size_t lpEstimateBytesRepeatedInteger(long long lval, unsigned long rep);

// Returns 1 if the list would still be within 1 GiB with `add` more bytes, and otherwise 0. `lp`
// may be NULL.
int lpSafeToAdd(unsigned char *lp, size_t add);

// Inserts a copy of the `slen` bytes at `s` before the entry `p` (LP_BEFORE), after it (LP_AFTER)
// or in its place (LP_REPLACE). If `p` is the end marker, appends. Unless `newp` is NULL, sets
// `*newp` to the new entry. If `s` is NULL, this acts as lpDelete.
// Returns the list. `lp` and other pointers into it are invalid afterwards.
unsigned char *lpInsertString(unsigned char *lp,
                              unsigned char *s,
                              uint32_t slen,
                              unsigned char *p,
                              int where,
                              unsigned char **newp);

// Like lpInsertString, but inserts the integer `lval`.
unsigned char *lpInsertInteger(unsigned char *lp,
                               long long lval,
                               unsigned char *p,
                               int where,
                               unsigned char **newp);

// Adds a copy of the `slen` bytes at `s` as the first entry. As in Redis, a NULL `s` removes
// the first entry instead.
// Returns the list. `lp` and every pointer into it are invalid afterwards.
unsigned char *lpPrepend(unsigned char *lp, unsigned char *s, uint32_t slen);

// Like lpPrepend, but adds the integer `lval`.
unsigned char *lpPrependInteger(unsigned char *lp, long long lval);

// Adds a copy of the `slen` bytes at `s` as the last entry.
// Returns the list. `lp` and every pointer into it are invalid afterwards.
unsigned char *lpAppend(unsigned char *lp, unsigned char *s, uint32_t slen);

// Like lpAppend, but adds the integer `lval`.
unsigned char *lpAppendInteger(unsigned char *lp, long long lval);

// Replaces the entry `*p` with a copy of the `slen` bytes at `s`, and sets `*p` to the new entry.
// If `s` is NULL, this acts as lpDelete.
// Returns the list. `lp` and other pointers into it are invalid afterwards, unless the list is
// valid and the new entry has the same size as the old one.
unsigned char *lpReplace(unsigned char *lp, unsigned char **p, unsigned char *s, uint32_t slen);

// Like lpReplace, but stores the integer `lval`.
unsigned char *lpReplaceInteger(unsigned char *lp, unsigned char **p, long long lval);

// Inserts the `len` values in `entries` before (LP_BEFORE) or after (LP_AFTER) the entry `p`.
// `len` must be at least 1. Unless `newp` is NULL, sets `*newp` to the last new entry.
// Returns the list. `lp` and other pointers into it are invalid afterwards.
unsigned char *lpBatchInsert(unsigned char *lp,
                             unsigned char *p,
                             int where,
                             listpackEntry *entries,
                             unsigned int len,
                             unsigned char **newp);

// Appends the `len` values in `entries` to the list. `len` must be at least 1.
// Returns the list. `lp` and every pointer into it are invalid afterwards.
unsigned char *lpBatchAppend(unsigned char *lp, listpackEntry *entries, unsigned long len);

// Returns a new list of the `len` values in `entries`, allocated at exactly its size. `len` must
// be at least 1. The caller owns the list, and releases it with lpFree.
unsigned char *lpNewWithEntries(listpackEntry *entries, unsigned int len);

// Removes the entry `p`, or does nothing if `p` is the end marker. Unless `newp` is NULL, sets
// `*newp` to the entry that followed `p`, or to NULL if there is none.
// Returns the list. `lp` and other pointers into it are invalid afterwards.
unsigned char *lpDelete(unsigned char *lp, unsigned char *p, unsigned char **newp);

// Removes up to `num` entries, starting with `*p`. Sets `*p` to the entry that followed them, or
// to NULL if there is none.
// Returns the list. `lp` and other pointers into it are invalid afterwards.
unsigned char *lpDeleteRangeWithEntry(unsigned char *lp, unsigned char **p, unsigned long num);

// Removes up to `num` entries, from the one at `index` (-1 is the last) towards the tail.
// Returns the list. `lp` and every pointer into it are invalid afterwards.
unsigned char *lpDeleteRange(unsigned char *lp, long index, unsigned long num);

// Removes the `count` entries that `ps` points to. They must all be different, and in list order.
// Returns the list. `lp` and every pointer into it are invalid afterwards.
unsigned char *lpBatchDelete(unsigned char *lp, unsigned char **ps, unsigned long count);

// Returns the first entry, or NULL if the list is empty.
unsigned char *lpFirst(unsigned char *lp);

// Returns the last entry, or NULL if the list is empty.
unsigned char *lpLast(unsigned char *lp);

// Returns the entry after `p`, or NULL if `p` is the last entry or the end marker.
unsigned char *lpNext(unsigned char *lp, unsigned char *p);

// The same as lpNext. Redis passes the list's size in `lpbytes`, which this library ignores.
unsigned char *lpNextWithBytes(unsigned char *lp, unsigned char *p, size_t lpbytes);

// Returns the entry before `p`, which may be the end marker, or NULL if there is none.
unsigned char *lpPrev(unsigned char *lp, unsigned char *p);

// Returns the entry `n` places after `p`, or NULL if there is none. With an `n` of 0, or if `p` is
// NULL, returns `p`.
unsigned char *lpNextN(unsigned char *lp, unsigned char *p, unsigned long n);

// Returns the entry `n` places before `p`, which may be the end marker, or NULL if there is none.
// With an `n` of 0, or if `p` is NULL, returns `p`.
unsigned char *lpPrevN(unsigned char *lp, unsigned char *p, unsigned long n);

// Returns the entry at `index`, where 0 is the first and -1 the last, or NULL if there is none.
unsigned char *lpSeek(unsigned char *lp, long index);

// Reads the entry `p`. For a string, returns a pointer into the list, with no terminating NUL, and
// sets `*count` to its length. For an integer, returns NULL and sets `*count` to its value. But if
// `intbuf` is not NULL, an integer is printed into it and returned as a string would be. `intbuf`
// must then have LP_INTBUF_SIZE bytes.
unsigned char *lpGet(unsigned char *p, int64_t *count, unsigned char *intbuf);

// Reads the entry `p`. For a string, returns a pointer into the list, with no terminating NUL, and
// sets `*slen` to its length. For an integer, returns NULL and sets `*lval`.
unsigned char *lpGetValue(unsigned char *p, unsigned int *slen, long long *lval);

// If the entry `p` is stored as an integer, sets `*lval` and returns 1. Otherwise returns 0.
int lpGetIntegerValue(unsigned char *p, long long *lval);

// Returns 1 if the entry `p` equals the `slen` bytes at `s`. An integer equals its decimal digits.
// Returns 0 if it differs, or if `p` is NULL or the end marker.
unsigned int lpCompare(unsigned char *p, unsigned char *s, uint32_t slen);

// Returns the first entry, from `p` on, that equals the `slen` bytes at `s`, or NULL if there is
// none. It skips `skip` entries after each comparison, so a `skip` of 1 searches the keys of a
// hash.
unsigned char *lpFind(unsigned char *lp,
                      unsigned char *p,
                      unsigned char *s,
                      uint32_t slen,
                      unsigned int skip);

// Like lpFind, but calls `cmp`, with `user`, to compare each entry. If `p` is NULL, it starts at
// the first entry.
unsigned char *lpFindCb(unsigned char *lp,
                        unsigned char *p,
                        void *user,
                        lpCmp cmp,
                        unsigned int skip);

// Returns the number of entries. If the header's count is 65535, which means "unknown", this walks
// the list, and writes a smaller result back to the header.
unsigned long lpLength(unsigned char *lp);

// Prints the header and every entry to stdout, for debugging. Like lpLength, it may update the
// header's count.
void lpRepr(unsigned char *lp);

// Uses rand() to pick one key and its value from a list of `total_count` such pairs, and stores
// them in `*key` and `*val`. `total_count` must not be 0. `val` may be NULL.
void lpRandomPair(unsigned char *lp,
                  unsigned long total_count,
                  listpackEntry *key,
                  listpackEntry *val);

// Uses rand() to pick `count` pairs of a key and its value, with repeats allowed. The list must
// have at least one pair. `keys` and `vals` must each have room for `count` items, but `vals` may
// be NULL.
void lpRandomPairs(unsigned char *lp, unsigned int count, listpackEntry *keys, listpackEntry *vals);

// Uses rand() to pick up to `count` different pairs of a key and its value, in list order, and
// returns how many it picked. `keys` and `vals` must each have room for that many items, but
// `vals` may be NULL.
unsigned int lpRandomPairsUnique(unsigned char *lp,
                                 unsigned int count,
                                 listpackEntry *keys,
                                 listpackEntry *vals);

// Uses rand() to pick `count` single entries, with repeats allowed. The list must not be empty.
// `entries` must have room for `count` items.
void lpRandomEntries(unsigned char *lp, unsigned int count, listpackEntry *entries);

// Uses rand() to pick the next of `remaining` different entries, from the entry `p` on. `*index`
// must be the index of `p`. If `even_only` is not 0, only entries at even indices (keys) are
// picked. Returns the picked entry and sets `*index` to its index, or returns NULL if there is
// none. For the next pick, pass the entry and the index after those.
unsigned char *lpNextRandom(unsigned char *lp,
                            unsigned char *p,
                            unsigned int *index,
                            unsigned int remaining,
                            int even_only);

// Returns 1 if the `size` bytes at `lp` are a valid list, and otherwise 0. Any bytes may be
// passed. If `deep` is 0, only the header and the end marker are checked, which is enough to keep
// the other functions inside the list. Otherwise every entry is checked too, and passed to
// `entry_cb` unless that is NULL.
int lpValidateIntegrity(unsigned char *lp,
                        size_t size,
                        int deep,
                        listpackValidateEntryCB entry_cb,
                        void *cb_userdata);

// Not in Redis. Validates the `size` bytes at `lp` deeply, and returns NULL if they are a valid
// list. Otherwise returns a static string that describes the first fault. Unless `offset` is NULL,
// it then sets `*offset` to where the faulty entry or header field starts.
const char *lpDiagnose(const unsigned char *lp, size_t size, size_t *offset);

// Starts validating a list one entry at a time. Returns where the first entry should be, or NULL
// if the list is empty. That entry is unchecked, and must not be read until lpValidateNext has
// accepted it.
unsigned char *lpValidateFirst(unsigned char *lp);

// Checks that `*pp` is a valid entry within the `lpbytes` bytes at `lp`. If so, returns 1 and
// moves `*pp` to the next entry, which is unchecked. If `*pp` is an end marker, returns 1 and sets
// `*pp` to NULL. Otherwise returns 0.
int lpValidateNext(unsigned char *lp, unsigned char **pp, size_t lpbytes);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#ifndef ZIPLIST_REDIS_HOST
/* The linker knows each function by a second name. So a module or a plugin calls this library, even
 * if the program that loads it has functions of its own under Redis's names. */
#pragma redefine_extname lpNew lpNew_rs
#pragma redefine_extname lpDup lpDup_rs
#pragma redefine_extname lpFree lpFree_rs
#pragma redefine_extname lpFreeGeneric lpFreeGeneric_rs
#pragma redefine_extname lpFreeVoid lpFreeVoid_rs
#pragma redefine_extname lpShrinkToFit lpShrinkToFit_rs
#pragma redefine_extname lpMerge lpMerge_rs
#pragma redefine_extname lpBytes lpBytes_rs
#pragma redefine_extname lpEntrySizeInteger lpEntrySizeInteger_rs
#pragma redefine_extname lpEstimateBytesRepeatedInteger lpEstimateBytesRepeatedInteger_rs
#pragma redefine_extname lpSafeToAdd lpSafeToAdd_rs
#pragma redefine_extname lpInsertString lpInsertString_rs
#pragma redefine_extname lpInsertInteger lpInsertInteger_rs
#pragma redefine_extname lpPrepend lpPrepend_rs
#pragma redefine_extname lpPrependInteger lpPrependInteger_rs
#pragma redefine_extname lpAppend lpAppend_rs
#pragma redefine_extname lpAppendInteger lpAppendInteger_rs
#pragma redefine_extname lpReplace lpReplace_rs
#pragma redefine_extname lpReplaceInteger lpReplaceInteger_rs
#pragma redefine_extname lpBatchInsert lpBatchInsert_rs
#pragma redefine_extname lpBatchAppend lpBatchAppend_rs
#pragma redefine_extname lpNewWithEntries lpNewWithEntries_rs
#pragma redefine_extname lpDelete lpDelete_rs
#pragma redefine_extname lpDeleteRangeWithEntry lpDeleteRangeWithEntry_rs
#pragma redefine_extname lpDeleteRange lpDeleteRange_rs
#pragma redefine_extname lpBatchDelete lpBatchDelete_rs
#pragma redefine_extname lpFirst lpFirst_rs
#pragma redefine_extname lpLast lpLast_rs
#pragma redefine_extname lpNext lpNext_rs
#pragma redefine_extname lpNextWithBytes lpNextWithBytes_rs
#pragma redefine_extname lpPrev lpPrev_rs
#pragma redefine_extname lpNextN lpNextN_rs
#pragma redefine_extname lpPrevN lpPrevN_rs
#pragma redefine_extname lpSeek lpSeek_rs
#pragma redefine_extname lpGet lpGet_rs
#pragma redefine_extname lpGetValue lpGetValue_rs
#pragma redefine_extname lpGetIntegerValue lpGetIntegerValue_rs
#pragma redefine_extname lpCompare lpCompare_rs
#pragma redefine_extname lpFind lpFind_rs
#pragma redefine_extname lpFindCb lpFindCb_rs
#pragma redefine_extname lpLength lpLength_rs
#pragma redefine_extname lpRepr lpRepr_rs
#pragma redefine_extname lpRandomPair lpRandomPair_rs
#pragma redefine_extname lpRandomPairs lpRandomPairs_rs
#pragma redefine_extname lpRandomPairsUnique lpRandomPairsUnique_rs
#pragma redefine_extname lpRandomEntries lpRandomEntries_rs
#pragma redefine_extname lpNextRandom lpNextRandom_rs
#pragma redefine_extname lpValidateIntegrity lpValidateIntegrity_rs
#pragma redefine_extname lpDiagnose lpDiagnose_rs
#pragma redefine_extname lpValidateFirst lpValidateFirst_rs
#pragma redefine_extname lpValidateNext lpValidateNext_rs
#endif

#endif  /* LISTPACK_H */
