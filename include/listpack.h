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

// For lpInsertString and lpInsertInteger: before the given entry.
#define LP_BEFORE 0

// After the given entry.
#define LP_AFTER 1

// In place of the given entry.
#define LP_REPLACE 2

// The size of lpGet's `intbuf`: the longest integer and a NUL.
#define LP_INTBUF_SIZE 21

// One picked entry.
typedef struct {
    // A string, borrowed from the list, or NULL for an integer.
    unsigned char *sval;
    // The string's length.
    uint32_t slen;
    // The integer.
    long long lval;
} listpackEntry;

// Sees an entry `p` of `lp`: a string as `s` and `slen`, or an integer as NULL and `slen`.
// Returns 0 if it is the one that is wanted. It must not change the list.
typedef int (*lpCmp)(const unsigned char *lp,
                     unsigned char *p,
                     void *user,
                     unsigned char *s,
                     long long slen);

// Sees each entry once it has been checked, with the count that the header claims.
// Returns 0 to fail the validation. It must not change the list.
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

// lpFree as a destructor for any pointer, under Redis's name.
void lpFreeGeneric(void *lp);

// The same, under Valkey's name.
void lpFreeVoid(void *lp);

// Gives back spare capacity. Returns the list. `lp` and every pointer into it are invalid
// afterwards. Returns NULL, with nothing changed, if the allocator refuses.
unsigned char *lpShrinkToFit(unsigned char *lp);

// Returns a list of the entries of `*first` followed by those of `*second`. The argument with
// more bytes (`*first` on a tie) is set to the result; the other is freed and set to NULL.
// Pointers into either are invalid afterwards.
// Returns NULL, with nothing changed, if either is NULL or both are the same list.
unsigned char *lpMerge(unsigned char **first, unsigned char **second);

// Returns the size of the list in bytes, without spare capacity.
size_t lpBytes(unsigned char *lp);

// Returns how many bytes `lval` takes as an entry.
size_t lpEntrySizeInteger(long long lval);

// Returns the size of a list of `rep` copies of `lval`, or SIZE_MAX if that does not fit.
size_t lpEstimateBytesRepeatedInteger(long long lval, unsigned long rep);

// Returns 1 if `lp`, which may be NULL, stays within 1 GiB after `add` more bytes, else 0.
int lpSafeToAdd(unsigned char *lp, size_t add);

// Puts a copy of the `slen` bytes at `s` LP_BEFORE, LP_AFTER or in place of (LP_REPLACE) the
// entry `p`, or last if `p` is the end marker. Sets `*newp`, unless `newp` is NULL, to the new
// entry. A NULL `s` makes this lpDelete.
// Returns the list. `lp` and other pointers into it are invalid afterwards.
unsigned char *lpInsertString(unsigned char *lp,
                              unsigned char *s,
                              uint32_t slen,
                              unsigned char *p,
                              int where,
                              unsigned char **newp);

// lpInsertString for the integer `lval`.
unsigned char *lpInsertInteger(unsigned char *lp,
                               long long lval,
                               unsigned char *p,
                               int where,
                               unsigned char **newp);

// Adds a copy of the `slen` bytes at `s` as the first entry. As in Redis, a NULL `s` removes
// the first entry instead.
// Returns the list. `lp` and every pointer into it are invalid afterwards.
unsigned char *lpPrepend(unsigned char *lp, unsigned char *s, uint32_t slen);

// lpPrepend for the integer `lval`.
unsigned char *lpPrependInteger(unsigned char *lp, long long lval);

// Adds a copy of the `slen` bytes at `s` as the last entry.
// Returns the list. `lp` and every pointer into it are invalid afterwards.
unsigned char *lpAppend(unsigned char *lp, unsigned char *s, uint32_t slen);

// lpAppend for the integer `lval`.
unsigned char *lpAppendInteger(unsigned char *lp, long long lval);

// Puts a copy of the `slen` bytes at `s` in place of the entry `*p`, and points `*p` at it.
// Returns the list. `lp` and other pointers into it are invalid afterwards, except in a sound
// list when the new entry has the size of the old one. A NULL `s` makes this lpDelete.
unsigned char *lpReplace(unsigned char *lp, unsigned char **p, unsigned char *s, uint32_t slen);

// lpReplace for the integer `lval`.
unsigned char *lpReplaceInteger(unsigned char *lp, unsigned char **p, long long lval);

// Puts the `len` values in `entries`, of which there is at least one, LP_BEFORE or LP_AFTER the
// entry `p`. Sets `*newp`, unless `newp` is NULL, to the last new entry.
// Returns the list. `lp` and other pointers into it are invalid afterwards.
unsigned char *lpBatchInsert(unsigned char *lp,
                             unsigned char *p,
                             int where,
                             listpackEntry *entries,
                             unsigned int len,
                             unsigned char **newp);

// lpBatchInsert at the end of the list.
unsigned char *lpBatchAppend(unsigned char *lp, listpackEntry *entries, unsigned long len);

// Returns a list of the `len` values in `entries`, of which there is at least one, in a block of
// exactly its size. The caller owns it, and releases it with lpFree.
unsigned char *lpNewWithEntries(listpackEntry *entries, unsigned int len);

// Removes the entry `p`; on the end marker, does nothing. Sets `*newp`, unless `newp` is NULL,
// to the entry that follows, or to NULL if none does.
// Returns the list. `lp` and other pointers into it are invalid afterwards.
unsigned char *lpDelete(unsigned char *lp, unsigned char *p, unsigned char **newp);

// Removes up to `num` entries from `*p` on, and points `*p` at the entry that follows them, or
// sets it to NULL. Returns the list. `lp` and other pointers into it are invalid afterwards.
unsigned char *lpDeleteRangeWithEntry(unsigned char *lp, unsigned char **p, unsigned long num);

// Removes up to `num` entries, from the one at `index` (-1 is the last) towards the tail.
// Returns the list. `lp` and every pointer into it are invalid afterwards.
unsigned char *lpDeleteRange(unsigned char *lp, long index, unsigned long num);

// Removes the `count` different entries in `ps`, which are in list order.
// Returns the list. `lp` and every pointer into it are invalid afterwards.
unsigned char *lpBatchDelete(unsigned char *lp, unsigned char **ps, unsigned long count);

// Returns the first entry, or NULL if the list is empty.
unsigned char *lpFirst(unsigned char *lp);

// Returns the last entry, or NULL if the list is empty.
unsigned char *lpLast(unsigned char *lp);

// Returns the entry after `p`, or NULL if `p` is the last entry or the end marker.
unsigned char *lpNext(unsigned char *lp, unsigned char *p);

// lpNext. `lpbytes` is what lpBytes returns, which this library has no need of.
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

// Reads the entry `p`. For a string, returns it, borrowed from the list and with no terminating
// NUL, and sets `*count` to its length. For an integer, returns NULL and sets `*count` to it;
// or, given an `intbuf` of LP_INTBUF_SIZE bytes, prints it there and returns that as a string.
unsigned char *lpGet(unsigned char *p, int64_t *count, unsigned char *intbuf);

// Reads the entry `p`. For a string, returns it, borrowed from the list and with no terminating
// NUL, and sets `*slen`. For an integer, returns NULL and sets `*lval`.
unsigned char *lpGetValue(unsigned char *p, unsigned int *slen, long long *lval);

// If the entry `p` is stored as an integer, sets `*lval` and returns 1. Otherwise returns 0.
int lpGetIntegerValue(unsigned char *p, long long *lval);

// Returns 1 if the entry `p` reads as the `slen` bytes at `s`, an integer being read in decimal.
// Returns 0 if it does not, or if `p` is NULL or the end marker.
unsigned int lpCompare(unsigned char *p, unsigned char *s, uint32_t slen);

// Returns the first entry, from `p` on, that reads as the `slen` bytes at `s`, or NULL.
// After each comparison `skip` entries are passed over, so 1 searches the keys of a hash.
unsigned char *lpFind(unsigned char *lp,
                      unsigned char *p,
                      unsigned char *s,
                      uint32_t slen,
                      unsigned int skip);

// lpFind with `cmp` as the comparison. If `p` is NULL, it starts at the first entry.
unsigned char *lpFindCb(unsigned char *lp,
                        unsigned char *p,
                        void *user,
                        lpCmp cmp,
                        unsigned int skip);

// Returns the number of entries. A header that says 65535 means "count them": that takes a
// walk, and a smaller result is written back to the header.
unsigned long lpLength(unsigned char *lp);

// Prints the header and every entry to stdout, for debugging. Counts as lpLength does.
void lpRepr(unsigned char *lp);

// Picks one pair with rand(), from a list of `total_count` pairs, which must not be 0.
// `val` may be NULL.
void lpRandomPair(unsigned char *lp,
                  unsigned long total_count,
                  listpackEntry *key,
                  listpackEntry *val);

// Picks `count` pairs with rand(), repeats allowed, from a list that has at least one.
// The caller's `keys` and `vals` have room for `count` each. `vals` may be NULL.
void lpRandomPairs(unsigned char *lp, unsigned int count, listpackEntry *keys, listpackEntry *vals);

// Picks up to `count` different pairs with rand(), in list order, and returns how many.
// The caller's `keys` and `vals` have room for that many each. `vals` may be NULL.
unsigned int lpRandomPairsUnique(unsigned char *lp,
                                 unsigned int count,
                                 listpackEntry *keys,
                                 listpackEntry *vals);

// Picks `count` single entries with rand(), repeats allowed, from a list that is not empty.
// The caller's `entries` has room for `count`.
void lpRandomEntries(unsigned char *lp, unsigned int count, listpackEntry *entries);

// One step of picking `remaining` different entries with rand(), from `p` on, where `*index` is
// the position of `p`. With `even_only`, only keys are picked. Returns the pick and sets `*index`
// to its position, or returns NULL. The next step starts one entry further on.
unsigned char *lpNextRandom(unsigned char *lp,
                            unsigned char *p,
                            unsigned int *index,
                            unsigned int remaining,
                            int even_only);

// Returns 1 if the `size` bytes at `lp` are a sound list, else 0. Any bytes may be passed.
// With `deep` 0, only the header and the end marker are checked, which is all that the other
// functions need. Otherwise every entry is, and is shown to `entry_cb` unless that is NULL.
int lpValidateIntegrity(unsigned char *lp,
                        size_t size,
                        int deep,
                        listpackValidateEntryCB entry_cb,
                        void *cb_userdata);

// Not in Redis. Validates the `size` bytes at `lp` deeply. Returns NULL if they are sound.
// Otherwise returns a static string that names the first fault, and sets `*offset`, unless
// `offset` is NULL, to where the faulty entry or header field starts.
const char *lpDiagnose(const unsigned char *lp, size_t size, size_t *offset);

// Starts a validation by steps: returns where the first entry should be, or NULL if the list
// is empty. That entry is unchecked, and must not be read until lpValidateNext has passed it.
unsigned char *lpValidateFirst(unsigned char *lp);

// Returns 1 if `*pp` is a sound entry within the `lpbytes` bytes at `lp`, and moves `*pp` to
// the next, which is unchecked. On an end marker, returns 1 and sets `*pp` to NULL.
// Otherwise returns 0.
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
