/* This library's functions as a tree gets them. ZIPLIST_<FACT> selects a host's signatures.
 * Generated from src/ffi and src/facts.rs by `make headers`. */

#define ZIPLIST_REDIS_HOST
#include "ziplist.h"
#include "quicklist_structs.h"

#define EACH_BEHAVIOUR(ASK) \
    ASK(narrow_backlen) \
    ASK(exact_backlen) \
    ASK(find_from_null) \
    ASK(strict_end) \
    ASK(lenient_end) \
    ASK(thread_random) \
    ASK(wrapping_settings) \
    ASK(early_depth_pass) \
    ASK(replace_by_delete) \
    ASK(unchecked_index) \
    ASK(exact_merge) \
    ASK(merge_after_replace) \
    ASK(large_by_fill)

#define LP_BEFORE 0
#define LP_AFTER 1
#define LP_REPLACE 2
#define LP_INTBUF_SIZE 21
typedef struct {
    unsigned char *sval;
    uint32_t slen;
    long long lval;
} listpackEntry;
typedef int (*lpCmp)(const unsigned char *lp, unsigned char *p, void *user, unsigned char *s, long long slen);
typedef int (*listpackValidateEntryCB)(unsigned char *p, unsigned int head_count, void *userdata);
#if !defined(ZIPLIST_NEW_WITHOUT_CAPACITY)
unsigned char *lpNew(size_t capacity);
#endif
unsigned char *lpDup(unsigned char *lp);
void lpFree(unsigned char *lp);
void lpFreeGeneric(void *lp);
void lpFreeVoid(void *lp);
unsigned char *lpShrinkToFit(unsigned char *lp);
unsigned char *lpMerge(unsigned char **first, unsigned char **second);
#if !defined(ZIPLIST_LISTPACK_FOR_STREAMS)
size_t lpBytes(unsigned char *lp);
#endif
size_t lpEntrySizeInteger(long long lval);
size_t lpEstimateBytesRepeatedInteger(long long lval, unsigned long rep);
int lpSafeToAdd(unsigned char *lp, size_t add);
unsigned char *lpInsertString(unsigned char *lp, unsigned char *s, uint32_t slen, unsigned char *p, int where, unsigned char **newp);
unsigned char *lpInsertInteger(unsigned char *lp, long long lval, unsigned char *p, int where, unsigned char **newp);
unsigned char *lpPrepend(unsigned char *lp, unsigned char *s, uint32_t slen);
unsigned char *lpPrependInteger(unsigned char *lp, long long lval);
unsigned char *lpAppend(unsigned char *lp, unsigned char *s, uint32_t slen);
unsigned char *lpAppendInteger(unsigned char *lp, long long lval);
unsigned char *lpReplace(unsigned char *lp, unsigned char **p, unsigned char *s, uint32_t slen);
unsigned char *lpReplaceInteger(unsigned char *lp, unsigned char **p, long long lval);
unsigned char *lpBatchInsert(unsigned char *lp, unsigned char *p, int where, listpackEntry *entries, unsigned int len, unsigned char **newp);
unsigned char *lpBatchAppend(unsigned char *lp, listpackEntry *entries, unsigned long len);
unsigned char *lpNewWithEntries(listpackEntry *entries, unsigned int len);
unsigned char *lpDelete(unsigned char *lp, unsigned char *p, unsigned char **newp);
unsigned char *lpDeleteRangeWithEntry(unsigned char *lp, unsigned char **p, unsigned long num);
unsigned char *lpDeleteRange(unsigned char *lp, long index, unsigned long num);
unsigned char *lpBatchDelete(unsigned char *lp, unsigned char **ps, unsigned long count);
unsigned char *lpFirst(unsigned char *lp);
unsigned char *lpLast(unsigned char *lp);
unsigned char *lpNext(unsigned char *lp, unsigned char *p);
unsigned char *lpNextWithBytes(unsigned char *lp, unsigned char *p, size_t lpbytes);
unsigned char *lpPrev(unsigned char *lp, unsigned char *p);
unsigned char *lpNextN(unsigned char *lp, unsigned char *p, unsigned long n);
unsigned char *lpPrevN(unsigned char *lp, unsigned char *p, unsigned long n);
unsigned char *lpSeek(unsigned char *lp, long index);
unsigned char *lpGet(unsigned char *p, int64_t *count, unsigned char *intbuf);
unsigned char *lpGetValue(unsigned char *p, unsigned int *slen, long long *lval);
int lpGetIntegerValue(unsigned char *p, long long *lval);
#if !defined(ZIPLIST_CACHED_LISTPACK_COMPARE)
unsigned int lpCompare(unsigned char *p, unsigned char *s, uint32_t slen);
#endif
unsigned char *lpFind(unsigned char *lp, unsigned char *p, unsigned char *s, uint32_t slen, unsigned int skip);
unsigned char *lpFindCb(unsigned char *lp, unsigned char *p, void *user, lpCmp cmp, unsigned int skip);
#if !defined(ZIPLIST_LISTPACK_FOR_STREAMS)
unsigned long lpLength(unsigned char *lp);
#endif
void lpRepr(unsigned char *lp);
#if defined(ZIPLIST_ALLOW_METADATA)
int lpValidateIntegrity(uint8_t *list, size_t size, listpackValidateEntryCB callback, void *context, int allows_metadata);
#endif
#if defined(ZIPLIST_NEW_WITHOUT_CAPACITY)
uint8_t *lpNew(void);
#endif
#if defined(ZIPLIST_CACHED_LISTPACK_COMPARE)
unsigned int lpCompare(uint8_t *entry, uint8_t *text, uint32_t len, long long *number, int *state);
#endif
#if defined(ZIPLIST_ALWAYS_DEEP)
int lpValidateIntegrity(unsigned char *lp, size_t size, listpackValidateEntryCB entry_cb, void *cb_userdata);
#endif
#if defined(ZIPLIST_LISTPACK_FOR_STREAMS)
uint8_t *lpInsert(uint8_t *list, uint8_t *text, uint32_t len, uint8_t *entry, int placement, uint8_t **cursor);
uint32_t lpLength(uint8_t *list);
uint32_t lpBytes(uint8_t *list);
int lpValidateIntegrity(uint8_t *list, size_t size, int deep);
#endif
#if defined(ZIPLIST_TUPLE_LENGTH)
void lpRandomPair(unsigned char *lp, unsigned long total_count, listpackEntry *key, listpackEntry *val, int tuple_len);
void lpRandomPairs(unsigned char *lp, unsigned int count, listpackEntry *keys, listpackEntry *vals, int tuple_len);
unsigned int lpRandomPairsUnique(unsigned char *lp, unsigned int count, listpackEntry *keys, listpackEntry *vals, int tuple_len);
unsigned char *lpNextRandom(unsigned char *lp, unsigned char *p, unsigned int *index, unsigned int remaining, int tuple_len);
#endif
unsigned char *lpSkip(unsigned char *p);
#if defined(ZIPLIST_METADATA_ENTRIES)
int lpIsMetadata(uint8_t *entry);
uint8_t *lpGetMetadata(uint8_t *list, uint8_t *entry);
long long lpGetMetadataValue(uint8_t *entry);
uint8_t *lpStart(uint8_t *list);
uint8_t *lpRemoveMetadata(uint8_t *list, uint8_t *entry);
uint8_t *lpInsertMetadata(uint8_t *list, uint8_t *encoded, uint32_t len, uint8_t *entry, int placement, uint8_t **cursor);
void lpEncodeIntegerGetType(int64_t number, uint8_t *out, uint64_t *len);
#endif
#if !defined(ZIPLIST_TUPLE_LENGTH)
void lpRandomPair(unsigned char *lp, unsigned long total_count, listpackEntry *key, listpackEntry *val);
void lpRandomPairs(unsigned char *lp, unsigned int count, listpackEntry *keys, listpackEntry *vals);
unsigned int lpRandomPairsUnique(unsigned char *lp, unsigned int count, listpackEntry *keys, listpackEntry *vals);
#endif
void lpRandomEntries(unsigned char *lp, unsigned int count, listpackEntry *entries);
#if !defined(ZIPLIST_TUPLE_LENGTH)
unsigned char *lpNextRandom(unsigned char *lp, unsigned char *p, unsigned int *index, unsigned int remaining, int even_only);
#endif
#if !(defined(ZIPLIST_ALWAYS_DEEP) || defined(ZIPLIST_ALLOW_METADATA) || defined(ZIPLIST_LISTPACK_FOR_STREAMS))
int lpValidateIntegrity(unsigned char *lp, size_t size, int deep, listpackValidateEntryCB entry_cb, void *cb_userdata);
#endif
const char *lpDiagnose(const unsigned char *lp, size_t size, size_t *offset);
unsigned char *lpValidateFirst(unsigned char *lp);
int lpValidateNext(unsigned char *lp, unsigned char **pp, size_t lpbytes);

#define QUICKLIST_HEAD 0
#define QUICKLIST_TAIL -1
#define AL_START_HEAD 0
#define AL_START_TAIL 1
quicklist *quicklistCreate(void);
quicklist *quicklistNew(int fill, int compress);
void quicklistSetFill(quicklist *ql, int fill);
void quicklistSetCompressDepth(quicklist *ql, int compress);
void quicklistSetOptions(quicklist *ql, int fill, int compress);
int quicklistSetPackedThreshold(size_t sz);
int quicklistisSetPackedThreshold(size_t sz);
void quicklistNodeLimit(int fill, size_t *size, unsigned int *count);
int quicklistNodeExceedsLimit(int fill, size_t new_sz, unsigned int new_count);
unsigned long quicklistCount(const quicklist *ql);
quicklist *quicklistDup(quicklist *orig);
void quicklistRelease(quicklist *ql);
size_t quicklistGetLzf(const quicklistNode *node, void **data);
#if !defined(ZIPLIST_ZIPLIST_NODES)
void quicklistRepr(unsigned char *ql, int full);
#endif
int quicklistPushHead(quicklist *ql, void *value, size_t sz);
int quicklistPushTail(quicklist *ql, void *value, size_t sz);
void quicklistPush(quicklist *ql, void *value, size_t sz, int where);
#if !defined(ZIPLIST_ZIPLIST_NODES)
void quicklistAppendListpack(quicklist *ql, unsigned char *zl);
void quicklistAppendPlainNode(quicklist *ql, unsigned char *data, size_t sz);
int quicklistPopCustom(quicklist *ql, int where, unsigned char **data, size_t *sz, long long *sval, void *(*saver)(unsigned char *data, size_t sz));
int quicklistPop(quicklist *ql, int where, unsigned char **data, size_t *sz, long long *slong);
#endif
void quicklistRotate(quicklist *ql);
#if !defined(ZIPLIST_CALLER_OWNED_ITERATOR)
quicklistIter *quicklistGetIterator(quicklist *ql, int direction);
quicklistIter *quicklistGetIteratorAtIdx(quicklist *ql, int direction, long long idx);
quicklistIter *quicklistGetIteratorEntryAtIdx(quicklist *ql, long long index, quicklistEntry *entry);
#endif
int quicklistNext(quicklistIter *iter, quicklistEntry *entry);
void quicklistSetDirection(quicklistIter *iter, int direction);
#if !defined(ZIPLIST_CALLER_OWNED_ITERATOR)
void quicklistReleaseIterator(quicklistIter *iter);
#endif
#if !(defined(ZIPLIST_CACHED_COMPARE) || defined(ZIPLIST_ZIPLIST_NODES))
int quicklistCompare(quicklistEntry *entry, unsigned char *p2, size_t p2_len);
#endif
#if !defined(ZIPLIST_ZIPLIST_NODES)
void quicklistInsertBefore(quicklistIter *iter, quicklistEntry *entry, void *value, size_t sz);
void quicklistInsertAfter(quicklistIter *iter, quicklistEntry *entry, void *value, size_t sz);
void quicklistReplaceEntry(quicklistIter *iter, quicklistEntry *entry, void *data, size_t sz);
int quicklistReplaceAtIndex(quicklist *ql, long index, void *data, size_t sz);
#endif
void quicklistDelEntry(quicklistIter *iter, quicklistEntry *entry);
int quicklistDelRange(quicklist *ql, long start, long count);
#if !defined(ZIPLIST_NO_BOOKMARKS)
int quicklistBookmarkCreate(quicklist **ql_ref, const char *name, quicklistNode *node);
quicklistNode *quicklistBookmarkFind(quicklist *ql, const char *name);
int quicklistBookmarkDelete(quicklist *ql, const char *name);
void quicklistBookmarksClear(quicklist *ql);
#endif
#if defined(ZIPLIST_ALLOC_SIZE)
size_t quicklistAllocSize(const quicklist *list);
#endif
#if defined(ZIPLIST_CACHED_COMPARE)
int quicklistCompare(quicklistEntry *entry, uint8_t *text, size_t len, long long *number, int *state);
#endif
#if defined(ZIPLIST_CALLER_OWNED_ITERATOR)
void quicklistInitIterator(quicklistIter *iter, quicklist *list, int direction);
int quicklistInitIteratorAtIdx(quicklistIter *iter, quicklist *list, int direction, long long index);
int quicklistInitIteratorEntryAtIdx(quicklistIter *iter, quicklist *list, long long index, quicklistEntry *entry);
void quicklistResetIterator(quicklistIter *iter);
#endif
#if defined(ZIPLIST_ZIPLIST_NODES)
void quicklistAppendZiplist(quicklist *list, uint8_t *ziplist);
quicklist *quicklistAppendValuesFromZiplist(quicklist *list, uint8_t *ziplist);
quicklist *quicklistCreateFromZiplist(int fill, int depth, uint8_t *ziplist);
int quicklistIndex(const quicklist *list, long long index, quicklistEntry *entry);
void quicklistInsertBefore(quicklist *list, quicklistEntry *entry, void *value, size_t len);
void quicklistInsertAfter(quicklist *list, quicklistEntry *entry, void *value, size_t len);
int quicklistReplaceAtIndex(quicklist *list, long index, void *value, int len);
int quicklistPopCustom(quicklist *list, int end, uint8_t **text, unsigned int *len, long long *number, void *(*saver)(uint8_t*, unsigned int));
int quicklistPop(quicklist *list, int end, uint8_t **text, unsigned int *len, long long *number);
int quicklistCompare(uint8_t *entry, uint8_t *text, int len);
#endif
#if defined(ZIPLIST_REDIS_HOST)
void quicklistShareThreshold(size_t *variable);
#endif
