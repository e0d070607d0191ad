
#if UINTPTR_MAX > 0xffffffff
#define QL_FILL_BITS 16
#else
#define QL_FILL_BITS 14
#endif
#define QL_COMP_BITS QL_FILL_BITS
#define QL_BM_BITS 4

#define QUICKLIST_NOCOMPRESS 0
#define QUICKLIST_NODE_ENCODING_RAW 1
#define QUICKLIST_NODE_ENCODING_LZF 2
#define QUICKLIST_NODE_CONTAINER_PLAIN 1
#define QUICKLIST_NODE_CONTAINER_PACKED 2
#define QL_NODE_IS_PLAIN(n) (QUICKLIST_NODE_CONTAINER_PLAIN == (n)->container)
#define quicklistNodeIsCompressed(n) (QUICKLIST_NODE_ENCODING_LZF == (n)->encoding)

typedef struct quicklistNode {
    struct quicklistNode *prev, *next;
    // A listpack, or one plain value. If it is compressed, quicklistGetLzf gives the stream.
    unsigned char *entry;
    // Its size when raw.
    size_t sz;
    unsigned count : 16, encoding : 2, container : 2;
    // The library's own notes.
    unsigned recompress : 1, attempted_compress : 1, dont_compress : 1, extra : 9;
} quicklistNode;

typedef struct quicklistBookmark {
    struct quicklistNode *node;
    char *name;
} quicklistBookmark;

typedef struct quicklist {
    quicklistNode *head, *tail;
    // Of values, and of nodes.
    unsigned long count, len;
    signed fill : QL_FILL_BITS;
    unsigned compress : QL_COMP_BITS, bookmark_count : QL_BM_BITS;
#ifndef __cplusplus
    struct quicklistBookmark bookmarks[];
#endif
} quicklist;

// More fields follow these, so only the library can make or copy one.
typedef struct quicklistIter {
    struct quicklist *quicklist;
    struct quicklistNode *current;
    unsigned char *zi;
    long offset;
    int direction;
} quicklistIter;

// One value, as an iterator found it. Its pointers are for reading, and last until the list is
// edited, or any of the list's iterators is moved or released.
typedef struct quicklistEntry {
    const struct quicklist *quicklist;
    struct quicklistNode *node;
    // Its listpack entry. If the node is compressed, this is in the iterator's copy.
    unsigned char *zi;
    // A string of `sz` bytes, with no terminating NUL, or NULL for the integer `longval`.
    unsigned char *value;
    long long longval;
    size_t sz;
    // Its index in the node, which is negative if counted from the end.
    int offset;
} quicklistEntry;