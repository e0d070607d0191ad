/* The quicklist as src/ffi/quicklist has it for a host that include/quicklist.h does not describe. */

enum { QUICKLIST_HEAD = 0, QUICKLIST_TAIL = -1, AL_START_HEAD = 0, AL_START_TAIL = 1 };
enum { QUICKLIST_NODE_ENCODING_RAW = 1, QUICKLIST_NODE_ENCODING_LZF = 2 };

#ifdef ZIPLIST_ZIPLIST_NODES
#define NODE_BYTES zl
#define NODE_SIZE unsigned
enum { QUICKLIST_NODE_CONTAINER_ZIPLIST = 2 };
#else
#define NODE_BYTES entry
#define NODE_SIZE size_t
enum { QUICKLIST_NODE_CONTAINER_PLAIN = 1, QUICKLIST_NODE_CONTAINER_PACKED = 2 };
#endif

#if UINTPTR_MAX == UINT32_MAX && !defined(ZIPLIST_NO_BOOKMARKS)
#define SETTING_BITS 14
#else
#define SETTING_BITS 16
#endif

typedef struct quicklistNode {
    struct quicklistNode *prev, *next;
    unsigned char *NODE_BYTES;
    NODE_SIZE sz;
    unsigned count : 16, encoding : 2, container : 2, recompress : 1, attempted_compress : 1, dont_compress : 1, extra : 9;
} quicklistNode;

typedef struct quicklistBookmark {
    quicklistNode *node;
    char *name;
} quicklistBookmark;

typedef struct quicklist {
    quicklistNode *head, *tail;
    unsigned long count, len;
#ifdef ZIPLIST_ALLOC_SIZE
    size_t alloc_size;
#endif
    signed int fill : SETTING_BITS;
    unsigned compress : SETTING_BITS;
#ifndef ZIPLIST_NO_BOOKMARKS
    unsigned bookmark_count : 4;
    quicklistBookmark bookmarks[];
#endif
} quicklist;

/* In one that the caller owns, only the first field and the size are as declared here. */
typedef struct quicklistIter {
    quicklist *quicklist;
    quicklistNode *current;
    unsigned char *zi;
    long offset;
    int direction;
} quicklistIter;

typedef struct quicklistEntry {
    const quicklist *quicklist;
    quicklistNode *node;
    unsigned char *zi, *value;
    long long longval;
    NODE_SIZE sz;
    int offset;
} quicklistEntry;

quicklist *quicklistCreate(void);
quicklist *quicklistNew(int, int);
quicklist *quicklistDup(quicklist *);
void quicklistRelease(quicklist *);
void quicklistSetFill(quicklist *, int);
void quicklistSetCompressDepth(quicklist *, int);
void quicklistSetOptions(quicklist *, int, int);
unsigned long quicklistCount(const quicklist *);
size_t quicklistGetLzf(const quicklistNode *, void **);
int quicklistPushHead(quicklist *, void *, size_t);
int quicklistPushTail(quicklist *, void *, size_t);
void quicklistPush(quicklist *, void *, size_t, int);
int quicklistPop(quicklist *, int, unsigned char **, NODE_SIZE *, long long *);
int quicklistPopCustom(quicklist *, int, unsigned char **, NODE_SIZE *, long long *, void *(*)(unsigned char *, NODE_SIZE));
void quicklistRotate(quicklist *);
int quicklistDelRange(quicklist *, long, long);
int quicklistNext(quicklistIter *, quicklistEntry *);
void quicklistDelEntry(quicklistIter *, quicklistEntry *);

#ifdef ZIPLIST_ZIPLIST_NODES
void quicklistAppendZiplist(quicklist *, unsigned char *);
quicklist *quicklistAppendValuesFromZiplist(quicklist *, unsigned char *);
quicklist *quicklistCreateFromZiplist(int, int, unsigned char *);
int quicklistIndex(const quicklist *, long long, quicklistEntry *);
void quicklistInsertBefore(quicklist *, quicklistEntry *, void *, size_t);
void quicklistInsertAfter(quicklist *, quicklistEntry *, void *, size_t);
int quicklistReplaceAtIndex(quicklist *, long, void *, int);
int quicklistCompare(unsigned char *, unsigned char *, int);
#else
void quicklistAppendListpack(quicklist *, unsigned char *);
void quicklistAppendPlainNode(quicklist *, unsigned char *, size_t);
void quicklistInsertBefore(quicklistIter *, quicklistEntry *, void *, size_t);
void quicklistInsertAfter(quicklistIter *, quicklistEntry *, void *, size_t);
void quicklistReplaceEntry(quicklistIter *, quicklistEntry *, void *, size_t);
int quicklistReplaceAtIndex(quicklist *, long, void *, size_t);
void quicklistSetDirection(quicklistIter *, int);
int quicklistSetPackedThreshold(size_t);
int quicklistisSetPackedThreshold(size_t);
void quicklistNodeLimit(int, size_t *, unsigned *);
int quicklistNodeExceedsLimit(int, size_t, unsigned);
void quicklistRepr(unsigned char *, int);
#ifdef ZIPLIST_CACHED_COMPARE
int quicklistCompare(quicklistEntry *, unsigned char *, size_t, long long *, int *);
#else
int quicklistCompare(quicklistEntry *, unsigned char *, size_t);
#endif
#endif

#ifdef ZIPLIST_CALLER_OWNED_ITERATOR
void quicklistInitIterator(quicklistIter *, quicklist *, int);
int quicklistInitIteratorAtIdx(quicklistIter *, quicklist *, int, long long);
int quicklistInitIteratorEntryAtIdx(quicklistIter *, quicklist *, long long, quicklistEntry *);
void quicklistResetIterator(quicklistIter *);
#else
quicklistIter *quicklistGetIterator(quicklist *, int);
quicklistIter *quicklistGetIteratorAtIdx(quicklist *, int, long long);
quicklistIter *quicklistGetIteratorEntryAtIdx(quicklist *, long long, quicklistEntry *);
void quicklistReleaseIterator(quicklistIter *);
#endif

#ifdef ZIPLIST_ALLOC_SIZE
size_t quicklistAllocSize(const quicklist *);
#endif

#ifndef ZIPLIST_NO_BOOKMARKS
int quicklistBookmarkCreate(quicklist **, const char *, quicklistNode *);
quicklistNode *quicklistBookmarkFind(quicklist *, const char *);
int quicklistBookmarkDelete(quicklist *, const char *);
void quicklistBookmarksClear(quicklist *);
#endif
