/* This library's functions as a tree gets them. ZIPLIST_<FEATURE> selects a host's signatures;
 * those that are only for hosts are not in the public headers. */

#define ZIPLIST_REDIS_HOST
#include "ziplist.h"

#ifdef ZIPLIST_TUPLE_LENGTH
#define lpRandomPair standalone_lpRandomPair
#define lpRandomPairs standalone_lpRandomPairs
#define lpRandomPairsUnique standalone_lpRandomPairsUnique
#endif
#ifdef ZIPLIST_ALWAYS_DEEP
#define lpValidateIntegrity standalone_lpValidateIntegrity
#endif

#include "listpack.h"
#include "quicklist.h"

#ifdef ZIPLIST_TUPLE_LENGTH
#undef lpRandomPair
#undef lpRandomPairs
#undef lpRandomPairsUnique
void lpRandomPair(unsigned char *, unsigned long, listpackEntry *, listpackEntry *, int);
void lpRandomPairs(unsigned char *, unsigned, listpackEntry *, listpackEntry *, int);
unsigned lpRandomPairsUnique(unsigned char *, unsigned, listpackEntry *, listpackEntry *, int);
#endif
#ifdef ZIPLIST_ALWAYS_DEEP
#undef lpValidateIntegrity
int lpValidateIntegrity(unsigned char *, size_t, listpackValidateEntryCB, void *);
#endif
