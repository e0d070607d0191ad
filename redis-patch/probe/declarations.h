/* This library's functions as a tree gets them. ZIPLIST_<FACT> selects a host's signatures; those
 * that are only for hosts are not in the public headers. */

#define ZIPLIST_REDIS_HOST
#include "ziplist.h"

#ifdef ZIPLIST_TUPLE_LENGTH
#define lpRandomPair standalone_lpRandomPair
#define lpRandomPairs standalone_lpRandomPairs
#define lpRandomPairsUnique standalone_lpRandomPairsUnique
#endif
#if defined(ZIPLIST_ALWAYS_DEEP) || defined(ZIPLIST_LISTPACK_FOR_STREAMS)
#define lpValidateIntegrity standalone_lpValidateIntegrity
#endif
#ifdef ZIPLIST_LISTPACK_FOR_STREAMS
#define lpLength standalone_lpLength
#define lpBytes standalone_lpBytes
#endif
#ifdef ZIPLIST_NEW_WITHOUT_CAPACITY
#define lpNew standalone_lpNew
#endif
#ifdef ZIPLIST_CACHED_LISTPACK_COMPARE
#define lpCompare standalone_lpCompare
#endif

#include "listpack.h"

#undef lpRandomPair
#undef lpRandomPairs
#undef lpRandomPairsUnique
#undef lpValidateIntegrity
#undef lpLength
#undef lpBytes
#undef lpNew
#undef lpCompare

#ifdef ZIPLIST_TUPLE_LENGTH
void lpRandomPair(unsigned char *, unsigned long, listpackEntry *, listpackEntry *, int);
void lpRandomPairs(unsigned char *, unsigned, listpackEntry *, listpackEntry *, int);
unsigned lpRandomPairsUnique(unsigned char *, unsigned, listpackEntry *, listpackEntry *, int);
#endif
#ifdef ZIPLIST_ALWAYS_DEEP
int lpValidateIntegrity(unsigned char *, size_t, listpackValidateEntryCB, void *);
#elif defined(ZIPLIST_LISTPACK_FOR_STREAMS)
int lpValidateIntegrity(unsigned char *, size_t, int);
#endif
#ifdef ZIPLIST_LISTPACK_FOR_STREAMS
unsigned char *lpInsert(unsigned char *, unsigned char *, uint32_t, unsigned char *, int, unsigned char **);
uint32_t lpLength(unsigned char *);
uint32_t lpBytes(unsigned char *);
#endif
#ifdef ZIPLIST_NEW_WITHOUT_CAPACITY
unsigned char *lpNew(void);
#endif
#ifdef ZIPLIST_CACHED_LISTPACK_COMPARE
unsigned lpCompare(unsigned char *, unsigned char *, uint32_t, long long *, int *);
#endif

#if defined(ZIPLIST_ZIPLIST_NODES) || defined(ZIPLIST_NO_BOOKMARKS) || defined(ZIPLIST_ALLOC_SIZE) || \
    defined(ZIPLIST_CACHED_COMPARE) || defined(ZIPLIST_CALLER_OWNED_ITERATOR)
#include "host_quicklist.h"
#else
#include "quicklist.h"
#endif
