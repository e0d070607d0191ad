/* Stands in for the part of ziplist.c above its self-test. Every function is the library's. */

#include "self-test.h"
#include "ziplist.h"

typedef struct zlentry {
    unsigned int prevrawlensize, prevrawlen, lensize, len, headersize;
    unsigned char encoding, *p;
} zlentry;

void zipEntry(unsigned char *entry, zlentry *described);
unsigned int zipStorePrevEntryLength(unsigned char *out, unsigned int size);
unsigned int zipStoreEntryEncoding(unsigned char *out, unsigned char encoding, unsigned int size);

enum { ZIP_BIG_PREVLEN = 0xfe };

/* The self-test converts this from little-endian itself. */
#define ZIPLIST_BYTES(list) intrev32ifbe((uint32_t)ziplistBlobLen(list))
#define ZIPLIST_ENTRY_HEAD(list) (&(list)[10])
#define ZIPLIST_ENTRY_ZERO(described) memset((described), 0, sizeof(zlentry))
