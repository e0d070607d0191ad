/* The quicklist's structs as src/ffi/quicklist has them, for each host. */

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

/* If the caller provides an iterator's memory, the library uses only the first field and the total
 * size as they are declared here. */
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
